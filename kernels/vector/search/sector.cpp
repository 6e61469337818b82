#include "vector/search/sector.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

// The nodes from `top` down to the ends that `leaf_number` gives a number, as a tree of `leaves`.
// `nodes` gets the end that each of its nodes stands for.
Parents cut_out(const Topology& topology, int top, int leaves, auto leaf_number,
                std::vector<int>& nodes) {
    Parents parents(2 * leaves - 2, -1);
    nodes.assign(leaves + 1, top);
    nodes[0] = topology.across(top);
    parents[leaves] = 0;
    for (int node = leaves; node < std::ssize(nodes); ++node)
        for (const int end : {topology.left(nodes[node]), topology.right(nodes[node])}) {
            const int child = topology.across(end), leaf = leaf_number(child);
            parents[leaf ? leaf : nodes.size()] = node;
            if (leaf)
                nodes[leaf] = child;
            else
                nodes.push_back(child);
        }
    return parents;
}

}  // namespace

Sector::Sector(const ViewedTree& tree, std::vector<uint64_t> splits)
    : tree_(tree), splits_(splits) {
    const Topology& topology = tree.topology();
    int top = topology.leaves();
    while (!topology.rootward(top) || tree.split(top) != splits[0]) ++top;
    std::unordered_map<uint64_t, int> numbers;
    for (int leaf = 1; leaf < std::ssize(splits); ++leaf) numbers[splits[leaf]] = leaf;
    parents_ = cut_out(topology, top, static_cast<int>(splits.size()),
                       [&](int end) { return numbers[tree.split(end)]; }, nodes_);
}

Matrix Sector::matrix() const {
    std::vector<const Vector*> views;
    for (size_t leaf = 0; leaf <= parents_.size() / 2; ++leaf) views.push_back(tree_.view(nodes_[leaf]));
    Matrix matrix(tree_.matrix(), views);
    if (const ImpliedLength* implied = tree_.implied()) {
        matrix.outside_steps = implied->steps();
        tree_.count_steps(std::span(nodes_).subspan(views.size()), -1, matrix.outside_steps);
    }
    return matrix;
}

void Sector::graft(ViewedTree& tree, const Parents& parents) const {
    Topology topology = tree.topology();
    topology.rewire(nodes_, parents);
    tree.assign(topology);
}

std::vector<uint64_t> sector_around(const ViewedTree& tree, int first, size_t size, Random& random) {
    const Topology& topology = tree.topology();
    // Both hold ends that lead out of the sector; the closed ones lead to leaves.
    std::vector<int> open{topology.left(first), topology.right(first), first}, closed;
    while (!open.empty() && open.size() + closed.size() < size) {
        if (open.back() != first) std::swap(open.back(), open[random.below(open.size())]);
        const int end = open.back(), beyond = topology.across(end);
        open.pop_back();
        if (topology.is_leaf(beyond))
            closed.push_back(end);
        else
            open.insert(open.end(), {topology.left(beyond), topology.right(beyond)});
    }
    closed.insert(closed.end(), open.begin(), open.end());
    std::ranges::stable_partition(closed, [&](int end) { return topology.rootward(end); });
    std::vector<uint64_t> splits;
    for (const int end : closed) splits.push_back(tree.split(end));
    return splits;
}

std::vector<Difference> differences(const ViewedTree& tree, const Topology& other) {
    std::unordered_set<uint64_t> tree_splits;
    for (const int end : tree.topology().preorder()) tree_splits.insert(tree.split(end));

    const auto order = other.preorder();
    std::vector<uint64_t> splits(other.ends());
    std::vector<int> tips(other.ends());  // the shared branches next below each end
    std::vector<uint8_t> shared(other.ends());
    std::vector<Difference> found;
    std::vector<int> nodes;
    for (auto at = order.rbegin(); at != order.rend(); ++at) {
        const int end = *at;
        if (other.is_leaf(end)) {
            splits[end] = tree.split(end);
            shared[end] = true;
            continue;
        }
        for (const int child : {other.across(other.left(end)), other.across(other.right(end))}) {
            splits[end] ^= splits[child];
            tips[end] += shared[child] ? 1 : tips[child];
        }
        shared[end] = tree_splits.contains(splits[end]);
        if (!shared[end] || tips[end] == 2) continue;
        Difference& difference = found.emplace_back();
        difference.splits = {splits[end]};
        const auto leaf_number = [&](int child) {
            if (!shared[child]) return 0;
            difference.splits.push_back(splits[child]);
            return static_cast<int>(difference.splits.size()) - 1;
        };
        difference.parents = cut_out(other, end, tips[end] + 1, leaf_number, nodes);
    }
    return found;
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
