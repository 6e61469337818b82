#include "portable/continuous.hpp"

#include <algorithm>
#include <numeric>

namespace fewsteps {

IntervalPass::IntervalPass(const Ranges& ranges, std::span<const int32_t> parents,
                           std::span<const int32_t> labels)
    : ranges_(ranges),
      parents_(parents),
      labels_(labels),
      starts_(parents.size() + 1),
      places_(parents.size()),
      ends_(2 * parents.size()),
      intervals_(parents.size()) {
    for (size_t node = 1; node < parents.size(); ++node) {
        places_[node] = starts_[parents[node] + 1];
        starts_[parents[node] + 1] += 2;
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (size_t node = 1; node < parents.size(); ++node) places_[node] += starts_[parents[node]];
}

// The best values of a node lie between the middle two of all the ends of its children's intervals.
int64_t IntervalPass::run(size_t pattern) {
    int64_t length = 0;
    for (size_t node = parents_.size(); node-- > 0;) {
        Interval& interval = intervals_[node];
        if (labels_[node] >= 0) {
            const size_t cell = labels_[node] * ranges_.patterns + pattern;
            interval = {ranges_.lows[cell], ranges_.lows[cell], ranges_.highs[cell], ranges_.highs[cell]};
        } else {
            const std::span ends(ends_.data() + starts_[node], starts_[node + 1] - starts_[node]);
            const size_t children = ends.size() / 2;
            // The sum of the distances to the ends, less the children's widths, is twice the cost.
            int64_t doubled = 0;
            for (size_t child = 0; child < children; ++child) doubled -= ends[2 * child + 1] - ends[2 * child];
            std::ranges::sort(ends);
            for (size_t index = 0; index < children; ++index) doubled += ends[children + index] - ends[index];
            length += doubled / 2;
            interval = {children > 1 ? ends[children - 2] : INT64_MIN, ends[children - 1], ends[children],
                   children > 1 ? ends[children + 1] : INT64_MAX};
        }
        if (node) ends_[places_[node]] = interval.low, ends_[places_[node] + 1] = interval.high;
    }
    return length;
}

}  // namespace fewsteps
