"""Version 2 of the JSON that Nextstrain's viewer Auspice opens."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np
import orjson

from fewsteps.data.tree import Tree


def write_auspice(
    tree: Tree,
    *,
    title: str | None,
    labels: Sequence[str | None],
    mutations: Sequence[Sequence[str]],
    sites: int,
    chosen: Collection[int],
) -> bytes:
    """`labels` and `mutations` are by node, or empty. The `chosen` nodes get a colour.

    Without lengths, each branch counts as 1. Nothing recurses, so a tree may have any depth.
    """
    meta: dict[str, Any] = {"updated": datetime.now(UTC).date().isoformat(), "panels": ["tree"]}
    meta |= {"title": title} if title else {}
    meta["colorings"] = [{"key": "chosen", "title": "Chosen", "type": "boolean"}] * bool(chosen)
    if mutations and sites > 1:
        meta["genome_annotations"] = {"nuc": {"start": 1, "end": sites, "strand": "+"}}
        meta["colorings"].append({"key": "gt", "title": "Genotype", "type": "categorical"})
        meta["panels"].append("entropy")
    parents, taxa = tree.parents.tolist(), dict(zip(tree.tips.tolist(), tree.taxa, strict=True))
    lengths = np.ones(len(parents)) if tree.lengths is None else np.nan_to_num(tree.lengths)
    stem, depths = "NODE_", lengths.tolist()
    while any(name.startswith(stem) for name in taxa.values()):
        stem += "_"
    whole = bytearray(orjson.dumps({"version": "v2", "meta": meta})[:-1] + b',"tree":')
    opened: list[int] = []
    for node, parent in enumerate(parents):
        while opened and opened[-1] != parent:
            whole += b"]}"
            opened.pop()
        depths[node] = depths[node] + depths[parent] if node else 0
        attributes: dict[str, Any] = {"div": round(depths[node], 12)}
        if chosen and node in taxa:
            attributes["chosen"] = {"value": node in chosen}
        branch: dict[str, Any] = {"mutations": {"nuc": mutations[node]}} if mutations else {}
        if labels and labels[node] and node not in taxa:
            branch["labels"] = {"label": labels[node]}
        name = taxa.get(node, f"{stem}{node}")
        text = orjson.dumps({"name": name, "node_attrs": attributes, "branch_attrs": branch})
        whole += b"," * (node > parent + 1)
        whole += text if node in taxa else text[:-1] + b',"children":['
        opened += [] if node in taxa else [node]
    return bytes(whole + b"]}" * len(opened) + b"}\n")
