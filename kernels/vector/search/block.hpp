// The unit in which a view holds characters.
#pragma once

#include <limits>

#include "vector/search/characters.hpp"
#include "vector/simd.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

// Longer than any tree, with room to add a few lengths to it.
inline constexpr Length unbounded = std::numeric_limits<Length>::max() / 4;

// Which way a view looks along its branch: `rootward` for a clade seen from its parent, `tipward`
// for the rest of the tree seen from a child, and `none` for a point that no branch leads from.
enum class Direction { rootward, tipward, none };

// As many characters as one vector has lanes, with one vector for each state. The characters of a
// 64-bit word share a weight that is a power of two; other weights are split over several words.
struct Block {
    Vector counted;  // the lanes that count: all, except while the ratchet leaves some out
    Vector shifts;   // the logarithm of each word's weight
    uint32_t offset;
    uint32_t states;
    uint32_t total = 0;  // where a view holds the lanes' totals, if it does; see lanes.hpp
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
