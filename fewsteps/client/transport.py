"""Sends requests, and sends them again while the service is away or asks for that."""

import json
import os
import time
from collections.abc import Mapping
from typing import Any

import httpx

from fewsteps.errors import FewstepsError
from fewsteps.sources import content_of

DEFAULT_URL = "http://127.0.0.1:8000"

_FIRST_PATIENCE = 3.0
"""A service that has never answered is more likely absent than restarting."""

_LONGEST_PAUSE = 5.0
_PASSING = (429, 502, 503, 504)
_FILES = ("alignment", "tree", "constraint", "start_tree", "support_tree")


class RequestError(FewstepsError):
    """The service has refused a request. `field` and `line` say where, if it knows."""

    def __init__(self, status: int, problem: Mapping[str, Any]) -> None:
        super().__init__(problem["detail"])
        self.status = status
        self.field: str | None = problem.get("field")
        self.line: int | None = problem.get("line")

    def __reduce__(self) -> tuple[Any, ...]:
        """So that it can come back from a pool of processes."""
        return type(self), (
            self.status,
            {"detail": str(self), "field": self.field, "line": self.line},
        )


class UnavailableError(FewstepsError):
    """The service did not answer in time, or could not do the work."""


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

    def post(self, path: str, given: Mapping[str, Any], **options: Any) -> httpx.Response:
        """As a form, in which files stay bytes. A field that is None is left out."""
        given = dict(given)
        if isinstance(stored := given.get("alignment"), Mapping) and "alignment_id" in stored:
            given |= {"alignment": None, "alignment_id": stored["alignment_id"]}
        parts = {name: _part(name, value) for name, value in given.items() if value is not None}
        return self.send("POST", path, files=parts, **options)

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
                if reply.status_code not in _PASSING:
                    if "status" not in problem or reply.is_server_error:
                        raise UnavailableError(problem["detail"])
                    raise RequestError(reply.status_code, problem)
                fault = problem["detail"]
                if (asked := reply.headers.get("Retry-After", "")).isdecimal():
                    pause = float(asked)
            failing_since = failing_since or time.monotonic()
            patience = (
                self._patience if self._has_answered else min(self._patience, _FIRST_PATIENCE)
            )
            if time.monotonic() + pause - failing_since > patience:
                raise UnavailableError(fault)
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)


def _part(name: str, value: Any) -> bytes:
    is_table = name == "step_matrix" and not isinstance(value, Mapping)
    if name in _FILES or (is_table and value != "transition_transversion"):
        return content_of(value)
    if isinstance(value, bytes | os.PathLike):
        return content_of(value)
    if isinstance(value, str) and name != "outgroup":
        return value.encode()
    # NumPy's arrays and numbers have `tolist`. JSON has no infinity, so it goes as a word.
    text = json.dumps(
        value, default=lambda item: item.tolist() if hasattr(item, "tolist") else list(item)
    )
    return json.dumps(json.loads(text, parse_constant=str)).encode()


def _problem(reply: httpx.Response) -> Any:
    if reply.headers.get("Content-Type", "").startswith("application/problem+json"):
        return reply.json()
    return {"detail": f"{reply.url} answered {reply.status_code}, and not as fewsteps does"}
