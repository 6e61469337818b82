"""NEXUS (Maddison, Swofford and Maddison 1997): `#NEXUS`, then blocks of commands.

`syntax` splits a file into blocks and commands, and `document` finds those that belong together.
`characters` reads a DATA or CHARACTERS block with the help of `format_command`, `labels` and
`tokens`. `assumptions` reads types, weights and exclusions, with `sets` for their lists of sites.
`keywords` finds the commands that can change an answer, and `steering` reads the constraints that a
search enforces. `trees` reads and writes TREES blocks.
"""

from fewsteps.formats.nexus.document import detect, read_alignment, read_trees, with_commands
from fewsteps.formats.nexus.trees import write_nexus_trees

__all__ = ["detect", "read_alignment", "read_trees", "with_commands", "write_nexus_trees"]
