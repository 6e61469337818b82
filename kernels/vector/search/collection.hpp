// Distinct trees, up to a limit.
#pragma once

#include <unordered_set>

#include "vector/search/collapse.hpp"
#include "vector/search/splits.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {

class Collection {
public:
    // With a `collapser`, which must outlive the collection, trees that collapse to the same one
    // count once. Up to `spares` of the others are kept too, since they have other neighbours.
    Collection(int leaves, size_t limit, Collapser* collapser, size_t spares)
        : leaves_(leaves), limit_(limit), collapser_(collapser), spares_(spares) {}

    int leaves() const { return leaves_; }
    bool collapses() const { return collapser_ != nullptr; }
    size_t distinct() const { return collapser_ ? collapsed_.size() : trees_.size(); }
    bool full() const { return distinct() >= limit_; }
    const std::vector<Parents>& trees() const { return trees_; }

    // Whether offering the tree with this fingerprint is sure to change nothing.
    bool knows(uint64_t fingerprint) const {
        return kept_.contains(fingerprint) || refused_.contains(fingerprint);
    }

    void offer(const Topology& topology, uint64_t fingerprint) {
        if (full() || knows(fingerprint)) return;
        if (collapser_ && !collapsed_.insert(fingerprint_of(collapser_->splits(topology))).second &&
            trees_.size() - collapsed_.size() >= spares_) {
            if (refused_.size() >= most_refused) refused_.clear();
            refused_.insert(fingerprint);
            return;
        }
        kept_.insert(fingerprint);
        trees_.push_back(topology.parents());
    }

private:
    // Remembering a refused tree only saves collapsing it again.
    static constexpr size_t most_refused = 1 << 20;

    int leaves_;
    size_t limit_;
    Collapser* collapser_;
    size_t spares_;
    std::vector<Parents> trees_;
    std::unordered_set<uint64_t> kept_, refused_, collapsed_;
};

}  // namespace fewsteps::inline FEWSTEPS_MODULE
