// The steps of a `Swapper` that move among equally short trees.
#include <algorithm>
#include <unordered_set>

#include "vector/search/swapper.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

bool Swapper::take_if_shorter(const std::vector<Move>& moves, const Reach& reach) {
    const auto best = std::ranges::min_element(moves, {}, &Move::change);
    if (best == moves.end() || best->change >= 0) return false;
    neighbourhood_.apply(*best);
    descend(reach);
    return true;
}

size_t Swapper::collect(Collection& collection, size_t next, uint64_t most_work,
                        const Reach& reach) {
    // Telling collapsed trees apart takes a pass over each, so large trees try only a few moves at
    // each branch, and very large ones only at some of their branches.
    const size_t leaves = matrix_.leaves();
    const size_t most_tries = collection.collapses() ? 4 + 200'000 / (leaves * leaves) : SIZE_MAX;
    const size_t most_offers = collection.collapses() ? 4'000'000 / leaves : SIZE_MAX;
    const uint64_t start = work();
    for (; next < collection.trees().size() && !collection.full(); ++next) {
        if (work() - start >= most_work) break;
        tree_.assign(collection.trees()[next]);
        const uint64_t fingerprint = tree_.fingerprint();
        // What is found must not depend on where the caller paused.
        random_ = Random(fingerprint);
        auto branches = tree_.topology().preorder();
        random_.shuffle(branches);
        size_t offers = 0;
        for (const int end : branches) {
            if (offers > most_offers) break;
            auto moves = scan(end, reach, 0);
            if (take_if_shorter(moves, reach)) return next;
            random_.shuffle(moves);
            moves.resize(std::min(moves.size(), most_tries));
            offers += moves.size();
            for (const Move& move : moves) {
                if (collection.full()) return next;
                const uint64_t moved = fingerprint + neighbourhood_.fingerprint_change(move);
                if (collection.knows(moved)) continue;
                collection.offer(neighbourhood_.topology_after(move), moved);
                tick(tree_.topology().ends());
            }
        }
    }
    return next;
}

void Swapper::diverge(std::span<const uint64_t> splits, int idle_passes, const Reach& reach) {
    const std::unordered_set<uint64_t> unwanted(splits.begin(), splits.end());
    for (int idle = 0; idle < idle_passes; ++idle)
        for (const int end : tree_.topology().preorder()) {
            const auto& moves = scan(end, reach, 0);
            if (take_if_shorter(moves, reach)) return;
            // Staying is the first candidate.
            const Move* chosen = nullptr;
            int most_lost = 0, candidates = 1;
            for (const Move& move : moves) {
                int lost = 0;
                neighbourhood_.for_each_trade(move, [&](uint64_t old_split, uint64_t new_split) {
                    lost += unwanted.contains(old_split) - unwanted.contains(new_split);
                });
                if (lost < most_lost) continue;
                candidates = lost > most_lost ? 1 : candidates + 1;
                most_lost = lost;
                if (random_.below(candidates) == 0) chosen = &move;
            }
            if (chosen) neighbourhood_.apply(*chosen);
            if (most_lost > 0) idle = -1;
            tick(moves.size());
        }
}

// Every tree that a cut can be rejoined to has that cut too, so drawing evenly among those under a
// ceiling is a step of a slice sampler (Neal 2003). A tree's chance then depends on its length alone.
void Swapper::wander(Length floor, Length step, int heat, const Reach& reach) {
    const Topology& topology = tree_.topology();
    for (int cut = 0; cut < topology.ends() / 2 && tree_.length() >= floor; ++cut) {
        Length ceiling = floor + (tree_.length() - floor + step - 1) / step * step;
        while (random_.below(256) < heat) ceiling += step;
        const auto& moves = scan(random_.below(topology.ends()), reach, ceiling - tree_.length());
        const size_t chosen = random_.below(moves.size() + 1);
        if (chosen < moves.size()) neighbourhood_.apply(moves[chosen]);
    }
}

Length Swapper::search_without(uint64_t split, const SplitSearch& search, const Reach& reach) {
    const int end = tree_.find_split(split);
    if (end == Topology::none) return 0;
    const Sector sector(tree_, sector_around(tree_, end, search.sector_leaves, random_));
    Swapper part(*this, sector);
    part.tree_.assign(sector.parents());
    const Length old_length = part.tree_.length();

    part.neighbourhood_.forbidden_splits.push_back(split);
    part.break_split(split);
    part.descend(reach);
    Topology alternative = part.tree_.topology();
    Length least = part.tree_.length();
    for (int idle = 0; idle < search.idle_rounds && least > old_length; ++idle) {
        part.ratchet(search.left_out, reach);
        if (part.tree_.length() < least) idle = -1;
        if (part.tree_.length() <= least) {
            alternative = part.tree_.topology();
            least = part.tree_.length();
        } else {
            part.tree_.assign(alternative);
        }
    }
    // Once the split is allowed again, a longer tree may well descend to another island.
    if (least > old_length) {
        part.neighbourhood_.forbidden_splits.pop_back();
        part.descend(reach);
    }
    if (part.tree_.length() <= old_length) sector.graft(tree_, part.tree_.topology().parents());
    tick(tree_.topology().ends());
    return least - old_length;
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
