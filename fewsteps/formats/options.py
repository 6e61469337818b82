"""What a caller can say to settle how a file is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fewsteps.data.choices import AlignmentFormat, Datatype
from fewsteps.errors import InputError
from fewsteps.formats.text import shown
from fewsteps.genomes.chromosomes import Chromosomes
from fewsteps.genomes.differences import Cells

MIN_DEPTH = 1
MIN_FREQUENCY = 0.5
_LISTED_MATRICES = 10


@dataclass(frozen=True)
class ReadOptions:
    """`matrix` is a number from 1 or a title. `header` says whether a table has one.

    `chromosomes` are those of the `reference`, which joins them.
    """

    datatype: Datatype | None = None
    alignment_format: AlignmentFormat | None = None
    matrix: int | str | None = None
    header: bool | None = None
    reference: Cells | None = None
    chromosomes: Chromosomes = ()
    min_depth: int | None = None
    min_frequency: float | None = None
    column_types: Mapping[str, Datatype] = field(default_factory=dict)
    """The datatypes that another file has fixed for a table's columns, by `name_key`."""

    def choose(self, titles: Sequence[str]) -> tuple[int, tuple[str, ...]]:
        """The index of the matrix to read, with a warning if none of several was chosen."""
        listed = ", ".join(
            f"{number} ({shown(title)})" if title else str(number)
            for number, title in enumerate(titles[:_LISTED_MATRICES], 1)
        ) + (", ..." if len(titles) > _LISTED_MATRICES else "")
        if self.matrix is None:
            warning = (
                f"The file has {len(titles)} matrices, and the first was read. To pick another, "
                f"set matrix to one of {listed}."
            )
            return 0, (warning,) if len(titles) > 1 else ()
        wanted = folded(str(self.matrix))
        for names in map(str, range(1, len(titles) + 1)), map(folded, titles):
            for index, name in enumerate(names):
                if name == wanted:
                    return index, ()
        cause = f"the file has no matrix {shown(str(self.matrix))}; it has {listed}"
        raise InputError(cause, field="matrix")


def folded(name: str) -> str:
    """Normalize a name: NEXUS and TNT ignore case, and read an underscore as a blank."""
    return name.replace("_", " ").casefold()
