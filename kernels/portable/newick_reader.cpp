#include <algorithm>
#include <array>
#include <cstring>
#include <functional>
#include <limits>
#include <optional>

#include "portable/newick.hpp"
#include "portable/newick_comments.hpp"

namespace fewsteps {
namespace {

constexpr double no_length = std::numeric_limits<double>::quiet_NaN();

constexpr size_t longest_joined_label = 200;

enum Kind : uint8_t { letter, blank, punctuation };

constexpr auto kinds = [] {
    std::array<Kind, 256> table{};
    for (unsigned char c : std::string_view(" \t\n\v\f")) table[c] = blank;
    for (unsigned char c : std::string_view("(),:;[]")) table[c] = punctuation;
    return table;
}();

Kind kind_of(char c) { return kinds[static_cast<unsigned char>(c)]; }

// Users' text as a message quotes it, cut between UTF-8 characters.
std::string shown(std::string_view text) {
    size_t size = std::min<size_t>(text.size(), 80);
    while (size < text.size() && (text[size] & 0xC0) == 0x80) ++size;
    std::string result(1, '\'');
    return result.append(text.substr(0, size)).append(size < text.size() ? "...'" : "'");
}

// Numbers names in the order of their first use. Open addressing keeps a look-up to one or two
// cache lines, which is most of the cost of a tip.
class Names {
public:
    int32_t number(std::string_view name) {
        const Print print = print_of(name);
        const size_t slot = find(name, print);
        if (slots_[slot] >= 0) return slots_[slot];
        slots_[slot] = static_cast<int32_t>(names_.size());
        names_.emplace_back(name);
        prints_.push_back(print);
        if (names_.size() * 4 > slots_.size()) grow();
        return static_cast<int32_t>(names_.size()) - 1;
    }

    const std::string& name(int32_t number) const { return names_[number]; }
    std::vector<std::string> release() { return std::move(names_); }

private:
    // A name of up to eight bytes is told by its bytes and its size, and needs no comparing.
    struct Print {
        uint64_t word, size;
        bool operator==(const Print&) const = default;
    };

    static Print print_of(std::string_view name) {
        if (name.size() > 8) return {std::hash<std::string_view>{}(name), name.size()};
        const auto four = [&](size_t at) {
            uint32_t word;
            return std::memcpy(&word, name.data() + at, 4), uint64_t{word};
        };
        if (name.size() >= 4) return {four(0) << 32 | four(name.size() - 4), name.size()};
        uint64_t word = 0;
        for (const unsigned char c : name) word = word << 8 | c;
        return {word, name.size()};
    }

    size_t find(std::string_view name, Print print) const {
        const size_t mask = slots_.size() - 1;
        size_t slot = ((print.word ^ print.word >> 29) * 0x9E3779B97F4A7C15 >> 32) & mask;
        for (int32_t at; (at = slots_[slot]) >= 0; slot = (slot + 1) & mask)
            if (prints_[at] == print && (name.size() <= 8 || names_[at] == name)) break;
        return slot;
    }

    void grow() {
        slots_.assign(slots_.size() * 2, -1);
        for (int32_t i = 0; i < std::ssize(names_); ++i) slots_[find(names_[i], prints_[i])] = i;
    }

    std::vector<std::string> names_;
    std::vector<Print> prints_;
    std::vector<int32_t> slots_ = std::vector<int32_t>(256, -1);
};

class Reader {
public:
    explicit Reader(std::string_view text) : text_(text) {}

    Forest read() && {
        // A tree has a root, and a further node for each opening parenthesis and comma.
        size_t nodes = 0;
        for (size_t start = 0; start < text_.size(); start += 128) {
            uint8_t count = 0;  // Bytes are counted many at a time.
            for (char c : text_.substr(start, 128)) count += (c == '(') | (c == ',') | (c == ';');
            nodes += count;
        }
        forest_.parents.reserve(nodes + 1);
        forest_.labels.reserve(nodes + 1);
        for (skip(); !at_end(); skip()) {
            if (!accept(';')) read_tree();
            comments_.clear();
        }
        if (forest_.measured.empty()) fail("there is no tree in the text");
        forest_.names = names_.release();
        return std::move(forest_);
    }

private:
    void read_tree() {
        if (peek() != '(') fail("expected '(', found " + next_token());
        start_ = forest_.parents.size();
        forest_.weights.push_back(no_length);
        forest_.rooted.push_back(false);
        for (const std::string_view comment : comments_) {
            if (comment == "&R" || comment == "&r") forest_.rooted.back() = true;
            if (const auto weight = weight_in(comment)) forest_.weights.back() = *weight;
        }
        int32_t open = -1;  // The innermost node whose parenthesis is open.
        do {
            for (; accept('('); skip()) open = add_node(open);
            read_tip(add_node(open));
            while (open >= 0 && accept(')')) {
                comments_.clear();
                skip();
                forest_.labels[start_ + open] = read_label();
                read_length(open);
                if (!comments_.empty()) read_comments(open);
                open = forest_.parents[start_ + open];
            }
            if (open >= 0) expect_comma();
        } while (open >= 0);
        if (peek() == ')') fail("a ')' has no '(' to match it");
        if (!at_end() && !accept(';')) fail("expected ';', found " + next_token());
        const bool measured = forest_.lengths.size() > start_;
        if (measured) forest_.lengths.resize(forest_.parents.size(), no_length);
        forest_.measured.push_back(measured);
        forest_.starts.push_back(forest_.parents.size());
    }

    void expect_comma() {
        if (at_end() || peek() == ';') fail("the tree ends while a '(' is still open");
        if (!accept(',')) fail("expected ',' or ')', found " + next_token());
        skip();
    }

    int32_t add_node(int32_t parent) {
        forest_.parents.push_back(parent);
        forest_.labels.push_back(-1);
        return static_cast<int32_t>(forest_.parents.size() - start_) - 1;
    }

    void read_tip(int32_t node) {
        const size_t begin = position_;
        if (at_end()) fail("the tree ends while a '(' is still open");
        const std::string_view name = read_name();
        if (name.empty()) fail("a tip has no name", begin);
        const size_t label = forest_.labels[start_ + node] = names_.number(name);
        if (label >= last_tree_.size()) last_tree_.resize(2 * label + 1, 0);
        if (last_tree_[label] == tree_number())
            fail("taxon " + shown(name) + " occurs twice", begin);
        last_tree_[label] = tree_number();
        read_length(node);
    }

    // They follow an inner node. PHYLIP ends a tree with its weight.
    void read_comments(int32_t node) {
        for (const std::string_view comment : comments_) {
            if (const auto weight = node == 0 ? to_number(comment) : std::nullopt)
                forest_.weights.back() = *weight;
            else
                add_to_label(node, label_in(comment));
        }
    }

    // A node that has both a name and a support gets them as `name/support`.
    void add_to_label(int32_t node, const std::string& text) {
        int32_t& label = forest_.labels[start_ + node];
        if (text.empty() || (label >= 0 && names_.name(label) == text)) return;
        if (label >= 0 && names_.name(label).size() > longest_joined_label) return;
        label = names_.number(label < 0 ? text : names_.name(label) + '/' + text);
    }

    int32_t read_label() {
        const std::string_view name = read_name();
        return name.empty() ? -1 : names_.number(name);
    }

    // Names and words are valid until the next one is read.
    std::string_view read_name() {
        const char quote = peek();
        return quote == '\'' || quote == '"' ? read_quoted(quote) : read_word();
    }

    [[gnu::noinline]] std::string_view read_quoted(char quote) {
        const size_t begin = position_++;
        scratch_.clear();
        while (true) {
            const size_t end = text_.find(quote, position_);
            if (end == text_.npos) fail("a quote is never closed", begin);
            scratch_.append(text_.substr(position_, end - position_));
            position_ = end + 1;
            if (!accept(quote)) return scratch_;
            scratch_ += quote;
        }
    }

    // The text up to the next punctuation, without its line breaks and its last blanks.
    std::string_view read_word() {
        const size_t begin = position_;
        size_t end = begin;
        while (end < text_.size() && kind_of(text_[end]) == letter) ++end;
        position_ = end;
        if (kind_of(peek()) != blank) return text_.substr(begin, end - begin);
        return read_past_blanks(text_.substr(begin, end - begin));
    }

    [[gnu::noinline]] std::string_view read_past_blanks(std::string_view start) {
        scratch_ = start;
        for (; !at_end() && kind_of(peek()) != punctuation; ++position_) {
            if (peek() != '\n') scratch_ += peek();
        }
        while (!scratch_.empty() && kind_of(scratch_.back()) == blank) scratch_.pop_back();
        return scratch_;
    }

    void read_length(int32_t node) {
        if (const char next = peek(); (next == ',') | (next == ')')) return;
        skip();
        if (accept(':')) read_number(node);
    }

    [[gnu::noinline]] void read_number(int32_t node) {
        skip();
        const size_t begin = position_;
        const std::string_view word = read_word();
        const auto length = word == "NA" ? no_length : to_number(word);
        if (!length && is_slashed_values(word)) {  // TNT puts a branch's tags here.
            const bool is_inner = node + 1 < std::ssize(forest_.parents) - static_cast<ptrdiff_t>(start_);
            if (is_inner) add_to_label(node, std::string(word));
            return skip();
        }
        if (!length) fail("the branch length " + shown(word) + " is not a number", begin);
        if (forest_.lengths.size() < forest_.parents.size()) {
            forest_.lengths.reserve(forest_.parents.capacity());
            forest_.lengths.resize(forest_.parents.size(), no_length);
        }
        forest_.lengths[start_ + node] = *length;
        skip();
    }

    // Passes over blanks and comments.
    void skip() {
        while (kind_of(peek()) == blank || peek() == '[') {
            if (peek() == '[') skip_comment();
            else ++position_;
        }
    }

    [[gnu::noinline]] void skip_comment() {
        const size_t begin = position_;
        size_t depth = 0;
        do {
            if (at_end()) fail("a comment ([) is never closed", begin);
            depth += (peek() == '[') - (peek() == ']');
            ++position_;
        } while (depth);
        comments_.push_back(text_.substr(begin + 1, position_ - begin - 2));
    }

    bool at_end() const { return position_ == text_.size(); }
    char peek() const { return at_end() ? '\0' : text_[position_]; }
    size_t tree_number() const { return forest_.starts.size(); }

    bool accept(char c) {
        const bool found = peek() == c;
        position_ += found;
        return found;
    }

    std::string next_token() const {
        size_t end = position_ + 1;
        if (kind_of(peek()) == letter) {
            while (end < text_.size() && kind_of(text_[end]) == letter) ++end;
        }
        return shown(text_.substr(position_, end - position_));
    }

    [[noreturn]] void fail(const std::string& cause) const { fail(cause, position_); }

    [[noreturn]] void fail(const std::string& cause, size_t position) const {
        const size_t breaks = std::count(text_.begin(), text_.begin() + position, '\n');
        throw NewickError{"tree " + std::to_string(tree_number()) + ": " + cause, breaks + 1};
    }

    std::string_view text_;
    size_t position_ = 0;
    size_t start_ = 0;  // Of the tree being read, in the forest's arrays.
    Forest forest_;
    Names names_;
    std::vector<size_t> last_tree_;  // The last tree in which a name was a tip.
    std::string scratch_;
    std::vector<std::string_view> comments_;  // Since the last tree, or the last ')'.
};

}  // namespace

Forest read_newick(std::string_view text) { return Reader(text).read(); }

}  // namespace fewsteps
