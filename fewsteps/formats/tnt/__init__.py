"""TNT and Hennig86: commands that end with a semicolon, and that may be abbreviated.

`syntax` splits a file into commands. `matrix` reads `xread` and `cnames`, `coding` reads `ccode`,
`costs`, `smatrix` and `cstree`, `settings` the commands that hold for the whole matrix, `groups`
`xgroup` and `agroup`, and `trees` reads `tread`. Taxa and characters are numbered from 0.
"""

from fewsteps.formats.tnt.document import read_alignment, read_trees, with_commands
from fewsteps.formats.tnt.syntax import detect

__all__ = ["detect", "read_alignment", "read_trees", "with_commands"]
