// Unordered characters with inapplicable cells (Brazeau, Guillerme and Smith 2019), costed from views.
//
// A node is applicable unless more of its neighbours' sides are against that than for it. Once the
// node at the far end of a branch has its label, every label on the near side is settled. So a view
// needs only its side's vote, its Fitch set for an applicable far end, and its cost for either label.
// That cost is Fitch's steps plus one for each applicable region; the caller takes one region off.
#include <algorithm>
#include <bit>
#include <map>

#include "vector/search/lanes.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

enum Vote : uint64_t { against, either_label, in_favour };

template <class LaneType>
class InapplicableRule {
public:
    using Lane = LaneType;
    using Costs = Lanes<Lane>;

    uint32_t planes() const { return 4; }

    [[gnu::always_inline]] Costs combine(Vector* out, const Vector* a, const Vector* b,
                                         Direction direction) const {
        View view = joined(load(a), load(b));
        if (direction != Direction::none) view = along_branch(view);
        const Costs least = minimum(view.if_applicable, view.if_not);
        out[0] = (Vector)view.votes;
        out[1] = (Vector)view.lacked;
        out[2] = (Vector)(view.if_applicable - least);
        out[3] = (Vector)(view.if_not - least);
        return least;
    }

    [[gnu::always_inline]] Costs meet(const Vector* node, const Vector* c) const {
        return settled(joined(load(node), load(c)), 3);
    }
    [[gnu::always_inline]] Costs meet(const Vector* a, const Vector* b, const Vector* c) const {
        return settled(joined(joined(load(a), load(b)), load(c)), 3);
    }

    // A polytomy can also be shorter than its resolution, since its label may be another.
    bool can_be_zero(const Vector* a, const Vector* b, const Vector* c, const Vector* d) const {
        const View sides[] = {load(a), load(b), load(c), load(d)};
        const View near = joined(sides[0], sides[1]), far = joined(sides[2], sides[3]);
        // Fitch's count holds at the polytomy if one state is best on one side and within a step of
        // it on the other.
        const Costs near_all = sides[0].lacked | sides[1].lacked;
        const Costs far_all = sides[2].lacked | sides[3].lacked;
        const Costs lacked = (near_all | (sides[2].lacked & sides[3].lacked)) &
                             (far_all | (sides[0].lacked & sides[1].lacked));
        View polytomy = joined(near, far);
        polytomy.if_applicable -= is_empty(lacked) & ~is_empty(near_all) & ~is_empty(far_all);
        return !any((Vector)(settled(polytomy, 4) - settled(joined(near, along_branch(far)), 3)));
    }

    // A change of label counts as a change here, although it may cost nothing.
    bool can_change(const Vector* a, const Vector* b, const Vector* c, const Vector* d) const {
        const View near = joined(load(a), load(b)), far = joined(load(c), load(d));
        const Costs is_near = exceed(near.votes + along_branch(far).votes, 2);
        const Costs is_far = exceed(far.votes + along_branch(near).votes, 2);
        return any((Vector)((is_near ^ is_far) | (is_near & is_empty(near.lacked | far.lacked))));
    }

private:
    // `votes` is the sum of the sides' `Vote`s. Sets are held as the states that they lack, which
    // makes a lane of zeros a character of gaps alone.
    struct View {
        Costs votes, lacked, if_applicable, if_not;
    };

    static View load(const Vector* view) {
        return {(Costs)view[0], (Costs)view[1], (Costs)view[2], (Costs)view[3]};
    }

    // These two give a lane of ones for true, which is -1.
    static Costs is_empty(Costs lacked) { return (Costs)(lacked == ~Costs{}); }
    static Costs exceed(Costs votes, int count) {
        using Signed = std::make_signed_t<Lane>;
        return (Costs)((Lanes<Signed>)votes > static_cast<Signed>(count));
    }

    [[gnu::always_inline]] static View joined(const View& a, const View& b) {
        const Costs lacked = a.lacked | b.lacked, apart = is_empty(lacked);
        return {a.votes + b.votes, lacked ^ (apart & (a.lacked ^ b.lacked)),
                a.if_applicable + b.if_applicable - apart, a.if_not + b.if_not};
    }

    // A node with two sides takes its third neighbour's label, unless those sides outvote it.
    [[gnu::always_inline]] static View along_branch(const View& node) {
        const Costs can_apply = exceed(node.votes, 0), must_apply = exceed(node.votes, 2);
        return {minimum(node.votes + can_apply, Costs{} + Lane{in_favour}), node.lacked & can_apply,
                choose(can_apply, node.if_applicable, node.if_not),
                choose(must_apply, node.if_applicable + 1, node.if_not)};
    }

    // The cost at a node that has all its sides. A tie goes to applicable.
    [[gnu::always_inline]] static Costs settled(const View& node, int sides) {
        return choose(exceed(node.votes, sides - 1), node.if_applicable + 1, node.if_not);
    }

    static Costs choose(Costs mask, Costs if_set, Costs if_not) {
        return if_not ^ (mask & (if_set ^ if_not));
    }
};

// The members of `set`, numbered by their places among those of `all`.
uint64_t renumbered_states(uint64_t set, uint64_t all) {
    uint64_t result = 0;
    for (int place = 0; all; all &= all - 1, ++place) result |= (set >> std::countr_zero(all) & 1) << place;
    return result;
}

}  // namespace

void SearchCharacters::add_inapplicable(const Patterns& patterns, int gap_state, Length step) {
    const uint64_t gap = uint64_t{1} << gap_state, every_state = gap - 1;
    const size_t count = patterns.weights.size();
    // By the bytes of a lane, so that a few large characters don't widen the lanes of all.
    std::map<size_t, LaneCharacters> groups;
    std::map<std::tuple<size_t, Vote, uint64_t>, uint32_t> numbers;
    std::vector<uint64_t> sets(rows_.size());
    for (size_t pattern = 0; pattern < count; ++pattern) {
        if (patterns.weights[pattern] == 0) continue;
        uint64_t seen = 0;
        std::vector<int> holders(gap_state);
        int gaps = 0, others = 0;
        for (size_t leaf = 0; leaf < rows_.size(); ++leaf) {
            const uint64_t set = sets[leaf] =
                rows_[leaf] == ancestor ? gap | every_state
                                        : patterns.state_sets[patterns.codes[rows_[leaf] * count + pattern]];
            gaps += set == gap;
            others += set != gap && set != (gap | every_state);
            if ((set & every_state) == every_state) continue;
            seen |= set & every_state;
            for (uint64_t rest = set & every_state; rest; rest &= rest - 1) ++holders[std::countr_zero(rest)];
        }
        // No cost exceeds this, and twice as much leaves room for the sign of a difference.
        const int largest = std::min(others, others - std::ranges::max(holders) + gaps) + 4;
        const uint64_t widest = std::max<uint64_t>(2 * largest, renumbered_states(seen, seen));
        auto kernel = with_lanes_for(widest, [](auto lane) {
            return kernel_of(InapplicableRule<decltype(lane)>());
        });
        const size_t bytes = kernel->lane_bytes();
        LaneCharacters& group = groups[bytes];
        group.kernel = std::move(kernel);
        group.step = step;
        group.weights.push_back(patterns.weights[pattern]);
        group.distortions.push_back(patterns.first + static_cast<int>(pattern));
        for (const uint64_t set : sets) {
            const Vote vote = set == gap ? against : set & gap ? either_label : in_favour;
            const bool lacks_none = set == gap || (set & every_state) == every_state;
            const uint64_t lacked = lacks_none ? 0 : ~renumbered_states(set, seen);
            const auto [known, is_new] = numbers.try_emplace({bytes, vote, lacked}, group.views.size() / 5);
            if (is_new) group.views.insert(group.views.end(), {vote, lacked, 0, vote == in_favour, 0});
            group.cells.push_back(known->second);
        }
    }
    for (auto& [bytes, group] : groups) add(std::move(group));
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
