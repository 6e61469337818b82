// The inner loops of the VCF and MAPLE readers.
#pragma once

#include <string>
#include <string_view>

#include "portable/genomes/differences.hpp"

namespace fewsteps::genomes {

// The fault is in the line or the sample with this number, counted from 0 in the given text.
struct Fault {
    std::string cause;
    size_t place;
};

constexpr uint64_t not_called = uint64_t{1} << 63;

// The samples that have anything but the reference allele, each with a bit for each of its alleles.
struct Genotypes {
    std::vector<int32_t> samples;
    std::vector<uint64_t> alleles;
    size_t count = 0, filtered = 0;
};

// The samples' columns of one record. Each starts with its genotype. If `filter_key` is not 0, the
// value with that number is the call's filter (FT).
Genotypes read_genotypes(std::string_view text, size_t alleles, size_t filter_key);

struct MapleRecords {
    std::vector<std::string_view> names;
    std::vector<int64_t> lines;
    Rows rows;
};

// Whole records. `cells` has the cell of each byte, or 0.
MapleRecords read_maple(std::string_view text, std::span<const uint8_t> cells, size_t sites);

}  // namespace fewsteps::genomes
