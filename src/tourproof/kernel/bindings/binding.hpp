// What the two halves of the kernel's Python face share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "labelling/pricing.hpp"

namespace tourproof {

namespace nb = nanobind;
using namespace nb::literals;

template <typename T>
using Array = nb::ndarray<const T, nb::c_contig, nb::device::cpu>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <typename T>
const T* data_of(const Array<T>& array, std::size_t size) {
    if (array.size() != size) throw std::invalid_argument("An array has the wrong size.");
    return array.data();
}

template <typename T>
std::vector<T> to_vector(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

template <typename T, typename Allocator>
nb::object to_array(std::vector<T, Allocator> values) {
    using Vector = decltype(values);
    auto* owned = new Vector(std::move(values));
    nb::capsule owner(owned, [](void* vector) noexcept { delete static_cast<Vector*>(vector); });
    return nb::cast(nb::ndarray<nb::numpy, T, nb::ndim<1>>(owned->data(), {owned->size()}, owner));
}

template <typename Job>
auto without_gil(Job&& job) {
    nb::gil_scoped_release released;
    return job();
}

// `More` are the last arguments of its enumeration.
template <typename Labelling, typename Graph, typename... More>
void bind_pricing(nb::module_& m, const char* name) {
    using Pricing = tourproof::Pricing<Labelling, Graph>;
    nb::class_<Pricing>(m, name)
        .def(
            "__init__",
            [](Pricing* self, const Graph& graph, const Rows& rows, Array<double> duals,
               const PricingLimits& limits, const Deadline& deadline) {
                nb::gil_scoped_release released;
                new (self) Pricing(graph, rows, data_of(duals, rows.size()), limits, deadline);
            },
            nb::keep_alive<1, 2>(), nb::keep_alive<1, 6>())
        .def_ro("finished", &Pricing::finished)
        .def_ro("is_out_of_memory", &Pricing::is_out_of_memory)
        .def_prop_ro("bytes", &Pricing::bytes)
        .def_ro("bound", &Pricing::bound)
        .def_ro("routes", &Pricing::routes, nb::rv_policy::copy)
        .def_ro("reduced_costs", &Pricing::reduced_costs)
        .def_prop_ro("labels", &Pricing::labels)
        .def_prop_ro("work", &Pricing::work)
        .def("eliminate", &Pricing::eliminate, WithoutGil())
        .def("complete_labelling", &Pricing::complete_labelling, WithoutGil())
        .def("enumerate", &Pricing::template enumerate<More...>, WithoutGil());
}

namespace rich {
void bind(nb::module_& m);
}

}  // namespace tourproof
