"""Turns the values of JSON, or the parts of a form, into a checked request."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, TypeVar

import orjson
from marshmallow import Schema, ValidationError, fields

from fewsteps.data.files import is_index, name_of
from fewsteps.errors import InputError, errors_in_field
from fewsteps.formats import decode, xlsx
from fewsteps.formats.containers import unpack, unpack_all
from fewsteps.formats.genomes import may_be_genomes
from fewsteps.operations.fields.costs import StepMatrixField
from fewsteps.operations.fields.request import Request, schema_of
from fewsteps.operations.fields.types import Files, FileText, Names, Several, Weights

R = TypeVar("R", bound=Request)

Parts = Iterable[tuple[str, bytes]]
"""A form, as each part's name and bytes. A name may come more than once."""


def request_from_json(request_type: type[R], body: Mapping[str, object], query: Parts = ()) -> R:
    """A field that is null counts as not given."""
    query_schema = schema_of(request_type, in_query=True)
    # An operation that declares no fields for the query string ignores it.
    in_query = _form_fields(query if query_schema.fields else (), query_schema)
    from_query = _load(query_schema, in_query) if in_query else {}
    loaded = _load(schema_of(request_type, in_query=False), body)
    given = {
        name: value if isinstance(value, str | int | float) else body[name]
        for name, value in loaded.items()
    }
    return request_type(given=given, **loaded, **from_query).checked()


def request_from_form(request_type: type[R], body: Parts, query: Parts = ()) -> R:
    values = _form_fields(body, schema_of(request_type, in_query=False))
    return request_from_json(request_type, values, query)


def _form_fields(parts: Parts, schema: Schema) -> dict[str, object]:
    """What the same request would hold as JSON, except that files stay bytes."""
    grouped: dict[str, list[bytes]] = defaultdict(list)
    for name, content in parts:
        grouped[name].append(content)
    _refuse_unknown(grouped, schema)
    given, used = {}, 0
    for name, contents in grouped.items():
        with errors_in_field(name):
            field, files = schema.fields[name], list[bytes]()
            without_indexes = [content for content in contents if not is_index(name_of(content))]
            for content in without_indexes or contents:
                if not isinstance(field, Files):
                    unpacked = [unpack(content, used)]
                else:  # Genomes are read a part at a time.
                    unpacked = [content] if may_be_genomes(content) else unpack_all(content, used)
                files += unpacked
                used += sum(map(len, unpacked))
            given[name] = _form_value(field, files)
    return given


def _form_value(field: fields.Field[Any], contents: list[bytes]) -> object:
    if isinstance(field, Files):
        return contents[0] if len(contents) == 1 else contents
    if isinstance(field, fields.List | Names | Several | Weights):
        items = [_json_or_text(content) for content in contents]
        return items[0] if len(items) == 1 and isinstance(items[0], list | str) else items
    if len(contents) > 1:
        raise InputError(f"is given {len(contents)} times, but takes one value")
    if isinstance(field, FileText) or (
        isinstance(field, StepMatrixField) and xlsx.detect(contents[0])
    ):
        return contents[0]
    if isinstance(field, fields.String):
        return decode(contents[0]).strip()
    return _json_or_text(contents[0])


def _json_or_text(content: bytes) -> object:
    text = decode(content)
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError as error:
        if text.lstrip().startswith(("{", "[")):
            raise InputError(f"is not valid JSON: {error}") from error
        return text


def _refuse_unknown(given: Mapping[str, object], schema: Schema) -> None:
    for name in given:
        if name not in schema.fields:
            near = get_close_matches(name[:100], schema.fields, n=1)
            hint = f"did you mean {near[0]}?" if near else f"use {', '.join(schema.fields)}"
            raise InputError(f"is not a field of this request; {hint}", field=name[:100])


def _load(schema: Schema, given: Mapping[str, object]) -> dict[str, Any]:
    _refuse_unknown(given, schema)
    try:
        present = {name: value for name, value in given.items() if value is not None}
        loaded: dict[str, Any] = _narrowed(schema, frozenset(present)).load(present)
    except ValidationError as error:
        raise _first_fault(error.messages) from error
    return loaded


@lru_cache(maxsize=256)
def _narrowed(schema: Schema, names: frozenset[str]) -> Schema:
    """The schema with only these fields, since marshmallow spends time on absent ones too."""
    return type(schema)(
        only=[name for name, field in schema.fields.items() if name in names or field.required]
    )


def _first_fault(messages: Any) -> InputError:
    path = []
    while isinstance(messages, dict):
        key, messages = next(iter(messages.items()))
        if key != "_schema":
            path.append(f"item {key + 1}" if isinstance(key, int) else key)
    cause = messages[0][0].lower() + messages[0][1:].removesuffix(".")
    return InputError(": ".join([*path[1:], cause]), field=path[0] if path else None)
