"""The commands that queue work and follow it."""

import os
import sys
from itertools import islice
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from fewsteps.cli import options
from fewsteps.cli.session import BAD_INPUT, INTERRUPTED, Session, calls_service, fail, runs, tell
from fewsteps.data.files import name_of, stem
from fewsteps.operations import replies
from fewsteps.operations.fields.request import declarations
from fewsteps.operations.fields.results import TREE_FORMATS, ResultRequest

_job_id = click.argument("job_id", metavar="ID")
_limit = click.option("--limit", type=int, metavar="N", help="The most jobs to list. [default: 50]")
_result_options = options.together(options.of_request(ResultRequest), options.methods)
_no_wait = click.option(
    "--no-wait",
    is_flag=True,
    default=None,
    help="Print the job's id and leave; see `fewsteps jobs wait`.",
)
_tree_format = click.option(
    "--format", type=click.Choice(["newick", "nexus"]), help=TREE_FORMATS.replace("`", "")
)
_branch_lengths = options.option("branch_lengths", declarations(ResultRequest)["branch_lengths"])
_job_options = options.together(_no_wait, _tree_format, _branch_lengths, options.methods)
_folder = click.option(
    "-o",
    "--output",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the files. [default: the alignment's name, and _analysis]",
)


@runs("analyses", options.alignment, _no_wait, output=_folder)
def analyze(
    session: Session, folder: Path | None = None, no_wait: bool = False, **fields: Any
) -> None:
    """Do a whole analysis, and write its report, trees, figure and tables into a folder.

    It searches, takes the consensus, measures its support, finds any rogue taxa and maps the
    synapomorphies.

    \b
    Examples:
      fewsteps analyze matrix.nex
      fewsteps analyze matrix.nex --outgroup Lemur --replicates 1000 -o results
      fewsteps analyze matrix.tnt --concavity 12,3,6 --support symmetric,bremer
    """
    if no_wait and folder:
        raise click.UsageError(
            "With --no-wait, fetch the files with `fewsteps jobs wait --format zip`."
        )
    folder = folder or Path(f"{stem(name_of(fields['alignment'])) or 'fewsteps'}_analysis")
    if not no_wait:
        _check_writable(folder)
    job = _finished_job(session, "analyses", fields, no_wait)
    result = session.operations.write_files(job, folder)
    _tell_of_trees(result["search"])
    if rogues := "rogues" in result and result["rogues"]["rogues"]:
        tell(f"Rogue taxa: {', '.join(rogues)}.")
    session.show(result, "")
    tell(f"The report is {folder / 'report.html'}, with the other files beside it.")
    if result["partial"]:
        sys.exit(INTERRUPTED)


def _check_writable(folder: Path) -> None:
    """Fail before the work starts. It creates no folder, since the input may yet be refused."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        fail(f"cannot write into {nearest}", BAD_INPUT)


@runs("searches", options.alignment, _job_options)
def search(session: Session, **fields: Any) -> None:
    """Search for the shortest trees, and print them as Newick.

    \b
    Examples:
      fewsteps search genes.fasta -o trees.nwk
      fewsteps search matrix.nex --outgroup Lemur --format nexus --methods methods.txt
      fewsteps search large.phy --effort 7 --parallel 8 --no-wait
    """
    _run(session, "searches", fields)


@runs("supports", options.alignment, options.tree, _job_options)
def support(session: Session, **fields: Any) -> None:
    """Print a tree with the support of its groups.

    Without TREE, it is the strict consensus of the shortest trees.

    \b
    Examples:
      fewsteps support genes.fasta --replicates 1000 -o supported.nwk
      fewsteps support matrix.nex tree.nwk --method bremer
    """
    _run(session, "supports", fields)


def _run(session: Session, route: str, fields: dict[str, Any]) -> None:
    form = {name: fields.pop(name) for name in declarations(ResultRequest) if name in fields}
    no_wait = fields.pop("no_wait", False)
    if no_wait and (form or session.methods):
        raise click.UsageError("With --no-wait, give the result's options to `fewsteps jobs wait`.")
    session.check_format(form.get("format"))
    job = _finished_job(session, route, fields, no_wait)
    if _show_result(session, job, ResultRequest(**form))["partial"]:
        sys.exit(INTERRUPTED)


def _finished_job(session: Session, route: str, fields: dict[str, Any], no_wait: bool) -> Any:
    """With `no_wait`, the command prints the job's id and ends."""
    if session.is_local:
        return session.operations.run(route, **fields)
    job = session.client.submit(route, **fields)
    if no_wait:
        session.show(job, job["id"])
        sys.exit()
    session.wait(job["id"])
    return job


def _show_result(session: Session, job: Any, form: ResultRequest) -> Any:
    result: Any = session.operations.result(job, form.checked().branch_lengths)
    if result["partial"]:
        tell("Warning: The job has not finished, so this is only its best so far.")
    if "trees" in (search := result.get("search", result)):
        _tell_of_trees(search)
    if form.format not in ("json", "newick"):
        query = {"branch_lengths": form.branch_lengths, "title": form.title}
        session.show(result, session.operations.result_file(job, form.format, **query)[0])
    else:
        session.show(result, "\n".join(result.get("trees") or [result["newick"]]))
    return result


def _tell_of_trees(result: replies.SearchResult) -> None:
    size = f"Length {result['score']}"
    if result.get("fit") is not None:
        size = f"Score {result['score']} (the first tree has {result['steps']} steps)"
    proof, count = "" if result["proven_optimal"] else "not ", result["tree_count"]
    kept = f"{count} such trees were kept" if count > 1 else "One such tree was kept"
    kept += "; others may exist" * result["truncated"]
    tell(f"{size}, {proof}proven shortest, in {result['seconds']} s. {kept}.")
    indices = {"CI": result["consistency_index"], "RI": result["retention_index"]}
    known = ", ".join(f"{name} {value:.3f}" for name, value in indices.items() if value is not None)
    state = "stable" if result["consensus_stable"] else "not stable"
    state = "proven" if result["consensus_proven"] else state
    tell(f"{known and f'{known}. '}The consensus is {state}.")


@click.group(invoke_without_command=True)
@_limit
@calls_service
def jobs(session: Session, limit: int = 50) -> None:
    """List the jobs, or follow, collect, stop or erase one.

    \b
    Examples:
      job=$(fewsteps search large.phy --no-wait)
      fewsteps jobs wait $job -o trees.nwk
    """
    context = click.get_current_context()
    if context.invoked_subcommand is None:
        _list(session, limit)
    elif set(map(context.get_parameter_source, context.params)) != {ParameterSource.DEFAULT}:
        raise click.UsageError(f"Give the options after `{context.invoked_subcommand}`.")


@jobs.command("list")
@_limit
@calls_service
def list_jobs(session: Session, limit: int = 50) -> None:
    """List the jobs, newest first."""
    _list(session, limit)


def _list(session: Session, limit: int) -> None:
    found = list(islice(session.client.jobs(), min(max(limit, 0), 10**9)))
    session.show({"jobs": found}, "\n".join(map(_line, found)))


def _line(job: replies.Job) -> str:
    from fewsteps.client.progress import describe_progress

    detail = job["error"] or describe_progress(job["progress"])
    created, name = job["created_at"][:19], job.get("name") or ""
    return "\t".join([job["id"], job["kind"], job["status"], created, detail, name])


@jobs.command()
@_job_id
@calls_service
def show(session: Session, job_id: str) -> None:
    """Print a job's status."""
    job = session.client.job(job_id)
    session.show(job, _line(job))


@jobs.command()
@_job_id
@_result_options
@calls_service
def wait(session: Session, job_id: str, **form: Any) -> None:
    """Wait for a job to finish, and print its trees."""
    session.check_format(form.get("format"))
    session.wait(job_id)
    _show_result(session, job_id, ResultRequest(**form))


@jobs.command()
@_job_id
@_result_options
@calls_service
def result(session: Session, job_id: str, **form: Any) -> None:
    """Print a job's trees now: its best so far, if it has not finished."""
    session.check_format(form.get("format"))
    _show_result(session, job_id, ResultRequest(**form))


@jobs.command()
@_job_id
@calls_service
def cancel(session: Session, job_id: str) -> None:
    """Stop a job and keep its best trees."""
    job = session.client.cancel(job_id)
    session.show(job, _line(job))


@jobs.command()
@_job_id
@calls_service
def delete(session: Session, job_id: str) -> None:
    """Stop a job and erase it."""
    session.client.delete_job(job_id)
    session.show({}, "")
