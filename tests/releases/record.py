"""Write a data folder for `test_old_stores.py`: `python -m tests.releases.record`.

Run it once for each new format version. A fixture is never written again.
"""

import json
import shutil
import tempfile
from pathlib import Path

import redis

from fewsteps.server.store.version import FORMAT_VERSION
from tests.formats.samples import NEXUS
from tests.problems import random_fasta
from tests.servers import ROOT, Service, eventually

KEY = "fixture-key"
SETTINGS = {"FEWSTEPS_API_KEYS": KEY, "FEWSTEPS_RETENTION_DAYS": 100 * 365}
FIXTURES = Path(__file__).parent


def fill(client):
    """The paths of what has ended, and the jobs that have not."""
    matrix = {"alignment": (ROOT / "examples" / "morphology.nex").read_text()}

    def submit(path, body):
        return client.post(path, json=body).raise_for_status().headers["Location"]

    ended = [
        submit("/v1/searches", matrix | {"method": "exhaustive", "outgroup": ["Ancestor"]}),
        submit("/v1/supports", matrix | {"replicates": 20}),
        submit("/v1/supports", matrix | {"method": "bremer"}),
    ]
    endless = {"alignment": random_fasta(24, 40), "method": "branch_and_bound", "max_trees": 2}
    canceled, running = (submit("/v1/searches", endless | {"seed": seed}) for seed in (1, 2))
    sampling = submit("/v1/supports", matrix | {"replicates": 1_000_000})
    for job in ended:
        client.get(job, params={"wait": 60})
    for job in canceled, running, sampling:
        eventually(lambda job=job: client.get(f"{job}/result").is_success)
    client.post(f"{canceled}/cancel")
    ended.append(canceled)
    results = [f"{job}/result" for job in ended]
    paths = [submit("/v1/alignments", {"alignment": NEXUS}), *ended, *results]
    return [*paths, f"{results[0]}?branch_lengths=acctran"], [running, sampling]


def main():
    target = FIXTURES / f"format-{FORMAT_VERSION}"
    target.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with Service(folder, **SETTINGS, FEWSTEPS_SLICE_SECONDS=0.1) as service:
            service.client.headers["Authorization"] = f"Bearer {KEY}"
            paths, unfinished = fill(service.client)
        with Service(folder, workers=0, **SETTINGS) as service:
            client = service.client
            client.headers["Authorization"] = f"Bearer {KEY}"
            queued = client.post("/v1/searches", json={"alignment": random_fasta(6)})
            expected = {
                "replies": {path: client.get(path).json() for path in paths},
                "running": {job: client.get(f"{job}/result").json() for job in unfinished},
                "queued": queued.headers["Location"],
            }
            store = redis.Redis(unix_socket_path=str(folder / "valkey.sock"))
            for pattern in "rq:worker*", "rq:results*", "rq:execution*":  # They name the machine.
                for key in store.keys(pattern):
                    store.delete(key)
            store.bgrewriteaof()
            eventually(lambda: not store.info("persistence")["aof_rewrite_in_progress"])
        shutil.copytree(folder / "appendonlydir", target / "appendonlydir")
        shutil.copy(folder / "format", target)
    (target / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    main()
