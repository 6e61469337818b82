"""Real workers on a real store."""

import os
import signal

import pytest
import redis

from fewsteps.data.costs.model import CostModel, StepMatrix
from fewsteps.formats import read_alignment
from fewsteps.scoring.prepare import prepare
from fewsteps.search.settings import SearchSettings
from fewsteps.server.store import JobStatus, Store, keys
from tests.problems import endless, expected_result, quick, random_fasta, topologies
from tests.servers import children, eventually, is_alive, worker


@pytest.fixture
def store(redis_url):
    return Store.connect(redis_url)


def start_endless_job(store):
    job = store.jobs.submit(*endless())
    eventually(lambda: store.jobs.get(job.id).progress.best_score)
    return store.jobs.get(job.id)


def await_new_holder(store, job):
    """Wait until another horse has the job and has saved more work, and check the best tree."""
    eventually(lambda: store.jobs.get(job.id).chains[0].worker not in (None, job.chains[0].worker))
    seconds = store.jobs.get(job.id).progress.seconds
    eventually(lambda: store.jobs.get(job.id).progress.seconds > seconds)
    assert store.jobs.result_of(job).score <= job.progress.best_score


def run_quick_job(store):
    job = store.jobs.wait(store.jobs.submit(*quick(), fresh=True).id, 60)
    assert job.status is JobStatus.FINISHED
    return store.jobs.result_of(job)


def test_jobs_that_take_turns_give_the_trees_of_unbroken_searches(store, redis_url):
    problem = prepare(read_alignment(random_fasta(16))).problem
    requests = [
        (problem, SearchSettings(method="heuristic", seed=seed, effort=1)) for seed in (1, 2)
    ]
    jobs = [store.jobs.submit(*request) for request in requests]
    with worker(redis_url, FEWSTEPS_SLICE_SECONDS=0.001):
        ended = [store.jobs.wait(job.id, 60) for job in jobs]
    for job, request in zip(ended, requests, strict=True):
        assert job.status is JobStatus.FINISHED
        assert job.chains[0].turn > 1
        assert topologies(store.jobs.result_of(job)) == topologies(expected_result(*request))


def test_a_small_job_does_not_wait_for_the_end_of_a_large_one(store, redis_url):
    with worker(redis_url, FEWSTEPS_SLICE_SECONDS=0.1):
        large = start_endless_job(store)
        assert run_quick_job(store).score == expected_result(*quick()).score
        assert store.jobs.get(large.id).status is JobStatus.RUNNING


def test_cancelling_frees_the_worker_in_mid_slice_and_keeps_the_best_tree(store, redis_url):
    with worker(redis_url, FEWSTEPS_SLICE_SECONDS=600):
        canceled = store.jobs.cancel(start_endless_job(store).id)
        run_quick_job(store)
    assert store.jobs.get(canceled.id) == canceled
    assert store.jobs.result_of(canceled).score == canceled.progress.best_score


def test_sigterm_saves_the_job_in_mid_slice_for_the_next_worker(store, redis_url):
    with worker(redis_url, FEWSTEPS_SLICE_SECONDS=600) as first:
        job = start_endless_job(store)
        assert first.stop() == 0
    (chain,) = store.jobs.get(job.id).chains
    assert (chain.worker, chain.losses) == (None, 0)
    with worker(redis_url):
        await_new_holder(store, job)


def test_a_killed_horse_is_replaced_without_waiting_for_its_lease(store, redis_url):
    with worker(redis_url, FEWSTEPS_LEASE_SECONDS=600) as running:
        job = start_endless_job(store)
        (horse,) = children(running.pid)
        os.kill(horse, signal.SIGKILL)
        await_new_holder(store, job)
        assert store.load().workers == 1


def test_a_horse_hands_its_job_on_and_leaves_when_its_worker_is_killed(store, redis_url):
    with worker(redis_url) as running:
        job = start_endless_job(store)
        (horse,) = children(running.pid)
        running.stop(signal.SIGKILL)
        eventually(lambda: not is_alive(horse))
    assert store.jobs.get(job.id).chains[0].worker is None


def test_a_frozen_horse_loses_its_job_and_does_no_harm_when_it_thaws(store, redis_url):
    with worker(redis_url, FEWSTEPS_LEASE_SECONDS=1) as first:
        job = start_endless_job(store)
        (horse,) = children(first.pid)
        os.kill(horse, signal.SIGSTOP)
        with worker(redis_url):
            await_new_holder(store, job)
            turn = store.jobs.get(job.id).chains[0].turn
            os.kill(horse, signal.SIGCONT)
            assert first.stop() == 0
            assert store.jobs.get(job.id).chains[0].turn == turn


def test_an_impossible_search_fails_with_its_reason_and_the_worker_goes_on(store, redis_url):
    alignment = read_alignment(">a\n0\n>b\n0\n>c\n1\n>d\n1\n")
    costs = CostModel(step_matrix=StepMatrix.parse("01", [[0, "inf"], ["inf", 0]]))
    job = store.jobs.submit(prepare(alignment, costs).problem, SearchSettings())
    with worker(redis_url):
        job = store.jobs.wait(job.id, 60)
        run_quick_job(store)
    assert job.status is JobStatus.FAILED
    assert "forbidden change" in job.error


def test_a_job_whose_data_is_damaged_fails_and_the_log_says_why(store, redis_url):
    job = store.jobs.submit(*quick())
    redis.Redis.from_url(redis_url).hset(keys.inputs(job.id), "problem", b"fewsteps 1\n{\n")
    with worker(redis_url) as running:
        assert "internal error" in store.jobs.wait(job.id, 60).error
        assert "Traceback" in running.output()
