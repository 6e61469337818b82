"""Every name that a release has had is still there. `releases/` lists each release's names."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest

import fewsteps
from fewsteps.cli import main


@pytest.fixture(
    params=sorted(Path(__file__).parent.glob("*/names.json")), ids=lambda path: path.parent.name
)
def released(request):
    return json.loads(request.param.read_text())


def test_the_routes_and_their_fields(released, description):
    routes = {
        f"{method} {path} {operation['operationId']}"
        for path, operations in description["paths"].items()
        for method, operation in operations.items()
        if method != "parameters"
    }
    assert set(released["routes"]) <= routes
    for name, fields in released["schemas"].items():
        assert set(fields) <= description["components"]["schemas"][name]["properties"].keys(), name


def test_the_commands_and_their_options(released):
    for words, options in released["options"].items():
        command = main
        for word in words.split():
            command = command.commands[word]
        flags = {flag for option in command.params for flag in option.opts + option.secondary_opts}
        assert set(options) <= flags, words


def test_the_python_names(released):
    for module, names in released["python"].items():
        assert [name for name in names if not hasattr(import_module(module), name)] == []
    for method, parameters in released["client_methods"].items():
        now = inspect.signature(getattr(fewsteps.Client, method)).parameters.values()
        # A further keyword with a default breaks no call.
        added = [
            own.name for own in now if own.kind is own.KEYWORD_ONLY and own.default is not own.empty
        ]
        assert [
            own.name for own in now if own.name in parameters or own.name not in added
        ] == parameters
