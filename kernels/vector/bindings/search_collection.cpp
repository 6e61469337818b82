#include <nanobind/stl/vector.h>

#include "vector/bindings/search_trees.hpp"
#include "vector/search/collection.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

// Calls `visit` with each tree in turn, without the GIL.
void for_each_tree(const Input<int32_t, 2>& rows, int leaves, auto visit) {
    nb::gil_scoped_release release;
    Topology topology(leaves);
    for (const Parents& parents : trees_on(leaves, rows)) {
        topology.assign(parents);
        visit(topology);
    }
}

Output<uint64_t, 2> splits_of(const Input<int32_t, 2>& rows, Collapser* collapser) {
    require(rows.shape(1) >= 4, "a tree needs three leaves");
    const int leaves = collapser ? collapser->matrix().leaves() : int(rows.shape(1)) / 2 + 1;
    std::vector<uint64_t> table;
    for_each_tree(rows, leaves, [&](const Topology& topology) {
        const auto splits = collapser ? collapser->splits(topology) : split_hashes(topology);
        table.insert(table.end(), splits.begin(), splits.end());
    });
    return to_numpy(std::move(table), rows.shape(0), rows.shape(1) - 1);
}

}  // namespace

void bind_search_collection(nb::module_& module) {
    using namespace nb::literals;

    nb::enum_<CollapseRule>(module, "CollapseRule")
        .value("min_length", CollapseRule::min_length)
        .value("max_length", CollapseRule::max_length);

    nb::class_<Collapser>(module, "Collapser", "Finds the branches that the characters require.")
        .def(nb::init<Matrix, CollapseRule>(), "matrix"_a, "rule"_a);

    module.def("split_hashes", &splits_of, "trees"_a, "collapser"_a.none() = nb::none(),
               "For each tree and each node of its rooted preorder, the hash of the split above "
               "that node. It is 0 if every tree has the split, or if the branch is collapsed.");

    nb::class_<Collection>(module, "Collection", "Distinct trees, up to a limit.")
        .def(
            "__init__",
            [](Collection* self, int leaves, size_t limit, Collapser* collapser, size_t spares) {
                require(leaves >= 3, "a tree needs three leaves");
                require(!collapser || collapser->matrix().leaves() == leaves,
                        "the collapser has another number of leaves");
                new (self) Collection(leaves, limit, collapser, spares);
            },
            "leaves"_a, "limit"_a, "collapser"_a.none() = nb::none(), "spares"_a = 0,
            nb::keep_alive<1, 4>())
        .def("__len__", [](const Collection& self) { return self.trees().size(); })
        .def_prop_ro("distinct", &Collection::distinct)
        .def_prop_ro("full", &Collection::full)
        .def(
            "add",
            [](Collection& self, Input<int32_t, 2> rows) {
                if (self.full()) return;
                for_each_tree(rows, self.leaves(), [&](const Topology& topology) {
                    self.offer(topology, fingerprint_of(split_hashes(topology)));
                });
            },
            "trees"_a)
        .def(
            "trees",
            [](const Collection& self, size_t first) {
                require(first <= self.trees().size(), "there is no such tree");
                return to_rows(std::span(self.trees()).subspan(first), self.leaves());
            },
            "first"_a = 0, "The trees from this one on, in the order in which they came.");
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
