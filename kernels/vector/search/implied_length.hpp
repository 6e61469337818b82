// A tree's length under implied weights, and what a move would change it by.
//
// What one more step in a character costs, or one fewer saves, depends only on its present steps.
// So a move is a weighted count of the characters in which the new branch and the cut one differ.
// Prices rounded to a few bits bound that count from below, at a few population counts a vector.
// Only a move that passes this screen is added up exactly.
#pragma once

#include "vector/search/matrix.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

class ImpliedLength {
public:
    // The matrix must have implied weights, and outlive this.
    explicit ImpliedLength(const Matrix& matrix);

    Length length() const { return clamped(total_); }
    // By character.
    const std::vector<Length>& steps() const { return steps_; }

    // Takes the steps of the unordered characters afresh, as is needed after `Matrix::leave_out`.
    void set_unordered(const std::vector<Length>& steps);
    // Adds the unordered steps on the branch between two views, or with `sign` -1 takes them off.
    void count_branch(const Vector* a, const Vector* b, int sign);
    // Takes the other characters' steps from the views that meet at any node, or from none.
    void set_lanes(const Vector* a, const Vector* b, const Vector* c);

    // As `Matrix::insertion`, but the change in the tree's length.
    Length insertion(const Vector* a, const Vector* b, const Vector* c, Length bound) const;

    // Prepares `fork` and `join` for the moves that cut the branch between two views, and returns
    // roughly what that branch costs.
    Length cut(const Vector* a, const Vector* b);

    // As `Matrix::unordered_fork`, but a lower bound on each move's change in those characters.
    std::pair<Length, Length> fork(Vector* __restrict to_left, Vector* __restrict to_right,
                                   const Vector* near, const Vector* left, const Vector* right,
                                   const Vector* moved) {
        Vector totals[2] = {};
        size_t index = 0;
        for (const Block& block : blocks_) {
            fitch::unrolled(block.states, [&, at = block.offset](auto states) {
                joined_[0][index] = fitch::advance(to_left + at, near + at, right + at, left + at,
                                                   moved + at, states);
                joined_[1][index] = fitch::advance(to_right + at, near + at, left + at, right + at,
                                                   moved + at, states);
            });
            for (const int way : {0, 1}) totals[way] += cut_prices_[index].of(joined_[way][index]);
            ++index;
        }
        return {at_least(totals[0]), at_least(totals[1])};
    }
    // A lower bound on the change in the characters that have whole lanes, if the tree is made of
    // these views.
    Length lanes_at_least(const Vector* a, const Vector* b, const Vector* c) const;

    // The exact change for one way of the last `fork`, with the views of the last `lanes_at_least`.
    Length fork_change(int way) const {
        return clamped(unordered_change(cut_.data(), joined_[way].data()) + lane_change());
    }

    // The change if the two sides of the cut are joined at these views. Once it exceeds `bound`, any
    // value above `bound` may be returned.
    Length join(const Vector* a, const Vector* b, Length bound) const;

private:
    __extension__ using Wide = __int128;

    // A price for each lane of a block, in quanta, with one vector for each binary digit.
    struct Prices {
        static constexpr int digits = 7;
        static constexpr Length highest = (1 << digits) - 1;
        Vector planes[digits] = {};

        [[gnu::always_inline]] Vector of(Vector lanes) const {
            Vector total{};
            for (int digit = 0; digit < digits; ++digit)
                total += popcounts(lanes & planes[digit]) << digit;
            return total;
        }
        void set(int lane, Length price);
    };

    // The same for a block of whole lanes: the first and second step that a character gains or loses.
    struct LanePrices {
        Vector gains[2] = {}, losses[2] = {};

        // A lower bound on the change between these totals. Sets `unpriced` where three are lost.
        template <class Lane>
        Vector of(Vector before, Vector after, Vector& unpriced) const;
    };

    static Length clamped(Wide length) {
        return static_cast<Length>(std::clamp<Wide>(length, -unbounded, unbounded));
    }
    Length in_units(Length quanta) const {
        return std::clamp(quanta, -most_quanta_, most_quanta_) * quantum_;
    }
    Length at_least(Vector quanta) const {
        return is_screened_ ? in_units(static_cast<Length>(sum(quanta)) - cut_quanta_) : -unbounded;
    }

    Length cost(int character, Length steps) const;
    void set_steps(int character, Length steps);
    Wide unordered_change(const Vector* before, const Vector* after) const;
    void price_lane(int character);
    // These compare `fresh_totals_` with the tree's.
    void for_each_lane_change(size_t block, auto visit) const;
    Wide lane_change(size_t block) const;
    Wide lane_change() const;

    const Matrix& matrix_;
    const ImpliedWeights& weights_;
    std::span<const Block> blocks_;
    Length quantum_ = 1, most_quanta_;

    Wide total_;
    std::vector<Length> steps_, costs_;
    std::vector<uint8_t> is_left_out_;
    std::vector<Vector> lane_totals_;
    std::vector<LanePrices> lane_prices_;
    std::vector<Length> changes_;  // [2 * lane]: for one more step; the next: for one fewer
    std::vector<Prices> gains_, losses_;  // rounded down and up
    std::vector<Vector> unpriced_;        // the lanes whose loss is too great for `losses_`

    std::vector<Vector> cut_;
    std::vector<Prices> cut_prices_;
    Length cut_quanta_ = 0;
    bool is_screened_ = true;

    const std::vector<Vector> no_steps_;
    mutable std::vector<Vector> joined_[2], fresh_totals_;
    mutable std::vector<Length> pending_;
    mutable std::vector<int> touched_;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
