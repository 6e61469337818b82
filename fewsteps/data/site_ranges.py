r"""Lists of sites in the manner of NEXUS: "1-300\3", "5 7 9-.", "1,4-6", "all"."""

import re

import numpy as np
from numpy.typing import NDArray

from fewsteps.errors import InputError

_MOST_RUNS_SHOWN = 30
_RANGE = re.compile(r"([0-9]{1,18}|\.)(?:-([0-9]{1,18}|\.)(?:[\\/]([0-9]{1,18}))?)?")


def parse_sites(text: str, site_count: int, *, field: str) -> NDArray[np.intp]:
    """The sites that `text` lists, counted from 0, sorted and without repeats."""
    items = re.sub(r" ?([-\\/]) ?", r"\1", " ".join(text.split())).replace(",", " ").split()
    if not items:
        raise InputError("the list of sites is empty", field=field)
    chosen = np.zeros(site_count, dtype=bool)
    for item in items:
        found = _RANGE.fullmatch("1-." if item.lower() == "all" else item)
        if found is None:
            cause = f"{item[:40]!r} is not a site or a range such as 1-300 or 3-.\\3"
            raise InputError(cause, field=field)
        ends = (found[1], found[2] or found[1])
        first, last = (site_count if end == "." else int(end) for end in ends)
        stride = int(found[3] or 1)
        for site in (first, last):
            if not 1 <= site <= site_count:
                cause = f"there is no site {site}; the sites are 1 to {site_count}"
                raise InputError(cause, field=field)
        if first > last or stride == 0:
            raise InputError(f"the range {item} holds no sites", field=field)
        chosen[first - 1 : last : stride] = True
    return np.flatnonzero(chosen)


def describe_sites(sites: NDArray[np.intp]) -> str:
    """Sorted sites, counted from 0, as people write them: "3, 7 and 12-15"."""
    runs = np.split(sites + 1, np.flatnonzero(np.diff(sites) > 1)[:_MOST_RUNS_SHOWN] + 1)
    parts = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    if len(runs) > _MOST_RUNS_SHOWN:
        parts[-1] = f"{len(runs[-1])} more"
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
