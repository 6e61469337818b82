"""Reading and writing files. A file's format is told from its content, never from its name."""

from fewsteps.formats.newick import write_newick
from fewsteps.formats.nexus import write_nexus_trees
from fewsteps.formats.reading import read_alignment, read_trees, with_commands
from fewsteps.formats.site_table import write_table
from fewsteps.formats.step_matrix import read_step_matrix
from fewsteps.formats.text import decode

__all__ = [
    "decode",
    "read_alignment",
    "read_step_matrix",
    "read_trees",
    "with_commands",
    "write_newick",
    "write_nexus_trees",
    "write_table",
]
