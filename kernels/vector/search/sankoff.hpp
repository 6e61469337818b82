// Sankoff's (1975) operations on the characters of one step matrix.
//
// A view holds, for each state at the far end of its branch, the cost of its side of the tree less
// the least of those costs. So no entry exceeds the costliest change however large the tree is, and
// most matrices fit in bytes. Under implied weights nothing is taken off, so that the views which
// meet at any node give each character's steps on the whole tree.
#pragma once

#include <memory>

#include "vector/search/block.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

class Sankoff {
public:
    // The narrowest lanes, in bytes, that hold the sum of four views.
    static size_t lane_bytes(const StepCharacters& characters);
    static std::unique_ptr<const Sankoff> create(const StepCharacters& characters);
    virtual ~Sankoff() = default;

    // These are Matrix's operations of the same names.
    virtual Length combine(std::span<const Block> blocks, Vector* out, const Vector* a,
                           const Vector* b, Direction direction) const = 0;
    virtual Length join(std::span<const Block> blocks, const Vector* a, const Vector* b,
                        Length bound) const = 0;
    virtual Length insertion(std::span<const Block> blocks, const Vector* a, const Vector* b,
                             const Vector* c, Length bound) const = 0;
    // Writes a vector for each block: the cost of each character where the views meet. `c` may be null.
    virtual void totals(std::span<const Block> blocks, const Vector* a, const Vector* b,
                        const Vector* c, Vector* out) const = 0;
    virtual bool can_change(std::span<const Block> blocks, const Vector* a, const Vector* b,
                            const Vector* c, const Vector* d) const = 0;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
