#include <nanobind/stl/function.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "vector/bindings/search_trees.hpp"
#include "vector/search/collection.hpp"
#include "vector/search/swapper.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

std::vector<Parents> trees_on(const Matrix& matrix, const Input<int32_t, 2>& rows) {
    require(rows.shape(1) == 2u * matrix.leaves() - 2, "the trees have the wrong number of leaves");
    return from_rows(rows);
}

// The steps that rearrange a tree need all its leaves to be in it.
Swapper& complete(Swapper& swapper) {
    const Topology& topology = swapper.tree().topology();
    require(topology.leaves() >= 3, "a search needs three leaves");
    for (int leaf = 0; leaf < topology.leaves(); ++leaf)
        require(topology.contains(leaf), "the tree lacks a leaf");
    return swapper;
}

auto collapse_trees(const Matrix& matrix, const Input<int32_t, 2>& rows) {
    std::vector<uint8_t> kept;
    std::vector<uint64_t> fingerprints;
    {
        nb::gil_scoped_release release;
        ViewedTree tree(matrix);
        for (const Parents& parents : trees_on(matrix, rows)) {
            tree.assign(parents);
            const auto supported = supported_branches(tree);
            kept.insert(kept.end(), supported.begin(), supported.end());
            fingerprints.push_back(collapsed_fingerprint(tree, supported));
        }
    }
    return std::pair(to_numpy(std::move(kept), rows.shape(0), rows.shape(1) - 1),
                     to_numpy(std::move(fingerprints)));
}

}  // namespace

void bind_search_heuristic(nb::module_& module) {
    using namespace nb::literals;

    module.def("collapse_trees", &collapse_trees, "matrix"_a, "trees"_a,
               "For each tree, which nodes of its rooted preorder hang from a branch that cannot "
               "be zero, and a hash of the tree that those make.");

    nb::class_<Reach>(module, "Reach", "How much of a branch's TBR neighbourhood to look at.")
        .def(nb::init<>())
        .def(nb::init<Length, Length, int, Length>(), "walk"_a, "pair"_a, "places"_a,
             "slack"_a = unbounded);

    nb::class_<Swapper>(module, "Swapper", "The steps of a heuristic search on one tree.")
        .def(
            "__init__",
            [](Swapper* self, const Matrix& matrix, std::function<void()> pulse) {
                new (self) Swapper(matrix, Pulse(std::move(pulse)));
            },
            "matrix"_a, "pulse"_a)
        .def_prop_ro("length", [](Swapper& self) { return self.tree().length(); })
        .def("parents", [](Swapper& self) { return to_numpy(self.tree().topology().parents()); })
        .def(
            "assign",
            [](Swapper& self, Input<int32_t> parents) {
                require(is_tree(as_span(parents), self.tree().topology().leaves()),
                        "the parents do not make a binary tree");
                self.tree().assign(as_span(parents));
            },
            "parents"_a, ReleaseGil())
        .def("seed", &Swapper::seed, "seed"_a)
        .def(
            "forbid",
            [](Swapper& self, std::vector<int32_t> group) {
                for (const int32_t leaf : group)
                    require(leaf >= 0 && leaf < self.tree().topology().leaves(), "no such leaf");
                self.forbid(group);
            },
            "group"_a)
        .def("add_leaves", &Swapper::add_leaves, ReleaseGil())
        .def(
            "descend", [](Swapper& self, const Reach& reach) { complete(self).descend(reach); },
            "reach"_a, ReleaseGil())
        .def(
            "ratchet",
            [](Swapper& self, uint8_t share, const Reach& reach) {
                complete(self).ratchet(share, reach);
            },
            "share"_a, "reach"_a, ReleaseGil())
        .def(
            "rebuild_sectors",
            [](Swapper& self, int count, int size, const Reach& reach) {
                complete(self).rebuild_sectors(count, size, reach);
            },
            "count"_a, "size"_a, "reach"_a, ReleaseGil())
        .def(
            "fuse",
            [](Swapper& self, Input<int32_t, 2> donors) {
                for (const Parents& donor : trees_on(self.tree().matrix(), donors))
                    complete(self).fuse(donor);
            },
            "donors"_a, ReleaseGil())
        .def(
            "collect",
            [](Swapper& self, Input<int32_t, 2> starts, size_t limit, const Reach& reach,
               bool collapse) {
                auto trees = trees_on(self.tree().matrix(), starts);
                {
                    nb::gil_scoped_release release;
                    trees = self.collect(std::move(trees), limit, reach, collapse);
                }
                return to_rows(trees);
            },
            "trees"_a, "limit"_a, "reach"_a, "collapse"_a = false);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
