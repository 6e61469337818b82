#include "portable/genomes/ancestors.hpp"

#include <cmath>

#include "portable/downpass.hpp"

namespace fewsteps::genomes {
namespace {

uint8_t lowest(uint8_t bases) { return bases & -bases; }

class AncestorFinder {
public:
    AncestorFinder(const SiteIndex& index, const Shape& shape, Optimization optimization, bool lengths_only)
        : shape_(shape), solver_(index, shape), optimization_(optimization), lengths_only_(lengths_only),
          visit_of_(shape.nodes.size()), ends_(shape.nodes.size()) {
        const size_t nodes = shape.nodes.size();
        std::vector<size_t> tips(nodes);
        for (size_t node = nodes; node-- > 1;) {
            const int32_t parent = shape.nodes[node].parent;
            tips[parent] += tips[node] += shape.nodes[node].taxon >= 0;
            ends_[node] = std::max<int64_t>(ends_[node], node + 1);
            ends_[parent] = std::max(ends_[parent], ends_[node]);
            if (parent == 0 && (!outgroup_ || tips[node] <= tips[outgroup_])) outgroup_ = node;
        }
        found_.lengths.resize(nodes), found_.least.resize(nodes), found_.greatest.resize(nodes);
    }

    void explain(uint32_t site, uint8_t base, int64_t weight) {
        site_ = site;
        found_.steps.push_back(solver_.down(site));
        visits_.clear();
        solver_.up([&](int32_t node, uint8_t above) {
            const uint8_t node_bases = node ? solver_.choices(node, above) : solver_.root_choices();
            if (node_bases == above && std::has_single_bit(node_bases)) return node_bases;
            const bool is_open = node && !std::has_single_bit(above);
            visit_of_[node] = std::ssize(visits_);
            visits_.push_back({node, is_open ? visit_of_[shape_.nodes[node].parent] : -1, above, node_bases});
            return node_bases;
        });
        // Where every taxon is missing, no branch has a change.
        if (!std::has_single_bit(base)) visits_.resize(1);
        count();
        for (Visit& visit : visits_) visit.node ? measure(visit, weight) : begin_at_root(visit);
        if (!lengths_only_) list_bases();
    }

    Ancestors result() && { return std::move(found_); }

private:
    // A node whose branch may have a change. `parent` is its parent's visit, unless that has one base.
    struct Visit {
        int32_t node, parent;
        uint8_t above, possible, chosen = 0;
        std::array<double, 4> ways{};  // The logarithm of the ways to complete its clade, by its base.
        std::array<double, 4> shares{};
    };

    bool picks_one() const { return optimization_ != Optimization::all; }
    bool is_tip(const Visit& visit) const { return shape_.nodes[visit.node].taxon >= 0; }

    static double log_of_sum(const Visit& visit, uint8_t bases) {
        if (std::has_single_bit(bases)) return visit.ways[std::countr_zero(bases)];
        double most = 0, sum = 0;
        for_each_state(bases, [&](int base) { most = std::max(most, visit.ways[base]); });
        for_each_state(bases, [&](int base) { sum += std::exp(visit.ways[base] - most); });
        return most + std::log(sum);
    }

    void count() {
        double total = 0;
        for (size_t at = visits_.size(); at-- > 1;) {
            const Visit& visit = visits_[at];
            if (is_tip(visit)) continue;
            for_each_state(visit.above, [&](int from) {
                (visit.parent < 0 ? total : visits_[visit.parent].ways[from]) +=
                    log_of_sum(visit, solver_.choices(visit.node, 1 << from));
            });
        }
        found_.log_counts.push_back(total + log_of_sum(visits_[0], visits_[0].possible));
    }

    // As elsewhere, the root keeps as near as it can to its smallest clade.
    void begin_at_root(Visit& root) const {
        const double all = log_of_sum(root, root.possible);
        uint8_t kept = 0;
        for_each_state(root.possible, [&](int base) {
            root.shares[base] = std::exp(root.ways[base] - all);
            kept |= solver_.choices(outgroup_, 1 << base) & 1 << base;
        });
        root.chosen = lowest(kept ? kept : root.possible);
    }

    uint8_t chosen_above(const Visit& visit) const {
        return visit.parent < 0 ? visit.above : visits_[visit.parent].chosen;
    }

    void measure(Visit& visit, int64_t weight) {
        const uint8_t start = chosen_above(visit), open = solver_.choices(visit.node, start);
        const uint8_t preferred = open & (optimization_ == Optimization::accelerated ? ~start : start);
        visit.chosen = lowest(preferred ? preferred : open);

        bool may_stay = false, may_change = false;
        double length = 0;
        const auto note = [&](int from, uint8_t to, double share) {
            if (to >> from & 1) return void(may_stay = true);
            may_change = true;
            if (picks_one() && !(start >> from & 1 && to & visit.chosen)) return;
            length += picks_one() ? 1 : share;
            if (picks_one()) to = visit.chosen;
            if (lengths_only_) return;
            Changes& changes = found_.changes;
            changes.nodes.push_back(visit.node), changes.patterns.push_back(site_);
            changes.from.push_back(from), changes.to.push_back(to), changes.shares.push_back(share);
            changes.certain.push_back(visit.parent < 0 && visit.possible == to);
        };
        for_each_state(visit.above, [&](int from) {
            const uint8_t choices = solver_.choices(visit.node, 1 << from);
            const double above = visit.parent < 0 ? 1 : visits_[visit.parent].shares[from];
            if (is_tip(visit)) return note(from, choices, above);
            const double all = log_of_sum(visit, choices);
            for_each_state(choices, [&](int to) {
                const double share = above * std::exp(visit.ways[to] - all);
                visit.shares[to] += share;
                note(from, 1 << to, share);
            });
        });
        found_.least[visit.node] += weight * !may_stay;
        found_.greatest[visit.node] += weight * may_change;
        found_.lengths[visit.node] += weight * (may_stay ? length : 1);
    }

    void list_bases() {
        std::vector<std::pair<int32_t, uint8_t>> clades, open;
        for (const Visit& visit : visits_) {
            const uint8_t held = picks_one() ? visit.chosen : visit.possible;
            if (held != (picks_one() ? chosen_above(visit) : visit.above)) clades.emplace_back(visit.node, held);
        }
        std::ranges::sort(clades);
        const int64_t nodes = std::ssize(ends_);
        const auto from_here = [&](int64_t node, uint8_t bases) {
            found_.places.push_back(site_ * nodes + node), found_.bases.push_back(bases);
        };
        const auto close_up_to = [&](int64_t node) {
            for (; open.size() > 1 && ends_[open.back().first] <= node; open.pop_back())
                from_here(ends_[open.back().first], open.end()[-2].second);
        };
        for (const auto& clade : clades) {
            close_up_to(clade.first);
            from_here(clade.first, clade.second);
            open.push_back(clade);
        }
        close_up_to(nodes - 1);
    }

    const Shape& shape_;
    SiteSolver solver_;
    const Optimization optimization_;
    const bool lengths_only_;
    std::vector<int32_t> visit_of_;
    std::vector<int64_t> ends_;
    std::vector<Visit> visits_;
    int32_t outgroup_ = 0;
    uint32_t site_ = 0;
    Ancestors found_;
};

}  // namespace

Ancestors reconstruct(const SiteIndex& index, const Shape& shape, std::span<const int64_t> weights,
                      Optimization optimization, bool lengths_only) {
    AncestorFinder finder(index, shape, optimization, lengths_only);
    for (uint32_t site = 0; site < weights.size(); ++site) finder.explain(site, index.data().base[site], weights[site]);
    return std::move(finder).result();
}

}  // namespace fewsteps::genomes
