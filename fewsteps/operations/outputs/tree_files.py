"""Trees as files for other programs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.matching import with_labels
from fewsteps.data.tree import Tree
from fewsteps.errors import limits
from fewsteps.formats import write_newick, write_nexus_trees
from fewsteps.formats.auspice import write_auspice
from fewsteps.operations.document import JSON, TEXT, Document
from fewsteps.operations.outputs.mutations import mutations_along
from fewsteps.scoring.ancestors import Ancestors
from fewsteps.trees.neighbourhood import Excerpt


def tree_file(trees: Sequence[Tree], tree_format: str, *, rooted: bool) -> Document:
    """As `newick` or `nexus`."""
    if tree_format == "newick":
        return Document("".join(f"{write_newick(tree)}\n" for tree in trees), TEXT)
    return Document(write_nexus_trees(trees, rooted=rooted), TEXT)


def labelled_tree_file(tree: Tree, labels: Sequence[str | None], tree_format: str) -> Document:
    """With its root and any lengths, and these labels in place of its inner ones."""
    tips = np.full_like(tree.labels, -1)
    tips[tree.tips] = tree.tip_labels
    tree = with_labels(replace(tree, labels=tips), [label or None for label in labels])
    return tree_file([tree], tree_format, rooted=bool((tree.parents == 0).sum() == 2))


def auspice_file(
    part: Excerpt,
    labels: Sequence[str | None],
    title: str | None,
    explained: tuple[Ancestors, Alignment] | None,
) -> Document:
    """If a reconstruction of DNA has `explained` the tree, it has the mutations."""
    mutations, sites = [], 0
    if explained and explained[1].datatype == "dna":
        ancestors, alignment = explained
        limits.spend(3000 * ancestors.change_count, 400 * ancestors.change_count, "set around")
        mutations, sites = mutations_along(ancestors, alignment, part.paths), alignment.site_count
    chosen = set(part.chosen.tolist())
    text = write_auspice(
        part.tree, title=title, labels=labels, mutations=mutations, sites=sites, chosen=chosen
    )
    return Document(text, JSON)
