#include "portable/reconstruction.hpp"

#include <utility>

#include "portable/big_count.hpp"
#include "portable/downpass.hpp"

namespace fewsteps {
namespace {

constexpr double largest_exact = 9007199254740992.0;  // 2 to the 53rd.
constexpr double largest_safe = 1e300;

// The ways to complete each node's clade, by [node, state]: given the node's state, and given
// its parent's.
template <class Count>
struct Ways {
    std::vector<Count> given_node, given_parent;
    Count total;
};

class Reconstructor {
public:
    Reconstructor(const Characters& characters, const ReconstructionRequest& request)
        : characters_(characters),
          request_(request),
          nodes_(request.parents.size()),
          states_(characters.states),
          downpass_(characters, request.parents, request.labels, request.has_inapplicable),
          possible_(nodes_),
          chosen_(nodes_),
          choices_(nodes_ * states_),
          shares_(nodes_ * states_) {
        std::vector<size_t> tips(nodes_);
        for (size_t node = nodes_ - 1; node > 0; --node) {
            tips[node] += downpass_.is_tip(node);
            tips[parent(node)] += tips[node];
            if (parent(node) == 0 && (!outgroup_ || tips[node] <= tips[outgroup_])) outgroup_ = node;
        }
    }

    Reconstruction run() && {
        result_.lengths.resize(nodes_);
        result_.least.resize(nodes_);
        result_.greatest.resize(nodes_);
        if (!request_.lengths_only) result_.states.reserve(nodes_ * characters_.patterns);
        for (pattern_ = 0; pattern_ < characters_.patterns; ++pattern_) explain_pattern();
        return std::move(result_);
    }

private:
    void explain_pattern() {
        downpass_.run(pattern_);
        const auto [root_states, length] = downpass_.root_choices();
        result_.pattern_lengths.push_back(root_states ? length : forbidden);
        find_possible_states(root_states);
        const bool picks_one = root_states && request_.optimization != Optimization::all;
        if (picks_one) choose_states();
        // Only states that occur in a reconstruction are counted, so no count exceeds the total.
        count(small_);
        const bool is_wanted = !request_.lengths_only && small_.total >= largest_exact;
        if (is_wanted || small_.total > largest_safe) count(big_);
        if (root_states) small_.total > largest_safe ? measure(big_) : measure(small_);
        if (request_.lengths_only) return;
        result_.counts.push_back(is_wanted ? big_.total.decimal()
                                           : std::to_string(static_cast<uint64_t>(small_.total)));
        for (size_t node = 0; node < nodes_; ++node)
            result_.states.push_back(picks_one ? uint64_t{1} << chosen_[node] : possible_[node]);
    }

    void find_possible_states(uint64_t root_states) {
        possible_[0] = root_states;
        for (size_t node = 1; node < nodes_; ++node) {
            uint64_t possible = 0;
            for_each_state(possible_[parent(node)], [&](int from) {
                possible |= choices_[at(node, from)] = downpass_.choices(node, from);
            });
            possible_[node] = possible;
        }
    }

    // From the root up, each branch takes as many steps as it can, or as few (Swofford and Maddison
    // 1987). The root keeps as near as it can to its smallest clade, which stands for the outgroup.
    void choose_states() {
        chosen_[0] = least_by(possible_[0], [&](int state) {
            if (!outgroup_) return int64_t{0};
            const auto cost = [&](int to) { return step(state, to); };
            return cost(least_by(choices_[at(outgroup_, state)], cost));
        });
        const int sign = request_.optimization == Optimization::accelerated ? -1 : 1;
        for (size_t node = 1; node < nodes_; ++node) {
            const int from = chosen_[parent(node)];
            chosen_[node] = least_by(choices_[at(node, from)], [&](int to) {
                return sign * (2 * step(from, to) + (to != from));
            });
        }
    }

    template <class Key>
    static int least_by(uint64_t set, Key key) {
        int best = std::countr_zero(set);
        for_each_state(set, [&](int state) { best = key(state) < key(best) ? state : best; });
        return best;
    }

    template <class Count>
    void count(Ways<Count>& ways) const {
        ways.given_node.resize(nodes_ * states_);
        ways.given_parent.resize(nodes_ * states_);
        for (size_t node = 0; node < nodes_; ++node)
            for_each_state(possible_[node], [&](int state) { ways.given_node[at(node, state)] = 1; });
        for (size_t node = nodes_ - 1; node > 0; --node) {
            if (downpass_.is_tip(node)) continue;
            for_each_state(possible_[parent(node)], [&](int from) {
                Count& sum = ways.given_parent[at(node, from)] = 0;
                for_each_state(choices_[at(node, from)], [&](int to) { sum += ways.given_node[at(node, to)]; });
                ways.given_node[at(parent(node), from)] *= sum;
            });
        }
        ways.total = 0;
        for_each_state(possible_[0], [&](int state) { ways.total += ways.given_node[at(0, state)]; });
    }

    // Finds the share of the reconstructions that have each pair of states at a branch's ends.
    template <class Count>
    void measure(const Ways<Count>& ways) {
        Branch stem;
        for_each_state(possible_[0], [&](int state) {
            const double share = shares_[at(0, state)] = ways.given_node[at(0, state)] / ways.total;
            const int from = request_.root_steps[state] ? characters_.root_state : state;
            note(stem, 0, from, uint64_t{1} << state, request_.root_steps[state], share);
        });
        add(stem, 0);
        const size_t origins = candidate_origins();
        bool is_first_origin = true;
        for (size_t node = 1; node < nodes_; ++node) {
            Branch branch;
            for_each_state(possible_[node], [&](int state) { shares_[at(node, state)] = 0; });
            for_each_state(possible_[parent(node)], [&](int from) {
                const uint64_t choices = choices_[at(node, from)];
                const double above = shares_[at(parent(node), from)];
                if (downpass_.is_tip(node))
                    return note(branch, node, from, choices, step(from, std::countr_zero(choices)), above);
                for_each_state(choices, [&](int to) {
                    const double share =
                        above * (ways.given_node[at(node, to)] / ways.given_parent[at(node, from)]);
                    shares_[at(node, to)] += share;
                    note(branch, node, from, uint64_t{1} << to, step(from, to), share);
                });
            });
            if (origins && is_origin(node)) {
                const int64_t whole = origins > 1 ? branch.greatest : 0;
                const bool is_free = std::exchange(is_first_origin, false);
                const double share = request_.optimization == Optimization::all ? 1 - 1.0 / origins : !is_free;
                branch = {0, whole, share * whole};
            }
            add(branch, node);
        }
    }

    bool is_origin(size_t node) const {
        return downpass_.is_inapplicable(parent(node)) && !downpass_.is_inapplicable(node);
    }

    // The first applicable region is free. Unless it holds the root, any of them could be the first.
    size_t candidate_origins() const {
        size_t count = 0;
        if (downpass_.is_inapplicable(0))
            for (size_t node = 1; node < nodes_; ++node) count += is_origin(node);
        return count;
    }

    struct Branch {
        int64_t least = Downpass::infinite, greatest = 0;
        double length = 0;
    };

    void note(Branch& branch, size_t node, int from, uint64_t to, int64_t steps, double share) {
        branch.least = std::min(branch.least, steps);
        branch.greatest = std::max(branch.greatest, steps);
        if (request_.optimization == Optimization::all) {
            branch.length += share * steps;
        } else if ((node == 0 || from == chosen_[parent(node)]) && to >> chosen_[node] & 1) {
            branch.length = steps;
            to = uint64_t{1} << chosen_[node];
        } else {
            return;
        }
        if (request_.lengths_only || to >> from & 1) return;
        const bool has_one_start = node == 0 || std::has_single_bit(possible_[parent(node)]);
        Changes& changes = result_.changes;
        changes.nodes.push_back(node);
        changes.patterns.push_back(pattern_);
        changes.from.push_back(from);
        changes.to.push_back(to);
        changes.shares.push_back(share);
        changes.certain.push_back(has_one_start && possible_[node] == to);
    }

    void add(const Branch& branch, size_t node) {
        const int64_t weight = request_.weights[pattern_];
        result_.least[node] += weight * branch.least;
        result_.greatest[node] += weight * branch.greatest;
        // Where all reconstructions agree, the rounding of their shares must not show.
        result_.lengths[node] += weight * (branch.least == branch.greatest ? branch.least : branch.length);
    }

    size_t parent(size_t node) const { return request_.parents[node]; }
    size_t at(size_t node, size_t state) const { return node * states_ + state; }
    int64_t step(size_t from, size_t to) const { return request_.steps[from * states_ + to]; }

    const Characters& characters_;
    const ReconstructionRequest& request_;
    size_t nodes_, states_, pattern_ = 0, outgroup_ = 0;
    Downpass downpass_;
    std::vector<uint64_t> possible_;
    std::vector<int> chosen_;
    std::vector<uint64_t> choices_;  // [node, parent's state]
    std::vector<double> shares_;     // [node, state]
    Ways<double> small_{};
    Ways<BigCount> big_;
    Reconstruction result_;
};

}  // namespace

Reconstruction reconstruct(const Characters& characters, const ReconstructionRequest& request) {
    return Reconstructor(characters, request).run();
}

std::vector<int64_t> cost_vectors(const Characters& characters, std::span<const int32_t> parents,
                                  std::span<const int32_t> labels, bool has_inapplicable) {
    Downpass downpass(characters, parents, labels, has_inapplicable);
    std::vector<int64_t> costs;
    costs.reserve(characters.patterns * parents.size() * characters.states);
    for (size_t pattern = 0; pattern < characters.patterns; ++pattern) {
        downpass.run(pattern);
        for (size_t node = 0; node < parents.size(); ++node) {
            for (size_t state = 0; state < characters.states; ++state) {
                const int64_t cost = downpass.below(node, state);
                costs.push_back(cost < Downpass::infinite ? cost : forbidden);
            }
        }
    }
    return costs;
}

}  // namespace fewsteps
