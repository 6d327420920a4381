// The Python face of the kernel. _core.pyi describes it.
#include "annealing/plain/annealing.hpp"
#include "bindings/binding.hpp"
#include "cuts/separation.hpp"
#include "labelling/plain/labelling.hpp"
#include "simplex/simplex.hpp"

using namespace tourproof;

namespace {

nb::tuple to_arrays(SparseMatrix matrix) {
    return nb::make_tuple(to_array(std::move(matrix.starts)), to_array(std::move(matrix.indices)),
                          to_array(std::move(matrix.values)));
}

// The indices of the routes that pass a test.
template <typename Test>
nb::object select(const Routes& routes, Test&& test) {
    std::vector<int> chosen;
    for (int route = 0; route < routes.size(); ++route)
        if (test(route)) chosen.push_back(route);
    return to_array(std::move(chosen));
}

// For pickle: the vehicle types, the costs, the lengths of the paths, and their nodes.
using RoutesState = std::tuple<Array<int>, Array<double>, Array<int>, Array<Node>>;

nb::tuple state_of(const Routes& routes) {
    std::vector<int> lengths;
    std::vector<Node> nodes;
    for (int route = 0; route < routes.size(); ++route) {
        lengths.push_back(static_cast<int>(routes.path(route).size()));
        nodes.insert(nodes.end(), routes.path(route).begin(), routes.path(route).end());
    }
    return nb::make_tuple(to_array(routes.vehicle_types), to_array(routes.costs),
                          to_array(std::move(lengths)), to_array(std::move(nodes)));
}

Routes routes_of(const RoutesState& state) {
    const auto& [types, costs, lengths, nodes] = state;
    Routes routes;
    Path rest(nodes.data(), nodes.size());
    for (std::size_t route = 0, count = costs.size(); route < count; ++route) {
        const std::size_t length = data_of(lengths, count)[route];
        if (length > rest.size()) throw std::invalid_argument("An array has the wrong size.");
        routes.add(data_of(types, count)[route], rest.first(length), costs.data()[route]);
        rest = rest.subspan(length);
    }
    return routes;
}

void bind_routes(nb::module_& m) {
    nb::class_<Routes>(m, "Routes")
        .def(nb::init<>())
        .def("__getstate__", state_of)
        .def("__setstate__",
             [](Routes* self, const RoutesState& state) { new (self) Routes(routes_of(state)); })
        .def("__len__", &Routes::size)
        .def_prop_ro("bytes", &Routes::bytes)
        .def("add", [](Routes& self, int vehicle_type, const std::vector<Node>& path,
                       double cost) { self.add(vehicle_type, path, cost); })
        .def("extend",
             [](Routes& self, const Routes& others) {
                 // Adding may move the nodes that it reads.
                 const Routes own = &others == &self ? self : Routes();
                 const Routes& from = &others == &self ? own : others;
                 for (int route = 0; route < from.size(); ++route) self.add(from, route);
             })
        .def(
            "take",
            [](const Routes& self, Array<std::int64_t> indices) {
                Routes taken;
                for (std::int64_t route : std::span(indices.data(), indices.size())) {
                    if (route < 0 || route >= self.size()) throw nb::index_error();
                    taken.add(self, static_cast<int>(route));
                }
                return taken;
            },
            WithoutGil())
        .def("path",
             [](const Routes& self, int route) {
                 if (route < 0 || route >= self.size()) throw nb::index_error();
                 return std::vector<Node>(self.path(route).begin(), self.path(route).end());
             })
        .def("scaled",
             [](Routes self, double factor) {
                 for (double& cost : self.costs) cost *= factor;
                 return self;
             })
        .def("at_costs",
             [](Routes self, Array<double> costs) {
                 std::copy_n(data_of(costs, self.size()), self.size(), self.costs.begin());
                 return self;
             })
        .def("vehicle_types", [](const Routes& self) { return to_array(self.vehicle_types); })
        .def("costs", [](const Routes& self) { return to_array(self.costs); })
        .def("keys", [](const Routes& self) {
            std::vector<Word> keys;
            for (int route = 0; route < self.size(); ++route) keys.push_back(self.key(route));
            return to_array(std::move(keys));
        });
}

void bind_rows(nb::module_& m) {
    nb::class_<Flow>(m, "Flow")
        .def(nb::init<std::vector<int>, std::vector<int>, int>(), "tails"_a, "heads"_a, "vehicle_type"_a = -1)
        .def("__reduce__",
             [](const Flow& self) {
                 return nb::make_tuple(nb::type<Flow>(),
                                       nb::make_tuple(self.tails, self.heads, self.vehicle_type));
             })
        .def_ro("tails", &Flow::tails)
        .def_ro("heads", &Flow::heads)
        .def_ro("vehicle_type", &Flow::vehicle_type);
    nb::class_<RankOne>(m, "RankOne")
        .def(nb::init<std::vector<int>, std::vector<int>, int, RankOne::Pairs, bool>(), "requests"_a,
             "numerators"_a, "denominator"_a, "memory"_a, "forgets"_a)
        .def("__reduce__",
             [](const RankOne& self) {
                 return nb::make_tuple(nb::type<RankOne>(),
                                       nb::make_tuple(self.requests, self.numerators, self.denominator,
                                                      self.memory, self.forgets));
             })
        .def_ro("requests", &RankOne::requests)
        .def_ro("numerators", &RankOne::numerators)
        .def_ro("denominator", &RankOne::denominator)
        .def_ro("memory", &RankOne::memory)
        .def_ro("forgets", &RankOne::forgets)
        .def_prop_ro("limit", &RankOne::limit);
    nb::class_<Rows>(m, "Rows")
        .def(nb::init<std::vector<int>, int, const std::vector<Form>&>())
        .def("by_route",
             [](const Rows& self, const Routes& routes) {
                 return to_arrays(without_gil([&] { return self.by_route(routes); }));
             })
        .def("by_row",
             [](const Rows& self, const Routes& routes) {
                 return to_arrays(without_gil([&] { return self.by_row(routes); }));
             })
        .def(
            "reduced_costs",
            [](const Rows& self, const Routes& routes, Array<double> duals, int threads) {
                return to_array(without_gil(
                    [&] { return self.reduced_costs(routes, data_of(duals, self.size()), threads); }));
            },
            "routes"_a, "duals"_a, "threads"_a = 1);
}

void bind_graph(nb::module_& m) {
    nb::class_<Resource>(m, "Resource")
        .def("allows",
             [](const Resource& self, const std::vector<Node>& path) { return keeps_to(self, path); });
    nb::class_<WindowResource, Resource>(m, "WindowResource")
        .def("__init__", [](WindowResource* self, Array<Amount> steps,
                            std::vector<WindowResource::Windows> windows, Amount span) {
            data_of(steps, windows.size() * windows.size());
            new (self) WindowResource(to_vector(steps), std::move(windows), span);
        });
    nb::class_<MixedLoad, Resource>(m, "MixedLoad")
        .def(nb::init<std::vector<Amount>, std::vector<Amount>, Amount>());
    nb::class_<Graph>(m, "Graph")
        .def("__init__",
             [](Graph* self, int vehicle_type, std::vector<int> request_of, Array<bool> arcs,
                Array<double> costs, std::shared_ptr<const WindowResource> leading) {
                 const std::size_t pairs = request_of.size() * request_of.size();
                 nb::gil_scoped_release released;
                 new (self) Graph(vehicle_type, std::move(request_of), data_of(arcs, pairs),
                                  data_of(costs, pairs), std::move(leading));
             })
        .def("with_resources", &Graph::with_resources, "active"_a, "relaxed"_a, WithoutGil())
        .def("with_ng_sets", &Graph::with_ng_sets, WithoutGil())
        .def("without",
             [](const Graph& self, Array<bool> arcs) {
                 nb::gil_scoped_release released;
                 const bool* is_out = data_of(arcs, self.nodes() * self.nodes());
                 Counted<Arc> kept = self.arcs;
                 std::erase_if(kept,
                               [&](const Arc& arc) { return is_out[arc.tail * self.nodes() + arc.head]; });
                 return self.with_arcs(std::move(kept));
             })
        .def("admitted",
             [](const Graph& self, const Routes& routes) {
                 return select(routes, [&](int route) {
                     return routes.vehicle_types[route] == self.vehicle_type &&
                            self.admits(routes.path(route));
                 });
             })
        .def_prop_ro("bytes", &Graph::bytes)
        .def_prop_ro("arc_count", [](const Graph& self) { return self.arcs.size(); });
}

void bind_limits(nb::module_& m) {
    nb::class_<Deadline>(m, "Deadline")
        .def(nb::init<double>())
        .def("expire", &Deadline::expire)
        .def_prop_ro("remaining", &Deadline::remaining);
    nb::class_<PricingLimits>(m, "PricingLimits")
        .def(nb::init<int, int, int, int, std::int64_t, std::int64_t, Bytes, int, bool, bool, bool>(),
             nb::kw_only(), "arcs_per_node"_a = 0, "labels_per_bucket"_a = 0,
             "routes"_a = PricingLimits{}.routes, "buckets_per_node"_a = PricingLimits{}.buckets_per_node,
             "most_labels"_a = PricingLimits{}.most_labels, "most_work"_a = PricingLimits{}.most_work,
             "most_bytes"_a = PricingLimits{}.most_bytes, "threads"_a = 1, "bidirectional"_a = true,
             "vectorised"_a = true, "completion_bounds"_a = true);
}

void bind_separation(nb::module_& m) {
    nb::enum_<MemoryKind>(m, "MemoryKind")
        .value("ARCS", MemoryKind::kArcs)
        .value("EDGES", MemoryKind::kEdges)
        .value("NODES", MemoryKind::kNodes)
        .value("FULL", MemoryKind::kFull);
    m.def("separate_capacity",
          [](Array<double> flows, const std::vector<std::int64_t>& sizes, std::int64_t capacity, int most) {
              nb::gil_scoped_release released;
              std::vector<std::pair<std::vector<int>, int>> cuts;
              for (CapacityCut& cut :
                   separate_capacity(data_of(flows, sizes.size() * sizes.size()), sizes, capacity, most))
                  cuts.emplace_back(std::move(cut.requests), cut.routes);
              return cuts;
          });
    m.def(
        "separate_rank_one",
        [](const Routes& routes, Array<double> values, const std::vector<int>& request_of, const Rows& known,
           const Deadline& deadline, int most_cuts, int most_per_request, int most_requests,
           double least_violation, MemoryKind memory, Word seed) {
            nb::gil_scoped_release released;
            const RankOneSettings settings{most_cuts,       most_per_request, most_requests,
                                           least_violation, memory,           seed};
            return separate_rank_one(routes, data_of(values, routes.size()), request_of, known, settings,
                                     deadline);
        },
        "routes"_a, "values"_a, "request_of"_a, "known"_a, "stop"_a, nb::kw_only(), "most_cuts"_a,
        "most_per_request"_a, "most_requests"_a, "least_violation"_a, "memory"_a, "seed"_a);
}

void bind_annealing(nb::module_& m) {
    nb::class_<Counts>(m, "Counts").def(nb::init<int, int>(), "fewest"_a, "most"_a);
    nb::class_<Annealing>(m, "Annealing")
        .def(nb::init<const std::vector<const Graph*>&, std::vector<Counts>, Counts, std::vector<double>,
                      std::vector<double>>(),
             "graphs"_a, "by_type"_a, "in_all"_a, "penalties"_a, "sizes"_a, WithoutGil())
        .def(
            "run",
            [](const Annealing& self, const Routes& start, std::int64_t iterations, double heat,
               int most_columns, Word seed, const Deadline& deadline) {
                Annealing::Outcome outcome = self.run(start, iterations, heat, most_columns, seed, deadline);
                return std::pair{std::move(outcome.best), std::move(outcome.columns)};
            },
            "start"_a, "iterations"_a, "heat"_a, "most_columns"_a, "seed"_a, "stop"_a, WithoutGil());
}

void bind_simplex(nb::module_& m) {
    using Indices = Array<int>;
    using Numbers = Array<double>;
    nb::class_<Simplex>(m, "Simplex")
        .def(nb::init<bool>(), "vectorised"_a)
        .def_ro_static("MOST_ROWS", &Simplex::kMostRows)
        .def_ro("steps", &Simplex::steps)
        .def_ro("work", &Simplex::work)
        .def("add_rows",
             [](Simplex& self, Numbers lower, Numbers upper, Indices starts, Indices columns,
                Numbers entries) {
                 const std::size_t count = starts.size() - 1;
                 self.add_rows(data_of(lower, count), data_of(upper, count),
                               {to_vector(starts), to_vector(columns), to_vector(entries)});
             })
        .def("add_columns",
             [](Simplex& self, Numbers costs, Indices starts, Indices rows, Numbers entries) {
                 self.add_columns(data_of(costs, starts.size() - 1),
                                  {to_vector(starts), to_vector(rows), to_vector(entries)});
             })
        .def("remove", [](Simplex& self,
                          Array<bool> flags) { self.remove(data_of(flags, self.rows() + self.columns())); })
        .def("set_costs",
             [](Simplex& self, Indices columns, Numbers costs) {
                 for (int k = 0; k < columns.size(); ++k)
                     self.set_cost(columns.data()[k], data_of(costs, columns.size())[k]);
             })
        .def("hold_at_zero",
             [](Simplex& self, Indices columns) {
                 for (int column : to_vector(columns)) self.hold_at_zero(column);
             })
        .def("set_limits",
             [](Simplex& self, Numbers lower, Numbers upper) {
                 for (int row = 0; row < self.rows(); ++row)
                     self.set_limits(row, data_of(lower, self.rows())[row], data_of(upper, self.rows())[row]);
             })
        .def("basis", [](const Simplex& self) { return to_array(self.basis()); })
        .def("set_basis",
             [](Simplex& self, Array<std::int8_t> statuses) {
                 self.set_basis(data_of(statuses, self.rows() + self.columns()));
             })
        .def("values", [](const Simplex& self) { return to_array(self.values()); })
        .def("duals", [](const Simplex& self) { return to_array(self.duals()); })
        .def("solve", &Simplex::solve, WithoutGil())
        .def("try_row", [](Simplex& self, double lower, double upper, Indices columns, Numbers entries,
                           int most_steps, const Deadline& deadline) {
            nb::gil_scoped_release released;
            Simplex trial = self;
            trial.add_rows(&lower, &upper,
                           {{0, static_cast<int>(columns.size())}, to_vector(columns), to_vector(entries)});
            const std::optional<double> value = trial.solve(most_steps, deadline);
            std::tie(self.steps, self.work) = std::pair{trial.steps, trial.work};
            return value;
        });
}

}  // namespace

NB_MODULE(_core, m) {
    // A run that Ctrl-C cuts short may still hold objects when Python exits.
    nb::set_leak_warnings(false);
    m.attr("MOST_NG_PLAIN") = kMostNgPlain;
    m.attr("MOST_CUTS") = 16 * kMostCutWords;
    m.def("release_memory", release_memory, WithoutGil());
    bind_routes(m);
    bind_rows(m);
    bind_graph(m);
    bind_limits(m);
    bind_pricing<Labelling, Graph>(m, "Pricing");
    bind_separation(m);
    bind_annealing(m);
    bind_simplex(m);
    rich::bind(m);
}
