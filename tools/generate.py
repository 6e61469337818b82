"""Write the generated files: `python -m tools.generate`. With `--check`, fail if one is stale."""

import sys
from collections.abc import Callable
from pathlib import Path

import click

from tools import openapi, typed_dicts

ROOT = Path(__file__).resolve().parents[1]
FILES: dict[str, Callable[[], str]] = {
    "fewsteps/operations/replies.py": typed_dicts.replies,
    "fewsteps/client/fields.py": typed_dicts.keyword_arguments,
    "openapi.yaml": openapi.description,
}


@click.command()
@click.option("--check", is_flag=True, help="Write nothing, and fail if a file is stale.")
def main(check: bool) -> None:
    for name, generate in FILES.items():
        path, text = ROOT / name, generate()
        if path.read_text() == text:
            continue
        if check:
            sys.exit(f"{name} is stale. Run: make generate")
        path.write_text(text)


if __name__ == "__main__":
    main()
