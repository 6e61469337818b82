"""Which of the queued turns a worker takes next.

The owner that has had least of the workers goes first. Among its jobs, those that have had no turn
come before the others, and a job's many chains count as one. rq's list stays the queue: these keys
only say in which order to take from it, and nothing is lost if they are.
"""

import time
from typing import cast

from redis.client import Pipeline
from rq import Queue

from fewsteps.server.store import keys
from fewsteps.server.store.records import Job

_MOST_FIRST_TURNS = 8
"""After this many first turns in a row, one of the owner's older jobs gets a turn."""

# First turns go alternately to the newest job and the oldest, so neither waits for all the rest.
_TAKE = """#!lua flags=allow-oom
local queue, taken, turns = KEYS[1], KEYS[2], KEYS[3]
local slice, most_first_turns = tonumber(ARGV[1]), tonumber(ARGV[2])
local function take(message)
  return redis.call('lrem', queue, 1, message) > 0 and redis.call('rpush', taken, message) and
  message
end
local function has(kind, owner) return redis.call('exists', turns .. kind .. owner) > 0 end

local head = redis.call('lindex', queue, 0)
if not head then return false end
while redis.call('lpos', turns .. ':job:' .. string.match(head, '^[^-]*'), head) do
  local entries, waiting, most, owner = redis.call('hgetall', turns), {}, 0, nil
  for at = 1, #entries, 2 do
    if has(':new:', entries[at]) or has(':begun:', entries[at]) then
      waiting[entries[at]] = tonumber(entries[at + 1])
      most = math.max(most, waiting[entries[at]])
    end
  end
  for name, used in pairs(waiting) do
    if not owner or used < waiting[owner] then owner = name end
  end
  if not owner then break end
  -- An owner cannot save up more than one slice of its share.
  if waiting[owner] < most - slice then redis.call('hset', turns, owner, most - slice) end

  local streak = tonumber(redis.call('hget', turns, owner .. ':streak') or 0)
  local is_new = has(':new:', owner) and (streak < most_first_turns or not has(':begun:', owner))
  local jobs = turns .. (is_new and ':new:' or ':begun:') .. owner
  local place = (is_new and streak % 2 == 0) and -1 or 0
  local job = redis.call('zrange', jobs, place, place)[1]
  local message = redis.call('lpop', turns .. ':job:' .. job)
  if not message then
    redis.call('zrem', jobs, job)
  elseif take(message) then
    redis.call('hset', turns, owner .. ':streak', is_new and streak + 1 or 0)
    return message
  end
end
return take(head)
"""


class Turns:
    def __init__(self, queue: Queue, slice_seconds: float) -> None:
        self._queue = queue
        self._slice_seconds = slice_seconds
        self._take = queue.connection.register_script(_TAKE)

    def take(self) -> str | None:
        """Move the next message to rq's list of those that are taken, as rq itself would."""
        names = [self._queue.key, self._queue.intermediate_queue_key, keys.TURNS]
        message = cast(bytes | None, self._take(names, [self._slice_seconds, _MOST_FIRST_TURNS]))
        return message.decode() if message else None

    def begin_afresh(self, transaction: Pipeline, owner: str) -> None:
        """An owner that has had no work owes nothing for earlier work."""
        transaction.hset(keys.TURNS, mapping={owner: 0, f"{owner}:streak": 0})

    def add(self, transaction: Pipeline, job: Job, message: str, *, first: bool) -> None:
        jobs = keys.begun_jobs(job.owner) if job.started_at else keys.new_jobs(job.owner)
        transaction.rpush(keys.waiting_turns(job.id), message)
        transaction.zadd(jobs, {job.id: 0 if first else time.time()}, nx=not first)

    def begin(self, transaction: Pipeline, job: Job, message: str) -> None:
        """The owner pays for a slice at once, so that other workers see that it is being served."""
        transaction.lrem(keys.waiting_turns(job.id), 1, message)
        transaction.zrem(keys.new_jobs(job.owner), job.id)
        transaction.zadd(keys.begun_jobs(job.owner), {job.id: time.time()})
        transaction.hincrbyfloat(keys.TURNS, job.owner, self._slice_seconds)

    def end(self, transaction: Pipeline, job: Job, seconds: float) -> None:
        """Refund the unused part of the slice. An overrun is free, since nobody was waiting."""
        if seconds < self._slice_seconds:
            transaction.hincrbyfloat(keys.TURNS, job.owner, round(seconds - self._slice_seconds, 3))

    def forget(self, transaction: Pipeline, job: Job) -> None:
        transaction.delete(keys.waiting_turns(job.id))
        transaction.zrem(keys.new_jobs(job.owner), job.id)
        transaction.zrem(keys.begun_jobs(job.owner), job.id)
