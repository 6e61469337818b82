#include "vector/search/characters.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <tuple>

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

// One character's leaf sets, edited in place.
class LeafSets {
public:
    LeafSets(UnorderedCharacter& character, size_t words) : character_(character), words_(words) {}

    // A state is never needed if every leaf that may have it may also have some other one.
    void drop_dominated() {
        for (int state = states() - 1; state >= 0; --state)
            for (int other = 0; other < states(); ++other)
                if (other != state && is_subset(state, other)) {
                    drop(state);
                    break;
                }
    }

    // A state that only one leaf needs costs one step on any tree, and that leaf is then as good
    // as missing.
    bool drop_autapomorphy() {
        for (int state = 0; state < states(); ++state) {
            int count = 0;
            size_t last_word = 0;
            for (size_t word = 0; word < words_ && count < 2; ++word)
                if (const uint64_t known = at(state, word) & ~missing(word)) {
                    count += std::popcount(known);
                    last_word = word;
                }
            if (count != 1) continue;
            for (int other = 0; other < states(); ++other)
                at(other, last_word) |= at(state, last_word);
            drop(state);
            return true;
        }
        return false;
    }

    // State symbols don't matter, so characters that differ only in their symbols become equal.
    void sort() {
        for (int state = 1; state < states(); ++state)
            for (int place = state; place > 0 && precedes(place, place - 1); --place)
                std::swap_ranges(&at(place, 0), &at(place, 0) + words_, &at(place - 1, 0));
    }

private:
    int states() const { return character_.states; }
    uint64_t& at(int state, size_t word) { return character_.leaf_sets[state * words_ + word]; }

    uint64_t missing(size_t word) {
        uint64_t everywhere = ~uint64_t{0};
        for (int state = 0; state < states(); ++state) everywhere &= at(state, word);
        return everywhere;
    }

    bool is_subset(int state, int other) {
        for (size_t word = 0; word < words_; ++word)
            if (at(state, word) & ~at(other, word)) return false;
        return true;
    }

    bool precedes(int state, int other) {
        return std::lexicographical_compare(&at(state, 0), &at(state, 0) + words_, &at(other, 0),
                                            &at(other, 0) + words_);
    }

    void drop(int state) {
        const auto first = character_.leaf_sets.begin() + state * words_;
        character_.leaf_sets.erase(first, first + words_);
        --character_.states;
    }

    UnorderedCharacter& character_;
    size_t words_;
};

// The number of leaves that may have the commonest state.
int majority(const UnorderedCharacter& character, size_t words) {
    int most = 0;
    for (int state = 0; state < character.states; ++state) {
        int count = 0;
        for (size_t word = 0; word < words; ++word)
            count += std::popcount(character.leaf_sets[state * words + word]);
        most = std::max(most, count);
    }
    return most;
}

}  // namespace

void SearchCharacters::add_unordered(const Patterns& patterns, uint64_t ancestor_states) {
    const size_t count = patterns.weights.size(), words = leaf_words();
    uint64_t every_state = 0;
    for (const uint64_t set : patterns.state_sets) every_state |= set;

    std::vector<uint64_t> known(64 * words), missing(words);
    // The codes lie row by row, so a tile of columns is gathered at a time.
    constexpr size_t tile = 32;
    std::vector<uint16_t> columns(tile * rows_.size());
    for (size_t pattern = 0; pattern < count; ++pattern) {
        for (size_t leaf = 0; pattern % tile == 0 && leaf < rows_.size(); ++leaf)
            if (rows_[leaf] != ancestor)
                std::copy_n(&patterns.codes[rows_[leaf] * count + pattern],
                            std::min(tile, count - pattern), &columns[leaf * tile]);
        if (patterns.weights[pattern] == 0) continue;
        uint64_t seen = 0;
        std::ranges::fill(missing, 0);
        for (size_t leaf = 0; leaf < rows_.size(); ++leaf) {
            const uint64_t bit = uint64_t{1} << leaf % 64;
            uint64_t set = rows_[leaf] == ancestor
                               ? every_state & ancestor_states
                               : patterns.state_sets[columns[leaf * tile + pattern % tile]];
            if (set == every_state) {
                missing[leaf / 64] |= bit;
                continue;
            }
            seen |= set;
            for (; set; set &= set - 1) known[std::countr_zero(set) * words + leaf / 64] |= bit;
        }
        UnorderedCharacter character{std::popcount(seen), {}, patterns.weights[pattern],
                                     patterns.first + static_cast<int>(pattern)};
        character.leaf_sets.reserve(character.states * words);
        for (; seen; seen &= seen - 1)
            for (size_t word = 0; word < words; ++word) {
                uint64_t& leaves = known[std::countr_zero(seen) * words + word];
                character.leaf_sets.push_back(leaves | missing[word]);
                leaves = 0;
            }
        add_unordered(std::move(character));
    }
}

void SearchCharacters::add_unordered(UnorderedCharacter character) {
    if (!simplify) {
        if (character.states > 1) unordered_.push_back(std::move(character));
        return;
    }
    LeafSets sets(character, leaf_words());
    for (sets.drop_dominated(); character.states > 1; sets.drop_dominated()) {
        if (!sets.drop_autapomorphy()) {
            sets.sort();
            unordered_.push_back(std::move(character));
            return;
        }
        (is_implied() ? fixed_steps_[character.distortion] : constant) += character.weight;
    }
}

std::vector<UnorderedCharacter> SearchCharacters::unordered() const {
    std::vector<int> order(unordered_.size()), majorities;
    std::iota(order.begin(), order.end(), 0);
    for (const auto& character : unordered_) majorities.push_back(majority(character, leaf_words()));
    std::ranges::stable_sort(order, [&](int a, int b) {
        return std::tie(unordered_[b].states, majorities[a], unordered_[a].leaf_sets) <
               std::tie(unordered_[a].states, majorities[b], unordered_[b].leaf_sets);
    });
    std::vector<UnorderedCharacter> merged;
    for (const int index : order) {
        if (!is_implied() && !merged.empty() &&
            merged.back().leaf_sets == unordered_[index].leaf_sets)
            merged.back().weight += unordered_[index].weight;
        else
            merged.push_back(unordered_[index]);
    }
    return merged;
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
