"""The one place where a request's data becomes a matrix problem or a genome problem."""

from dataclasses import dataclass, replace
from typing import Generic, Literal

from fewsteps.data.alignment import Alignment
from fewsteps.data.costs.model import CostModel
from fewsteps.data.costs.site_costs import SiteCosts, assign_costs
from fewsteps.data.site_ranges import parse_sites
from fewsteps.genomes.alignment import GenomeAlignment, as_differences, can_be_differences
from fewsteps.genomes.problem import GenomeProblem, genome_problem, prepare_genomes
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.prepare import P_co, Prepared, prepare
from fewsteps.search.settings import AUTO_MOST_LEAVES

Task = Literal["score", "place", "search"]


_FEW_TAXA = 200
"""On a larger tree, plain DNA is placed faster as differences than by trying every branch."""


@dataclass(frozen=True, eq=False)
class Engine(Generic[P_co]):
    """If the data is `genomes`, a search of its matrix starts from their tree under equal costs."""

    prepared: Prepared[P_co]
    genomes: GenomeProblem | None = None


def choose_engine(
    alignment: Alignment,
    costs: CostModel,
    *,
    task: Task = "score",
    field: str | None = None,
    cells_at: str | None = None,
) -> Engine[MatrixProblem | GenomeProblem]:
    """Genomes stay differences, unless their costs or the request need the matrix.

    `field` is one that only the matrix engine can honour. `cells_at` lists sites whose every cell
    is shown, for a genome problem doesn't tell which taxa are missing at a constant site.
    """
    genomes = alignment
    if task == "place" and len(alignment.taxa) > _FEW_TAXA and can_be_differences(alignment):
        genomes = as_differences(alignment)
    if not isinstance(genomes, GenomeAlignment) or len(genomes.taxa) < 3 + (task == "search"):
        return matrix_engine(alignment, costs)
    site_costs = assign_costs(costs, genomes, warnings := list[str]())
    if task != "score" and site_costs.concavity is not None:
        field = "concavity"
    cost_field = _cost_field(costs, site_costs)
    shown = parse_sites(cells_at, genomes.site_count, field="sites") if cells_at else None
    lacks_cells = shown is not None and genomes.has_gaps_at_constant(shown)
    if cost_field or (field and len(genomes.taxa) <= AUTO_MOST_LEAVES) or lacks_cells:
        engine = matrix_engine(alignment, costs)
    elif field:  # These costs need only the variable sites written out, which is much quicker.
        prepared = prepare_genomes(genomes, site_costs, warnings)
        engine = _with_start(prepared.with_problem(prepared.problem.as_matrix()), genomes)
    else:
        return Engine(prepare_genomes(genomes, site_costs, warnings))
    if task != "search" or engine.genomes is None:
        return engine
    hint = f"For {cost_field or field}, the genomes were searched as a matrix too, which is slower."
    return replace(engine, prepared=replace(engine.prepared, hints=(*engine.prepared.hints, hint)))


def matrix_engine(alignment: Alignment, costs: CostModel) -> Engine[MatrixProblem]:
    """For the work that only a matrix can do. Genomes are written out as their distinct columns."""
    return _with_start(prepare(alignment, costs), alignment)


def _with_start(prepared: Prepared[MatrixProblem], alignment: Alignment) -> Engine[MatrixProblem]:
    """A few genomes need no start, since the matrix search is then the default, and the better."""
    if not isinstance(alignment, GenomeAlignment) or len(alignment.taxa) <= AUTO_MOST_LEAVES:
        return Engine(prepared)
    scale, pattern_hash = prepared.problem.weight_scale, prepared.problem.pattern_hash
    genomes, *_ = genome_problem(alignment, prepared.site_weights, scale, pattern_hash)
    return Engine(prepared, genomes)


def _cost_field(costs: CostModel, site_costs: SiteCosts) -> str | None:
    """A field that asks for more than unordered bases with gaps as missing data."""
    asks_for_more = {
        "model or step_matrix": set(site_costs.costs) != {"unordered"},
        "gaps": site_costs.gaps != "missing",
        "polymorphism": site_costs.polymorphism == "counted",
        "extended_weights": site_costs.extended_weights,
        "root_state": costs.root_state is not None,
    }
    return next((field for field, does in asks_for_more.items() if does), None)
