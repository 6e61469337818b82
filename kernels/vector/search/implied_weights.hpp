// Implied weights (Goloboff 1993): a character's cost grows ever more slowly with its steps.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace fewsteps::inline FEWSTEPS_MODULE {

using Length = int64_t;

// What one character adds to a tree's length. `ImpliedWeights.distortions` in Python is its twin.
struct Distortion {
    Length least;  // steps that cost nothing
    double concavity, height;
    Length weight;
    // More steps than `most` mean a forbidden change or a broken constraint, one for each
    // `violation` steps.
    Length most, violation;

    Length cost(Length steps) const {
        const auto extra = static_cast<double>(std::max<Length>(steps - least, 0));
        return weight * static_cast<Length>(height * extra / (concavity + extra) + 0.5);
    }

    // At most 2^60, so that a few can be added.
    Length penalty(Length steps, Length each) const {
        if (steps <= most) return 0;
        return each * std::min((steps - most + violation - 1) / violation, (Length{1} << 60) / each);
    }
};

// Which character each lane of a matrix belongs to.
struct ImpliedWeights {
    struct Character {
        Distortion distortion;
        Length step = 0;         // what a count of one in its bit or its lane adds to its steps
        std::vector<int> lanes;  // its bits: several if it is ordered, and none if it has a whole lane
        int priced_bit = -1;     // where its whole lane starts among the `lane_words`, if priced
    };
    struct LaneWord {
        int lane_bits = 0;
        bool is_priced = false;  // whether its lanes are narrow and count whole steps
        std::vector<int> characters;
    };

    std::vector<Character> characters;
    std::vector<int> character_of_lane;
    std::vector<uint64_t> shared_lanes;  // by word: those of characters that have several
    std::vector<LaneWord> lane_words;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
