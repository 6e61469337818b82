"""Fuzz one reader with atheris: `python -m tests.formats.fuzz nexus -max_total_time=600`.

Any exception but an `InputError` stops the run. An alignment that is read must also take its own
assumptions and survive the store's codec.
"""

import gc
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from types import FunctionType

import atheris

from fewsteps.data.alignment import Alignment
from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.errors import InputError
from fewsteps.scoring.prepare import prepare
from tests.formats.samples import SAMPLES


def instrument_readers():
    """`instrument_imports` misses an editable install, and the fuzzer would run blind."""
    for thing in gc.get_objects():
        if type(thing) is FunctionType and str(thing.__module__).startswith("fewsteps.formats"):
            atheris.instrument_func(thing)


def main(reader, *options):
    instrument_readers()
    seeds = [sample for name, sample in SAMPLES.items() if name.startswith(reader)]

    def read_one(data):
        for read in {read for read, _ in seeds}:
            with suppress(InputError):
                if isinstance(outcome := read(data), Alignment):
                    prepare(decode(Alignment, encode(outcome)))

    with tempfile.TemporaryDirectory() as corpus:
        for number, (_, text) in enumerate(seeds):
            Path(corpus, str(number)).write_text(text)
        atheris.Setup([sys.argv[0], *options, corpus], read_one)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
