#include <nanobind/stl/function.h>
#include <nanobind/stl/vector.h>

#include "vector/bindings/search_trees.hpp"
#include "vector/search/swapper.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

// The steps that rearrange a tree need all its leaves to be in it.
Swapper& complete(Swapper& swapper) {
    const Topology& topology = swapper.tree().topology();
    require(topology.leaves() >= 3, "a search needs three leaves");
    for (int leaf = 0; leaf < topology.leaves(); ++leaf)
        require(topology.contains(leaf), "the tree lacks a leaf");
    return swapper;
}

}  // namespace

void bind_search_heuristic(nb::module_& module) {
    using namespace nb::literals;

    nb::class_<Reach>(module, "Reach", "How much of a branch's TBR neighbourhood to look at.")
        .def(nb::init<>())
        .def(nb::init<Length, Length, int, Length>(), "walk"_a, "pair"_a, "places"_a,
             "slack"_a = unbounded);

    nb::class_<Swapper>(module, "Swapper", "The steps of a heuristic search on one tree.")
        .def(
            "__init__",
            [](Swapper* self, const Matrix& matrix, std::function<void()> on_progress) {
                new (self) Swapper(matrix, ProgressMeter(std::move(on_progress)));
            },
            "matrix"_a, "on_progress"_a)
        .def_prop_ro("length", [](Swapper& self) { return self.tree().length(); })
        .def_prop_ro("work", &Swapper::work)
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
        .def(
            "add_leaves",
            [](Swapper& self, size_t places) {
                require(places > 0, "a leaf needs a place to try");
                self.add_leaves(places);
            },
            "places"_a = SIZE_MAX, ReleaseGil())
        .def(
            "descend",
            [](Swapper& self, const Reach& reach, bool sideways) {
                complete(self).descend(reach, sideways);
            },
            "reach"_a, "sideways"_a = false, ReleaseGil())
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
                for (const Parents& donor : trees_on(self.tree().matrix().leaves(), donors))
                    complete(self).fuse(donor);
            },
            "donors"_a, ReleaseGil())
        .def(
            "collect",
            [](Swapper& self, Collection& collection, size_t first, uint64_t most_work,
               const Reach& reach) {
                require(collection.leaves() == self.tree().matrix().leaves(),
                        "the trees have the wrong number of leaves");
                return self.collect(collection, first, most_work, reach);
            },
            "collection"_a, "first"_a, "most_work"_a, "reach"_a, ReleaseGil())
        .def(
            "diverge",
            [](Swapper& self, Input<uint64_t> splits, int idle_passes, const Reach& reach) {
                complete(self).diverge(as_span(splits), idle_passes, reach);
            },
            "splits"_a, "idle_passes"_a, "reach"_a, ReleaseGil())
        .def(
            "wander",
            [](Swapper& self, Length floor, Length step, uint8_t heat, const Reach& reach) {
                require(step > 0, "the step must be positive");
                complete(self).wander(floor, step, heat, reach);
            },
            "floor"_a, "step"_a, "heat"_a, "reach"_a, ReleaseGil())
        .def(
            "search_without",
            [](Swapper& self, uint64_t split, int sector_leaves, int idle_rounds, uint8_t left_out,
               const Reach& reach) {
                require(sector_leaves >= 4, "a sector around a split needs four leaves");
                return complete(self).search_without(split, {sector_leaves, idle_rounds, left_out},
                                                     reach);
            },
            "split"_a, "sector_leaves"_a, "idle_rounds"_a, "left_out"_a, "reach"_a, ReleaseGil());
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
