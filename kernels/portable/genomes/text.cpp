#include "portable/genomes/text.hpp"

#include <optional>

namespace fewsteps::genomes {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

void skip_blanks(std::string_view& text) {
    while (!text.empty() && (text[0] == ' ' || text[0] == '\t')) text.remove_prefix(1);
}

// Numbers that are too large for any use stay too large, and don't wrap round.
std::optional<uint64_t> take_number(std::string_view& text) {
    if (text.empty() || !is_digit(text[0])) return std::nullopt;
    uint64_t number = 0;
    for (; !text.empty() && is_digit(text[0]); text.remove_prefix(1))
        number = std::min<uint64_t>(10 * number + (text[0] - '0'), 999'999'999'999);
    return number;
}

std::string_view take_up_to(std::string_view& text, char end) {
    const std::string_view first = text.substr(0, text.find(end));
    text.remove_prefix(std::min(first.size() + 1, text.size()));
    return first;
}

uint64_t alleles_in(std::string_view genotype, size_t alleles, size_t sample) {
    uint64_t found = 0;
    // Since VCF 4.4, the first allele may have its phase before it.
    if (genotype.starts_with('|') || genotype.starts_with('/')) genotype.remove_prefix(1);
    while (true) {
        if (genotype.starts_with('.')) {
            found |= not_called;
            genotype.remove_prefix(1);
        } else if (const auto allele = take_number(genotype)) {
            if (*allele >= alleles)
                throw Fault{"has allele " + std::to_string(*allele) + ", which ALT does not list", sample};
            found |= *allele < 63 ? uint64_t{1} << *allele : not_called;
        } else {
            break;
        }
        if (genotype.empty()) return found & not_called ? not_called : found;
        if (genotype[0] != '/' && genotype[0] != '|') break;
        genotype.remove_prefix(1);
    }
    throw Fault{"has no genotype, such as 1, 0/1 or a dot", sample};
}

struct Listed {
    uint32_t begin, end;
    uint8_t cell;
    size_t line;
};

Listed read_entry(std::string_view text, std::span<const uint8_t> cells, size_t sites, size_t line) {
    const uint8_t cell = cells[static_cast<unsigned char>(text[0])];
    text.remove_prefix(1);
    const size_t size = text.size();
    skip_blanks(text);
    const bool has_position = text.size() < size && !text.empty() && is_digit(text[0]);
    const uint64_t position = take_number(text).value_or(0);
    skip_blanks(text);
    const uint64_t length = take_number(text).value_or(1);
    skip_blanks(text);
    if (!cell || !has_position || !length || !text.empty())
        throw Fault{"expected a base and its position, as in 't 241', or a run, as in 'n 1 54'", line};
    if (position == 0 || position + length - 1 > sites) {
        const uint64_t outside = position ? position + length - 1 : 0;
        throw Fault{"position " + std::to_string(outside) + " is outside the reference, which has " +
                        std::to_string(sites) + " bases", line};
    }
    if (length > 1 && cell < any_base) throw Fault{"only n and - can have a length", line};
    return {uint32_t(position - 1), uint32_t(position - 1 + length), cell, line};
}

void write_row(std::vector<Listed>& listed, Rows& rows) {
    if (!std::ranges::is_sorted(listed, {}, &Listed::begin)) std::ranges::stable_sort(listed, {}, &Listed::begin);
    uint32_t written = 0;
    for (const Listed& entry : listed) {
        if (entry.begin < written)
            throw Fault{"position " + std::to_string(entry.begin + 1) + " is given twice for one sample", entry.line};
        rows.add(entry.begin, written = entry.end, entry.cell);
    }
    rows.end_row();
    listed.clear();
}

}  // namespace

Genotypes read_genotypes(std::string_view text, size_t alleles, size_t filter_key) {
    Genotypes found;
    for (; !text.empty(); ++found.count) {
        if (text.starts_with("0\t")) {
            text.remove_prefix(2);
            continue;
        }
        std::string_view values = take_up_to(text, '\t');
        uint64_t called = alleles_in(take_up_to(values, ':'), alleles, found.count);
        for (size_t key = 1; key <= filter_key; ++key) {
            const std::string_view value = take_up_to(values, ':');
            if (key == filter_key && called != not_called && !value.empty() && value != "PASS" && value != ".")
                called = not_called, ++found.filtered;
        }
        if (called == 1) continue;
        found.samples.push_back(found.count);
        found.alleles.push_back(called);
    }
    return found;
}

MapleRecords read_maple(std::string_view text, std::span<const uint8_t> cells, size_t sites) {
    MapleRecords found;
    std::vector<Listed> listed;
    for (size_t line = 0; !text.empty(); ++line) {
        std::string_view content = take_up_to(text, '\n');
        skip_blanks(content);
        if (content.empty()) continue;
        if (content[0] == '>') {
            if (!found.names.empty()) write_row(listed, found.rows);
            found.names.push_back(content.substr(1));
            found.lines.push_back(line);
        } else if (found.names.empty()) {
            throw Fault{"expected a line that starts with '>' and names a sample", line};
        } else {
            listed.push_back(read_entry(content, cells, sites, line));
        }
    }
    if (!found.names.empty()) write_row(listed, found.rows);
    return found;
}

}  // namespace fewsteps::genomes
