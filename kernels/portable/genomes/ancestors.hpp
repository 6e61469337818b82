// The reconstruction of portable/reconstruction.hpp, for genomes.
#pragma once

#include "portable/genomes/site_solver.hpp"
#include "portable/reconstruction.hpp"

namespace fewsteps::genomes {

struct Ancestors {
    std::vector<int64_t> steps;
    std::vector<double> log_counts;
    std::vector<double> lengths;
    std::vector<int64_t> least, greatest;
    Changes changes;

    // From `site * nodes + node` up to the next place, the nodes have these bases.
    std::vector<int64_t> places;
    std::vector<uint8_t> bases;
};

// The tree's nodes must be in preorder.
Ancestors reconstruct(const SiteIndex& index, const Shape& shape, std::span<const int64_t> weights,
                      Optimization optimization, bool lengths_only);

}  // namespace fewsteps::genomes
