// Fitch's (1971) operations on one block, one bit a character.
#pragma once

#include <type_traits>

#include "vector/search/block.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE::fitch {

// Calls `body` with the number of states, as a constant where it is small so that loops unroll.
template <class Body>
[[gnu::always_inline]] inline auto unrolled(uint32_t states, Body body) {
    if (states == 4) return body(std::integral_constant<uint32_t, 4>{});
    if (states == 2) return body(std::integral_constant<uint32_t, 2>{});
    if (states == 3) return body(std::integral_constant<uint32_t, 3>{});
    return body(states);
}

// The characters whose two sets share no state.
[[gnu::always_inline]] inline Vector disjoint(const Vector* a, const Vector* b, auto states) {
    Vector shared = a[0] & b[0];
    for (uint32_t state = 1; state < states; ++state) shared |= a[state] & b[state];
    return ~shared;
}

// One state of the intersection of two sets, or of their union where they are `apart`.
[[gnu::always_inline]] inline Vector merged(Vector a, Vector b, Vector apart) {
    return (a & b) | (apart & (a | b));
}

// The characters in which `moved` costs a step on the branch between `a` and `b`.
[[gnu::always_inline]] inline Vector misfits(const Vector* a, const Vector* b, const Vector* moved,
                                             auto states) {
    const Vector apart = disjoint(a, b, states);
    Vector shared{};
    for (uint32_t state = 0; state < states; ++state)
        shared |= merged(a[state], b[state], apart) & moved[state];
    return ~shared;
}

// Writes the sets that join `a` and `b`, and returns the characters in which `moved` costs a step on
// the branch between those and `ahead`.
[[gnu::always_inline]] inline Vector advance(Vector* __restrict out, const Vector* a,
                                             const Vector* b, const Vector* ahead,
                                             const Vector* moved, auto states) {
    const Vector apart = disjoint(a, b, states);
    Vector shared{}, on_both{}, on_either{};
    for (uint32_t state = 0; state < states; ++state) {
        const Vector behind = out[state] = merged(a[state], b[state], apart);
        shared |= behind & ahead[state];
        on_both |= behind & ahead[state] & moved[state];
        on_either |= (behind | ahead[state]) & moved[state];
    }
    return ~(on_both | (on_either & ~shared));
}

[[gnu::always_inline]] inline Vector weigh(const Block& block, Vector steps) {
    return popcounts(steps & block.counted) << block.shifts;
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE::fitch
