"""Reads an HTTP request, sent as JSON or as a form, into an operation's request."""

import re
from collections.abc import Iterator
from typing import TypeVar
from urllib.parse import parse_qsl

import orjson
from flask import request
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, UnsupportedMediaType
from werkzeug.http import parse_options_header

from fewsteps.data.files import NamedBytes
from fewsteps.errors import InputError, limits
from fewsteps.formats.containers import unpack
from fewsteps.operations.fields.loading import request_from_form, request_from_json
from fewsteps.operations.fields.request import Request
from service.context import context

R = TypeVar("R", bound=Request)

JSON = "application/json"
MULTIPART = "multipart/form-data"
URL_ENCODED = "application/x-www-form-urlencoded"

_WORK_PER_REQUEST = 1_000_000
_DISPOSITION = re.compile(r"\r\nContent-Disposition:([^\r]*)", re.IGNORECASE)


def read_request(request_type: type[R]) -> R:
    query = _url_encoded_parts(request.query_string)
    if request.method != "POST":
        return request_from_json(request_type, {}, query)
    body = _whole_body()
    if request.is_json:
        return request_from_json(request_type, _json_fields(body), query)
    if request.mimetype == MULTIPART:
        return request_from_form(request_type, _multipart_parts(body), query)
    if request.mimetype == URL_ENCODED and not body.lstrip().startswith(b"{"):
        return request_from_form(request_type, _url_encoded_parts(body), query)
    raise UnsupportedMediaType(
        f"Send JSON with 'Content-Type: {JSON}', or a form as {MULTIPART}; "
        f"this body came as {request.mimetype or 'no type'}."
    )


def _whole_body() -> bytes:
    limit = context().settings.max_body_bytes
    if (request.content_length or 0) <= limit:
        # A chunked body states no length and is cut at the maximum, so one more byte reveals it.
        request.max_content_length = limit + 1
        # The body, its parts and their text are all in memory for a while.
        size = limit // 16 if request.content_length is None else request.content_length
        limits.spend(_WORK_PER_REQUEST + 2 * size, 3 * size, "send less")
        if len(body := request.get_data(cache=False)) <= limit:
            coding = (request.content_encoding or "identity").lower()
            if coding not in ("identity", "gzip", "x-gzip"):
                raise UnsupportedMediaType("The only Content-Encoding that is taken is gzip.")
            return body if coding == "identity" else unpack(body)
    raise RequestEntityTooLarge(f"The body is over {limit} bytes (FEWSTEPS_MAX_BODY_BYTES).")


def _json_fields(body: bytes) -> dict[str, object]:
    try:
        given = orjson.loads(body.removeprefix(b"\xef\xbb\xbf"))
    except orjson.JSONDecodeError as error:
        raise BadRequest(f"The body is not valid JSON: {error}.") from error
    if not isinstance(given, dict):
        raise InputError("the body must be a JSON object")
    return given


def _multipart_parts(body: bytes) -> Iterator[tuple[str, bytes]]:
    """Each part's name and bytes (RFC 7578).

    Flask's form parser replaces the bytes of a text part that are not UTF-8, and takes a truncated
    body for an empty one. Its decoder adds a byte to the last part if a block ends in the closing
    boundary, and is slow when given the body whole.
    """
    boundary = request.mimetype_params.get("boundary", "").encode()
    _, *parts = (b"\r\n" + body).split(b"\r\n--" + boundary)
    if not (boundary and parts and parts.pop().startswith(b"--")):
        raise BadRequest("The multipart body is cut short or lacks its boundary.")
    for part in parts:
        headers, _, content = part.partition(b"\r\n\r\n")
        disposition = _DISPOSITION.search(headers.decode(errors="replace"))
        options = parse_options_header(disposition[1])[1] if disposition else {}
        if "name" not in options:
            raise BadRequest("A part of the multipart body has no name.")
        if b"\r\ncontent-type: multipart/" in headers.lower():
            raise InputError(
                "is a nested multipart body, which curl's -F makes of a value that starts with "
                "'('; use --form-string or a file",
                field=options["name"],
            )
        # A browser sends an empty, nameless file for an input that was left blank.
        if content or options.get("filename") != "":
            filename = options.get("filename")
            yield options["name"], NamedBytes(content, filename) if filename else content


def _url_encoded_parts(body: bytes) -> Iterator[tuple[str, bytes]]:
    # Latin-1 maps bytes to characters one to one, so the values come out as they were sent.
    for name, value in parse_qsl(body.decode("latin-1"), True, encoding="latin-1"):
        yield name, value.encode("latin-1")
