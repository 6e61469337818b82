#include <nanobind/stl/pair.h>
#include <nanobind/stl/string_view.h>

#include "checked.hpp"
#include "vector/scoring/lengths.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

std::pair<Output<int64_t>, Output<int64_t>> tree_lengths(
    Input<uint16_t, 2> codes, Input<uint64_t> state_sets, Input<int64_t, 2> costs,
    Input<int64_t> root_costs, int root_state, Input<int64_t> weights, Input<int32_t> parents,
    Input<int32_t> labels, Input<int64_t> starts, std::string_view model, int64_t longest,
    bool per_pattern) {
    std::vector<int64_t> totals, first_steps;
    {
        nb::gil_scoped_release unlocked;
        const auto characters =
            checked_characters(codes, state_sets, costs, root_costs, root_state);
        require(weights.size() == characters.patterns, "every pattern needs a weight");
        require(all_within(as_span(weights), 0, INT64_MAX), "a weight is negative");
        const Schedule schedule(checked_batch(parents, labels, starts, characters.taxa),
                                characters.taxa);
        totals.resize(schedule.trees());
        first_steps.resize(per_pattern ? characters.patterns : 0);
        if (model == "unordered")
            fitch_lengths(characters, as_span(weights), schedule, {totals, first_steps});
        else if (model == "inapplicable")
            inapplicable_lengths(characters, as_span(weights), schedule, {totals, first_steps});
        else
            sankoff_lengths(characters, as_span(weights), longest, schedule, {totals, first_steps});
    }
    return {to_numpy(std::move(totals)), to_numpy(std::move(first_steps))};
}

}  // namespace

void bind_scoring(nb::module_& module) {
    using namespace nb::literals;
    module.def("tree_lengths", &tree_lengths, "codes"_a, "state_sets"_a, "costs"_a, "root_costs"_a,
               "root_state"_a, "weights"_a, "parents"_a, "labels"_a, "starts"_a, nb::kw_only(),
               "model"_a, "longest"_a, "per_pattern"_a,
               "Each tree's weighted length and, if `per_pattern`, the first tree's length for "
               "each pattern; -1 is infinite. The models `unordered` and `inapplicable` count "
               "steps and ignore the costs.");
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
