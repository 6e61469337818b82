from dataclasses import fields

import pytest

from fewsteps.server.settings import Settings, SettingsError, variable_name
from tests.servers import ROOT


def test_variables_are_read_as_their_types_and_empty_ones_are_unset():
    settings = Settings.from_environment(
        {"FEWSTEPS_API_THREADS": "7", "FEWSTEPS_SLICE_SECONDS": "0.5", "REDIS_URL": ""}
    )
    assert settings == Settings(api_threads=7, slice_seconds=0.5)


@pytest.mark.parametrize(
    ("variable", "text"),
    [
        ("FEWSTEPS_API_THREADS", "1.5"),
        ("FEWSTEPS_API_THREADS", "0"),
        ("FEWSTEPS_SLICE_SECONDS", "soon"),
        ("FEWSTEPS_SLICE_SECONDS", "nan"),
        ("FEWSTEPS_RETENTION_DAYS", "inf"),
        ("FEWSTEPS_RETENTION_DAYS", "999999999999"),
        ("REDIS_URL", "redis://:pa/ss@127.0.0.1:1/0"),
        ("FEWSTEPS_API_KEYS", " , "),
        ("FEWSTEPS_API_KEYS", "two words"),
        ("FEWSTEPS_ALLOW_KEYLESS", "perhaps"),
        ("FEWSTEPS_CALLBACK_URLS", "127.0.0.1/hook"),
        ("FEWSTEPS_CALLBACK_URLS", "http://127.0.0.1/unsigned"),
        ("REDIS_URL", "localhost:6379"),
    ],
)
def test_a_bad_value_is_refused_by_name(variable, text):
    with pytest.raises(SettingsError, match=variable):
        Settings.from_environment({variable: text})


def test_every_setting_is_documented():
    page = (ROOT / "docs/operations.md").read_text()
    assert [s.name for s in fields(Settings) if f"`{variable_name(s.name)}`" not in page] == []
