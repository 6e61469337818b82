// A connected part of a tree as a separate, small problem (Goloboff 1999).
//
// Its leaves are the views from the branches around it, so a change in its length is exactly the
// change in the whole tree's.
#pragma once

#include "vector/search/viewed_tree.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

class Sector {
public:
    // The part of the tree within the branches that make these splits, the rootmost first.
    Sector(const ViewedTree& tree, std::vector<uint64_t> splits);

    Matrix matrix() const;
    const std::vector<uint64_t>& splits() const { return splits_; }
    const Parents& parents() const { return parents_; }

    // Resolves the sector as `parents` does.
    void graft(ViewedTree& tree, const Parents& parents) const;

private:
    const ViewedTree& tree_;
    std::vector<uint64_t> splits_;
    std::vector<int> nodes_;  // the outer end of each branch around it, then its inner nodes
    Parents parents_;
};

// The splits around a part of the tree that is grown at random until it has `size` of them. It
// starts from the branch of `first`, which is an inner node's end.
std::vector<uint64_t> sector_around(const ViewedTree& tree, int first, size_t size, Random& random);

// A sector that two trees resolve with no branch in common, and how the second one does.
struct Difference {
    std::vector<uint64_t> splits;
    Parents parents;
};

std::vector<Difference> differences(const ViewedTree& tree, const Topology& other);

}  // namespace fewsteps::inline FEWSTEPS_MODULE
