"""Newick: nested parentheses, as in `((a:0.1,b:0.2)95:0.3,'c d');`, with any number of trees.

Names are kept as written, underscores included. A name in single or double quotes may hold
anything, with its quote doubled. Comments in square brackets nest. One that holds an inner node's
name or support becomes its label, and a tree's weight and `[&R]` are kept. A line break
inside an unquoted name or a number is dropped, since some programs wrap at a fixed width. Labels of
inner nodes are kept, but are not taxa. The last tree needs no semicolon. `tagged_trees` rewrites
the trees that have TNT's tags.
"""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from fewsteps import _kernels
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError, limits
from fewsteps.formats import tagged_trees

_START = re.compile(r"\s*+([0-9]++(?:[ \t]++[0-9]++)?[ \t]*+(?=\n))?\s*+[(\[]")
"""PAML's and PHYLIP's tree files may start with a line of counts."""

_TREE = re.compile(
    r"""(?>[^;'"\[]++|(?<=\w)['"]|'[^']*+(?:'|\Z)|"[^"]*+(?:"|\Z)|\[[^\]]*+(?:\]|\Z))++"""
)
_PLAIN = re.compile(r"""[^\s()\[\]{}'":;,=\\]+""")


def detect(text: str) -> bool:
    return _START.match(text) is not None


def read_trees(text: str) -> tuple[Tree, ...]:
    if (start := _START.match(text)) and start[1]:
        text = text[: start.start(1)] + text[start.end(1) :]
    if not limits.is_within("max_tree_nodes", len(text) + 1):
        nodes = text.count("(") + text.count(",") + max(text.count(";"), 1)
        limits.check("max_tree_nodes", nodes, "the trees have up to {} nodes")
    limits.spend(20 * len(text), 8 * len(text), "send fewer trees")
    if tagged_trees.has_tags(text):
        text = _TREE.sub(lambda tree: tagged_trees.as_newick(tree[0], is_from_tnt=False), text)
    try:
        parents, labels, lengths, starts, measured, weights, rooted, found = (
            _kernels.portable.read_newick(text)
        )
    except _kernels.portable.NewickError as error:
        cause, line = error.args
        raise InputError(cause, file_format="Newick", line=line) from None
    limits.check("max_trees", len(measured), "there are {} trees")
    limits.spend(8000 * len(measured), 1000 * len(measured), "send fewer trees")
    names = tuple(found)
    return tuple(
        Tree(
            parents[start:end],
            labels[start:end],
            names,
            lengths[start:end] if has_lengths else None,
            None if math.isnan(weight) else weight,
            is_rooted or None,
        )
        for (start, end), has_lengths, weight, is_rooted in zip(
            pairwise(starts), measured, weights, rooted, strict=True
        )
    )


def write_newick(tree: Tree) -> str:
    """The tree on one line, with its branch lengths, its inner labels and a semicolon."""
    return write_with_labels(tree, _spellings(tree.names))


def write_with_labels(tree: Tree, spellings: Sequence[str]) -> str:
    """The tree with `spellings[label]` written for each label, as it is."""
    return _kernels.portable.write_newick(tree.parents, tree.labels, tree.lengths, spellings)


def quoted(name: str) -> str:
    return "'" + name.replace("'", "''") + "'"


@lru_cache(maxsize=1)  # The trees of a file or a search share their names.
def _spellings(names: tuple[str, ...]) -> list[str]:
    if all(names) and _PLAIN.fullmatch("".join(names)):
        return list(names)
    # Some programs read an underscore outside quotes as a blank, which must not merge two names.
    spaced = {name.replace(" ", "_") for name in names if " " in name}
    plain = (_PLAIN.fullmatch(name) and name not in spaced for name in names)
    return [name if is_plain else quoted(name) for name, is_plain in zip(names, plain, strict=True)]
