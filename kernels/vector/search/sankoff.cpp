#include "vector/search/sankoff.hpp"

#include <algorithm>

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

// `FixedStates` is 0 where the number of states is only known at run time.
template <class Lane, int FixedStates>
class SankoffLanes final : public Sankoff {
    using Costs = Lanes<Lane>;

public:
    explicit SankoffLanes(const StepCharacters& characters)
        : states_(characters.states), taken_off_(characters.keeps_totals ? 0 : ~uint64_t{0}) {
        constexpr uint64_t every_lane = ~uint64_t{0} / std::numeric_limits<Lane>::max();
        for (int far = 0; far < states_; ++far)
            for (int near = 0; near < states_; ++near) {
                rootward_.push_back(characters.costs[far * states_ + near] * every_lane);
                tipward_.push_back(characters.costs[near * states_ + far] * every_lane);
            }
    }

    Length combine(std::span<const Block> blocks, Vector* out, const Vector* a, const Vector* b,
                   Direction direction) const override {
        const uint64_t* costs = (direction == Direction::tipward ? tipward_ : rootward_).data();
        Vector total{};
        for (const Block& block : blocks) {
            const uint32_t at = block.offset;
            Costs near[FixedStates ? FixedStates : 64];
            Costs least = near[0] = (Costs)a[at] + (Costs)b[at];
            for (int state = 1; state < states(); ++state)
                least = minimum(least, near[state] = (Costs)a[at + state] + (Costs)b[at + state]);
            least = (Costs)((Vector)least & taken_off_);
            total += weigh(block, least);
            for (int far = 0; far < states(); ++far) {
                Costs best = near[far];
                if (direction != Direction::none)
                    for (int state = 0; state < states(); ++state)
                        if (!FixedStates || state != far)
                            best = minimum(best, near[state] + (Costs)(Vector{} +
                                                                 costs[far * states() + state]));
                out[at + far] = (Vector)(best - least);
            }
        }
        return sum(total);
    }

    Length join(std::span<const Block> blocks, const Vector* a, const Vector* b,
                Length bound) const override {
        return meet(blocks, bound, a, b);
    }

    Length insertion(std::span<const Block> blocks, const Vector* a, const Vector* b,
                     const Vector* c, Length bound) const override {
        return meet(blocks, bound, a, b, c);
    }

    void totals(std::span<const Block> blocks, const Vector* a, const Vector* b, const Vector* c,
                Vector* out) const override {
        for (const Block& block : blocks)
            *out++ = (Vector)(c ? cheapest(block, a, b, c) : cheapest(block, a, b));
    }

    // One character at a time, since these sums can overflow a lane. Most branches end it early.
    bool can_change(std::span<const Block> blocks, const Vector* a, const Vector* b,
                    const Vector* c, const Vector* d) const override {
        for (const Block& block : blocks)
            for (size_t lane = 0; lane < vector_bytes / sizeof(Lane); ++lane) {
                const auto at = [&](const Vector* view, int state) -> uint64_t {
                    return ((Costs)view[block.offset + state])[lane];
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

    static Vector weigh(const Block& block, Costs costs) {
        return word_sums<Lane>((Vector)costs & block.counted) << block.shifts;
    }

    // The cost of the best state at a node where the views meet.
    [[gnu::always_inline]] Costs cheapest(const Block& block, const auto*... views) const {
        Costs least = (... + (Costs)views[block.offset]);
        for (int state = 1; state < states(); ++state)
            least = minimum(least, (... + (Costs)views[block.offset + state]));
        return least;
    }

    Length meet(std::span<const Block> blocks, Length bound, const auto*... views) const {
        Vector total{};
        size_t done = 0;
        for (const Block& block : blocks) {
            total += weigh(block, cheapest(block, views...));
            if (++done % 4 == 0 && static_cast<Length>(sum(total)) > bound) break;
        }
        return sum(total);
    }

    int states_;
    uint64_t taken_off_;  // the bits of the least cost that a view is stored without
    std::vector<uint64_t> rootward_, tipward_;  // [far * states + near], repeated in every lane
};

template <class Lane>
std::unique_ptr<const Sankoff> with_lanes(const StepCharacters& characters) {
    if (characters.states == 4) return std::make_unique<SankoffLanes<Lane, 4>>(characters);
    return std::make_unique<SankoffLanes<Lane, 0>>(characters);
}

}  // namespace

size_t Sankoff::lane_bytes(const StepCharacters& characters) {
    const Length leaves = std::ssize(characters.codes) / std::ssize(characters.weights);
    const Length largest =
        (characters.keeps_totals ? 2 * leaves + 4 : 4) *
        std::max(std::ranges::max(characters.costs), std::ranges::max(characters.root_costs));
    return largest <= UINT8_MAX ? 1 : largest <= UINT16_MAX ? 2 : largest <= UINT32_MAX ? 4 : 8;
}

std::unique_ptr<const Sankoff> Sankoff::create(const StepCharacters& characters) {
    switch (lane_bytes(characters)) {
        case 1: return with_lanes<uint8_t>(characters);
        case 2: return with_lanes<uint16_t>(characters);
        case 4: return with_lanes<uint32_t>(characters);
        default: return with_lanes<uint64_t>(characters);
    }
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
