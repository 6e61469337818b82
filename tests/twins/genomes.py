"""Small outbreaks with much homoplasy and missing data, written out in each format."""

import random
from dataclasses import dataclass

IUPAC = {"R": "AG", "Y": "CT", "K": "GT", "M": "AC", "S": "CG", "W": "AT", "B": "CGT", "V": "ACG"}


@dataclass
class Outbreak:
    reference: str
    rows: dict

    @classmethod
    def random(cls, rng: random.Random, taxa, sites, *, missing="N", changes=2):
        reference = "".join(rng.choices("ACGT", k=sites))
        genomes, rows = [list(reference)], {}
        for number in rng.sample(range(taxa), taxa):
            genome = list(rng.choice(genomes))
            for _ in range(rng.randint(0, changes)):
                genome[rng.randrange(sites)] = rng.choice("ACGT")
            genomes.append(genome)
            seen = list(genome)
            if missing and rng.random() < 0.2:
                seen[rng.randrange(sites)] = rng.choice(list(IUPAC))
            while missing and rng.random() < 0.4:
                start = rng.randrange(sites)
                end = min(start + rng.randint(1, 1 + sites // 3), sites)
                seen[start:end] = rng.choice(missing) * (end - start)
            rows[f"s{number}"] = "".join(seen)
        return cls(reference, rows)

    def of(self, names):
        return Outbreak(self.reference, {name: self.rows[name] for name in names})

    @property
    def reference_fasta(self):
        return f">genome\n{self.reference}\n"

    @property
    def fasta(self):
        return "".join(f">{name}\n{row}\n" for name, row in self.rows.items())

    @property
    def maple(self):
        lines = [">reference", self.reference.lower()]
        for name, row in self.rows.items():
            lines.append(f">{name}")
            site = 0
            while site < len(row):
                cell = row[site]
                size = len(row[site:]) - len(row[site:].lstrip(cell)) if cell in "N-?" else 1
                if cell != self.reference[site]:
                    lines.append(f"{cell.lower()}\t{site + 1}" + f"\t{size}" * (cell in "N-?"))
                site += size
        return "\n".join([*lines, ""])

    def vcf(self, *, diploid=False):
        """A diploid file has the codes for two bases as heterozygous calls."""
        columns = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT"]
        lines = ["##fileformat=VCFv4.2", "\t".join([*columns, *self.rows])]
        for site, base in enumerate(self.reference):
            cells = [row[site] for row in self.rows.values()]
            if set(cells) == {base}:
                continue
            pairs = [IUPAC.get(cell, "") if diploid else "" for cell in cells]
            calls = [
                own if len(own) == 2 else c * (1 + diploid)
                for c, own in zip(cells, pairs, strict=True)
            ]
            alleles = [base, *sorted(set("".join(calls)) - {base, "N"})]
            genotypes = (
                "/".join("." if a == "N" else str(alleles.index(a)) for a in c) for c in calls
            )
            fixed = ["genome", str(site + 1), ".", base, ",".join(alleles[1:]) or ".", ".", "PASS"]
            lines.append("\t".join([*fixed, ".", "GT", *genotypes]))
        return "\n".join([*lines, ""])
