"""The data of the example requests in the OpenAPI description."""

ALIGNMENT = ">human\nAAGT\n>chimp\nAAGC\n>mouse\nCCGC\n>rat\nCCGT\n"
TREE = "((human,chimp),(mouse,rat));"
TREES = f"{TREE}\n((human,mouse),(chimp,rat));"
SAMPLES = ">gorilla\nAAGC\n"
