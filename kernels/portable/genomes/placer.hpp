// Adds samples to a tree one at a time, each on its cheapest branch, and changes nothing else.
//
// A sample costs a step at a site unless one of its bases occurs at an end of the branch in some
// shortest reconstruction. So the cost of every branch follows exactly from the places where those
// sets of bases change, and after a placement only the sites that it disturbs are solved again.
#pragma once

#include "portable/genomes/site_solver.hpp"

namespace fewsteps::genomes {

// A branch is named by the node at its lower end. The sample is on the first of `branches`, or has
// joined the node at one of its ends.
struct Placement {
    int64_t cost = 0, ties = 0;
    std::vector<int32_t> branches;
};

class Placer {
public:
    Placer(const SiteIndex& index, Shape shape, std::span<const int64_t> weights);

    // With `joins_nodes`, a sample that costs no more at an inner node makes no new one.
    Placement place(int32_t taxon, bool joins_nodes, size_t most_branches);

    const Shape& shape() const { return shape_; }
    const std::vector<int32_t>& preorder() const { return order_; }
    int64_t length() const;

private:
    struct Shift {
        int32_t node;
        uint8_t from, to;
    };

    // What a sample costs more at a node, and on its branch, than at the node's parent. The latter is
    // never positive, so its sum over a node's children bounds what any of their branches can save.
    struct Rise {
        int64_t at_node = 0, on_branch = 0, on_branches_below = 0;
    };

    void solve(uint32_t site);
    void add_rises(uint32_t site, uint8_t bases, int sign);
    int64_t take_sample(int32_t taxon, int sign);
    Placement cheapest_branches(int32_t taxon);
    int32_t split(int32_t node);
    std::vector<uint32_t> disturbed_sites(int32_t taxon, int32_t node, int32_t lower);

    const Differences& data_;
    Shape shape_;
    std::span<const int64_t> weights_;
    SiteSolver solver_;
    std::vector<std::vector<Shift>> shifts_;  // By site, parents first.
    std::vector<int64_t> steps_;              // By site.
    std::vector<Rise> rises_;                 // For a sample that has the usual base at every site.
    std::vector<std::vector<uint32_t>> shifted_;  // By node, the sites that have or had a shift there.
    std::vector<int32_t> order_, inner_, parents_;  // All nodes in preorder; the inner ones, parents first.
    std::vector<int64_t> costs_;
    std::vector<uint8_t> is_on_path_;
};

}  // namespace fewsteps::genomes
