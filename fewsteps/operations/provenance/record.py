"""What a result records of its request, so that it can be repeated and written up."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import orjson

from fewsteps import __version__
from fewsteps.data.choices import EngineName
from fewsteps.formats.options import MIN_DEPTH, MIN_FREQUENCY
from fewsteps.operations import replies
from fewsteps.operations.fields.request import Request, declarations
from fewsteps.operations.fields.trees import RootingFields
from fewsteps.operations.provenance import methods
from fewsteps.scoring.prepare import Prepared
from fewsteps.scoring.problem import Problem

_NOT_SETTINGS = ("alignment", "alignment_id", "callback_url", "name")
_LONGEST_SETTING = 20_000


@dataclass(frozen=True)
class Record:
    """`data` is the sentences about the matrix and its costs. A job stores this as JSON."""

    version: str
    input_hash: str
    settings: dict[str, Any]
    data: str = ""
    hints: Sequence[str] = ()
    engine: EngineName | None = None

    def to_json(self) -> str:
        return orjson.dumps(self).decode()

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(**orjson.loads(text))

    def saying(self, sentence: str) -> Self:
        return replace(self, data=f"{self.data} {sentence}".strip())

    def describe(self, *sentences: str) -> replies.Provenance:
        text, references = methods.paragraph(self.version, *filter(None, (self.data, *sentences)))
        return {
            "version": self.version,
            "input_hash": self.input_hash,
            "seed": self.settings.get("seed"),
            "settings": self.settings,
            "engine": self.engine,
            "methods": text,
            "references": references,
        }


def of_matrix(
    request: Request,
    input_hash: str,
    about_data: str,
    prepared: Prepared[Problem],
    warnings: Sequence[str],
) -> Record:
    """A default threshold is stated if the `warnings` of a sent file say that it changed calls."""
    settings = _settings(request)
    told = " ".join(warnings) if "alignment" in request.given else ""
    depth = settings.get("min_depth", MIN_DEPTH if "than min_depth" in told else None)
    share = settings.get("min_frequency", MIN_FREQUENCY if "than min_frequency" in told else None)
    found = Record(
        __version__, input_hash, settings, about_data, prepared.hints, prepared.problem.engine
    )
    return found.saying(methods.of_calls(depth, share))


def of_trees(request: RootingFields) -> Record:
    """For a request without an alignment, whose input is its trees."""
    settings = _settings(request)
    return Record(__version__, settings["tree"]["sha256"], settings)


def _settings(request: Request) -> dict[str, Any]:
    declared = declarations(type(request)).items()
    values = {name: getattr(request, name) for name, item in declared if item.always_recorded}
    values |= request.given
    names = sorted(values.keys() - _NOT_SETTINGS)
    return {name: _recorded_value(name, values[name]) for name in names}


def _recorded_value(name: str, value: object) -> object:
    """The value as a request would give it, or the digest of a tree file or of what is too long."""
    if isinstance(value, int):
        return value
    if name == "samples":
        files: list[Any] = value if isinstance(value, list) else [value]
        texts = (file["text"] if isinstance(file, dict) else file for file in files)
        parts = (
            text if isinstance(text, bytes) else text.encode(errors="replace") for text in texts
        )
        return {"sha256": hashlib.sha256(b"".join(parts)).hexdigest()}
    data = value.encode(errors="replace") if isinstance(value, str) else value
    data = data if isinstance(data, bytes) else orjson.dumps(value)
    if name == "tree" or len(data) > _LONGEST_SETTING:
        return {"sha256": hashlib.sha256(data).hexdigest()}
    try:
        return data.decode() if isinstance(value, bytes) else value
    except UnicodeDecodeError:
        return {"sha256": hashlib.sha256(data).hexdigest()}
