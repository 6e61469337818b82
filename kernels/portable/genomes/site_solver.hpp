// Hartigan's (1973) two passes for one site at a time, over just the nodes that the site disturbs.
//
// A clade in which every tip has the site's usual base needs no visit. So the time for a site follows
// the number of taxa that differ there or are missing, and not the size of the tree.
#pragma once

#include <array>
#include <bit>

#include "portable/genomes/differences.hpp"

namespace fewsteps::genomes {

// The differences by site.
class SiteIndex {
public:
    explicit SiteIndex(const Differences& data);

    const Differences& data() const { return data_; }

    // Visits each taxon that differs or is missing, with its bases.
    template <class Visit>
    void for_each(uint32_t site, Visit visit) const {
        for (size_t at = starts_[site]; at < starts_[site + 1]; ++at) visit(calls_[at] >> 4, calls_[at] & 15);
        for (const Gaps gaps : gaps_[site / 32])
            if (gaps.sites >> site % 32 & 1) visit(gaps.taxon, any_base);
    }

private:
    // A taxon's missing cells among 32 sites.
    struct Gaps {
        uint32_t taxon, sites;
    };

    Differences data_;
    std::vector<size_t> starts_;
    std::vector<uint32_t> calls_;
    std::vector<std::vector<Gaps>> gaps_;
};

// A tree on some of the taxa, with node 0 as its root. An inner node's rank is above its parent's.
struct Shape {
    struct Node {
        int32_t parent, taxon, rank, child_count = 0, first_child = -1, next_sibling = -1;
    };

    std::vector<Node> nodes;
    std::vector<int32_t> tips;  // By taxon, or -1.

    Shape(std::span<const int32_t> parents, std::span<const int32_t> labels, size_t taxa);

    int32_t add_child(int32_t parent, int32_t taxon);

    // Puts a new node on the branch above this one.
    int32_t add_above(int32_t node);
};

class SiteSolver {
public:
    SiteSolver(const SiteIndex& index, const Shape& shape) : index_(index), shape_(shape) {}

    // The pass from the tips, which gives the site's steps.
    int64_t down(uint32_t site);

    uint8_t root_choices() const { return marks_[0].best; }

    // A node's bases in the shortest reconstructions in which its parent has one of these.
    uint8_t choices(int32_t node, uint8_t above) const {
        const Mark& mark = marks_[node];
        const bool is_marked = mark.pass == pass_;
        const uint8_t best = is_marked ? mark.best : base_;
        const uint8_t near = is_marked ? mark.near : shape_.nodes[node].child_count == 1 ? any_base : 0;
        return above & ~best ? best | (above & near) : above;
    }

    // The pass from the root. `decide(node, its parent's bases)` gives a node's bases, parents first.
    // The root's parent has none. A node that is left out has the usual base, as has its parent.
    template <class Decide>
    void up(Decide decide) {
        for (size_t at = touched_.size(); at-- > 0;) {
            if (marks_[touched_[at]].decided == pass_) continue;
            waiting_.emplace_back(touched_[at], touched_[at] ? base_ : 0);
            while (!waiting_.empty()) {
                const auto [node, above] = waiting_.back();
                waiting_.pop_back();
                marks_[node].decided = pass_;
                const uint8_t chosen = decide(node, above);
                if (chosen == base_) continue;
                for (int32_t child = shape_.nodes[node].first_child; child >= 0; child = shape_.nodes[child].next_sibling)
                    waiting_.emplace_back(child, chosen);
            }
        }
    }

    // How many nodes the last pass has touched.
    size_t work() const { return touched_.size(); }

private:
    struct Mark {
        uint32_t pass = 0, decided = 0;
        int32_t others = 0;              // The children that are marked with other bases than the usual.
        std::array<int32_t, 4> votes{};  // How many of those have each base.
        uint8_t best = 0, near = 0;      // The clade's cheapest bases, and those that cost a step more.
    };

    Mark& touch(int32_t node);
    void tell_parent(int32_t node, uint8_t bases);

    const SiteIndex& index_;
    const Shape& shape_;
    std::vector<Mark> marks_;
    std::vector<uint64_t> heap_;
    std::vector<int32_t> touched_;  // Children first.
    std::vector<std::pair<int32_t, uint8_t>> waiting_;
    uint32_t pass_ = 0;
    uint8_t base_ = 0;
};

}  // namespace fewsteps::genomes
