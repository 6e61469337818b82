"""The HTTP client."""

import json
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, Unpack, cast
from urllib.parse import quote

import httpx

from fewsteps.client import fields
from fewsteps.client.base import JobResult, Operations
from fewsteps.client.errors import JobError
from fewsteps.client.notebooks import drawable
from fewsteps.client.sources import Source
from fewsteps.client.transport import Transport
from fewsteps.data.choices import Optimization
from fewsteps.operations import replies
from fewsteps.operations.fields.results import OF_ANALYSES

Watcher = Callable[[replies.Job], None]

_POLL_SECONDS = 50.0  # Proxies often close a connection that is silent for a minute.
_WATCH_SECONDS = 0.5


class Client(Operations[str | replies.Submission]):
    """`url` defaults to `FEWSTEPS_URL` or the local service, and `api_key` to `FEWSTEPS_API_KEY`.

    A service that has answered before is tried again for `patience` seconds, so a restart goes
    unnoticed. With `fresh`, nothing is taken from the service's cache. In place of an alignment,
    a method takes the reply of `store_alignment`.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        patience: float = 120.0,
        fresh: bool = False,
    ) -> None:
        self._transport = Transport(url, api_key, patience, fresh)

    def close(self) -> None:
        self._transport.close()

    def store_alignment(
        self, alignment: Source, **given: Unpack[fields.Alignment]
    ) -> replies.Alignment:
        reply = self._answer("alignments", {**given, "alignment": alignment})
        return cast(replies.Alignment, reply)

    def alignment(self, alignment_id: str) -> replies.Alignment:
        return cast(replies.Alignment, self._json("GET", _path("alignments", alignment_id)))

    def delete_alignment(self, alignment_id: str) -> None:
        self._transport.send("DELETE", _path("alignments", alignment_id))

    def file(self, route: str, file_format: str | None, **given: Any) -> tuple[bytes, list[str]]:
        return _file(self._transport.post(route, given, params={"format": file_format}))

    def submit_analysis(
        self, alignment: Source, **given: Unpack[fields.Analysis]
    ) -> replies.Submission:
        return self.submit("analyses", **given, alignment=alignment)

    def submit_search(
        self, alignment: Source, **given: Unpack[fields.Search]
    ) -> replies.Submission:
        return self.submit("searches", **given, alignment=alignment)

    def submit_support(
        self, alignment: Source, tree: Source | None = None, **given: Unpack[fields.Support]
    ) -> replies.Submission:
        return self.submit("supports", **given, alignment=alignment, tree=tree)

    def job(self, job_id: str) -> replies.Job:
        return cast(replies.Job, self._json("GET", _path("jobs", job_id)))

    def jobs(self) -> Iterator[replies.Job]:
        """From the newest."""
        query: dict[str, Any] = {"limit": 200}
        while True:
            page = self._json("GET", "/v1/jobs", **query)
            yield from page["jobs"]
            if not page["next_cursor"]:
                return
            query["cursor"] = page["next_cursor"]

    def wait(self, job_id: str, watch: Watcher | None = None) -> replies.Job:
        """The job once it has finished, or else a `JobError`. `watch` sees it twice a second."""
        query = {"wait": _WATCH_SECONDS if watch else _POLL_SECONDS}
        while True:
            reply = self._transport.send("GET", _path("jobs", job_id), params=query)
            job: replies.Job = reply.json()
            if watch:
                watch(job)
            if job["status"] == "finished":
                return job
            if job["status"] not in ("queued", "running"):
                raise JobError(job)
            time.sleep(float(reply.headers.get("Retry-After", 0)))

    def result(
        self, job: str | replies.Submission, branch_lengths: Optimization | None = None
    ) -> JobResult:
        """The result, or the best so far.

        A job that equal requests share has the warnings and provenance of the first. Pass your
        submission in place of the id to get those of your request.
        """
        path = f"{_path('jobs', job if isinstance(job, str) else job['id'])}/result"
        found: JobResult = drawable(self._json("GET", path, branch_lengths=branch_lengths))
        if not isinstance(job, str):
            shared = self.job(job["id"])["warnings"]
            found["warnings"] = job["warnings"] + found["warnings"][len(shared) :]
            found["assumptions"] = job["assumptions"]
            found["provenance"]["input_hash"] = job["input_hash"]
            found["provenance"]["settings"] = job["settings"]
        return found

    def trees(
        self,
        job_id: str,
        tree_format: Literal["newick", "nexus"] = "newick",
        branch_lengths: Optimization | None = None,
    ) -> str:
        """The result as a tree file."""
        return self.result_file(job_id, tree_format, branch_lengths=branch_lengths)[0].decode()

    def result_file(
        self, job_id: str | replies.Submission, file_format: str, **query: object
    ) -> tuple[bytes, list[str]]:
        if not isinstance(job_id, str):  # A shared job would have its first request's name.
            title = query.get("title") or (job_id["name"] if file_format in OF_ANALYSES else None)
            job_id, query = job_id["id"], query | {"title": title}
        path = f"{_path('jobs', job_id)}/result"
        return _file(self._transport.send("GET", path, params={"format": file_format, **query}))

    def cancel(self, job_id: str) -> replies.Job:
        return cast(replies.Job, self._json("POST", f"{_path('jobs', job_id)}/cancel"))

    def delete_job(self, job_id: str) -> None:
        self._transport.send("DELETE", _path("jobs", job_id))

    def submit(self, route: str, **given: Any) -> replies.Submission:
        """Queue any kind of job, as in `submit("searches", alignment=...)`."""
        # The key leads a request that is sent again to the job that the first one made.
        headers = {"Idempotency-Key": uuid.uuid4().hex}
        return cast(replies.Submission, self._transport.post(route, given, headers=headers).json())

    def run(self, route: str, **given: Any) -> replies.Submission:
        job = self.submit(route, **given)
        self.wait(job["id"])
        return job

    def _answer(self, route: str, given: Mapping[str, object]) -> object:
        return drawable(self._transport.post(route, given).json())

    def _json(self, method: str, path: str, **query: object) -> Any:
        return self._transport.send(method, path, params=query).json()


def _file(reply: httpx.Response) -> tuple[bytes, list[str]]:
    return reply.content, json.loads(reply.headers.get("Fewsteps-Warnings", "[]"))


def _path(collection: str, name: str) -> str:
    return f"/v1/{collection}/{quote(name, safe='').replace('.', '%2E') or '-'}"
