"""Who is let in: holders of a key or, without keys, anyone but another site's web page."""

import hashlib
import hmac
import ipaddress
import math
import socket
from functools import lru_cache
from urllib.parse import urlsplit

from flask import request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, TooManyRequests, Unauthorized

from fewsteps.server.settings import Settings
from fewsteps.server.store.keys import NO_OWNER
from service import proxies
from service.rate import Buckets


class Gate:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        keys = [key.encode() for key in dict.fromkeys(settings.api_keys)]
        self._digests = [hashlib.sha256(key).digest() for key in keys]
        self.owners = [_owner(key) for key in keys] or [NO_OWNER]
        self._buckets = Buckets(len(self.owners), settings.max_requests_per_minute)
        self._hosts = {"localhost", "127.0.0.1", *map(str.lower, settings.allowed_hosts)}
        if settings.allow_keyless:
            self._hosts.add(socket.gethostname().lower())

    def admit(self) -> str | None:
        """The request's owner, or None outside `/v1`, where nothing belongs to anyone."""
        if not self._digests:
            self._refuse_foreign_pages()
        if request.path != "/v1" and not request.path.startswith("/v1/"):
            return None
        index = self._key_index() if self._digests else 0
        if seconds := self._buckets.take(index):
            raise TooManyRequests(
                f"The limit is {self._settings.max_requests_per_minute:,} requests a minute "
                "(FEWSTEPS_MAX_REQUESTS_PER_MINUTE).",
                retry_after=math.ceil(seconds),
            )
        return self.owners[index]

    def _key_index(self) -> int:
        scheme, _, key = request.headers.get("Authorization", "").partition(" ")
        # Digests are equally long, and all are compared, so the time tells nothing of any key.
        given = hashlib.sha256(key.strip().encode(errors="replace")).digest()
        matches = [hmac.compare_digest(given, digest) for digest in self._digests]
        if scheme.lower() != "bearer" or not any(matches):
            raise Unauthorized(
                "Send one of the service's keys, as 'Authorization: Bearer KEY'.",
                www_authenticate=WWWAuthenticate("Bearer"),
            )
        return matches.index(True)

    def _refuse_foreign_pages(self) -> None:
        """A page can post to any address, and read from one that its domain is rebound to."""
        hosts = proxies.hosts()
        if not all(self._is_allowed_host(_host_name(f"//{host}")) for host in hosts):
            raise Forbidden(
                "A service without keys answers only under its own name. List this Host in "
                "FEWSTEPS_ALLOWED_HOSTS, or set FEWSTEPS_API_KEYS."
            )
        allowed_origins = [f"{scheme}://{host}" for host in hosts for scheme in ("http", "https")]
        origin = request.headers.get("Origin")
        is_embedded = (
            request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
            and request.headers.get("Sec-Fetch-Dest") != "document"
        )
        if (origin is not None and origin.lower() not in allowed_origins) or is_embedded:
            raise Forbidden(
                "A service without keys takes no request from another site's page. Behind a "
                "proxy, pass the client's Host on with its port."
            )

    def _is_allowed_host(self, name: str) -> bool:
        if name in self._hosts:
            return True
        try:
            return ipaddress.ip_address(name).is_loopback or self._settings.allow_keyless
        except ValueError:
            return False


@lru_cache(maxsize=64)
def _host_name(url: str) -> str:
    try:
        return "" if "@" in url else urlsplit(url).hostname or ""
    except ValueError:
        return ""


def _owner(key: bytes) -> str:
    """The name under which a key's data is stored and its requests are logged. It never changes."""
    return hashlib.pbkdf2_hmac("sha256", key, b"fewsteps owner", 20_000, 12).hex()
