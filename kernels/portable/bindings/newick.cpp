#include "portable/newick.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <limits>

#include "arrays.hpp"

namespace fewsteps {
namespace {

auto read(std::string_view text) {
    require(text.size() < std::numeric_limits<int32_t>::max(), "the text is too long");
    Forest forest = without_gil([&] { return read_newick(text); });
    return std::tuple(to_numpy(std::move(forest.parents)), to_numpy(std::move(forest.labels)),
                      to_numpy(std::move(forest.lengths)), std::move(forest.starts),
                      std::move(forest.measured), std::move(forest.weights),
                      std::move(forest.rooted), std::move(forest.names));
}

std::string write(Input<int32_t> parents, Input<int32_t> labels,
                  std::optional<Input<double>> lengths,
                  const std::vector<std::string_view>& spellings) {
    const size_t size = parents.size();
    require(size > 0 && labels.size() == size && (!lengths || lengths->size() == size),
            "parents, labels and lengths need one entry a node");
    for (size_t node = 0; node < size; ++node) {
        require(node == 0 ? parents(0) == -1 : static_cast<size_t>(parents(node)) < node,
                "the nodes are not in preorder");
        require(labels(node) < std::ssize(spellings), "a label has no spelling");
    }
    nb::gil_scoped_release released;
    return write_newick(as_span(parents), as_span(labels),
                        lengths ? as_span(*lengths) : std::span<const double>(), spellings);
}

void translate(const std::exception_ptr& thrown, void* type) {
    try {
        std::rethrow_exception(thrown);
    } catch (const NewickError& error) {
        const auto arguments = nb::make_tuple(error.cause, error.line);
        PyErr_SetObject(static_cast<PyObject*>(type), arguments.ptr());
    }
}

}  // namespace

void bind_newick(nb::module_& module) {
    const auto type = nb::steal(PyErr_NewExceptionWithDoc(
        "fewsteps._kernels.portable.NewickError", "Its arguments are the cause and the line.",
        PyExc_ValueError, nullptr));
    module.attr("NewickError") = type;
    nb::register_exception_translator(translate, type.ptr());
    module.def("read_newick", &read, nb::arg("text"),
               "The parents, labels and lengths of all trees end to end, where each tree starts, "
               "whether it has lengths, its weight, whether it is marked as rooted, and the names.");
    module.def("write_newick", &write, nb::arg("parents"), nb::arg("labels"),
               nb::arg("lengths").none(), nb::arg("spellings"),
               "A tree's text, with each label spelled as given.");
}

}  // namespace fewsteps
