#include "vector/search/neighbourhood.hpp"

#include <algorithm>

namespace fewsteps::inline FEWSTEPS_MODULE {

Neighbourhood::Neighbourhood(ViewedTree& tree)
    : tree_(tree), frontier_(2 * tree.topology().leaves() + 2), joint_(tree.matrix().stride()) {
    for (Side& side : sides_) {
        side.places.resize(frontier_.size());
        side.paired.resize(side.places.size());
        side.views.resize(side.places.size() * tree.matrix().stride());
    }
}

const std::vector<Move>& Neighbourhood::scan(int end, const Reach& given, Length threshold) {
    const Topology& topology = tree_.topology();
    const int clade = topology.rootward(end) ? end : topology.across(end);
    const int rest = topology.across(clade);
    moves_.clear();
    ImpliedLength* implied = tree_.implied();
    cut_cost_ = implied ? implied->cut(tree_.view(clade), tree_.view(rest)) : tree_.branch_cost(end);
    const Length widening = std::min(cut_cost_ / 2, cut_cost_ / 5 + given.slack);
    const Reach reach{given.walk + widening, given.pair + cut_cost_ / 10, given.places};
    const auto walk_side = implied ? &Neighbourhood::walk<true> : &Neighbourhood::walk<false>;
    (this->*walk_side)(sides_[0], rest, reach, threshold);
    (this->*walk_side)(sides_[1], clade, reach, threshold);
    work_ = 2 * (sides_[0].count + sides_[1].count) + 1;
    pair(reach, threshold);
    return moves_;
}

// Breadth first, so that the processor can overlap one place's work with the next one's.
template <bool is_implied>
void Neighbourhood::walk(Side& side, int end, const Reach& reach, Length threshold) {
    const Topology& topology = tree_.topology();
    const Matrix& matrix = tree_.matrix();
    side.end = end;
    side.count = side.paired_count = 0;
    if (topology.is_leaf(end)) return;

    // The side without leaf 0 will hang from wherever it is rejoined.
    const bool hangs = topology.rootward(end);
    const bool any_forbidden = !forbidden_splits.empty();
    const Vector* other_side = tree_.view(topology.across(end));
    ImpliedLength* implied = tree_.implied();
    const Length present = is_implied ? 0 : cut_cost_ + tree_.node_cost(end);
    const Length bound = std::max({reach.walk, reach.pair, threshold});
    Place* places = side.places.data();
    int* frontier = frontier_.data();
    int* paired = side.paired.data();
    int count = 2, queued = 0, paired_count = 0;
    for (const int index : {0, 1}) {
        const int next_end = index ? topology.right(end) : topology.left(end);
        const int sibling = index ? topology.left(end) : topology.right(end);
        places[index] = {next_end, 0, tree_.view(topology.across(sibling)), 0, 0};
        frontier[queued] = index;
        queued += !topology.is_leaf(topology.across(next_end));
    }

    for (int next = 0; next < queued && count < reach.places; ++next) {
        const int previous = frontier[next];
        const Vector* near = places[previous].near;
        const int arrival = topology.across(places[previous].end);
        const int exits[2] = {topology.left(arrival), topology.right(arrival)};
        const int beyond[2] = {topology.across(exits[0]), topology.across(exits[1])};
        Vector* views[2] = {side.views.data() + count * matrix.stride(),
                            side.views.data() + (count + 1) * matrix.stride()};
        const Vector *left = tree_.view(beyond[0]), *right = tree_.view(beyond[1]);
        const auto [left_cost, right_cost] =
            is_implied ? implied->fork(views[0], views[1], near, left, right, other_side)
                       : matrix.unordered_fork(views[0], views[1], near, left, right, other_side);
        for (const int way : {0, 1}) {
            Length offset = 0, change = (way ? right_cost : left_cost) - present;
            if (matrix.has_lanes()) {
                const bool rootward = hangs || topology.rootward(exits[way]);
                offset = places[previous].offset - tree_.node_cost(arrival) +
                         matrix.lane_combine(views[way], near, tree_.view(beyond[1 - way]),
                                             rootward ? Direction::rootward : Direction::tipward);
                change += offset;
                const Vector* ahead = tree_.view(beyond[way]);
                change += is_implied
                              ? implied->lanes_at_least(views[way], ahead, other_side)
                              : matrix.lane_insertion(views[way], ahead, other_side, bound - change);
            }
            if (is_implied && change <= threshold) change = implied->fork_change(way);
            if (any_forbidden && is_forbidden(tree_.split(exits[way]) ^ tree_.split(end)))
                change = 2 * unbounded;
            places[count] = {exits[way], previous, views[way], offset, change};
            if (change <= threshold)
                moves_.push_back({hangs ? 0 : count, hangs ? count : 0, change});
            // Neither test can be predicted, so neither is a branch.
            paired[paired_count] = frontier[queued] = count++;
            paired_count += change <= reach.pair;
            queued += (change <= reach.walk) & !topology.is_leaf(beyond[way]);
        }
    }
    side.count = count;
    side.paired_count = paired_count;
}

void Neighbourhood::pair(const Reach& reach, Length threshold) {
    if (!sides_[0].paired_count || !sides_[1].paired_count) return;
    const Topology& topology = tree_.topology();
    const Matrix& matrix = tree_.matrix();
    for (Side& side : sides_)
        std::ranges::sort(side.pairable(), {}, [&](int index) {
            return std::pair(side.places[index].change, index);
        });

    // A paired place's view and offset become those of the new node on its branch.
    for (int which = 0; which < 2; ++which) {
        Side &side = sides_[which], &other = sides_[1 - which];
        const Length cheapest = other.places[other.paired[0]].change;
        for (const int index : side.pairable()) {
            Place& place = side.places[index];
            if (place.change + cheapest > reach.pair) break;
            place.offset += matrix.combine(joint_.data(), place.near,
                                           tree_.view(topology.across(place.end)),
                                           which ? Direction::rootward : Direction::none) -
                            tree_.node_cost(side.end);
            std::copy_n(joint_.data(), matrix.stride(), side.views.data() + index * matrix.stride());
            ++work_;
        }
    }

    const ImpliedLength* implied = tree_.implied();
    for (const int far_index : sides_[1].pairable()) {
        const Place& far = sides_[1].places[far_index];
        for (const int index : sides_[0].pairable()) {
            const Place& place = sides_[0].places[index];
            if (place.change + far.change > reach.pair) break;
            const Length base = place.offset + far.offset - cut_cost_;
            const Length change = implied ? implied->join(place.near, far.near, threshold)
                                          : base + matrix.join(place.near, far.near, threshold - base);
            if (change <= threshold) moves_.push_back({index, far_index, change});
            ++work_;
        }
    }
}

void Neighbourhood::trace(Side& side, int place) {
    side.path.clear();
    for (; place > 1; place = side.places[place].previous)
        side.path.push_back(side.places[place].end);
    std::ranges::reverse(side.path);
}

void Neighbourhood::apply(const Move& move) {
    trace(sides_[0], move.place);
    trace(sides_[1], move.far_place);
    tree_.rearrange(sides_[0].end, sides_[0].path, sides_[1].path, move.change);
}

Topology Neighbourhood::topology_after(const Move& move) const {
    Topology topology = tree_.topology();
    if (move.place) topology.relocate(sides_[0].end, sides_[0].places[move.place].end);
    if (move.far_place) topology.relocate(sides_[1].end, sides_[1].places[move.far_place].end);
    return topology;
}

uint64_t Neighbourhood::fingerprint_change(const Move& move) const {
    uint64_t change = 0;
    for_each_trade(move, [&](uint64_t old_split, uint64_t new_split) {
        change += scramble(new_split) - scramble(old_split);
    });
    return change;
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
