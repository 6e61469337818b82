#include "portable/genomes/differences.hpp"

#include <numeric>

namespace fewsteps::genomes {
namespace {

// For each site and for the end, how many of the chosen sites, which rise, come before it. A genome
// that is long for its differences gets no table.
class Ranks {
public:
    Ranks(std::span<const int64_t> chosen, const Differences& data) : chosen_(chosen) {
        if (data.sites() > 32 * data.entries.size()) return;
        table_.resize(data.sites() + 1);
        for (const int64_t site : chosen) table_[site + 1] = 1;
        std::partial_sum(table_.begin(), table_.end(), table_.begin());
    }

    uint32_t operator[](int64_t site) const {
        return table_.empty() ? std::ranges::lower_bound(chosen_, site) - chosen_.begin() : table_[site];
    }

private:
    std::span<const int64_t> chosen_;
    std::vector<uint32_t> table_;
};

uint8_t known(uint8_t cell) { return cell ? cell : any_base; }

}  // namespace

Rows rows_of_calls(const Calls& calls, size_t taxa) {
    std::vector<size_t> places(taxa + 1);
    for (const int32_t taxon : calls.members) ++places[taxon + 1];
    std::partial_sum(places.begin(), places.end(), places.begin());
    std::vector<uint32_t> order(calls.cells.size()), by_taxon(calls.members.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](uint32_t call) {
        return 2 * calls.begins[call] + (calls.cells[call] < any_base);
    });
    for (const uint32_t call : order)
        for (int64_t at = calls.starts[call]; at < calls.starts[call + 1]; ++at)
            by_taxon[places[calls.members[at]]++] = call;

    Rows rows;
    for (size_t taxon = 0, at = 0; taxon < taxa; ++taxon) {
        for (int64_t written = 0; at < places[taxon]; ++at) {
            const uint32_t call = by_taxon[at];
            const uint8_t cell = calls.cells[call];
            if (calls.ends[call] > written)
                rows.add(std::max(calls.begins[call], written), calls.ends[call], cell);
            else if (cell < any_base && cell_of(rows.entries.back())) {
                const uint8_t united = cell_of(rows.entries.back()) | cell;
                rows.entries.pop_back();
                rows.add(calls.begins[call], calls.ends[call], united);
            }
            written = std::max(written, calls.ends[call]);
        }
        rows.end_row();
    }
    return rows;
}

Rows rows_of_cells(std::span<const uint8_t> cells, std::span<const uint8_t> base) {
    constexpr size_t stride = 32;
    Rows rows;
    for (; !cells.empty(); cells = cells.subspan(base.size())) {
        for (size_t first = 0; first < base.size(); first += stride) {
            const size_t last = std::min(first + stride, base.size());
            if (std::equal(&base[first], base.data() + last, &cells[first])) continue;
            for (size_t site = first; site < last; ++site)
                if (cells[site] != base[site]) rows.add(site, site + 1, cells[site]);
        }
        rows.end_row();
    }
    return rows;
}

Rows rebased(const Differences& data, std::span<const int64_t> taxa, std::span<const uint8_t> base) {
    std::vector<uint32_t> changed;
    for (size_t site = 0; site < data.sites(); ++site)
        if (known(base[site]) != any_base && data.base[site] != base[site]) changed.push_back(site);
    changed.push_back(most_sites + 1);
    Rows rows;
    rows.entries.reserve(data.entries.size() / data.taxa() * taxa.size());
    for (const int64_t taxon : taxa) {
        auto next = changed.begin();
        const auto fill_up_to = [&](uint32_t end) {
            for (; *next < end; ++next) rows.add(*next, *next + 1, known(data.base[*next]));
        };
        data.for_each(taxon, [&](uint32_t begin, uint32_t end, uint8_t cell) {
            fill_up_to(begin);
            if (*next < end) next = *next + 1 == end ? next + 1 : std::lower_bound(next, changed.end(), end);
            if (cell >= any_base || (cell != base[begin] && known(base[begin]) != any_base))
                rows.add(begin, end, cell);
        });
        fill_up_to(data.sites());
        rows.end_row();
    }
    return rows;
}

Rows restricted(const Differences& data, std::span<const int64_t> taxa, std::span<const int64_t> sites) {
    const Ranks ranks(sites, data);
    Rows rows;
    for (const int64_t taxon : taxa) {
        data.for_each(taxon, [&](uint32_t begin, uint32_t end, uint8_t cell) {
            rows.add(ranks[begin], ranks[end], std::min(cell, any_base));
        });
        rows.end_row();
    }
    return rows;
}

std::vector<uint8_t> cells_at(const Differences& data, std::span<const int64_t> taxa,
                              std::span<const int64_t> sites) {
    const Ranks ranks(sites, data);
    std::vector<uint8_t> plain, cells;
    for (const int64_t site : sites) plain.push_back(known(data.base[site]));
    cells.reserve(taxa.size() * sites.size());
    for (const int64_t taxon : taxa) {
        const auto row = cells.insert(cells.end(), plain.begin(), plain.end());
        data.for_each(taxon, [&](uint32_t begin, uint32_t end, uint8_t cell) {
            std::fill(row + ranks[begin], row + ranks[end], cell);
        });
    }
    return cells;
}

Tallies tally(const Differences& data) {
    Tallies found{{}, {}, std::vector<int32_t>(data.sites() + 1)};
    std::vector<uint32_t> places(data.sites());
    for (size_t taxon = 0; taxon < data.taxa(); ++taxon) {
        data.for_each(taxon, [&](uint32_t begin, uint32_t end, uint8_t cell) {
            if (cell < any_base) places[begin] = 1;
            else ++found.missing[begin], --found.missing[end];
        });
    }
    std::partial_sum(found.missing.begin(), found.missing.end(), found.missing.begin());
    found.missing.pop_back();
    for (size_t site = 0; site < data.sites(); ++site)
        if (places[site]) places[site] = found.sites.size(), found.sites.push_back(site);
    found.counts.resize(16 * found.sites.size());
    for (const uint32_t entry : data.entries)
        if (const uint8_t cell = cell_of(entry); cell && cell < any_base)
            ++found.counts[size_t{16} * places[site_of(entry)] + cell];
    return found;
}

}  // namespace fewsteps::genomes
