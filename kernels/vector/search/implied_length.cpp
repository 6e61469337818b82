#include "vector/search/implied_length.hpp"

#include <bit>

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

constexpr int block_lanes = 64 * vector_words;

void set_lane(Vector& vector, int lane, bool value) {
    const int word = lane % block_lanes / 64, bit = lane % 64;
    vector[word] = (vector[word] & ~(uint64_t{1} << bit)) | uint64_t{value} << bit;
}

}  // namespace

void ImpliedLength::Prices::set(int lane, Length price) {
    for (int digit = 0; digit < digits; ++digit) set_lane(planes[digit], lane, price >> digit & 1);
}

ImpliedLength::ImpliedLength(const Matrix& matrix)
    : matrix_(matrix),
      weights_(*matrix.implied_weights()),
      blocks_(matrix.unordered_blocks()),
      total_(matrix.constant()),
      steps_(weights_.characters.size(), -1),
      costs_(steps_.size()),
      is_left_out_(steps_.size()),
      lane_totals_(weights_.lane_words.size() / vector_words),
      lane_prices_(lane_totals_.size()),
      changes_(2 * weights_.character_of_lane.size()),
      gains_(blocks_.size()),
      losses_(blocks_.size()),
      unpriced_(blocks_.size()),
      cut_(blocks_.size()),
      cut_prices_(blocks_.size()),
      no_steps_(blocks_.size()),
      joined_{no_steps_, no_steps_},
      fresh_totals_(lane_totals_.size()),
      pending_(steps_.size()) {
    // A character's first extra step is its costliest, but for rounding.
    for (const auto& [distortion, step, lanes, priced_bit] : weights_.characters)
        if (!lanes.empty() || priced_bit >= 0) {
            const Length costliest = distortion.cost(distortion.least + step) + 2 * distortion.weight;
            quantum_ = std::max(quantum_, costliest / Prices::highest + 1);
        }
    most_quanta_ = unbounded / quantum_;
}

Length ImpliedLength::cost(int character, Length steps) const {
    const Distortion& distortion = weights_.characters[character].distortion;
    return (is_left_out_[character] ? 0 : distortion.cost(steps)) +
           distortion.penalty(steps, matrix_.fixed_weight());
}

void ImpliedLength::set_steps(int character, Length steps) {
    const Length present = cost(character, steps);
    total_ += present - std::exchange(costs_[character], present);
    steps_[character] = steps;
    const auto& [distortion, step, lanes, priced_bit] = weights_.characters[character];
    if (priced_bit >= 0) price_lane(character);
    if (lanes.empty()) return;

    // With several lanes a move can add or take off several steps, or do both. The least that any
    // of those can add, and the most that any can save, keep the screen a lower bound.
    Length gain = unbounded, loss = 0, above = present, below = present;
    for (Length count = 1; count <= std::ssize(lanes); ++count) {
        const Length higher = cost(character, steps + count * step);
        const Length lower = cost(character, steps - count * step);
        gain = std::min(gain, higher - std::exchange(above, higher));
        loss = std::max(loss, std::exchange(below, lower) - lower);
    }
    if (lanes.size() > 1) loss = std::max(loss, gain);
    const Length loss_quanta = (loss + quantum_ - 1) / quantum_;
    for (const int lane : lanes) {
        changes_[2 * lane] = gain;
        changes_[2 * lane + 1] = -loss;
        gains_[lane / block_lanes].set(lane, std::min(gain / quantum_, Prices::highest));
        losses_[lane / block_lanes].set(lane, loss_quanta);
        set_lane(unpriced_[lane / block_lanes], lane, loss_quanta > Prices::highest);
    }
}

void ImpliedLength::price_lane(int character) {
    const auto& layout = weights_.characters[character];
    const int word = layout.priced_bit % block_lanes / 64, shift = layout.priced_bit % 64;
    const auto set = [&](Vector& prices, Length quanta) {
        prices[word] = (prices[word] & ~(uint64_t{0xff} << shift)) | static_cast<uint64_t>(quanta) << shift;
    };
    LanePrices& prices = lane_prices_[layout.priced_bit / block_lanes];
    Length above = costs_[character], below = above;
    for (const int count : {1, 2}) {
        const Length higher = cost(character, steps_[character] + count * layout.step);
        const Length lower = cost(character, steps_[character] - count * layout.step);
        set(prices.gains[count - 1], (higher - std::exchange(above, higher)) / quantum_);
        set(prices.losses[count - 1], (std::exchange(below, lower) - lower + quantum_ - 1) / quantum_);
    }
}

void ImpliedLength::set_unordered(const std::vector<Length>& steps) {
    for (int character = 0; character < std::ssize(steps); ++character) {
        const bool is_in_lane = weights_.characters[character].lanes.empty();
        const Length new_steps = is_in_lane ? std::max<Length>(steps_[character], 0) : steps[character];
        const bool is_left_out = matrix_.is_left_out(character);
        if (std::exchange(is_left_out_[character], is_left_out) != is_left_out ||
            new_steps != steps_[character])
            set_steps(character, new_steps);
    }
}

void ImpliedLength::count_branch(const Vector* a, const Vector* b, int sign) {
    matrix_.for_each_unordered_step(a, b, [&](int character, Length step) {
        set_steps(character, steps_[character] + sign * step);
    });
}

void ImpliedLength::for_each_lane_change(size_t block, auto visit) const {
    const Vector differing = fresh_totals_[block] ^ lane_totals_[block];
    if (!any(differing)) return;
    for (size_t word = 0; word < vector_words; ++word) {
        const auto& [lane_bits, is_priced, characters] = weights_.lane_words[block * vector_words + word];
        for (uint64_t bits = differing[word]; bits;) {
            const uint64_t mask = ~uint64_t{0} >> (64 - lane_bits);
            const int shift = std::countr_zero(bits) & -lane_bits;
            const int character = characters[shift >> std::countr_zero(static_cast<unsigned>(lane_bits))];
            bits &= ~(mask << shift);
            const auto total = static_cast<Length>(fresh_totals_[block][word] >> shift & mask);
            visit(character, total * weights_.characters[character].step);
        }
    }
}

void ImpliedLength::set_lanes(const Vector* a, const Vector* b, const Vector* c) {
    if (a)
        matrix_.lane_totals(a, b, c, fresh_totals_.data());
    else
        std::ranges::fill(fresh_totals_, Vector{});
    for (size_t block = 0; block < fresh_totals_.size(); ++block)
        for_each_lane_change(block, [&](int character, Length steps) { set_steps(character, steps); });
    lane_totals_.swap(fresh_totals_);
}

ImpliedLength::Wide ImpliedLength::lane_change(size_t block) const {
    Wide change = 0;
    for_each_lane_change(block, [&](int character, Length steps) {
        change += cost(character, steps) - costs_[character];
    });
    return change;
}

ImpliedLength::Wide ImpliedLength::lane_change() const {
    Wide change = 0;
    for (size_t block = 0; block < fresh_totals_.size(); ++block) change += lane_change(block);
    return change;
}

template <class Lane>
Vector ImpliedLength::LanePrices::of(Vector before, Vector after, Vector& unpriced) const {
    const auto added = (Lanes<std::make_signed_t<Lane>>)((Lanes<Lane>)after - (Lanes<Lane>)before);
    unpriced = (Vector)(added < -2);
    // Two prices fit in a byte, so their sum carries into no other.
    return word_sums<uint8_t>(((Vector)(added > 0) & gains[0]) + ((Vector)(added > 1) & gains[1])) -
           word_sums<uint8_t>(((Vector)(added < 0) & losses[0]) + ((Vector)(added < -1) & losses[1]));
}

Length ImpliedLength::lanes_at_least(const Vector* a, const Vector* b, const Vector* c) const {
    if (lane_totals_.empty()) return 0;
    matrix_.lane_totals(a, b, c, fresh_totals_.data());
    Vector quanta{};
    Wide exact = 0;
    for (size_t block = 0; block < fresh_totals_.size(); ++block) {
        if (const auto& word = weights_.lane_words[block * vector_words]; word.is_priced) {
            const Vector before = lane_totals_[block], after = fresh_totals_[block];
            Vector unpriced;
            const Vector block_quanta = word.lane_bits == 8
                                   ? lane_prices_[block].of<uint8_t>(before, after, unpriced)
                                   : lane_prices_[block].of<uint16_t>(before, after, unpriced);
            if (!any(unpriced)) {
                quanta += block_quanta;
                continue;
            }
        }
        exact += lane_change(block);
    }
    return clamped(exact + in_units(static_cast<Length>(sum(quanta))));
}

ImpliedLength::Wide ImpliedLength::unordered_change(const Vector* before, const Vector* after) const {
    Wide change = 0;
    for (size_t word = 0; word < weights_.shared_lanes.size(); ++word) {
        const uint64_t old = before[word / vector_words][word % vector_words];
        const uint64_t differing = old ^ after[word / vector_words][word % vector_words];
        for (uint64_t bits = differing & ~weights_.shared_lanes[word]; bits; bits &= bits - 1) {
            const int bit = std::countr_zero(bits);
            change += changes_[2 * (64 * word + bit) + (old >> bit & 1)];
        }
        for (uint64_t bits = differing & weights_.shared_lanes[word]; bits; bits &= bits - 1) {
            const int bit = std::countr_zero(bits);
            const int character = weights_.character_of_lane[64 * word + bit];
            pending_[character] += (old >> bit & 1 ? -1 : 1) * weights_.characters[character].step;
            touched_.push_back(character);
        }
    }
    for (const int character : touched_)
        if (const Length added = std::exchange(pending_[character], 0))
            change += cost(character, steps_[character] + added) - costs_[character];
    touched_.clear();
    return change;
}

Length ImpliedLength::insertion(const Vector* a, const Vector* b, const Vector* c,
                                Length bound) const {
    Vector quanta{};
    for (size_t index = 0; index < blocks_.size(); ++index) {
        joined_[0][index] = fitch::unrolled(blocks_[index].states, [&](auto states) {
            const uint32_t at = blocks_[index].offset;
            return fitch::misfits(a + at, b + at, c + at, states);
        });
        quanta += gains_[index].of(joined_[0][index]);
    }
    if (const Length least = in_units(sum(quanta)) + lanes_at_least(a, b, c); least > bound) return least;
    return clamped(unordered_change(no_steps_.data(), joined_[0].data()) + lane_change());
}

Length ImpliedLength::cut(const Vector* a, const Vector* b) {
    Vector quanta{}, unpriced{};
    for (size_t index = 0; index < blocks_.size(); ++index) {
        const Block& block = blocks_[index];
        const Vector steps = cut_[index] = fitch::disjoint(a + block.offset, b + block.offset, block.states);
        for (int digit = 0; digit < Prices::digits; ++digit)
            cut_prices_[index].planes[digit] =
                (gains_[index].planes[digit] & ~steps) | (losses_[index].planes[digit] & steps);
        quanta += cut_prices_[index].of(steps);
        unpriced |= unpriced_[index] & steps;
    }
    is_screened_ = !any(unpriced);
    cut_quanta_ = sum(quanta);
    return in_units(cut_quanta_);
}

Length ImpliedLength::join(const Vector* a, const Vector* b, Length bound) const {
    Vector quanta{};
    for (size_t index = 0; index < blocks_.size(); ++index) {
        joined_[0][index] = fitch::unrolled(blocks_[index].states, [&](auto states) {
            return fitch::disjoint(a + blocks_[index].offset, b + blocks_[index].offset, states);
        });
        quanta += cut_prices_[index].of(joined_[0][index]);
    }
    const Length least = at_least(quanta) + lanes_at_least(a, b, nullptr);
    return least > bound ? least : fork_change(0);
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
