"""The version rises with any engine's. `versions.json` has each version's engines for good."""

import json
import tomllib

import fewsteps
from fewsteps.versions import ENGINES
from tests.releases.record import FOLDER
from tests.servers import ROOT

RECORDED = json.loads((FOLDER / "versions.json").read_text())


def test_an_engine_s_version_does_not_change_without_the_release_s():
    advice = "raise VERSION in fewsteps/versions.py, and add a line for it to versions.json"
    assert RECORDED.get(fewsteps.__version__) == ENGINES, advice


def test_the_version_is_the_latest_and_is_the_package_s():
    latest = max(RECORDED, key=lambda version: [int(part) for part in version.split(".")])
    package = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert fewsteps.__version__ == latest == package["version"]
