"""Turns Python arguments into the parts of a form, in which files stay bytes.

`Client` sends the form and `Local` reads it at once, so both take exactly the same arguments.
"""

import io
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Number
from typing import Any

from fewsteps.client.errors import MissingFileError, UnreadableFileError, WrongTypeError
from fewsteps.client.sources import content_of, files_of
from fewsteps.errors import InputError, errors_in_field
from fewsteps.operations.catalog import OPERATIONS
from fewsteps.operations.fields.costs import TRANSITION_TRANSVERSION, Partitions, StepMatrixField
from fewsteps.operations.fields.request import declarations
from fewsteps.operations.fields.types import Files, FileText, Names, Sites

_LISTED_SITES = re.compile(r"(?:[\s0-9.,/\\-]|all|uninformative)*+", re.IGNORECASE)
_FILE_OF_SITES = re.compile(r".*\.(?:bed|vcf|txt|tsv|gz)", re.IGNORECASE)


def form_of(route: str, given: Mapping[str, object]) -> list[tuple[str, bytes]]:
    """An argument that is None is left out. One that is unknown goes too, to be refused by name."""
    if isinstance(stored := given.get("alignment"), Mapping) and "alignment_id" in stored:
        given = {**given, "alignment": None, "alignment_id": stored["alignment_id"]}
    declared = declarations(OPERATIONS[route].request_type) if route in OPERATIONS else {}
    parts = []
    for name, value in given.items():
        if value is not None:
            with errors_in_field(name), _as_input_errors():
                field = declared[name].field if name in declared else None
                items = files_of(value) if isinstance(field, Files) else [value]
                parts += [(name, _part(field, item)) for item in items]
    return parts


@contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        kind = MissingFileError if isinstance(error, FileNotFoundError) else UnreadableFileError
        name = f" {error.filename!r:.200}" if error.filename is not None else " the file"
        fault = kind(f"cannot read{name}: {error.strerror or error}")
        fault.errno, fault.strerror, fault.filename = error.errno, error.strerror, error.filename
        raise fault from None
    except TypeError as error:
        raise WrongTypeError(str(error)) from None
    except UnicodeError:
        raise InputError("is not valid text") from None
    except (ValueError, RecursionError) as error:
        raise InputError(str(error)) from None


def _part(field: object, value: object) -> bytes:
    if isinstance(field, FileText | Files) or isinstance(value, bytes | os.PathLike):
        return content_of(value)
    if isinstance(field, StepMatrixField) and not isinstance(value, Mapping):
        return _step_matrix_file(value)
    if isinstance(field, Partitions) and isinstance(value, list | tuple):
        return _as_json([_partition(item) if isinstance(item, Mapping) else item for item in value])
    if isinstance(field, Partitions) and isinstance(value, str) and os.path.isfile(value):  # noqa: PTH113
        return content_of(value)
    if isinstance(field, Sites) and _is_file_of_sites(value):
        return content_of(value)
    if isinstance(value, str) and not isinstance(field, Names):
        return value.encode()
    return _as_json(value)


def _is_file_of_sites(value: object) -> bool:
    """A list is a list even if a file has that name, and `mask.bed` a file even if none has."""
    if not isinstance(value, str) or _LISTED_SITES.fullmatch(value):
        return isinstance(value, io.IOBase)
    is_there = os.path.exists(value) and not os.path.isdir(value)  # noqa: PTH110, PTH112
    return is_there or _FILE_OF_SITES.fullmatch(value) is not None


def _step_matrix_file(costs: Any) -> bytes:
    if isinstance(costs, str) and costs == TRANSITION_TRANSVERSION:
        return costs.encode()
    is_listed = isinstance(costs, list | tuple) or hasattr(costs, "tolist")
    if is_listed and not all(isinstance(line, str) for line in costs):
        raise TypeError('rows of costs need their states: give {"states": [...], "costs": rows}')
    return content_of(costs)


def _partition(given: Mapping[str, Any]) -> dict[str, object]:
    """JSON has no place for a file, so a step matrix's goes as its text."""
    partition = {name: value for name, value in given.items() if value is not None}
    if not isinstance(sites := partition.get("sites", ""), str):
        partition["sites"] = str(sites) if isinstance(sites, Number) else " ".join(map(str, sites))
    if not isinstance(costs := partition.get("step_matrix", {}), Mapping):
        from fewsteps.formats import decode  # It brings NumPy, which most calls don't need.

        is_path = isinstance(costs, str) and os.path.isfile(costs)  # noqa: PTH113
        if is_path or not isinstance(costs, str):
            partition["step_matrix"] = decode(_step_matrix_file(costs))
    return partition


def _as_json(value: object) -> bytes:
    text = json.dumps(value, default=_plain)
    if "Infinity" in text or "NaN" in text:  # JSON has neither, so they go as words.
        text = json.dumps(json.loads(text, parse_constant=str))
    return text.encode()


def _plain(item: Any) -> object:
    if hasattr(item, "tolist"):  # NumPy's arrays and numbers
        return item.tolist()
    if isinstance(item, Mapping):
        return dict(item)
    if hasattr(item, "__iter__"):
        return list(item)
    if isinstance(item, Number):
        return float(item)  # type: ignore[arg-type]
    raise TypeError(f"cannot be of the type {type(item).__name__}")
