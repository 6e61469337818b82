// All the most parsimonious reconstructions of each site, summed up without listing them.
#pragma once

#include <string>
#include <vector>

#include "characters.hpp"

namespace fewsteps {

enum class Optimization { all, accelerated, delayed };

struct ReconstructionRequest {
    std::span<const int32_t> parents, labels;
    std::span<const int64_t> weights;
    // What a change, and a state of the root, add to a branch's length. They differ from the
    // characters' costs by Dollo's surcharges.
    std::span<const int64_t> steps, root_steps;
    Optimization optimization;
    bool lengths_only, has_inapplicable;
};

// `to` is a set: an ambiguous tip may have several cheapest states.
struct Changes {
    std::vector<int32_t> nodes, patterns;
    std::vector<uint8_t> from, certain;
    std::vector<uint64_t> to;
    std::vector<double> shares;
};

struct Reconstruction {
    std::vector<int64_t> pattern_lengths;
    // By node, weighted. `lengths` are means, or those of the one chosen reconstruction.
    std::vector<double> lengths;
    std::vector<int64_t> least, greatest;
    std::vector<uint64_t> states;  // [pattern, node]
    std::vector<std::string> counts;
    Changes changes;
};

Reconstruction reconstruct(const Characters& characters, const ReconstructionRequest& request);

// Sankoff's costs, as [pattern, node, state].
std::vector<int64_t> cost_vectors(const Characters& characters, std::span<const int32_t> parents,
                                  std::span<const int32_t> labels, bool has_inapplicable);

}  // namespace fewsteps
