#include "vector/search/swapper.hpp"

#include <algorithm>

namespace fewsteps::inline FEWSTEPS_MODULE {

Swapper::Swapper(Matrix matrix, ProgressMeter meter)
    : matrix_(std::move(matrix)),
      tree_(matrix_),
      neighbourhood_(tree_),
      meter_(std::make_shared<ProgressMeter>(std::move(meter))) {}

Swapper::Swapper(Swapper& whole, const Sector& sector)
    : matrix_(sector.matrix()),
      tree_(matrix_, sector.splits()),
      neighbourhood_(tree_),
      meter_(whole.meter_),
      random_(whole.random_.bits()) {
    neighbourhood_.forbidden_splits = whole.neighbourhood_.forbidden_splits;
}

const std::vector<Move>& Swapper::scan(int end, const Reach& reach, Length threshold) {
    const auto& moves = neighbourhood_.scan(end, reach, threshold);
    tick(neighbourhood_.work());
    return moves;
}

void Swapper::forbid(std::span<const int32_t> group) {
    uint64_t split = 0;
    for (const int32_t leaf : group) split ^= tree_.split(leaf);
    neighbourhood_.forbidden_splits = {split};
}

std::pair<int, Length> Swapper::cheapest_branch(int leaf, std::span<const int> branches) {
    Length least = unbounded;
    int chosen = 0, ties = 0;
    for (const int branch : branches) {
        const Length cost = tree_.insertion_cost(leaf, branch, least);
        if (cost > least) continue;
        ties = cost < least ? 1 : ties + 1;
        least = cost;
        if (random_.below(ties) == 0) chosen = branch;
    }
    return {chosen, least};
}

std::pair<int, Length> Swapper::cheap_branch(int leaf, std::span<const int> branches,
                                             size_t places) {
    const Topology& topology = tree_.topology();
    std::vector<int> tried(places);
    for (int& branch : tried) branch = branches[random_.below(branches.size())];
    auto best = cheapest_branch(leaf, tried);
    for (Length before = unbounded; best.second < before;) {
        before = best.second;
        // The branches nearest to the best one, breadth first, each by its far end.
        tried = {best.first, topology.across(best.first)};
        for (size_t next = 0; next < tried.size() && tried.size() < places; ++next)
            if (const int end = tried[next]; !topology.is_leaf(end))
                tried.insert(tried.end(), {topology.across(topology.left(end)),
                                           topology.across(topology.right(end))});
        best = cheapest_branch(leaf, tried);
    }
    // Such a cost may mean that a required group is broken, which is never acceptable.
    return best.second < matrix_.fixed_weight() / 2 ? best : cheapest_branch(leaf, branches);
}

void Swapper::add_leaves(size_t places) {
    const Topology& topology = tree_.topology();
    std::vector<int> absent, branches = topology.preorder();
    for (int leaf = 1; leaf < topology.leaves(); ++leaf)
        if (!topology.contains(leaf)) absent.push_back(leaf);
    random_.shuffle(absent);
    for (const int leaf : absent) {
        const auto [branch, cost] = places < branches.size() ? cheap_branch(leaf, branches, places)
                                                             : cheapest_branch(leaf, branches);
        tree_.insert(leaf, branch, cost);
        const int added = topology.across(leaf);
        branches.push_back(leaf);
        branches.push_back(topology.rootward(topology.left(added)) ? topology.left(added)
                                                                   : topology.right(added));
        tick(std::min(branches.size(), places));
    }
    tree_.rebuild();
    for (const uint64_t split : neighbourhood_.forbidden_splits) break_split(split);
}

// An interchange of nearest neighbours changes that split and no other. There are two ways to make
// it, and at most one other split is ever forbidden.
void Swapper::break_split(uint64_t split) {
    const int end = tree_.find_split(split);
    if (end == Topology::none) return;
    Topology topology = tree_.topology();
    const int target = topology.left(topology.across(end));
    int staying = topology.left(end), leaving = topology.right(end);
    if (random_.below(2)) std::swap(staying, leaving);
    if (neighbourhood_.is_forbidden(tree_.split(leaving) ^ tree_.split(target)))
        std::swap(staying, leaving);
    topology.relocate(leaving, target);
    tree_.assign(topology);
}

void Swapper::activate(int end) {
    if (!tree_.topology().rootward(end)) end = tree_.topology().across(end);
    if (!std::exchange(is_active_[end], true)) active_.push_back(end);
}

// Branches are taken in the tree's order, from a random one on, so that each scan finds most of
// its views in the cache. After a move, only the branches whose views it altered are tried again.
// With unlimited reach the whole tree is gone over until nothing is left.
void Swapper::descend(const Reach& reach, bool sideways) {
    Length before;
    do {
        before = tree_.length();
        active_ = tree_.topology().preorder();
        std::ranges::reverse(active_);
        std::ranges::rotate(active_, active_.begin() + random_.below(active_.size()));
        is_active_.assign(tree_.topology().ends(), false);
        for (const int end : active_) is_active_[end] = true;
        const size_t sideways_scans = std::exchange(sideways, false) ? active_.size() : 0;
        for (size_t next = 0; next < active_.size(); ++next) {
            const int end = active_[next];
            is_active_[end] = false;
            const auto& moves = scan(end, reach, next < sideways_scans ? 0 : -1);
            if (moves.empty()) continue;
            size_t chosen = std::ranges::min_element(moves, {}, &Move::change) - moves.begin();
            if (moves[chosen].change == 0) chosen = random_.below(moves.size() + 1);
            if (chosen == moves.size()) continue;
            neighbourhood_.apply(moves[chosen]);
            for (const int altered : tree_.altered()) activate(altered);
        }
    } while (reach.walk == unbounded && tree_.length() < before);
}

void Swapper::ratchet(int share, const Reach& reach) {
    for (const int left_out : {share, 0}) {
        matrix_.leave_out(left_out, random_);
        tree_.rebuild();
        descend(reach, left_out == 0);
    }
}

void Swapper::rebuild_sectors(int count, int size, const Reach& reach) {
    for (int done = 0; done < count; ++done) {
        const int leaves = matrix_.leaves();
        const int first = leaves + random_.below(tree_.topology().ends() - leaves);
        const Sector sector(tree_, sector_around(tree_, first, size, random_));
        Swapper part(*this, sector);
        part.add_leaves();
        part.descend(reach);
        part.fuse(sector.parents());
        const Length length = part.tree_.length();
        const uint64_t fingerprint = part.tree_.fingerprint();
        const Parents rebuilt = part.tree_.topology().parents();
        part.tree_.assign(sector.parents());
        if (length <= part.tree_.length() && fingerprint != part.tree_.fingerprint())
            sector.graft(tree_, rebuilt);
        tick(tree_.topology().ends());
    }
}

void Swapper::fuse(const Parents& donor) {
    Topology other(matrix_.leaves());
    other.assign(donor);
    for (const Difference& difference : differences(tree_, other)) {
        const Sector sector(tree_, difference.splits);
        const Matrix matrix = sector.matrix();
        ViewedTree part(matrix);
        part.assign(sector.parents());
        const Length old_length = part.length();
        part.assign(difference.parents);
        if (part.length() < old_length) sector.graft(tree_, difference.parents);
        tick(tree_.topology().ends());
    }
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
