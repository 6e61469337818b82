// The lengths of given trees of any shape.
#pragma once

#include <vector>

#include "characters.hpp"
#include "vector/scoring/schedule.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

// Each tree's weighted length, which is `forbidden` if that of a pattern with weight is. The caller
// makes sure that they fit. `first_steps`, the first tree's length per pattern, may be left empty.
struct Lengths {
    std::span<int64_t> totals;
    std::span<int64_t> first_steps;
};

// Every change costs one step; `characters.costs` are not read.
void fitch_lengths(const Characters& characters, std::span<const int64_t> weights,
                   const Schedule& schedule, Lengths out);

// The last state is the gap. Every change costs one step, and so does every applicable region.
void inapplicable_lengths(const Characters& characters, std::span<const int64_t> weights,
                          const Schedule& schedule, Lengths out);

// `longest` bounds the finite length of a pattern. The lower it is, the narrower the lanes.
void sankoff_lengths(const Characters& characters, std::span<const int64_t> weights,
                     int64_t longest, const Schedule& schedule, Lengths out);

}  // namespace fewsteps::inline FEWSTEPS_MODULE
