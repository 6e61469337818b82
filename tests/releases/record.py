"""Record a release, in a checkout of it: `python -m tests.releases.record COMMIT`.

It writes the release's public names, and a data folder with finished and unfinished work. A record
is never written again.
"""

import inspect
import json
import random
import shutil
import sys
import tempfile
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import redis
import yaml

import fewsteps
from fewsteps.cli import main
from tests.servers import ROOT, Service, eventually
from tests.twins.genomes import Outbreak

FOLDER = Path(__file__).parent
KEY = "fixture-key"
SETTINGS = {"FEWSTEPS_API_KEYS": KEY, "FEWSTEPS_RETENTION_DAYS": 100 * 365}


@contextmanager
def serving(folder, workers=1):
    with Service(folder, workers, **SETTINGS, FEWSTEPS_SLICE_SECONDS=0.1) as service:
        service.client.headers["Authorization"] = f"Bearer {KEY}"
        yield service.client


def options_by_command(command=main, words=()):
    flags = (flag for option in command.params for flag in option.opts + option.secondary_opts)
    found = {" ".join(words): sorted(flag for flag in flags if flag[0] == "-")}
    for word, inner in getattr(command, "commands", {}).items():
        found |= options_by_command(inner, (*words, word))
    return found


def routes_of(description):
    return sorted(
        f"{method} {path} {operation['operationId']}"
        for path, operations in description["paths"].items()
        for method, operation in operations.items()
        if method != "parameters"
    )


def names():
    def methods(kind):
        public = [name for name in dir(kind) if name[0] != "_"] + ["__init__"]
        return {name: list(inspect.signature(getattr(kind, name)).parameters) for name in public}

    description = yaml.safe_load((ROOT / "openapi.yaml").read_text())
    schemas, keywords = (
        description["components"]["schemas"],
        import_module("fewsteps.client.fields"),
    )
    return {
        "options": options_by_command(),
        "routes": routes_of(description),
        "schemas": {name: sorted(schema["properties"]) for name, schema in schemas.items()},
        "python": {
            "fewsteps": fewsteps.__all__,
            "fewsteps.client.fields": [
                name
                for name, value in vars(keywords).items()
                if name[0] != "_" and getattr(value, "__module__", "") == keywords.__name__
            ],
            "fewsteps.client.replies": import_module("fewsteps.operations.replies").__all__,
        },
        "client_methods": methods(fewsteps.Client),
        "local_methods": methods(fewsteps.Local),
    }


def fill(client):
    """The paths of what has ended, the jobs that have not, and a request on a stored backbone."""

    def submit(path, body):
        return client.post(path, json=body).raise_for_status().headers["Location"]

    matrix = {"alignment": (ROOT / "examples" / "morphology.nex").read_text()}
    data, names = Outbreak.random(random.Random(1), 150, 120), [f"s{n}" for n in range(150)]
    genomes = {"alignment": data.of(names[:140]).maple, "exclude_sites": "1-5"}
    ended = [
        submit("/v1/analyses", matrix | {"replicates": 10, "concavity": [3, 6]}),
        submit("/v1/searches", genomes | {"effort": 1}),
    ]
    for job in ended:
        client.get(job, params={"wait": 60})
    tree = client.get(f"{ended[1]}/result").json()["trees"][0]
    body = genomes | {"tree": tree, "samples": data.of(names[140:145]).maple}
    backbone = client.post("/v1/placements", json=body).raise_for_status().json()["backbone_id"]
    analysis = submit("/v1/analyses", matrix | {"replicates": 800})
    search = submit("/v1/searches", genomes | {"effort": 7})
    eventually(lambda: client.get(f"{analysis}/result").json().get("supports", {}).get("bootstrap"))
    eventually(lambda: client.get(f"{search}/result").is_success)
    results = [f"{job}/result" for job in ended]
    paths = [f"/v1/alignments/{backbone}", *ended, *results, f"{results[1]}?branch_lengths=acctran"]
    placing = {"backbone_id": backbone, "samples": data.of(names[145:]).maple}
    return paths, [analysis, search], placing


def record_store(target):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with serving(folder) as client:
            paths, unfinished, placing = fill(client)
        with serving(folder, workers=0) as client:
            queued = client.post("/v1/searches", json={"alignment_id": placing["backbone_id"]})
            expected = {
                "replies": {path: client.get(path).json() for path in paths},
                "running": {job: client.get(f"{job}/result").json() for job in unfinished},
                "queued": queued.headers["Location"],
            }
            assert all(result["partial"] for result in expected["running"].values())
            store = redis.Redis(unix_socket_path=str(folder / "valkey.sock"))
            for pattern in "rq:worker*", "rq:results*", "rq:execution*":  # They name the machine.
                for key in store.keys(pattern):
                    store.delete(key)
            store.bgrewriteaof()
            eventually(lambda: not store.info("persistence")["aof_rewrite_in_progress"])
        shutil.copytree(folder / "appendonlydir", target / "appendonlydir")
        shutil.copy(folder / "format", target)
        # What the release itself makes of the work that is left.
        with serving(folder) as client:
            for job in unfinished:
                assert client.get(job, params={"wait": 100}).json()["status"] == "finished"
            expected["finished"] = {job: client.get(f"{job}/result").json() for job in unfinished}
            expected["placements"] = [[placing, client.post("/v1/placements", json=placing).json()]]
    (target / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    release = FOLDER / sys.argv[1]
    record_store(release / "store")
    sections = (
        f" {json.dumps(title)}: " + json.dumps(content).replace("], ", "],\n  ")
        for title, content in names().items()
    )
    (release / "names.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")
