#include "vector/search/matrix.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace fewsteps::inline FEWSTEPS_MODULE {
namespace {

// The characters that share a 64-bit word, and the logarithm of their weight there.
struct Word {
    std::vector<int> characters;
    int shift;
};

// Splits weights into powers of two and fills words with the parts. A few parts that would have a
// word to themselves are entered twice at half the weight instead.
std::vector<Word> fill_words(const std::vector<Length>& weights, size_t lanes) {
    constexpr int highest_halved = 3;
    uint64_t used_bits = 0;
    for (const Length weight : weights) used_bits |= weight;
    std::vector<Word> words;
    std::vector<int> parts;
    for (int shift = static_cast<int>(std::bit_width(used_bits)) - 1; shift >= 0; --shift) {
        for (size_t character = 0; character < weights.size(); ++character)
            if (weights[character] >> shift & 1) parts.push_back(static_cast<int>(character));
        std::ranges::sort(parts);
        size_t halved = parts.size() % lanes;
        if (shift == 0 || shift > highest_halved || 2 * halved > lanes) halved = 0;
        const size_t kept = parts.size() - halved;
        for (size_t first = 0; first < kept; first += lanes)
            words.push_back(
                {{parts.begin() + first, parts.begin() + std::min(first + lanes, kept)}, shift});
        parts.erase(parts.begin(), parts.begin() + kept);
        for (size_t part = 0; part < halved; ++part) parts.push_back(parts[part]);
    }
    std::ranges::stable_sort(words, {}, [](const Word& word) { return word.characters[0]; });
    return words;
}

// Transposes a 64 by 64 matrix of bits by swapping ever smaller squares.
void transpose(std::array<uint64_t, 64>& rows) {
    uint64_t mask = 0xffffffff;
    for (int size = 32; size; size /= 2, mask ^= mask << size)
        for (int first = 0; first < 64; first += 2 * size)
            for (int row = first; row < first + size; ++row) {
                const uint64_t swapped = (rows[row] >> size ^ rows[row + size]) & mask;
                rows[row] ^= swapped << size;
                rows[row + size] ^= swapped;
            }
}

}  // namespace

// Lays the characters out in blocks and writes the leaves' views.
class Packer {
public:
    Packer(Matrix& matrix, const SearchCharacters& characters)
        : matrix_(matrix), characters_(characters), unordered_(characters.unordered()) {}

    void pack() {
        const bool is_implied = characters_.is_implied();
        std::vector<Length> weights;
        for (const auto& character : unordered_)
            weights.push_back(is_implied ? 1 : character.weight / matrix_.unit_);
        const auto words = fill_words(weights, 64);
        matrix_.unordered_words_ = words.size();
        matrix_.unordered_ =
            lay_out(words, [&](const Word& word) { return unordered_[word.characters[0]].states; });

        std::vector<std::vector<Word>> group_words;
        for (const LaneCharacters& group : characters_.in_lanes()) {
            weights = is_implied ? std::vector<Length>(group.weights.size(), 1) : group.weights;
            const auto& filled = group_words.emplace_back(fill_words(weights, 8 / group.kernel->lane_bytes()));
            matrix_.groups_.push_back({group.kernel,
                                       lay_out(filled, [&](const Word&) { return group.kernel->planes(); }),
                                       filled.size(), std::max<Length>(group.step, 1)});
        }
        matrix_.first_total_ = matrix_.stride_;
        if (is_implied)
            for (Matrix::Group& group : matrix_.groups_) {
                for (Block& block : group.blocks) block.total = static_cast<uint32_t>(matrix_.stride_++);
                matrix_.words_ += group.word_count;
            }

        matrix_.leaf_views_.resize(matrix_.leaves_ * matrix_.stride_);
        write_unordered(words);
        for (size_t group = 0; group < group_words.size(); ++group)
            write_lanes(characters_.in_lanes()[group], matrix_.groups_[group], group_words[group]);
        if (is_implied) map_lanes(words, group_words);
    }

private:
    // Words come with the most states first, so a block's first word says how many it needs.
    std::vector<Block> lay_out(const std::vector<Word>& words, auto states_of) {
        std::vector<Block> blocks;
        for (size_t index = 0; index < words.size(); ++index) {
            const auto states = static_cast<uint32_t>(states_of(words[index]));
            if (index % vector_words == 0) {
                blocks.push_back({Vector{}, Vector{}, static_cast<uint32_t>(matrix_.stride_), states});
                matrix_.stride_ += states;
            }
            blocks.back().counted[index % vector_words] = ~uint64_t{0};
            blocks.back().shifts[index % vector_words] = words[index].shift;
            matrix_.words_ += states;
        }
        return blocks;
    }

    // Characters that have no lane cost the same on every tree.
    void map_lanes(const std::vector<Word>& words, const std::vector<std::vector<Word>>& group_words) {
        const auto& distortions = characters_.distortions();
        ImpliedWeights map;
        std::vector<int> numbers(distortions.size(), -1);
        const auto number = [&](int distortion) {
            if (numbers[distortion] < 0) {
                numbers[distortion] = static_cast<int>(map.characters.size());
                map.characters.push_back({distortions[distortion], 0, {}});
                matrix_.outside_steps.push_back(characters_.fixed_steps()[distortion]);
            }
            return numbers[distortion];
        };
        map.character_of_lane.resize(64 * words.size());
        for (size_t word = 0; word < words.size(); ++word)
            for (int lane = 64 * word; const int member : words[word].characters) {
                const int character = map.character_of_lane[lane] = number(unordered_[member].distortion);
                map.characters[character].step = unordered_[member].weight;
                map.characters[character].lanes.push_back(lane++);
            }
        map.shared_lanes.resize(words.size());
        for (const auto& character : map.characters)
            for (const int lane : character.lanes)
                map.shared_lanes[lane / 64] |= uint64_t{character.lanes.size() > 1} << lane % 64;
        for (size_t group = 0; group < group_words.size(); ++group) {
            const LaneCharacters& given = characters_.in_lanes()[group];
            for (const Word& word : group_words[group]) {
                auto& lane_word = map.lane_words.emplace_back();
                lane_word.lane_bits = 8 * static_cast<int>(given.kernel->lane_bytes());
                lane_word.is_priced = given.step && lane_word.lane_bits <= 16;
                for (const int member : word.characters) {
                    const int character = number(given.distortions[member]);
                    map.characters[character].step = matrix_.groups_[group].unit;
                    if (lane_word.is_priced)
                        map.characters[character].priced_bit = static_cast<int>(
                            64 * (map.lane_words.size() - 1) + lane_word.lane_bits * lane_word.characters.size());
                    lane_word.characters.push_back(character);
                }
            }
            while (map.lane_words.size() % vector_words) map.lane_words.emplace_back();
        }
        for (size_t distortion = 0; distortion < distortions.size(); ++distortion)
            if (numbers[distortion] < 0)
                matrix_.constant_ += distortions[distortion].cost(characters_.fixed_steps()[distortion]);
        matrix_.is_left_out_.resize(map.characters.size());
        matrix_.implied_weights_ = std::make_shared<const ImpliedWeights>(std::move(map));
    }

    Vector& plane(int leaf, const Block& block, int state) {
        return matrix_.leaf_views_[leaf * matrix_.stride_ + block.offset + state];
    }

    void write_unordered(const std::vector<Word>& words) {
        const size_t leaf_words = characters_.leaf_words();
        for (size_t index = 0; index < words.size(); ++index) {
            const Block& block = matrix_.unordered_[index / vector_words];
            const auto& members = words[index].characters;
            for (int state = 0; state < unordered_[members[0]].states; ++state)
                for (size_t word = 0; word < leaf_words; ++word) {
                    // Spare lanes hold a character that has its first state in every leaf.
                    std::array<uint64_t, 64> bits;
                    bits.fill(state == 0 ? ~uint64_t{0} : 0);
                    for (size_t lane = 0; lane < members.size(); ++lane)
                        if (const auto& member = unordered_[members[lane]]; state < member.states)
                            bits[lane] = member.leaf_sets[state * leaf_words + word];
                    transpose(bits);
                    const int first = static_cast<int>(word) * 64;
                    for (int leaf = first; leaf < std::min(first + 64, matrix_.leaves_); ++leaf)
                        plane(leaf, block, state)[index % vector_words] = bits[leaf - first];
                }
        }
    }

    void write_lanes(const LaneCharacters& group, const Matrix::Group& packed,
                     const std::vector<Word>& words) {
        const size_t planes = group.kernel->planes(), lane_bits = 8 * group.kernel->lane_bytes();
        const uint64_t lane = ~uint64_t{0} >> (64 - lane_bits);
        for (size_t index = 0; index < words.size(); ++index) {
            const Block& block = packed.blocks[index / vector_words];
            size_t bit = 0;
            for (const size_t character : words[index].characters) {
                for (int leaf = 0; leaf < matrix_.leaves_; ++leaf) {
                    const uint64_t* values =
                        &group.views[group.cells[character * matrix_.leaves_ + leaf] * (planes + 1)];
                    Vector* view = &matrix_.leaf_views_[leaf * matrix_.stride_];
                    for (size_t at = 0; at < planes; ++at)
                        view[block.offset + at][index % vector_words] |= (values[at] & lane) << bit;
                    if (block.total)
                        view[block.total][index % vector_words] |= values[planes] << bit;
                    else
                        matrix_.constant_ += packed.unit * values[planes] << words[index].shift;
                }
                bit += lane_bits;
            }
        }
    }

    Matrix& matrix_;
    const SearchCharacters& characters_;
    std::vector<UnorderedCharacter> unordered_;
};

Matrix::Matrix(const SearchCharacters& characters)
    : leaves_(characters.leaves()),
      constant_(characters.constant),
      fixed_weight_(characters.fixed_weight),
      unit_(characters.unordered_unit) {
    Packer(*this, characters).pack();
}

Matrix::Matrix(const Matrix& whole, std::span<const Vector* const> views)
    : leaves_(static_cast<int>(views.size())),
      stride_(whole.stride_),
      first_total_(whole.first_total_),
      words_(whole.words_),
      unordered_words_(whole.unordered_words_),
      constant_(0),
      fixed_weight_(whole.fixed_weight_),
      unit_(whole.unit_),
      unordered_(whole.unordered_),
      groups_(whole.groups_),
      implied_weights_(whole.implied_weights_),
      is_left_out_(whole.is_left_out_) {
    leaf_views_.reserve(leaves_ * stride_);
    for (const Vector* view : views) leaf_views_.insert(leaf_views_.end(), view, view + stride_);
}

bool Matrix::can_be_zero(const Vector* a, const Vector* b, const Vector* c, const Vector* d) const {
    // The polytomy is as short if one state is best on one side and within a step of it on the other.
    const Length excess = count(0, [&](uint32_t at, auto states) {
        const Vector near_apart = fitch::disjoint(a + at, b + at, states);
        const Vector far_apart = fitch::disjoint(c + at, d + at, states);
        Vector as_short = near_apart | far_apart;
        for (uint32_t state = at; state < at + states; ++state)
            as_short |= (a[state] & b[state] & (c[state] | d[state])) |
                        (c[state] & d[state] & (a[state] | b[state]));
        return ~as_short;
    });
    return excess == 0 && std::ranges::all_of(groups_, [&](const Group& group) {
               return group.kernel->can_be_zero(group.blocks, a, b, c, d);
           });
}

void Matrix::leave_out(int share, Random& random) {
    if (implied_weights_) {
        for (uint8_t& is_left_out : is_left_out_) is_left_out = share && random.below(256) < share;
        return;
    }
    const auto draw = [&](std::vector<Block>& blocks, size_t word_count, size_t lane_bits) {
        const uint64_t lane = ~uint64_t{0} >> (64 - lane_bits);
        for (size_t word = 0; word < word_count; ++word) {
            // Each binary digit of the share halves the chance of a bit, or of its absence.
            uint64_t dropped = 0;
            for (int digit = 0; share && digit < 8; ++digit)
                dropped = share >> digit & 1 ? dropped | random.bits() : dropped & random.bits();
            dropped = (dropped & ~uint64_t{0} / lane) * lane;
            Block& block = blocks[word / vector_words];
            if (Length{1} << block.shifts[word % vector_words] < fixed_weight_ / unit_)
                block.counted[word % vector_words] = ~dropped;
        }
    };
    draw(unordered_, unordered_words_, 1);
    for (Group& group : groups_) draw(group.blocks, group.word_count, 8 * group.kernel->lane_bytes());
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
