"""Jobs as their owners see them: submit, wait, collect, cancel, erase and list."""

import math
import time
from dataclasses import replace
from functools import partial
from typing import Any, cast

from redis.client import Pipeline

from fewsteps.data.digest import digest
from fewsteps.data.encoding import encode
from fewsteps.errors import FewstepsError, InputError
from fewsteps.genomes.problem import GenomeProblem
from fewsteps.operations.catalog import kind_of
from fewsteps.operations.jobs import JobStatus
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.problem import Problem
from fewsteps.server.store import keys
from fewsteps.server.store.connection import REPLY_SECONDS, decode_reply, guarded
from fewsteps.server.store.ledger import Ledger
from fewsteps.server.store.records import Chain, Job, JobPage, Origin, new_job_id
from fewsteps.server.store.version import FORMAT_VERSION

_MOST_CALLBACKS = 100
_REQUEST_SECONDS = 86_400
_NO_ORIGIN = Origin()
_RUN_AGAIN = (JobStatus.FAILED, JobStatus.CANCELED)


class TooManyJobsError(FewstepsError):
    """An owner has all the jobs queued that it may have."""


class Jobs:
    """A method that takes a job's id gives None, or False, if the owner has no such job."""

    def __init__(self, ledger: Ledger, owner: str) -> None:
        self._ledger = ledger
        self._redis = ledger.redis
        self._owner = owner

    @guarded
    def submit(
        self,
        problem: Problem,
        settings: object,
        fresh: bool = False,
        origin: Origin = _NO_ORIGIN,
        request_key: str = "",
    ) -> Job:
        """Queue a job, or give the queued, running or finished job with the same work.

        `fresh` queues a new job in any case, and later requests are led to that one. A request
        that is sent again with its `request_key` gets the job that it made, whatever its status.
        """
        kind = kind_of(settings)
        strategy = kind.strategy_for(settings)
        new = Job(
            id=new_job_id(),
            kind=kind.name,
            work_key=strategy.key(problem, settings),
            pattern_hash=problem.pattern_hash,
            chains=tuple(Chain(stage=stage) for stage in strategy.stages(settings)),
            created_at=time.time(),
            problem_key=problem.key,
            owner=self._owner,
            **vars(origin),
        )
        job = self._submit(new, problem, settings, fresh, request_key)
        if job.id != new.id and origin.callbacks:
            self._ledger.change(job.id, partial(self._add_callbacks, origin.callbacks))
        return job

    def _submit(self, new: Job, problem: Problem, settings: object, fresh: bool, key: str) -> Job:
        request = keys.request(self._owner, digest(key, new.kind, problem.key, new.record))
        work = keys.work(self._owner, new.kind, new.work_key)
        active, most = keys.active_jobs(self._owner), self._ledger.settings.max_queued_jobs

        def submit(transaction: Pipeline, latest_id: object) -> Job:
            made = cast(bytes | None, self._redis.get(request)) if key else None
            if made and (earlier := self._ledger.read(made.decode())):
                return replace(earlier, cached=earlier.status is JobStatus.FINISHED)
            if isinstance(latest_id, bytes):
                latest = self._ledger.read(latest_id.decode())
                if latest and latest.id == new.id:
                    return latest  # This submission got through, but its reply was lost.
                if latest and not fresh and latest.status not in _RUN_AGAIN:
                    if key:
                        transaction.set(request, latest.id, ex=_REQUEST_SECONDS)
                    return replace(latest, cached=latest.status is JobStatus.FINISHED)
            if not (count := self._redis.scard(active)):
                self._ledger.turns.begin_afresh(transaction, self._owner)
            if count >= most:
                raise TooManyJobsError(
                    f"You have {most:,} jobs queued or running, which is the limit "
                    "(FEWSTEPS_MAX_QUEUED_JOBS). Wait for one to end, or cancel one."
                )
            transaction.set(keys.FORMAT, FORMAT_VERSION, nx=True)
            transaction.hset(keys.inputs(new.id), "problem", encode(problem))
            transaction.hset(keys.inputs(new.id), "settings", encode(settings))
            transaction.set(work, new.id)
            if key:
                transaction.set(request, new.id, ex=_REQUEST_SECONDS)
            transaction.zadd(keys.jobs(self._owner), {new.id: 0})
            transaction.zadd(keys.WAITING_JOBS, {new.id: new.created_at})
            transaction.sadd(keys.ACTIVE_JOBS, new.id)
            transaction.sadd(active, new.id)
            job = new
            for number in job.open_chains:
                job = self._ledger.offer(transaction, job, number)
            self._ledger.write(transaction, job)
            return job

        return self._ledger.writer.transact(work, submit)

    def _add_callbacks(self, urls: tuple[str, ...], transaction: Pipeline, job: Job) -> None:
        if job.status.ended:
            self._ledger.call_back(transaction, job, urls)
            return
        callbacks = tuple(dict.fromkeys(job.callbacks + urls))
        if len(callbacks) > _MOST_CALLBACKS:
            cause = f"the same work already has {_MOST_CALLBACKS} callbacks"
            raise InputError(cause, field="callback_url")
        self._ledger.write(transaction, replace(job, callbacks=callbacks))

    @guarded
    def get(self, job_id: str) -> Job | None:
        job = self._ledger.read(job_id)
        return job if job and job.owner == self._owner else None

    @guarded
    def wait(self, job_id: str, seconds: float) -> Job | None:
        """The job as soon as it has ended, or as it is after that many seconds."""
        deadline = time.monotonic() + seconds
        while True:
            job = self.get(job_id)
            left = deadline - time.monotonic()
            if job is None or job.status.ended or left <= 0:
                return job
            # Reading from the stream's start cannot miss an ending that came since the last look.
            block = math.ceil(1000 * min(left, REPLY_SECONDS / 2))
            self._redis.xread({keys.ending(job_id): 0}, block=block)

    @guarded
    def result_of(self, job: Job) -> Any:
        """The result of a finished job, or any other's best so far. None before the first tree."""
        return self._ledger.result(job)

    @guarded
    def problem(self, job: Job) -> Problem | None:
        stored = self._redis.hget(keys.inputs(job.id), "problem")
        return decode_reply(MatrixProblem | GenomeProblem, stored)

    @guarded
    def cancel(self, job_id: str) -> Job | None:
        """End a job now and keep its best trees. A job that has ended is left as it is."""

        def cancel(transaction: Pipeline, job: Job) -> Job:
            if job.status.ended:
                return job
            return self._ledger.end(transaction, job, JobStatus.CANCELED)

        job = self.get(job_id) and self._ledger.change(job_id, cancel, frees_room=True)
        if job and job.status is JobStatus.CANCELED:
            self._ledger.settle(job_id)
        return job

    @guarded
    def delete(self, job_id: str) -> bool:
        """Stop a job and erase it with its result."""

        def delete(transaction: Pipeline, job: Job) -> bool:
            self._ledger.retire(transaction, job)
            transaction.delete(
                keys.job(job_id), keys.inputs(job_id), keys.states(job_id), keys.result(job_id)
            )
            transaction.zrem(keys.jobs(self._owner), job_id)
            if self._ledger.is_latest(job):
                transaction.delete(keys.work(self._owner, job.kind, job.work_key))
            return True

        return bool(self.get(job_id) and self._ledger.change(job_id, delete, frees_room=True))

    @guarded
    def page(self, cursor: str | None, limit: int) -> JobPage:
        """Up to `limit` jobs, from the newest or from where the page with that cursor ended."""
        jobs: list[Job] = []
        while len(jobs) <= limit:
            start = f"({cursor}" if cursor else "+"
            found = self._redis.zrevrangebylex(keys.jobs(self._owner), start, "-", 0, limit + 1)
            ids = [job_id.decode() for job_id in cast(list[bytes], found)]
            if not ids:
                return JobPage(tuple(jobs), None)
            records = self._redis.mget([keys.job(job_id) for job_id in ids])
            for job_id, record in zip(ids, records, strict=True):
                if job := decode_reply(Job, record):
                    jobs.append(job)
                else:
                    self._redis.zrem(keys.jobs(self._owner), job_id)  # Its record has expired.
            cursor = ids[-1]
        return JobPage(tuple(jobs[:limit]), jobs[limit - 1].id)
