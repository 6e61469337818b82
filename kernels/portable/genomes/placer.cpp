#include "portable/genomes/placer.hpp"

#include <numeric>

namespace fewsteps::genomes {

Placer::Placer(const SiteIndex& index, Shape shape, std::span<const int64_t> weights)
    : data_(index.data()), shape_(std::move(shape)), weights_(weights), solver_(index, shape_),
      shifts_(weights.size()), steps_(weights.size()), rises_(shape_.nodes.size()),
      shifted_(shape_.nodes.size()), order_(shape_.nodes.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    for (Shape::Node& node : shape_.nodes) {
        if (node.taxon < 0) node.rank = std::ssize(inner_), inner_.push_back(std::ssize(parents_));
        parents_.push_back(node.parent);
    }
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
        const uint8_t from = node ? above : base, to = node ? solver_.choices(node, above) : solver_.root_choices();
        if (to == from) return to;
        shifts_[site].push_back({node, from, to});
        if (!std::ranges::binary_search(shifted_[node], site))
            shifted_[node].insert(std::ranges::lower_bound(shifted_[node], site), site);
        return to;
    });
    add_rises(site, base, 1);
}

void Placer::add_rises(uint32_t site, uint8_t bases, int sign) {
    const auto cost = [&](uint8_t there) { return there & bases ? 0 : sign * weights_[site]; };
    for (const auto [node, from, to] : shifts_[site]) {
        rises_[node].at_node += cost(to) - cost(from);
        rises_[node].on_branch += cost(from | to) - cost(from);
        if (node) rises_[parents_[node]].on_branches_below += cost(from | to) - cost(from);
    }
}

// Adjusts `rises_` to this sample, or undoes that if `sign` is -1. Returns its cost above the root.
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

// Those at which the node may have a base that the sample lacks, or the branch to `lower` may change.
std::vector<uint32_t> Placer::disturbed_sites(int32_t taxon, int32_t node, int32_t lower) {
    std::vector<uint32_t> sites;
    if (lower >= 0) sites = shifted_[lower];
    for (int32_t above = node; above >= 0; above = parents_[above]) {
        is_on_path_[above] = true;
        sites.insert(sites.end(), shifted_[above].begin(), shifted_[above].end());
    }
    data_.for_each(taxon, [&](uint32_t site, uint32_t, uint8_t bases) {
        if (bases != any_base) sites.push_back(site);
    });
    std::ranges::sort(sites);
    sites.erase(std::unique(sites.begin(), sites.end()), sites.end());
    std::erase_if(sites, [&](uint32_t site) {
        uint8_t there = data_.base[site];
        for (const Shift& shift : shifts_[site]) {
            if (shift.node == lower) return false;
            if (is_on_path_[shift.node]) there = shift.to;
        }
        return !(there & ~data_.bases(taxon, site));
    });
    for (; node >= 0; node = parents_[node]) is_on_path_[node] = false;
    return sites;
}

Placement Placer::cheapest_branches(int32_t taxon) {
    costs_[0] = take_sample(taxon, 1);
    costs_[0] += rises_[0].at_node;
    Placement found{costs_[0], 0, {}};
    std::vector<int32_t> hopeful{0};
    for (const int32_t node : std::span(inner_).subspan(1)) {
        const int64_t cost = costs_[node] = costs_[parents_[node]] + rises_[node].at_node;
        found.cost = std::min(found.cost, cost);
        if (cost + rises_[node].on_branches_below <= found.cost) hopeful.push_back(node);
    }
    // The two branches at a root with two children are one.
    const Shape::Node root = shape_.nodes[0];
    const int32_t skipped = root.child_count == 2 ? std::max(root.first_child, shape_.nodes[root.first_child].next_sibling) : 0;
    for (const int32_t parent : hopeful) {
        if (costs_[parent] + rises_[parent].on_branches_below > found.cost) continue;
        for (int32_t node = shape_.nodes[parent].first_child; node >= 0; node = shape_.nodes[node].next_sibling) {
            const int64_t cost = costs_[parent] + rises_[node].on_branch;
            if (cost < found.cost) found.cost = cost, found.branches.clear();
            if (cost == found.cost && node != skipped) found.branches.push_back(node);
        }
    }
    take_sample(taxon, -1);
    found.ties = std::ssize(found.branches);
    return found;
}

// Puts a new node on the branch above this one, and returns it.
int32_t Placer::split(int32_t node) {
    const int32_t parent = parents_[node], added = shape_.add_above(node);
    parents_.push_back(parent);
    parents_[node] = added;
    rises_.push_back({0, 0, rises_[node].on_branch});
    rises_[parent].on_branches_below -= rises_[node].on_branch;
    order_.insert(std::ranges::find(order_, node), added);
    auto place = shape_.nodes[node].taxon < 0 ? std::ranges::find(inner_, node) : inner_.end();
    for (place = inner_.insert(place, added); place != inner_.end(); ++place)
        shape_.nodes[*place].rank = place - inner_.begin();
    return added;
}

Placement Placer::place(int32_t taxon, bool joins_nodes, size_t most_branches) {
    costs_.resize(parents_.size()), is_on_path_.resize(parents_.size());
    Placement found = cheapest_branches(taxon);

    // Of several nodes, the one with most children is the likeliest.
    int32_t host = -1, most = 1;
    auto chosen = std::ranges::min_element(found.branches);
    for (auto branch = found.branches.begin(); joins_nodes && branch != found.branches.end(); ++branch) {
        for (const int32_t end : {*branch, parents_[*branch]}) {
            const int32_t children = shape_.nodes[end].child_count;
            if (children > most && costs_[end] == found.cost && (end || children > 2))
                host = end, most = children, chosen = branch;
        }
    }
    std::rotate(found.branches.begin(), chosen, chosen + 1);
    found.branches.resize(std::min(found.branches.size(), most_branches));
    found.branches.shrink_to_fit();

    const int32_t lower = host < 0 ? found.branches[0] : -1;
    const std::vector<uint32_t> sites = disturbed_sites(taxon, host < 0 ? parents_[lower] : host, lower);
    if (host < 0) host = split(lower);
    order_.insert(std::ranges::find(order_, host) + 1, shape_.add_child(host, taxon));
    parents_.push_back(host);
    rises_.resize(parents_.size()), shifted_.resize(parents_.size());
    for (const uint32_t site : sites) solve(site);
    return found;
}

}  // namespace fewsteps::genomes
