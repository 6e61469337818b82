"""The commands that run the service."""

from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

import click

from fewsteps.operations.context import usable_cores
from fewsteps.server.settings import Settings, SettingsError

_EXAMPLE_FILES = {"alignment": "examples/dna.fasta", "tree": "examples/dna.nwk"}
_INLINE_EXAMPLE = r'{"alignment": ">a\nAAG\n>b\nAAA\n>c\nGGA\n>d\nAGA\n", "tree": "((a,b),(c,d));"}'

_data_dir = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    show_default=f"FEWSTEPS_DATA_DIR, or else {Settings.data_dir}",
    help="Where the embedded store keeps its files, unless REDIS_URL is set.",
)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="The port to listen on; 0 takes a free one.",
)
@click.option(
    "--workers",
    type=click.IntRange(min=0),
    default=usable_cores,
    show_default="one a core",
    help="How many jobs run at once; 0 runs the API alone.",
)
@_data_dir
@click.option(
    "--allow-keyless",
    is_flag=True,
    help="Listen beyond loopback without FEWSTEPS_API_KEYS, and let anyone in.",
)
def serve(host: str, port: int, workers: int, data_dir: Path | None, allow_keyless: bool) -> None:
    """Run the API, the workers and a store."""
    from fewsteps.server.launch import run_service
    from fewsteps.server.supervisor import StartError

    settings = _settings()
    settings = replace(
        settings,
        data_dir=str(data_dir or settings.data_dir),
        allow_keyless=allow_keyless or settings.allow_keyless,
    )
    try:
        run_service(settings, host, port, workers, partial(_announce, settings=settings))
    except StartError as error:
        raise click.ClickException(str(error)) from None


@click.command()
def worker() -> None:
    """Run one worker against REDIS_URL."""
    from fewsteps.server.launch import become_worker

    if _settings().redis_url is None:
        raise click.ClickException("set REDIS_URL to the store that the API uses")
    become_worker()


@click.command(epilog="Example: fewsteps repair --data-dir fewsteps-data")
@_data_dir
def repair(data_dir: Path | None) -> None:
    """Mend a stopped service's damaged data folder, and keep a copy of what is cut off."""
    from fewsteps.server import append_only
    from fewsteps.server.embedded import reserved
    from fewsteps.server.supervisor import StartError

    folder = data_dir or Path(_settings().data_dir)
    if not append_only.files_of(folder):
        raise click.ClickException(f"{folder} has no store's files")
    try:
        with reserved(folder):
            click.echo(append_only.repair(folder) or "No damaged command was found.")
    except (StartError, OSError) as error:
        raise click.ClickException(str(error)) from None


def _settings() -> Settings:
    try:
        import_module("fewsteps._kernels")  # It reads FEWSTEPS_KERNELS.
        return Settings.from_environment()
    except (SettingsError, ImportError) as error:
        raise click.ClickException(str(error)) from None


def _announce(address: str, settings: Settings) -> None:
    if all(Path(file).is_file() for file in _EXAMPLE_FILES.values()):
        request = " ".join(f"-F {name}=@{file}" for name, file in _EXAMPLE_FILES.items())
    else:
        request = f"-H 'Content-Type: application/json' -d '{_INLINE_EXAMPLE}'"
    if settings.api_keys:
        request = f'-H "Authorization: Bearer $FEWSTEPS_API_KEY" {request}'
    click.echo(f"fewsteps is ready at http://{address} (Ctrl-C stops it). Try:\n")
    click.echo(f"  curl {request} http://{address}/v1/score\n")
