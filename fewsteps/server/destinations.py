"""Which URLs a callback may go to: those at or below one that the operator has listed."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self
from urllib.parse import urlsplit

_PORTS = {"http": 80, "https": 443}
_PLAIN = re.compile(r"[!-\[\]-~]{1,2000}")  # Printable ASCII, without blanks and backslashes.
_PATH_TRAVERSAL = re.compile(r"/\.\.?(?:[/;]|$)|%2[eEfF5]|%5[cC]")


@dataclass(frozen=True)
class Destination:
    scheme: str
    host: str
    port: int
    path: str
    query: str

    @classmethod
    def parse(cls, url: str) -> Self:
        """Raises a `ValueError` for any URL that two programs might read differently."""
        parts = urlsplit(url)
        if not (_PLAIN.fullmatch(url) and parts.scheme in _PORTS and parts.hostname):
            raise ValueError("it must be a plain http or https URL")
        if "@" in parts.netloc or _PATH_TRAVERSAL.search(parts.path):
            raise ValueError("it must have no user name, dot segments or escaped path separators")
        port = _PORTS[parts.scheme] if parts.port is None else parts.port
        return cls(parts.scheme, parts.hostname, port, parts.path or "/", parts.query)

    @property
    def target(self) -> str:
        return f"{self.path}?{self.query}" if self.query else self.path

    def is_among(self, listed: Iterable[str]) -> bool:
        return any(
            (self.scheme, self.host, self.port) == (other.scheme, other.host, other.port)
            and f"{self.path}/".startswith(other.path.rstrip("/") + "/")
            for other in map(Destination.parse, listed)
        )
