// Lower bounds on what the leaves that are still waiting must add to a partial tree.
//
// In a complete tree each of them hangs from some branch of the partial one, and alone would add a
// step to a known set of characters there: its misfits. More leaves never take a step away, so the
// complete tree has an extra step in every character of the union of those sets. What is bounded
// here is the lightest such union, over all ways to give each leaf a branch.
//
// A word holds 64 characters of one weight; a vector holds that word for several branches.
#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "vector/exact/growth.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

inline uint64_t least_lane(Vector lanes) {
#if defined(__AVX512VPOPCNTDQ__)
    return _mm512_reduce_min_epu64((__m512i)lanes);
#else
    uint64_t least = lanes[0];
    for (size_t lane = 1; lane < vector_words; ++lane) least = std::min(least, lanes[lane]);
    return least;
#endif
}

// `fixed_words` is the number of words where it is small, so that loops unroll, and otherwise 0.
template <size_t fixed_words>
class Lookahead {
public:
    struct Cheapest {
        Length cost;
        int branch;
    };
    struct Waiting {
        int leaf;
        Cheapest best;
    };

    Lookahead(int leaves, std::vector<int> shifts)
        : shifts_(std::move(shifts)),
          stride_((2 * leaves + vector_words - 1) / vector_words),
          branch_bits_(std::bit_width(2u * leaves - 4)),
          misfits_(leaves * stride_ * words()),
          numbers_(stride_),
          costs_((leaves + 1) * stride_),
          open_(stride_),
          sets_((leaves + 1) * words()),
          claimed_(words()),
          coveted_(words()),
          everything_(words(), ~uint64_t{0}),
          lists_((leaves + 1) * leaves),
          leaves_(leaves) {}

    size_t words() const { return fixed_words ? fixed_words : shifts_.size(); }
    size_t vectors() const { return vectors_; }
    Length weigh(uint64_t characters, size_t word) const {
        return Length{std::popcount(characters)} << shifts_[word];
    }

    void set_branches(int branches) {
        branches_ = branches;
        vectors_ = (branches + vector_words - 1) / vector_words;
        Vector numbers;
        for (size_t lane = 0; lane < vector_words; ++lane) numbers[lane] = lane;
        for (size_t vector = 0; vector < vectors_; ++vector, numbers += vector_words)
            numbers_[vector] = numbers | ((Vector)(numbers >= uint64_t(branches)) & barred);
    }

    // The caller fills these in, `words()` for each vector of branches.
    Vector* misfits(int leaf) { return misfits_.data() + leaf * stride_ * words(); }

    // Weighs all of a leaf's misfits. `cost` and `choices` then tell of that leaf.
    Cheapest survey(int leaf) { return cheapest(leaf, everything_.data(), numbers_.data(), 0); }
    Length cost(int branch) const { return cost_at(0, branch); }

    // The number of branches, in 256ths, where each step above `best` quarters a branch's part.
    uint64_t choices(Length best) const {
        Vector total{};
        for (size_t vector = 0; vector < vectors_; ++vector) {
            const Vector excess = (costs_[vector] >> branch_bits_) - best;
            total += (Vector{} + 256) >> minimum(excess + excess, Vector{} + 9);
        }
        return sum(total);
    }

    // Lists the branches where `leaf` may go if it and the `others` can add no more than `room`,
    // each with a lower bound on what they do add.
    void affordable(int leaf, std::span<Waiting> others, Length room, auto list) {
        uint64_t* unclaimed = set_at(0);
        std::ranges::copy(everything_, unclaimed);
        const Length claimed = others.size() >= fewest_sharing ? share_out(others, room) : 0;
        if (claimed > room) return;
        cheapest(leaf, unclaimed, numbers_.data(), 0);
        for (int branch = 0; branch < branches_; ++branch) {
            const Length least = claimed + cost(branch);
            if (least > room) continue;
            Length alone = 0;
            for (size_t word = 0; word < words(); ++word) {
                set_at(1)[word] = ~misfit(leaf, branch, word);
                alone += weigh(misfit(leaf, branch, word), word);
            }
            tries_ = most_tries;
            if (alone <= room && may_fit(others, room - alone, 1)) list(branch, std::max(least, alone));
        }
    }

    uint64_t passes = 0;  // over one leaf's misfits

private:
    static constexpr size_t fewest_sharing = 4;  // `may_fit` does better alone on fewer leaves
    static constexpr int most_tries = 8;
    // A key is a cost above a branch's number, so the least key names the cheapest branch.
    static constexpr uint64_t barred = uint64_t{1} << 62;

    uint64_t* set_at(size_t depth) { return sets_.data() + depth * words(); }
    uint64_t misfit(int leaf, size_t branch, size_t word) {
        return misfits(leaf)[branch / vector_words * words() + word][branch % vector_words];
    }
    Length cost_at(size_t depth, size_t branch) const {
        return costs_[depth * stride_ + branch / vector_words][branch % vector_words] >>
               branch_bits_;
    }
    Cheapest least_of(Vector keys) const {
        const uint64_t key = least_lane(keys);
        return {Length(key >> branch_bits_), int(key & ((uint64_t{1} << branch_bits_) - 1))};
    }

    // Weighs a leaf's misfits among some `characters`, and leaves the keys in row `depth`.
    [[gnu::always_inline]] Cheapest cheapest(int leaf, const uint64_t* characters,
                                             const Vector* numbers, size_t depth) {
        ++passes;
        const Vector* sets = misfits(leaf);
        Vector* __restrict row = costs_.data() + depth * stride_;
        Vector least = ~Vector{};
        for (size_t vector = 0, end = vectors_; vector < end; ++vector) {
            Vector keys = numbers[vector];
            for (size_t word = 0; word < words(); ++word)
                keys += popcounts(*sets++ & characters[word]) << (shifts_[word] + branch_bits_);
            row[vector] = keys;
            least = minimum(least, keys);
        }
        return least_of(least);
    }

    // Gives each leaf a separate set of characters, the fewest that preserve the cost of its cheapest branch.
    // Since the shares don't overlap, those costs add up. Set 0 is left with the rest.
    Length share_out(std::span<Waiting> others, Length room) {
        uint64_t* unclaimed = set_at(0);
        std::ranges::fill(coveted_, 0);
        for (const Waiting& other : others)
            for (size_t word = 0; word < words(); ++word)
                coveted_[word] |= misfit(other.leaf, other.best.branch, word);
        Length total = 0;
        for (const Waiting& other : others) {
            const Cheapest best = cheapest(other.leaf, unclaimed, numbers_.data(), 0);
            if (best.cost == 0) continue;
            if (best.cost > room - total) return room + 1;
            // Branches that cost too much in any case need no covering.
            for (size_t vector = 0; vector < vectors_; ++vector) {
                const auto too_costly = costs_[vector] >> branch_bits_ > uint64_t(room - total);
                open_[vector] = numbers_[vector] | ((Vector)too_costly & barred);
            }
            std::ranges::fill(claimed_, 0);
            for (Cheapest weakest{0, best.branch}; weakest.cost < best.cost;
                 weakest = cheapest(other.leaf, claimed_.data(), open_.data(), 0))
                claim(other.leaf, weakest.branch, best.cost - weakest.cost);
            total += best.cost;
        }
        return total;
    }

    // Claims misfits at a branch that weigh `wanted`, if possible none that another leaf needs.
    void claim(int leaf, int branch, Length wanted) {
        uint64_t* unclaimed = set_at(0);
        for (const uint64_t allowed : {uint64_t{0}, ~uint64_t{0}})
            for (size_t word = words(); word-- > 0;) {
                uint64_t left = misfit(leaf, branch, word) & unclaimed[word];
                const uint64_t offered = left &= allowed | ~coveted_[word];
                for (; left && wanted > 0; left &= left - 1) wanted -= Length{1} << shifts_[word];
                claimed_[word] |= offered ^ left;
                unclaimed[word] ^= offered ^ left;
                if (wanted <= 0) return;
            }
    }

    // False only if the leaves' misfits in set `depth` weigh more than `room` wherever they go.
    // It tries the costliest leaf's branches in turn, and recurses no deeper than it has tries.
    bool may_fit(std::span<const Waiting> leaves, Length room, size_t depth) {
        const uint64_t* counted = set_at(depth);
        Waiting* const rest = lists_.data() + depth * leaves_;
        size_t count = 0, costliest = 0;
        Length total = 0;
        for (const Waiting& waiting : leaves) {
            const Cheapest best = cheapest(waiting.leaf, counted, numbers_.data(), depth);
            if (best.cost > room) return false;
            rest[count] = {waiting.leaf, best};
            if (best.cost > rest[costliest].best.cost) costliest = count;
            count += best.cost > 0;
            total += best.cost;
        }
        if (total <= room) return true;
        const int leaf = rest[costliest].leaf;
        rest[costliest] = rest[--count];
        Vector* row = costs_.data() + depth * stride_;
        uint64_t* next = set_at(depth + 1);
        for (Cheapest best = cheapest(leaf, counted, numbers_.data(), depth); best.cost <= room;) {
            if (--tries_ < 0) return true;
            for (size_t word = 0; word < words(); ++word)
                next[word] = counted[word] & ~misfit(leaf, best.branch, word);
            if (may_fit({rest, count}, room - best.cost, depth + 1)) return true;
            // A branch that has all the misfits of one that failed fails too.
            ++passes;
            const Vector* sets = misfits(leaf);
            Vector least = ~Vector{};
            for (size_t vector = 0; vector < vectors_; ++vector) {
                Vector spared{};
                for (size_t word = 0; word < words(); ++word)
                    spared |= ~*sets++ & (counted[word] ^ next[word]);
                row[vector] |= (Vector)(spared == 0) & barred;
                least = minimum(least, row[vector]);
            }
            if (least_lane(least) >= barred) break;
            best = least_of(least);
        }
        return false;
    }

    std::vector<int> shifts_;
    size_t stride_, vectors_ = 0;
    int branch_bits_, branches_ = 0, tries_ = 0;
    std::vector<Vector> misfits_, numbers_, costs_, open_;
    std::vector<uint64_t> sets_, claimed_, coveted_, everything_;
    std::vector<Waiting> lists_;
    size_t leaves_;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
