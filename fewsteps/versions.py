"""The release's version, and those of the engines whose answers are stored."""

VERSION = "0.3.0"

ENGINES = {
    "score": 1,
    "reconstruction": 1,
    "search": 4,
    "genome_search": 2,
    "support": 4,
    "analysis": 2,
}
"""Each is part of the key of its results. When the same request can get another answer, raise its
engine's number, so that no new request gets a stored old answer, and raise `VERSION` with it."""
