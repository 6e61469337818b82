#include "portable/columns.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace fewsteps {
namespace {

// Sorts the columns a few rows at a time. A column that no other equals so far is not read further.
template <class Code>
class ColumnSorter {
public:
    explicit ColumnSorter(const ColumnSelection& selection) : selection_(selection) {
        const size_t count = selection.columns.size();
        for (size_t column = 0; column < count; ++column)
            order_.push_back({rank(selection.tags[column]), column});
        is_first_.resize(count);
        if (count) refine({{0, count}});
        sort();
    }

    DistinctColumns result() const {
        std::vector<int64_t> distinct, position(order_.size());
        for (size_t place = 0; place < order_.size(); ++place) {
            if (is_first_[place]) distinct.push_back(selection_.columns[order_[place].column]);
            position[order_[place].column] = std::ssize(distinct) - 1;
        }
        const size_t width = distinct.size();
        const uint16_t* recode = selection_.recode.data();
        std::vector<uint16_t> codes(selection_.rows.size() * width);
        for (size_t row = 0; row < selection_.rows.size(); ++row) {
            const uint16_t* source = row_at(row);
            uint16_t* target = codes.data() + row * width;
#pragma GCC unroll 8
            for (size_t column = 0; column < width; ++column) target[column] = recode[source[distinct[column]]];
        }
        return {width, std::move(codes), std::move(position)};
    }

private:
    struct Keyed {
        uint64_t key;
        size_t column;
    };
    using Runs = std::vector<std::pair<size_t, size_t>>;

    // Hashes of sorted columns are stored, and in them the low byte of a code counts first.
    static Code rank(uint16_t code) { return sizeof(Code) == 1 ? code : code << 8 | code >> 8; }

    void sort() {
        constexpr size_t bits = 8 * sizeof(Code), at_once = 64 / bits;
        const size_t rows = selection_.rows.size();
        const uint16_t* recode = selection_.recode.data();
        for (size_t first = 0; first < rows && !tied_.empty(); first += at_once) {
            const uint16_t* sources[at_once];
            for (size_t row = 0; row < at_once; ++row) sources[row] = row_at(std::min(first + row, rows - 1));
            for (const auto& [begin, end] : tied_) {
                for (size_t place = begin; place < end; ++place) {
                    const size_t column = selection_.columns[order_[place].column];
                    uint64_t key = 0;
                    for (const uint16_t* source : sources) key = key << bits | rank(recode[source[column]]);
                    order_[place].key = key;
                }
            }
            refine(std::exchange(tied_, {}));
        }
    }

    const uint16_t* row_at(size_t row) const {
        return selection_.codes.data() + selection_.rows[row] * selection_.width;
    }

    // Splits each run of tied columns by its keys.
    void refine(const Runs& runs) {
        for (auto [begin, end] : runs) {
            const auto first = order_.begin() + begin, last = order_.begin() + end;
            // Most of a long run stays tied, and need not be sorted.
            const uint64_t usual = first[(end - begin) / 2].key;
            const auto higher = std::partition(first, last, [=](Keyed column) { return column.key <= usual; });
            const auto equal = std::partition(first, higher, [=](Keyed column) { return column.key < usual; });
            std::ranges::sort(first, equal, {}, &Keyed::key);
            std::ranges::sort(higher, last, {}, &Keyed::key);
            for (size_t place = begin + 1; place <= end; ++place) {
                if (place < end && order_[place].key == order_[begin].key) continue;
                if (place - begin > 1) tied_.emplace_back(begin, place);
                is_first_[begin] = true;
                begin = place;
            }
        }
    }

    const ColumnSelection& selection_;
    std::vector<Keyed> order_;
    std::vector<uint8_t> is_first_;
    Runs tied_;
};

}  // namespace

DistinctColumns distinct_columns(const ColumnSelection& selection) {
    const auto is_byte = [](uint16_t code) { return code <= std::numeric_limits<uint8_t>::max(); };
    if (std::ranges::all_of(selection.recode, is_byte) && std::ranges::all_of(selection.tags, is_byte))
        return ColumnSorter<uint8_t>(selection).result();
    return ColumnSorter<uint16_t>(selection).result();
}

}  // namespace fewsteps
