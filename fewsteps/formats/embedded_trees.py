"""Trees inside NEXUS and TNT files, whose tips may stand for taxa by a key or a number."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fewsteps.data.alignment import Alignment
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError, TooLargeError
from fewsteps.formats import newick


def read_newick_at(
    pieces: Sequence[tuple[int, str]], file_format: str, taxon_of: Callable[[str], str]
) -> list[Tree]:
    """The trees in texts that start on the given lines, with each tip named by `taxon_of`."""
    if not pieces:
        return []
    first = line = pieces[0][0]
    texts: list[str] = []
    for start, text in pieces:
        texts += "\n" * (start - line), text, ";"
        line = start + text.count("\n")
    try:
        trees = newick.read_trees("".join(texts))
    except TooLargeError:
        raise
    except InputError as error:
        line = first + (error.line or 1) - 1
        raise InputError(error.cause, file_format=file_format, line=line) from None
    # Tips get separate entries in `names`, since an inner node's support of 100 is not taxon 100.
    written = trees[0].names
    names = (*written, *map(taxon_of, written))
    for tree in trees:
        tree.labels[tree.tips] += len(written)
    return [replace(tree, names=names) for tree in trees]


def with_trees(alignment: Alignment, read: Callable[[], Sequence[Tree]]) -> Alignment:
    """A fault in a file's trees doesn't keep its matrix from being used."""
    try:
        trees = tuple(replace(tree, weight=None, is_marked_rooted=None) for tree in read())
        return replace(alignment, trees=trees)
    except InputError as error:
        return alignment.warning(f"The file's trees were not read: {error}.")
