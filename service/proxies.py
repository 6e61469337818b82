"""What a proxy says of the address under which the client reached the service.

Anyone can send these headers, so they decide only what goes back to the same client. A foreign
page cannot set them: a browser would ask first, and the service allows no other origin.
"""

import re

from flask import request, url_for

_PREFIX = re.compile(r"(?>/[A-Za-z0-9._~%-]++)+/?")


def public_path(endpoint: str, **values: str) -> str:
    """The path of a route, under any sub-path that the proxy has taken off."""
    prefix = request.headers.get("X-Forwarded-Prefix", "")
    prefix = prefix.removesuffix("/") if _PREFIX.fullmatch(prefix) else ""
    return prefix + url_for(endpoint, **values)  # type: ignore[arg-type]


def hosts() -> list[str]:
    """The `Host` that came here, and then any that the client gave the proxy."""
    forwarded = request.headers.get("X-Forwarded-Host", "").partition(",")[0].strip()
    return [host.lower() for host in (request.headers.get("Host", "localhost"), forwarded) if host]
