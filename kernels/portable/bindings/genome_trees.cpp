#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "portable/bindings/differences.hpp"
#include "portable/genomes/ancestors.hpp"
#include "portable/genomes/placer.hpp"
#include "portable/genomes/rearranger.hpp"

namespace fewsteps {
namespace {

genomes::Shape checked_shape(const Input<int32_t>& parents, const Input<int32_t>& labels, size_t taxa) {
    require(parents.size() >= 1 && labels.size() == parents.size() && all_within(as_span(labels), -1, taxa),
            "every node needs a parent and a label");
    for (size_t node = 1; node < parents.size(); ++node)
        require(static_cast<size_t>(parents(node)) < node, "a node comes before its parent");
    return {as_span(parents), as_span(labels), taxa};
}

// Where `is_moved`, each site that has weight must have one usual base.
std::span<const int64_t> checked_weights(const genomes::Differences& data, const Input<int64_t>& weights, bool is_moved) {
    require(weights.size() == data.sites() && all_within(as_span(weights), 0, INT64_MAX / 4), "every site needs a weight");
    for (size_t site = 0; site < data.sites(); ++site)
        require(data.base[site] && (!is_moved || !weights(site) || std::has_single_bit(data.base[site])),
                "a site has no usual base");
    return as_span(weights);
}

Output<int64_t, 2> genome_steps(const HeldDifferences& data, Input<int32_t> parents, Input<int32_t> labels,
                                Input<int64_t> starts) {
    std::vector<int64_t> steps;
    {
        nb::gil_scoped_release unlocked;
        const TreeBatch batch = checked_batch(parents, labels, starts, data.taxa());
        const genomes::SiteIndex index(data);
        for (size_t tree = 0; tree < batch.size(); ++tree) {
            const genomes::Shape shape(batch.parents(tree), batch.labels(tree), data.taxa());
            genomes::SiteSolver solver(index, shape);
            for (uint32_t site = 0; site < data.sites(); ++site) steps.push_back(solver.down(site));
        }
    }
    return to_numpy(std::move(steps), starts.size() - 1, data.sites());
}

auto reconstruct_genomes(const HeldDifferences& data, Input<int32_t> parents, Input<int32_t> labels,
                         Input<int64_t> weights, Optimization optimization, bool lengths_only) {
    genomes::Ancestors found = without_gil([&] {
        return genomes::reconstruct(genomes::SiteIndex(data), checked_shape(parents, labels, data.taxa()),
                                    checked_weights(data, weights, false), optimization, lengths_only);
    });
    const auto array = [](auto& values) { return to_numpy(std::move(values)); };
    Changes& changes = found.changes;
    return std::tuple(array(found.steps), array(found.log_counts),
                      std::tuple(array(found.lengths), array(found.least), array(found.greatest)),
                      std::pair(array(found.places), array(found.bases)),
                      std::tuple(array(changes.nodes), array(changes.patterns), array(changes.from), array(changes.to),
                                 array(changes.shares), array(changes.certain)));
}

void check_newcomers(const genomes::Shape& shape, std::span<const int64_t> taxa) {
    require(all_within(taxa, 0, shape.tips.size()), "a taxon is out of range");
    for (const int64_t taxon : taxa) require(shape.tips[taxon] < 0, "a taxon is in the tree already");
}

auto place_genomes(const HeldDifferences& data, Input<int32_t> parents, Input<int32_t> labels, Input<int64_t> weights,
                   Input<int64_t> samples, bool joins_nodes, size_t most_branches) {
    require(most_branches > 0, "a placement has a branch");
    std::vector<genomes::Placement> placements;
    std::vector<int32_t> new_parents, new_labels, order;
    int64_t length;
    {
        nb::gil_scoped_release unlocked;
        const genomes::SiteIndex index(data);
        genomes::Placer placer(index, checked_shape(parents, labels, data.taxa()), checked_weights(data, weights, true));
        for (const int64_t& taxon : as_span(samples)) {
            check_newcomers(placer.shape(), {&taxon, 1});
            placements.push_back(placer.place(taxon, joins_nodes, most_branches));
        }
        for (const auto& node : placer.shape().nodes) new_parents.push_back(node.parent), new_labels.push_back(node.taxon);
        order = placer.preorder(), length = placer.length();
    }
    std::vector<std::tuple<int64_t, int64_t, Output<int32_t>>> listed;
    for (auto& placed : placements) listed.emplace_back(placed.cost, placed.ties, to_numpy(std::move(placed.branches)));
    return std::tuple(to_numpy(std::move(new_parents)), to_numpy(std::move(new_labels)), to_numpy(std::move(order)), length,
                      std::move(listed));
}

struct HeldRearranger : genomes::Rearranger {
    HeldRearranger(const HeldDifferences& data, Input<int64_t> weights)
        : Rearranger(data, checked_weights(data, weights, true)), held_data(data), held_weights(weights) {}

    HeldDifferences held_data;
    Input<int64_t> held_weights;
};

void bind_rearranger(nb::module_& module) {
    using namespace nb::literals;
    using Held = HeldRearranger;
    using Unlocked = nb::call_guard<nb::gil_scoped_release>;
    nb::class_<Held>(module, "Rearranger")
        .def(nb::init<const HeldDifferences&, Input<int64_t>>(), "data"_a, "weights"_a)
        .def("assign",
             [](Held& self, const Input<int32_t>& parents, const Input<int32_t>& labels, uint64_t seed, bool delays,
                const Held::Poll& poll) { self.assign(checked_shape(parents, labels, self.held_data.taxa()), seed, delays, poll); },
             "parents"_a, "labels"_a, "seed"_a, "delays"_a, "poll"_a, Unlocked())
        .def("add",
             [](Held& self, const Input<int64_t>& taxa, bool quickly, const Held::Poll& poll) {
                 require(all_within(as_span(taxa), 0, self.held_data.taxa()), "a taxon is out of range");
                 quickly ? self.add_quickly(as_span(taxa), poll) : self.add(as_span(taxa), poll);
             },
             "taxa"_a, "quickly"_a, "poll"_a, Unlocked())
        .def("sweep", [](Held& self, uint32_t heat, int64_t work, const Held::Poll& poll) { self.sweep(heat, work, poll); },
             "heat"_a, "work"_a, "poll"_a, Unlocked())
        .def_prop_ro("length", [](const Held& self) { return self.tree().length(); })
        .def("tree",
             [](Held& self, std::optional<Input<uint8_t>> root_near) {
                 require(!root_near || (root_near->size() == self.held_data.sites() && all_within(as_span(*root_near), 1, 16)),
                         "every site needs a set of bases");
                 std::vector<int32_t> parents, labels;
                 self.tree().write(root_near ? self.nearest_to(as_span(*root_near)) : 0, parents, labels);
                 return std::pair(to_numpy(std::move(parents)), to_numpy(std::move(labels)));
             },
             "root_near"_a = nb::none(), "The parents and labels in preorder.");
}

}  // namespace

void bind_genome_trees(nb::module_& module) {
    using namespace nb::literals;
    module.def("genome_steps", &genome_steps, "data"_a, "parents"_a, "labels"_a, "starts"_a, "The steps, by tree and site.");
    module.def("reconstruct_genomes", &reconstruct_genomes, "data"_a, "parents"_a, "labels"_a, "weights"_a, "optimization"_a,
               "lengths_only"_a,
               "The sites' steps and the logarithms of their counts, the branches' lengths, the runs of nodes with "
               "equal bases, and the changes.");
    module.def("place_genomes", &place_genomes, "data"_a, "parents"_a, "labels"_a, "weights"_a, "samples"_a, "joins_nodes"_a,
               "most_branches"_a,
               "The parents and labels with the new nodes last, the nodes in preorder, the length, and each "
               "sample's cost, number of ties and branches.");
    bind_rearranger(module);
}

}  // namespace fewsteps
