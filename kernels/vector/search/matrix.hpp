// Characters packed into vectors, and the three operations that every search is made of.
//
// A view sums up one side of a branch: Fitch's state sets for unordered characters, and for the rest
// the lanes of lanes.hpp. Results never depend on the width of the vectors.
#pragma once

#include <bit>

#include "vector/search/fitch.hpp"
#include "vector/search/lanes.hpp"
#include "random.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

class Matrix {
public:
    explicit Matrix(const SearchCharacters& characters);

    // The same characters, with views of parts of a tree as the leaves.
    Matrix(const Matrix& whole, std::span<const Vector* const> views);

    int leaves() const { return leaves_; }
    size_t stride() const { return stride_; }  // vectors in a view
    size_t first_total() const { return first_total_; }  // the vectors from here on are totals
    size_t words() const { return words_; }    // a view's size, whatever the vectors' width
    Length constant() const { return constant_; }
    Length fixed_weight() const { return fixed_weight_; }
    bool has_lanes() const { return !groups_.empty(); }
    const Vector* leaf_view(int leaf) const { return leaf_views_.data() + leaf * stride_; }

    // Null under equal weights. With them, a tree's length is `ImpliedLength`'s to find: the costs
    // that this class returns mean nothing.
    const ImpliedWeights* implied_weights() const { return implied_weights_.get(); }
    bool is_left_out(int character) const { return is_left_out_[character]; }
    // Each character's steps that no tree on these leaves shows: those that every tree has, and
    // for a sector those in the rest of the tree.
    std::vector<Length> outside_steps;
    std::span<const Block> unordered_blocks() const { return unordered_; }

    // Calls `visit` with the character and the size of each unordered step between two views.
    void for_each_unordered_step(const Vector* a, const Vector* b, auto visit) const {
        for (size_t first = 0; first < unordered_words_; first += vector_words) {
            const Block& block = unordered_[first / vector_words];
            const Vector apart = fitch::disjoint(a + block.offset, b + block.offset, block.states);
            for (size_t word = first; word < std::min(first + vector_words, unordered_words_); ++word)
                for (uint64_t bits = apart[word - first]; bits; bits &= bits - 1) {
                    const int character =
                        implied_weights_->character_of_lane[64 * word + std::countr_zero(bits)];
                    visit(character, implied_weights_->characters[character].step);
                }
        }
    }

    // `LaneKernel::totals` for one group after another.
    void lane_totals(const Vector* a, const Vector* b, const Vector* c, Vector* out) const {
        for (const Group& group : groups_) {
            group.kernel->totals(group.blocks, a, b, c, out);
            out += group.blocks.size();
        }
    }

    // The unordered characters word by word, for a search that lays them out differently.
    Length unordered_unit() const { return unit_; }
    size_t unordered_words() const { return unordered_words_; }
    int unordered_shift(size_t word) const {
        return static_cast<int>(unordered_[word / vector_words].shifts[word % vector_words]);
    }
    uint64_t unordered_plane(int leaf, size_t word, uint32_t state) const {
        const Block& block = unordered_[word / vector_words];
        if (state >= block.states) return 0;
        return leaf_view(leaf)[block.offset + state][word % vector_words];
    }

    // Writes the view of the node that joins `a` and `b`, and returns the cost that it has taken
    // off the lanes. Unordered steps are left out because no caller needs them: their sum over a side
    // of a cut branch is the same wherever that side is rooted.
    Length combine(Vector* __restrict out, const Vector* a, const Vector* b,
                   Direction direction) const {
        for (const Block& block : unordered_)
            fitch::unrolled(block.states, [&, at = block.offset](auto states) {
                const Vector apart = fitch::disjoint(a + at, b + at, states);
                for (uint32_t state = 0; state < states; ++state)
                    out[at + state] = fitch::merged(a[at + state], b[at + state], apart);
            });
        return lane_combine(out, a, b, direction);
    }

    // The lanes' part of `combine`.
    Length lane_combine(Vector* out, const Vector* a, const Vector* b, Direction direction) const {
        Length cost = 0;
        for (const Group& group : groups_)
            cost += group.unit * group.kernel->combine(group.blocks, out, a, b, direction);
        return cost;
    }

    // The unordered characters' part of one step of a walk, which is where a search spends its
    // time. `near` enters a node whose other branches lead to `left` and `right`. This writes the
    // views that leave by those, and returns the `insertion` of `moved` on each.
    std::pair<Length, Length> unordered_fork(Vector* __restrict to_left, Vector* __restrict to_right,
                                             const Vector* near, const Vector* left,
                                             const Vector* right, const Vector* moved) const {
        Vector left_total{}, right_total{};
        for (const Block& block : unordered_)
            fitch::unrolled(block.states, [&, at = block.offset](auto states) {
                left_total += fitch::weigh(block, fitch::advance(to_left + at, near + at, right + at,
                                                                 left + at, moved + at, states));
                right_total += fitch::weigh(block, fitch::advance(to_right + at, near + at, left + at,
                                                                  right + at, moved + at, states));
            });
        return {unit_ * sum(left_total), unit_ * sum(right_total)};
    }

    // The cost, in all characters, where `b` meets `a`, which looks in no direction. Once it exceeds
    // `bound`, any value above `bound` may be returned.
    Length join(const Vector* a, const Vector* b, Length bound = unbounded) const {
        Length cost = unordered_join(a, b, bound);
        for (const Group& group : groups_)
            if (cost <= bound) cost += group.unit * group.kernel->join(group.blocks, a, b, bound - cost);
        return cost;
    }

    // The cost of attaching `c` to the branch between `a` and `b`. It equals `combine` of `a` and
    // `b` plus `join` of that with `c`, but stores nothing.
    Length insertion(const Vector* a, const Vector* b, const Vector* c,
                     Length bound = unbounded) const {
        const Length cost = count(bound, [&](uint32_t at, auto states) {
            return fitch::misfits(a + at, b + at, c + at, states);
        });
        return cost + lane_insertion(a, b, c, bound - cost);
    }

    // The unordered characters' part of `join`.
    Length unordered_join(const Vector* a, const Vector* b, Length bound = unbounded) const {
        return count(bound, [&](uint32_t at, auto states) {
            return fitch::disjoint(a + at, b + at, states);
        });
    }

    // The lanes' part of `insertion`.
    Length lane_insertion(const Vector* a, const Vector* b, const Vector* c,
                          Length bound = unbounded) const {
        Length cost = 0;
        for (const Group& group : groups_)
            if (cost <= bound)
                cost += group.unit * group.kernel->insertion(group.blocks, a, b, c, bound - cost);
        return cost;
    }

    // These are about the branch from a node that joins `a` and `b` to a child that joins `c` and `d`.
    // Whether every character takes the same steps without that branch.
    bool can_be_zero(const Vector* a, const Vector* b, const Vector* c, const Vector* d) const;
    // Whether a character in a lane can change on it at no extra cost.
    bool lane_can_change(const Vector* a, const Vector* b, const Vector* c, const Vector* d) const {
        for (const Group& group : groups_)
            if (group.kernel->can_change(group.blocks, a, b, c, d)) return true;
        return false;
    }

    // Leaves each character out with a chance of `share` in 256; a share of 0 brings all back.
    void leave_out(int share, Random& random);

private:
    struct Group {
        std::shared_ptr<const LaneKernel> kernel;
        std::vector<Block> blocks;
        size_t word_count;
        Length unit;
    };

    Length count(Length bound, auto steps) const {
        Vector total{};
        size_t done = 0;
        for (const Block& block : unordered_) {
            total += fitch::weigh(block, fitch::unrolled(block.states, [&](auto states) {
                                      return steps(block.offset, states);
                                  }));
            if (++done % 4 == 0 && unit_ * static_cast<Length>(sum(total)) > bound) break;
        }
        return unit_ * sum(total);
    }

    int leaves_;
    size_t stride_ = 0, first_total_ = 0, words_ = 0, unordered_words_ = 0;
    Length constant_, fixed_weight_, unit_;
    std::vector<Block> unordered_;
    std::vector<Group> groups_;
    std::vector<Vector> leaf_views_;
    std::shared_ptr<const ImpliedWeights> implied_weights_;
    std::vector<uint8_t> is_left_out_;

    friend class Packer;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
