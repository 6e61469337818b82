// A tree that grows a leaf at a time, and says where it can grow next.
#pragma once

#include <memory>

#include "vector/search/matrix.hpp"
#include "vector/search/topology.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

// Branches are numbered as they arise. The tree starts as branch 0, between leaves 0 and 1. A new
// leaf's branch gets the next number, and the part of the split branch nearer leaf 0 the next.
struct Placement {
    Length length;  // of the tree with the leaf on the branch
    int branch;
    Length least;  // no wanted tree that grows from that one is shorter
    auto operator<=>(const Placement&) const = default;
};

class Growth {
public:
    virtual ~Growth() = default;

    // Chooses the next leaf, and lists the placements that may lead to a complete tree no longer
    // than `longest`. If there are any, the choice doesn't depend on `longest`: that keeps the
    // order of the search, and its division into parts, the same whenever better trees turn up.
    virtual int branch_out(Length longest, std::vector<Placement>& placements) = 0;
    virtual void insert(int leaf, const Placement& placement) = 0;
    // Undoes the latest `insert`.
    virtual void remove() = 0;

    // Roughly proportional to the time spent, and the same on every machine.
    uint64_t work = 0;
};

// Unless the search is `exhaustive`, adding a leaf must never shorten a tree. The matrix must
// outlive the result.
std::unique_ptr<Growth> general_growth(const Matrix& matrix, bool exhaustive);
// Much faster, with stronger bounds. Null if any character takes a lane, under implied weights,
// or if the matrix is too large.
std::unique_ptr<Growth> unordered_growth(const Matrix& matrix, bool exhaustive);

}  // namespace fewsteps::inline FEWSTEPS_MODULE
