"""Constraints, outgroups and start trees: checked, and put in a form that names no spelling."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fewsteps.data.choices import ConstraintMode
from fewsteps.data.matching import match_listed, match_names
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.problem import is_rooted
from fewsteps.search.space import Steering, TreeSpace
from fewsteps.search.split_tree import SplitTree, bits_of, clades_of, members_of

_LISTED_TAXA = 8


def steer(
    problem: MatrixProblem,
    *,
    outgroup: Sequence[str] = (),
    constraint: Tree | None = None,
    constraint_mode: ConstraintMode = "present",
) -> Steering:
    """Raise `InputError` unless the names are the problem's taxa and the demands agree."""
    steering = Steering(tuple(sorted(set(match_listed(outgroup, problem.taxa, field="outgroup")))))
    if len(steering.outgroup) == len(problem.taxa):
        raise InputError("holds every taxon, which leaves no ingroup", field="outgroup")
    if constraint is not None:
        clades = clades_of(constraint, _taxa(problem, constraint, "constraint"))
        taxa, groups = clades[0], _informative(problem, clades, clades[0])
        if constraint_mode == "absent":
            steering = replace(steering, absent=_absent(problem, taxa, groups))
        elif groups:
            in_order = tuple(sorted(map(members_of, groups)))
            steering = replace(steering, backbone=members_of(taxa), groups=in_order)
        _check_against_outgroup(problem, steering)
    elif constraint_mode == "absent":
        raise InputError("is absent, but there is no constraint", field="constraint_mode")
    return steering


def starting_from(
    problem: MatrixProblem, steering: Steering, tree: Tree, *, prune: bool = False
) -> Steering:
    """The steering with this tree as its start, resolved in a way that meets the constraints.

    A tree that breaks them is refused, or with `prune` loses the taxa that are in the way.
    """
    space = TreeSpace(problem, steering)
    taxa = _taxa(problem, tree, "start_tree")
    if len(taxa) < 2:
        raise InputError("has fewer than two taxa", field="start_tree")
    clades = clades_of(tree, [taxon + space.rooted for taxon in taxa])
    keeps_its_root = space.rooted and not steering.outgroup
    start = SplitTree(clades[0] | keeps_its_root, clades)
    required = [(bits_of(inside), bits_of(outside)) for inside, outside in space.required_splits]
    absent = bits_of(space.absent_group or ())
    if prune and (misplaced := start.misplaced(required)):
        start = start.without(misplaced)

    def meet_constraints() -> None:
        for (inside, outside), leaves in zip(required, space.required_splits, strict=True):
            if not start.part(inside, outside):
                side = leaves[0] if space.rooted else min(leaves, key=len)
                group = [leaf - space.rooted for leaf in side]
                raise InputError(
                    f"breaks up {_listed(problem, group)}, which the constraint or the outgroup "
                    "requires to be a group",
                    field="start_tree",
                )

    meet_constraints()
    if not start.leaves & 1:
        start = start.with_first_leaf(split for split in required if split[1] & 1)
        meet_constraints()
    start.resolve(absent)
    if absent and start.leaves.bit_count() == space.leaves and start.has(absent):
        if len(taxa) == len(problem.taxa) and not prune:
            raise InputError("has the group that the constraint forbids", field="start_tree")
        # Placing leaf 0 has completed the group, so the search gets to place one of its members.
        start = start.without(absent & -absent)
    return replace(steering, start=start.row(space.leaves))


def _taxa(problem: MatrixProblem, tree: Tree, field: str) -> list[int]:
    """The taxon at each tip."""
    if (tree.labels[tree.tips] < 0).any():
        raise InputError("has a tip without a name", field=field)
    taxa = match_names(tree.taxa, problem.taxa, field=field)
    if repeated := [taxon for taxon, count in Counter(taxa).items() if count > 1]:
        raise InputError(f"has {_listed(problem, repeated)} more than once", field=field)
    return taxa


def _informative(problem: MatrixProblem, clades: Sequence[int], taxa: int) -> set[int]:
    """The groups that a tree can lack. Unrooted, each is the side without the first taxon."""
    largest = taxa.bit_count() - 1
    if not is_rooted(problem):
        clades = [clade ^ taxa if clade & taxa & -taxa else clade for clade in clades]
        largest -= 1
    return {clade for clade in clades if 2 <= clade.bit_count() <= largest}


def _absent(problem: MatrixProblem, taxa: int, groups: set[int]) -> tuple[int, ...]:
    everything = (1 << len(problem.taxa)) - 1
    if taxa != everything:
        if groups:
            raise _not_one_group("has groups of its own but lacks some taxa")
        groups = _informative(problem, [taxa], everything)
    if len(groups) != 1:
        raise _not_one_group(f"has {len(groups) or 'no'} groups that a tree can lack")
    return members_of(groups.pop())


def _not_one_group(fault: str) -> InputError:
    return InputError(
        f"{fault}; with constraint_mode absent it must define exactly one, either alone, as in "
        "(a,b); or among all the taxa, as in ((a,b),c,d,e);",
        field="constraint",
    )


def _check_against_outgroup(problem: MatrixProblem, steering: Steering) -> None:
    if not steering.outgroup:
        return
    outgroup, backbone = bits_of(steering.outgroup), bits_of(steering.backbone)
    ingroup = (1 << len(problem.taxa)) - 1 & ~outgroup
    if bits_of(steering.absent) in (outgroup, ingroup):
        raise InputError("forbids the group that the outgroup requires", field="constraint")
    for members in steering.groups:
        group = bits_of(members)
        sides = [group] if is_rooted(problem) else [group, backbone ^ group]
        if all(side & outgroup and side & ingroup for side in sides):
            raise InputError(
                f"its group {_listed(problem, members_of(min(sides, key=int.bit_count)))} "
                "mixes the outgroup with the ingroup",
                field="constraint",
            )


def _listed(problem: MatrixProblem, taxa: Sequence[int]) -> str:
    shown = ", ".join(f"'{problem.taxa[taxon]}'" for taxon in taxa[:_LISTED_TAXA])
    return shown + (f" and {len(taxa) - _LISTED_TAXA} more" if len(taxa) > _LISTED_TAXA else "")


def no_allowed_tree(steering: Steering) -> InputError:
    """Constraints alone can always be met, so a search without a tree has forbidden changes."""
    is_steered = steering.groups or steering.absent or steering.outgroup
    return InputError(
        f"no tree was found {'that meets the constraints and ' if is_steered else ''}"
        "on which every site can do without a forbidden change",
        field="step_matrix",
    )
