"""The steps from which every change to a job is made.

A job's record is the truth, and rq only carries offers of a turn at one of its chains. A change
watches the record, reads it, and writes the new record with all that follows from it, offers
included, in one transaction. If the record changed meanwhile, the change starts again.
"""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Any, TypeVar, cast

from redis import Redis, ResponseError
from redis.client import Pipeline
from rq import Queue

from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.errors import TooLargeError
from fewsteps.genomes.problem import GenomeProblem
from fewsteps.jobs.strategy import Strategy
from fewsteps.operations.catalog import job_kinds
from fewsteps.operations.jobs import JobStatus
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.problem import Problem
from fewsteps.server.settings import Settings
from fewsteps.server.store import keys
from fewsteps.server.store.connection import StoreFullError, decode_reply
from fewsteps.server.store.records import Job
from fewsteps.server.store.turns import Turns
from fewsteps.server.store.writing import Writer

T = TypeVar("T")

_TASK = "workers.tasks.run_slice"
_NOTICE_SECONDS = 60
_NO_SUCH_KEY = -2


class Ledger:
    def __init__(self, redis: Redis, settings: Settings) -> None:
        self.redis = redis
        self.settings = settings
        self.queue = Queue(keys.QUEUE, connection=redis, serializer="json")
        self.writer = Writer(redis)
        self.turns = Turns(self.queue, settings.slice_seconds)
        self.retention_milliseconds = max(1, round(settings.retention_days * 86_400_000))

    def read(self, job_id: str) -> Job | None:
        return decode_reply(Job, self.redis.get(keys.job(job_id)))

    def keep(self, key: str) -> bool:
        """Keep a value for the whole retention time from now, and say whether there is one.

        That is a write to disk, so it waits until a hundredth of the time has gone.
        """
        left = self.redis.pttl(key)
        if 0 <= left < 0.99 * self.retention_milliseconds:
            with suppress(ResponseError):  # A store that cannot write can still be read.
                self.redis.pexpire(key, self.retention_milliseconds)
        return left != _NO_SUCH_KEY

    def read_and_keep(self, key: str) -> object:
        if (value := self.redis.get(key)) is not None:
            self.keep(key)
        return value

    def change(
        self, job_id: str, body: Callable[[Pipeline, Job], T], *, frees_room: bool = False
    ) -> T | None:
        """Run one atomic change to a job. Gives None if there is no such job."""

        def apply(transaction: Pipeline, record: object) -> T | None:
            job = decode_reply(Job, record)
            return None if job is None else body(transaction, job)

        return self.writer.transact(keys.job(job_id), apply, frees_room=frees_room)

    def write(self, transaction: Pipeline, job: Job) -> None:
        transaction.set(keys.job(job.id), encode(job))

    def offer(self, transaction: Pipeline, job: Job, number: int, *, first: bool = False) -> Job:
        """Queue a chain's next turn, which voids its present one. The caller writes the record."""
        chain = job.chains[number]
        transaction.delete(keys.lease(job.id, number, chain.turn))
        turn = chain.turn + 1
        self.queue.enqueue_call(
            _TASK,
            args=(job.id, number, turn),
            job_id=keys.message(job.id, number, turn),
            timeout=-1,
            result_ttl=0,
            failure_ttl=_NOTICE_SECONDS,
            at_front=first,
            pipeline=transaction,
        )
        self.turns.add(transaction, job, keys.message(job.id, number, turn), first=first)
        return job.with_chain(number, replace(chain, turn=turn, worker=None))

    def end(
        self, transaction: Pipeline, job: Job, status: JobStatus, error: str | None = None
    ) -> Job:
        """Write a job's last record, stop its workers and wake those who wait for it."""
        job = replace(job, status=status, error=error, ended_at=time.time())
        self.write(transaction, job)
        self.retire(transaction, job)
        for key in keys.job(job.id), keys.inputs(job.id), keys.states(job.id):
            transaction.pexpire(key, self.retention_milliseconds)
        if job.alignment_id:
            alignment = keys.alignment(job.owner, job.alignment_id)
            transaction.pexpire(alignment, self.retention_milliseconds)
        self.call_back(transaction, job, job.callbacks)
        if self.is_latest(job):
            transaction.pexpire(
                keys.work(job.owner, job.kind, job.work_key), self.retention_milliseconds
            )
        return job

    def call_back(self, transaction: Pipeline, job: Job, urls: tuple[str, ...]) -> None:
        if urls:
            transaction.zadd(keys.OUTBOX, {f"{job.id} {url}": time.time() for url in urls}, nx=True)

    def retire(self, transaction: Pipeline, job: Job) -> None:
        """Revoke a job's leases and announce its end. Workers drop its offers as they come."""
        for number, chain in enumerate(job.chains):
            transaction.delete(keys.lease(job.id, number, chain.turn))
        transaction.delete(keys.shared_progress(job.id))
        transaction.srem(keys.ACTIVE_JOBS, job.id)
        transaction.srem(keys.active_jobs(job.owner), job.id)
        transaction.zrem(keys.WAITING_JOBS, job.id)
        self.turns.forget(transaction, job)
        transaction.xadd(keys.ending(job.id), {"job": job.id})
        transaction.expire(keys.ending(job.id), _NOTICE_SECONDS)

    def is_latest(self, job: Job) -> bool:
        """Whether equal requests are led to this job."""
        return self.redis.get(keys.work(job.owner, job.kind, job.work_key)) == job.id.encode()

    def keep_result(self, transaction: Pipeline, job: Job, result: object) -> None:
        """Put the result in place of the saved states, which only this release need understand."""
        if result is not None:
            stored = job_kinds()[job.kind].encode_result(result)
            transaction.set(keys.result(job.id), stored, px=self.retention_milliseconds)
        transaction.hdel(keys.inputs(job.id), "settings")
        transaction.delete(keys.states(job.id))

    def settle(self, job_id: str) -> None:
        """Turn what a canceled or failed job had saved into its stored result.

        If there is no room for that, the saved states go on standing for it.
        """
        with suppress(StoreFullError, TooLargeError):
            self.change(job_id, lambda step, job: self.keep_result(step, job, self.result(job)))

    def result(self, job: Job) -> Any:
        """The stored result, or else the best that the saved states hold, or else None."""
        kind, stored = (
            job_kinds()[job.kind],
            cast(bytes | None, self.redis.get(keys.result(job.id))),
        )
        if stored is None:
            # A full Redis 7.0 refuses a transaction, even of reads. The result is written as the
            # states go, so reading it last misses nothing.
            with self.redis.pipeline(transaction=False) as look:
                look.hgetall(keys.inputs(job.id))
                look.hgetall(keys.states(job.id))
                look.get(keys.result(job.id))
                inputs, states, stored = look.execute()
        if stored is not None:
            return kind.decode_result(stored)
        if not states:
            return None
        strategy, problem, settings = decode_inputs(job, inputs)
        saved = [decode(strategy.state_type, states[number]) for number in sorted(states, key=int)]
        return strategy.combine(problem, settings, saved)

    def states(self, job_id: str) -> dict[int, bytes]:
        saved = cast(dict[bytes, bytes], self.redis.hgetall(keys.states(job_id)))
        return {int(number): state for number, state in saved.items()}


def decode_inputs(job: Job, inputs: Mapping[bytes, bytes]) -> tuple[Strategy, Problem, Any]:
    kind = job_kinds()[job.kind]
    settings = decode(
        reduce(or_, (way.settings_type for way in kind.strategies)), inputs[b"settings"]
    )
    return (
        kind.strategy_for(settings),
        decode(MatrixProblem | GenomeProblem, inputs[b"problem"]),
        settings,
    )
