// The characters of a search, reduced to those that can tell trees apart.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "vector/search/implied_weights.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

// Site patterns as Python holds them: `state_sets[codes[row * patterns + pattern]]`.
struct Patterns {
    std::span<const uint16_t> codes;
    std::span<const uint64_t> state_sets;
    std::span<const Length> weights;
    // Under implied weights, the number of the first one's distortion. A weight is then the cost of
    // a step.
    int first = 0;
};

// An unordered character: for each state, the set of leaves that may have it.
struct UnorderedCharacter {
    int states = 0;
    std::vector<uint64_t> leaf_sets;  // `states` bit sets of `SearchCharacters::leaf_words()` words
    Length weight = 0;
    int distortion = 0;
};

class LaneKernel;

// Characters that take a lane each, and share a kernel.
struct LaneCharacters {
    std::shared_ptr<const LaneKernel> kernel;
    // The distinct views of leaves: a value for each of the kernel's planes, then the cost that has
    // been taken off.
    std::vector<uint64_t> views;
    std::vector<uint32_t> cells;  // [character * leaves + leaf]: the number of a view
    std::vector<Length> weights;
    std::vector<int> distortions;
    // If the kernel counts whole steps, what one of them costs. Otherwise it gives costs itself.
    Length step = 0;
};

// Leaf 0 is the anchor, from which every branch is directed. It is a taxon, or in a search over
// rooted trees an ancestor that has no data: the node next to it is then the root.
class SearchCharacters {
public:
    static constexpr int ancestor = -1;

    // `rows[leaf]` is the leaf's row in the patterns; `rows[0]` may be `ancestor`.
    explicit SearchCharacters(std::vector<int32_t> rows) : rows_(std::move(rows)) {}

    // An ancestor may have any of `ancestor_states`.
    void add_unordered(const Patterns& patterns, uint64_t ancestor_states = ~uint64_t{0});
    void add_unordered(UnorderedCharacter character);
    // All costs must be finite.
    void add_step_matrix(const Patterns& patterns, std::span<const Length> costs,
                         std::span<const Length> root_costs);
    // The gap is the last state. Each applicable region costs a step, the first one too.
    void add_inapplicable(const Patterns& patterns, int gap_state, Length step);
    // The ends of each cell's range are laid out as the codes of `Patterns` are.
    void add_continuous(std::span<const Length> lows, std::span<const Length> highs,
                        std::span<const Length> weights, int first);

    int leaves() const { return static_cast<int>(rows_.size()); }
    size_t leaf_words() const { return (rows_.size() + 63) / 64; }
    bool rooted() const { return rows_[0] == ancestor; }
    const std::vector<int32_t>& rows() const { return rows_; }

    // Turns to implied weights, before any character is added. Patterns refer to these by number.
    void weigh_by(std::vector<Distortion> distortions) {
        distortions_ = std::move(distortions);
        fixed_steps_.assign(distortions_.size(), 0);
    }
    bool is_implied() const { return !distortions_.empty(); }
    const std::vector<Distortion>& distortions() const { return distortions_; }
    // For each distortion, what `constant` is for the whole matrix.
    const std::vector<Length>& fixed_steps() const { return fixed_steps_; }

    // Those with the most states and variation come first. Under equal weights, equal ones are merged.
    std::vector<UnorderedCharacter> unordered() const;
    const std::vector<LaneCharacters>& in_lanes() const { return in_lanes_; }

    // The steps that were set aside because every tree on all the leaves has them.
    Length constant = 0;
    // A factor of all the unordered characters' weights. Each of a weight's binary digits takes a
    // bit of every view, so the factor is applied to their sum instead.
    Length unordered_unit = 1;
    // What a broken constraint costs: a power of two in that unit, which the ratchet never leaves out.
    Length fixed_weight = INT64_MAX;
    // Whether to drop the states that cannot tell trees apart. That keeps every tree's length, but
    // not all the branches on which a character can change.
    bool simplify = true;

private:
    void add(LaneCharacters group) {
        if (!group.weights.empty()) in_lanes_.push_back(std::move(group));
    }

    std::vector<int32_t> rows_;
    std::vector<UnorderedCharacter> unordered_;
    std::vector<LaneCharacters> in_lanes_;
    std::vector<Distortion> distortions_;
    std::vector<Length> fixed_steps_;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
