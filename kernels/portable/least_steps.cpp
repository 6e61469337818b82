#include "portable/least_steps.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace fewsteps {
namespace {

constexpr int64_t infinite = INT64_MAX / 2;

int64_t add(int64_t a, int64_t b) { return std::min(a + b, infinite); }

// Branch and bound on the states of the narrowest cell that is not met yet. It recurses once for
// each chosen state, so at most 64 deep.
struct HittingSets {
    const Cells& cells;
    Budget& budget;
    int best = 65;

    bool search(uint64_t chosen, uint64_t barred) {
        if (!budget.spend(4.0 * cells.size())) return false;
        uint64_t narrowest = 0, claimed = 0;
        int bound = std::popcount(chosen);
        for (const uint64_t cell : cells) {
            if (cell & chosen) continue;
            const uint64_t open = cell & ~barred;
            if (!open) return true;
            if (!narrowest || std::popcount(open) < std::popcount(narrowest)) narrowest = open;
            // Cells that share no state each need a separate one.
            if (!(open & claimed)) ++bound, claimed |= open;
        }
        if (!narrowest) best = std::min(best, bound);
        for (; narrowest && bound < best; narrowest &= narrowest - 1) {
            const uint64_t state = narrowest & -narrowest;
            if (!search(chosen | state, barred)) return false;
            barred |= state;
        }
        return true;
    }
};

uint64_t single_states(const Cells& cells) {
    uint64_t states = 0;
    for (const uint64_t cell : cells)
        if (std::has_single_bit(cell)) states |= cell;
    return states;
}

// The lowest state at which a run from `low` has met every cell, or 64 if it never does.
int end_of_run(const Cells& cells, int low) {
    int high = low;
    for (const uint64_t cell : cells) high = std::max(high, std::countr_zero(cell >> low << low));
    return high;
}

}  // namespace

Cells essential_cells(Cells cells) {
    std::sort(cells.begin(), cells.end(), [](uint64_t a, uint64_t b) {
        return std::pair(std::popcount(a), a) < std::pair(std::popcount(b), b);
    });
    Cells kept;
    for (const uint64_t cell : cells) {
        const auto within = [cell](uint64_t narrower) { return (narrower & ~cell) == 0; };
        if (std::none_of(kept.begin(), kept.end(), within)) kept.push_back(cell);
    }
    return kept;
}

int64_t least_unordered_steps(const Cells& essential, Budget& budget) {
    HittingSets sets{essential, budget};
    return sets.search(single_states(essential), 0) ? sets.best - 1 : out_of_reach;
}

int64_t least_series_steps(const Cells& essential, Series series, int root_state) {
    // A Dollo run ends at the highest state that is forced, and an irreversible one starts at a
    // fixed root.
    const int ceiling = series == Series::dollo ? end_of_run(essential, 0) : 63;
    int64_t least = forbidden;
    for (int low = series == Series::irreversible ? std::max(root_state, 0) : 0; low < 64; ++low) {
        const int high = end_of_run(essential, low);
        if (high > ceiling) break;
        if (least == forbidden || high - low < least) least = high - low;
    }
    return least;
}

SteinerTrees::SteinerTrees(const Characters& characters)
    : states_(characters.states), root_state_(characters.root_state) {
    for (const int64_t cost : characters.costs)
        distances_.push_back(cost == forbidden ? infinite : cost);
    for (size_t via = 0; via < states_; ++via)
        for (size_t from = 0; from < states_; ++from)
            for (size_t to = 0; to < states_; ++to) {
                int64_t& direct = distances_[from * states_ + to];
                direct = std::min(direct, add(distances_[from * states_ + via],
                                              distances_[via * states_ + to]));
            }
}

int64_t SteinerTrees::cheapest(const Cells& essential, Budget& budget) const {
    const uint64_t forced = single_states(essential);
    const uint64_t optional = (~uint64_t{0} >> (64 - states_)) & ~forced;
    const double cells = essential.size(), states = states_;
    const double by_cells = std::pow(3, cells) * states / 2 + std::pow(2, cells) * states * states;
    const double by_states = std::pow(2, std::popcount(optional)) * (4 * states * states + cells);
    if (!budget.spend(std::min(by_cells, by_states))) return out_of_reach;
    const int64_t cost = by_cells <= by_states ? by_subsets_of_cells(essential)
                                               : by_subsets_of_states(essential, forced, optional);
    return cost < infinite ? cost : forbidden;
}

// Dreyfus and Wagner (1971): the cheapest tree from each state that meets each subset of cells.
int64_t SteinerTrees::by_subsets_of_cells(const Cells& cells) const {
    const size_t all = (size_t{1} << cells.size()) - 1;
    std::vector<int64_t> best((all + 1) * states_, infinite), branching(states_);
    for (size_t subset = 1; subset <= all; ++subset) {
        const uint64_t met = std::has_single_bit(subset) ? cells[std::countr_zero(subset)] : 0;
        for (size_t state = 0; state < states_; ++state)
            branching[state] = met >> state & 1 ? 0 : infinite;
        const size_t rest = subset & (subset - 1);
        for (size_t part = rest; part; part = (part - 1) & rest) {
            const int64_t *left = &best[part * states_], *right = &best[(subset ^ part) * states_];
            for (size_t state = 0; state < states_; ++state)
                branching[state] = std::min(branching[state], left[state] + right[state]);
        }
        for (size_t from = 0; from < states_; ++from) {
            int64_t least = infinite;
            for (size_t to = 0; to < states_; ++to)
                least = std::min(least, distances_[from * states_ + to] + branching[to]);
            best[subset * states_ + from] = least;
        }
    }
    const auto by_root = std::span(best).last(states_);
    if (root_state_ >= 0) return by_root[root_state_];
    return *std::min_element(by_root.begin(), by_root.end());
}

int64_t SteinerTrees::by_subsets_of_states(const Cells& cells, uint64_t forced,
                                           uint64_t optional) const {
    int64_t least = infinite;
    for (uint64_t extra = optional;; extra = (extra - 1) & optional) {
        const uint64_t chosen = forced | extra;
        if (std::all_of(cells.begin(), cells.end(), [=](uint64_t cell) { return cell & chosen; }))
            least = std::min(least, arborescence(chosen));
        if (!extra) return least;
    }
}

// The cheapest arborescence that spans the chosen states (Chu and Liu 1965, Edmonds 1967). A path
// is grown backwards along cheapest entering arcs, and each cycle is contracted as it closes.
int64_t SteinerTrees::arborescence(uint64_t chosen) const {
    // An outside source may start the tree at any allowed root, at a price that it will pay only
    // once if it can. Such prices don't fit in 64 bits.
    __extension__ typedef __int128 Cost;
    constexpr Cost entry = Cost{1} << 70, never = Cost{1} << 100;
    std::array<int, 64> state, path;
    int count = 0;
    for (; chosen; chosen &= chosen - 1) state[count++] = std::countr_zero(chosen);
    const int source = count;
    Cost into[64][65];  // [to, from]
    for (int to = 0; to < count; ++to) {
        for (int from = 0; from < count; ++from) {
            const int64_t distance = distances_[state[from] * states_ + state[to]];
            into[to][from] = distance < infinite ? distance : never;
        }
        into[to][source] = root_state_ < 0 || root_state_ == state[to] ? entry : never;
    }

    std::array<int, 65> owner;  // the contracted node that each node is in
    for (int node = 0; node <= count; ++node) owner[node] = node;
    std::array<bool, 65> attached{};
    attached[source] = true;
    Cost total = 0;
    for (int start = 0; start < count; ++start) {
        if (attached[owner[start]]) continue;
        int length = 0;
        for (int node = start; !attached[node];) {
            int tail = source;
            for (int from = 0; from < count; ++from)
                if (owner[from] != node && into[node][from] < into[node][tail]) tail = from;
            const Cost price = into[node][tail];
            total += price;
            for (int from = 0; from <= count; ++from) into[node][from] -= price;
            path[length++] = node;
            node = owner[tail];
            if (std::find(&path[0], &path[0] + length, node) == &path[0] + length) continue;
            for (int member; (member = path[--length]) != node;)
                for (int from = 0; from <= count; ++from) {
                    into[node][from] = std::min(into[node][from], into[member][from]);
                    if (owner[from] == member) owner[from] = node;
                }
        }
        for (int step = 0; step < length; ++step) attached[path[step]] = true;
    }
    return static_cast<int64_t>(std::min<Cost>(total - entry, infinite));
}

}  // namespace fewsteps
