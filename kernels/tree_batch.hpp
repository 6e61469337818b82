// Many trees, laid end to end, so that one call deals with them all.
#pragma once

#include <cstdint>
#include <span>

namespace fewsteps {

// Tree `i` is the nodes from `starts[i]` up to `starts[i + 1]`, in preorder. Parents count from the
// root of that tree. A tip's label is its taxon, and an inner node's is -1.
struct TreeBatch {
    std::span<const int32_t> all_parents, all_labels;
    std::span<const int64_t> starts;

    size_t size() const { return starts.size() - 1; }
    std::span<const int32_t> parents(size_t tree) const { return part(all_parents, tree); }
    std::span<const int32_t> labels(size_t tree) const { return part(all_labels, tree); }

   private:
    std::span<const int32_t> part(std::span<const int32_t> values, size_t tree) const {
        return values.subspan(starts[tree], starts[tree + 1] - starts[tree]);
    }
};

}  // namespace fewsteps
