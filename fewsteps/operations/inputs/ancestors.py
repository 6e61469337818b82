"""The reconstruction that a reply or a figure shows: of one tree, or common to several."""

from dataclasses import replace
from functools import partial

from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.matching import inner_labels, match, with_labels
from fewsteps.data.site_ranges import parse_sites
from fewsteps.errors import InputError
from fewsteps.operations.context import Context
from fewsteps.operations.fields.ancestors import AncestorFields
from fewsteps.operations.inputs import work
from fewsteps.operations.inputs.engines import choose_engine, matrix_engine
from fewsteps.operations.inputs.matched import MatchedInput, Source
from fewsteps.operations.inputs.steering import file_outgroup
from fewsteps.scoring.ancestors import Ancestors
from fewsteps.scoring.common import common_key, reconstruct_common, reconstruction_key
from fewsteps.scoring.lengths import tree_lengths
from fewsteps.scoring.problem import Problem, nodes_shorten
from fewsteps.scoring.reconstruction import Reconstruction
from fewsteps.trees.consensus import rooted_alike, strict_clades
from fewsteps.trees.rooting import root_on_outgroup


def trees_to_map(
    request: AncestorFields, source: Source, cells_at: str | None
) -> MatchedInput[Problem]:
    """One tree or, with `common`, all of them with their roots alike.

    `cells_at` lists any sites at which every taxon's cell will be shown.
    """
    if not request.common:
        choose = partial(choose_engine, cells_at=cells_at)
        return _on_file_outgroup(source.with_one_tree(request, choose), request)
    matched = _on_file_outgroup(source.with_trees(request, matrix_engine), request)
    problem, trees, warnings = matched.prepared.problem, matched.trees, matched.warnings
    work.check_tree_walk(trees)
    problem.check_work("reconstruction", matched.node_count)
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


def _on_file_outgroup(
    matched: MatchedInput[Problem], request: AncestorFields
) -> MatchedInput[Problem]:
    """Trees that come without a root are given the one that the alignment's file names."""
    is_unrooted = all((tree.parents == 0).sum() > 2 for tree in matched.trees)
    problem = matched.prepared.problem
    if problem.rooted or not is_unrooted or nodes_shorten(problem):
        return matched
    outgroup, rooting = file_outgroup(matched, request.outgroup)
    if not outgroup:
        return rooting
    work.check_tree_walk(matched.trees)
    labelled = [
        with_labels(tree, inner_labels(original, tree.names))
        for tree, original in zip(matched.trees, matched.given, strict=True)
    ]
    try:
        given = tuple(root_on_outgroup(tree, outgroup) for tree in labelled)
    except InputError:
        given = tuple(root_on_outgroup(tree, outgroup[:1]) for tree in labelled)
        warning = f"The outgroup is not a group, so the root is on {outgroup[0]!r}."
        rooting = rooting.warning(warning)
    return replace(rooting, given=given, trees=match(matched.alignment, given).trees)


def ancestors_of(
    matched: MatchedInput[Problem], request: AncestorFields, sites: str | None, context: Context
) -> tuple[Ancestors, bool]:
    """The reconstruction at these sites, and whether it came from the cache."""
    prepared, trees, optimization = matched.prepared, matched.trees, request.optimization
    problem = prepared.problem
    chosen = parse_sites(sites or "all", matched.alignment.site_count, field="sites")
    problem.check_work("reconstruction", matched.node_count)
    if request.common:
        tree = strict_clades(trees)
        key = partial(common_key, problem, trees, optimization)
        compute = partial(reconstruct_common, prepared, trees, tree, optimization)
    else:
        tree = trees[0]
        key = partial(reconstruction_key, problem, tree, optimization)
        compute = partial(problem.reconstruct, tree, optimization)
    found, cached = context.cached(Reconstruction, key, compute)
    given = matched.given[0]
    has_labels = not request.common and (given.labels >= 0).sum() > len(given.tips)
    labels = inner_labels(given, problem.taxa) if has_labels else ()
    return Ancestors(prepared, tree, found, chosen, labels), cached
