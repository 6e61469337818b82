// A binary tree on numbered leaves, cheap to cut and rejoin.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace fewsteps::inline FEWSTEPS_MODULE {

// How trees cross to Python. With n leaves, nodes 0 to n - 1 are the leaves and n to 2n - 3 the
// inner nodes. Leaf 0 is at the top, with parent -1 and one child. Nodes that are not in the tree
// have parent -1 too.
using Parents = std::vector<int32_t>;

// Whether `parents` is such a tree, on leaf 0 and at least one more.
bool is_tree(std::span<const int32_t> parents, int leaves);

// The same complete tree with each leaf renumbered as `numbers[leaf]`, hung from the new leaf 0.
Parents renumbered(const Parents& parents, std::span<const int32_t> numbers);

// Appends a complete tree in preorder: each node's parent, and its leaf or -1. A `rooted` tree
// loses leaf 0; an unrooted one has leaf 0 as the first of its root's three children.
void append_preorder(const Parents& parents, bool rooted, std::vector<int32_t>& node_parents,
                     std::vector<int32_t>& node_leaves);

// Each branch has two ends. A leaf's end has the leaf's number; an inner node has three ends.
class Topology {
public:
    static constexpr int none = -1;

    explicit Topology(int leaves);

    void assign(std::span<const int32_t> parents);
    // Joins up a connected part of the tree anew. `nodes[node]` is the end that each node of
    // `parents` stands for: the rootward one, except for node 0, which is above the part.
    void rewire(std::span<const int> nodes, std::span<const int32_t> parents);
    // Equal trees give equal arrays.
    Parents parents() const;

    int leaves() const { return leaves_; }
    int ends() const { return static_cast<int>(ends_.size()); }
    bool is_leaf(int end) const { return end < leaves_; }
    bool is_inner_branch(int end) const { return !is_leaf(end) && !is_leaf(across(end)); }
    bool contains(int leaf) const { return across(leaf) != none; }
    int across(int end) const { return ends_[end].across; }
    // The other two ends of an inner node.
    int left(int end) const { return ends_[end].left; }
    int right(int end) const { return ends_[end].right; }
    // Whether the branch leads from this end towards leaf 0.
    bool rootward(int end) const { return ends_[end].rootward; }

    // The rootward ends, parents before their children.
    std::vector<int> preorder() const;

    // Joins a leaf to a branch, and returns the new node's end that faces the leaf.
    int insert(int leaf, int branch);
    // Undoes the latest `insert`, which must be of this leaf.
    void remove(int leaf);
    // Moves the node of `end` onto `branch`, which is on the same side of `end`'s branch.
    void relocate(int end, int branch);

private:
    struct End {
        int32_t across = none, left = none, right = none;
        bool rootward = false;
    };

    void link(int a, int b) {
        ends_[a].across = b;
        ends_[b].across = a;
    }
    void splice(int end, int branch);
    void turn_rootward(int end);

    int leaves_, next_free_;
    std::vector<End> ends_;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
