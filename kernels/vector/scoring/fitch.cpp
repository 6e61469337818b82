// Fitch's (1971) downpass on one bit per pattern, with Hartigan's (1973) rule at polytomies.
#include <algorithm>
#include <array>
#include <bit>
#include <memory>

#include "vector/scoring/lengths.hpp"
#include "vector/simd.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

// A block is as many patterns as a vector has bits. Pattern `i` is bit `i / vector_bytes` of byte
// `i % vector_bytes`, which lets whole vectors of bytes be packed with shifts.
constexpr size_t block_patterns = 8 * vector_bytes;
using Bytes = Lanes<uint8_t>;

// Bit `i` of each pattern's byte goes to `planes[i]`.
void pack(const std::array<Bytes, 8>& bytes, std::span<Vector> planes) {
    for (size_t bit = 0; bit < planes.size(); ++bit) {
        Vector plane{};
        for (size_t part = 0; part < 8; ++part)
            plane |= ((Vector)bytes[part] >> bit & 0x0101010101010101) << part;
        planes[bit] = plane;
    }
}

// Spreads `value(pattern)` over bit planes. Each byte of the patterns past `count` is `padding`.
template <class Value>
void pack_values(size_t count, uint8_t padding, std::span<Vector> planes, Value value) {
    std::array<Bytes, 8> bytes;
    auto* flat = reinterpret_cast<uint8_t*>(bytes.data());
    std::fill(flat + count, flat + block_patterns, padding);
    for (size_t low = 0; low < planes.size(); low += 8) {
        for (size_t pattern = 0; pattern < count; ++pattern) flat[pattern] = value(pattern) >> low;
        pack(bytes, planes.subspan(low, std::min<size_t>(8, planes.size() - low)));
    }
}

// One count for each pattern of a block: plane `i` holds bit `i` of them all.
class Counts {
   public:
    explicit Counts(size_t largest) : size_(std::bit_width(largest)) {
        std::fill_n(planes_.begin(), size_, Vector{});
    }

    size_t size() const { return size_; }
    Vector operator[](size_t plane) const { return planes_[plane]; }

    void add(Vector carry, size_t plane = 0) {
        for (; plane < size_; ++plane) {
            const Vector before = planes_[plane];
            planes_[plane] = before ^ carry;
            carry &= before;
        }
    }

    int64_t weighted_sum(std::span<const Vector> weight_planes) const {
        Vector total{};
        for (size_t plane = 0; plane < size_; ++plane)
            for (size_t bit = 0; bit < weight_planes.size() && plane + bit < 64; ++bit)
                total += popcounts(planes_[plane] & weight_planes[bit]) << (plane + bit);
        return sum(total);
    }

    int64_t of(size_t pattern) const {
        int64_t count = 0;
        for (size_t plane = 0; plane < size_; ++plane) {
            const int64_t byte = ((Bytes)planes_[plane])[pattern % vector_bytes];
            count |= (byte >> pattern / vector_bytes & 1) << plane;
        }
        return count;
    }

   private:
    size_t size_;
    std::array<Vector, 33> planes_;
};

// `FixedStates` is 0 where the number of states is not known at compile time.
template <size_t FixedStates>
class FitchBlock {
   public:
    FitchBlock(const Characters& characters, const Schedule& schedule)
        : characters_(characters),
          schedule_(schedule),
          sets_(schedule.rows() * states()),
          misses_(states(), Counts(0)) {}

    void load(size_t start, size_t count) {
        const uint64_t* state_sets = characters_.state_sets.data();
        for (size_t taxon = 0; taxon < characters_.taxa; ++taxon) {
            const uint16_t* codes = &characters_.codes[taxon * characters_.patterns + start];
            pack_values(count, 0xff, std::span(row(taxon), states()),
                        [=](size_t pattern) { return state_sets[codes[pattern]]; });
        }
    }

    Counts steps(size_t tree) {
        Counts total(characters_.taxa);
        // Three planes in registers take the steps of seven nodes between ripples through `total`.
        Vector ones{}, twos{}, fours{};
        int pending = 0;
        const auto flush = [&] {
            total.add(ones, 0), total.add(twos, 1), total.add(fours, 2);
            ones = twos = fours = Vector{};
            pending = 0;
        };
        const auto visit = [&](uint32_t node, std::span<const uint32_t> children) {
            if (children.size() != 2) return join_many(row(node), children, total);
            const Vector step = join_two(row(node), row(children[0]), row(children[1]));
            const Vector carry = ones & step;
            fours |= twos & carry, twos ^= carry, ones ^= step;
            if (++pending == 7) flush();
        };
        const auto top = schedule_.downpass(tree, visit);
        flush();
        if (characters_.root_state < 0) {
            std::array<Vector, 64> root;
            join_many(root.data(), top, total);
        } else {
            for (const uint32_t child : top) total.add(~row(child)[characters_.root_state]);
        }
        return total;
    }

   private:
    size_t states() const { return FixedStates ? FixedStates : characters_.states; }
    Vector* row(size_t index) { return sets_.data() + index * states(); }

    Vector join_two(Vector* node, const Vector* left, const Vector* right) const {
        const size_t count = states();
        Vector shared{};
        for (size_t state = 0; state < count; ++state) shared |= left[state] & right[state];
        for (size_t state = 0; state < count; ++state)
            node[state] = (left[state] & right[state]) | (~shared & (left[state] | right[state]));
        return ~shared;
    }

    // The node takes the states that the fewest children lack, and each of those costs a step.
    void join_many(Vector* node, std::span<const uint32_t> children, Counts& total) {
        for (size_t state = 0; state < states(); ++state) {
            Counts& misses = *std::construct_at(&misses_[state], children.size());
            for (const uint32_t child : children) misses.add(~row(child)[state]);
        }
        std::fill_n(node, states(), ~Vector{});
        for (size_t plane = misses_[0].size(); plane-- > 0;) {
            Vector all_high = ~Vector{};
            for (size_t state = 0; state < states(); ++state)
                all_high &= ~node[state] | misses_[state][plane];
            for (size_t state = 0; state < states(); ++state)
                node[state] &= all_high | ~misses_[state][plane];
            total.add(all_high, plane);
        }
    }

    const Characters& characters_;
    const Schedule& schedule_;
    std::vector<Vector> sets_;  // [row, state]
    std::vector<Counts> misses_;
};

template <size_t FixedStates>
void score(const Characters& characters, std::span<const int64_t> weights, const Schedule& schedule,
           Lengths out) {
    FitchBlock<FixedStates> block(characters, schedule);
    std::vector<Vector> weight_planes;
    for (size_t start = 0; start < characters.patterns; start += block_patterns) {
        const size_t count = std::min(block_patterns, characters.patterns - start);
        const auto block_weights = weights.subspan(start, count);
        block.load(start, count);
        weight_planes.resize(std::bit_width<uint64_t>(*std::max_element(block_weights.begin(), block_weights.end())));
        pack_values(count, 0, weight_planes, [=](size_t pattern) { return block_weights[pattern]; });
        for (size_t tree = 0; tree < schedule.trees(); ++tree) {
            const Counts steps = block.steps(tree);
            out.totals[tree] += steps.weighted_sum(weight_planes);
            if (tree > 0 || out.first_steps.empty()) continue;
            for (size_t pattern = 0; pattern < count; ++pattern)
                out.first_steps[start + pattern] = steps.of(pattern);
        }
    }
}

}  // namespace

void fitch_lengths(const Characters& characters, std::span<const int64_t> weights,
                   const Schedule& schedule, Lengths out) {
    if (characters.states == 4) return score<4>(characters, weights, schedule, out);
    score<0>(characters, weights, schedule, out);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
