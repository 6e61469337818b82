"""The life of a job in a real store. The tests play the workers' part."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import redis
from rq import Queue

from fewsteps.data.decoding import decode
from fewsteps.formats import read_alignment
from fewsteps.jobs.slices import Progress
from fewsteps.search.settings import SearchSettings
from fewsteps.search.state import ChainState
from fewsteps.server.settings import Settings
from fewsteps.server.store import JobStatus, Origin, Store, StoreUnavailableError, keys
from fewsteps.server.store.chains import Lease
from tests.problems import expected_result, final_state, quick, random_fasta, topologies
from tests.servers import eventually


@pytest.fixture
def store(redis_url):
    return Store.connect(redis_url, Settings(max_attempts=2))


@pytest.fixture
def queue(redis_url):
    return Queue(keys.QUEUE, connection=redis.Redis.from_url(redis_url), serializer="json")


def take_offer(queue):
    message = queue.fetch_job(queue.pop_job_id())
    message.delete()
    return Lease(*message.args)


def claim(store, queue, worker="worker"):
    lease = take_offer(queue)
    assert store.chains.claim(lease, worker)
    return lease


def finish(store, lease):
    assignment = store.chains.assignment(lease)
    state = final_state(assignment.problem, assignment.settings)
    assert store.chains.finish(assignment, decode(ChainState, state), None)


def test_alignments_are_kept_until_deleted(store):
    store.alignments.put("a", read_alignment(random_fasta(3)))
    assert store.alignments.get("a").taxa == ("t0", "t1", "t2")
    assert store.alignments.delete("a")
    assert store.alignments.get("a") is None
    assert not store.alignments.delete("a")


def test_a_job_is_queued_then_running_then_finished(store, queue):
    job = store.jobs.submit(*quick())
    assert (job.status, job.progress.best_score, job.cached) == (JobStatus.QUEUED, None, False)
    assert store.jobs.result_of(job) is None
    lease = claim(store, queue)
    assert store.jobs.get(job.id).status is JobStatus.RUNNING
    finish(store, lease)
    expected = expected_result(*quick())
    job = store.jobs.get(job.id)
    assert (job.status, job.progress.best_score) == (JobStatus.FINISHED, expected.score)
    assert job.created_at <= job.started_at <= job.ended_at
    assert topologies(store.jobs.result_of(job)) == topologies(expected)


def test_equal_requests_at_the_same_moment_share_one_job(store, queue):
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda work: store.jobs.submit(*work).id, [quick()] * 32))
    assert (len(ids), queue.count) == (1, 1)


def test_other_data_or_settings_are_another_job(store):
    problem, settings = quick()
    requests = [quick(), quick(seed=1), (problem, replace(settings, max_trees=3))]
    assert len({store.jobs.submit(*request).id for request in requests}) == 3


def test_finished_work_is_reused_unless_fresh_work_is_asked_for(store, queue):
    first = store.jobs.submit(*quick())
    finish(store, claim(store, queue))
    again = store.jobs.submit(*quick())
    assert (again.id, again.cached, queue.count) == (first.id, True, 0)
    fresh = store.jobs.submit(*quick(), fresh=True)
    assert (fresh.id != first.id, fresh.cached, queue.count) == (True, False, 1)
    store.jobs.delete(first.id)
    assert store.jobs.submit(*quick()).id == fresh.id


@pytest.mark.parametrize("ending", ["cancel", "delete", "fail"])
def test_work_that_did_not_finish_runs_again_and_its_worker_is_shut_out(store, queue, ending):
    job = store.jobs.submit(*quick())
    lease = claim(store, queue)
    assert store.chains.renew(lease)
    if ending == "fail":
        store.chains.fail(lease, "a reason")
    else:
        getattr(store.jobs, ending)(job.id)
    ended = store.jobs.get(job.id)
    assert not store.chains.renew(lease)
    assert not store.chains.hand_on(lease, b"late", None)
    assert store.jobs.get(job.id) == ended
    assert store.jobs.submit(*quick()).id != job.id


def test_the_best_so_far_outlives_a_cancellation_without_the_saved_state(store, queue):
    job = store.jobs.submit(*quick())
    score = expected_result(*quick()).score
    store.chains.save(claim(store, queue), final_state(*quick()), Progress(score, "x", 1.0, None))
    assert store.jobs.result_of(job).score == store.jobs.get(job.id).progress.best_score == score
    assert store.jobs.cancel(job.id).status is JobStatus.CANCELED
    assert not queue.connection.exists(keys.states(job.id))
    assert queue.connection.hkeys(keys.inputs(job.id)) == [b"problem"]
    assert store.jobs.cancel(job.id).status is JobStatus.CANCELED
    assert store.jobs.result_of(job).score == score


def test_cancelling_a_finished_job_changes_nothing(store, queue):
    job = store.jobs.submit(*quick())
    finish(store, claim(store, queue))
    assert store.jobs.cancel(job.id).status is JobStatus.FINISHED


def test_a_turn_goes_to_one_worker_and_only_once(store, queue):
    store.jobs.submit(*quick())
    lease = claim(store, queue, "first")
    assert not store.chains.claim(lease, "second")
    assert store.chains.hand_on(lease, b"state", None)
    assert not store.chains.claim(lease, "first")
    assert not store.chains.hand_on(lease, b"twice", None)
    assert store.chains.assignment(claim(store, queue)).saved == b"state"
    assert queue.count == 0


def test_a_silent_worker_loses_its_chain_and_cannot_overwrite_newer_work(store, queue, redis_url):
    job = store.jobs.submit(*quick())
    old = claim(Store.connect(redis_url, Settings(lease_seconds=0.01)), queue, "old")
    assert eventually(store.chains.recover) == [job.id]
    new = claim(store, queue, "new")
    assert store.chains.save(new, b"new", None)
    assert not store.chains.save(old, b"old", None)
    assert not store.chains.fail(old, "too late")
    assert store.chains.assignment(new).saved == b"new"


def test_recovery_leaves_sound_jobs_alone_and_replaces_a_lost_offer(store, queue):
    jobs = [store.jobs.submit(*quick(seed)) for seed in range(3)]
    claim(store, queue)
    assert store.chains.recover("someone else") == []
    take_offer(queue)
    assert store.chains.recover() == [jobs[1].id]
    assert claim(store, queue).job_id == jobs[1].id


def test_a_job_fails_when_it_loses_its_worker_too_often_in_a_row(store, queue):
    job = store.jobs.submit(*quick())
    claim(store, queue)
    store.chains.recover("worker")
    store.chains.hand_on(claim(store, queue), final_state(*quick()), None)
    for status in JobStatus.RUNNING, JobStatus.FAILED:
        claim(store, queue)
        store.chains.recover("worker")
        assert store.jobs.get(job.id).status is status
    assert "died 2 times" in store.jobs.get(job.id).error
    assert store.jobs.result_of(job).score == expected_result(*quick()).score


def test_a_completed_slice_clears_the_count_of_lost_workers(store, queue):
    job = store.jobs.submit(*quick())
    for _ in range(3):
        assert store.chains.save(
            claim(store, queue), final_state(*quick()), None, has_advanced=True
        )
        assert store.chains.recover("worker") == [job.id]
    assert store.jobs.get(job.id).status is JobStatus.RUNNING


def test_an_alignment_is_kept_as_long_as_the_result_of_its_job(store, queue):
    store.alignments.put("a", read_alignment(random_fasta(3)))
    store.jobs.submit(*quick(), origin=Origin(alignment_id="a"))
    queue.connection.expire(key := keys.alignment(keys.NO_OWNER, "a"), 60)
    finish(store, claim(store, queue))
    assert queue.connection.ttl(key) > 29 * 86_400


def test_a_job_of_several_chains_finishes_with_the_last(store, queue, monkeypatch):
    monkeypatch.setattr(SearchSettings, "chains", 2)
    job = store.jobs.submit(*quick())
    first, second = claim(store, queue), claim(store, queue)
    finish(store, second)
    assert store.jobs.get(job.id).status is JobStatus.RUNNING
    assert store.chains.recover() == []
    finish(store, first)
    assert store.jobs.get(job.id).status is JobStatus.FINISHED


@pytest.mark.parametrize("ending", ["cancel", "delete"])
def test_every_waiter_is_woken_by_the_end(store, queue, ending, monkeypatch):
    monkeypatch.setattr(
        "fewsteps.server.store.jobs.REPLY_SECONDS", 600
    )  # Only a notice can wake them.
    job = store.jobs.submit(*quick())
    assert store.jobs.wait(job.id, 0.01).status is JobStatus.QUEUED
    with ThreadPoolExecutor(3) as pool:
        waiters = [pool.submit(store.jobs.wait, job.id, 300) for _ in range(3)]
        eventually(lambda: queue.connection.info("clients")["blocked_clients"] == 3)
        getattr(store.jobs, ending)(job.id)
        assert [waiter.result() for waiter in waiters] == [store.jobs.get(job.id)] * 3


def test_pages_list_each_job_once_from_the_newest_and_skip_the_expired(store, queue):
    ids = [store.jobs.submit(*quick(), fresh=True).id for _ in range(7)][::-1]
    queue.connection.delete(keys.job(ids.pop(1)))
    first = store.jobs.page(None, 3)
    store.jobs.delete(first.next_cursor)
    second = store.jobs.page(first.next_cursor, 3)
    assert [job.id for job in first.jobs + second.jobs] == ids
    assert second.next_cursor is None


@pytest.mark.parametrize(("erase", "lasting"), [(False, {keys.jobs(keys.NO_OWNER)}), (True, set())])
def test_an_ended_job_leaves_nothing_for_ever(store, queue, erase, lasting):
    job = store.jobs.submit(*quick())
    finish(store, claim(store, queue))
    if erase:
        assert store.jobs.delete(job.id)
    names = set(queue.connection.keys("fewsteps:*")) - {keys.FORMAT.encode(), keys.TURNS.encode()}
    assert job.id not in str(queue.connection.hgetall(keys.TURNS))
    assert not erase or names == {keys.ending(job.id).encode()}
    assert {name.decode() for name in names if queue.connection.ttl(name) < 0} == lasting


def test_an_unknown_job_is_none(store):
    jobs = store.jobs
    assert [jobs.get("x"), jobs.wait("x", 60), jobs.cancel("x")] == [None] * 3
    assert not jobs.delete("x")


def test_an_absent_server_is_reported_as_unavailable(tmp_path):
    store = Store.connect(f"unix://{tmp_path}/none.sock")
    for call in (
        store.ping,
        lambda: store.alignments.get("x"),
        lambda: store.jobs.submit(*quick()),
        lambda: store.jobs.wait("x", 1),
        lambda: store.jobs.page(None, 1),
    ):
        with pytest.raises(StoreUnavailableError):
            call()


def test_a_full_server_accepts_no_part_of_a_job(store, queue):
    queue.connection.config_set("maxmemory", 1)
    try:
        with pytest.raises(StoreUnavailableError):
            store.jobs.submit(*quick())
    finally:
        queue.connection.config_set("maxmemory", 0)
    assert queue.connection.keys() == []
