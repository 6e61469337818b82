"""The methods that `Client` and `Local` have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Generic, Literal, Self, TypeVar, Unpack, cast, overload

from fewsteps.client import fields
from fewsteps.client.folders import Folder, unpack_into
from fewsteps.client.notebooks import Svg
from fewsteps.client.sources import Source
from fewsteps.data.choices import Optimization
from fewsteps.errors import InputError
from fewsteps.operations import replies

Job = TypeVar("Job")
JobResult = replies.SearchResult | replies.SupportResult | replies.AnalysisResult


class Operations(ABC, Generic[Job]):
    @abstractmethod
    def _answer(self, route: str, given: Mapping[str, object]) -> object:
        """The reply of an operation that is answered at once."""

    @abstractmethod
    def run(self, route: str, **given: Any) -> Job:
        """Run a job to its end, as in `run("searches", alignment=...)`, to fetch its results."""

    @abstractmethod
    def result(self, job: Job, branch_lengths: Optimization | None = None) -> JobResult: ...

    @abstractmethod
    def result_file(
        self, job_id: Job, file_format: str, **query: object
    ) -> tuple[bytes, list[str]]:
        """The result in any format, such as an analysis's `html` or `zip`, and its warnings."""

    def write_files(
        self, job_id: Job, folder: Folder, title: str | None = None
    ) -> replies.AnalysisResult:
        """Write an analysis's files into the folder, and give its result."""
        return unpack_into(folder, *self.result_file(job_id, "zip", title=title))

    @abstractmethod
    def file(self, route: str, file_format: str | None, **given: Any) -> tuple[bytes, list[str]]:
        """A route's answer as a file, as in `file("figure", "pdf", ...)`, and its warnings."""

    def text(self, route: str, text_format: str | None, **given: Any) -> tuple[str, list[str]]:
        """A route's table, FASTA or SVG, as in `text("score", "tsv", ...)`, and its warnings."""
        if text_format in ("pdf", "png"):
            raise InputError(f"{text_format} is no text; use the method file", field="format")
        content, warnings = self.file(route, text_format, **given)
        return content.decode(), warnings

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def score(
        self, alignment: Source, tree: Source | None = None, **given: Unpack[fields.Score]
    ) -> replies.Score:
        """The length of each tree, by default of those in the alignment's file."""
        reply = self._answer("score", {**given, "alignment": alignment, "tree": tree})
        return cast(replies.Score, reply)

    def reconstruct(
        self, alignment: Source, tree: Source | None = None, **given: Unpack[fields.Reconstruct]
    ) -> replies.Reconstruction:
        """The ancestors' states, the changes and the branch lengths."""
        reply = self._answer("reconstruct", {**given, "alignment": alignment, "tree": tree})
        return cast(replies.Reconstruction, reply)

    def place(
        self,
        alignment: Source | None = None,
        tree: Source | None = None,
        samples: Source | None = None,
        **given: Unpack[fields.Placement],
    ) -> replies.Placements:
        """Add each sample to the tree, or to that of a `backbone_id`, on its cheapest branch."""
        files = {"alignment": alignment, "tree": tree, "samples": samples}
        return cast(replies.Placements, self._answer("placements", {**given, **files}))

    def consensus(
        self, trees: Source, *, alignment: Source | None = None, **given: Unpack[fields.Consensus]
    ) -> replies.Consensus:
        """The groups that trees agree on. An alignment only names the tips."""
        reply = self._answer("consensus", {**given, "tree": trees, "alignment": alignment})
        return cast(replies.Consensus, reply)

    def rogues(
        self, trees: Source, *, alignment: Source | None = None, **given: Unpack[fields.Rogues]
    ) -> replies.Rogues:
        """The taxa whose pruning resolves the consensus most, and where they can attach."""
        reply = self._answer("rogues", {**given, "tree": trees, "alignment": alignment})
        return cast(replies.Rogues, reply)

    def root(self, trees: Source, **given: Unpack[fields.Root]) -> replies.Rooted:
        """The trees, rooted on an outgroup or at the midpoint."""
        return cast(replies.Rooted, self._answer("root", {**given, "tree": trees}))

    def compare(
        self, alignment: Source | None, trees: Source | None = None, **given: Unpack[fields.Compare]
    ) -> replies.Comparison:
        """The distances between trees and, with an alignment, tests against the shortest."""
        reply = self._answer("compare", {**given, "alignment": alignment, "tree": trees})
        return cast(replies.Comparison, reply)

    @overload
    def figure(
        self,
        tree: Source | None,
        alignment: Source | None = None,
        *,
        format: Literal["svg"] = "svg",
        **given: Unpack[fields.Figure],
    ) -> str: ...
    @overload
    def figure(
        self,
        tree: Source | None,
        alignment: Source | None = None,
        *,
        format: Literal["pdf", "png"],
        **given: Unpack[fields.Figure],
    ) -> bytes: ...
    def figure(
        self,
        tree: Source | None,
        alignment: Source | None = None,
        *,
        format: str = "svg",
        **given: Unpack[fields.Figure],
    ) -> str | bytes:
        """The text of an SVG, or the bytes of a PDF or a PNG."""
        content = self.file("figure", format, **given, alignment=alignment, tree=tree)[0]
        return Svg(content.decode()) if format == "svg" else content

    def analyze(
        self, alignment: Source, folder: Folder | None = None, **given: Unpack[fields.Analysis]
    ) -> replies.AnalysisResult:
        """Do a whole analysis, and write its report and its other files into any `folder`."""
        if folder is not None:
            Path(folder).mkdir(parents=True, exist_ok=True)  # Better to fail before the work.
        job = self.run("analyses", **given, alignment=alignment)
        result = self.result(job) if folder is None else self.write_files(job, folder)
        return cast(replies.AnalysisResult, result)

    def search(self, alignment: Source, **given: Unpack[fields.Search]) -> replies.SearchResult:
        """Search for the shortest trees, and wait for the result."""
        job = self.run("searches", **given, alignment=alignment)
        return cast(replies.SearchResult, self.result(job))

    def support(
        self, alignment: Source, tree: Source | None = None, **given: Unpack[fields.Support]
    ) -> replies.SupportResult:
        """Measure the support for a tree's groups, and wait for the result."""
        job = self.run("supports", **given, alignment=alignment, tree=tree)
        return cast(replies.SupportResult, self.result(job))
