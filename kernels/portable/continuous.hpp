// Continuous characters on trees of any shape, by Farris's (1970) intervals.
#pragma once

#include <vector>

#include "characters.hpp"

namespace fewsteps {

// One pattern at a time. A clade's cost grows steadily as its node's value moves away from the best.
class IntervalPass {
public:
    // The values that cost a clade least, and those around them at which its cost grows no faster
    // than that of a change on the branch above it. A tip can only have the values of its cell.
    struct Interval {
        int64_t outer_low, low, high, outer_high;
    };

    // The nodes are in preorder. A tip's label is its taxon, and an inner node's is -1.
    IntervalPass(const Ranges& ranges, std::span<const int32_t> parents, std::span<const int32_t> labels);

    // Returns the pattern's length.
    int64_t run(size_t pattern);
    const Interval& of(size_t node) const { return intervals_[node]; }

private:
    const Ranges& ranges_;
    std::span<const int32_t> parents_, labels_;
    std::vector<size_t> starts_, places_;  // offsets in `ends_` of each node's children, and of the node
    std::vector<int64_t> ends_;
    std::vector<Interval> intervals_;
};

}  // namespace fewsteps
