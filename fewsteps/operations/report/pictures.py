"""The figures of an analysis, as SVG."""

from string import ascii_lowercase

from fewsteps.figures import Figure, draw
from fewsteps.operations.report.findings import TITLES, Findings
from fewsteps.trees.groups import ladder_order, ladderized
from fewsteps.trees.rogues import Rogues

_MOST_LETTERS = 6


def consensus_figure(findings: Findings) -> str:
    nodes, legend = findings.nodes, []
    labelled = zip(nodes, findings.labels(findings.tree), strict=True)
    supports = ["c" if node.is_required else label for node, label in labelled]
    if order := findings.support_order:
        legend.append(f"Above the branches: {' / '.join(TITLES[name] for name in order)}.")
    legend += ["c: a group that was required."] * ("c" in supports)
    legend.append("Below the branches, in blue: the numbers of the clades.")
    if findings.result.matrix.root == "first_taxon":
        legend.append("No outgroup was named, so this root is only for display.")
    numbers = [str(node.number) if node.number else None for node in nodes]
    return draw(Figure(findings.tree, supports=supports, notes=numbers, legend=legend))


def letter_of(number: int) -> str:
    """For a rogue: a to z, then a2 and so on."""
    turn, place = divmod(number, len(ascii_lowercase))
    return ascii_lowercase[place] + (str(turn + 1) if turn else "")


def reduced_figure(rogues: Rogues) -> str:
    letters = {taxon: letter_of(number) for number, taxon in enumerate(rogues.taxa)}
    at_nodes: list[list[str]] = [[] for _ in rogues.reduced.parents]
    for place in rogues.attachments:
        letter = letters[place.taxon]
        at_nodes[place.node].append(letter if place.is_on_branch else f"[{letter}]")
    notes = [" ".join(at[:_MOST_LETTERS] + ["…"] * (len(at) > _MOST_LETTERS)) for at in at_nodes]
    legend = [
        "A letter marks a branch on which that taxon can attach. In brackets, it attaches within "
        "the polytomy to the right.",
        "; ".join(f"{letter}: {rogues.reduced.names[taxon]}" for taxon, letter in letters.items()),
    ]
    notes = [notes[node] for node in ladder_order(rogues.reduced)]
    return draw(Figure(ladderized(rogues.reduced), notes=notes, legend=legend))
