"""What each format version has stored opens whole."""

import json
import shutil

import pytest

from fewsteps.server.store.version import FORMAT_VERSION
from tests.releases.record import FIXTURES, KEY, SETTINGS
from tests.servers import Service, eventually


def has_all_of(found, expected):
    """Replies may have gained fields."""
    if isinstance(expected, dict):
        return all(key in found and has_all_of(found[key], expected[key]) for key in expected)
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(has_all_of, found, expected))
    return found == expected


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_an_old_data_folder_opens_and_its_jobs_go_on(tmp_path, version):
    shutil.copytree(FIXTURES / "cab5fcc" / "store", tmp_path, dirs_exist_ok=True)
    expected = json.loads((tmp_path / "expected.json").read_text())
    with Service(tmp_path, **SETTINGS, FEWSTEPS_SLICE_SECONDS=0.1) as service:
        service.client.headers["Authorization"] = f"Bearer {KEY}"
        get = service.client.get
        for path, reply in expected["replies"].items():
            assert has_all_of(get(path).json(), reply), path
        assert get(expected["queued"], params={"wait": 60}).json()["status"] == "finished"
        for job, then in expected["running"].items():
            path = f"{job}/result"
            eventually(lambda path=path, then=then: get(path).json()["seconds"] > then["seconds"])
            now = get(path).json()
            assert now["score"] <= then["score"]
            assert now.get("replicates", 0) >= then.get("replicates", 0)
