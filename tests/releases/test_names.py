"""Every name that a release has had is still there. `releases/` lists each release's names."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest

import fewsteps
from tests.releases.record import options_by_command, routes_of


@pytest.fixture(
    params=sorted(Path(__file__).parent.glob("*/names.json")), ids=lambda path: path.parent.name
)
def released(request):
    return json.loads(request.param.read_text())


def test_the_routes_and_their_fields(released, description):
    assert set(released["routes"]) <= set(routes_of(description))
    for name, fields in released["schemas"].items():
        assert set(fields) <= description["components"]["schemas"][name]["properties"].keys(), name


def test_the_commands_and_their_options(released):
    now = options_by_command()
    for words, options in released["options"].items():
        assert set(options) <= set(now[words]), words


def test_the_python_names(released):
    for module, names in released["python"].items():
        assert [name for name in names if not hasattr(import_module(module), name)] == []
    kinds = {fewsteps.Client: "client_methods", fewsteps.Local: "local_methods"}
    for kind, method, parameters in (
        (kind, *item) for kind, title in kinds.items() for item in released.get(title, {}).items()
    ):
        now = inspect.signature(getattr(kind, method)).parameters.values()
        # A further keyword with a default breaks no call.
        added = [
            own.name for own in now if own.kind is own.KEYWORD_ONLY and own.default is not own.empty
        ]
        assert [
            own.name for own in now if own.name in parameters or own.name not in added
        ] == parameters
