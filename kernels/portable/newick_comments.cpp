#include "portable/newick_comments.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

namespace fewsteps {
namespace {

constexpr std::array name_keys{"label", "name", "!name"};
constexpr std::array support_keys{"posterior", "prob", "support", "bootstrap", "b", "pp", "pp1"};

std::string_view trimmed(std::string_view text, std::string_view unwanted = " \t\n") {
    const size_t first = text.find_first_not_of(unwanted);
    return first == text.npos ? "" : text.substr(first, text.find_last_not_of(unwanted) + 1 - first);
}

// MrBayes writes 0.92 as 9.20000000e-01.
std::string plainly(std::string_view value) {
    const auto number = to_number(value);
    if (!number || std::isnan(*number)) return std::string(value);
    char digits[32];
    return {digits, std::to_chars(digits, digits + sizeof digits, *number).ptr};
}

// The end of the first entry. Lists in braces and texts in quotes may hold the separator.
size_t entry_end(std::string_view entries, char separator) {
    int depth = 0;
    bool is_quoted = false;
    for (size_t at = 0; at < entries.size(); ++at) {
        is_quoted ^= entries[at] == '"';
        if (is_quoted) continue;
        depth += (entries[at] == '{') - (entries[at] == '}');
        if (entries[at] == separator && depth <= 0) return at;
    }
    return entries.size();
}

}  // namespace

std::optional<double> to_number(std::string_view word) {
    if (word.starts_with('+')) word.remove_prefix(1);
    if (word.empty()) return {};
    double value = 0;
#ifdef __cpp_lib_to_chars
    const auto [end, status] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (status != std::errc() || end != word.data() + word.size()) return {};
#else
    const std::string copy(word);
    char* end = nullptr;
    value = std::strtod(copy.c_str(), &end);
    if (*end) return {};
#endif
    return std::isinf(value) ? std::nan("") : value;
}

bool is_slashed_values(std::string_view text) {
    return text.find('/') != text.npos && text.find_first_not_of("0123456789./?+-eE ") == text.npos;
}

std::string label_in(std::string_view comment) {
    comment = trimmed(comment);
    if (!comment.starts_with('&'))
        return std::string(to_number(comment) || is_slashed_values(comment) ? comment : "");
    const char separator = comment.starts_with("&&NHX") ? ':' : ',';
    std::string name, support;
    for (comment = trimmed(comment, "&"); !comment.empty();) {
        const std::string_view entry = comment.substr(0, entry_end(comment, separator));
        comment.remove_prefix(std::min(entry.size() + 1, comment.size()));
        const size_t equals = entry.find('=');
        if (equals == entry.npos) continue;
        std::string key(trimmed(entry.substr(0, equals)));
        for (char& letter : key) letter += letter >= 'A' && letter <= 'Z' ? 'a' - 'A' : 0;
        const std::string_view value = trimmed(entry.substr(equals + 1), " \t\n\"'");
        if (name.empty() && std::ranges::count(name_keys, key)) name = value;
        if (support.empty() && std::ranges::count(support_keys, key)) support = plainly(value);
    }
    return name.empty() || support.empty() ? name + support : name + '/' + support;
}

std::optional<double> weight_in(std::string_view comment) {
    comment = trimmed(comment);
    if (!comment.starts_with("&W") && !comment.starts_with("&w")) return {};
    comment = trimmed(comment.substr(2), " \t\n=");
    const size_t slash = comment.find('/');
    const auto weight = to_number(trimmed(comment.substr(0, slash)));
    if (slash == comment.npos || !weight) return weight;
    const auto divisor = to_number(trimmed(comment.substr(slash + 1)));
    return divisor > 0 ? std::optional(*weight / *divisor) : std::nullopt;
}

}  // namespace fewsteps
