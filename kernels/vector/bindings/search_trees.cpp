#include "vector/bindings/search_trees.hpp"

#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

namespace fewsteps::inline FEWSTEPS_MODULE {

void bind_search_trees(nb::module_& module) {
    using namespace nb::literals;

    module.def(
        "renumber_leaves",
        [](Input<int32_t, 2> rows, std::vector<int32_t> numbers) {
            auto sorted = numbers;
            std::ranges::sort(sorted);
            for (int leaf = 0; leaf < std::ssize(sorted); ++leaf)
                require(sorted[leaf] == leaf, "the numbers are not a permutation");
            require(rows.shape(1) + 2 == 2 * numbers.size(), "there must be one number a leaf");
            auto trees = from_rows(rows);
            for (Parents& parents : trees) parents = renumbered(parents, numbers);
            return to_rows(trees, static_cast<int>(numbers.size()));
        },
        "trees"_a, "numbers"_a, "The same trees with each leaf renumbered as `numbers[leaf]`.");

    module.def(
        "in_preorder",
        [](Input<int32_t, 2> rows, bool rooted) {
            require(rows.shape(1) >= 4, "a tree needs three leaves");
            std::vector<int32_t> parents, leaves;
            for (const Parents& tree : from_rows(rows)) append_preorder(tree, rooted, parents, leaves);
            const size_t nodes = rows.shape(1) - rooted;
            return std::pair(to_numpy(std::move(parents), rows.shape(0), nodes),
                             to_numpy(std::move(leaves), rows.shape(0), nodes));
        },
        "trees"_a, "rooted"_a, "For each tree, its nodes' parents and their leaves or -1.");
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
