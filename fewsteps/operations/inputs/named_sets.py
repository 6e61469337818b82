"""The names of genes and of a file's CHARSETs and TAXSETs, where a request lists sites or taxa."""

from collections.abc import Sequence
from dataclasses import replace

from fewsteps.data.alignment import Alignment, Gene
from fewsteps.data.costs.model import CostModel, Partition
from fewsteps.errors import errors_in_field
from fewsteps.formats.nexus.sets import Sets, stored_sets


def with_sets_listed(costs: CostModel, alignment: Alignment) -> CostModel:
    if not (alignment.definitions or (alignment.genes and costs.exclude_sites)):
        return costs
    sets = stored_sets(alignment)
    excluded = costs.exclude_sites
    if isinstance(excluded, str):
        with errors_in_field("exclude_sites"):
            excluded = _sites(excluded, sets, alignment.genes)
    with errors_in_field("partitions"):
        partitions = [_partition(partition, sets) for partition in costs.partitions]
    taxa = costs.exclude_taxa and taxa_listed(costs.exclude_taxa, alignment, "exclude_taxa")
    return replace(costs, exclude_sites=excluded, partitions=partitions, exclude_taxa=taxa)


def taxa_listed(names: Sequence[str], alignment: Alignment, field: str) -> list[str]:
    """A taxon's own name comes before that of a set."""
    if not alignment.definitions:
        return list(names)
    sets, taxa = stored_sets(alignment, of_taxa=True), list[str]()
    with errors_in_field(field):
        for name in dict.fromkeys(names):
            runs = None if sets.is_label(name) else sets.named(name)
            taxa += [name] if runs is None else [alignment.taxa[row] for run in runs for row in run]
    return list(dict.fromkeys(taxa))


def _partition(partition: Partition, sets: Sets) -> Partition:
    name = partition.name
    if name is None and sets.named(partition.sites) is not None:
        name = partition.sites
    return replace(partition, sites=_sites(partition.sites, sets), name=name)


def _sites(text: str, sets: Sets, genes: Sequence[Gene] = ()) -> str:
    of_genes = {gene.name: [range(gene.start, gene.end)] for gene in genes}

    def listed(word: str) -> str | None:
        runs = None if word.isdecimal() else of_genes.get(word) or sets.named(word)
        return None if runs is None else " ".join(f"{r[0] + 1}-{r[-1] + 1}\\{r.step}" for r in runs)

    if "\n" in text.strip() or "\t" in text:  # That is a file of sites.
        return text
    words = text.replace(",", " ").split()
    return listed(text.strip()) or " ".join(listed(word) or word for word in words) or text
