// Sankoff's downpass for one site at a time, on a tree of any shape, keeping every node's costs.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "characters.hpp"

namespace fewsteps {

template <class Visit>
void for_each_state(uint64_t set, Visit visit) {
    for (; set; set &= set - 1) visit(std::countr_zero(set));
}

class Downpass {
public:
    static constexpr int64_t infinite = int64_t{1} << 61;

    // With `has_inapplicable`, the last state is the gap. Each node is then first found to be
    // applicable or not, and may only have the states that go with that.
    Downpass(const Characters& characters, std::span<const int32_t> parents,
             std::span<const int32_t> labels, bool has_inapplicable)
        : characters_(characters),
          parents_(parents),
          labels_(labels),
          states_(characters.states),
          gap_(has_inapplicable ? uint64_t{1} << (states_ - 1) : 0),
          allowed_(parents.size(), ~uint64_t{0}),
          below_(parents.size() * states_),
          tip_costs_(characters.state_sets.size() * states_, infinite) {
        for (const int64_t cost : characters.costs) costs_.push_back(cost < 0 ? infinite : cost);
        if (states_ > 1) uniform_step_ = costs_[1];
        for (size_t from = 0; from < states_; ++from) {
            for (size_t to = 0; to < states_; ++to)
                if (from != to && cost(from, to) != uniform_step_) uniform_step_ = -1;
            for (size_t code = 0; code < characters.state_sets.size(); ++code) {
                int64_t& least = tip_costs_[code * states_ + from];
                for_each_state(characters.state_sets[code],
                               [&](int to) { least = std::min(least, cost(from, to)); });
            }
        }
    }

    void run(size_t pattern) {
        pattern_ = pattern;
        std::ranges::fill(below_, 0);
        if (gap_) find_applicable();
        for (size_t node = parents_.size() - 1; node > 0; --node) {
            int64_t* above = &below_[parents_[node] * states_];
            const auto add = [&](size_t state, int64_t cost) {
                above[state] = std::min(above[state] + cost, infinite);
            };
            const int64_t* node_costs = &below_[node * states_];
            if (is_tip(node) && gap_) {
                for (size_t from = 0; from < states_; ++from)
                    add(from, cheapest([&](size_t to) { return cost(from, to) + below(node, to); }).second);
            } else if (is_tip(node)) {
                node_costs = &tip_costs_[code(node) * states_];
                for (size_t from = 0; from < states_; ++from) add(from, node_costs[from]);
            } else if (uniform_step_ >= 0 && uniform_step_ < infinite) {
                const int64_t changed = *std::min_element(node_costs, node_costs + states_) + uniform_step_;
                for (size_t from = 0; from < states_; ++from) add(from, std::min(node_costs[from], changed));
            } else {
                for (size_t from = 0; from < states_; ++from) {
                    int64_t least = infinite;
                    for (size_t to = 0; to < states_; ++to)
                        least = std::min(least, cost(from, to) + node_costs[to]);
                    add(from, least);
                }
            }
        }
    }

    bool is_tip(size_t node) const { return labels_[node] >= 0; }

    bool is_inapplicable(size_t node) const { return allowed_[node] == gap_; }

    // The least cost of the node's clade if the node has this state.
    int64_t below(size_t node, size_t state) const {
        if (!is_tip(node)) return below_[node * states_ + state];
        return cell(node) >> state & 1 ? 0 : infinite;
    }

    // The root's states in the shortest reconstructions, and their length.
    std::pair<uint64_t, int64_t> root_choices() const {
        return cheapest([&](size_t state) {
            const int64_t stem = characters_.root_costs[state];
            return stem < 0 ? infinite : stem + below(0, state);
        });
    }

    // A node's states in the shortest reconstructions in which its parent has this one. A tip that
    // can keep its parent's state does.
    uint64_t choices(size_t node, size_t from) const {
        if (is_tip(node) && cell(node) >> from & 1) return uint64_t{1} << from;
        return cheapest([&](size_t to) { return cost(from, to) + below(node, to); }).first;
    }

private:
    // The fewest changes between applicable and not, with ties going to applicable.
    void find_applicable() {
        std::vector<int> votes(parents_.size());
        for (size_t node = parents_.size(); node-- > 0;) {
            if (is_tip(node)) {
                const uint64_t set = characters_.state_sets[code(node)];
                votes[node] = set == gap_ ? -2 : set & gap_ ? 0 : 2;  // No parent outvotes 2.
            }
            if (node) votes[parents_[node]] += std::clamp(votes[node], -1, 1);
        }
        for (size_t node = 0; node < parents_.size(); ++node) {
            const int above = node == 0 ? 0 : is_inapplicable(parents_[node]) ? -1 : 1;
            allowed_[node] = votes[node] + above >= 0 ? ~gap_ : gap_;
            for (size_t state = 0; state < states_; ++state)
                if (!(allowed_[node] >> state & 1)) below_[node * states_ + state] = infinite;
        }
    }

    int64_t cost(size_t from, size_t to) const { return costs_[from * states_ + to]; }
    size_t code(size_t tip) const {
        return characters_.codes[labels_[tip] * characters_.patterns + pattern_];
    }
    uint64_t cell(size_t tip) const { return characters_.state_sets[code(tip)] & allowed_[tip]; }

    template <class Cost>
    std::pair<uint64_t, int64_t> cheapest(Cost cost_of) const {
        uint64_t set = 0;
        int64_t least = infinite - 1;
        for (size_t state = 0; state < states_; ++state) {
            const int64_t total = cost_of(state);
            if (total < least) least = total, set = 0;
            if (total == least) set |= uint64_t{1} << state;
        }
        return {set, least};
    }

    const Characters& characters_;
    std::span<const int32_t> parents_, labels_;
    size_t states_, pattern_ = 0;
    uint64_t gap_;
    std::vector<uint64_t> allowed_;
    int64_t uniform_step_ = -1;  // What every change costs, or -1 if they differ.
    std::vector<int64_t> costs_, below_, tip_costs_;
};

}  // namespace fewsteps
