// A tree with the view from every end of every branch, kept current as the tree changes.
//
// A change is followed outwards only as far as it alters the views (Gladstein 1997).
#pragma once

#include <array>
#include <optional>

#include "vector/search/implied_length.hpp"
#include "vector/search/topology.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

class ViewedTree {
public:
    // The tree starts as leaves 0 and 1. The matrix must outlive it. A sector passes its leaves'
    // splits, so that every split has the hash that it has in the whole tree.
    explicit ViewedTree(const Matrix& matrix, std::span<const uint64_t> leaf_splits = {});

    const Matrix& matrix() const { return matrix_; }
    const Topology& topology() const { return topology_; }
    Length length() const { return length_; }
    // Null under equal weights.
    ImpliedLength* implied() { return implied_ ? &*implied_ : nullptr; }
    const ImpliedLength* implied() const { return implied_ ? &*implied_ : nullptr; }
    // Under implied weights, adds `sign` times each character's unordered steps in a connected part
    // of the tree: on the branch of the first of these rootward ends, and at each one's node.
    void count_steps(std::span<const int> ends, int sign, std::vector<Length>& steps) const;

    // The side of the branch that `end` is on.
    const Vector* view(int end) const { return views_.data() + end * matrix_.stride(); }
    // What `Matrix::combine` returned for that view.
    Length node_cost(int end) const { return node_costs_[end]; }
    // What the branch adds to the length of its two sides.
    Length branch_cost(int end) const {
        return matrix_.unordered_join(view(end), view(topology_.across(end))) + lane_cost(end);
    }
    // A hash of the split that the branch makes, the same from both ends once all leaves are in.
    uint64_t split(int end) const { return splits_[end]; }
    // An end of the inner branch that makes this split, or `Topology::none`.
    int find_split(uint64_t split) const;
    // A hash of the whole tree.
    uint64_t fingerprint() const;

    // Whether some shortest reconstruction has no change on the branch between two inner nodes.
    bool can_be_zero(int end) const;
    // Whether some shortest reconstruction has a change on it.
    bool can_change(int end) const;

    void assign(std::span<const int32_t> parents);
    void assign(const Topology& topology);
    // Computes everything afresh, as is needed after `Matrix::leave_out`.
    void rebuild();

    // What the tree's length would grow by with `leaf` on `branch`, or anything above `bound`.
    Length insertion_cost(int leaf, int branch, Length bound = unbounded) const {
        const Vector *a = view(branch), *b = view(topology_.across(branch));
        if (implied_) return implied_->insertion(a, b, view(leaf), bound);
        const Length replaced = lane_cost(branch);
        return matrix_.insertion(a, b, view(leaf), bound + replaced) - replaced;
    }
    void insert(int leaf, int branch, Length cost);
    void remove(int leaf, Length cost);

    // Cuts the branch of `end` and rejoins the two sides elsewhere. A path lists the ends by which
    // it leaves each node, from the cut to the new branch; a side with no path stays as it is.
    void rearrange(int end, std::span<const int> path, std::span<const int> far_path, Length change);

    // The ends whose views the last change altered in more than their totals, nearest first.
    const std::vector<int>& altered() const { return altered_; }

private:
    // The lanes' part of `branch_cost`. Both views include the branch, so they cannot just
    // be joined: a change could then take a detour half-way along it.
    Length lane_cost(int end) const {
        if (!matrix_.has_lanes()) return 0;
        if (topology_.is_leaf(end)) end = topology_.across(end);
        if (topology_.is_leaf(end)) return 0;
        return matrix_.lane_insertion(view(topology_.across(topology_.left(end))),
                                      view(topology_.across(topology_.right(end))),
                                      view(topology_.across(end))) -
               node_costs_[end];
    }

    // The views that arrive at an inner branch's two nodes, the parent's first.
    std::array<const Vector*, 4> around(int end) const;

    enum class Altered { nothing, totals, view };
    Altered refresh(int end);
    void relocate(int end, std::span<const int> path);
    void enqueue_beyond(int end);
    void spread();
    // Under implied weights, takes the steps off a branch that is about to go.
    void uncount(int end);
    // Ends a change that has added `change` to the length, and made the branch of `end`, if any.
    void settle(int end, Length change);

    const Matrix& matrix_;
    Topology topology_;
    std::vector<Vector> views_;
    std::vector<Vector> scratch_;
    std::vector<Length> node_costs_;
    std::vector<uint64_t> splits_;
    std::vector<uint8_t> relinked_;  // ends whose node must be refreshed whatever arrives there
    std::vector<int> pending_, altered_;
    Length length_ = 0;
    std::optional<ImpliedLength> implied_;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
