"""Places samples under any costs, from the tree's length with each of them on every branch."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError, limits
from fewsteps.scoring.branch_costs import depths_of, lengths_with_tip, passes_memory, passes_work
from fewsteps.scoring.lengths import pattern_steps, tree_lengths
from fewsteps.scoring.placed_tree import PlacedTree, Placement, places_in_order
from fewsteps.scoring.problem import PlacementTask, Problem, nodes_shorten

_NODES_AT_ONCE = 2_000_000
_FEWER_SAMPLES = "send fewer samples at a time"


def place_by_trying(task: PlacementTask, whole: Problem, work_a_node: float) -> PlacedTree:
    """Scoring a tree takes `work_a_node`. Small trees are quickest scored once for each branch."""
    tree, problem_of, count = task.tree, task.problem_of, len(task.samples)
    nodes = len(tree.parents) + 2 * count
    in_passes = passes_work(whole, nodes, int(depths_of(tree).max()) + count)
    a_tree = 10_000 + 70_000 * bool(whole.implied) + nodes * (30 + work_a_node)
    if takes_passes := in_passes < nodes * a_tree:
        limits.spend(count * in_passes, passes_memory(whole, nodes), _FEWER_SAMPLES)
    else:
        whole.check_work("lengths", count * nodes**2)
        limits.spend(count * nodes * (10_000 + 30 * nodes), advice=_FEWER_SAMPLES)
    sources = np.arange(len(tree.parents), dtype=np.int32)
    problem = problem_of(np.sort(tree.tip_labels))
    length, steps = _measured(problem, _matched(tree, problem), "the tree")
    placements = []
    for sample in task.samples:
        score, before = problem.score(length), problem.in_steps(steps)
        problem = problem_of(np.sort(np.append(tree.tip_labels, np.int32(sample))))
        ties = _cheapest_branches(problem, tree, sample, takes_passes)
        node = int(ties[0])
        tied, tree = sources[ties], _with_tip(tree, node, sample)
        sources = np.insert(sources, node, [len(sources), len(sources) + 1])
        length, steps = _measured(problem, _matched(tree, problem), repr(tree.names[sample]))
        more = round(problem.in_steps(steps) - before, 9)
        worse = round(problem.score(length) - score, 9)
        placements.append(Placement(more, worse, len(tied), tied[: task.most_branches]))
    numbers = places_in_order(sources)
    placements = [replace(each, branches=numbers[each.branches]) for each in placements]
    return PlacedTree(tree, sources, length, problem.in_steps(steps), placements)


def _cheapest_branches(
    problem: Problem, tree: Tree, sample: int, takes_passes: bool
) -> NDArray[np.intp]:
    """Where the root matters, the branch above it counts too."""
    nodes = np.arange(0 if problem.rooted or len(tree.parents) == 1 else 1, len(tree.parents))
    at_root = np.flatnonzero(tree.parents == 0)
    if len(at_root) == 2 and not problem.rooted and not nodes_shorten(problem):
        nodes = nodes[nodes != at_root[1]]
    taxa = np.sort(np.append(tree.tip_labels, sample))
    matched, tip = _matched(tree, problem, taxa), int(taxa.searchsorted(sample))
    lengths: list[int] = []
    if takes_passes:
        lengths = np.array(lengths_with_tip(problem, matched, tip))[nodes].tolist()
    else:
        for some in np.array_split(nodes, len(nodes) ** 2 // _NODES_AT_ONCE + 1):
            lengths += tree_lengths(problem, [_with_tip(matched, n, tip) for n in some.tolist()])
    least = min((length for length in lengths if length != FORBIDDEN), default=FORBIDDEN)
    return nodes.compress(np.array(lengths) == least)


def _with_tip(tree: Tree, node: int, label: int) -> Tree:
    """A new node and its tip come just before the node, in whose branch they lie."""
    moved = tree.parents + 2 * (tree.parents >= node).astype(np.int32)
    new = np.array([moved[node], node, node], dtype=np.int32)
    return Tree(
        np.concatenate([moved[:node], new, moved[node + 1 :]]),
        np.concatenate([tree.labels[:node], np.array([-1, label], np.int32), tree.labels[node:]]),
        tree.names,
    )


def _matched(tree: Tree, problem: Problem, taxa: NDArray[np.int32] | None = None) -> Tree:
    taxa = np.sort(tree.tip_labels) if taxa is None else taxa
    labels = np.where(tree.labels < 0, -1, taxa.searchsorted(tree.labels))
    return Tree(tree.parents, labels.astype(np.int32), problem.taxa)


def _measured(problem: Problem, tree: Tree, subject: str) -> tuple[int, int]:
    steps = pattern_steps(problem, tree)
    if (length := problem.length(steps)) == FORBIDDEN:
        raise InputError(f"{subject} cannot do without a forbidden change", field="step_matrix")
    return length, int(steps @ problem.weights)
