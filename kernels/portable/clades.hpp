#pragma once

#include <vector>

#include "tree_batch.hpp"

namespace fewsteps {

// For every node of the batch, the sum of its tips' `values`, modulo 2^64.
inline std::vector<uint64_t> clade_sums(const TreeBatch& batch, std::span<const uint64_t> values) {
    std::vector<uint64_t> sums(batch.all_parents.size());
    for (size_t tree = 0; tree < batch.size(); ++tree) {
        const auto parents = batch.parents(tree), labels = batch.labels(tree);
        uint64_t* tree_sums = sums.data() + batch.starts[tree];
        for (size_t node = parents.size(); node-- > 0;) {
            if (labels[node] >= 0) tree_sums[node] += values[labels[node]];
            if (node > 0) tree_sums[parents[node]] += tree_sums[node];
        }
    }
    return sums;
}

}  // namespace fewsteps
