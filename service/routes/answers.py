"""The operations that are answered at once."""

from flask import Response

from fewsteps.operations.cells import CellsRequest, CellsSchema, cells
from fewsteps.operations.compare import CompareRequest, ComparisonSchema, compare
from fewsteps.operations.consensus import ConsensusRequest, ConsensusSchema, consensus
from fewsteps.operations.document import FIGURE_TYPES, TABLE_TYPES, TEXT
from fewsteps.operations.figure import FigureRequest, figure
from fewsteps.operations.placement import PlacementRequest, PlacementsSchema, place
from fewsteps.operations.reconstruct import ReconstructionSchema, ReconstructRequest, reconstruct
from fewsteps.operations.rogues import RoguesRequest, RoguesSchema, rogues
from fewsteps.operations.root import RootedSchema, RootRequest, root
from fewsteps.operations.score import ScoreRequest, ScoreSchema, score
from service.context import context
from service.replies import reply_with
from service.routes.blueprint import NO_CACHE, Blueprint
from service.routes.examples import ALIGNMENT, SAMPLES, TREE, TREES

scores = Blueprint("score", __name__, url_prefix="/v1/score", description="Score trees at once.")
ancestors = Blueprint(
    "reconstruct",
    __name__,
    url_prefix="/v1/reconstruct",
    description="Ancestral states, the changes on each branch, and branch lengths.",
)
trees = Blueprint(
    "trees", __name__, url_prefix="/v1", description="Root, combine and compare trees."
)
figures = Blueprint("figure", __name__, url_prefix="/v1/figure", description="Draw a tree.")
matrices = Blueprint("cells", __name__, url_prefix="/v1/cells", description="Look at a matrix.")
placements = Blueprint(
    "placements", __name__, url_prefix="/v1/placements", description="Add new samples to a tree."
)
blueprints = [scores, ancestors, placements, trees, figures, matrices]


@matrices.post("")
@matrices.takes(CellsRequest, example={"alignment": ALIGNMENT})
@matrices.response(200, CellsSchema, description="The cells.")
@matrices.looks_up
def show_cells(request: CellsRequest) -> Response:
    """Show part of a matrix as it was read, with each site's type and weight under these costs"""
    return reply_with(cells(request, context()))


@scores.post("")
@scores.doc(parameters=[NO_CACHE])
@scores.takes(ScoreRequest, example={"alignment": ALIGNMENT, "tree": TREE})
@scores.response(200, ScoreSchema, description="The scores.")
@scores.also_as("The scores.", *TABLE_TYPES.values())
@scores.looks_up
def score_trees(request: ScoreRequest) -> Response:
    """Score one or more trees

    `scores` has each tree's length. All else is about the first shortest tree. An inline alignment
    is scored even when the store is down.
    """
    return reply_with(score(request, context()))


@ancestors.post("")
@ancestors.doc(parameters=[NO_CACHE])
@ancestors.takes(ReconstructRequest, example={"alignment": ALIGNMENT, "tree": TREE})
@ancestors.response(200, ReconstructionSchema, description="The reconstruction.")
@ancestors.also_as("The reconstruction.", TEXT, *TABLE_TYPES.values())
@ancestors.looks_up
def reconstruct_states(request: ReconstructRequest) -> Response:
    """Reconstruct the ancestors of one tree, or what several trees have in common"""
    return reply_with(reconstruct(request, context()))


@placements.post("")
@placements.takes(
    PlacementRequest, example={"alignment": ALIGNMENT, "tree": TREE, "samples": SAMPLES}
)
@placements.response(200, PlacementsSchema, description="The enlarged tree.")
@placements.looks_up
def place_samples(request: PlacementRequest) -> Response:
    """Place each sample on its cheapest branch

    The enlarged tree is stored with its data, so the next batch needs only `backbone_id`.
    """
    return reply_with(place(request, context()))


@trees.post("/root")
@trees.takes(RootRequest, example={"tree": TREE, "outgroup": ["mouse"]})
@trees.response(200, RootedSchema, description="The rooted trees.")
def root_trees(request: RootRequest) -> Response:
    """Root trees on an outgroup or at the midpoint

    Lengths and support values stay with their branches.
    """
    return reply_with(root(request, context()))


@trees.post("/consensus")
@trees.takes(ConsensusRequest, example={"tree": TREES, "method": "majority"})
@trees.response(200, ConsensusSchema, description="The consensus.")
def find_consensus(request: ConsensusRequest) -> Response:
    """Find the groups that trees agree on"""
    return reply_with(consensus(request, context()))


@trees.post("/rogues")
@trees.takes(RoguesRequest, example={"tree": TREES})
@trees.response(200, RoguesSchema, description="The rogues and the reduced consensus.")
def find_rogues(request: RoguesRequest) -> Response:
    """Find the taxa whose pruning resolves the consensus most, and where they can attach"""
    return reply_with(rogues(request, context()))


@trees.post("/compare")
@trees.doc(parameters=[NO_CACHE])
@trees.takes(CompareRequest, example={"alignment": ALIGNMENT, "tree": TREES})
@trees.response(200, ComparisonSchema, description="Each tree against the shortest.")
@trees.looks_up
def compare_trees(request: CompareRequest) -> Response:
    """Test each tree against the shortest, and measure their distances

    Without an alignment there are only the distances.
    """
    return reply_with(compare(request, context()))


@figures.post("")
@figures.takes(FigureRequest, example={"alignment": ALIGNMENT, "tree": TREE, "changes": True})
@figures.also_as("The figure.", *FIGURE_TYPES.values(), TEXT)
@figures.alt_response(200, schema={"type": "object"}, description="The figure.")
@figures.looks_up
def draw_figure(request: FigureRequest) -> Response:
    """Draw one tree as SVG, PDF or PNG

    With an alignment it can show the changes on the branches, or one character's states.
    """
    return reply_with(figure(request, context()))
