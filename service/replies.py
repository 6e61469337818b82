"""JSON replies, and errors as RFC 9457 problem documents."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus

from flask import Flask, Response
from werkzeug.exceptions import HTTPException

from fewsteps.errors import InputError, TooLargeError
from fewsteps.operations.document import FIGURE_TYPES, HTML, Document, as_json
from fewsteps.server.store import (
    StoreFullError,
    StoreTooNewError,
    StoreUnavailableError,
    TooManyJobsError,
)

log = logging.getLogger("fewsteps.api")

PROBLEM_JSON = "application/problem+json"
RETRY_SECONDS = 2
_LONGEST_HEADER = 3000


def json_reply(
    body: Mapping[str, object], status: int = 200, mimetype: str = "application/json"
) -> Response:
    return Response(as_json(body), status, mimetype=mimetype)


def reply_with(answer: Mapping[str, object] | Document) -> Response:
    """An operation's answer. A file has no place for warnings, so they go in a header, as JSON."""
    if not isinstance(answer, Document):
        return json_reply(answer)
    reply = Response(answer.content, mimetype=answer.media_type)
    kept = list(answer.warnings)
    while len(header := json.dumps(kept)) > _LONGEST_HEADER:
        kept[-2:] = ["There are more warnings; the reply as JSON has them all."]
    reply.headers["Fewsteps-Warnings"] = header.replace("\x7f", "\\u007f")
    if answer.media_type == FIGURE_TYPES["svg"]:
        reply.headers["Content-Security-Policy"] = "default-src 'none'"
    elif answer.media_type == HTML:
        reply.headers["Content-Security-Policy"] = "default-src 'none'; style-src 'unsafe-inline'"
    return reply


def empty_reply() -> Response:
    reply = Response(status=204)
    del reply.headers["Content-Type"]
    return reply


def ask_to_retry(reply: Response) -> Response:
    reply.headers["Retry-After"] = str(RETRY_SECONDS)
    return reply


def answer_errors_as_problems(app: Flask) -> None:
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(InputError, _input_error)
    app.register_error_handler(TooManyJobsError, _too_many_jobs)
    app.register_error_handler(MemoryError, _out_of_memory)
    app.register_error_handler(StoreUnavailableError, _store_error)


def problem(status: int, detail: str, **extensions: object) -> Response:
    # Python 3.13 renamed these two, and a title should not depend on the interpreter.
    titles = {413: "Content Too Large", 422: "Unprocessable Content"}
    body = {
        "type": "about:blank",
        "title": titles.get(status, HTTPStatus(status).phrase),
        "status": status,
        "detail": detail,
    }
    known = {name: value for name, value in extensions.items() if value is not None}
    return json_reply(body | known, status, PROBLEM_JSON)


def _http_error(error: HTTPException) -> Response:
    reply = problem(error.code or 500, error.description or error.name)
    reply.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return reply


def _input_error(error: InputError) -> Response:
    status = 413 if isinstance(error, TooLargeError) else 422
    return problem(status, str(error), field=error.field, format=error.file_format, line=error.line)


def _store_error(error: StoreUnavailableError) -> Response:
    log.warning("%s", error)
    if isinstance(error, StoreTooNewError):
        return ask_to_retry(problem(503, "The store holds a later release's data."))
    if isinstance(error, StoreFullError):
        return ask_to_retry(problem(503, f"{str(error).capitalize()}."))
    return ask_to_retry(problem(503, "The store is down. Try again shortly."))


def _too_many_jobs(error: TooManyJobsError) -> Response:
    return ask_to_retry(problem(429, str(error)))


def _out_of_memory(error: MemoryError) -> Response:
    log.warning("a request ran out of memory")
    return ask_to_retry(problem(503, "The server has too little memory for this request now."))
