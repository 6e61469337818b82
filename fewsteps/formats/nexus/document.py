"""A whole NEXUS file: which matrix is read, and which taxa, assumptions and trees go with it."""

import re
from collections.abc import Iterator, Sequence

from fewsteps.data.alignment import Alignment
from fewsteps.data.assumptions import COMMANDS
from fewsteps.data.tree import Tree
from fewsteps.formats.commands import Command
from fewsteps.formats.embedded_trees import with_trees
from fewsteps.formats.nexus.assumptions import with_assumptions
from fewsteps.formats.nexus.characters import read_characters
from fewsteps.formats.nexus.syntax import Block, error, read_blocks
from fewsteps.formats.nexus.trees import trees_in
from fewsteps.formats.options import ReadOptions, folded

_START = re.compile(r"\s*+(?:#NEXUS|BEGIN\s++\w++\s*+;|\[(?s:.*)#NEXUS)", re.IGNORECASE)
_MATRIX_BLOCKS = ("DATA", "CHARACTERS")
_OWNER = re.compile(
    r"""[^=(]*+\([^()=]*?\bCHARACTERS\s*+=\s*+('(?>[^']|'')*+'|[^\s()]++)""", re.IGNORECASE
)


def detect(text: str) -> bool:
    return _START.match(text) is not None


def read_alignment(text: str, options: ReadOptions) -> Alignment:
    document = _Document(text)
    if not document.matrices:
        if unaligned := document.named("UNALIGNED"):
            raise error("UNALIGNED sequences must be aligned first", unaligned[0].line)
        raise error("the file has no DATA or CHARACTERS block", 1)
    index, warnings = options.choose([block.title for block in document.matrices])
    chosen = document.matrices[index]
    commands = list(document.commands_about(chosen))
    # Some files keep the characters' labels in a separate block.
    labels = [command for block, command in commands if block in _MATRIX_BLOCKS]
    taxa_block = document.taxa_block(chosen)
    alignment = read_characters(chosen, taxa_block, labels, options.datatype)
    alignment = with_assumptions(commands, alignment)
    relevant = every = document.named("TREES")
    if len(document.named("TAXA")) > 1 and taxa_block:
        relevant = [block for block in every if document.taxa_block(block) is taxa_block]
    if len(relevant) < len(every):
        warnings += (f"{len(every) - len(relevant)} TREES blocks about other taxa were skipped.",)
    alignment = alignment.warning(*document.warnings, *warnings)
    return with_trees(alignment, lambda: document.trees(relevant, alignment.taxa, respell=True))


def with_commands(alignment: Alignment, text: str) -> Alignment:
    """Apply blocks of assumptions or PAUP* commands that were kept apart from the matrix."""
    warnings: list[str] = []
    blocks = read_blocks(text, warnings)
    commands = [(block.name, command) for block in blocks for command in block.commands]
    if matrix := next((command for _, command in commands if command.name == "MATRIX"), None):
        raise matrix.error("there is a matrix here; give this file as the alignment")
    return with_assumptions(commands, alignment, COMMANDS).warning(*warnings)


def read_trees(text: str, taxa: Sequence[str]) -> tuple[Tree, ...]:
    document = _Document(text)
    blocks = document.named("TREES")
    if document.matrices and not all(b.find("TRANSLATE") or document.taxa_block(b) for b in blocks):
        taxa = read_characters(document.matrices[0], None, [], None).taxa
    if trees := document.trees(blocks, taxa, respell=False):
        return tuple(trees)
    raise error("the file has no TREES block with a TREE", 1)


class _Document:
    def __init__(self, text: str) -> None:
        self.warnings: list[str] = []
        self._blocks = read_blocks(text, self.warnings)
        holders = [block for block in self._blocks if block.name in _MATRIX_BLOCKS]
        self.matrices = [block for block in holders if block.find("MATRIX")] or holders
        self._taxa_blocks: dict[int, Block | None] = {}
        titled: dict[str, Block] = {}
        latest = None
        for block in self._blocks:
            if block.name == "TAXA":
                latest = titled[folded(block.title)] = block
            link = block.link("TAXA")
            self._taxa_blocks[id(block)] = titled.get(folded(link), latest) if link else latest

    def named(self, name: str) -> list[Block]:
        return [block for block in self._blocks if block.name == name]

    def taxa_block(self, block: Block) -> Block | None:
        """The TAXA block that a block links to, or else the last one before it."""
        return self._taxa_blocks[id(block)]

    def commands_about(self, matrix: Block) -> Iterator[tuple[str, Command]]:
        """The commands that name this matrix or else follow it, each with its block's name."""
        titled = {folded(block.title): block for block in self.matrices if block.title}
        is_matrix = {id(block) for block in self.matrices}
        latest = self.matrices[0]
        for block in self._blocks:
            latest = block if id(block) in is_matrix else latest
            linked = titled.get(folded(block.link("CHARACTERS") or ""), latest)
            for command in block.commands:
                owner = _OWNER.match(command.text) if command.name.endswith("SET") else None
                title = Command("", owner[1], 0).words()[0] if owner else ""
                # A step matrix is defined once, for any matrix to use.
                if titled.get(folded(title), linked) is matrix or command.name == "USERTYPE":
                    yield block.name, command

    def trees(self, blocks: Sequence[Block], taxa: Sequence[str], *, respell: bool) -> list[Tree]:
        """With `respell`, tips take the spelling of the `taxa`, as NEXUS ignores case."""
        spellings = {folded(taxon): taxon for taxon in taxa} if respell else {}
        spellings = spellings if len(spellings) == len(taxa) else {}
        numbered: dict[int, dict[str, str]] = {}
        trees = []
        for block in blocks:
            taxa_block = self.taxa_block(block)
            if id(taxa_block) not in numbered:
                labels = taxa_block.find("TAXLABELS") if taxa_block else None
                listed = labels.words() if labels else taxa
                by_number = {str(number): name for number, name in enumerate(listed, 1)}
                numbered[id(taxa_block)] = by_number | {name: name for name in listed}
            trees += trees_in(block, numbered[id(taxa_block)], spellings)
        return trees
