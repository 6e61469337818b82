// Newick text to flat preorder arrays and back, without recursion.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fewsteps {

// The trees of one text, end to end: tree t has the nodes from starts[t] to starts[t + 1].
struct Forest {
    std::vector<int32_t> parents;  // Counted within the tree; -1 at its root.
    std::vector<int32_t> labels;   // Into names, or -1.
    std::vector<double> lengths;   // NaN where there is none. It ends with the last measured tree.
    std::vector<size_t> starts{0};
    std::vector<bool> measured;  // Whether a tree has any branch length.
    std::vector<double> weights;  // By tree: that of `[&W 0.5]`, or of `[0.5]` at its end, or NaN.
    std::vector<bool> rooted;     // Whether a tree is marked `[&R]`.
    std::vector<std::string> names;
};

struct NewickError {
    std::string cause;
    size_t line;
};

// Reads UTF-8 text with \n for its line ends. Throws NewickError.
Forest read_newick(std::string_view text);

// Writes spellings[label] for each label. `lengths` may be empty. Throws std::invalid_argument
// unless the nodes are in preorder.
std::string write_newick(std::span<const int32_t> parents, std::span<const int32_t> labels,
                         std::span<const double> lengths,
                         std::span<const std::string_view> spellings);

}  // namespace fewsteps
