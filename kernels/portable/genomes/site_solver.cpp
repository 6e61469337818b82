#include "portable/genomes/site_solver.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

namespace fewsteps::genomes {

SiteIndex::SiteIndex(const Differences& data)
    : data_(data), starts_(data.sites() + 2), gaps_(data.sites() / 32 + 1) {
    for (const uint32_t entry : data.entries)
        starts_[std::min<size_t>(site_of(entry) + 2, data.sites() + 1)] += cell_of(entry) && cell_of(entry) < any_base;
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    calls_.resize(starts_.back());
    for (uint32_t taxon = 0; taxon < data.taxa(); ++taxon) {
        data.for_each(taxon, [&](uint32_t begin, uint32_t end, uint8_t cell) {
            if (cell < any_base) return void(calls_[starts_[begin + 1]++] = taxon << 4 | cell);
            for (uint32_t last; begin < end; begin = last) {
                last = std::min(end, (begin | 31) + 1);
                std::vector<Gaps>& block = gaps_[begin / 32];
                if (block.empty() || block.back().taxon != taxon) block.push_back({taxon, 0});
                block.back().sites |= ((uint64_t{1} << (last - begin)) - 1) << begin % 32;
            }
        });
    }
}

Shape::Shape(std::span<const int32_t> parents, std::span<const int32_t> labels, size_t taxa) : tips(taxa, -1) {
    nodes.reserve(parents.size() + 64);
    nodes.push_back({-1, labels[0], 0});
    for (size_t node = 1; node < parents.size(); ++node) {
        if (labels[node] >= 0 && tips[labels[node]] >= 0) throw std::invalid_argument("a taxon occurs twice");
        add_child(parents[node], labels[node]);
    }
    for (const Node& node : nodes)
        if ((node.child_count == 0) != (node.taxon >= 0) || nodes.size() < 2)
            throw std::invalid_argument("tips, and only tips, must have a taxon");
}

int32_t Shape::add_child(int32_t parent, int32_t taxon) {
    const int32_t node = std::ssize(nodes);
    nodes.push_back({parent, taxon, node});
    nodes[node].next_sibling = std::exchange(nodes[parent].first_child, node);
    ++nodes[parent].child_count;
    if (taxon >= 0) tips[taxon] = node;
    return node;
}

int32_t Shape::add_above(int32_t node) {
    const int32_t parent = nodes[node].parent, added = add_child(parent, -1);
    int32_t* link = &nodes[parent].first_child;
    while (*link != node) link = &nodes[*link].next_sibling;
    *link = std::exchange(nodes[node].next_sibling, -1);
    --nodes[parent].child_count;
    nodes[node].parent = added;
    nodes[added].first_child = node;
    nodes[added].child_count = 1;
    return added;
}

SiteSolver::Mark& SiteSolver::touch(int32_t node) {
    Mark& mark = marks_[node];
    if (mark.pass != pass_) {
        mark = {pass_};
        heap_.push_back(uint64_t(shape_.nodes[node].rank) << 32 | node);
        std::ranges::push_heap(heap_);
    }
    return mark;
}

void SiteSolver::tell_parent(int32_t node, uint8_t bases) {
    Mark& above = touch(shape_.nodes[node].parent);
    ++above.others;
    for (int base = 0; base < 4; ++base) above.votes[base] += bases >> base & 1;
}

int64_t SiteSolver::down(uint32_t site) {
    marks_.resize(shape_.nodes.size());
    touched_.clear();
    ++pass_;
    base_ = index_.data().base[site];
    touch(0);
    index_.for_each(site, [&](uint32_t taxon, uint8_t bases) {
        const int32_t tip = shape_.tips[taxon];
        if (tip < 0) return;
        marks_[tip].pass = pass_, marks_[tip].best = bases, marks_[tip].near = 0;
        touched_.push_back(tip);
        tell_parent(tip, bases);
    });
    int64_t steps = 0;
    while (!heap_.empty()) {
        std::ranges::pop_heap(heap_);
        const int32_t node = static_cast<uint32_t>(heap_.back()), children = shape_.nodes[node].child_count;
        heap_.pop_back();
        Mark& mark = marks_[node];
        for (int base = 0; base < 4; ++base) mark.votes[base] += (base_ >> base & 1) * (children - mark.others);
        const int32_t most = std::ranges::max(mark.votes);
        for (int base = 0; base < 4; ++base) {
            mark.best |= (mark.votes[base] == most) << base;
            mark.near |= (mark.votes[base] == most - 1) << base;
        }
        steps += children - most;
        touched_.push_back(node);
        if (node && mark.best != base_) tell_parent(node, mark.best);
    }
    return steps;
}

}  // namespace fewsteps::genomes
