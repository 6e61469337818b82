"""Score trees: their lengths, the steps of each site, and the homoplasy indices."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Literal, cast

from marshmallow import fields

from fewsteps.operations import replies
from fewsteps.operations.context import Context
from fewsteps.operations.document import TABLE_TYPES, Document
from fewsteps.operations.fields.alignments import AlignmentFields
from fewsteps.operations.fields.matrices import MatrixAndTreesFields
from fewsteps.operations.fields.reply import (
    AboutAlignment,
    Labelled,
    Partitioned,
    Recorded,
    Scored,
    SiteListing,
    always,
)
from fewsteps.operations.fields.request import declare
from fewsteps.operations.fields.types import choice
from fewsteps.operations.operation import ALIGNMENT, TREE, Operation

_BYTES_A_SITE = 25


class ScoreRequest(MatrixAndTreesFields, AlignmentFields):
    format: Literal["json", "tsv", "csv"] = declare(
        choice(Literal["json", "tsv", "csv"]),
        "`tsv` and `csv` are a table with a row for each site.",
        default="json",
        in_query=True,
    )


def _total(description: str, example: float) -> fields.Field[float]:
    return always(float | None, f"{description} Null where undefined.", example)


def _per_site(description: str, example: list[float | None]) -> fields.Field[list[float]]:
    description += " One an input column; null where undefined."
    return always(list[float | None], description, example)


class ScoreSchema(SiteListing, Scored, Partitioned, AboutAlignment, Labelled, Recorded):
    scores = always(list[float], "Each tree's weighted length or distortion.", [4])
    score = always(float, "The least of `scores`.", 4)
    best_tree = always(int, "The first tree with that score, counted from 1.", 1)
    min_steps = _total("The weighted sum of the least steps that each site can take.", 3)
    max_steps = _total("The weighted sum of the most steps, which are those on a star tree.", 6)
    consistency_index = _total("CI: min_steps / steps.", 0.75)
    retention_index = _total("RI: (max_steps - steps) / (max_steps - min_steps).", 2 / 3)
    rescaled_consistency_index = _total("RC: CI times RI.", 0.5)
    site_scores = _per_site("The unweighted steps.", [1, 1, 0, 2])
    site_weights = _per_site("The weight, which is 0 for an excluded site.", [1, 1, 1, 1])
    site_min_steps = _per_site("The least steps on any tree.", [1, 1, 0, 1])
    site_max_steps = _per_site("The steps on a star tree.", [2, 2, 0, 2])
    site_consistency_indices = _per_site("CI.", [1, 1, None, 0.5])
    site_retention_indices = _per_site("RI.", [1, 1, None, 0])
    site_rescaled_consistency_indices = _per_site("RC.", [1, 1, None, 0])
    cached = always(bool, "Whether a stored result was used.")


def score(request: ScoreRequest, context: Context) -> replies.Score | Document:
    """Score one or more trees.

    `scores` has each tree's length. All else is about the first shortest tree. An inline alignment
    is scored even when the store is down.
    """
    from fewsteps.jobs.known_trees import KnownTree, as_known
    from fewsteps.operations.inputs import work
    from fewsteps.operations.inputs.engines import choose_engine
    from fewsteps.operations.inputs.matched import source_of
    from fewsteps.operations.outputs import describing
    from fewsteps.operations.provenance import methods
    from fewsteps.scoring.indices import report
    from fewsteps.scoring.lengths import PatternScores, score_key, score_patterns

    matched = source_of(request, context).with_trees(request, choose_engine)
    alignment, problem, trees = matched.alignment, matched.prepared.problem, matched.trees
    problem.check_work("lengths", matched.node_count)
    shown, listing = matched.prepared, alignment.listed_sites
    numbers: Sequence[int] = range(1, alignment.site_count + 1)
    if listing is not None:
        shown, numbers = shown.at(listing), (listing + 1).tolist()
    work.check_reply(_BYTES_A_SITE * len(numbers), "send fewer sites", values=7 * len(numbers))

    def shortest(scores: PatternScores) -> tuple[str, KnownTree] | None:
        known = as_known(problem, trees[scores.tree], int(scores.lengths[scores.tree]))
        return (problem.key, known) if known else None

    pattern_scores, cached = context.cached(
        PatternScores,
        partial(score_key, problem, trees),
        partial(score_patterns, problem, trees),
        shortest,
    )
    scored = report(shown, pattern_scores)
    if request.format != "json":
        labels = alignment.character_labels or [""] * len(numbers)
        columns = {"site": numbers, "label": labels, **describing.site_columns(scored)}
        return describing.as_table(columns, request.format, matched.warnings + scored.warnings)
    # The report's attributes are named for the reply's fields.
    sites: replies.SiteListing = {} if listing is None else {"sites": list(numbers)}
    return {
        **cast(replies.Score, vars(scored)),
        **sites,
        **describing.describe_labels(alignment),
        **matched.describe(*scored.warnings),
        "hints": list(matched.prepared.hints),
        "provenance": matched.record.describe(methods.SCORING),
        "cached": cached,
        "partitions": describing.describe_partitions(matched, pattern_scores.steps),
    }


OPERATION = Operation(
    "score",
    "score_trees",
    ScoreRequest,
    score,
    ScoreSchema,
    {"alignment": ALIGNMENT, "tree": TREE},
    [*TABLE_TYPES.values()],
)
