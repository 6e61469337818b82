// Growth under Fitch's costs, with different branches in the lanes of a vector.
#include <numeric>

#include "vector/exact/lookahead.hpp"
#include "vector/search/viewed_tree.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

std::vector<int> shifts_of(const Matrix& matrix) {
    std::vector<int> shifts(matrix.unordered_words());
    for (size_t word = 0; word < shifts.size(); ++word) shifts[word] = matrix.unordered_shift(word);
    return shifts;
}

uint32_t states_of(const Matrix& matrix, size_t word) {
    uint32_t states = 0;
    for (int leaf = 0; leaf < matrix.leaves(); ++leaf)
        for (uint32_t state = states; state < 64; ++state)
            if (matrix.unordered_plane(leaf, word, state)) states = state + 1;
    return states;
}

// A plane is one state of one word of characters. A node has the number of the branch above it.
template <size_t fixed_words>
class UnorderedGrowth final : public Growth {
public:
    UnorderedGrowth(const Matrix& matrix, bool exhaustive)
        : leaves_(matrix.leaves()),
          exhaustive_(exhaustive),
          stride_((2 * leaves_ + 7) / 8 * 8),
          ahead_(leaves_, shifts_of(matrix)),
          waiting_(leaves_ - 2),
          lengths_{ViewedTree(matrix).length()},
          others_(leaves_) {
        read_leaves(matrix);
        below_.resize(planes_ * stride_ / vector_words);
        above_ = below_;
        sets_ = below_;
        novel_.resize(planes_);
        present_.resize(leaves_ * planes_);
        for (size_t plane = 0; plane < planes_; ++plane) {
            present_[plane] = known_[plane] | known_[planes_ + plane];
            row(below_, plane)[0] = cells_[planes_ + plane];
        }
        std::iota(waiting_.begin(), waiting_.end(), 2);
    }

    int branch_out(Length longest, std::vector<Placement>& placements) override {
        ahead_.set_branches(branches());
        update_views();
        const int leaf = exhaustive_ || waiting_.size() == 1 ? list_all(longest, placements)
                                                             : list_best(longest, placements);
        work += 60 + branches() * planes_ * 3 +
                std::exchange(ahead_.passes, 0) * (20 + branches() * ahead_.words() / 3);
        return leaf;
    }

    void insert(int leaf, const Placement& placement) override {
        const int node = placement.branch, tip = branches(), joint = tip + 1;
        const size_t depth = forks_.size();
        for (size_t plane = 0; plane < planes_; ++plane) {
            row(below_, plane)[tip] = cells_[leaf * planes_ + plane];
            present_[(depth + 1) * planes_ + plane] =
                present_[depth * planes_ + plane] | known_[leaf * planes_ + plane];
        }
        const size_t place = relink(node, joint);
        forks_.insert(forks_.begin() + place, {joint, node, tip});
        const auto slot = std::ranges::find(waiting_, leaf);
        added_.push_back({leaf, size_t(slot - waiting_.begin()), place});
        waiting_.erase(slot);
        lengths_.push_back(placement.length);
    }

    void remove() override {
        const Added last = added_.back();
        const Fork fork = forks_[last.place];
        forks_.erase(forks_.begin() + last.place);
        relink(fork.node, fork.left);
        waiting_.insert(waiting_.begin() + last.slot, last.leaf);
        added_.pop_back();
        lengths_.pop_back();
    }

private:
    using Waiting = typename Lookahead<fixed_words>::Waiting;
    struct Fork {
        int node, left, right;
    };
    struct Added {
        int leaf;
        size_t slot, place;  // where it was in `waiting_`, and where its fork is in `forks_`
    };

    int branches() const { return 2 * static_cast<int>(forks_.size()) + 1; }
    uint64_t* row(std::vector<Vector>& table, size_t plane) {
        return reinterpret_cast<uint64_t*>(table.data()) + plane * stride_;
    }
    // Calls `body` with each word, its first plane and its number of states.
    [[gnu::always_inline]] void each_word(auto body) {
        for (size_t word = 0, plane = 0; word < ahead_.words(); plane += states_[word++])
            fitch::unrolled(states_[word], [&](auto states) { body(word, plane, states); });
    }

    void read_leaves(const Matrix& matrix) {
        for (size_t word = 0; word < ahead_.words(); ++word) {
            states_.push_back(states_of(matrix, word));
            planes_ += states_.back();
        }
        cells_.resize(leaves_ * planes_);
        known_ = cells_;
        needed_.resize(planes_);
        each_word([&](size_t word, size_t first, uint32_t states) {
            std::vector<uint64_t> used(states);
            for (int leaf = 0; leaf < leaves_; ++leaf)
                for (uint32_t state = 0; state < states; ++state)
                    used[state] |= cells_[leaf * planes_ + first + state] =
                        matrix.unordered_plane(leaf, word, state);
            for (int leaf = 0; leaf < leaves_; ++leaf) {
                const uint64_t* cell = cells_.data() + leaf * planes_ + first;
                uint64_t has_data = 0, one = 0, several = 0;
                for (uint32_t state = 0; state < states; ++state) {
                    has_data |= used[state] & ~cell[state];
                    several |= one & cell[state];
                    one |= cell[state];
                }
                for (uint32_t state = 0; state < states; ++state) {
                    known_[leaf * planes_ + first + state] = cell[state] & has_data;
                    needed_[first + state] |= cell[state] & has_data & ~several;
                }
            }
        });
    }

    // Puts `node` in the stead of `old`, and returns the first place after their parent's fork.
    size_t relink(int old, int node) {
        size_t place = 0;
        for (size_t index = 0; index < forks_.size(); ++index) {
            Fork& fork = forks_[index];
            place = fork.left == old || fork.right == old ? index + 1 : place;
            fork.left = fork.left == old ? node : fork.left;
            fork.right = fork.right == old ? node : fork.right;
        }
        return place;
    }

    // Fitch's two passes, and then the state sets of a root on each branch.
    void update_views() {
        each_word([&, stride = stride_](size_t, size_t first, auto states) {
            uint64_t *below = row(below_, first), *above = row(above_, first);
            const auto combine = [&](uint64_t* __restrict out, const uint64_t* a,
                                     const uint64_t* b) {
                uint64_t shared = 0;
                for (size_t state = 0; state < states; ++state)
                    shared |= a[state * stride] & b[state * stride];
                for (size_t state = 0, at = 0; state < states; ++state, at += stride)
                    out[at] = (a[at] & b[at]) | (~shared & (a[at] | b[at]));
            };
            for (auto fork = forks_.rbegin(); fork != forks_.rend(); ++fork)
                combine(below + fork->node, below + fork->left, below + fork->right);
            const int top = forks_.empty() ? 0 : forks_[0].node;
            for (size_t state = 0; state < states; ++state)
                above[state * stride + top] = cells_[first + state];
            for (const Fork fork : forks_) {
                combine(above + fork.left, above + fork.node, below + fork.right);
                combine(above + fork.right, above + fork.node, below + fork.left);
            }
        });
        each_word([&, stride = stride_ / vector_words](size_t, size_t first, auto states) {
            for (size_t vector = 0; vector < ahead_.vectors(); ++vector) {
                const Vector* a = below_.data() + first * stride + vector;
                const Vector* b = above_.data() + first * stride + vector;
                Vector shared{};
                for (size_t state = 0; state < states; ++state)
                    shared |= a[state * stride] & b[state * stride];
                for (size_t state = 0; state < states; ++state)
                    sets_[vector * planes_ + first + state] =
                        fitch::merged(a[state * stride], b[state * stride], ~shared);
            }
        });
    }

    // A state that a waiting leaf must have, and no leaf in the tree may have, will cost a step
    // wherever it goes (the single column discrepancy). Returns the weight of those steps.
    Length find_novel_states() {
        const uint64_t* present = present_.data() + forks_.size() * planes_;
        Length steps = 0;
        each_word([&](size_t word, size_t first, auto states) {
            uint64_t has_data = 0;
            for (size_t plane = first; plane < first + states; ++plane) has_data |= present[plane];
            for (size_t plane = first; plane < first + states; ++plane) {
                novel_[plane] = needed_[plane] & ~present[plane] & has_data;
                steps += ahead_.weigh(novel_[plane], word);
            }
        });
        return steps;
    }

    // Notes the characters to which a leaf would add a step on each branch. Unless `whole`, those
    // in which it may have a novel state are left out, and their weight is returned.
    Length find_misfits(int leaf, bool whole) {
        Length left_out = 0;
        Vector* __restrict misfits = ahead_.misfits(leaf);
        const size_t vectors = ahead_.vectors(), planes = planes_;
        each_word([&](size_t word, size_t first, auto states) {
            const uint64_t* cell = cells_.data() + leaf * planes_ + first;
            uint64_t novel = 0;
            for (size_t state = 0; !whole && state < states; ++state)
                novel |= known_[leaf * planes_ + first + state] & novel_[first + state];
            left_out += ahead_.weigh(novel, word);
            const Vector* sets = sets_.data() + first;
            for (size_t vector = 0; vector < vectors; ++vector, sets += planes) {
                Vector fits = Vector{} + novel;
                for (size_t state = 0; state < states; ++state) fits |= sets[state] & cell[state];
                misfits[vector * ahead_.words() + word] = ~fits;
            }
        });
        ahead_.passes += 2;
        return left_out;
    }

    int list_all(Length longest, std::vector<Placement>& placements) {
        const int leaf = waiting_[0];
        find_misfits(leaf, true);
        if (lengths_.back() + ahead_.survey(leaf).cost > longest) return Topology::none;
        for (int branch = 0; branch < branches(); ++branch)
            if (const Length length = lengths_.back() + ahead_.cost(branch); length <= longest)
                placements.push_back({length, branch, length});
        return leaf;
    }

    // The leaf just surveyed should come soon if it adds much and has few good places. One that can
    // add nothing, such as a duplicate, comes last: it would only multiply the partial trees.
    Length urgency_of(Length cost, Length novel) const {
        if (cost + novel == 0) return -1;
        const uint64_t choices = ahead_.choices(cost);
        const int whole = static_cast<int>(std::bit_width(choices));
        const Length eighths_of_log = 8 * whole + (choices >> (whole - 4) & 7);
        return 8 * (cost + novel + 32) - eighths_of_log;
    }

    int list_best(Length longest, std::vector<Placement>& placements) {
        const Length certain = lengths_.back() + find_novel_states(), room = longest - certain;
        size_t count = 0;
        Waiting chosen{};
        Length highest = std::numeric_limits<Length>::min();
        for (const int leaf : waiting_) {
            const Length novel = find_misfits(leaf, false);
            Waiting waiting{leaf, ahead_.survey(leaf)};
            if (waiting.best.cost > room) return Topology::none;
            const Length urgency = urgency_of(waiting.best.cost, novel);
            if (urgency > highest) highest = urgency, std::swap(chosen, waiting);
            if (waiting.best.cost > 0) others_[count++] = waiting;
        }
        const std::span others(others_.data(), count);
        std::ranges::sort(others, {}, [](const Waiting& other) {
            return std::pair(-other.best.cost, other.leaf);
        });
        ahead_.affordable(chosen.leaf, others, room, [&](int branch, Length added) {
            placements.push_back({0, branch, certain + added});
        });
        if (placements.empty()) return Topology::none;
        find_misfits(chosen.leaf, true);
        ahead_.survey(chosen.leaf);
        for (Placement& placement : placements)
            placement.length = lengths_.back() + ahead_.cost(placement.branch);
        return chosen.leaf;
    }

    int leaves_;
    bool exhaustive_;
    size_t stride_, planes_ = 0;
    Lookahead<fixed_words> ahead_;
    std::vector<uint32_t> states_;
    std::vector<uint64_t> cells_, known_;  // [leaf][plane]; `known_` is empty where data is missing
    std::vector<uint64_t> needed_;         // the states that are some leaf's only one
    std::vector<uint64_t> present_;        // [depth][plane]: the states that the tree's leaves have
    std::vector<uint64_t> novel_;
    std::vector<Vector> below_, above_;  // [plane][node]: the views of the two sides of a branch
    std::vector<Vector> sets_;           // [vector of branches][plane]
    std::vector<Fork> forks_;            // parents before their children
    std::vector<int> waiting_;
    std::vector<Length> lengths_;
    std::vector<Added> added_;
    std::vector<Waiting> others_;
};

}  // namespace

std::unique_ptr<Growth> unordered_growth(const Matrix& matrix, bool exhaustive) {
    constexpr size_t most_misfit_words = size_t{1} << 22;
    const size_t leaves = matrix.leaves(), words = matrix.unordered_words();
    if (matrix.has_lanes() || matrix.implied_weights() || matrix.unordered_unit() != 1 ||
        2 * leaves * leaves * (words + 1) > most_misfit_words)
        return nullptr;
    if (words == 1) return std::make_unique<UnorderedGrowth<1>>(matrix, exhaustive);
    if (words == 2) return std::make_unique<UnorderedGrowth<2>>(matrix, exhaustive);
    return std::make_unique<UnorderedGrowth<0>>(matrix, exhaustive);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
