"""The fields of the operations that take an alignment with its costs, and perhaps trees."""

from fewsteps.errors import InputError
from fewsteps.operations.fields.alignments import OptionalAlignmentFields
from fewsteps.operations.fields.costs import CostFields
from fewsteps.operations.fields.trees import OneTreeFields, TreeFields


class MatrixFields(CostFields, OptionalAlignmentFields):
    def refuse_without_alignment(self, *others: str) -> None:
        """For a request that has no alignment: no field may be about one, nor any of `others`."""
        about_one = ["datatype"] * bool(self.datatype) + [*self.values_of(CostFields), *others]
        if about_one:
            raise InputError("needs an alignment", field=about_one[0])


class MatrixAndTreesFields(TreeFields, MatrixFields):
    pass


class MatrixAndOneTreeFields(OneTreeFields, MatrixAndTreesFields):
    pass
