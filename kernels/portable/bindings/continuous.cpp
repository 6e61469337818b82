#include "portable/continuous.hpp"

#include <nanobind/stl/pair.h>

#include "checked.hpp"

namespace fewsteps {
namespace {

TreeBatch checked_tips(const Input<int32_t>& parents, const Input<int32_t>& labels,
                       const Input<int64_t>& starts, size_t taxa) {
    const TreeBatch batch = checked_batch(parents, labels, starts, taxa);
    for (size_t tree = 0; tree < batch.size(); ++tree) {
        std::vector<bool> is_inner(batch.parents(tree).size());
        for (const int32_t parent : batch.parents(tree).subspan(1)) is_inner[parent] = true;
        for (size_t node = 0; node < is_inner.size(); ++node)
            require(is_inner[node] == (batch.labels(tree)[node] < 0), "tips, and only tips, must have a taxon");
    }
    return batch;
}

std::pair<Output<int64_t>, Output<int64_t>> continuous_lengths(
    Input<int64_t, 2> lows, Input<int64_t, 2> highs, Input<int64_t> weights, Input<int32_t> parents,
    Input<int32_t> labels, Input<int64_t> starts) {
    std::vector<int64_t> totals, first_steps;
    {
        nb::gil_scoped_release unlocked;
        const Ranges ranges = checked_ranges(lows, highs);
        require(weights.size() == ranges.patterns, "every pattern needs a weight");
        const TreeBatch batch = checked_tips(parents, labels, starts, ranges.taxa);
        totals.resize(batch.size());
        for (size_t tree = 0; tree < batch.size(); ++tree) {
            IntervalPass pass(ranges, batch.parents(tree), batch.labels(tree));
            for (size_t pattern = 0; pattern < ranges.patterns; ++pattern) {
                const int64_t steps = pass.run(pattern);
                totals[tree] += weights(pattern) * steps;
                if (tree == 0) first_steps.push_back(steps);
            }
        }
    }
    return {to_numpy(std::move(totals)), to_numpy(std::move(first_steps))};
}

Output<int64_t, 3> continuous_downpass(Input<int64_t, 2> lows, Input<int64_t, 2> highs,
                                       Input<int32_t> parents, Input<int32_t> labels,
                                       Input<int64_t> starts) {
    const size_t nodes = parents.size(), patterns = lows.shape(1), size = nodes * patterns;
    std::vector<int64_t> table(4 * size);
    {
        nb::gil_scoped_release unlocked;
        const Ranges ranges = checked_ranges(lows, highs);
        const TreeBatch batch = checked_tips(parents, labels, starts, ranges.taxa);
        require(batch.size() == 1, "there must be one tree");
        IntervalPass pass(ranges, batch.parents(0), batch.labels(0));
        for (size_t pattern = 0; pattern < patterns; ++pattern) {
            pass.run(pattern);
            for (size_t node = 0; node < nodes; ++node) {
                const auto [outer_low, low, high, outer_high] = pass.of(node);
                size_t at = node * patterns + pattern;
                for (const int64_t value : {outer_low, low, high, outer_high})
                    table[std::exchange(at, at + size)] = value;
            }
        }
    }
    return to_numpy(std::move(table), 4, nodes, patterns);
}

}  // namespace

void bind_continuous(nb::module_& module) {
    using namespace nb::literals;
    module.def("continuous_lengths", &continuous_lengths, "lows"_a, "highs"_a, "weights"_a,
               "parents"_a, "labels"_a, "starts"_a,
               "Each tree's weighted length, and the first tree's length for each pattern.");
    module.def("continuous_downpass", &continuous_downpass, "lows"_a, "highs"_a, "parents"_a,
               "labels"_a, "starts"_a,
               "The four values of `IntervalPass::Interval`, each by node and pattern.");
}

}  // namespace fewsteps
