"""What a run of the benchmarks was asked for, and the public matrices that it picks."""

import csv
from dataclasses import dataclass
from pathlib import Path

import click


@dataclass(frozen=True)
class Matrix:
    path: Path
    datatype: str
    use: str
    score: int | None
    """The reference score, TNT's or the proven one, as its table has it."""
    tree_count: int | None

    @property
    def name(self) -> str:
        return self.path.stem


@dataclass(frozen=True)
class Options:
    data: Path
    rows: tuple[str, ...]
    repeats: int
    seeds: int
    effort: int
    plot: Path | None
    rscript: str
    mpboot: str
    xmp: str
    usher: str
    matoptimize: str
    peer_seeds: int
    peer_cap: int
    outcomes: Path | None
    release: Path | None

    def file(self, name: str) -> Path:
        if not (path := self.data / name).is_file():
            raise click.ClickException(f"{path} is missing; name its folder with --data")
        return path

    def matrices(self, table: str, use: str = "") -> list[Matrix]:
        """The picked rows of a table that have this use."""
        lines = self.file(f"{table}.tsv").read_text().splitlines()
        matrices = [self._matrix(table, row) for row in csv.DictReader(lines, delimiter="\t")]
        return [
            matrix
            for matrix in matrices
            if matrix.use == use and (not self.rows or matrix.name in self.rows)
        ]

    def _matrix(self, table: str, row: dict[str, str]) -> Matrix:
        use = row.get("use", "")
        if table == "exact":
            use = "unsolved" if row["xmp_s"] == "unsolved" else "solved"
        score = row.get("best_known") or row.get("tnt_score") or row.get("score")
        return Matrix(
            self.file(f"{table}/{row['file']}"),
            row.get("datatype", "standard" if table == "morphology" else "dna"),
            use,
            int(score) if score else None,
            int(row["trees"]) if row.get("trees") else None,
        )
