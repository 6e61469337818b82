"""The methods that `Client` and `Local` have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Self, Unpack, cast, overload

from fewsteps.client import fields
from fewsteps.client.folders import Folder
from fewsteps.client.notebooks import Svg
from fewsteps.client.sources import Source
from fewsteps.errors import InputError
from fewsteps.operations import replies


class Operations(ABC):
    @abstractmethod
    def _answer(self, route: str, given: Mapping[str, object]) -> object:
        """The reply of an operation that is answered at once."""

    @abstractmethod
    def _job_result(
        self, route: str, given: Mapping[str, object], folder: Folder | None = None
    ) -> object:
        """The result of an operation that runs as a job. An analysis's files go in the folder."""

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

    def consensus(self, trees: Source, **given: Unpack[fields.Consensus]) -> replies.Consensus:
        """The groups that trees agree on."""
        return cast(replies.Consensus, self._answer("consensus", {**given, "tree": trees}))

    def rogues(self, trees: Source, **given: Unpack[fields.Rogues]) -> replies.Rogues:
        """The taxa whose pruning resolves the consensus most, and where they can attach."""
        return cast(replies.Rogues, self._answer("rogues", {**given, "tree": trees}))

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
        result = self._job_result("analyses", {**given, "alignment": alignment}, folder)
        return cast(replies.AnalysisResult, result)

    def search(self, alignment: Source, **given: Unpack[fields.Search]) -> replies.SearchResult:
        """Search for the shortest trees, and wait for the result."""
        result = self._job_result("searches", {**given, "alignment": alignment})
        return cast(replies.SearchResult, result)

    def support(
        self, alignment: Source, tree: Source | None = None, **given: Unpack[fields.Support]
    ) -> replies.SupportResult:
        """Measure the support for a tree's groups, and wait for the result."""
        result = self._job_result("supports", {**given, "alignment": alignment, "tree": tree})
        return cast(replies.SupportResult, result)
