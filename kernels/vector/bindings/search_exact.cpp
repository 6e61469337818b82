#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "vector/bindings/search_trees.hpp"
#include "vector/exact/enumeration.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

// A level crosses to Python as its leaf, its `done`, and three numbers for each placement.
using FlatLevels = std::vector<std::vector<int64_t>>;

FlatLevels flattened(const std::vector<Level>& levels) {
    FlatLevels flat;
    for (const Level& level : levels) {
        auto& row = flat.emplace_back(std::vector<int64_t>{level.leaf, int64_t(level.done)});
        for (const Placement& placement : level.placements)
            row.insert(row.end(), {placement.length, placement.branch, placement.least});
    }
    return flat;
}

std::vector<Level> levels_of(const FlatLevels& flat, int leaves) {
    require(std::ssize(flat) <= leaves - 2, "there are too many levels");
    std::vector<Level> levels;
    std::vector<bool> placed(leaves);
    for (const auto& row : flat) {
        require(row.size() % 3 == 2, "a level is incomplete");
        const int64_t branches = 2 * std::ssize(levels) + 1, count = std::ssize(row) / 3;
        require(row[1] >= 0 && row[1] < count + (&row == &flat.back()), "a level is overrun");
        Level& level = levels.emplace_back(Level{int(row[0]), {}, size_t(row[1])});
        if (count == 0) continue;
        require(row[0] >= 2 && row[0] < leaves && !placed[row[0]], "a level has a wrong leaf");
        placed[row[0]] = true;
        for (size_t at = 2; at < row.size(); at += 3) {
            require(row[at + 1] >= 0 && row[at + 1] < branches, "a level has a wrong branch");
            level.placements.push_back({row[at], int(row[at + 1]), row[at + 2]});
        }
    }
    return levels;
}

}  // namespace

void bind_search_exact(nb::module_& module) {
    using namespace nb::literals;

    nb::class_<Enumeration>(module, "Enumeration", "Exhaustive search and branch and bound.")
        .def(
            "__init__",
            [](Enumeration* self, const Matrix& matrix, std::optional<Matrix> judge,
               bool exhaustive, size_t tree_limit, size_t part, size_t parts,
               std::vector<int> absent, const FlatLevels& levels, Length bound, size_t trees_held,
               const std::map<Length, uint64_t>& histogram, uint64_t work, Length bin_width,
               size_t dealt_leaves) {
                const int leaves = matrix.leaves();
                require(leaves >= 3, "an enumeration needs three leaves");
                require(!judge || judge->leaves() == leaves, "the matrices differ in size");
                require(part < parts, "there is no such part");
                require(dealt_leaves >= 3 && dealt_leaves <= size_t(leaves), "no tree has that size");
                for (const int leaf : absent) require(leaf >= 0 && leaf < leaves, "no such leaf");
                new (self) Enumeration(
                    matrix, std::move(judge),
                    {exhaustive, tree_limit, part, parts, std::move(absent), bin_width, dealt_leaves},
                    {levels_of(levels, leaves), std::min(bound, unbounded), trees_held,
                     histogram, work});
            },
            "matrix"_a, "judge"_a.none(), nb::kw_only(), "exhaustive"_a, "tree_limit"_a, "part"_a,
            "parts"_a, "absent"_a, "levels"_a, "bound"_a, "trees_held"_a, "histogram"_a, "work"_a,
            "bin_width"_a, "dealt_leaves"_a)
        .def("tighten", &Enumeration::tighten, "bound"_a)
        .def("run", &Enumeration::run, "work"_a, ReleaseGil())
        .def("take_trees",
             [](Enumeration& self) { return to_rows(self.take_trees(), self.leaves()); })
        .def("levels", [](const Enumeration& self) { return flattened(self.levels()); })
        .def("histogram", &Enumeration::histogram)
        .def("bound", &Enumeration::bound)
        .def("work", &Enumeration::work)
        .def("finished", &Enumeration::finished)
        .def("lower_bound", &Enumeration::lower_bound)
        .def("fraction", &Enumeration::fraction);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
