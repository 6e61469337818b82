// Exact search: every tree is reached by adding one leaf after another, and branch and bound
// (Hendy and Penny 1982) skips the partial trees that can only grow into trees that are too long.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>
#include <utility>

#include "vector/exact/growth.hpp"
#include "vector/search/viewed_tree.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

// The placements of one leaf. Above the deepest level, the first that isn't done is in the tree.
struct Level {
    int leaf = 0;
    std::vector<Placement> placements;
    size_t done = 0;
};

// All that is needed to go on with an enumeration.
struct EnumerationState {
    std::vector<Level> levels;   // none before the start
    Length bound = unbounded;    // no longer tree is wanted
    size_t trees_held = 0;       // how many of length `bound` have been found
    std::map<Length, uint64_t> histogram;
    uint64_t work = 0;
};

struct EnumerationSettings {
    bool exhaustive;
    size_t tree_limit;
    size_t part, parts;       // the parts share out all trees between them
    std::vector<int> absent;  // trees that split these leaves from the rest are left out
    Length bin_width = 1;  // of the histogram
    size_t dealt_leaves = 3;  // trees of this many leaves are dealt out to the parts
};

class Enumeration {
public:
    // Adding a leaf must never shorten a tree under `matrix`, unless the search is exhaustive.
    // `matrix` may have lower costs than the real ones, if `judge` has those for complete trees.
    Enumeration(Matrix matrix, std::optional<Matrix> judge, EnumerationSettings settings,
                EnumerationState state);
    Enumeration(const Enumeration&) = delete;

    // Wants no tree longer than this from now on.
    void tighten(Length bound);
    // Goes on until the end, or until `work` more is done.
    void run(uint64_t work);

    // The trees of length `bound()` that have been found since the last call.
    std::vector<Parents> take_trees() { return std::exchange(trees_, {}); }
    std::vector<Level> levels() const { return {levels_.begin(), levels_.begin() + depth_ + 1}; }
    std::map<Length, uint64_t> histogram() const { return {counts_.begin(), counts_.end()}; }
    int leaves() const { return matrix_.leaves(); }
    Length bound() const { return bound_; }
    uint64_t work() const { return growth_->work; }
    bool finished() const { return depth_ == 0 && levels_[0].done == levels_[0].placements.size(); }
    // No tree of this part is shorter.
    Length lower_bound() const;
    // An estimate of the share of the search that is done.
    double fraction() const;

private:
    const Placement& current(size_t depth) const {
        return levels_[depth].placements[levels_[depth].done];
    }
    bool is_wanted(Length length) const {
        return length < bound_ || (length == bound_ && trees_held_ < settings_.tree_limit);
    }
    Length longest_wanted() const;
    void open_level();
    void drop_other_parts(Level& level) const;
    void offer(Length length);
    Topology complete_tree() const;

    Matrix matrix_;
    std::optional<Matrix> judge_matrix_;
    std::optional<ViewedTree> judge_;
    EnumerationSettings settings_;
    std::unique_ptr<Growth> growth_;
    std::vector<Level> levels_;
    size_t depth_ = 0;
    Length bound_;
    size_t trees_held_;
    std::vector<Parents> trees_;
    std::unordered_map<Length, uint64_t> counts_;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
