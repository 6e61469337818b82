#include "portable/reconstruction.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "checked.hpp"

namespace fewsteps {
namespace {

void check_tree(const Input<int32_t>& parents, const Input<int32_t>& labels, size_t taxa) {
    require(parents.size() > 0 && labels.size() == parents.size() && parents(0) == -1,
            "every node needs a parent and a label");
    require(all_within(as_span(labels), -1, taxa), "a label is out of range");
    for (size_t node = 1; node < parents.size(); ++node)
        require(static_cast<size_t>(parents(node)) < node && labels(parents(node)) < 0,
                "a node comes before its parent, or an inner node has a label");
}

auto reconstruct_group(Input<uint16_t, 2> codes, Input<uint64_t> state_sets,
                       Input<int64_t, 2> costs, Input<int64_t> root_costs, int root_state,
                       Input<int32_t> parents, Input<int32_t> labels, Input<int64_t> weights,
                       Input<int64_t, 2> steps, Input<int64_t> root_steps,
                       Optimization optimization, bool lengths_only, bool has_inapplicable) {
    const Characters characters = checked_characters(codes, state_sets, costs, root_costs, root_state);
    check_tree(parents, labels, characters.taxa);
    require(weights.size() == characters.patterns, "there must be one weight a pattern");
    require(steps.size() == costs.size() && root_steps.size() == root_costs.size(),
            "the steps must have the shape of the costs");
    require(root_state >= 0 || all_within(as_span(root_steps), 0, 1), "a free root takes no steps");
    Reconstruction found = without_gil([&] {
        return reconstruct(characters, {as_span(parents), as_span(labels), as_span(weights), as_span(steps),
                                        as_span(root_steps), optimization, lengths_only, has_inapplicable});
    });
    Changes& changes = found.changes;
    return std::tuple(
        to_numpy(std::move(found.pattern_lengths)),
        std::tuple(to_numpy(std::move(found.lengths)), to_numpy(std::move(found.least)),
                   to_numpy(std::move(found.greatest))),
        to_numpy(std::move(found.states), found.counts.size(), parents.size()), found.counts,
        std::tuple(to_numpy(std::move(changes.nodes)), to_numpy(std::move(changes.patterns)),
                   to_numpy(std::move(changes.from)), to_numpy(std::move(changes.to)),
                   to_numpy(std::move(changes.shares)), to_numpy(std::move(changes.certain))));
}

auto find_cost_vectors(Input<uint16_t, 2> codes, Input<uint64_t> state_sets,
                       Input<int64_t, 2> costs, Input<int64_t> root_costs, Input<int32_t> parents,
                       Input<int32_t> labels, bool has_inapplicable) {
    const Characters characters = checked_characters(codes, state_sets, costs, root_costs, -1);
    check_tree(parents, labels, characters.taxa);
    std::vector<int64_t> found =
        without_gil([&] { return cost_vectors(characters, as_span(parents), as_span(labels), has_inapplicable); });
    return to_numpy(std::move(found), characters.patterns, parents.size(), characters.states);
}

}  // namespace

void bind_reconstruction(nb::module_& module) {
    using namespace nb::literals;
    nb::enum_<Optimization>(module, "Optimization")
        .value("mpr", Optimization::all)
        .value("acctran", Optimization::accelerated)
        .value("deltran", Optimization::delayed);
    module.def("reconstruct", &reconstruct_group, "codes"_a, "state_sets"_a, "costs"_a,
               "root_costs"_a, "root_state"_a, "parents"_a, "labels"_a, "weights"_a, "steps"_a,
               "root_steps"_a, "optimization"_a, "lengths_only"_a, "has_inapplicable"_a,
               "Each pattern's length; each branch's mean or chosen, least and greatest length; "
               "the states by pattern and node; the counts; and the changes, column by column.");
    module.def("cost_vectors", &find_cost_vectors, "codes"_a, "state_sets"_a, "costs"_a,
               "root_costs"_a, "parents"_a, "labels"_a, "has_inapplicable"_a,
               "Sankoff's costs by pattern, node and state; -1 is infinite.");
}

}  // namespace fewsteps
