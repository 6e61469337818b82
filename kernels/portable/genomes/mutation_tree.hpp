// A tree with one reconstruction, kept as the mutations on its branches, that can be cut and joined.
//
// Every inner node has two or more children and, but for the root, a mutation. The root's mutations
// lead from the usual bases to the root's bases, and cost nothing.
#pragma once

#include <bit>

#include "portable/genomes/differences.hpp"

namespace fewsteps::genomes {

// `from` and `to` each have one bit.
struct Mutation {
    uint32_t site;
    uint8_t from, to;
};

class MutationTree {
public:
    struct Node {
        int32_t parent = -1, taxon = -1, child_count = 0, first_child = -1, next = -1, previous = -1;
        std::vector<Mutation> mutations;
    };

    MutationTree(const Differences& data, std::span<const int64_t> weights) : data_(data), weights_(weights) {}

    // Leaves only the root, which is node 0.
    void clear();

    const Node& operator[](int32_t node) const { return nodes_[node]; }
    size_t size() const { return nodes_.size(); }
    int64_t length() const { return length_; }

    // The branches on which a site changes to a base, in a pruned clade too.
    const std::vector<int32_t>& branches_to(uint32_t site, uint8_t base) const { return index_[slot(site, base)]; }

    int32_t new_node(int32_t taxon);
    void link(int32_t node, int32_t parent);
    void unlink(int32_t node);

    void add(int32_t node, Mutation mutation);
    void remove(int32_t node, size_t position);
    const Mutation* mutation_at(int32_t node, uint32_t site) const;
    bool allows(int32_t node, uint32_t site, uint8_t base) const {
        return nodes_[node].taxon >= 0 && data_.bases(nodes_[node].taxon, site) & base;
    }

    // Tells a node that its parent's base has changed. A tip follows it if it can.
    void change_above(int32_t node, Mutation change);

    // Takes a clade off with its branch, repairs the rest, and returns a node at the place that it left.
    int32_t prune(int32_t node);

    // Drops the node and its children if they are inner ones without a mutation. Returns its replacement.
    int32_t tidy(int32_t node);

    // In preorder, from an inner node as the root, and without nodes that only lie on a branch.
    void write(int32_t root, std::vector<int32_t>& parents, std::vector<int32_t>& labels) const;

    template <class Visit>
    void for_each_child(int32_t node, Visit visit) const {
        for (int32_t child = nodes_[node].first_child, next; child >= 0; child = next) {
            next = nodes_[child].next;
            visit(child);
        }
    }

private:
    static size_t slot(uint32_t site, uint8_t base) { return size_t{4} * site + std::countr_zero(base); }
    void dissolve(int32_t node);
    void push_down(int32_t node, size_t position);

    const Differences& data_;
    std::span<const int64_t> weights_;
    std::vector<Node> nodes_;
    std::vector<int32_t> spare_;
    std::vector<std::vector<int32_t>> index_;
    int64_t length_ = 0;
};

}  // namespace fewsteps::genomes
