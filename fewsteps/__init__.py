"""Maximum-parsimony phylogenetics. The names here are the public ones; docs/python.md has more."""

from importlib import import_module
from typing import TYPE_CHECKING

from fewsteps.errors import FewstepsError, InputError
from fewsteps.versions import VERSION

if TYPE_CHECKING:
    from fewsteps.client import Client, JobError, Local, RequestError, UnavailableError
    from fewsteps.client.functions import reconstruct_states, score_trees, search_trees

__version__ = VERSION
__all__ = [
    "Client",
    "FewstepsError",
    "InputError",
    "JobError",
    "Local",
    "RequestError",
    "UnavailableError",
    "reconstruct_states",
    "score_trees",
    "search_trees",
]


def __getattr__(name: str) -> object:
    """Import on first use, so that the commands start at once."""
    if name not in __all__:
        raise AttributeError(f"module 'fewsteps' has no attribute {name!r}")
    module = ".client" if name[0].isupper() else ".client.functions"
    return getattr(import_module(module, __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
