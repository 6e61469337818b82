"""Jobs as workers see them: claim a turn at a chain, save, hand it on, and rescue the stranded."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

from redis.client import Pipeline
from rq import Worker
from rq.worker_registration import REDIS_WORKER_KEYS, WORKERS_BY_QUEUE_KEY

from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.jobs.shared_progress import ChainReport, Exchange, OtherChains, SharedProgress
from fewsteps.jobs.slices import Progress, Work
from fewsteps.jobs.strategy import Strategy
from fewsteps.operations.jobs import JobStatus
from fewsteps.scoring.problem import Problem
from fewsteps.server.store import keys
from fewsteps.server.store.connection import decode_reply, guarded
from fewsteps.server.store.ledger import Ledger, decode_inputs
from fewsteps.server.store.records import Job

# A renewal is kept off the disk. After a restart of the store, a job goes on from its last save.
_RENEW = """#!lua flags=allow-oom
redis.set_repl(redis.REPL_REPLICA)
return redis.call('pexpire', KEYS[1], ARGV[1])
"""


@dataclass(frozen=True)
class Lease:
    """A worker's sole right to a chain for one turn."""

    job_id: str
    chain: int
    turn: int

    @property
    def key(self) -> str:
        return keys.lease(self.job_id, self.chain, self.turn)

    def is_current(self, job: Job) -> bool:
        chain = job.chains[self.chain]
        return not job.status.ended and not chain.done and chain.turn == self.turn


@dataclass(frozen=True)
class Assignment:
    """All that a worker needs for its turn. `earlier` has the states of the earlier stages."""

    lease: Lease
    owner: str
    strategy: Strategy
    problem: Problem
    settings: Any
    saved: bytes | None
    earlier: Mapping[int, bytes]

    def start(self, exchange: Exchange) -> Work:
        saved = None if self.saved is None else self.state_in(self.saved)
        others = OtherChains(exchange, lambda chain: self.state_in(self.earlier[chain]))
        return self.strategy.start(self.problem, self.settings, self.lease.chain, saved, others)

    def state_in(self, data: bytes) -> Any:
        return decode(self.strategy.state_type, data)


class Chains:
    """A method that writes under a lease does nothing, and gives False, once that turn is over."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._redis = ledger.redis
        self._renew = ledger.redis.register_script(_RENEW)
        self._lease_milliseconds = max(1, round(ledger.settings.lease_seconds * 1000))

    @guarded
    def next_message(self) -> str | None:
        """The id of the queued message whose turn it is, which is then the caller's to run."""
        return self._ledger.turns.take()

    @guarded
    def claim(self, lease: Lease, worker: str) -> bool:
        """Take an offered turn, unless another worker has."""

        def claim(transaction: Pipeline, job: Job) -> bool:
            chain = job.chains[lease.chain]
            if not lease.is_current(job) or chain.worker not in (None, worker):
                return False
            job = replace(job, status=JobStatus.RUNNING, started_at=job.started_at or time.time())
            job = job.with_chain(lease.chain, replace(chain, worker=worker))
            self._ledger.write(transaction, job)
            transaction.zrem(keys.WAITING_JOBS, job.id)
            self._ledger.turns.begin(
                transaction, job, keys.message(job.id, lease.chain, lease.turn)
            )
            transaction.set(lease.key, worker, px=self._lease_milliseconds)
            return True

        return bool(self._ledger.change(lease.job_id, claim))

    @guarded
    def assignment(self, lease: Lease) -> Assignment | None:
        with self._redis.pipeline(transaction=False) as look:
            look.hgetall(keys.inputs(lease.job_id))
            look.hget(keys.states(lease.job_id), str(lease.chain))
            look.get(keys.job(lease.job_id))
            inputs, saved, record = look.execute()
        if (job := decode_reply(Job, record)) is None or not lease.is_current(job):
            return None
        stage = job.chains[lease.chain].stage
        numbers = [number for number, chain in enumerate(job.chains) if chain.stage < stage]
        states = self._redis.hmget(keys.states(job.id), list(map(str, numbers))) if numbers else []
        if None in states:  # The job has ended meanwhile.
            return None
        earlier = dict(zip(numbers, cast(list[bytes], states), strict=True))
        return Assignment(lease, job.owner, *decode_inputs(job, inputs), saved, earlier)

    @guarded
    def renew(self, lease: Lease) -> bool:
        """Show that the worker is alive. False tells it to stop."""
        return bool(self._renew([lease.key], [self._lease_milliseconds]))

    @guarded
    def exchange(self, lease: Lease, report: ChainReport) -> ChainReport | None:
        """Tell the job's other chains, and hear from them. The server's clock keeps the time."""
        key = keys.shared_progress(lease.job_id)

        def tell(transaction: Pipeline, stored: object) -> ChainReport | None:
            with self._redis.pipeline(transaction=False) as look:
                look.exists(lease.key)
                look.time()
                held, (seconds, microseconds) = look.execute()
            if not held:
                return None
            shared = decode_reply(SharedProgress, stored) or SharedProgress()
            shared = shared.with_report(lease.chain, report, seconds + microseconds / 1e6)
            transaction.set(key, encode(shared), px=self._ledger.retention_milliseconds)
            return shared.report_for(lease.chain, report)

        return self._ledger.writer.transact(key, tell)

    @guarded
    def others_are_waiting(self) -> bool:
        return self._ledger.queue.count > 0

    @guarded
    def save(
        self, lease: Lease, state: bytes, progress: Progress | None, *, has_advanced: bool = False
    ) -> bool:
        """Publish the work so far and keep the turn. One that `has_advanced` clears the losses."""

        def save(transaction: Pipeline, job: Job) -> None:
            job = _saved(transaction, job, lease, state, progress)
            if has_advanced:
                job = job.with_chain(lease.chain, replace(job.chains[lease.chain], losses=0))
            self._ledger.write(transaction, job)

        return self._if_lease_holds(lease, save)

    @guarded
    def hand_on(self, lease: Lease, state: bytes, progress: Progress | None) -> bool:
        """Publish the work so far and put the chain at the back of the queue."""

        def hand_on(transaction: Pipeline, job: Job) -> None:
            job = _saved(transaction, job, lease, state, progress)
            job = job.with_chain(lease.chain, replace(job.chains[lease.chain], losses=0))
            self._ledger.write(transaction, self._ledger.offer(transaction, job, lease.chain))

        return self._if_lease_holds(lease, hand_on)

    @guarded
    def finish(
        self,
        assignment: Assignment,
        state: object,
        progress: Progress | None,
        seconds: float = math.inf,
    ) -> bool:
        """End a chain, in a turn that took these `seconds`.

        A stage's last chain opens the next stage, and the job's last makes the result.
        """
        lease = assignment.lease

        def finish(transaction: Pipeline, job: Job) -> None:
            job = job.with_chain(lease.chain, replace(job.chains[lease.chain], done=True))
            self._ledger.turns.end(transaction, job, seconds)
            if not all(chain.done for chain in job.chains):
                job = _saved(transaction, job, lease, encode(state), progress)
                transaction.delete(lease.key)
                if lease.chain not in job.open_chains:
                    for number in job.open_chains:
                        job = self._ledger.offer(transaction, job, number)
                self._ledger.write(transaction, job)
                return
            stored = self._ledger.states(job.id) if len(job.chains) > 1 else {}
            saved = [
                state if number == lease.chain else assignment.state_in(stored[number])
                for number in range(len(job.chains))
            ]
            result = assignment.strategy.combine(assignment.problem, assignment.settings, saved)
            if result is None:
                self._ledger.end(transaction, job, JobStatus.FAILED, "it ended without a result")
            else:
                last = Progress(result.score, "done", result.seconds, 1.0)
                chains = tuple(replace(chain, progress=last) for chain in job.chains)
                self._ledger.end(transaction, replace(job, chains=chains), JobStatus.FINISHED)
            self._ledger.keep_result(transaction, job, result)

        return self._if_lease_holds(lease, finish)

    @guarded
    def fail(self, lease: Lease, reason: str) -> bool:
        """End the whole job, and keep the best that it had saved."""
        failed = self._if_lease_holds(
            lease,
            lambda step, job: self._ledger.end(step, job, JobStatus.FAILED, reason),
            frees_room=True,
        )
        if failed:
            self._ledger.settle(lease.job_id)
        return failed

    def _if_lease_holds(
        self, lease: Lease, body: Callable[[Pipeline, Job], object], *, frees_room: bool = False
    ) -> bool:
        def fenced(transaction: Pipeline, job: Job) -> bool:
            if not lease.is_current(job):
                return False
            body(transaction, job)
            return True

        return bool(self._ledger.change(lease.job_id, fenced, frees_room=frees_room))

    @guarded
    def recovery_is_due(self, seconds: float) -> bool:
        """True for one caller in that many seconds, so that more workers don't mean more checks."""
        lock = partial(self._redis.set, keys.RECOVERY_LOCK, 1, nx=True, px=round(seconds * 1000))
        return bool(self._ledger.writer.write(lock))

    @guarded
    def recover(self, dead_worker: str | None = None) -> list[str]:
        """Offer again each chain whose lease has run out or whose offer is gone from the queue.

        The leases of a worker that is known to be dead are not waited out. Gives the jobs' ids.
        """
        if dead_worker:
            for workers in REDIS_WORKER_KEYS, WORKERS_BY_QUEUE_KEY % keys.QUEUE:
                self._redis.srem(workers, Worker.redis_worker_namespace_prefix + dead_worker)
        offers = set(self._ledger.queue.get_job_ids())
        recovered = []
        for member in cast(set[bytes], self._redis.smembers(keys.ACTIVE_JOBS)):
            job = self._ledger.read(member.decode())
            # The list of offers may be stale, but it spares nearly every job the exact check.
            if job is None or not self._stranded(job, dead_worker, offers.__contains__):
                continue
            job = self._ledger.change(job.id, partial(self._rescue, dead_worker=dead_worker))
            if job:
                recovered.append(job.id)
                if job.status.ended:
                    self._ledger.settle(job.id)
        return recovered

    def _rescue(self, transaction: Pipeline, job: Job, dead_worker: str | None) -> Job | None:
        stranded = self._stranded(job, dead_worker, self._is_queued)
        if not stranded:
            return None
        for number in stranded:
            chain = job.chains[number]
            losses = chain.losses + (chain.worker is not None)
            if losses >= self._ledger.settings.max_attempts:
                reason = f"its worker died {losses} times in a row, perhaps for lack of memory"
                return self._ledger.end(transaction, job, JobStatus.FAILED, reason)
            job = job.with_chain(number, replace(chain, losses=losses))
            job = self._ledger.offer(transaction, job, number, first=True)
        self._ledger.write(transaction, job)
        return job

    def _stranded(
        self, job: Job, dead_worker: str | None, is_queued: Callable[[str], bool]
    ) -> list[int]:
        stranded = []
        for number in job.open_chains:
            if job.status.ended or (chain := job.chains[number]).done:
                continue
            if chain.worker is None:
                # An offer that a live worker has just taken is gone too. Voiding it does no harm.
                safe = is_queued(keys.message(job.id, number, chain.turn))
            else:
                lease = keys.lease(job.id, number, chain.turn)
                safe = chain.worker != dead_worker and bool(self._redis.exists(lease))
            if not safe:
                stranded.append(number)
        return stranded

    def _is_queued(self, message: str) -> bool:
        return self._redis.lpos(self._ledger.queue.key, message) is not None


def _saved(
    transaction: Pipeline, job: Job, lease: Lease, state: bytes, progress: Progress | None
) -> Job:
    transaction.hset(keys.states(job.id), str(lease.chain), state)
    chain = job.chains[lease.chain]
    return job.with_chain(lease.chain, replace(chain, progress=progress or chain.progress))
