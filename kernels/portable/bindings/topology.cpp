#include "portable/topology.hpp"

#include <nanobind/stl/pair.h>

#include "checked.hpp"

namespace fewsteps {
namespace {

std::pair<Output<int32_t>, Output<int64_t>> relabel(Input<int32_t> parents, Input<int32_t> labels,
                                                    Input<int64_t> starts, Input<int32_t> table,
                                                    size_t taxa) {
    require(table.size() > 0 && all_within(as_span(table), INT32_MIN, taxa), "no such taxon");
    Relabelled result = without_gil([&] {
        return relabel_tips(checked_batch(parents, labels, starts, table.size() - 1), as_span(table), taxa);
    });
    return {to_numpy(std::move(result.labels)), to_numpy(std::move(result.faulty))};
}

Output<int32_t> find_canonical_parents(Input<int32_t> parents, Input<int32_t> labels,
                                       Input<int64_t> starts, size_t taxa) {
    return to_numpy(
        without_gil([&] { return canonical_parents(checked_batch(parents, labels, starts, taxa), taxa); }));
}

}  // namespace

void bind_topology(nb::module_& module) {
    using namespace nb::literals;
    module.def("relabel_tips", &relabel, "parents"_a, "labels"_a, "starts"_a, "table"_a, "taxa"_a,
               "`table[label + 1]` for tips and -1 for inner nodes, and the indices of the trees "
               "that don't have every taxon once.");
    module.def("canonical_parents", &find_canonical_parents, "parents"_a, "labels"_a, "starts"_a,
               "taxa"_a, "An array that is equal for trees that differ only in child order.");
}

}  // namespace fewsteps
