"""Every setting and limit, with its meaning, unit and default.

A field `name` is read from the environment variable `FEWSTEPS_NAME`, and `redis_url` from
`REDIS_URL`. An empty variable counts as unset. `FEWSTEPS_KERNELS` alone is read elsewhere, as
`fewsteps._kernels` is imported.
"""

import math
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self, get_args
from urllib.parse import urlsplit

from fewsteps.errors import FewstepsError
from fewsteps.errors.limits import Limit, LimitName
from fewsteps.operations.context import usable_cores
from fewsteps.server.destinations import Destination

_REDIS_SCHEMES = ("redis://", "rediss://", "unix://")


class SettingsError(FewstepsError):
    """An environment variable has a value that cannot be used."""


def _machine_memory() -> int:
    """The physical memory in bytes, or the container's limit if that is lower."""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for name in "memory.max", "memory/memory.limit_in_bytes":
        with suppress(OSError, ValueError):
            memory = min(memory, int(Path("/sys/fs/cgroup", name).read_text()))
    return memory


@dataclass(frozen=True)
class Settings:
    redis_url: str | None = field(default=None, repr=False)
    """The Redis or Valkey server. Without one, `fewsteps serve` runs an embedded one."""

    data_dir: str = "fewsteps-data"
    """The folder for the embedded server's files."""

    store_bytes: int = field(default_factory=lambda: _machine_memory() // 2)
    """The memory that the embedded server may take, in bytes."""

    api_processes: int = field(default_factory=lambda: min(usable_cores(), 4))
    """The number of gunicorn processes."""

    api_threads: int = 128
    """The requests that one gunicorn process serves at once. Each long poll takes one."""

    api_keys: tuple[str, ...] = field(default=(), repr=False)
    """The keys of those who may use `/v1`, comma-separated. Without any, all may."""

    allow_keyless: bool = False
    """Whether the service may listen beyond loopback without keys."""

    allowed_hosts: tuple[str, ...] = ()
    """Further host names under which a service without keys answers."""

    callback_urls: tuple[str, ...] = ()
    """The URLs at or below which a job's callback may go. Without any, there are no callbacks."""

    callback_secret: str = field(default="", repr=False)
    """The secret with which callbacks are signed."""

    max_body_bytes: int = 256 * 2**20
    """The size of the largest request, as sent and decompressed, in bytes."""

    max_lines: int = 10_000_000
    """The most lines in one file."""

    max_taxa: int = 100_000
    """The most taxa in a matrix."""

    max_cells: int = 250_000_000
    """The most taxa times sites in a matrix."""

    max_samples: int = 2_000_000
    """The most genomes that are held as differences."""

    max_differences: int = 100_000_000
    """The most differences among them. A run of missing data counts as two."""

    max_trees: int = 100_000
    """The most trees in one file."""

    max_tree_nodes: int = 20_000_000
    """The most nodes in all the trees of one file."""

    max_work: int = 60_000_000_000
    """The most work in a request that is answered at once. A unit is about a nanosecond."""

    max_api_bytes: int = field(default_factory=lambda: _machine_memory() // 3)
    """The memory that the requests of one API server may take together, as estimated, in bytes."""

    max_reply_bytes: int = 256 * 2**20
    """The size of the largest reply, as estimated before it is built, in bytes."""

    max_job_seconds: float = 7 * 86_400.0
    """The longest that a job may work, in seconds."""

    max_job_bytes: int = 8 * 2**30
    """The memory that a job may take on each worker, in bytes. Only Linux enforces it."""

    max_queued_jobs: int = 10_000
    """The most jobs that one key may have queued or running."""

    max_requests_per_minute: int = 300_000
    """The most requests from one key to one API server, which may all come at once."""

    max_wait_seconds: float = 300.0
    """The longest that one long poll lasts, in seconds."""

    slice_seconds: float = 2.0
    """How long a job works before it makes way for any that are waiting, in seconds."""

    lease_seconds: float = 20.0
    """How long a worker may be silent before its job goes to another, in seconds."""

    max_attempts: int = 5
    """How many times in a row a job may lose its worker before it fails."""

    retention_days: float = 30.0
    """How long an ended job, or an alignment after its last use, is kept, in days."""

    score_cache_hours: float = 24.0
    """How long scores and reconstructions are cached, in hours."""

    cache_bytes: int = 256 * 2**20
    """The most that the cache takes in the store, in bytes. The oldest entries are evicted."""

    @property
    def limits(self) -> dict[LimitName, Limit]:
        """The limits that the library code enforces, each with the name of its variable."""
        names = get_args(LimitName)
        return {name: Limit(getattr(self, name), variable_name(name)) for name in names}

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        values: dict[str, Any] = {}
        for setting in fields(cls):
            variable = variable_name(setting.name)
            if text := environment.get(variable, "").strip():
                values[setting.name] = _value(variable, text, setting.type)
        if not values.get("redis_url", _REDIS_SCHEMES[0]).startswith(_REDIS_SCHEMES):
            raise SettingsError(f"REDIS_URL must start with one of {', '.join(_REDIS_SCHEMES)}")
        try:
            _ = urlsplit(values.get("redis_url", "")).port
        except ValueError:
            cause = "write a password's special characters with escapes, such as %2F for /"
            raise SettingsError(f"REDIS_URL has no valid host and port; {cause}") from None
        for url in values.get("callback_urls", ()):
            try:
                Destination.parse(url)
            except ValueError as error:
                raise SettingsError(f"FEWSTEPS_CALLBACK_URLS has a bad URL: {error}") from None
            if "callback_secret" not in values:
                raise SettingsError("FEWSTEPS_CALLBACK_URLS needs FEWSTEPS_CALLBACK_SECRET")
        if not all(re.fullmatch("[!-~]+", key) for key in values.get("api_keys", ())):
            raise SettingsError("FEWSTEPS_API_KEYS may have only printable ASCII, without blanks")
        return cls(**values)


def variable_name(setting: str) -> str:
    return "REDIS_URL" if setting == "redis_url" else f"FEWSTEPS_{setting.upper()}"


def _value(variable: str, text: str, value_type: object) -> object:
    if value_type in (int, float):
        return _number(variable, text, value_type)
    if value_type is bool:
        if text.lower() not in ("1", "true", "yes", "0", "false", "no"):
            raise SettingsError(f"{variable} is {text!r}; it must be true or false")
        return text.lower() in ("1", "true", "yes")
    if value_type == tuple[str, ...]:
        # A list of nothing but commas must not pass for "no keys needed".
        if not (items := tuple(filter(None, map(str.strip, text.split(","))))):
            raise SettingsError(f"{variable} is set, but lists nothing")
        return items
    return text


def _number(variable: str, text: str, number_type: object) -> float:
    try:
        value = int(text) if number_type is int else float(text)
    except ValueError:
        value = math.nan
    # Times become milliseconds, which Redis holds in 64 bits.
    most = 10**18 if number_type is int else 10**9
    if not 0 < value <= most:
        wanted = "a whole number" if number_type is int else "a number"
        raise SettingsError(
            f"{variable} is {text!r}; it must be {wanted} above 0, and at most {most:.0e}"
        )
    return value
