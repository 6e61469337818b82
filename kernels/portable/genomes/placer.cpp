#include "portable/genomes/placer.hpp"

#include <numeric>

namespace fewsteps::genomes {

Placer::Placer(const SiteIndex& index, Shape shape, std::span<const int64_t> weights)
    : data_(index.data()), shape_(std::move(shape)), weights_(weights), solver_(index, shape_),
      shifts_(weights.size()), steps_(weights.size()), rises_(shape_.nodes.size()), order_(shape_.nodes.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    for (const Shape::Node& node : shape_.nodes) parents_.push_back(node.parent);
    for (uint32_t site = 0; site < weights.size(); ++site) solve(site);
}

int64_t Placer::length() const { return std::inner_product(steps_.begin(), steps_.end(), weights_.begin(), int64_t{0}); }

void Placer::solve(uint32_t site) {
    if (!weights_[site]) return;
    const uint8_t base = data_.base[site];
    add_rises(site, base, -1);
    shifts_[site].clear();
    steps_[site] = solver_.down(site);
    solver_.up([&](int32_t node, uint8_t above) {
        const uint8_t from = node ? above : base, own = node ? solver_.choices(node, above) : solver_.root_choices();
        if (own != from) shifts_[site].push_back({node, from, own});
        return own;
    });
    add_rises(site, base, 1);
}

void Placer::add_rises(uint32_t site, uint8_t bases, int sign) {
    const auto cost = [&](uint8_t there) { return there & bases ? 0 : sign * weights_[site]; };
    for (const auto [node, from, to] : shifts_[site]) {
        rises_[node].at_node += cost(to) - cost(from);
        rises_[node].on_branch += cost(from | to) - cost(from);
    }
}

// Makes the rises this sample's, or with a sign of -1 undoes that. Gives its cost above the root.
int64_t Placer::take_sample(int32_t taxon, int sign) {
    int64_t cost = 0;
    data_.for_each(taxon, [&](uint32_t site, uint32_t end, uint8_t bases) {
        for (; site < end; ++site) {
            add_rises(site, data_.base[site], -sign);
            add_rises(site, bases, sign);
            if (!(bases & data_.base[site])) cost += weights_[site];
        }
    });
    return cost;
}

// Those at which the node may have a base that the sample lacks, or the split branch may change.
std::vector<uint32_t> Placer::disturbed_sites(int32_t taxon, int32_t node, int32_t split) {
    is_on_path_.assign(parents_.size(), false);
    for (; node >= 0; node = parents_[node]) is_on_path_[node] = true;
    std::vector<uint8_t> own(data_.base.begin(), data_.base.end());
    data_.for_each(taxon, [&](uint32_t begin, uint32_t end, uint8_t bases) {
        std::fill(&own[begin], own.data() + end, bases);
    });
    std::vector<uint32_t> sites;
    for (uint32_t site = 0; site < shifts_.size(); ++site) {
        uint8_t there = data_.base[site];
        bool is_split = false;
        for (const Shift& shift : shifts_[site]) {
            if (is_on_path_[shift.node]) there = shift.to;
            is_split |= shift.node == split;
        }
        if (is_split || there & ~own[site]) sites.push_back(site);
    }
    return sites;
}

Placement Placer::place(int32_t taxon, bool joins_nodes, size_t most_branches) {
    costs_.resize(parents_.size());
    costs_[0] = take_sample(taxon, 1);
    costs_[0] += rises_[0].at_node;
    // The two branches at a root with two children are one.
    const Shape::Node root = shape_.nodes[0];
    const int32_t skipped = root.child_count == 2 ? std::max(root.first_child, shape_.nodes[root.first_child].next_sibling) : 0;
    Placement found{INT64_MAX, 0, {}};
    for (const int32_t node : std::span(order_).subspan(1)) {
        const int64_t above = costs_[parents_[node]], cost = above + rises_[node].on_branch;
        costs_[node] = above + rises_[node].at_node;
        if (cost > found.cost || node == skipped) continue;
        if (cost < found.cost) found.cost = cost, found.branches.clear();
        found.branches.push_back(node);
    }
    take_sample(taxon, -1);
    found.ties = std::ssize(found.branches);

    // Of several nodes, the one with most children is the likeliest.
    int32_t host = -1, most = 1;
    auto chosen = found.branches.begin();
    for (auto branch = chosen; joins_nodes && branch != found.branches.end(); ++branch) {
        for (const int32_t end : {*branch, parents_[*branch]}) {
            const int32_t children = shape_.nodes[end].child_count;
            if (costs_[end] == found.cost && children > most && (end || children > 2))
                host = end, most = children, chosen = branch;
        }
    }
    std::rotate(found.branches.begin(), chosen, chosen + 1);
    found.branches.resize(std::min(found.branches.size(), most_branches));
    found.branches.shrink_to_fit();

    const int32_t split = host < 0 ? found.branches[0] : -1;
    const std::vector<uint32_t> sites = disturbed_sites(taxon, host < 0 ? parents_[split] : host, split);
    auto place = std::ranges::find(order_, host < 0 ? split : host);
    if (host < 0) {
        host = shape_.add_above(split);
        parents_.push_back(parents_[split]);
        parents_[split] = host;
        place = order_.insert(place, host);
        // Ranks count only among inner nodes.
        if (shape_.nodes[split].taxon < 0)
            for (size_t rank = 0; rank < order_.size(); ++rank) shape_.nodes[order_[rank]].rank = rank;
        else
            shape_.nodes[host].rank = shape_.nodes[parents_[host]].rank + 1;
    }
    order_.insert(place + 1, shape_.add_child(host, taxon));
    parents_.push_back(host);
    rises_.resize(parents_.size());
    for (const uint32_t site : sites) solve(site);
    return found;
}

}  // namespace fewsteps::genomes
