"""The checked settings of a search, for whichever engine its request and its data call for."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fewsteps.data.assumptions import Aspect
from fewsteps.data.choices import DEFAULT_MAX_TREES
from fewsteps.data.matching import list_names, match_listed, match_names
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError, errors_in_field, limits
from fewsteps.genomes.problem import GenomeProblem
from fewsteps.genomes.search import GenomeSettings, Topology
from fewsteps.operations.context import Context
from fewsteps.operations.fields.jobs import JobFields
from fewsteps.operations.fields.searches import SearchRequest
from fewsteps.operations.inputs.engines import choose_engine
from fewsteps.operations.inputs.files import read_single_tree, settings_from
from fewsteps.operations.inputs.matched import Choice, MatchedInput, Source, source_of
from fewsteps.operations.inputs.named_sets import taxa_listed
from fewsteps.operations.inputs.steering import file_outgroup, steered
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.prepare import P
from fewsteps.scoring.problem import Problem
from fewsteps.scoring.site_bounds import check_feasible
from fewsteps.search.pieces import in_pieces
from fewsteps.search.settings import GenomeStart, SearchSettings, check_search
from fewsteps.search.steering import starting_from
from fewsteps.trees.consensus import contracted

_ONE_GENOME_TREE = {"collapse": True, "collapse_rule": "max_length", "max_trees": 1}
_MOST_TREES_OF_A_FILE, _MOST_BYTES_OF_THOSE = 10_000, 10_000_000
"""Scripts ask for room that they don't expect to fill. A request's `max_trees` may be more."""


def planned_search(
    request: SearchRequest, context: Context
) -> tuple[SearchSettings | GenomeSettings, MatchedInput[Problem]]:
    """The settings, and the input with any warnings about them."""
    source = source_of(request, context)

    def choice(request: SearchRequest) -> Choice[MatrixProblem | GenomeProblem]:
        return partial(choose_engine, task="search", field=_field_for_the_matrix(request, source))

    request, matched = with_file_settings(request, source, choice)
    match problem := matched.prepared.problem:
        case GenomeProblem():
            start, matched = _start_tree(request, matched, context)
            return genome_settings(request, problem, start), _recording(matched, _ONE_GENOME_TREE)
        case MatrixProblem():
            is_given = request.given.keys() & {"collapse", "collapse_rule"}
            if not is_given and matched.alignment.file_format in ("vcf", "maple"):
                request = replace(request, collapse=True, collapse_rule="max_length")
                matched = _recording(matched, _ONE_GENOME_TREE | {"max_trees": request.max_trees})
            return matrix_settings(request, problem, matched, context)


def with_file_settings(
    request: SearchRequest, source: Source, choice: Callable[[SearchRequest], Choice[P]]
) -> tuple[SearchRequest, MatchedInput[P]]:
    """The request with what its file says of the trees to keep, and with any TAXSET listed."""
    file, taxa, warnings = source.file, source.taxa.alignment.taxa, list[str]()
    settings: dict[Aspect, dict[str, Any]] = {}
    if file and file.collapse is not None:
        rule = {"collapse_rule": file.collapse_rule} if file.collapse else {}
        settings["collapse"] = {"collapse": file.collapse, **rule}
    if file and file.max_trees:
        room = max(_MOST_BYTES_OF_THOSE // _tree_size(taxa), DEFAULT_MAX_TREES)
        settings["max_trees"] = {"max_trees": min(file.max_trees, _MOST_TREES_OF_A_FILE, room)}
    for field in "collapse", "collapse_rule", "max_trees":
        aspect: Aspect = "max_trees" if field == "max_trees" else "collapse"
        if field in request.given and aspect in settings:
            del settings[aspect]
            warnings.append(f"The request's {field} took the place of the file's.")
    values = {name: value for each in settings.values() for name, value in each.items()}
    if file and (count := values.get("max_trees", file.max_trees)) != file.max_trees:
        warnings.append(
            f"At most {count:,} trees are kept, not the file's {file.max_trees:,}; for more, give "
            "max_trees."
        )
    request = replace(request, **values, given={**request.given, **values})
    if request.outgroup:
        listed = taxa_listed(request.outgroup, source.taxa.whole, "outgroup")
        left_out = set(source.taxa.whole.taxa) - set(taxa) - set(request.outgroup)
        request = replace(request, outgroup=[t for t in listed if t not in left_out] or listed)
    matched = source.without_trees(request, choice(request)).warning(*warnings)
    for aspect in settings:
        matched = matched.applying(aspect)
    return request, matched


def _tree_size(taxa: Sequence[str]) -> int:
    """A stored tree takes 16 bytes a taxon, and one in the reply its names and their commas."""
    return max(16 * len(taxa), sum(len(taxon) + 3 for taxon in taxa))


def _field_for_the_matrix(request: SearchRequest, source: Source) -> str | None:
    """A field that asks for what only the search of a matrix can do."""
    taxa, file = source.taxa.alignment.taxa, source.file
    asks_for_more = {
        "method": SearchSettings(request.method).enumerates(len(taxa)),
        "constraint": request.constraint is not None or (file and file.constraint),
        "outgroup": (file and file.outgroup) or len(_outgroup(request, taxa)) > 1,
        "max_trees": "max_trees" in request.given and request.max_trees > 1,
        "collapse": "collapse" in request.given and not request.collapse,
        "collapse_rule": request.collapse_rule == "min_length",
    }
    return next((field for field, does in asks_for_more.items() if does), None)


def matrix_settings(
    request: SearchRequest, problem: MatrixProblem, matched: MatchedInput[P], context: Context
) -> tuple[SearchSettings, MatchedInput[P]]:
    check_feasible(matched.prepared)
    start, matched = _start_tree(request, matched, context)
    # A file's outgroup is no constraint. But where the root matters, TNT puts it there.
    outgroup, shown = tuple(request.outgroup or ()), tuple[str, ...]()
    if not problem.rooted:
        shown, matched = file_outgroup(matched, outgroup)
    elif matched.file and matched.file.file_format == "TNT":
        of_file, matched = file_outgroup(matched, outgroup)
        outgroup = outgroup or of_file
    elif matched.file and matched.file.outgroup:
        matched = matched.warning(
            "The file's outgroup was not used, since these costs place the root."
        )
    steering, matched = steered(request, problem, matched, outgroup)
    try:
        steering = starting_from(problem, steering, start) if start else steering
    except InputError as error:
        if not request.start_from_best:
            raise
        matched = matched.warning(f"The best known tree is not the start, since it {error.cause}.")
    settings = settings_from(
        request,
        SearchSettings,
        steering=steering,
        shown_on=tuple(map(problem.taxa.index, shown)),
        genome_start=genome_start(request, matched, start),
    )
    with errors_in_field("max_trees"):
        size = _tree_size(problem.taxa)
        possible = math.prod(range(1, 2 * min(len(problem.taxa), 12) - 2, 2))
        limits.check_reply(min(settings.max_trees, possible) * size, "keep fewer trees")
    check_search(problem, settings)
    return in_pieces(settings, len(problem.taxa)), matched


def genome_start(
    request: JobFields, matched: MatchedInput[Problem], start: Tree | None = None
) -> GenomeStart | None:
    """A score to stop at holds for the genomes' search only if that has the same costs."""
    if (genomes := matched.genomes) is None:
        return None
    settings = settings_from(
        request, GenomeSettings, parallel=1, outgroup=None, start=_topology(start, genomes)
    )
    is_same = genomes.key == matched.prepared.problem.key
    return GenomeStart(genomes, settings if is_same else replace(settings, stop_at_score=None))


def genome_settings(
    request: SearchRequest, problem: GenomeProblem, start: Tree | None
) -> GenomeSettings:
    outgroup = min(_outgroup(request, problem.taxa), default=None)
    topology = _topology(start, problem)
    return settings_from(request, GenomeSettings, start=topology, outgroup=outgroup)


def _start_tree(
    request: SearchRequest, matched: MatchedInput[P], context: Context
) -> tuple[Tree | None, MatchedInput[P]]:
    if (file := request.start_tree) is not None:
        warnings: list[str] = []
        tree = read_single_tree(file, "start_tree", request.encoding, warnings, matched.taxa)
        return tree, matched.warning(*warnings)
    if not request.start_from_best:
        return None, matched
    if known := context.best_known_tree(matched.prepared.problem.key):
        return known.tree, matched
    return None, matched.warning("No tree is known for these data and costs, so none is the start.")


def _recording(matched: MatchedInput[P], settings: Mapping[str, object]) -> MatchedInput[P]:
    """The recorded settings must repeat the search, so record the ones actually used."""
    record = replace(matched.record, settings={**matched.record.settings, **settings})
    return replace(matched, record=record)


def _outgroup(request: SearchRequest, taxa: Sequence[str]) -> set[int]:
    return set(match_listed(request.outgroup, taxa, field="outgroup") if request.outgroup else ())


def _topology(tree: Tree | None, problem: GenomeProblem) -> Topology | None:
    if tree is None:
        return None
    taxa = np.array(match_names(tree.taxa, problem.taxa, field="start_tree"), dtype=np.int32)
    if repeated := np.flatnonzero(np.bincount(taxa) > 1).tolist():
        names = list_names([problem.taxa[taxon] for taxon in repeated])
        raise InputError(f"has {names} more than once", field="start_tree")
    if len(taxa) < 2:
        return None
    labels = np.full_like(tree.labels, -1)
    labels[tree.tips] = taxa
    children = np.bincount(tree.parents[1:], minlength=len(labels))
    is_kept = children != 1
    is_kept[[(children > 1).argmax(), 0]] = False, True  # The first fork becomes the root.
    plain = contracted(Tree(tree.parents, labels, problem.taxa), is_kept)
    return Topology(plain.parents, plain.labels)
