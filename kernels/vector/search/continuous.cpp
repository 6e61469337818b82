// Farris's (1970) intervals, for continuous characters. A view is the range of values that cost its
// side least; any other value costs as much more as it lies outside.
#include <algorithm>
#include <array>

#include "vector/search/lanes.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

template <class LaneType>
class IntervalRule {
public:
    using Lane = LaneType;
    using Costs = Lanes<Lane>;

    uint32_t planes() const { return 2; }

    // The two ranges' overlap, or else the gap between them, which is the cost.
    [[gnu::always_inline]] Costs combine(Vector* out, const Vector* a, const Vector* b,
                                         Direction = Direction::none) const {
        const Costs low = maximum((Costs)a[0], (Costs)b[0]), high = minimum((Costs)a[1], (Costs)b[1]);
        out[0] = (Vector)minimum(low, high);
        out[1] = (Vector)maximum(low, high);
        return excess(low, high);
    }

    [[gnu::always_inline]] Costs meet(const Vector* a, const Vector* b) const {
        return excess(maximum((Costs)a[0], (Costs)b[0]), minimum((Costs)a[1], (Costs)b[1]));
    }
    [[gnu::always_inline]] Costs meet(const Vector* a, const Vector* b, const Vector* c) const {
        Vector node[2];
        const Costs cost = combine(node, a, b);
        return cost + meet(node, c);
    }

    // At a polytomy, the highest low end is paired with the lowest high end, and so are the next two.
    bool can_be_zero(const Vector* a, const Vector* b, const Vector* c, const Vector* d) const {
        const auto sorted = [&](int end) {
            const Costs values[] = {(Costs)a[end], (Costs)b[end], (Costs)c[end], (Costs)d[end]};
            const Costs lows[] = {minimum(values[0], values[1]), minimum(values[2], values[3])};
            const Costs highs[] = {maximum(values[0], values[1]), maximum(values[2], values[3])};
            const Costs one = maximum(lows[0], lows[1]), other = minimum(highs[0], highs[1]);
            return std::array{minimum(lows[0], lows[1]), minimum(one, other), maximum(one, other),
                              maximum(highs[0], highs[1])};
        };
        const auto lows = sorted(0), highs = sorted(1);
        Vector child[2];
        const Costs taken_off = combine(child, c, d);
        return !any((Vector)(excess(lows[3], highs[0]) + excess(lows[2], highs[1]) - taken_off -
                             meet(a, b, child)));
    }

    bool can_change(const Vector* a, const Vector* b, const Vector* c, const Vector* d) const {
        Vector parent[2], child[2];
        combine(parent, a, b);
        combine(child, c, d);
        return any((Vector)meet(parent, child));
    }

private:
    static Costs excess(Costs value, Costs over) { return value - minimum(value, over); }
};

}  // namespace

void SearchCharacters::add_continuous(std::span<const Length> lows, std::span<const Length> highs,
                                      std::span<const Length> weights, int first) {
    const size_t count = weights.size();
    LaneCharacters group;
    Length widest = 0;
    for (size_t pattern = 0; pattern < count; ++pattern) {
        if (weights[pattern] == 0) continue;
        Length least = unbounded, most = -unbounded;
        for (size_t at = pattern; at < lows.size(); at += count)
            least = std::min(least, lows[at]), most = std::max(most, highs[at]);
        widest = std::max(widest, most - least);
        group.weights.push_back(weights[pattern]);
        group.distortions.push_back(first + static_cast<int>(pattern));
        for (const int32_t row : rows_) {
            const Length low = row == ancestor ? least : lows[row * count + pattern];
            const Length high = row == ancestor ? most : highs[row * count + pattern];
            group.cells.push_back(static_cast<uint32_t>(group.cells.size()));
            group.views.insert(group.views.end(), {uint64_t(low - least), uint64_t(high - least), 0});
        }
    }
    // A lane holds the cost of four views, or a total.
    group.kernel = with_lanes_for((is_implied() ? leaves() : 2) * widest, [](auto lane) {
        return kernel_of(IntervalRule<decltype(lane)>());
    });
    add(std::move(group));
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
