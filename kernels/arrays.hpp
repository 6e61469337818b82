// The NumPy array types that bindings take and return. Nothing is copied in either direction.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

namespace fewsteps {

namespace nb = nanobind;

template <class T, int Dimensions = 1>
using Input = nb::ndarray<const T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

template <class T, int Dimensions = 1>
using Output = nb::ndarray<nb::numpy, T, nb::ndim<Dimensions>, nb::c_contig>;

template <class Array>
auto as_span(const Array& array) {
    return std::span(array.data(), array.size());
}

// Hands a vector's memory to NumPy. Needs the GIL.
template <class T, class... Extents>
Output<T, sizeof...(Extents)> to_numpy(std::vector<T>&& values, Extents... shape) {
    auto* owned = new std::vector<T>(std::move(values));
    nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
    return Output<T, sizeof...(Extents)>(owned->data(), {static_cast<size_t>(shape)...}, owner);
}

template <class T>
Output<T> to_numpy(std::vector<T>&& values) {
    const size_t size = values.size();
    return to_numpy(std::move(values), size);
}

template <class Work>
auto without_gil(Work work) {
    nb::gil_scoped_release unlocked;
    return work();
}

// A check at the boundary; Python sees a ValueError.
inline void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

}  // namespace fewsteps
