#include "vector/exact/enumeration.hpp"

#include <algorithm>

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

bool has_split(const Topology& topology, const std::vector<int>& group) {
    std::vector<int> inside(topology.ends()), size(topology.ends(), 1);
    for (const int leaf : group) inside[leaf] = 1;
    const int members = static_cast<int>(group.size());
    const auto order = topology.preorder();
    for (auto end = order.rbegin(); end != order.rend(); ++end) {
        if (!topology.is_leaf(*end)) {
            const int a = topology.across(topology.left(*end));
            const int b = topology.across(topology.right(*end));
            inside[*end] = inside[a] + inside[b];
            size[*end] = size[a] + size[b];
        }
        if (inside[0] ? inside[*end] == 0 && size[*end] == topology.leaves() - members
                      : inside[*end] == members && size[*end] == members)
            return true;
    }
    return false;
}

}  // namespace

Enumeration::Enumeration(Matrix matrix, std::optional<Matrix> judge, EnumerationSettings settings,
                         EnumerationState state)
    : matrix_(std::move(matrix)),
      judge_matrix_(std::move(judge)),
      settings_(std::move(settings)),
      growth_(unordered_growth(matrix_, settings_.exhaustive)),
      levels_(std::move(state.levels)),
      bound_(state.bound),
      trees_held_(state.trees_held),
      counts_(state.histogram.begin(), state.histogram.end()) {
    if (!growth_) growth_ = general_growth(matrix_, settings_.exhaustive);
    if (judge_matrix_) judge_.emplace(*judge_matrix_);
    const size_t saved = levels_.size();
    levels_.resize(matrix_.leaves() - 2);
    if (saved == 0) open_level();
    for (; depth_ + 1 < saved; ++depth_) growth_->insert(levels_[depth_].leaf, current(depth_));
    growth_->work = state.work;
}

// Once the list of trees is full, ties are of no more use.
Length Enumeration::longest_wanted() const {
    return settings_.exhaustive ? unbounded : bound_ - (trees_held_ >= settings_.tree_limit);
}

void Enumeration::open_level() {
    Level& level = levels_[depth_];
    level.placements.clear();
    level.done = 0;
    level.leaf = growth_->branch_out(longest_wanted(), level.placements);
    if (settings_.parts > 1 && depth_ + 3 == settings_.dealt_leaves) drop_other_parts(level);
    if (!settings_.exhaustive) std::ranges::sort(level.placements);
}

void Enumeration::drop_other_parts(Level& level) const {
    const auto mixed = [](uint64_t hash, int branch) {
        hash = (hash + branch + 1) * 0x9e3779b97f4a7c15;
        return hash ^ hash >> 32;
    };
    uint64_t hash = 0;
    for (size_t depth = 0; depth < depth_; ++depth) hash = mixed(hash, current(depth).branch);
    std::erase_if(level.placements, [&](const Placement& placement) {
        return mixed(hash, placement.branch) % settings_.parts != settings_.part;
    });
}

Topology Enumeration::complete_tree() const {
    Topology topology(matrix_.leaves());
    Parents start(2 * matrix_.leaves() - 2, -1);
    start[1] = 0;
    topology.assign(start);
    std::vector<int> ends{1};
    for (size_t depth = 0; depth < levels_.size(); ++depth) {
        const int end = topology.insert(levels_[depth].leaf, ends[current(depth).branch]);
        const int left = topology.left(end);
        ends.push_back(levels_[depth].leaf);
        ends.push_back(topology.rootward(left) ? left : topology.right(end));
    }
    return topology;
}

void Enumeration::offer(Length length) {
    growth_->work += 8;
    if (!settings_.absent.empty()) {
        growth_->work += 100 * matrix_.leaves();
        if (has_split(complete_tree(), settings_.absent)) return;
    }
    if (settings_.exhaustive) ++counts_[settings_.bin_width > 1 ? length - length % settings_.bin_width : length];
    if (!is_wanted(length)) return;
    const Topology topology = complete_tree();
    growth_->work += 100 * matrix_.leaves();
    if (judge_) {
        judge_->assign(topology);
        length = judge_->length();
        growth_->work += 4 * topology.leaves() * (judge_matrix_->words() + 16);
        if (!is_wanted(length)) return;
    }
    tighten(length);
    ++trees_held_;
    trees_.push_back(topology.parents());
}

void Enumeration::tighten(Length bound) {
    if (bound >= bound_) return;
    bound_ = bound;
    trees_held_ = 0;
    trees_.clear();
}

void Enumeration::run(uint64_t work) {
    const uint64_t limit = growth_->work + work;
    while (!finished() && growth_->work < limit) {
        Level& level = levels_[depth_];
        if (level.done == level.placements.size()) {
            growth_->remove();
            ++levels_[--depth_].done;
        } else if (current(depth_).least > longest_wanted()) {
            ++level.done;
        } else if (depth_ + 1 == levels_.size()) {
            offer(current(depth_).length);
            ++level.done;
        } else {
            growth_->insert(level.leaf, current(depth_));
            ++depth_;
            open_level();
        }
    }
}

Length Enumeration::lower_bound() const {
    // An exhaustive search may have costs under which a partial tree says nothing.
    if (settings_.exhaustive && !finished()) return 0;
    Length lowest = bound_, above = 0;
    for (size_t depth = 0; depth <= depth_; ++depth) {
        const Level& level = levels_[depth];
        for (size_t index = level.done + (depth < depth_); index < level.placements.size(); ++index)
            lowest = std::min(lowest, std::max(above, level.placements[index].least));
        if (depth < depth_) above = std::max(above, current(depth).least);
    }
    return lowest;
}

double Enumeration::fraction() const {
    if (finished()) return 1;
    double done = 0, share = 1;
    for (size_t depth = 0; depth <= depth_; ++depth) {
        share /= static_cast<double>(std::max<size_t>(levels_[depth].placements.size(), 1));
        done += share * static_cast<double>(levels_[depth].done);
    }
    return done;
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
