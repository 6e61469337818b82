"""The reconstruction that a reply or a figure shows: of one tree, or common to several."""

from dataclasses import replace
from functools import partial

from fewsteps.analysis.common import common_key, reconstruct_common
from fewsteps.analysis.consensus import rooted_alike, strict_clades
from fewsteps.analysis.rooting import root_on_outgroup
from fewsteps.data.problem import FORBIDDEN
from fewsteps.data.site_ranges import parse_sites
from fewsteps.errors import limits
from fewsteps.operations.context import Context
from fewsteps.operations.fields.ancestors import AncestorFields
from fewsteps.operations.shared import work
from fewsteps.operations.shared.matched_input import MatchedInput, matched_input, matched_tree
from fewsteps.scoring import tree_lengths
from fewsteps.scoring.ancestors import Ancestors
from fewsteps.scoring.reconstruction import Reconstruction, reconstruct, reconstruction_key


def trees_to_map(request: AncestorFields, context: Context) -> MatchedInput:
    """One tree or, with `common`, all of them with their roots alike."""
    if not request.common:
        return matched_tree(request, context)
    matched = matched_input(request, context)
    problem, trees, warnings = matched.prepared.problem, matched.trees, matched.warnings
    work.check_tree_walk(trees)
    work.check_reconstruction(problem, matched.node_count)
    if not (problem.rooted or rooted_alike(trees)):
        first = matched.alignment.taxa[0]
        trees = tuple(root_on_outgroup(tree, [first]) for tree in trees)
        warnings += (
            f"The trees have different roots, so all were rooted on {first!r}. Name an outgroup "
            "to choose the direction of the changes.",
        )
    if len(lengths := set(tree_lengths(problem, trees)) - {FORBIDDEN}) > 1:
        least, most = problem.score(min(lengths)), problem.score(max(lengths))
        spread = f"score {least} to {most}" if problem.implied else f"take {least} to {most} steps"
        warnings += (f"The trees are not equally short: they {spread}.",)
    return replace(matched, trees=trees, warnings=warnings)


def ancestors_of(
    matched: MatchedInput, request: AncestorFields, sites: str | None, context: Context
) -> tuple[Ancestors, bool]:
    """The reconstruction at these sites, and whether it came from the cache."""
    prepared, trees, optimization = matched.prepared, matched.trees, request.optimization
    problem = prepared.problem
    chosen = parse_sites(sites or "all", matched.alignment.site_count, field="sites")
    work.check_reconstruction(problem, matched.node_count)
    # Each pattern's states are found and kept, whichever sites are asked for.
    limits.check_reply(2 * len(trees[0].parents) * len(problem.weights), "send fewer sites")
    if request.common:
        tree = strict_clades(trees)
        key = partial(common_key, problem, trees, optimization)
        compute = partial(reconstruct_common, prepared, trees, tree, optimization)
    else:
        tree = trees[0]
        key = partial(reconstruction_key, problem, tree, optimization)
        compute = partial(reconstruct, problem, tree, optimization)
    found, cached = context.cached(Reconstruction, key, compute)
    return Ancestors(prepared, tree, found, chosen), cached
