#include "portable/step_limits.hpp"

#include <nanobind/stl/pair.h>
#include <nanobind/stl/string_view.h>

#include "checked.hpp"

namespace fewsteps {
namespace {

std::pair<Output<int64_t>, Output<int64_t>> find_step_limits(
    Input<uint16_t, 2> codes, Input<uint64_t> state_sets, Input<int64_t, 2> costs,
    Input<int64_t> root_costs, int root_state, std::string_view model) {
    require(codes.shape(0) > 0, "there are no taxa");
    StepLimits limits = without_gil([&] {
        return step_limits(checked_characters(codes, state_sets, costs, root_costs, root_state), model);
    });
    return {to_numpy(std::move(limits.least)), to_numpy(std::move(limits.star))};
}

}  // namespace

void bind_step_limits(nb::module_& module) {
    using namespace nb::literals;
    module.def("step_limits", &find_step_limits, "codes"_a, "state_sets"_a, "costs"_a,
               "root_costs"_a, "root_state"_a, "model"_a,
               "Each pattern's least changes (for a step matrix, least cost) on any tree, and its "
               "length on the star tree; -1 is infinite and -2 out of reach.");
}

}  // namespace fewsteps
