// The steps of characters with inapplicable cells (Brazeau, Guillerme and Smith 2019), in one pass.
//
// A node's label follows from its children's votes and its parent's label. So the pass carries each
// clade's cost for either label of its parent, and the root picks between them.
#include <algorithm>

#include "vector/scoring/lengths.hpp"
#include "vector/simd.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

template <class Lane>
class InapplicableBlock {
    using Values = Lanes<Lane>;

    struct Clade {
        Values vote;  // 1 for applicable, -1 against, and 0 if the labels tie
        Values set, if_applicable, if_not;
    };

public:
    static constexpr size_t width = vector_bytes / sizeof(Lane);

    InapplicableBlock(const Characters& characters, const Schedule& schedule)
        : characters_(characters), schedule_(schedule), clades_(schedule.rows()) {}

    void load(size_t start, size_t count) {
        const uint64_t gap = uint64_t{1} << (characters_.states - 1);
        for (size_t taxon = 0; taxon < characters_.taxa; ++taxon)
            for (size_t lane = 0; lane < count; ++lane) {
                const size_t code = characters_.codes[taxon * characters_.patterns + start + lane];
                const uint64_t set = characters_.state_sets[code];
                Clade& tip = clades_[taxon];
                tip.vote[lane] = set == gap ? -1 : !(set & gap);
                tip.set[lane] = static_cast<Lane>(set == gap ? gap - 1 : set & ~gap);
                tip.if_not[lane] = !(set & gap);
            }
    }

    Values steps(size_t tree) {
        const Values one = Values{} + 1;
        const auto top = schedule_.downpass(tree, [&](uint32_t row, std::span<const uint32_t> children) {
            const Clade node = joined(children);
            const Values can_apply = node.vote >= -1;
            clades_[row] = {maximum(minimum(node.vote, one), -one), node.set | ~can_apply,
                            can_apply ? node.if_applicable : node.if_not,
                            node.vote > 0 ? node.if_applicable + 1 : node.if_not};
        });
        const Clade root = joined(top);
        return root.vote >= 0 ? root.if_applicable + 1 : root.if_not;
    }

private:
    // The sums of the children's values, with Hartigan's (1973) rule for the states.
    Clade joined(std::span<const uint32_t> children) const {
        Clade node{};
        for (const uint32_t child : children) {
            node.vote += clades_[child].vote;
            node.if_applicable += clades_[child].if_applicable;
            node.if_not += clades_[child].if_not;
        }
        Values most{};
        for (size_t state = 0; state + 1 < characters_.states; ++state) {
            const Values bit = Values{} + static_cast<Lane>(uint64_t{1} << state);
            Values holders{};
            for (const uint32_t child : children) holders -= (clades_[child].set & bit) != 0;
            node.set = (node.set & (holders <= most)) | (bit & (holders >= most));
            most = maximum(most, holders);
        }
        node.if_applicable += static_cast<Lane>(children.size()) - most;
        return node;
    }

    const Characters& characters_;
    const Schedule& schedule_;
    std::vector<Clade> clades_;
};

template <class Lane>
void score_inapplicable(const Characters& characters, std::span<const int64_t> weights,
                        const Schedule& schedule, Lengths out) {
    InapplicableBlock<Lane> block(characters, schedule);
    for (size_t start = 0; start < characters.patterns; start += block.width) {
        const size_t count = std::min(block.width, characters.patterns - start);
        block.load(start, count);
        for (size_t tree = 0; tree < schedule.trees(); ++tree) {
            const auto steps = block.steps(tree);
            for (size_t lane = 0; lane < count; ++lane) {
                out.totals[tree] += weights[start + lane] * steps[lane];
                if (tree == 0 && !out.first_steps.empty()) out.first_steps[start + lane] = steps[lane];
            }
        }
    }
}

}  // namespace

void inapplicable_lengths(const Characters& characters, std::span<const int64_t> weights,
                          const Schedule& schedule, Lengths out) {
    if (characters.states <= 16 && characters.taxa < INT16_MAX / 2)
        return score_inapplicable<int16_t>(characters, weights, schedule, out);
    score_inapplicable<int64_t>(characters, weights, schedule, out);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
