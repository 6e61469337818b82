#include "portable/genomes/rearranger.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

namespace fewsteps::genomes {
namespace {

constexpr int64_t work_between_polls = 400'000;
constexpr int64_t out_of_reach = INT64_MAX / 2;

// From this many of the nodes that are nearly cheapest, the search goes on for what they lack.
constexpr int second_looks = 6;

constexpr size_t quick_branches = 4;

}  // namespace

Rearranger::Rearranger(const Differences& data, std::span<const int64_t> weights)
    : data_(data), weights_(weights), index_(data_), tree_(data_, weights) {
    int64_t least = INT64_MAX;
    for (uint32_t site = 0; site < data.sites(); ++site) {
        sites_.push_back({data.base[site]});
        if (weights[site]) step_ = least = std::min(least, weights[site]);
    }
    tree_.clear();
}

void Rearranger::work_done(size_t amount, const Poll& poll) {
    if ((work_ += amount) < polled_ + work_between_polls) return;
    polled_ = work_;
    poll();
}

void Rearranger::assign(const Shape& shape, uint64_t seed, bool delays, const Poll& poll) {
    if (std::ranges::count(shape.nodes, 1, &Shape::Node::child_count)) throw std::invalid_argument("a node has one child");
    random_ = Random::from_hash(seed), is_quick_ = false;
    tree_.clear();
    for (size_t node = 1; node < shape.nodes.size(); ++node) tree_.new_node(shape.nodes[node].taxon);
    SiteSolver solver(index_, shape);
    for (uint32_t site = 0; site < data_.sites(); ++site) {
        if (!weights_[site]) continue;
        solver.down(site);
        solver.up([&](int32_t node, uint8_t above) {
            uint8_t open = node ? solver.choices(node, above) : solver.root_choices();
            if (delays && open & above) open = above;
            if (!std::has_single_bit(open))
                for (int skipped = random_.bits() % std::popcount(open); skipped > 0; --skipped) open &= open - 1;
            const uint8_t from = node ? above : data_.base[site], chosen = open & -open;
            if (chosen != from) tree_.add(node, {site, from, chosen});
            return chosen;
        });
        work_done(solver.work(), poll);
    }
    // An inner node without a mutation is never linked.
    std::vector<int32_t> stands_for(shape.nodes.size());
    for (size_t node = 1; node < shape.nodes.size(); ++node) {
        const int32_t parent = stands_for[shape.nodes[node].parent];
        const bool is_kept = shape.nodes[node].taxon >= 0 || !tree_[node].mutations.empty();
        stands_for[node] = is_kept ? node : parent;
        if (is_kept) tree_.link(node, parent);
    }
}

void Rearranger::want(uint32_t site, uint8_t bases) {
    if (!weights_[site] || sites_[site].wanted == bases) return;
    if (sites_[site].wanted == data_.base[site]) wanted_sites_.push_back(site);
    sites_[site].wanted = bases;
}

void Rearranger::want_taxon(int32_t taxon) {
    data_.for_each(taxon, [&](uint32_t site, uint32_t end, uint8_t bases) {
        for (; site < end; ++site) want(site, bases);
    });
}

// The root of a clade of two takes Fitch's set, and that of a larger one keeps its bases.
void Rearranger::want_clade(int32_t node) {
    read_bases(node);
    if (tree_[node].child_count == 2) {
        const int32_t one = tree_[node].first_child, other = tree_[one].next;
        for (const Mutation& change : tree_[one].mutations) {
            const Mutation* beside = tree_.mutation_at(other, change.site);
            held_.push_back({change.site, change.from, uint8_t(change.to | (beside ? beside->to : change.from))});
        }
        for (const Mutation& change : tree_[other].mutations)
            if (!tree_.mutation_at(one, change.site))
                held_.push_back({change.site, change.from, uint8_t(change.from | change.to)});
    }
    for (const Mutation& change : held_)
        if (!std::exchange(sites_[change.site].present, change.to)) read_sites_.push_back(change.site);
    for (const uint32_t site : read_sites_) want(site, sites_[site].present);
}

void Rearranger::forget_wanted() {
    for (const uint32_t site : wanted_sites_) sites_[site].wanted = data_.base[site];
    work_ += wanted_sites_.size() / 4;
    wanted_sites_.clear(), held_.clear();
}

void Rearranger::read_bases(int32_t node) {
    for (const uint32_t site : read_sites_) sites_[site].present = 0;
    read_sites_.clear();
    for (; node >= 0; node = tree_[node].parent, ++work_)
        for (const Mutation& change : tree_[node].mutations)
            if (!sites_[change.site].present) sites_[change.site].present = change.to, read_sites_.push_back(change.site);
}

// The sites at which the node last read has none of the wanted bases.
template <class Visit>
void Rearranger::for_each_mismatch(Visit visit) const {
    for (const uint32_t site : read_sites_)
        if (!(sites_[site].wanted & sites_[site].present)) visit(site);
    for (const uint32_t site : wanted_sites_)
        if (!sites_[site].present && !(sites_[site].wanted & data_.base[site])) visit(site);
}

void Rearranger::consider(int32_t node, int64_t cost) {
    if (cost > best_cost_ + step_) return;
    if (heat_ && random_.bits() % 1024 < heat_) cost -= step_;
    if (cost < best_cost_) best_cost_ = cost, ties_ = 0;
    if (cost == best_cost_ && random_.bits() % ++ties_ == 0) best_ = node;
}

void Rearranger::evaluate(int32_t node) {
    for (; seen_[node].query != query_; node = tree_[node].parent) path_.push_back(node);
    work_ += 1 + path_.size();
    for (int64_t cost = seen_[node].cost; !path_.empty(); path_.pop_back()) {
        node = path_.back();
        int64_t gained = 0, lost = 0;
        for (const Mutation& change : tree_[node].mutations) {
            const uint8_t wanted = sites_[change.site].wanted;
            const bool had = wanted & change.from, has = wanted & change.to;
            gained += (has & !had) * weights_[change.site], lost += (had & !has) * weights_[change.site];
        }
        if (gained) consider(node, cost - gained);
        seen_[node] = {query_, cost += lost - gained};
        if (gained && cost <= best_cost_ + step_ && tree_[node].taxon < 0) promising_.emplace_back(cost, node);
    }
}

void Rearranger::look_beyond(int32_t node) {
    read_bases(node);
    for_each_mismatch([&](uint32_t site) {
        if (std::exchange(sites_[site].looked_up, query_) == query_) return;
        for (uint8_t bases = sites_[site].wanted; bases; bases &= bases - 1) {
            const std::span<const int32_t> all = tree_.branches_to(site, bases & -bases);
            for (const int32_t branch : is_quick_ ? all.last(std::min(all.size(), quick_branches)) : all) evaluate(branch);
        }
    });
}

int32_t Rearranger::cheapest_branch(int32_t start, int32_t pruned) {
    seen_.resize(tree_.size());
    if (++query_ == 0) {
        std::ranges::fill(seen_, Seen{});
        for (Site& site : sites_) site.looked_up = 0;
        query_ = 1;
    }
    if (pruned > 0) seen_[pruned] = {query_, out_of_reach};
    read_bases(0);
    int64_t cost = 0;
    for_each_mismatch([&](uint32_t site) { cost += weights_[site]; });
    seen_[0] = {query_, best_cost_ = cost};
    best_ = 0, ties_ = 1;
    promising_.clear();
    evaluate(start);
    look_beyond(start);
    for (int look = 0; !is_quick_ && look < second_looks && !promising_.empty();) {
        const auto least = std::ranges::min_element(promising_);
        const auto [least_cost, node] = std::exchange(*least, promising_.back());
        promising_.pop_back();
        if (least_cost > best_cost_ + step_) break;
        if (node != start) look_beyond(node), ++look;
    }
    return best_;
}

// The node at a branch's lower end, or a new one that takes the wanted mutations of the branch.
int32_t Rearranger::host_on(int32_t branch) {
    const auto suits = [&](uint32_t site, uint8_t base) { return (sites_[site].wanted & base) != 0; };
    const auto is_loss = [&](Mutation change) { return suits(change.site, change.from) && !suits(change.site, change.to); };
    if (branch == 0 || (tree_[branch].taxon < 0 && std::ranges::none_of(tree_[branch].mutations, is_loss))) return branch;
    const int32_t host = tree_.new_node(-1);
    tree_.link(host, tree_[branch].parent);
    tree_.unlink(branch);
    tree_.link(branch, host);
    for (size_t position = tree_[branch].mutations.size(); position-- > 0;) {
        const Mutation change = tree_[branch].mutations[position];
        if (suits(change.site, change.from) || !suits(change.site, change.to)) continue;
        tree_.remove(branch, position);
        tree_.add(host, change);
    }
    return host;
}

void Rearranger::attach(int32_t node, int32_t branch) {
    const int32_t host = host_on(branch);
    read_bases(host);
    tree_.link(node, host);
    const auto base_at = [&](uint32_t site) {
        const uint8_t wanted = sites_[site].wanted;
        return uint8_t(wanted & present(site) ? present(site) : wanted & -wanted);
    };
    for_each_mismatch([&](uint32_t site) { tree_.add(node, {site, present(site), base_at(site)}); });
    for (const Mutation& change : held_)
        if (const uint8_t base = base_at(change.site); base != change.from)
            tree_.for_each_child(node, [&](int32_t child) { tree_.change_above(child, {change.site, change.from, base}); });
    tree_.tidy(node);
    forget_wanted();
}

void Rearranger::add(std::span<const int64_t> taxa, const Poll& poll) {
    heat_ = 0;
    for (const int64_t taxon : taxa) {
        want_taxon(taxon);
        const int32_t branch = cheapest_branch(0, 0);
        attach(tree_.new_node(taxon), branch);
        work_done(1, poll);
    }
}

void Rearranger::add_quickly(std::span<const int64_t> taxa, const Poll& poll) {
    // A taxon is sorted by its differences, the commonest first, since those tend to be the oldest.
    std::vector<uint32_t> counts(data_.sites());
    for (const uint32_t entry : data_.entries)
        if (cell_of(entry) && cell_of(entry) < any_base) ++counts[site_of(entry)];
    std::vector<std::pair<std::vector<uint64_t>, int32_t>> sorted;
    for (const int64_t taxon : taxa) {
        std::vector<uint64_t>& keys = sorted.emplace_back(std::vector<uint64_t>(), taxon).first;
        data_.for_each(taxon, [&](uint32_t site, uint32_t, uint8_t bases) {
            if (bases != any_base && weights_[site]) keys.push_back(uint64_t{~counts[site]} << 32 | site << cell_bits | bases);
        });
        std::ranges::sort(keys);
        work_done(keys.size(), poll);
    }
    std::ranges::sort(sorted);
    heat_ = 0, is_quick_ = true;
    int32_t tip = 0;
    for (const auto& [keys, taxon] : sorted) {
        want_taxon(taxon);
        const int32_t branch = cheapest_branch(tip, 0);
        attach(tip = tree_.new_node(taxon), branch);
        work_done(1, poll);
    }
    is_quick_ = false;
}

void Rearranger::sweep(uint32_t heat, int64_t work, const Poll& poll) {
    heat_ = heat;
    std::vector<int32_t> turns(tree_.size());
    std::iota(turns.begin(), turns.end(), 0);
    for (const int64_t end = work_ + work; !turns.empty() && work_ < end; turns.pop_back()) {
        const int32_t node = std::exchange(turns[random_.bits() % turns.size()], turns.back());
        const int32_t parent = tree_[node].parent;
        if (parent < 0 || (parent == 0 && tree_[0].child_count <= 2)) continue;
        // A tip without a mutation gains nothing by moving, unless it is what holds its parent.
        if (tree_[node].mutations.empty() && (parent == 0 || tree_[parent].child_count > 4)) continue;
        tree_[node].taxon < 0 ? want_clade(node) : want_taxon(tree_[node].taxon);
        attach(node, cheapest_branch(tree_.prune(node), node));
        work_done(1, poll);
    }
}

int32_t Rearranger::nearest_to(std::span<const uint8_t> bases) {
    heat_ = 0;
    for (uint32_t site = 0; site < data_.sites(); ++site) want(site, bases[site]);
    int32_t node = cheapest_branch(0, 0);
    if (node && (tree_[node].taxon >= 0 || seen_[tree_[node].parent].cost < seen_[node].cost)) node = tree_[node].parent;
    forget_wanted();
    return node;
}

}  // namespace fewsteps::genomes
