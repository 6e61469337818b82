// The rearrangements by tree bisection and reconnection (TBR) at one branch.
//
// Each is costed from the views of the two sides, never by rescoring the tree (Goloboff 1996).
// Each side is first walked outwards from the cut, with the other side left as it is. The cost of
// moving both is nearly the sum of those two costs, so only promising pairs are tried.
#pragma once

#include <algorithm>

#include "vector/search/viewed_tree.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

// How much of the neighbourhood to look at. The default is all of it.
//
// What hangs from a long branch fits many places almost as well, so the two margins are widened at
// each cut, by a half and by a tenth of that branch's cost. On a long branch, the outer part of such
// a walk takes half of the work and finds under 1% of the moves; `slack` cuts it off.
struct Reach {
    Length walk = unbounded;  // a walk ends at a branch where the move would cost more than this
    Length pair = unbounded;  // a pair is tried if its two moves together cost no more than this
    int places = INT32_MAX;   // a walk ends after about this many branches
    Length slack = unbounded; // `walk` is widened by at most this plus a fifth of the branch's cost
};

struct Move {
    int place, far_place;
    Length change;
};

class Neighbourhood {
public:
    explicit Neighbourhood(ViewedTree& tree);

    // The rearrangements at the branch of `end` that lengthen the tree by at most `threshold`.
    const std::vector<Move>& scan(int end, const Reach& reach, Length threshold);

    // No move will make these splits; see `ViewedTree::split`.
    std::vector<uint64_t> forbidden_splits;
    bool is_forbidden(uint64_t split) const {
        return std::ranges::find(forbidden_splits, split) != forbidden_splits.end();
    }

    // These take a move from the last scan.
    void apply(const Move& move);
    Topology topology_after(const Move& move) const;
    uint64_t fingerprint_change(const Move& move) const;
    // Each step along a path trades the split behind it for that split with the other side moved
    // over. This calls `visit` with the old split and the new one.
    void for_each_trade(const Move& move, auto visit) const {
        for (int which = 0; which < 2; ++which) {
            const Side& side = sides_[which];
            for (int place = which ? move.far_place : move.place; place > 1;) {
                const uint64_t made = tree_.split(side.places[place].end) ^ tree_.split(side.end);
                place = side.places[place].previous;
                visit(tree_.split(side.places[place].end), made);
            }
        }
    }

    // The views read or written by the last scan.
    size_t work() const { return work_; }

private:
    // A branch that the cut node could move to.
    struct Place {
        int end;            // the branch's end on the side of the cut
        int previous;       // the place before it on the walk
        const Vector* near; // the view from `end` once the other side is gone
        Length offset;      // the lanes' cost below the two views, against that at the cut
        Length change;      // under implied weights, only a lower bound if it is above the threshold
    };

    // Places 0 and 1 stand for staying, seen from either direction.
    struct Side {
        int end = 0, count = 0, paired_count = 0;
        std::vector<Place> places;
        std::vector<Vector> views;
        std::vector<int> paired, path;

        std::span<int> pairable() { return {paired.data(), static_cast<size_t>(paired_count)}; }
    };

    template <bool is_implied>
    void walk(Side& side, int end, const Reach& reach, Length threshold);
    void pair(const Reach& reach, Length threshold);
    void trace(Side& side, int place);

    ViewedTree& tree_;
    Side sides_[2];
    Length cut_cost_ = 0;
    std::vector<int> frontier_;
    std::vector<Vector> joint_;
    std::vector<Move> moves_;
    size_t work_ = 0;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
