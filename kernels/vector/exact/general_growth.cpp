// Growth under any costs. The next leaf is the one whose best place costs most (Purdom and others
// 2000), so a partial tree is dropped as soon as any leaf has no place that it can afford.
#include <algorithm>

#include "vector/exact/growth.hpp"
#include "vector/search/viewed_tree.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

class GeneralGrowth final : public Growth {
public:
    GeneralGrowth(const Matrix& matrix, bool exhaustive) : tree_(matrix), exhaustive_(exhaustive) {}

    int branch_out(Length longest, std::vector<Placement>& placements) override {
        const Length room = longest - tree_.length();
        const int leaf = next_leaf(room);
        if (leaf == Topology::none) return leaf;
        for (int branch = 0; branch < std::ssize(ends_); ++branch)
            if (const Length cost = cost_of(leaf, branch, room); cost <= room)
                placements.push_back({tree_.length() + cost, branch, tree_.length() + cost});
        return leaf;
    }

    void insert(int leaf, const Placement& placement) override {
        const Length cost = placement.length - tree_.length();
        tree_.insert(leaf, ends_[placement.branch], cost);
        const Topology& topology = tree_.topology();
        const int end = topology.across(leaf), left = topology.left(end);
        ends_.push_back(leaf);
        ends_.push_back(topology.rootward(left) ? left : topology.right(end));
        added_.emplace_back(leaf, cost);
        work += 2 * ends_.size() * (tree_.matrix().words() + 16);
    }

    void remove() override {
        tree_.remove(added_.back().first, added_.back().second);
        added_.pop_back();
        ends_.resize(ends_.size() - 2);
    }

private:
    Length cost_of(int leaf, int branch, Length bound) {
        work += tree_.matrix().words() + 32;
        return tree_.insertion_cost(leaf, ends_[branch], bound);
    }

    int next_leaf(Length room) {
        const Topology& topology = tree_.topology();
        const bool is_last = std::ssize(added_) + 3 == topology.leaves();
        int chosen = Topology::none, compared = 0;
        Length max_cost = -1;
        for (int leaf = 2; leaf < topology.leaves() && compared < most_compared; ++leaf) {
            if (topology.contains(leaf)) continue;
            if (exhaustive_ || is_last) return leaf;
            ++compared;
            Length best = room + 1;
            for (int branch = 0; branch < std::ssize(ends_) && best > max_cost; ++branch)
                best = std::min(best, cost_of(leaf, branch, best - 1));
            if (best > room) return Topology::none;
            if (best > max_cost) max_cost = best, chosen = leaf;
        }
        return chosen;
    }

    static constexpr int most_compared = 32;  // keeps a step short on a large matrix

    ViewedTree tree_;
    bool exhaustive_;
    std::vector<int> ends_{1};                   // each branch's rootward end
    std::vector<std::pair<int, Length>> added_;  // leaves and what they cost
};

}  // namespace

std::unique_ptr<Growth> general_growth(const Matrix& matrix, bool exhaustive) {
    return std::make_unique<GeneralGrowth>(matrix, exhaustive);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
