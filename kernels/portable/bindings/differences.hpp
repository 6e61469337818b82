// Genomes' arrays as Python hands them over, once they are checked.
#pragma once

#include "checked.hpp"
#include "portable/genomes/differences.hpp"

namespace fewsteps {

// It keeps the arrays alive.
struct HeldDifferences : genomes::Differences {
    Input<uint8_t> held_base;
    Input<int64_t> held_starts;
    Input<uint32_t> held_entries;
};

}  // namespace fewsteps
