#include "portable/columns.hpp"

#include <nanobind/stl/pair.h>

#include "checked.hpp"

namespace fewsteps {
namespace {

std::pair<Output<uint16_t, 2>, Output<int64_t>> find_distinct_columns(
    Input<uint16_t, 2> codes, Input<int64_t> rows, Input<int64_t> columns, Input<uint16_t> recode,
    Input<uint16_t> tags) {
    require(all_within(as_span(rows), 0, codes.shape(0)), "a row is out of range");
    require(all_within(as_span(columns), 0, codes.shape(1)), "a column is out of range");
    require(all_within(as_span(codes), 0, recode.size()), "a code has no entry in recode");
    require(tags.size() == columns.size(), "every column needs a tag");
    DistinctColumns found = without_gil([&] {
        return distinct_columns({as_span(codes), codes.shape(1), as_span(rows), as_span(columns),
                                 as_span(recode), as_span(tags)});
    });
    return {to_numpy(std::move(found.codes), rows.size(), found.count),
            to_numpy(std::move(found.position))};
}

}  // namespace

void bind_columns(nb::module_& module) {
    using namespace nb::literals;
    module.def("distinct_columns", &find_distinct_columns, "codes"_a, "rows"_a, "columns"_a,
               "recode"_a, "tags"_a,
               "The distinct columns of `recode[codes[rows][:, columns]]`, sorted by tag and then "
               "by content, and where each of `columns` is among them.");
}

}  // namespace fewsteps
