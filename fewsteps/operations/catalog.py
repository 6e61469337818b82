"""Finds the `OPERATION` that each module of this folder declares."""

import pkgutil
from functools import cache
from importlib import import_module

from fewsteps import operations
from fewsteps.operations.jobs import JobKind
from fewsteps.operations.operation import Operation

_MODULES = pkgutil.iter_modules(operations.__path__, "fewsteps.operations.")

OPERATIONS: dict[str, Operation] = {
    operation.route: operation
    for module in _MODULES
    if not module.ispkg and (operation := getattr(import_module(module.name), "OPERATION", None))
}


@cache
def job_kinds() -> dict[str, JobKind]:
    """By name. This loads the science."""
    kinds = (operation.job_kind() for operation in OPERATIONS.values() if operation.job_kind)
    return {kind.name: kind for kind in kinds}


def kind_of(settings: object) -> JobKind:
    kinds = {way.settings_type: kind for kind in job_kinds().values() for way in kind.strategies}
    return kinds[type(settings)]
