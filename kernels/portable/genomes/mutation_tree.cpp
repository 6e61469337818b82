#include "portable/genomes/mutation_tree.hpp"

#include <utility>

namespace fewsteps::genomes {
namespace {

// The loss of one child seldom changes the best bases of a node that has more than this left.
constexpr int32_t few_children = 4;

}  // namespace

void MutationTree::clear() {
    nodes_.assign(1, {});
    spare_.clear();
    index_.resize(4 * data_.sites());
    for (auto& branches : index_) branches.clear();
    length_ = 0;
}

int32_t MutationTree::new_node(int32_t taxon) {
    if (spare_.empty()) spare_.push_back(nodes_.size()), nodes_.emplace_back();
    const int32_t node = spare_.back();
    spare_.pop_back();
    nodes_[node].taxon = taxon;
    return node;
}

void MutationTree::link(int32_t node, int32_t parent) {
    Node& entry = nodes_[node];
    entry.parent = parent, entry.previous = -1, entry.next = std::exchange(nodes_[parent].first_child, node);
    if (entry.next >= 0) nodes_[entry.next].previous = node;
    ++nodes_[parent].child_count;
}

void MutationTree::unlink(int32_t node) {
    Node& entry = nodes_[node];
    (entry.previous < 0 ? nodes_[entry.parent].first_child : nodes_[entry.previous].next) = entry.next;
    if (entry.next >= 0) nodes_[entry.next].previous = entry.previous;
    --nodes_[std::exchange(entry.parent, -1)].child_count;
}

void MutationTree::add(int32_t node, Mutation mutation) {
    nodes_[node].mutations.push_back(mutation);
    if (node == 0) return;
    index_[slot(mutation.site, mutation.to)].push_back(node);
    length_ += weights_[mutation.site];
}

void MutationTree::remove(int32_t node, size_t position) {
    std::vector<Mutation>& on_branch = nodes_[node].mutations;
    const Mutation gone = std::exchange(on_branch[position], on_branch.back());
    on_branch.pop_back();
    std::vector<int32_t>& branches = index_[slot(gone.site, gone.to)];
    *std::ranges::find(branches, node) = branches.back();
    branches.pop_back();
    length_ -= weights_[gone.site];
}

const Mutation* MutationTree::mutation_at(int32_t node, uint32_t site) const {
    const auto found = std::ranges::find(nodes_[node].mutations, site, &Mutation::site);
    return found == nodes_[node].mutations.end() ? nullptr : &*found;
}

void MutationTree::change_above(int32_t node, Mutation change) {
    uint8_t base = change.from;
    if (const Mutation* old = mutation_at(node, change.site)) {
        base = old->to;
        remove(node, old - nodes_[node].mutations.data());
    }
    if (base != change.to && !allows(node, change.site, change.to)) add(node, {change.site, change.to, base});
}

// The node gives up a mutation, and its children keep their bases.
void MutationTree::push_down(int32_t node, size_t position) {
    const Mutation mutation = nodes_[node].mutations[position];
    remove(node, position);
    for_each_child(node, [&](int32_t child) { change_above(child, {mutation.site, mutation.to, mutation.from}); });
}

void MutationTree::dissolve(int32_t node) {
    const int32_t parent = nodes_[node].parent;
    for_each_child(node, [&](int32_t child) { unlink(child), link(child, parent); });
    unlink(node);
    spare_.push_back(node);
}

int32_t MutationTree::tidy(int32_t node) {
    const auto is_redundant = [&](int32_t other) { return other && nodes_[other].taxon < 0 && nodes_[other].mutations.empty(); };
    if (nodes_[node].child_count <= few_children)
        for_each_child(node, [&](int32_t child) { is_redundant(child) ? dissolve(child) : void(); });
    if (!is_redundant(node)) return node;
    const int32_t parent = nodes_[node].parent;
    dissolve(node);
    return parent;
}

int32_t MutationTree::prune(int32_t node) {
    const int32_t parent = nodes_[node].parent;
    while (!nodes_[node].mutations.empty()) remove(node, 0);
    unlink(node);
    if (parent == 0 || nodes_[parent].child_count > few_children) return parent;
    const bool is_left_alone = nodes_[parent].child_count == 1;
    for (size_t position = nodes_[parent].mutations.size(); position-- > 0;) {
        const Mutation mutation = nodes_[parent].mutations[position];
        int gain = 1;
        for_each_child(parent, [&](int32_t child) {
            const Mutation* below = mutation_at(child, mutation.site);
            const bool fits = below && below->to == mutation.from;
            gain += (below != nullptr) - !(fits || allows(child, mutation.site, mutation.from));
        });
        if (is_left_alone || gain > 0) push_down(parent, position);
    }
    const int32_t child = nodes_[parent].first_child;
    const bool child_stays = is_left_alone && (nodes_[child].taxon >= 0 || !nodes_[child].mutations.empty());
    const int32_t left = tidy(parent);
    return child_stays ? child : left;
}

void MutationTree::write(int32_t root, std::vector<int32_t>& parents, std::vector<int32_t>& labels) const {
    struct Step {
        int32_t node, from, number_above;
    };
    for (std::vector<Step> waiting{{root, -1, -1}}; !waiting.empty();) {
        const Step step = waiting.back();
        waiting.pop_back();
        const Node& entry = nodes_[step.node];
        int32_t number = step.number_above;
        if (step.node == root || step.node != 0 || entry.child_count > 2) {
            number = std::ssize(parents);
            parents.push_back(step.number_above), labels.push_back(entry.taxon);
        }
        const auto go_to = [&](int32_t next) {
            if (next >= 0 && next != step.from) waiting.push_back({next, step.node, number});
        };
        go_to(entry.parent);
        for_each_child(step.node, go_to);
    }
}

}  // namespace fewsteps::genomes
