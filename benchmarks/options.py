"""What a run of the benchmarks was asked for, and the public matrices that it picks."""

import csv
import shutil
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

    def table(self, name: str) -> list[dict[str, str]]:
        lines = self.file(f"{name}.tsv").read_text().splitlines()
        return list(csv.DictReader(lines, delimiter="\t"))

    def is_picked(self, name: str) -> bool:
        return not self.rows or name in self.rows

    def program(self, peer: str) -> str:
        """The full path of the program that the option of this name gives."""
        if not (found := shutil.which(given := getattr(self, peer))):
            raise click.ClickException(f"The peer {given} is missing; give its path with --{peer}")
        return str(Path(found).resolve())

    def matrices(self, table: str, use: str = "") -> list[Matrix]:
        """The picked rows of a table that have this use."""
        matrices = [self._matrix(table, row) for row in self.table(table)]
        return [matrix for matrix in matrices if matrix.use == use and self.is_picked(matrix.name)]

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
