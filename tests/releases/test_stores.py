"""What each release has stored opens whole."""

import json
import shutil

import pytest

from fewsteps.server.store.version import FORMAT_VERSION
from tests.releases.record import FOLDER, serving
from tests.servers import eventually

STORES = sorted(FOLDER.glob("*/store"))


def has_all_of(found, expected):
    """Replies may have gained fields."""
    if isinstance(expected, dict):
        return all(key in found and has_all_of(found[key], expected[key]) for key in expected)
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(has_all_of, found, expected))
    return found == expected


def without_times(value):
    if isinstance(value, dict):
        skipped = ("seconds", "history", "provenance")
        return {key: without_times(item) for key, item in value.items() if key not in skipped}
    return value


@pytest.mark.parametrize("store", STORES, ids=lambda path: path.parent.name)
def test_an_old_data_folder_opens_and_its_jobs_go_on(tmp_path, store):
    shutil.copytree(store, tmp_path, dirs_exist_ok=True)
    expected = json.loads((tmp_path / "expected.json").read_text())
    with serving(tmp_path) as client:
        get = client.get
        for path, reply in expected["replies"].items():
            assert has_all_of(get(path).json(), reply), path
        assert get(expected["queued"], params={"wait": 60}).json()["status"] == "finished"
        for job, then in expected["running"].items():
            path = f"{job}/result"
            eventually(lambda path=path, then=then: get(path).json()["seconds"] > then["seconds"])
            now = get(path).json()
            assert now["score"] <= then["score"]
            assert now.get("replicates", 0) >= then.get("replicates", 0)
        for job, result in expected.get("finished", {}).items():
            assert get(job, params={"wait": 100}).json()["kind"] in ("search", "analysis")
            assert has_all_of(get(f"{job}/result").json(), without_times(result))
        for request, reply in expected.get("placements", []):
            assert has_all_of(
                client.post("/v1/placements", json=request).json(), without_times(reply)
            )


def test_every_stored_format_has_a_fixture():
    formats = {int((store / "format").read_text()) for store in STORES}
    assert formats == set(range(1, FORMAT_VERSION + 1))
