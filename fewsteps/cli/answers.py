"""The commands that are answered at once."""

import re
from typing import Any

import click

from fewsteps.cli import options
from fewsteps.cli.options import ALIGNMENT, TREE
from fewsteps.cli.session import Session, calls_service, runs, tell
from fewsteps.data.files import is_index, name_of
from fewsteps.errors import InputError
from fewsteps.operations import replies
from fewsteps.operations.alignments import AlignmentRequest
from fewsteps.operations.document import FIGURE_TYPES

_MOST_SAMPLES_LISTED = 20

_NEWICK = re.compile(rb"\s*+(?:\[[^]]*+]\s*+)*+\(")
_OTHER_PICTURES = ("eps", "gif", "jpeg", "jpg", "ps", "tif", "tiff")
_trees = click.argument("trees", type=TREE)
_tip_names = click.option(
    "--alignment",
    type=ALIGNMENT,
    help="The trees' matrix, or id:ID. It only names the tips, such as TNT's numbers.",
)


def _files(metavar: str) -> options.Decorator:
    return click.argument("files", nargs=-1, type=ALIGNMENT, required=True, metavar=metavar)


@runs("score", options.alignment, options.tree, options.methods)
def score(session: Session, **fields: Any) -> None:
    """Print the length of each tree.

    Without TREE, the trees in the alignment's file are scored.

    \b
    Examples:
      fewsteps score genes.fasta trees.nwk
      fewsteps score matrix.nex --model ordered --format tsv -o sites.tsv
    """
    if text_format := fields.pop("format", None):
        session.show_as("score", text_format, fields)
        return
    reply = session.operations.score(**fields)
    session.show(reply, "\n".join(map(str, reply["scores"])))


@runs("reconstruct", options.alignment, options.tree, options.methods)
def reconstruct(session: Session, **fields: Any) -> None:
    """Find the ancestors' states, the changes and the branch lengths.

    By default it prints the tree with its lengths.

    \b
    Examples:
      fewsteps reconstruct genes.fasta tree.nwk --format fasta
      fewsteps reconstruct matrix.nex tree.nwk --method acctran --format tsv
      fewsteps reconstruct matrix.nex trees.nwk --common --format tsv
    """
    if text_format := fields.pop("format", None):
        session.show_as("reconstruct", text_format, fields)
        return
    json_only = fields.keys() & {"sites", "first_pass", "cost_vectors", "page", "page_size"}
    if json_only and not session.wants_json:
        raise click.UsageError(f"--{min(json_only).replace('_', '-')} needs --json or --format.")
    reply = session.operations.reconstruct(**fields)
    session.show(reply, reply["newick"])


@runs("placements", _files("[ALIGNMENT [TREE]] SAMPLES..."), options.methods)
def place(session: Session, files: tuple[Any, ...], **fields: Any) -> None:
    """Add new samples to a tree, each on its cheapest branch, and print the enlarged tree.

    SAMPLES are any number of files and folders. A service stores the tree, so the next batch needs
    only --backbone-id. --json also lists each sample's tied branches.

    \b
    Examples:
      fewsteps place genomes.vcf.gz tree.nwk new.vcf --reference reference.fasta
      fewsteps place --backbone-id ID newer/*.vcf -o tree.nwk
      fewsteps place matrix.nex published.nwk fossil.nex
    """
    alignment, tree, samples = (None, None, files) if "backbone_id" in fields else _roles(files)
    reply = session.operations.place(alignment, tree, _flattened(samples), **fields)
    for sample in reply["placements"][:_MOST_SAMPLES_LISTED]:
        ties, steps, beside = sample["ties"], sample["steps"], ", ".join(sample["beside"])
        branch = "its one best branch" if ties == 1 else f"one of {ties} best branches"
        tell(f"{sample['name']}: {steps} step{'s' * (steps != 1)}, on {branch}, beside {beside}")
    more = len(reply["placements"]) - _MOST_SAMPLES_LISTED
    stored = f" Its backbone_id is {reply['backbone_id']}" if reply["backbone_id"] else ""
    tell(f"{f'{more} more were placed. ' * (more > 0)}The tree scores {reply['score']}.{stored}")
    session.show(reply, reply["newick"])


def _roles(files: tuple[Any, ...]) -> tuple[Any, Any, tuple[Any, ...]]:
    """The alignment stands before the tree, which it may hold, and the samples after it."""
    if len(files) == 1:
        return None, None, files
    for place, file in enumerate(files[1:-1], 1):
        if isinstance(file, bytes) and (_NEWICK.match(file) or (place == 1 and _is_tree(file))):
            return files[0] if place == 1 else _flattened(files[:place]), file, files[place + 1 :]
    return files[0], None, files[1:]


def _is_tree(file: bytes) -> bool:
    """What is no matrix counts as a tree, so that a fault in a tree is reported as one."""
    from fewsteps.formats import read_alignment
    from fewsteps.formats.genomes import may_be_genomes

    try:
        is_sample = is_index(name_of(file)) or may_be_genomes(file)
        return not is_sample and bool(read_alignment(file).trees)
    except InputError:
        return True


def _flattened(files: tuple[Any, ...]) -> list[bytes]:
    if any(isinstance(file, dict) for file in files):
        raise click.UsageError("An id can stand only for the whole alignment.")
    return [file for item in files for file in (item if isinstance(item, list) else [item])]


@runs("consensus", _trees, _tip_names, options.methods)
def consensus(session: Session, **fields: Any) -> None:
    """Print the groups that trees agree on.

    \b
    Example:
      fewsteps search matrix.nex | fewsteps consensus - --method majority
    """
    reply = session.operations.consensus(**fields)
    session.show(reply, reply["newick"])


@runs("rogues", _trees, _tip_names, options.methods)
def rogues(session: Session, **fields: Any) -> None:
    """Find the rogue taxa, whose position varies, and print the consensus without them.

    --json also says where each can attach.

    \b
    Example:
      fewsteps search matrix.nex --max-trees 10000 | fewsteps rogues -
    """
    reply = session.operations.rogues(**fields)
    if names := ", ".join(reply["rogues"]):
        before, after = reply["groups_before"], reply["groups_after"]
        tell(f"Without {names}, its groups rise from {before} to {after}.")
    else:
        tell("No taxon was found whose pruning adds a group.")
    session.show(reply, reply["newick"])


@runs("root", _trees, options.methods)
def root(session: Session, **fields: Any) -> None:
    """Root trees on an outgroup or at the midpoint.

    \b
    Examples:
      fewsteps root trees.nwk --outgroup Lemur,Tarsius
      fewsteps root measured.nwk --method midpoint
    """
    reply = session.operations.root(**fields)
    session.show(reply, "\n".join(reply["trees"]))


@runs("compare", _files("[ALIGNMENT] TREE"), options.methods)
def compare(session: Session, files: tuple[Any, ...], **fields: Any) -> None:
    """Test each tree against the shortest, and print a table.

    Without an alignment, it gives the distances from the first tree. Give a file that has both
    the matrix and the trees twice.

    \b
    Example:
      fewsteps compare genes.fasta hypotheses.nwk
    """
    reply = session.operations.compare(*_alignment_and(files), **fields)
    rows = reply["comparisons"]
    lines = ["\t".join("" if cell is None else str(cell) for cell in row.values()) for row in rows]
    session.show(reply, "\n".join(["\t".join(rows[0]), *lines]))


@runs("figure", _files("[ALIGNMENT] TREE"))
def figure(session: Session, files: tuple[Any, ...], **fields: Any) -> None:
    """Draw a tree as SVG, PDF or PNG, as the output's name or --format says.

    \b
    Examples:
      fewsteps figure tree.nwk -o tree.svg
      fewsteps figure matrix.nex tree.nwk --changes --character 2 -o tree.svg
      fewsteps figure matrix.nex trees.nwk --common --changes -o consensus.pdf
      fewsteps figure genomes.vcf tree.nwk --around case51 --format auspice -o part.json
    """
    needs_alignment = fields.keys() & {"changes", "character", "common"}
    is_alignment_alone = len(files) == 1 and (needs_alignment or isinstance(files[0], dict))
    alignment, tree = (files[0], None) if is_alignment_alone else _alignment_and(files)
    suffix = session.output.suffix[1:].lower() if session.output and not session.wants_json else ""
    chosen = fields.pop("format", suffix if suffix in FIGURE_TYPES else None)
    if suffix in {*FIGURE_TYPES, *_OTHER_PICTURES} - {chosen}:
        raise click.UsageError(f"A file named .{suffix} would hold {(chosen or 'svg').upper()}.")
    session.show_as("figure", chosen, fields | {"alignment": alignment, "tree": tree})


def _alignment_and(files: tuple[Any, ...]) -> tuple[Any, Any]:
    if len(files) > 2 or not isinstance(files[-1], bytes):
        raise click.UsageError("Give a file of trees, or an alignment and then a file of trees.")
    return (files[0] if len(files) == 2 else None), files[-1]


@click.group()
def alignments() -> None:
    """Store an alignment, to give it to other commands as id:ID.

    \b
    Example:
      fewsteps search id:$(fewsteps alignments store genes.fasta)
    """


@alignments.command()
@options.alignment
@options.of_request(AlignmentRequest)
@calls_service
def store(session: Session, **fields: Any) -> None:
    """Store an alignment, say what was read, and print its id."""
    reply = session.client.store_alignment(**fields)
    tell(_summary(reply))
    session.show(reply, reply["alignment_id"])


@alignments.command()
@click.argument("alignment_id", metavar="ID")
@calls_service
def show(session: Session, alignment_id: str) -> None:
    """Describe a stored alignment."""
    reply = session.client.alignment(alignment_id.removeprefix("id:"))
    session.show(reply, _summary(reply))


@alignments.command()
@click.argument("alignment_id", metavar="ID")
@calls_service
def delete(session: Session, alignment_id: str) -> None:
    """Erase a stored alignment."""
    session.client.delete_alignment(alignment_id.removeprefix("id:"))
    session.show({}, "")


def _summary(reply: replies.Alignment) -> str:
    sites = "characters" if reply["datatype"] == "standard" else f"{reply['datatype']} sites"
    text = f"{reply['format']}: {len(reply['taxa'])} taxa, {reply['site_count']} {sites}"
    trees = f", {count} tree{'s' * (count > 1)}" if (count := reply["tree_count"]) else ""
    return f"{text} ({reply['informative_sites']} informative){trees}"
