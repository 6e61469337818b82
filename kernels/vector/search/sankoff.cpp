// Sankoff's (1975) operations on the characters of one step matrix.
//
// A view holds, for each state at the far end of its branch, the cost of its side of the tree less
// the least of those costs. So no entry exceeds the costliest change, and most matrices fit in bytes.
#include <algorithm>

#include "vector/search/lanes.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

// `FixedStates` is 0 where the number of states is only known at run time.
template <class LaneType, int FixedStates>
class SankoffRule {
public:
    using Lane = LaneType;
    using Costs = Lanes<Lane>;

    SankoffRule(std::span<const Length> costs, int states) : states_(states) {
        constexpr uint64_t every_lane = ~uint64_t{0} / std::numeric_limits<Lane>::max();
        for (int far = 0; far < states_; ++far)
            for (int near = 0; near < states_; ++near) {
                rootward_.push_back(costs[far * states_ + near] * every_lane);
                tipward_.push_back(costs[near * states_ + far] * every_lane);
            }
    }

    uint32_t planes() const { return states_; }

    [[gnu::always_inline]] Costs combine(Vector* out, const Vector* a, const Vector* b,
                                         Direction direction) const {
        const uint64_t* costs = (direction == Direction::tipward ? tipward_ : rootward_).data();
        Costs near[FixedStates ? FixedStates : 64];
        Costs least = near[0] = (Costs)a[0] + (Costs)b[0];
        for (int state = 1; state < states(); ++state)
            least = minimum(least, near[state] = (Costs)a[state] + (Costs)b[state]);
        for (int far = 0; far < states(); ++far) {
            Costs best = near[far];
            if (direction != Direction::none)
                for (int state = 0; state < states(); ++state)
                    if (!FixedStates || state != far)
                        best = minimum(best, near[state] +
                                                 (Costs)(Vector{} + costs[far * states() + state]));
            out[far] = (Vector)(best - least);
        }
        return least;
    }

    [[gnu::always_inline]] Costs meet(const auto*... views) const {
        Costs least = (... + (Costs)views[0]);
        for (int state = 1; state < states(); ++state)
            least = minimum(least, (... + (Costs)views[state]));
        return least;
    }

    bool can_be_zero(const Vector* a, const Vector* b, const Vector* c, const Vector* d) const {
        Vector child[FixedStates ? FixedStates : 64];
        child[0] = Vector{};  // GCC cannot tell that there is always a state.
        const Costs taken_off = combine(child, c, d, Direction::rootward);
        return !any((Vector)(meet(a, b, child) + taken_off - meet(a, b, c, d)));
    }

    // One character at a time, since these sums can overflow a lane. Most branches end it early.
    bool can_change(const Vector* a, const Vector* b, const Vector* c, const Vector* d) const {
        for (size_t lane = 0; lane < vector_bytes / sizeof(Lane); ++lane) {
            const auto at = [&](const Vector* view, int state) -> uint64_t {
                return ((Costs)view[state])[lane];
            };
            uint64_t least[2] = {UINT64_MAX, UINT64_MAX};  // without a change, and with one
            for (int parent = 0; parent < states(); ++parent)
                for (int child = 0; child < states(); ++child) {
                    const uint64_t cost = static_cast<Lane>(rootward_[parent * states() + child]);
                    const uint64_t total =
                        at(a, parent) + at(b, parent) + cost + at(c, child) + at(d, child);
                    least[cost > 0] = std::min(least[cost > 0], total);
                }
            if (least[1] <= least[0]) return true;
        }
        return false;
    }

private:
    int states() const { return FixedStates ? FixedStates : states_; }

    int states_;
    std::vector<uint64_t> rootward_, tipward_;  // [far * states + near], repeated in every lane
};

}  // namespace

void SearchCharacters::add_step_matrix(const Patterns& patterns, std::span<const Length> costs,
                                       std::span<const Length> root_costs) {
    const int states = static_cast<int>(root_costs.size());
    const Length costliest = std::max(std::ranges::max(costs), std::ranges::max(root_costs));
    LaneCharacters group;
    // A lane holds the sum of four views, or a total.
    group.kernel = with_lanes_for((is_implied() ? 2 * leaves() + 4 : 4) * costliest, [&](auto lane) {
        return states == 4 ? kernel_of(SankoffRule<decltype(lane), 4>(costs, states))
                           : kernel_of(SankoffRule<decltype(lane), 0>(costs, states));
    });

    // Each state set has a view as a tip, and after all those, one as the anchor.
    for (const bool is_anchor : {false, true})
        for (const uint64_t set : patterns.state_sets) {
            std::vector<Length> view(states, unbounded);
            for (int far = 0; far < states; ++far)
                for (int near = 0; near < states; ++near)
                    if (set >> near & 1)
                        view[far] = std::min(view[far], is_anchor
                                                            ? root_costs[near] + costs[near * states + far]
                                                            : costs[far * states + near]);
            if (is_anchor && rooted()) view.assign(root_costs.begin(), root_costs.end());
            const Length least = std::ranges::min(view);
            for (const Length cost : view) group.views.push_back(cost - least);
            group.views.push_back(least);
        }
    const size_t count = patterns.weights.size();
    for (size_t pattern = 0; pattern < count; ++pattern) {
        if (patterns.weights[pattern] == 0) continue;
        group.weights.push_back(patterns.weights[pattern]);
        group.distortions.push_back(patterns.first + static_cast<int>(pattern));
        const size_t anchor = group.cells.size();
        for (const int32_t row : rows_)
            group.cells.push_back(row == ancestor ? 0 : patterns.codes[row * count + pattern]);
        group.cells[anchor] += patterns.state_sets.size();
    }
    add(std::move(group));
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
