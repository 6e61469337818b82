"""The commands that queue work and follow it."""

from collections.abc import Callable
from itertools import islice
from typing import Any

import click

from fewsteps.cli import options
from fewsteps.cli.options import ALIGNMENT, TREE, choice, number, switch
from fewsteps.cli.session import Session, calls_service, describe_progress, tell

_job_id = click.argument("job_id", metavar="ID")


@click.command()
@click.argument("alignment", type=ALIGNMENT)
@choice("--method", "auto exhaustive branch_and_bound heuristic", "[default: auto]")
@number("--time-limit", "Stop after this many seconds.", float)
@number("--stop-at-score", "Stop at a tree this short.", float)
@switch("--collapse", "Drop the branches that can have length zero.")
@choice("--collapse-rule", "min_length max_length", "Drop those that can be zero, or must be.")
@click.option("--constraint", type=TREE, help="A tree whose groups must be present.")
@choice("--constraint-mode", "present absent", "With absent, its one group must not be.")
@click.option("--start-tree", type=TREE, help="A tree to start from.")
@switch("--start-from-best", "Start from the shortest tree known.")
@options.together(options.job, options.costs)
@calls_service
def search(session: Session, **fields: Any) -> None:
    """Search for the shortest trees, and print them as Newick.

    \b
    Examples:
      fewsteps search genes.fasta -o trees.nwk
      fewsteps search matrix.nex --outgroup Lemur --format nexus --methods methods.txt
      fewsteps search large.phy --effort 7 --parallel 8 --no-wait
    """
    _queue(session, session.client.submit_search, **fields)


@click.command()
@click.argument("alignment", type=ALIGNMENT)
@click.argument("tree", type=TREE, required=False)
@choice("--method", "bootstrap jackknife bremer", "[default: bootstrap]")
@number("--replicates", "[default: 100]")
@number("--deletion", "The jackknife's chance of leaving a site out. [default: 1/e]", float)
@options.together(options.tree_number, options.prune, options.job, options.costs)
@calls_service
def support(session: Session, **fields: Any) -> None:
    """Print a tree with the support of its groups.

    Without TREE, it is the strict consensus of the shortest trees.

    \b
    Examples:
      fewsteps support genes.fasta --replicates 1000 -o supported.nwk
      fewsteps support matrix.nex tree.nwk --method bremer
    """
    if "branch_lengths" in fields:
        raise click.UsageError("--branch-lengths is for searches; see `fewsteps reconstruct`.")
    _queue(session, session.client.submit_support, **fields)


def _queue(
    session: Session, submit: Callable[..., Any], no_wait: bool = False, **fields: Any
) -> None:
    form = {name: fields.pop(name) for name in ("text_format", "branch_lengths") if name in fields}
    if no_wait and (form or session.methods):
        raise click.UsageError("With --no-wait, give the result's options to `fewsteps jobs wait`.")
    session.check_format(form.get("text_format"))
    job = submit(**fields)
    if no_wait:
        session.show(job, job["id"])
        return
    session.wait(job["id"])
    _show_result(session, job["id"], submitted=job, **form)


def _show_result(
    session: Session,
    job_id: str,
    text_format: Any = None,
    branch_lengths: Any = None,
    submitted: Any = None,
) -> None:
    session.check_format(text_format)
    result: Any = session.client.result(submitted or job_id, branch_lengths)
    if result["partial"]:
        tell("Warning: The job has not finished, so this is only its best so far.")
    if "trees" in result:
        count, proof = result["tree_count"], "" if result["proven_optimal"] else "not "
        trees = f"{count} tree{'s' * (count != 1)}{' or more' * result['truncated']}"
        tell(
            f"{trees} of length {result['score']}, {proof}proven shortest, in {result['seconds']} s"
        )
        tell(_describe_ties(result))
    if text_format == "nexus":
        session.show(result, session.client.trees(job_id, "nexus", branch_lengths))
    else:
        session.show(result, "\n".join(result.get("trees") or [result["newick"]]))


def _describe_ties(result: Any) -> str:
    indices = {"CI": result["consistency_index"], "RI": result["retention_index"]}
    known = [f"{name} {value:.3f}" for name, value in indices.items() if value is not None]
    sentences = [f"{', '.join(known)}."] if known else []
    sentences += ["The list of trees is incomplete."] * result["truncated"]
    state = "stable" if result["consensus_stable"] else "not stable"
    sentences.append(f"The consensus is {'proven' if result['consensus_proven'] else state}.")
    return " ".join(sentences)


@click.group(invoke_without_command=True)
@number("--limit", "The most jobs to list. [default: 50]")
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
    elif any(context.get_parameter_source(name) != _DEFAULT for name in context.params):
        raise click.UsageError(f"Give the options after `{context.invoked_subcommand}`.")


_DEFAULT = click.core.ParameterSource.DEFAULT


@jobs.command("list")
@number("--limit", "The most jobs to list. [default: 50]")
@calls_service
def list_jobs(session: Session, limit: int = 50) -> None:
    """List the jobs, newest first."""
    _list(session, limit)


def _list(session: Session, limit: int) -> None:
    found = list(islice(session.client.jobs(), min(max(limit, 0), 10**9)))
    session.show({"jobs": found}, "\n".join(map(_line, found)))


def _line(job: Any) -> str:
    detail = job["error"] or describe_progress(job)
    return "\t".join([job["id"], job["kind"], job["status"], job["created_at"][:19], detail])


@jobs.command()
@_job_id
@calls_service
def show(session: Session, job_id: str) -> None:
    """Print a job's status."""
    job = session.client.job(job_id)
    session.show(job, _line(job))


@jobs.command()
@_job_id
@options.job_result
@calls_service
def wait(session: Session, job_id: str, **form: Any) -> None:
    """Wait for a job to finish, and print its trees."""
    session.wait(job_id)
    _show_result(session, job_id, **form)


@jobs.command()
@_job_id
@options.job_result
@calls_service
def result(session: Session, job_id: str, **form: Any) -> None:
    """Print a job's trees now: its best so far, if it has not finished."""
    _show_result(session, job_id, **form)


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
