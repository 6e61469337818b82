"""The TREES block. It is written with a TAXA block and a TRANSLATE table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from fewsteps.data.tree import Tree
from fewsteps.formats import tagged_trees
from fewsteps.formats.commands import QUOTED, Command, unquoted
from fewsteps.formats.embedded_trees import read_newick_at
from fewsteps.formats.newick import quoted, write_with_labels
from fewsteps.formats.nexus.syntax import Block
from fewsteps.formats.options import folded
from fewsteps.formats.text import shown

_PLAIN = re.compile(r"[A-Za-z0-9_.]+")
_TREE_NAME = re.compile(rf"""\s*+\*?\s*+(?:{QUOTED}|"[^"]*+")?[^=]*+=""")
_OF_TNT = re.compile(r"\s*+tagged_tree\b", re.IGNORECASE)
_ENTRY = re.compile(rf"""\s*+({QUOTED}|[^\s,]++)\s++({QUOTED}|"[^"]*+"|[^,\n]++)\s*+(?:,|\Z)""")


def trees_in(block: Block, listed: Mapping[str, str], spellings: Mapping[str, str]) -> list[Tree]:
    """A tip is a key of TRANSLATE, a key of `listed`, or a name. `spellings` are by folded name."""
    table = _translation(command) if (command := block.find("TRANSLATE")) else {}

    def taxon_of(word: str) -> str:
        name = table[word] if word in table else listed.get(word, word)
        return spellings.get(folded(name), name)

    pieces = []
    for command in block.commands:
        if command.name in ("TREE", "UTREE") or command.name.startswith("("):
            head = _TREE_NAME.match(command.text) if command.name.isalpha() else None
            if head is None or not command.text[head.end() :].strip():
                raise command.error("expected a tree's name, '=' and the tree")
            text = command.text[head.end() :]
            if _OF_TNT.match(command.text):
                text = tagged_trees.as_newick(text, is_from_tnt=True)
            pieces.append((command.line_at(head.end()), text))
    return read_newick_at(pieces, "NEXUS", taxon_of)


def _translation(command: Command) -> dict[str, str]:
    table: dict[str, str] = {}
    position = 0
    while entry := _ENTRY.match(command.text, position):
        if unquoted(entry[1]) in table:
            raise command.error(f"TRANSLATE has {shown(entry[1])} twice", entry.start(1))
        table[unquoted(entry[1])] = unquoted(entry[2].strip())
        position = entry.end()
    if rest := command.text[position:].lstrip():
        cause = f"TRANSLATE needs a key, a name and a comma, but has {shown(rest)}"
        raise command.error(cause, len(command.text) - len(rest))
    return table


def write_nexus_trees(trees: Sequence[Tree], *, rooted: bool) -> str:
    """A NEXUS file of the trees, each marked as rooted or not."""
    numbers: dict[str, str] = {}
    commands: list[str] = []
    for names, run in groupby(trees, key=lambda tree: tree.names):
        group = list(run)
        for label in np.unique(np.concatenate([tree.labels[tree.tips] for tree in group])).tolist():
            numbers.setdefault(names[label], str(len(numbers) + 1))
        # Tips get separate spellings, since an inner node may share a tip's name.
        spellings = [*map(_word, names), *(numbers.get(name, "") for name in names)]
        for tree in group:
            labels = tree.labels.copy()
            labels[tree.tips] += len(names)
            newick = write_with_labels(replace(tree, labels=labels), spellings)
            rooting = "[&R]" if rooted else "[&U]"
            commands.append(f"  TREE tree_{len(commands) + 1} = {rooting} {newick}")
    return _file(numbers, commands)


def write_annotated_tree(tree: Tree, values: Sequence[Mapping[str, float]]) -> str:
    """One rooted tree whose nodes have their labels, and their `values` as FigTree's comments.

    The labels are made of numbers.
    """
    numbers = {taxon: str(number) for number, taxon in enumerate(sorted(tree.taxa), 1)}
    spellings = ["" if label < 0 else tree.names[label] for label in tree.labels.tolist()]
    for tip in tree.tips.tolist():
        spellings[tip] = numbers[spellings[tip]]
    for node, fields in enumerate(values):
        if fields:
            spellings[node] += f"[&{','.join(f'{key}={value:g}' for key, value in fields.items())}]"
    every_node = np.arange(len(spellings), dtype=np.int32)
    newick = write_with_labels(replace(tree, labels=every_node), spellings)
    return _file(numbers, [f"  TREE consensus = [&R] {newick}"])


def _file(numbers: Mapping[str, str], commands: Sequence[str]) -> str:
    if not commands:
        return "#NEXUS\n\nBEGIN TREES;\nEND;\n"
    words = [_word(taxon) for taxon in numbers]
    lines = [
        "#NEXUS\n",
        "BEGIN TAXA;",
        f"  DIMENSIONS NTAX={len(words)};",
        "  TAXLABELS",
        *(f"    {word}" for word in words),
        "  ;",
        "END;\n",
        "BEGIN TREES;",
        "  TRANSLATE",
        ",\n".join(f"    {number} {word}" for number, word in enumerate(words, 1)),
        "  ;",
        *commands,
        "END;\n",
    ]
    return "\n".join(lines)


def _word(name: str) -> str:
    return name if _PLAIN.fullmatch(name) else quoted(name)
