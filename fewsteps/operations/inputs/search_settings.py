"""Whether a search keeps genomes as differences, and its settings if it does."""

from dataclasses import replace

import numpy as np

from fewsteps.data.matching import list_names, match_listed, match_names
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.genomes.result import without_nodes
from fewsteps.genomes.search import GenomeSettings, Topology
from fewsteps.operations.context import Context
from fewsteps.operations.inputs.files import settings_from
from fewsteps.operations.inputs.matched import MatchedInput
from fewsteps.operations.search import SearchRequest, best_known_start, start_tree_of
from fewsteps.scoring.problem import Problem

_FEW_TAXA = 40
"""For so few, `auto` tries to prove the optimum."""


def suits_placing(request: SearchRequest, matched: MatchedInput) -> bool:
    """Not if the request asks for what only the search of a matrix can do."""
    problem, file = matched.prepared.problem, matched.file
    if problem.differences is None or problem.implied or len(problem.taxa) < 4:
        return False
    return not (
        request.method in ("exhaustive", "branch_and_bound")
        or (request.method == "auto" and len(problem.taxa) <= _FEW_TAXA)
        or request.constraint is not None
        or (file and (file.constraint or file.outgroup))
        or len(_outgroup(request, problem)) > 1
        or ("max_trees" in request.given and request.max_trees > 1)
        or ("collapse" in request.given and not request.collapse)
        or request.collapse_rule == "min_length"
    )


def collapsing(request: SearchRequest, matched: MatchedInput) -> tuple[SearchRequest, MatchedInput]:
    """Unless the request says otherwise, the trees of VCF or MAPLE lose their idle branches."""
    is_given = request.given.keys() & {"collapse", "collapse_rule"}
    if is_given or matched.alignment.file_format not in ("vcf", "maple"):
        return request, matched
    return replace(request, collapse=True, collapse_rule="max_length"), _recording(matched)


def _recording(matched: MatchedInput, **more: object) -> MatchedInput:
    """The recorded settings must repeat the search, so they are those that it takes."""
    settings = matched.record.settings | {"collapse": True, "collapse_rule": "max_length"} | more
    return replace(matched, record=replace(matched.record, settings=settings))


def genome_settings(
    request: SearchRequest, matched: MatchedInput, context: Context
) -> tuple[GenomeSettings, MatchedInput]:
    problem, warnings = matched.prepared.problem, list[str]()
    start = start_tree_of(request, matched, warnings)
    if request.start_from_best:
        start = best_known_start(problem, context, warnings)
    settings = settings_from(
        request,
        GenomeSettings,
        start=start and _topology(start, problem),
        outgroup=min(_outgroup(request, problem), default=None),
    )
    return settings, _recording(matched, max_trees=1).warning(*warnings)


def _outgroup(request: SearchRequest, problem: Problem) -> set[int]:
    names = request.outgroup
    return set(match_listed(names, problem.taxa, field="outgroup") if names else ())


def _topology(tree: Tree, problem: Problem) -> Topology | None:
    taxa = np.array(match_names(tree.taxa, problem.taxa, field="start_tree"), dtype=np.int32)
    if repeated := [problem.taxa[own] for own in np.flatnonzero(np.bincount(taxa) > 1).tolist()]:
        raise InputError(f"has {list_names(repeated)} more than once", field="start_tree")
    if len(taxa) < 2:
        return None
    labels = np.full_like(tree.labels, -1)
    labels[tree.tips] = taxa
    children = np.bincount(tree.parents[1:], minlength=len(labels))
    is_dropped = children == 1
    is_dropped[(children > 1).argmax()] = True  # The first fork becomes the root.
    plain = without_nodes(Tree(tree.parents, labels, problem.taxa), is_dropped)
    return Topology(plain.parents, plain.labels)
