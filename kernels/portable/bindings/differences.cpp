#include "portable/bindings/differences.hpp"

#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "portable/genomes/text.hpp"

namespace fewsteps {
namespace {

void check_starts(std::span<const int64_t> starts, size_t total) {
    require(!starts.empty() && starts.front() == 0 && starts.back() == static_cast<int64_t>(total) &&
                std::ranges::is_sorted(starts),
            "starts must rise from 0 to the end");
}

void check_differences(const genomes::Differences& data) {
    using namespace genomes;
    require(data.sites() <= most_sites && all_within(data.base, 0, any_base + 1), "no such sequence");
    check_starts(data.starts, data.entries.size());
    require(data.taxa() >= 1 && data.taxa() < 1 << 28, "too few taxa, or too many");
    for (size_t taxon = 0; taxon < data.taxa(); ++taxon) {
        uint32_t written = 0;
        bool is_valid = true;
        for (int64_t at = data.starts[taxon], last = data.starts[taxon + 1]; at < last; ++at) {
            const uint32_t site = site_of(data.entries[at]);
            const uint8_t cell = cell_of(data.entries[at]);
            is_valid &= site >= written && cell && cell <= last_cell;
            written = site + 1;
            if (cell < any_base) continue;
            require(++at < last && !cell_of(data.entries[at]), "a run has no end");
            is_valid &= (written = site_of(data.entries[at])) > site;
        }
        require(is_valid && written <= data.sites(), "the differences are out of order");
    }
}

auto to_python(genomes::Rows&& rows) {
    return std::pair(to_numpy(std::move(rows.starts)), to_numpy(std::move(rows.entries)));
}

void check_choice(const genomes::Differences& data, const Input<int64_t>& taxa, std::span<const int64_t> sites = {}) {
    require(all_within(as_span(taxa), 0, data.taxa()), "a taxon is out of range");
    require(all_within(sites, 0, data.sites()) && std::ranges::adjacent_find(sites, std::greater_equal<>()) == sites.end(),
            "the sites must rise");
}

void bind_rows(nb::module_& module) {
    using namespace nb::literals;
    using Held = HeldDifferences;
    nb::class_<Held>(module, "Differences")
        .def("__init__",
             [](Held* self, Input<uint8_t> base, Input<int64_t> starts, Input<uint32_t> entries) {
                 const genomes::Differences data{as_span(base), as_span(starts), as_span(entries)};
                 without_gil([&] { check_differences(data); });
                 new (self) Held{data, base, starts, entries};
             },
             "base"_a, "starts"_a, "entries"_a)
        .def("rebased",
             [](const Held& data, Input<int64_t> taxa, Input<uint8_t> base) {
                 check_choice(data, taxa);
                 require(base.size() == data.sites(), "the sequences differ in length");
                 return to_python(without_gil([&] { return genomes::rebased(data, as_span(taxa), as_span(base)); }));
             },
             "taxa"_a, "base"_a, "The starts and entries of these taxa as differences from another sequence.")
        .def("restricted",
             [](const Held& data, Input<int64_t> taxa, Input<int64_t> sites) {
                 check_choice(data, taxa, as_span(sites));
                 return to_python(without_gil([&] { return genomes::restricted(data, as_span(taxa), as_span(sites)); }));
             },
             "taxa"_a, "sites"_a, "The starts and entries of these taxa at these sites, which are numbered anew.")
        .def("cells_at",
             [](const Held& data, Input<int64_t> taxa, Input<int64_t> sites) {
                 check_choice(data, taxa, as_span(sites));
                 return to_numpy(without_gil([&] { return genomes::cells_at(data, as_span(taxa), as_span(sites)); }),
                                 taxa.size(), sites.size());
             },
             "taxa"_a, "sites"_a)
        .def("tally",
             [](const Held& data) {
                 genomes::Tallies found = without_gil([&] { return genomes::tally(data); });
                 const size_t count = found.sites.size();
                 return std::tuple(to_numpy(std::move(found.sites)), to_numpy(std::move(found.counts), count, 16),
                                   to_numpy(std::move(found.missing)));
             },
             "The sites with listed bases, how often each set is listed there, and every site's missing cells.");

    module.def("rows_of_cells",
               [](Input<uint8_t, 2> cells, Input<uint8_t> base) {
                   require(base.size() > 0 && base.size() <= genomes::most_sites && cells.shape(1) == base.size(),
                           "the sequences differ in length");
                   return to_python(without_gil([&] { return genomes::rows_of_cells(as_span(cells), as_span(base)); }));
               },
               "cells"_a, "base"_a, "The starts and entries of whole rows.");
    module.def("rows_of_calls",
               [](Input<int32_t> members, Input<int64_t> starts, Input<int64_t> begins, Input<int64_t> ends,
                  Input<uint8_t> cells, size_t taxa) {
                   const genomes::Calls calls{as_span(members), as_span(starts), as_span(begins), as_span(ends), as_span(cells)};
                   check_starts(calls.starts, members.size());
                   require(starts.size() == cells.size() + 1 && begins.size() == cells.size() &&
                               std::ranges::equal(calls.begins, calls.ends, std::less<>()) &&
                               all_within(calls.begins, 0, genomes::most_sites) && all_within(calls.members, 0, taxa),
                           "a call is out of range");
                   return to_python(without_gil([&] { return genomes::rows_of_calls(calls, taxa); }));
               },
               "members"_a, "starts"_a, "begins"_a, "ends"_a, "cells"_a, "taxa"_a,
               "The starts and entries of taxa that have each cell from its begin up to its end.");
}

void translate_fault(const std::exception_ptr& thrown, void* type) {
    try {
        std::rethrow_exception(thrown);
    } catch (const genomes::Fault& fault) {
        const auto arguments = nb::make_tuple(fault.cause.c_str(), fault.place);
        PyErr_SetObject(static_cast<PyObject*>(type), arguments.ptr());
    }
}

void bind_readers(nb::module_& module) {
    using namespace nb::literals;
    const auto type = nb::steal(PyErr_NewExceptionWithDoc(
        "fewsteps._kernels.portable.GenomeTextError", "Its arguments are the cause, and the line or sample from 0.",
        PyExc_ValueError, nullptr));
    module.attr("GenomeTextError") = type;
    nb::register_exception_translator(translate_fault, type.ptr());
    module.def("read_genotypes",
               [](nb::bytes text, size_t alleles, size_t filter_key) {
                   genomes::Genotypes found = genomes::read_genotypes({text.c_str(), text.size()}, alleles, filter_key);
                   return std::tuple(to_numpy(std::move(found.samples)), to_numpy(std::move(found.alleles)), found.count,
                                     found.filtered);
               },
               "text"_a, "alleles"_a, "filter_key"_a,
               "The samples that have more than the reference allele, their alleles as bits, the number of all "
               "samples, and that of the filtered calls.");
    module.def("read_maple",
               [](nb::bytes text, Input<uint8_t> cells, size_t sites) {
                   require(cells.size() == 256 && sites <= genomes::most_sites, "every byte needs a cell");
                   const std::string_view view(text.c_str(), text.size());
                   genomes::MapleRecords found = without_gil([&] { return genomes::read_maple(view, as_span(cells), sites); });
                   nb::typed<nb::list, nb::bytes> names;
                   for (const std::string_view name : found.names) names.append(nb::bytes(name.data(), name.size()));
                   return std::tuple(names, to_numpy(std::move(found.lines)), to_python(std::move(found.rows)));
               },
               "text"_a, "cells"_a, "sites"_a, "The samples' names, their lines, and their starts and entries.");
}

}  // namespace

void bind_differences(nb::module_& module) {
    bind_rows(module);
    bind_readers(module);
}

}  // namespace fewsteps
