"""Store an alignment once, to score and search it by its id."""

from flask import Response
from werkzeug.exceptions import NotFound

from fewsteps.operations import alignments
from fewsteps.operations.alignments import AlignmentRequest, AlignmentSchema
from service.context import NO_SUCH_ALIGNMENT, context
from service.proxies import public_path
from service.replies import empty_reply, json_reply
from service.routes.blueprint import LOCATION, Blueprint

blueprint = Blueprint("alignments", __name__, url_prefix="/v1/alignments", description=__doc__)


@blueprint.post("")
@blueprint.takes(AlignmentRequest, alignments.OPERATION.example)
@blueprint.response(200, AlignmentSchema, description="What was read.", headers=LOCATION)
@blueprint.alt_response(503, "Unavailable")
def store_alignment(request: AlignmentRequest) -> Response:
    """Read and store an alignment

    The id comes from the content, so posting the same alignment again does no harm.
    """
    stored = alignments.store_alignment(request, context())
    reply = json_reply(stored)
    reply.location = public_path(".get_alignment", alignment_id=stored["alignment_id"])
    return reply


@blueprint.get("/<alignment_id>")
@blueprint.response(200, AlignmentSchema, description="What was read.")
@blueprint.looks_up
def get_alignment(alignment_id: str) -> Response:
    """Describe a stored alignment"""
    alignment = context().stored_alignment(alignment_id)
    return json_reply(alignments.describe_alignment(alignment_id, alignment))


@blueprint.delete("/<alignment_id>")
@blueprint.response(204, description="It is erased.")
@blueprint.looks_up
def delete_alignment(alignment_id: str) -> Response:
    """Erase a stored alignment

    Jobs that were given it carry on.
    """
    if not context().store.alignments.delete(alignment_id):
        raise NotFound(NO_SUCH_ALIGNMENT)
    return empty_reply()
