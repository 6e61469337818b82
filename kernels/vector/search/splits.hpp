// Hashes of splits and of whole trees, equal to those that a `ViewedTree` keeps.
#pragma once

#include "random.hpp"
#include "vector/search/topology.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

// For each node in preorder, the hash of the split above it, or 0 if every tree has that split.
inline std::vector<uint64_t> split_hashes(const Topology& topology) {
    const auto order = topology.preorder();
    std::vector<uint64_t> below(topology.ends()), splits(order.size());
    for (size_t node = order.size(); node-- > 0;) {
        const int end = order[node];
        below[end] = topology.is_leaf(end) ? scramble(end)
                                           : below[topology.across(topology.left(end))] ^
                                                 below[topology.across(topology.right(end))];
        if (topology.is_inner_branch(end)) splits[node] = below[end];
    }
    return splits;
}

inline uint64_t fingerprint_of(std::span<const uint64_t> splits) {
    uint64_t total = 0;
    for (const uint64_t split : splits) total += scramble(split);  // A 0 adds nothing.
    return total;
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
