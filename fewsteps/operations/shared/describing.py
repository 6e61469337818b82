"""The parts that several replies have."""

from collections.abc import Mapping, Sequence

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import TableFormat
from fewsteps.data.tree import Tree
from fewsteps.errors.limits import check_reply
from fewsteps.formats import write_table
from fewsteps.operations import replies
from fewsteps.operations.document import TABLE_TYPES, Document


def as_table(
    columns: Mapping[str, Sequence[object]], table_format: TableFormat, warnings: tuple[str, ...]
) -> Document:
    return Document(write_table(columns, table_format), TABLE_TYPES[table_format], warnings)


def describe_labels(alignment: Alignment, sites: Sequence[int] | None = None) -> replies.Labelled:
    sites = range(alignment.site_count) if sites is None else sites
    names, states = alignment.character_labels, alignment.state_labels
    return {
        "character_labels": [names[site] or None for site in sites] if names else None,
        "state_labels": [dict(states[site]) for site in sites] if states else None,
    }


def clade_names(tree: Tree, nodes: list[int]) -> list[list[str]]:
    """The sorted taxa below each node, of a tree whose first names are its sorted taxa."""
    ends = np.cumulative_sum([len(name) + 3 for name in tree.taxa], include_initial=True)
    firsts, lasts = tree.tips.searchsorted(np.array([nodes, tree.ends[nodes]]))
    check_reply(int((ends[lasts] - ends[firsts]).sum()), "the Newick text has them all")
    names = np.array(tree.names, dtype=object)
    return [names[np.sort(tree.clade(node))].tolist() for node in nodes]
