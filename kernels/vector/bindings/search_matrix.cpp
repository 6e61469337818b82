#include <nanobind/stl/vector.h>

#include <algorithm>

#include "checked.hpp"
#include "vector/bindings/search_trees.hpp"
#include "vector/search/matrix.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

using namespace nb::literals;

void check_table(const SearchCharacters& characters, const auto& cells, const Input<int64_t>& weights,
                 int first) {
    require(!characters.is_implied() ||
                (first >= 0 && first + weights.size() <= characters.distortions().size()),
            "a pattern has no distortion");
    require(cells.shape(1) == weights.size(), "there must be one weight a pattern");
    require(std::ranges::max(characters.rows()) < static_cast<int64_t>(cells.shape(0)),
            "a leaf's row is out of range");
    require(all_within(as_span(weights), 0, INT64_MAX), "a weight is negative");
}

Patterns checked(const SearchCharacters& characters, const Input<uint16_t, 2>& codes,
                 const Input<uint64_t>& state_sets, const Input<int64_t>& weights, int first) {
    const Patterns patterns{as_span(codes), as_span(state_sets), as_span(weights), first};
    check_table(characters, codes, weights, first);
    require(patterns.codes.empty() || std::ranges::max(patterns.codes) < state_sets.size(),
            "a code is out of range");
    require(std::ranges::count(patterns.state_sets, 0) == 0, "a state set is empty");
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
               Input<int64_t> weights, uint64_t ancestor_states, int first) {
                self.add_unordered(checked(self, codes, state_sets, weights, first), ancestor_states);
            },
            "codes"_a, "state_sets"_a, "weights"_a, "ancestor_states"_a = ~uint64_t{0},
            "first"_a = 0, ReleaseGil())
        .def(
            "add_step_matrix",
            [](SearchCharacters& self, Input<uint16_t, 2> codes, Input<uint64_t> state_sets,
               Input<int64_t> weights, Input<int64_t, 2> costs, Input<int64_t> root_costs,
               int first) {
                const size_t states = root_costs.size();
                require(states >= 1 && states <= 64 && costs.shape(0) == states &&
                            costs.shape(1) == states,
                        "the costs must be square, with 1 to 64 states");
                require(std::ranges::min(as_span(costs)) >= 0 &&
                            std::ranges::min(as_span(root_costs)) >= 0,
                        "a cost is negative");
                for (const uint64_t set : as_span(state_sets))
                    require(set >> (states - 1) <= 1, "a state is out of range");
                self.add_step_matrix(checked(self, codes, state_sets, weights, first), as_span(costs),
                                     as_span(root_costs));
            },
            "codes"_a, "state_sets"_a, "weights"_a, "costs"_a, "root_costs"_a, "first"_a = 0,
            ReleaseGil())
        .def(
            "add_inapplicable",
            [](SearchCharacters& self, Input<uint16_t, 2> codes, Input<uint64_t> state_sets,
               Input<int64_t> weights, int gap_state, Length step, int first) {
                require(gap_state >= 1 && gap_state < 64 && step > 0, "the gap or the step is out of range");
                for (const uint64_t set : as_span(state_sets))
                    require(set >> gap_state <= 1, "a state is out of range");
                self.add_inapplicable(checked(self, codes, state_sets, weights, first), gap_state, step);
            },
            "codes"_a, "state_sets"_a, "weights"_a, "gap_state"_a, "step"_a, "first"_a, ReleaseGil())
        .def(
            "add_continuous",
            [](SearchCharacters& self, Input<int64_t, 2> lows, Input<int64_t, 2> highs,
               Input<int64_t> weights, int first) {
                check_table(self, lows, weights, first);
                const Ranges ranges = checked_ranges(lows, highs);
                self.add_continuous(ranges.lows, ranges.highs, as_span(weights), first);
            },
            "lows"_a, "highs"_a, "weights"_a, "first"_a, ReleaseGil())
        .def(
            "weigh_by",
            [](SearchCharacters& self, Input<int64_t> least, Input<double> concavities,
               Input<double> heights, Input<int64_t> weights, Input<int64_t> most,
               Input<int64_t> violations) {
                std::vector<Distortion> distortions;
                for (const size_t size : {concavities.size(), heights.size(), weights.size(),
                                          most.size(), violations.size()})
                    require(size == least.size(), "there must be one of each value a pattern");
                for (size_t at = 0; at < least.size(); ++at) {
                    require(concavities(at) > 0 && violations(at) > 0, "a divisor is not positive");
                    distortions.push_back({least(at), concavities(at), heights(at), weights(at),
                                           most(at), violations(at)});
                }
                self.weigh_by(std::move(distortions));
            },
            "least"_a, "concavities"_a, "heights"_a, "weights"_a, "most"_a, "violations"_a)
        .def_rw("constant", &SearchCharacters::constant)
        .def_rw("unordered_unit", &SearchCharacters::unordered_unit)
        .def_rw("simplify", &SearchCharacters::simplify)
        .def_rw("fixed_weight", &SearchCharacters::fixed_weight);

    nb::class_<Matrix>(module, "Matrix", "Characters packed into vectors.")
        .def(nb::init<const SearchCharacters&>(), "characters"_a, ReleaseGil())
        .def_prop_ro("leaves", &Matrix::leaves)
        .def_prop_ro("words", &Matrix::words);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
