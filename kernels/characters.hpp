// A group of characters as the scoring kernels see it; see CharacterGroup in costs/characters.py.
#pragma once

#include <cstdint>
#include <span>

namespace fewsteps {

// A cost, or a length, that is infinite.
inline constexpr int64_t forbidden = -1;

struct Characters {
    size_t taxa, patterns, states;
    std::span<const uint16_t> codes;       // [taxon, pattern]
    std::span<const uint64_t> state_sets;  // by code
    std::span<const int64_t> costs;        // [parent's state, child's state]
    std::span<const int64_t> root_costs;
    int root_state;  // -1 if it is free
};

// Continuous characters; see ContinuousGroup in costs/characters.py.
struct Ranges {
    size_t taxa, patterns;
    std::span<const int64_t> lows, highs;  // [taxon, pattern]
};

}  // namespace fewsteps
