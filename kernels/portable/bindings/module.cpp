// The kernels that gain nothing from wide vectors, compiled once.
#include <nanobind/nanobind.h>

namespace fewsteps {
void bind_clades(nanobind::module_&);
void bind_columns(nanobind::module_&);
void bind_continuous(nanobind::module_&);
void bind_differences(nanobind::module_&);
void bind_genome_trees(nanobind::module_&);
void bind_newick(nanobind::module_&);
void bind_processor(nanobind::module_&);
void bind_reconstruction(nanobind::module_&);
void bind_step_limits(nanobind::module_&);
void bind_symbols(nanobind::module_&);
void bind_topology(nanobind::module_&);
}  // namespace fewsteps

NB_MODULE(portable, module) {
    fewsteps::bind_clades(module);
    fewsteps::bind_columns(module);
    fewsteps::bind_continuous(module);
    fewsteps::bind_newick(module);
    fewsteps::bind_processor(module);
    fewsteps::bind_reconstruction(module);
    fewsteps::bind_differences(module);
    fewsteps::bind_genome_trees(module);
    fewsteps::bind_step_limits(module);
    fewsteps::bind_symbols(module);
    fewsteps::bind_topology(module);
}
