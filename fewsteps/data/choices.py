"""The choices and defaults that the science and the declarations of requests both name.

The commands' help is built from them, so this module imports nothing heavy.
"""

from typing import Final, Literal

Datatype = Literal["dna", "protein", "standard", "continuous"]
AlignmentFormat = Literal[
    "fasta",
    "phylip",
    "phylip-strict",
    "phylip-relaxed",
    "phylip-sequential",
    "phylip-interleaved",
    "phylip-strict-sequential",
    "phylip-strict-interleaved",
    "phylip-relaxed-sequential",
    "phylip-relaxed-interleaved",
    "nexus",
    "tnt",
    "clustal",
    "stockholm",
    "csv",
    "csv-taxa-in-rows",
    "csv-taxa-in-columns",
    "tsv",
    "tsv-taxa-in-rows",
    "tsv-taxa-in-columns",
    "xlsx",
    "xlsx-taxa-in-rows",
    "xlsx-taxa-in-columns",
    "vcf",
    "maple",
]
SiteClass = Literal["constant", "uninformative", "informative"]

NamedModel = Literal["unordered", "ordered", "irreversible", "dollo"]
GapMode = Literal["missing", "state", "inapplicable"]
Polymorphism = Literal["uncertain", "counted", "as_written"]
OrderedSets = Literal["listed", "range"]
AssumptionMode = Literal["apply", "ignore"]

SearchMethod = Literal["auto", "exhaustive", "branch_and_bound", "heuristic"]
ConstraintMode = Literal["present", "absent"]
CollapseRule = Literal["min_length", "max_length"]
"""A branch is dropped if some shortest reconstruction has no change on it, or if none has one.

Each branch is judged with the others in place, so the collapsed tree may be longer.
"""

SupportMethod = Literal["bootstrap", "jackknife", "symmetric", "bremer"]
Optimization = Literal["mpr", "acctran", "deltran"]
ConsensusMethod = Literal["strict", "semistrict", "majority"]
RootingMethod = Literal["outgroup", "midpoint"]
Style = Literal["cladogram", "phylogram"]
Downpass = Literal["sets", "costs"]
FigureFormat = Literal["svg", "pdf", "png", "newick", "nexus", "auspice"]
TableFormat = Literal["csv", "tsv"]

DEFAULT_SEED: Final = 1
DEFAULT_EFFORT: Final = 3
MOST_EFFORT: Final = 9
DEFAULT_MAX_TREES: Final = 100
DEFAULT_REPLICATES: Final = 100
DEFAULT_CHANGE: Final = 0.33
"""Symmetric resampling's chance of doubling a site, and of leaving it out."""

EngineName = Literal["matrix", "genomes"]
