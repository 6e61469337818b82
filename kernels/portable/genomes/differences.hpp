// Genomes as lists of their differences from one sequence. genomes/differences.py defines them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace fewsteps::genomes {

// A cell below `any_base` is a set of bases, with one bit each. From it up, the cell is missing.
constexpr uint8_t any_base = 15, last_cell = 17;
constexpr int cell_bits = 5;
constexpr uint32_t most_sites = (uint32_t{1} << (32 - cell_bits)) - 1;

inline uint32_t site_of(uint32_t entry) { return entry >> cell_bits; }
inline uint8_t cell_of(uint32_t entry) { return entry & ((1 << cell_bits) - 1); }

struct Differences {
    std::span<const uint8_t> base;
    std::span<const int64_t> starts;
    std::span<const uint32_t> entries;

    size_t taxa() const { return starts.size() - 1; }
    size_t sites() const { return base.size(); }

    // Visits the first site, the end and the cell of each difference and each run of missing cells.
    template <class Visit>
    void for_each(size_t taxon, Visit visit) const {
        for (int64_t at = starts[taxon], last = starts[taxon + 1]; at < last; ++at) {
            const uint32_t site = site_of(entries[at]);
            const uint8_t cell = cell_of(entries[at]);
            visit(site, cell < any_base ? site + 1 : site_of(entries[++at]), cell);
        }
    }

    // The bases that a taxon may have at a site.
    uint8_t bases(size_t taxon, uint32_t site) const {
        const auto first = entries.begin() + starts[taxon], last = entries.begin() + starts[taxon + 1];
        const auto after = std::ranges::upper_bound(first, last, site, {}, site_of);
        if (after == first) return base[site];
        const uint8_t cell = cell_of(after[-1]);
        if (cell >= any_base) return any_base;
        return cell && site_of(after[-1]) == site ? cell : base[site];
    }
};

// Rows are written one after another, each from its first site to its last.
struct Rows {
    std::vector<int64_t> starts{0};
    std::vector<uint32_t> entries;

    void add(uint32_t begin, uint32_t end, uint8_t cell) {
        if (cell < any_base) {
            for (; begin < end; ++begin) entries.push_back(begin << cell_bits | cell);
        } else if (std::ssize(entries) > starts.back() && entries.back() == begin << cell_bits &&
                   cell_of(entries.end()[-2]) == cell) {
            entries.back() = end << cell_bits;
        } else if (begin < end) {
            entries.insert(entries.end(), {begin << cell_bits | cell, end << cell_bits});
        }
    }

    void end_row() { starts.push_back(std::ssize(entries)); }
};

// The taxa `members[starts[i]]` up to `members[starts[i + 1]]` have `cells[i]` from `begins[i]` up to
// `ends[i]`.
struct Calls {
    std::span<const int32_t> members;
    std::span<const int64_t> starts, begins, ends;
    std::span<const uint8_t> cells;
};

// Where a taxon's calls overlap, a missing one wins, and bases are united.
Rows rows_of_calls(const Calls& calls, size_t taxa);

// `cells` has whole rows.
Rows rows_of_cells(std::span<const uint8_t> cells, std::span<const uint8_t> base);

// The same cells as differences from another sequence. Where that is missing, so are they all.
Rows rebased(const Differences& data, std::span<const int64_t> taxa, std::span<const uint8_t> base);

// At some sites only, which are numbered anew. All missing cells become `any_base`.
Rows restricted(const Differences& data, std::span<const int64_t> taxa, std::span<const int64_t> sites);

// [taxon, site]
std::vector<uint8_t> cells_at(const Differences& data, std::span<const int64_t> taxa,
                              std::span<const int64_t> sites);

struct Tallies {
    std::vector<int64_t> sites;    // Those at which some taxon lists a base.
    std::vector<int32_t> counts;   // [one of those, set of bases], for the listed cells only.
    std::vector<int32_t> missing;  // By site: the taxa that have a run there.
};

Tallies tally(const Differences& data);

}  // namespace fewsteps::genomes
