"""Sends requests, and sends them again while the service is away or asks for that."""

import math
import os
import socket
import time
from collections.abc import Mapping
from typing import Any

import httpx

from fewsteps.client.errors import RefusedInputError, RequestError, UnavailableError
from fewsteps.client.forms import form_of
from fewsteps.data.files import name_of

DEFAULT_URL = "http://127.0.0.1:8000"

_FIRST_PATIENCE = 3.0
"""A service that has never answered is more likely absent than restarting."""

_LONGEST_PAUSE = 5.0
_TEMPORARY_STATUSES = (429, 502, 503, 504)
_BAD_INPUT = (413, 422)


def is_default_service_there() -> bool:
    """Whether anything takes connections at the default address."""
    address = httpx.URL(DEFAULT_URL)
    try:
        socket.create_connection((address.host, address.port), timeout=1).close()
    except OSError:
        return False
    return True


class Transport:
    def __init__(self, url: str | None, api_key: str | None, patience: float, fresh: bool) -> None:
        url = url or os.environ.get("FEWSTEPS_URL") or DEFAULT_URL
        headers = {"Cache-Control": "no-cache"} if fresh else {}
        if key := (api_key or os.environ.get("FEWSTEPS_API_KEY", "")).strip():
            if not (key.isascii() and key.isprintable()):
                raise ValueError("an API key has only printable ASCII")
            headers["Authorization"] = f"Bearer {key}"
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}")
        except httpx.InvalidURL as error:
            raise ValueError(f"the service's URL is not valid: {error}") from None
        if address.scheme not in ("http", "https") or not address.host or (address.port or 0) >> 16:
            raise ValueError(
                "the service's URL must be http or https, with a host and any valid port"
            )
        self._http = httpx.Client(
            base_url=address,
            headers=headers,
            timeout=httpx.Timeout(600, connect=5),
            trust_env=address.host not in ("127.0.0.1", "localhost", "::1"),  # No proxy for these.
        )
        self._patience = patience
        self._has_answered = False

    def close(self) -> None:
        self._http.close()

    def post(self, route: str, given: Mapping[str, object], **options: Any) -> httpx.Response:
        files = [(name, (name_of(part) or None, part)) for name, part in form_of(route, given)]
        return self.send("POST", f"/v1/{route}", files=files, **options)

    def send(
        self, method: str, path: str, params: Mapping[str, Any] | None = None, **options: Any
    ) -> httpx.Response:
        query = {name: value for name, value in (params or {}).items() if value is not None}
        failing_since, pause = None, 0.1
        while True:
            try:
                reply = self._http.request(method, path, params=query, **options)
            except httpx.RequestError as error:
                fault = f"no answer from {self._http.base_url}: {error or type(error).__name__}"
                # A connection that breaks was made, so there is a service.
                is_absent = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                self._has_answered |= not is_absent
            else:
                self._has_answered = True
                if reply.is_success:
                    return reply
                problem = _problem(reply)
                if reply.status_code not in _TEMPORARY_STATUSES:
                    if "status" not in problem or reply.is_server_error:
                        raise UnavailableError(problem["detail"])
                    kind = RefusedInputError if reply.status_code in _BAD_INPUT else RequestError
                    raise kind(reply.status_code, problem)
                fault = problem["detail"]
                if (asked := reply.headers.get("Retry-After", "")).isdecimal():
                    pause = float(asked)
            failing_since = failing_since or time.monotonic()
            patience = min(self._patience, math.inf if self._has_answered else _FIRST_PATIENCE)
            if time.monotonic() + pause - failing_since > patience:
                raise UnavailableError(fault)
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)


def _problem(reply: httpx.Response) -> Any:
    if reply.headers.get("Content-Type", "").startswith("application/problem+json"):
        return reply.json()
    return {"detail": f"{reply.url} answered {reply.status_code}, and not as fewsteps does"}
