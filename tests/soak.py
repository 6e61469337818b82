"""Submit 2,000 jobs while killing the service's workers and store at random: `make soak`.

It ends well only if every job has finished: an exact search with the score and trees of an
exhaustive one, and any other job with the result that it has without a service.
"""

import random
import sys
import tempfile
import threading
import time
from collections import Counter

import fewsteps
from fewsteps.formats import read_alignment, read_trees
from fewsteps.scoring.prepare import prepare
from tests.problems import random_fasta
from tests.search.helpers import clades, run, tree_set
from tests.servers import Service, kill, parts_of, patiently

JOBS = 2000
STUCK_SECONDS = 90
SETTINGS = {"FEWSTEPS_LEASE_SECONDS": 3, "FEWSTEPS_SLICE_SECONDS": 0.05}
TWINS = {
    "searches": ("search", ["score", "trees", "consensus"]),
    "supports": ("support", ["newick", "clades"]),
    "analyses": ("analyze", ["newick", "clades", "rogues"]),
}


def random_job(rng, seed):
    """Its route and its fields."""
    fields = {"alignment": random_fasta(rng.choice([7, 8, 9]), 60, seed=seed)}
    kind = rng.choice(["exact", "heuristic", "support", "analysis"])
    if kind == "exact":
        method = rng.choice(["branch_and_bound", "exhaustive"])
        return "searches", fields | {"method": method, "parallel": rng.choice([1, 2])}
    fields |= rng.choice([{}, {"concavity": 3}, {"step_matrix": "transition_transversion"}])
    if kind == "heuristic":
        return "searches", fields | {"method": "heuristic", "effort": 1}
    if kind == "analysis":
        return "analyses", fields | {"replicates": 10}
    method = rng.choice(["bootstrap", "jackknife", "symmetric", "bremer"])
    return "supports", fields | {"method": method} | (
        {} if method == "bremer" else {"replicates": 10}
    )


def kill_at_random(service, rng, done, kills):
    while not done.wait(rng.uniform(1, 6)):
        parts = parts_of(service)
        roles = rng.choice(
            [["horse"], ["worker"], ["worker", "horse"], ["store"], ["store", "horse"]]
        )
        kill(rng.choice(parts[role]) for role in roles if parts[role])
        kills.update(roles)


def last_state(client, job):
    """A job is stuck if it shows no change for a while, however slow the machine is."""
    state, changed = {"status": "queued"}, time.monotonic()
    while state.get("status") in ("queued", "running"):
        before, state = state, patiently(client.get, job, params={"wait": 1}).json()
        if state != before:
            changed = time.monotonic()
        elif time.monotonic() > changed + STUCK_SECONDS:
            break
    return state


def fault_in(client, job, route, body, state):
    if state.get("status") != "finished":
        return f"{job} is {state}"
    found = patiently(client.get, f"{job}/result").json()
    if body.get("method") not in ("branch_and_bound", "exhaustive"):
        operation, compared = TWINS[route]
        right = getattr(fewsteps.Local(), operation)(**body)
        is_right = all(found[name] == right[name] for name in compared)
        return None if is_right else f"{job} has the wrong result"
    right = run(prepare(read_alignment(body["alignment"])).problem, method="exhaustive")
    trees = {clades(tree, rooted=False) for tree in read_trees("".join(found["trees"]))}
    if (found["score"], trees, found["proven_optimal"]) != (right.score, tree_set(right), True):
        return f"{job} has the wrong result"
    return None


def main(seed):
    rng, kills, done, start = random.Random(seed), Counter(), threading.Event(), time.monotonic()
    with tempfile.TemporaryDirectory() as folder, Service(folder, workers=4, **SETTINGS) as service:
        killer = threading.Thread(
            target=kill_at_random, args=(service, random.Random(seed), done, kills)
        )
        killer.start()
        try:
            jobs = {}
            for number in range(JOBS):
                route, body = random_job(rng, f"{seed} {number}")
                accepted = patiently(service.client.post, f"/v1/{route}", json=body)
                jobs[accepted.headers["Location"]] = route, body
            states = {job: last_state(service.client, job) for job in jobs}
        finally:
            done.set()
            killer.join()
        faults = [fault_in(service.client, job, *jobs[job], states[job]) for job in jobs]
        faults = list(filter(None, faults))
        recovered = service.output().count('"job recovered"')
        service.output = lambda: "\n".join(faults)  # It is printed on leaving.
    print(
        f"Seed {seed}: {len(jobs) - len(faults)} of {JOBS} jobs right after {dict(kills)} kills "
        f"and {recovered} recoveries, in {time.monotonic() - start:.0f} s."
    )
    sys.exit(bool(faults) or len(jobs) != JOBS or not recovered)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else random.randrange(10**6))
