"""A site's steps by definition: try every state at every node. Shares no code with fewsteps."""

import math
from fractions import Fraction
from itertools import product

from fewsteps.data.costs.model import TransitionTransversion


def site_steps(alignment, cost_model, tree, site, costs=None):
    """The steps of one site under `costs`: a model's name or a matrix, by default the model's."""
    costs = costs or cost_model.step_matrix or cost_model.model or "unordered"
    states, change = _states_and_changes(costs, alignment.alphabets[0].symbols, cost_model.gaps)
    parents = tree.parents.tolist()
    choices = [states] * len(parents)
    for tip, taxon in zip(tree.tips.tolist(), tree.taxa, strict=True):
        cell = alignment.cells[alignment.codes[alignment.taxa.index(taxon), site]]
        if "-" in states or "-" not in cell.states:
            choices[tip] = [s for s in states if s in cell.states or (cell.unknown and s != "-")]
    if costs == "dollo":
        levels = [[states.index(state) for state in choice] for choice in choices]
        root = cost_model.root_state
        return _dollo_steps(parents, levels, None if root is None else states.index(root))
    if cost_model.root_state is not None:
        choices[0] = [cost_model.root_state]
    # Whole numbers add up much faster than fractions do.
    table = {(a, b): change(a, b) for a in states for b in states}
    scale = math.lcm(*(Fraction(own).denominator for own in table.values() if own != math.inf))
    whole = {
        pair: own if own == math.inf else int(Fraction(own) * scale) for pair, own in table.items()
    }
    branches = list(enumerate(parents))[1:]
    least = min(
        sum(whole[at[parent], at[node]] for node, parent in branches) for at in product(*choices)
    )
    return least if least == math.inf else Fraction(least, scale)


def _states_and_changes(costs, symbols, gaps):
    gap = ["-"] if gaps == "state" else []
    place = symbols.index
    match costs:
        case "unordered":
            return [*symbols, *gap], lambda a, b: a != b
        case "ordered" | "dollo":
            return symbols, lambda a, b: abs(place(b) - place(a))
        case "irreversible":
            return symbols, lambda a, b: place(b) - place(a) if place(b) >= place(a) else math.inf
        case TransitionTransversion(transition, transversion):
            table = {"AG": Fraction(transition), "CT": Fraction(transition)}
            return [
                *symbols,
                *gap,
            ], lambda a, b: a != b and table.get("".join(sorted(a + b)), Fraction(transversion))
    table = {
        (parent, child): math.inf if cost is None else cost
        for parent, row in zip(costs.states, costs.costs, strict=True)
        for child, cost in zip(costs.states, row, strict=True)
    }
    return costs.states, lambda a, b: table[a, b]


def _dollo_steps(parents, levels, ancestor):
    """Each level that some cell forces, or that the ancestor has, arises once; no other arises."""
    highest = max(ancestor or 0, *(min(choice) for choice in levels))
    best = math.inf
    for at in product(*levels):
        branches = [(at[parents[node]], at[node]) for node in range(1, len(parents))]
        if ancestor is not None:
            if at[0] < ancestor:
                continue
            branches.append((ancestor, at[0]))
        start = at[0] if ancestor is None else ancestor
        gains = [level for low, high in branches for level in range(low + 1, high + 1)]
        if sorted(gains) == list(range(start + 1, highest + 1)) and start <= highest:
            best = min(best, sum(abs(high - low) for low, high in branches))
    return best
