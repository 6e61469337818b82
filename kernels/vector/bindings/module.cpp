// The kernels that are compiled once for each instruction set.
#include <nanobind/nanobind.h>

#include "vector/simd.hpp"

namespace fewsteps::inline FEWSTEPS_MODULE {
void bind_search_matrix(nanobind::module_&);
void bind_search_trees(nanobind::module_&);
void bind_search_collection(nanobind::module_&);
void bind_search_heuristic(nanobind::module_&);
void bind_search_exact(nanobind::module_&);
void bind_scoring(nanobind::module_&);
}  // namespace fewsteps::inline FEWSTEPS_MODULE

// A level of indirection, so that the module's name is expanded before NB_MODULE pastes it.
#define DEFINE_MODULE(name, variable) NB_MODULE(name, variable)

DEFINE_MODULE(FEWSTEPS_MODULE, module) {
    module.attr("INSTRUCTION_SET") = fewsteps::instruction_set;
    fewsteps::bind_search_matrix(module);
    fewsteps::bind_search_trees(module);
    fewsteps::bind_search_collection(module);
    fewsteps::bind_search_heuristic(module);
    fewsteps::bind_search_exact(module);
    fewsteps::bind_scoring(module);
}
