"""The request fields that give an alignment and say how to read it."""

from typing import Self

from marshmallow import fields, validate

from fewsteps.data.choices import AlignmentFormat, Datatype
from fewsteps.errors import InputError
from fewsteps.operations.fields.request import Request, declare
from fewsteps.operations.fields.types import File, Files, FileText, Symbol, WholeNumber, choice

ALIGNMENT_FILE = (
    "A FASTA, PHYLIP, NEXUS, TNT, Clustal, Stockholm, VCF, MAPLE, CSV, TSV or xlsx file, which "
    "may be compressed. Its content tells the format. Several files, or an archive of them, "
    "are joined by taxon name."
)


class EncodingField(Request):
    encoding: str | None = declare(
        fields.String(), "The character set of the files, where it is detected wrongly."
    )


class ReadingFields(EncodingField):
    """Each is named for the argument of `read_alignment` that it sets."""

    datatype: Datatype | None = declare(
        choice(Datatype), "By default what the file declares, or else what its symbols suggest."
    )
    alignment_format: AlignmentFormat | None = declare(
        choice(AlignmentFormat),
        "The format, for a file whose content leaves it open. It can also say how a table is laid "
        "out, as `csv-taxa-in-columns` does.",
    )
    matrix: str | None = declare(
        Symbol(),
        "Which of a file's matrices or sheets: a number from 1, a title, or `all` to join them.",
    )
    header: bool | None = declare(
        fields.Boolean(), "Whether a table's first row names its columns."
    )
    reference: str | bytes | None = declare(
        FileText(),
        "A FASTA reference genome, for a VCF or MAPLE file that needs one. It may hold several "
        "chromosomes or segments, whose sites are numbered along their join.",
    )
    min_depth: int | None = declare(
        WholeNumber(0, 1_000_000_000),
        "In a VCF file, a call or block with fewer reads is missing. The default is 1.",
    )
    min_frequency: float | None = declare(
        fields.Float(validate=validate.Range(0, 1)),
        "In a VCF file, an allele that a smaller stated share of the reads has is no mutation. "
        "The default is 0.5. A heterozygous genotype stays ambiguous.",
    )


class OptionalAlignmentFields(ReadingFields):
    """An alignment, sent along or stored before."""

    alignment: File | list[File] | None = declare(Files(), ALIGNMENT_FILE)
    alignment_id: str | None = declare(
        fields.String(), "A stored alignment, in place of `alignment`."
    )

    @property
    def has_alignment(self) -> bool:
        return self.alignment is not None or self.alignment_id is not None

    def checked(self) -> Self:
        if self.alignment is not None and self.alignment_id is not None:
            raise InputError("give either it or alignment_id, not both", field="alignment")
        for name in self.values_of(ReadingFields):
            # The encoding is also that of the trees, and the datatype can be checked afterwards.
            if self.alignment is None and name not in ("encoding", "datatype"):
                raise InputError("says how to read an alignment, but none is sent", field=name)
        return super().checked()


class AlignmentFields(OptionalAlignmentFields):
    def checked(self) -> Self:
        if not self.has_alignment:
            raise InputError("is required, unless alignment_id is given", field="alignment")
        return super().checked()
