// The checks that turn NumPy arrays into the kernels' views of characters and trees.
#pragma once

#include <algorithm>

#include "arrays.hpp"
#include "characters.hpp"
#include "tree_batch.hpp"

namespace fewsteps {

// No early exit, so that the loop is vectorised.
template <class T>
bool all_within(std::span<const T> values, int64_t low, int64_t end) {
    if (values.empty()) return true;
    T least = values[0], most = values[0];
    for (const T value : values) {
        least = std::min(least, value);
        most = std::max(most, value);
    }
    return least >= low && most < end;
}

inline Characters checked_characters(const Input<uint16_t, 2>& codes,
                                     const Input<uint64_t>& state_sets,
                                     const Input<int64_t, 2>& costs,
                                     const Input<int64_t>& root_costs, int root_state) {
    const size_t states = root_costs.size();
    require(states >= 1 && states <= 64, "a character has 1 to 64 states");
    require(costs.shape(0) == states && costs.shape(1) == states, "costs must be square");
    require(all_within(as_span(costs), forbidden, INT64_MAX / 4) &&
                all_within(as_span(root_costs), forbidden, INT64_MAX / 4),
            "a cost is out of range");
    require(root_state >= -1 && root_state < static_cast<int>(states), "no such root state");
    require(all_within(as_span(codes), 0, state_sets.size()), "a code has no state set");
    for (const uint64_t set : as_span(state_sets))
        require(set != 0 && set >> (states - 1) <= 1, "a state set is empty or too wide");
    return {codes.shape(0),      codes.shape(1), states,              as_span(codes),
            as_span(state_sets), as_span(costs), as_span(root_costs), root_state};
}

inline Ranges checked_ranges(const Input<int64_t, 2>& lows, const Input<int64_t, 2>& highs) {
    constexpr int64_t largest = int64_t{1} << 60;
    const Ranges ranges{lows.shape(0), lows.shape(1), as_span(lows), as_span(highs)};
    require(highs.shape(0) == ranges.taxa && highs.shape(1) == ranges.patterns &&
                std::ranges::equal(ranges.lows, ranges.highs, std::less_equal<>()),
            "every range needs two ends, in order");
    require(all_within(ranges.lows, -largest, largest) && all_within(ranges.highs, -largest, largest),
            "a value is out of range");
    return ranges;
}

// Makes sure that parents come before their children and that labels are below `taxa`.
inline TreeBatch checked_batch(const Input<int32_t>& parents, const Input<int32_t>& labels,
                             const Input<int64_t>& starts, size_t taxa) {
    const TreeBatch batch{as_span(parents), as_span(labels), as_span(starts)};
    require(labels.size() == parents.size(), "every node needs a parent and a label");
    require(starts.size() >= 1 && batch.starts.front() == 0 &&
                batch.starts.back() == static_cast<int64_t>(parents.size()) &&
                std::adjacent_find(batch.starts.begin(), batch.starts.end(),
                                   std::greater_equal<>()) == batch.starts.end(),
            "starts must rise from 0 to the number of nodes");
    require(all_within(batch.all_labels, -1, taxa), "a label is out of range");
    for (size_t tree = 0; tree < batch.size(); ++tree) {
        const auto above = batch.parents(tree);
        uint32_t misplaced = above[0] != -1;
        for (uint32_t node = 1, end = above.size(); node < end; ++node)
            misplaced |= static_cast<uint32_t>(above[node]) >= node;
        require(!misplaced, "a node comes before its parent");
    }
    return batch;
}

}  // namespace fewsteps
