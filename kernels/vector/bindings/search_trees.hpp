// Trees on their way between NumPy and the search kernels.
#pragma once

#include <algorithm>

#include "arrays.hpp"
#include "vector/search/topology.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

using ReleaseGil = nb::call_guard<nb::gil_scoped_release>;

// One complete tree a row.
inline std::vector<Parents> from_rows(const Input<int32_t, 2>& rows) {
    const int leaves = static_cast<int>(rows.shape(1)) / 2 + 1;
    std::vector<Parents> trees;
    for (size_t row = 0; row < rows.shape(0); ++row) {
        const auto parents = as_span(rows).subspan(row * rows.shape(1), rows.shape(1));
        require(is_tree(parents, leaves) && std::ranges::count(parents, -1) == 1,
                "a row is not a complete binary tree");
        trees.emplace_back(parents.begin(), parents.end());
    }
    return trees;
}

inline std::vector<Parents> trees_on(int leaves, const Input<int32_t, 2>& rows) {
    require(rows.shape(1) == 2u * leaves - 2, "the trees have the wrong number of leaves");
    return from_rows(rows);
}

inline Output<int32_t, 2> to_rows(std::span<const Parents> trees, int leaves) {
    std::vector<int32_t> rows;
    for (const Parents& parents : trees) rows.insert(rows.end(), parents.begin(), parents.end());
    return to_numpy(std::move(rows), trees.size(), 2 * leaves - 2);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
