// Characters that take a whole lane of a vector each, instead of one bit: those under a step matrix,
// those with inapplicable cells, and continuous ones.
//
// A view sums up one side of a branch in a few vectors, less the least cost that the side can have.
// So its values stay small however large the tree is. Implied weights need each character's steps on
// the whole tree, so there a view also holds the total that has been taken off it.
#pragma once

#include <memory>
#include <span>

#include "vector/search/block.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

// These are Matrix's operations of the same names.
class LaneKernel {
public:
    using Blocks = std::span<const Block>;

    LaneKernel(uint32_t planes, size_t lane_bytes) : planes_(planes), lane_bytes_(lane_bytes) {}
    virtual ~LaneKernel() = default;

    uint32_t planes() const { return planes_; }  // a block's vectors in a view
    size_t lane_bytes() const { return lane_bytes_; }

    virtual Length combine(Blocks blocks, Vector* out, const Vector* a, const Vector* b,
                           Direction direction) const = 0;
    virtual Length join(Blocks blocks, const Vector* a, const Vector* b, Length bound) const = 0;
    virtual Length insertion(Blocks blocks, const Vector* a, const Vector* b, const Vector* c,
                             Length bound) const = 0;
    // Writes a vector for each block: each character's cost on the tree that the views make. If `c`
    // is null, `a` must look in no direction.
    virtual void totals(Blocks blocks, const Vector* a, const Vector* b, const Vector* c,
                        Vector* out) const = 0;
    virtual bool can_be_zero(Blocks blocks, const Vector* a, const Vector* b, const Vector* c,
                             const Vector* d) const = 0;
    virtual bool can_change(Blocks blocks, const Vector* a, const Vector* b, const Vector* c,
                            const Vector* d) const = 0;

private:
    uint32_t planes_;
    size_t lane_bytes_;
};

// A `Rule` has those operations for one block. Its `combine` returns what it has taken off, and its
// `meet` what two or three views cost at a node. A lane of zeros must cost nothing.
template <class Rule>
class KernelOf final : public LaneKernel {
    using Lane = typename Rule::Lane;
    using Costs = Lanes<Lane>;

public:
    explicit KernelOf(Rule rule) : LaneKernel(rule.planes(), sizeof(Lane)), rule_(std::move(rule)) {}

    Length combine(Blocks blocks, Vector* out, const Vector* a, const Vector* b,
                   Direction direction) const override {
        Vector total{};
        for (const Block& block : blocks) {
            const uint32_t at = block.offset;
            const Costs least = rule_.combine(out + at, a + at, b + at, direction);
            if (block.total)
                out[block.total] = (Vector)(least + (Costs)a[block.total] + (Costs)b[block.total]);
            else
                total += weigh(block, least);
        }
        return sum(total);
    }

    Length join(Blocks blocks, const Vector* a, const Vector* b, Length bound) const override {
        return meet(blocks, bound, a, b);
    }

    Length insertion(Blocks blocks, const Vector* a, const Vector* b, const Vector* c,
                     Length bound) const override {
        return meet(blocks, bound, a, b, c);
    }

    void totals(Blocks blocks, const Vector* a, const Vector* b, const Vector* c,
                Vector* out) const override {
        for (const Block& block : blocks) *out++ = c ? total(block, a, b, c) : total(block, a, b);
    }

    bool can_be_zero(Blocks blocks, const Vector* a, const Vector* b, const Vector* c,
                     const Vector* d) const override {
        for (const Block& block : blocks)
            if (const uint32_t at = block.offset; !rule_.can_be_zero(a + at, b + at, c + at, d + at))
                return false;
        return true;
    }

    bool can_change(Blocks blocks, const Vector* a, const Vector* b, const Vector* c,
                    const Vector* d) const override {
        for (const Block& block : blocks)
            if (const uint32_t at = block.offset; rule_.can_change(a + at, b + at, c + at, d + at))
                return true;
        return false;
    }

private:
    static Vector weigh(const Block& block, Costs costs) {
        return word_sums<Lane>((Vector)costs & block.counted) << block.shifts;
    }

    [[gnu::always_inline]] Vector total(const Block& block, const auto*... views) const {
        return (Vector)(rule_.meet(views + block.offset...) + (... + (Costs)views[block.total]));
    }

    Length meet(Blocks blocks, Length bound, const auto*... views) const {
        Vector total{};
        size_t done = 0;
        for (const Block& block : blocks) {
            total += weigh(block, rule_.meet(views + block.offset...));
            if (++done % 4 == 0 && static_cast<Length>(sum(total)) > bound) break;
        }
        return sum(total);
    }

    Rule rule_;
};

// Calls `make` with a value of the narrowest unsigned type that holds `largest`.
std::shared_ptr<const LaneKernel> with_lanes_for(uint64_t largest, auto make) {
    if (largest <= UINT8_MAX) return make(uint8_t{});
    if (largest <= UINT16_MAX) return make(uint16_t{});
    if (largest <= UINT32_MAX) return make(uint32_t{});
    return make(uint64_t{});
}

template <class Rule>
std::shared_ptr<const LaneKernel> kernel_of(Rule rule) {
    return std::make_shared<KernelOf<Rule>>(std::move(rule));
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
