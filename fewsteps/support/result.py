"""What a support job has found, put together from the saved states of its chains."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.choices import SupportMethod
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.jobs.search_result import SearchResult
from fewsteps.scoring.lengths import tree_lengths
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.problem import is_rooted
from fewsteps.support.chain import SupportState, shortest_trees
from fewsteps.support.resampling import MOST_LEAVES_TO_ENUMERATE, is_quick
from fewsteps.support.settings import SupportSettings
from fewsteps.support.tally import WHOLE, Tally, gc_values
from fewsteps.trees.groups import Groups, annotated, as_label, tree_of
from fewsteps.trees.rooting import root_on_outgroup


@dataclass(frozen=True)
class CladeSupport:
    """The group below a node of the result's tree. Only Bremer's support has `exact`.

    Resampling has `gc`, unless an earlier release did some of the replicates.
    """

    node: int
    support: int | float | None
    exact: bool | None = None
    gc: float | None = None


@dataclass(frozen=True, eq=False)
class SupportResult:
    """`tree` and `majority` have the support as their labels. `score` is the shortest found.

    `is_exact` says that each replicate was solved by branch and bound, and `is_quick` that it got
    a quick search. `consensus_stable` is that of the search whose consensus `tree` is, and None if
    the tree was given.
    """

    method: SupportMethod
    seed: int
    tree: Tree
    clades: tuple[CladeSupport, ...]
    rooted: bool
    seconds: float
    score: int | float | None = None
    replicates: int | None = None
    majority: Tree | None = None
    has_outgroup: bool = False
    is_exact: bool = False
    warnings: tuple[str, ...] = ()
    consensus_stable: bool | None = None
    is_quick: bool = False


def support_result(
    problem: MatrixProblem,
    settings: SupportSettings,
    states: Sequence[SupportState],
    shortest: SearchResult | None = None,
) -> SupportResult | None:
    """The result of the tasks done so far, or None while there is no tree or no replicate."""
    searched = next((state for state in states if state.has_shortest), None)
    shortest = shortest_trees(problem, settings, searched) if searched else shortest
    tree = settings.tree or (shortest.consensus if shortest else None)
    if tree is None:
        return None
    rooted = is_rooted(problem)
    tree, warnings = _rooted(tree, settings.outgroup)
    groups = Groups.of([tree], rooted=rooted)
    result = SupportResult(
        settings.method,
        settings.seed,
        tree,
        (),
        rooted,
        seconds=round(sum(state.seconds for state in states), 3),
        score=shortest.score if shortest else None,
        has_outgroup=bool(settings.outgroup),
        warnings=warnings,
    )
    if shortest and not settings.tree:
        warnings += shortest.consensus_warnings
        result = replace(result, warnings=warnings, consensus_stable=shortest.consensus_stable)
    if settings.method == "bremer":
        return _bremer(problem, settings, states, shortest, groups, result) if shortest else None
    tallies = [state.tally for state in states]
    if not (replicates := sum(tally.replicates for tally in tallies)):
        return None
    values = _percentages(tallies, groups.hashes)
    strict = [state.strict for state in states]
    has_gc = sum(tally.replicates for tally in strict) == replicates
    differences = gc_values(strict, groups) if has_gc else [None] * len(values)
    clades = zip(groups.nodes.tolist(), values, differences, strict=True)
    return replace(
        result,
        tree=_labelled(tree, groups, list(map(as_label, values))),
        clades=tuple(CladeSupport(node, value, gc=gc) for node, value, gc in clades),
        replicates=replicates,
        is_exact=len(problem.taxa) + rooted <= MOST_LEAVES_TO_ENUMERATE,
        is_quick=is_quick(len(problem.taxa) + rooted, settings.effort),
        majority=_majority(problem, settings, tallies),
    )


def _rooted(tree: Tree, outgroup: Sequence[str]) -> tuple[Tree, tuple[str, ...]]:
    if not outgroup:
        return tree, ()
    try:
        return root_on_outgroup(tree, outgroup), ()
    except InputError:
        warning = f"The outgroup is not a group in the tree, which is rooted on {outgroup[0]!r}."
        return root_on_outgroup(tree, outgroup[:1]), (warning,)


def _labelled(tree: Tree, groups: Groups, labels: list[str]) -> Tree:
    pairs = zip(groups.hashes.tolist(), labels, strict=True)
    texts = {group: text for group, text in pairs if text}
    return annotated(tree, texts, rooted=groups.rooted)


def _percentages(tallies: Sequence[Tally], hashes: NDArray[np.uint64]) -> list[float]:
    votes = np.sum([tally.votes_for(hashes) for tally in tallies], axis=0)
    everything = WHOLE * sum(tally.replicates for tally in tallies)
    return [round(100 * vote / everything, 4) for vote in votes.tolist()]


def _majority(problem: MatrixProblem, settings: SupportSettings, tallies: Sequence[Tally]) -> Tree:
    members = {
        group: np.flatnonzero(np.unpackbits(packed)).astype(np.int32)
        for tally in tallies
        for group, packed in zip(tally.leaders.tolist(), tally.members, strict=True)
    }
    shares = _percentages(tallies, np.array(list(members), dtype=np.uint64))
    kept = [taxa for taxa, share in zip(members.values(), shares, strict=True) if share > 50]
    tree = _rooted(tree_of(sorted(kept, key=len, reverse=True), problem.taxa), settings.outgroup)[0]
    groups = Groups.of([tree], rooted=is_rooted(problem))
    return _labelled(tree, groups, list(map(as_label, _percentages(tallies, groups.hashes))))


def _bremer(
    problem: MatrixProblem,
    settings: SupportSettings,
    states: Sequence[SupportState],
    shortest: SearchResult,
    groups: Groups,
    result: SupportResult,
) -> SupportResult:
    """Bremer (1988). Each tree that was found bounds the support of every group that it lacks."""
    tasks = Groups.of([settings.tree or shortest.consensus], rooted=groups.rooted).hashes.tolist()
    trees, proven = [shortest.trees[0]], set()
    for state in states:
        for task, rival in zip(tasks[state.chain :: settings.chains], state.rivals, strict=False):
            trees += [rival.tree] if rival.tree else []
            proven |= {task} if rival.proven else set()
    lengths = np.array(tree_lengths(problem, trees))
    found = Groups.of(trees, rooted=groups.rooted)
    clades = []
    for node, group in zip(groups.nodes.tolist(), groups.hashes.tolist(), strict=True):
        lacking = np.delete(lengths, found.owners[found.hashes == group])
        value = problem.score(int(lacking.min() - lengths.min())) if len(lacking) else None
        clades.append(CladeSupport(node, value, shortest.proven_optimal and group in proven))
    warnings = result.warnings
    score = problem.score(int(lengths.min()))
    if score < shortest.score:
        warnings += (
            f"A tree with a score of {score} turned up, where the first search had ended at "
            f"{shortest.score}. The values count from the shorter; a higher effort is called for.",
        )
    labels = ["" if clade.support is None else f"{clade.support:g}" for clade in clades]
    tree = _labelled(result.tree, groups, labels)
    return replace(result, tree=tree, clades=tuple(clades), score=score, warnings=warnings)
