"""The commands that are answered at once."""

from typing import Any

import click

from fewsteps.cli import options
from fewsteps.cli.options import ALIGNMENT, TREE
from fewsteps.cli.session import Session, calls_service, tell
from fewsteps.operations import replies
from fewsteps.operations.alignments import AlignmentRequest
from fewsteps.operations.compare import CompareRequest
from fewsteps.operations.consensus import ConsensusRequest
from fewsteps.operations.document import FIGURE_TYPES
from fewsteps.operations.figure import FigureRequest
from fewsteps.operations.placement import PlacementRequest
from fewsteps.operations.reconstruct import ReconstructRequest
from fewsteps.operations.rogues import RoguesRequest
from fewsteps.operations.root import RootRequest
from fewsteps.operations.score import ScoreRequest

_MOST_SAMPLES_LISTED = 20

_alignment_and_tree = options.together(
    click.argument("alignment", type=ALIGNMENT), click.argument("tree", type=TREE, required=False)
)
_tree_with_or_without_alignment = click.argument(
    "files", nargs=-1, type=ALIGNMENT, required=True, metavar="[ALIGNMENT] TREE"
)


@click.command()
@_alignment_and_tree
@options.together(options.of_request(ScoreRequest), options.methods, options.local)
@calls_service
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


@click.command()
@_alignment_and_tree
@options.together(options.of_request(ReconstructRequest), options.methods, options.local)
@calls_service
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


@click.command()
@click.argument(
    "files", nargs=-1, type=ALIGNMENT, required=True, metavar="[ALIGNMENT TREE] SAMPLES"
)
@options.together(options.of_request(PlacementRequest), options.methods, options.local)
@calls_service
def place(session: Session, files: tuple[Any, ...], **fields: Any) -> None:
    """Add new samples to a tree, each on its cheapest branch, and print the enlarged tree.

    A service stores it, so the next batch needs only --backbone-id. --json also lists each
    sample's tied branches.

    \b
    Examples:
      fewsteps place genomes.vcf.gz tree.nwk new.vcf --reference reference.fasta
      fewsteps place --backbone-id ID newer.vcf -o tree.nwk
      fewsteps place matrix.nex published.nwk fossil.nex
    """
    if len(files) > 3:
        raise click.UsageError("Give an alignment, a tree and the samples, which may be a folder.")
    alignment, tree, *_ = *files[:-1], None, None
    reply = session.operations.place(alignment, tree, files[-1], **fields)
    for sample in reply["placements"][:_MOST_SAMPLES_LISTED]:
        ties = (
            "its one best branch"
            if sample["ties"] == 1
            else f"one of {sample['ties']} best branches"
        )
        steps = f"{sample['steps']} step{'s' * (sample['steps'] != 1)}"
        tell(f"{sample['name']}: {steps}, on {ties}, beside {', '.join(sample['beside'])}")
    more = len(reply["placements"]) - _MOST_SAMPLES_LISTED
    stored = f" Its backbone_id is {reply['backbone_id']}" if reply["backbone_id"] else ""
    tell(f"{f'{more} more were placed. ' * (more > 0)}The tree scores {reply['score']}.{stored}")
    session.show(reply, reply["newick"])


@click.command()
@click.argument("trees", type=TREE)
@options.together(options.of_request(ConsensusRequest), options.methods, options.local)
@calls_service
def consensus(session: Session, **fields: Any) -> None:
    """Print the groups that trees agree on.

    \b
    Example:
      fewsteps search matrix.nex | fewsteps consensus - --method majority
    """
    reply = session.operations.consensus(**fields)
    session.show(reply, reply["newick"])


@click.command()
@click.argument("trees", type=TREE)
@options.together(options.of_request(RoguesRequest), options.methods, options.local)
@calls_service
def rogues(session: Session, **fields: Any) -> None:
    """Find the rogue taxa, whose position varies, and print the consensus without them.

    --json also says where each can attach.

    \b
    Example:
      fewsteps search matrix.nex --max-trees 10000 | fewsteps rogues -
    """
    reply = session.operations.rogues(**fields)
    if names := ", ".join(reply["rogues"]):
        tell(
            f"Without {names}, its groups rise from {reply['groups_before']} to "
            f"{reply['groups_after']}."
        )
    else:
        tell("No taxon was found whose pruning adds a group.")
    session.show(reply, reply["newick"])


@click.command()
@click.argument("trees", type=TREE)
@options.together(options.of_request(RootRequest), options.methods, options.local)
@calls_service
def root(session: Session, **fields: Any) -> None:
    """Root trees on an outgroup or at the midpoint.

    \b
    Examples:
      fewsteps root trees.nwk --outgroup Lemur,Tarsius
      fewsteps root measured.nwk --method midpoint
    """
    reply = session.operations.root(**fields)
    session.show(reply, "\n".join(reply["trees"]))


@click.command()
@_tree_with_or_without_alignment
@options.together(options.of_request(CompareRequest), options.methods, options.local)
@calls_service
def compare(session: Session, files: tuple[Any, ...], **fields: Any) -> None:
    """Test each tree against the shortest, and print a table.

    Without an alignment, it gives the distances from the first tree. Give a file that has both
    the matrix and the trees twice.

    \b
    Example:
      fewsteps compare genes.fasta hypotheses.nwk
    """
    reply = session.operations.compare(*_alignment_and(files), **fields)
    rows: list[Any] = [
        reply["comparisons"][0].keys(),
        *(row.values() for row in reply["comparisons"]),
    ]
    session.show(reply, "\n".join("\t".join("" if v is None else str(v) for v in r) for r in rows))


@click.command()
@_tree_with_or_without_alignment
@options.together(options.of_request(FigureRequest), options.local)
@calls_service
def figure(session: Session, files: tuple[Any, ...], **fields: Any) -> None:
    """Draw a tree as SVG, PDF or PNG, as the output's name or --format says.

    \b
    Examples:
      fewsteps figure tree.nwk -o tree.svg
      fewsteps figure matrix.nex tree.nwk --changes --character 2 -o tree.svg
      fewsteps figure matrix.nex trees.nwk --common --changes -o consensus.pdf
      fewsteps figure genomes.vcf tree.nwk --around case51 --format auspice -o part.json
    """
    is_stored = isinstance(files[0], dict)
    needs_alignment = len(files) == 1 and (
        is_stored or fields.keys() & {"changes", "character", "common"}
    )
    alignment, tree = (files[0], None) if needs_alignment else _alignment_and(files)
    suffix = session.output.suffix[1:].lower() if session.output and not session.wants_json else ""
    chosen = fields.pop("format", suffix if suffix in FIGURE_TYPES else None)
    if suffix in {*FIGURE_TYPES, *_OTHER_PICTURES} - {chosen}:
        raise click.UsageError(f"A file named .{suffix} would hold {(chosen or 'svg').upper()}.")
    session.show_as("figure", chosen, fields | {"alignment": alignment, "tree": tree})


_OTHER_PICTURES = ("eps", "gif", "jpeg", "jpg", "ps", "tif", "tiff")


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
@click.argument("alignment", type=ALIGNMENT)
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
