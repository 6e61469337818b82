// What programs put in the comments of a Newick tree.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fewsteps {

// An infinite number is given as NaN.
std::optional<double> to_number(std::string_view word);

// Whether the text is several values with slashes between them, as in `100/3` or `?/0.9`.
bool is_slashed_values(std::string_view text);

// These take a comment without its brackets.
// A node's name and support: `92`, `&prob=0.92`, `&!name="Aves"` or `&&NHX:B=92`. Empty if it has none.
std::string label_in(std::string_view comment);
// The weight in `&W 0.5` or `&W 1/3`.
std::optional<double> weight_in(std::string_view comment);

}  // namespace fewsteps
