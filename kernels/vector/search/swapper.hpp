// The steps of a heuristic search on one tree.
#pragma once

#include "vector/search/collection.hpp"
#include "vector/search/neighbourhood.hpp"
#include "vector/search/progress_meter.hpp"
#include "vector/search/sector.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

// How hard `Swapper::search_without` tries.
struct SplitSearch {
    int sector_leaves;
    int idle_rounds;  // it ends after this many rounds of the ratchet have gained nothing
    int left_out;     // the ratchet's share
};

class Swapper {
public:
    Swapper(Matrix matrix, ProgressMeter meter);
    Swapper(const Swapper&) = delete;

    ViewedTree& tree() { return tree_; }
    uint64_t work() const { return meter_->work(); }
    void seed(uint64_t seed) { random_ = Random(seed); }

    // From the next `add_leaves` on, no tree has these leaves as one side of a branch.
    void forbid(std::span<const int32_t> group);

    // Adds the leaves that the tree lacks in random order, each where it costs least.
    // A leaf that may try only some `places` starts from random ones, and goes on downhill.
    void add_leaves(size_t places = SIZE_MAX);

    // Swaps until no rearrangement within reach shortens the tree. With `sideways`, the first pass
    // also makes moves that cost nothing, which often lead to a way down.
    void descend(const Reach& reach, bool sideways = false);

    // One round of the ratchet (Nixon 1999): a descent with `share` in 256 of the characters left
    // out, then one with all of them.
    void ratchet(int share, const Reach& reach);

    // Sectorial search (Goloboff 1999): builds `count` random sectors of `size` leaves afresh, and
    // keeps those that are no longer than they were.
    void rebuild_sectors(int count, int size, const Reach& reach);

    // Tree fusing (Goloboff 1999): wherever the two trees differ between branches that they share,
    // takes the donor's resolution if it is shorter.
    void fuse(const Parents& donor);

    // Swaps on the collection's trees from number `next` on, and adds their equally short
    // neighbours. It stops when all are done, the collection is full, `most_work` is spent or the
    // tree has become shorter than they are, and returns the first tree that is not done.
    size_t collect(Collection& collection, size_t next, uint64_t most_work, const Reach& reach);

    // Makes moves that cost nothing, so as to lose as many of these splits as it can (Goloboff and
    // Farris 2001). It ends once `idle_passes` over the tree lose no more, or at a shorter tree.
    void diverge(std::span<const uint64_t> splits, int idle_passes, const Reach& reach);

    // One pass of a random walk that, in the long run, visits all trees of length `floor` equally
    // often. A tree that is one `step` longer is visited `heat` in 256 times as often, and so on.
    void wander(Length floor, Length step, int heat, const Reach& reach);

    // Searches the sector around a split for a tree that lacks it, and returns how much longer the
    // best of those is. The tree ends no longer than it was, and lacks the split if that is free.
    Length search_without(uint64_t split, const SplitSearch& search, const Reach& reach);

private:
    Swapper(Swapper& whole, const Sector& sector);

    const std::vector<Move>& scan(int end, const Reach& reach, Length threshold);
    void activate(int end);
    std::pair<int, Length> cheapest_branch(int leaf, std::span<const int> branches);
    std::pair<int, Length> cheap_branch(int leaf, std::span<const int> branches, size_t places);
    void break_split(uint64_t split);
    // If one of the last scan's moves shortens the tree, makes it and descends.
    bool take_if_shorter(const std::vector<Move>& moves, const Reach& reach);
    // Tells the meter of work on this many views.
    void tick(size_t views) { meter_->tick(views * (matrix_.words() + 16)); }

    Matrix matrix_;
    ViewedTree tree_;
    Neighbourhood neighbourhood_;
    std::shared_ptr<ProgressMeter> meter_;
    Random random_{0};
    std::vector<int> active_;
    std::vector<uint8_t> is_active_;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
