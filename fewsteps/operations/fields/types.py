"""The types of request fields that marshmallow lacks."""

import re
from typing import Any, ClassVar, cast, get_args

from marshmallow import ValidationError, fields, validate

from fewsteps.data.files import NamedBytes

File = str | bytes


def about(description: str, example: object = None, **keywords: object) -> dict[str, Any]:
    """A field's documentation, with any further JSON Schema keywords."""
    examples = {} if example is None else {"examples": [example]}
    return {"description": description, **examples, **keywords}


def one_of(*choices: str) -> validate.OneOf:
    return validate.OneOf(choices, error="must be one of {choices}, not {input!r:.60}")


def choice(literal: object, **options: Any) -> fields.Field[Any]:
    """One of the words of a `Literal` type."""
    return fields.String(validate=one_of(*get_args(literal)), **options)


class FileText(fields.Field[str | bytes]):
    """A file's content: text from JSON, or an upload's bytes, which its reader decodes."""

    def _deserialize(self, value: object, *args: Any, **kwargs: Any) -> str | bytes:
        if not isinstance(value, str | bytes):
            raise ValidationError("must be a file's text")
        return value


class Files(fields.Field["File | list[File]"]):
    """One file, or several. In JSON, each of several may be an object with `name` and `text`."""

    def __init__(self) -> None:
        text = {"type": "string"}
        named = {
            "type": "object",
            "properties": {"name": text, "text": text},
            "required": ["name", "text"],
        }
        several = {"type": "array", "items": {"oneOf": [text, named]}, "minItems": 1}
        super().__init__(metadata={"oneOf": [text, several]})

    def _deserialize(self, value: object, *args: Any, **kwargs: Any) -> "File | list[File]":
        if isinstance(value, str | bytes):
            return value
        if not isinstance(value, list) or not value:
            raise ValidationError("must be a file's text, or a list of them")
        return list(map(_file, value))


def _file(item: object) -> File:
    match item:
        case str() | bytes():
            return item
        case {"name": str(name), "text": str(text), **rest} if not rest:
            return NamedBytes(text.encode(errors="surrogatepass"), name)
    raise ValidationError("must list files, each as its text or as an object with name and text")


class Symbol(fields.String):
    """A state's symbol. People write the state "0" as the number 0, too."""

    def _deserialize(self, value: object, *args: Any, **kwargs: Any) -> str:
        return super()._deserialize(str(value) if type(value) is int else value, *args, **kwargs)


class Names(fields.Field[list[str]]):
    """A list of taxa. Text is taken as one name here, since a name may hold commas and spaces."""

    _items = fields.List(Symbol())

    def __init__(self) -> None:
        super().__init__(metadata={"type": "array", "items": {"type": "string"}})

    def _deserialize(self, value: object, *args: Any, **kwargs: Any) -> list[str]:
        names = [value.strip()] if isinstance(value, str) else value
        return cast(list[str], self._items.deserialize(names))


class Several(fields.Field[tuple[Any, ...]]):
    """One value, or a list of distinct ones, which may be comma-separated text."""

    def __init__(self, inner: fields.Field[Any], schema: dict[str, object], most: int) -> None:
        """`schema` describes one value."""
        several = {"type": "array", "items": schema, "maxItems": most}
        super().__init__(metadata={"oneOf": [schema, several]})
        self.inner, self._most = inner, most

    def _deserialize(self, value: object, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        items: list[object] = []
        for item in value if isinstance(value, list) else [value]:
            items += item.replace(",", " ").split() if isinstance(item, str) else [item]
        if len(items) > self._most:
            raise ValidationError(f"has more than {self._most} values")
        return tuple(dict.fromkeys(map(self.inner.deserialize, items)))


class WholeNumber(fields.Integer):
    """An integer that is never got by rounding."""

    default_error_messages: ClassVar = {"invalid": "must be a whole number"}  # type: ignore[misc]

    def __init__(self, least: int, most: int | None = None) -> None:
        super().__init__(validate=validate.Range(least, most))

    def _validated(self, value: Any) -> int:
        if isinstance(value, float) and not value.is_integer():
            raise self.make_error("invalid")
        return super()._validated(value)


class Sites(fields.Field[str]):
    """A list of sites as `parse_sites` takes it, which may also come as numbers."""

    def __init__(self) -> None:
        number = {"type": "integer", "minimum": 1}
        forms = [{"type": "string", "examples": ["1-10 15"]}, {"type": "array", "items": number}]
        super().__init__(metadata={"oneOf": [*forms, number]})

    def _deserialize(self, value: object, *args: Any, **kwargs: Any) -> str:
        items = value if isinstance(value, list) else [value]
        if not set(map(type, items)) <= {int, str} or not (text := " ".join(map(str, items))):
            raise ValidationError('must be sites and ranges, such as "1-10 15", or a list of sites')
        return text


class Weights(fields.Field[tuple[float, ...]]):
    """A list of numbers, or the text of one. There may be a million, too many for a field each."""

    def __init__(self) -> None:
        super().__init__(metadata={"type": "array", "items": {"type": "number", "minimum": 0}})

    def _deserialize(self, value: object, *args: Any, **kwargs: Any) -> tuple[float, ...]:
        if isinstance(value, str):
            value = [_number_or_text(word) for word in _words(value)]
        if not isinstance(value, list):
            raise ValidationError("must be a list with one number a site")
        if not set(map(type, value)) <= {int, float}:
            site = next(i for i, weight in enumerate(value) if type(weight) not in (int, float))
            raise ValidationError(f"site {site + 1} has {value[site]!r:.60}, not a number")
        return tuple(value)


def _words(text: str) -> list[str]:
    # Commas separate the numbers only if all do, so that a decimal comma is refused, not split.
    by_commas = [word.strip() for word in text.split(",")]
    return text.split() if any(re.search(r"\s", word) for word in by_commas) else by_commas


def _number_or_text(word: str) -> float | str:
    try:
        return float(word)
    except ValueError:
        return word
