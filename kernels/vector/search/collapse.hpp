// Which branches of a tree the characters require.
#pragma once

#include "vector/search/viewed_tree.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

// A branch is dropped if its least length, or its greatest, is zero (Coddington and Scharff 1994).
enum class CollapseRule { min_length, max_length };

class Collapser {
public:
    // For `max_length`, the matrix must have been packed without simplifying its characters.
    Collapser(Matrix matrix, CollapseRule rule)
        : matrix_(std::move(matrix)), tree_(matrix_), rule_(rule) {}
    Collapser(const Collapser&) = delete;

    const Matrix& matrix() const { return matrix_; }

    // `split_hashes` of the tree, with 0 for each branch that is dropped.
    std::vector<uint64_t> splits(const Topology& topology) {
        tree_.assign(topology);
        std::vector<uint64_t> splits;
        for (const int end : topology.preorder()) {
            const bool is_kept = topology.is_inner_branch(end) &&
                                 (rule_ == CollapseRule::min_length ? !tree_.can_be_zero(end)
                                                                    : tree_.can_change(end));
            splits.push_back(is_kept ? tree_.split(end) : 0);
        }
        return splits;
    }

private:
    Matrix matrix_;
    ViewedTree tree_;
    CollapseRule rule_;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
