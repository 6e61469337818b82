#include "vector/search/viewed_tree.hpp"

#include <algorithm>

namespace fewsteps::inline FEWSTEPS_MODULE {

ViewedTree::ViewedTree(const Matrix& matrix, std::span<const uint64_t> leaf_splits)
    : matrix_(matrix),
      topology_(matrix.leaves()),
      views_(topology_.ends() * matrix.stride()),
      scratch_(matrix.stride()),
      node_costs_(topology_.ends()),
      splits_(topology_.ends()),
      relinked_(topology_.ends()) {
    if (matrix.implied_weights()) implied_.emplace(matrix);
    std::copy_n(matrix.leaf_view(0), matrix.leaves() * matrix.stride(), views_.begin());
    // The leaves' hashes cancel out, so the two sides of any branch have equal ones.
    for (int leaf = 1; leaf < matrix.leaves(); ++leaf) splits_[0] ^= splits_[leaf] = scramble(leaf);
    std::ranges::copy(leaf_splits, splits_.begin());
    Parents pair(2 * matrix.leaves() - 2, -1);
    pair[1] = 0;
    assign(pair);
}

int ViewedTree::find_split(uint64_t split) const {
    for (int end = topology_.leaves(); end < topology_.ends(); ++end)
        if (splits_[end] == split && topology_.is_inner_branch(end)) return end;
    return Topology::none;
}

uint64_t ViewedTree::fingerprint() const {
    uint64_t total = 0;
    for (int end = topology_.leaves(); end < topology_.ends(); ++end)
        if (topology_.rootward(end) && topology_.is_inner_branch(end))
            total += scramble(splits_[end]);
    return total;
}

std::array<const Vector*, 4> ViewedTree::around(int end) const {
    const Topology& tree = topology_;
    const int child = tree.rootward(end) ? end : tree.across(end), parent = tree.across(child);
    const auto beyond = [&](int exit) { return view(tree.across(exit)); };
    return {beyond(tree.left(parent)), beyond(tree.right(parent)), beyond(tree.left(child)),
            beyond(tree.right(child))};
}

bool ViewedTree::can_be_zero(int end) const {
    const auto [a, b, c, d] = around(end);
    return matrix_.can_be_zero(a, b, c, d);
}

bool ViewedTree::can_change(int end) const {
    const auto [a, b, c, d] = around(end);
    return matrix_.unordered_join(view(end), view(topology_.across(end)), 0) > 0 ||
           matrix_.lane_can_change(a, b, c, d);
}

void ViewedTree::assign(std::span<const int32_t> parents) {
    topology_.assign(parents);
    rebuild();
}

void ViewedTree::assign(const Topology& topology) {
    topology_ = topology;
    rebuild();
}

void ViewedTree::rebuild() {
    const Topology& tree = topology_;
    const auto order = tree.preorder();
    length_ = matrix_.constant();
    for (auto end = order.rbegin(); end != order.rend(); ++end) {
        if (tree.is_leaf(*end)) continue;
        refresh(*end);
        if (implied_) continue;
        length_ += node_costs_[*end] + matrix_.unordered_join(view(tree.across(tree.left(*end))),
                                                              view(tree.across(tree.right(*end))));
    }
    if (!implied_) length_ += branch_cost(0);
    for (const int end : order) {
        if (tree.is_leaf(end)) continue;
        refresh(tree.left(end));
        refresh(tree.right(end));
    }
    if (!implied_) return;
    std::vector<Length> steps = matrix_.outside_steps;
    count_steps(order, 1, steps);
    implied_->set_unordered(steps);
    settle(Topology::none, 0);
}

void ViewedTree::count_steps(std::span<const int> ends, int sign, std::vector<Length>& steps) const {
    const Topology& tree = topology_;
    const auto count = [&](int a, int b) {
        matrix_.for_each_unordered_step(view(a), view(b), [&](int character, Length step) {
            steps[character] += sign * step;
        });
    };
    count(ends[0], tree.across(ends[0]));
    for (const int end : ends)
        if (!tree.is_leaf(end)) count(tree.across(tree.left(end)), tree.across(tree.right(end)));
}

void ViewedTree::uncount(int end) {
    if (implied_) implied_->count_branch(view(end), view(topology_.across(end)), -1);
}

void ViewedTree::settle(int end, Length change) {
    if (!implied_) {
        length_ += change;
        return;
    }
    const Topology& tree = topology_;
    if (end != Topology::none) implied_->count_branch(view(end), view(tree.across(end)), 1);
    if (const int top = tree.across(0); tree.is_leaf(top))
        implied_->set_lanes(nullptr, nullptr, nullptr);
    else
        implied_->set_lanes(view(tree.across(tree.left(top))), view(tree.across(tree.right(top))),
                              view(0));
    length_ = implied_->length();
}

ViewedTree::Altered ViewedTree::refresh(int end) {
    const int a = topology_.across(topology_.left(end)), b = topology_.across(topology_.right(end));
    splits_[end] = splits_[a] ^ splits_[b];
    node_costs_[end] =
        matrix_.combine(scratch_.data(), view(a), view(b),
                        topology_.rootward(end) ? Direction::rootward : Direction::tipward);
    const size_t stride = matrix_.stride();
    const Vector* fresh = scratch_.data();
    Vector* stored = views_.data() + end * stride;
    const auto store = [&](size_t first, size_t last) {
        Vector difference{};
        for (size_t index = first; index < last; ++index) {
            difference |= stored[index] ^ fresh[index];
            stored[index] = fresh[index];
        }
        return any(difference);
    };
    const size_t first_total = matrix_.first_total();
    const bool has_new_totals = first_total < stride && store(first_total, stride);
    return store(0, first_total) ? Altered::view : has_new_totals ? Altered::totals : Altered::nothing;
}

void ViewedTree::enqueue_beyond(int end) {
    if (topology_.is_leaf(end)) return;
    pending_.push_back(topology_.left(end));
    pending_.push_back(topology_.right(end));
}

void ViewedTree::spread() {
    altered_.clear();
    for (size_t next = 0; next < pending_.size(); ++next) {
        const int end = pending_[next], arrival = topology_.across(end);
        Altered altered = refresh(end);
        if (std::exchange(relinked_[arrival], false)) altered = Altered::view;
        if (altered == Altered::view) altered_.push_back(end);
        if (altered != Altered::nothing) enqueue_beyond(arrival);
    }
    pending_.clear();
}

void ViewedTree::insert(int leaf, int branch, Length cost) {
    relinked_[branch] = relinked_[topology_.across(branch)] = true;
    const int end = topology_.insert(leaf, branch);
    refresh(end);
    enqueue_beyond(end);
    spread();
    settle(leaf, cost);
}

void ViewedTree::remove(int leaf, Length cost) {
    const int end = topology_.across(leaf), a = topology_.across(topology_.left(end));
    uncount(leaf);
    topology_.remove(leaf);
    enqueue_beyond(a);
    enqueue_beyond(topology_.across(a));
    spread();
    settle(Topology::none, -cost);
}

void ViewedTree::relocate(int end, std::span<const int> path) {
    if (path.empty()) return;
    // The path starts in one of the node's old neighbours; the other one is left behind.
    const int a = topology_.across(topology_.left(end)), b = topology_.across(topology_.right(end));
    const bool through_a = topology_.left(path[0]) == a || topology_.right(path[0]) == a;
    relinked_[through_a ? b : a] = relinked_[topology_.across(path.back())] = true;
    topology_.relocate(end, path.back());
    for (const int step : path) {
        refresh(step);
        relinked_[step] = true;
    }
    refresh(end);
}

void ViewedTree::rearrange(int end, std::span<const int> path, std::span<const int> far_path,
                           Length change) {
    const int far_end = topology_.across(end);
    uncount(end);
    relocate(end, path);
    relocate(far_end, far_path);
    enqueue_beyond(end);
    enqueue_beyond(far_end);
    spread();
    settle(end, change);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
