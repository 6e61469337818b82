"""The `fewsteps` command. Commands import what is heavy only when they run."""

import click

from fewsteps import __version__
from fewsteps.cli import answers, jobs, serve

__all__ = ["main"]

_DEFINED = [item for module in (answers, jobs, serve) for item in vars(module).values()]
_WITHIN_GROUPS = [*answers.alignments.commands.values(), *jobs.jobs.commands.values()]


@click.group(
    commands=[c for c in _DEFINED if isinstance(c, click.Command) and c not in _WITHIN_GROUPS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="fewsteps")
def main() -> None:
    """Maximum-parsimony phylogenetics as a service.

    \b
    Examples:
      fewsteps analyze matrix.nex
      fewsteps search genes.fasta -o trees.nwk
      fewsteps support genes.fasta | fewsteps figure - -o tree.svg

    A file may be - for standard input. Data goes to standard output and messages to standard error.
    FEWSTEPS_URL names the service, and FEWSTEPS_API_KEY is your key to it. With --local, or if no
    service is named and none is running here, a command does the work itself.

    \b
    Exit codes:
      2  bad input                       3  the service is down or busy
      4  the job failed or was canceled  5  the key or the host was refused
    """
