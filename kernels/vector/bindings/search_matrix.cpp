#include <nanobind/stl/vector.h>

#include <algorithm>

#include "vector/bindings/search_trees.hpp"
#include "vector/search/matrix.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

using namespace nb::literals;

Patterns checked(const SearchCharacters& characters, const Input<uint16_t, 2>& codes,
                 const Input<uint64_t>& state_sets, const Input<int64_t>& weights) {
    const Patterns patterns{as_span(codes), as_span(state_sets), as_span(weights)};
    require(codes.shape(1) == weights.size(), "there must be one weight a pattern");
    require(std::ranges::max(characters.rows()) < static_cast<int64_t>(codes.shape(0)),
            "a leaf's row is out of range");
    require(patterns.codes.empty() || std::ranges::max(patterns.codes) < state_sets.size(),
            "a code is out of range");
    require(std::ranges::count(patterns.state_sets, 0) == 0, "a state set is empty");
    require(patterns.weights.empty() || std::ranges::min(patterns.weights) >= 0,
            "a weight is negative");
    return patterns;
}

}  // namespace

void bind_search_matrix(nb::module_& module) {
    nb::class_<SearchCharacters>(module, "SearchCharacters", "The characters of a search, before packing.")
        .def(
            "__init__",
            [](SearchCharacters* self, std::vector<int32_t> rows) {
                require(rows.size() >= 2, "a search needs two leaves");
                require(rows[0] >= SearchCharacters::ancestor &&
                            *std::min_element(rows.begin() + 1, rows.end()) >= 0,
                        "only leaf 0 may be the ancestor");
                new (self) SearchCharacters(std::move(rows));
            },
            "rows"_a)
        .def(
            "add_unordered",
            [](SearchCharacters& self, Input<uint16_t, 2> codes, Input<uint64_t> state_sets,
               Input<int64_t> weights, uint64_t ancestor_states) {
                self.add_unordered(checked(self, codes, state_sets, weights), ancestor_states);
            },
            "codes"_a, "state_sets"_a, "weights"_a, "ancestor_states"_a = ~uint64_t{0},
            ReleaseGil())
        .def(
            "add_step_matrix",
            [](SearchCharacters& self, Input<uint16_t, 2> codes, Input<uint64_t> state_sets,
               Input<int64_t> weights, Input<int64_t, 2> costs, Input<int64_t> root_costs) {
                const size_t states = root_costs.size();
                require(states >= 1 && states <= 64 && costs.shape(0) == states &&
                            costs.shape(1) == states,
                        "the costs must be square, with 1 to 64 states");
                require(std::ranges::min(as_span(costs)) >= 0 &&
                            std::ranges::min(as_span(root_costs)) >= 0,
                        "a cost is negative");
                for (const uint64_t set : as_span(state_sets))
                    require(set >> (states - 1) <= 1, "a state is out of range");
                self.add_step_matrix(checked(self, codes, state_sets, weights), as_span(costs),
                                     as_span(root_costs));
            },
            "codes"_a, "state_sets"_a, "weights"_a, "costs"_a, "root_costs"_a, ReleaseGil())
        .def_rw("constant", &SearchCharacters::constant)
        .def_rw("simplify", &SearchCharacters::simplify)
        .def_rw("fixed_weight", &SearchCharacters::fixed_weight);

    nb::class_<Matrix>(module, "Matrix", "Characters packed into vectors.")
        .def(nb::init<const SearchCharacters&>(), "characters"_a, ReleaseGil())
        .def_prop_ro("leaves", &Matrix::leaves)
        .def_prop_ro("words", &Matrix::words);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
