// Builds and rearranges a tree of genomes.
//
// A clade can only be cheaper elsewhere beyond a branch that gains one of the bases which it now pays
// for. Those branches are looked up by base, so a subtree in which none occurs is never entered.
#pragma once

#include <functional>

#include "portable/genomes/mutation_tree.hpp"
#include "portable/genomes/site_solver.hpp"
#include "random.hpp"

namespace fewsteps::genomes {

class Rearranger {
public:
    // It is called about every 20 ms, and may throw. The tree must then be assigned anew.
    using Poll = std::function<void()>;

    Rearranger(const Differences& data, std::span<const int64_t> weights);

    // Takes one of the tree's shortest reconstructions, and drops the branches without a change in it.
    // It is a random one or, with `delays`, one that has its changes as near the tips as can be.
    void assign(const Shape& shape, uint64_t seed, bool delays, const Poll& poll);

    void add(std::span<const int64_t> taxa, const Poll& poll);

    // Gives a longer tree than `add`, in a time per taxon that doesn't grow with the tree. Similar taxa
    // follow each other, and each tries only the branches near the one before and a few others.
    void add_quickly(std::span<const int64_t> taxa, const Poll& poll);

    // Moves each clade in turn to one of its cheapest places, until all have had a turn or the work is
    // used up. A place that costs a step more counts as cheapest with a chance of `heat` in 1,024.
    void sweep(uint32_t heat, int64_t work, const Poll& poll);

    // The inner node that is nearest to a sequence.
    int32_t nearest_to(std::span<const uint8_t> bases);

    const MutationTree& tree() const { return tree_; }

private:
    // What the clade that is being placed costs at a node.
    struct Seen {
        uint32_t query = 0;
        int64_t cost = 0;
    };

    struct Site {
        uint8_t wanted, present = 0;  // The clade's cheapest bases; the base at the node last read.
        uint32_t looked_up = 0;
    };

    void work_done(size_t amount, const Poll& poll);

    void want(uint32_t site, uint8_t bases);
    void want_taxon(int32_t taxon);
    void want_clade(int32_t node);
    void forget_wanted();
    void read_bases(int32_t node);
    uint8_t present(uint32_t site) const { return sites_[site].present ? sites_[site].present : data_.base[site]; }
    template <class Visit>
    void for_each_mismatch(Visit visit) const;

    int32_t cheapest_branch(int32_t start, int32_t pruned);
    void look_beyond(int32_t node);
    void evaluate(int32_t node);
    void consider(int32_t node, int64_t cost);
    int32_t host_on(int32_t branch);
    void attach(int32_t node, int32_t branch);

    const Differences data_;
    const std::span<const int64_t> weights_;
    const SiteIndex index_;
    MutationTree tree_;
    int64_t step_ = 1;  // The least weight.

    std::vector<Site> sites_;
    std::vector<uint32_t> wanted_sites_, read_sites_;
    std::vector<Mutation> held_;  // Where a pruned clade's root may change its base, which is `from`.
    std::vector<Seen> seen_;
    std::vector<int32_t> path_;
    std::vector<std::pair<int64_t, int32_t>> promising_;
    bool is_quick_ = false;
    uint32_t query_ = 0, heat_ = 0, ties_ = 0;
    int32_t best_ = 0;
    int64_t best_cost_ = 0, work_ = 0, polled_ = 0;
    Random random_{0};
};

}  // namespace fewsteps::genomes
