"""A job's outgroup and constraint: the request's, or else those of the alignment's file."""

from dataclasses import replace

from fewsteps.data.choices import ConstraintMode
from fewsteps.errors import InputError
from fewsteps.operations.fields.trees import ConstraintFields
from fewsteps.operations.inputs.files import read_single_tree
from fewsteps.operations.inputs.matched import MatchedInput
from fewsteps.operations.provenance import methods
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.prepare import P
from fewsteps.search.space import Steering
from fewsteps.search.steering import steer


def file_outgroup(
    matched: MatchedInput[P], given: object
) -> tuple[tuple[str, ...], MatchedInput[P]]:
    """The file's outgroup without excluded taxa, unless the request has `given` one."""
    if not (matched.file and (listed := matched.file.outgroup)):
        return (), matched
    if given:
        return (), matched.warning("The request's outgroup took the place of the file's.")
    taking_part = set(matched.alignment.taxa)
    outgroup = tuple(taxon for taxon in listed if taxon in taking_part)
    if not 0 < len(outgroup) < len(taking_part):
        return (), matched.warning(
            "The file's outgroup was not used: it has no taxon left, or all."
        )
    return outgroup, matched.applying("outgroup")


def steered(
    request: ConstraintFields,
    problem: MatrixProblem,
    matched: MatchedInput[P],
    outgroup: tuple[str, ...] = (),
) -> tuple[Steering, MatchedInput[P]]:
    """The steering, and the input with any new warnings and applied commands."""
    text, field, warnings = request.constraint, "constraint", list[str]()
    mode: ConstraintMode = request.constraint_mode
    if matched.file and matched.file.constraint:
        if text is None and "constraint_mode" not in request.given:
            text, mode = matched.file.constraint, matched.file.constraint_mode or mode
            field, matched = "alignment", matched.applying("constraint")
            matched = replace(matched, record=matched.record.saying(methods.FILE_CONSTRAINT[mode]))
        else:
            warnings.append("The request's constraint took the place of the file's.")
    tree = None
    if text is not None:
        tree = read_single_tree(text, field, request.encoding, warnings, matched.taxa)
    try:
        steering = steer(problem, outgroup=outgroup, constraint=tree, constraint_mode=mode)
    except InputError as error:
        if error.field == "constraint" != field:
            error.field, error.cause = field, f"the file's constraint {error.cause}"
        raise
    if tree is not None and not (steering.groups or steering.absent):
        warnings.append(
            "Every tree meets the constraint. To require a group, name the taxa outside it too, "
            "as in ((a,b),c,d);"
        )
    return steering, matched.warning(*warnings)
