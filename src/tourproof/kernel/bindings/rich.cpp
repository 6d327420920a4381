// The Python face of the rich labelling. _core.pyi describes it.
#include "bindings/binding.hpp"
#include "labelling/rich/labelling.hpp"
#include "labelling/rich/local_search.hpp"

namespace tourproof::rich {
namespace {

using Pair = std::pair<double, double>;
using Quadruple = std::tuple<double, double, double, double>;

Table table_of(const std::optional<Array<double>>& array) {
    if (!array) return {};
    if (array->ndim() != 2 || array->shape(0) != array->shape(1))
        throw std::invalid_argument("A table is not square.");
    return {static_cast<int>(array->shape(0)), {array->data(), array->data() + array->size()}};
}

// From Python's tuples to the structs with the same fields.
template <typename Struct, typename Tuple>
std::vector<Struct> structs_of(const std::vector<Tuple>& tuples) {
    std::vector<Struct> structs;
    for (const Tuple& each : tuples) structs.push_back(std::make_from_tuple<Struct>(each));
    return structs;
}

// A method that gives a changed copy.
template <typename... Arguments>
auto changing(void (*change)(Graph&, Arguments...)) {
    return [change](Graph graph, Arguments... arguments) {
        graph.new_bytes = 0;
        change(graph, std::forward<Arguments>(arguments)...);
        return graph;
    };
}

void bind_rules(nb::module_& m) {
    nb::class_<TimeResource>(m, "TimeResource")
        .def(
            "__init__",
            [](TimeResource* self, double horizon, Array<double> gap, Array<double> delay,
               Array<double> shortest, Array<double> service, const std::vector<std::vector<Pair>>& windows,
               const std::vector<Quadruple>& softs,
               const std::vector<std::tuple<double, double, double>>& breaks, double hourly, double longest,
               Quadruple overtime) {
                new (self) TimeResource{horizon,
                                        table_of(gap),
                                        table_of(delay),
                                        table_of(shortest),
                                        to_vector(service),
                                        {},
                                        structs_of<Soft>(softs),
                                        structs_of<Break>(breaks),
                                        hourly,
                                        longest,
                                        std::make_from_tuple<Surcharge>(overtime)};
                for (const auto& own : windows) self->windows.push_back(structs_of<Window>(own));
            },
            nb::kw_only(), "horizon"_a, "gap"_a, "delay"_a, "shortest"_a, "service"_a, "windows"_a, "softs"_a,
            "breaks"_a, "hourly"_a, "longest"_a, "overtime"_a);
    nb::class_<SumResource>(m, "SumResource")
        .def(
            "__init__",
            [](SumResource* self, Array<double> by_event, std::optional<Array<double>> by_arc, double most,
               Quadruple surcharge) {
                new (self) SumResource{to_vector(by_event), table_of(by_arc), most,
                                       std::make_from_tuple<Surcharge>(surcharge)};
            },
            "by_event"_a, "by_arc"_a.none(), "most"_a, "surcharge"_a);
    nb::class_<LoadResource>(m, "LoadResource")
        .def(
            "__init__",
            [](LoadResource* self, Array<double> to_end, Array<double> from_start, Array<double> carried,
               double capacity, Quadruple surcharge, std::optional<Array<double>> rates) {
                new (self) LoadResource{{to_vector(to_end), to_vector(from_start)},
                                        to_vector(carried),
                                        capacity,
                                        std::make_from_tuple<Surcharge>(surcharge),
                                        table_of(rates)};
            },
            "to_end"_a, "from_start"_a, "carried"_a, "capacity"_a, "surcharge"_a, "rates"_a.none());
    using FlagChanges = std::vector<std::tuple<Word, Word, Word, Word>>;
    nb::class_<FlagResource>(m, "FlagResource")
        .def("__init__", [](FlagResource* self, Word at_first, const FlagChanges& forward,
                            const FlagChanges& backward, std::vector<Word> set_while_open,
                            std::vector<Word> cleared_while_open, std::vector<Word> clashes) {
            new (self) FlagResource{at_first,
                                    {structs_of<FlagChange>(forward), structs_of<FlagChange>(backward)},
                                    std::move(set_while_open),
                                    std::move(cleared_while_open),
                                    std::move(clashes)};
        });
    nb::enum_<Unloading>(m, "Unloading")
        .value("ANY", Unloading::kAnyOrder)
        .value("LAST_IN_FIRST_OUT", Unloading::kLastInFirstOut)
        .value("FIRST_IN_FIRST_OUT", Unloading::kFirstInFirstOut);
}

void bind_graph(nb::module_& m) {
    nb::class_<Graph>(m, "RichGraph")
        .def(
            "__init__",
            [](Graph* self, int vehicle_type, std::vector<int> request_of,
               const std::vector<std::tuple<int, int, int, bool, double>>& events, Array<double> costs,
               TimeResource timing, std::vector<SumResource> sums, std::vector<LoadResource> loads,
               FlagResource flags, Unloading unloading, int leading) {
                new (self) Graph({vehicle_type, std::move(request_of), structs_of<Event>(events),
                                  table_of(costs), std::move(timing), std::move(sums), std::move(loads),
                                  std::move(flags), unloading});
                self->leading = leading;
            },
            nb::kw_only(), "vehicle_type"_a, "request_of"_a, "events"_a, "costs"_a, "clock"_a, "sums"_a,
            "loads"_a, "flags"_a, "unloading"_a, "leading"_a)
        .def("weighted", changing(+[](Graph& graph, double weight) { graph.weight = weight; }))
        .def(
            "with_active", changing(+[](Graph& graph, std::vector<bool> is_active) {
                if (is_active.size() != graph.is_active.size() ||
                    (graph.leading >= 0 && !is_active[1 + graph.leading]))
                    throw std::invalid_argument("Each resource needs a flag, and the leading one is active.");
                graph.is_active = std::move(is_active);
            }))
        .def("with_ng_sets", changing(+[](Graph& graph, std::vector<std::vector<int>> requests) {
                 graph.ng_sets = std::make_shared<NgSets>(*graph.vehicle_type, std::move(requests));
                 graph.new_bytes = graph.ng_sets->bytes();
             }))
        .def("without", changing(+[](Graph& graph, Array<bool> arcs) {
                 const bool* is_out = data_of(arcs, graph.arcs.size());
                 for (int arc = 0; arc < graph.arcs.size(); ++arc)
                     graph.arcs[arc] = graph.arcs[arc] && !is_out[arc];
             }))
        .def("with_window", changing(+[](Graph& graph, int node, double opens, double closes) {
                 Window& window = graph.windows.at(node);
                 window = {std::max(window.opens, opens), std::min(window.closes, closes)};
             }))
        .def("with_longest", changing(+[](Graph& graph, double longest) {
                 graph.longest = std::min(graph.longest, longest);
             }))
        .def("with_cost_corrections",
             changing(+[](Graph& graph, std::vector<std::pair<std::vector<Node>, double>> more) {
                 auto corrections = std::make_shared<CostCorrections>(*graph.corrections);
                 for (const auto& [path, cost] : more) corrections->add(path, cost);
                 graph.new_bytes = corrections->bytes();
                 graph.corrections = std::move(corrections);
             }))
        .def("costs",
             [](const Graph& self, const Routes& routes) {
                 return to_array(without_gil([&] {
                     Scheduler scheduler(self);
                     std::vector<double> costs(routes.size(), kInfinity);
                     for (int route = 0; route < routes.size(); ++route)
                         if (routes.vehicle_types[route] == self.rules().vehicle_type &&
                             scheduler.is_ng_route(routes.path(route)))
                             costs[route] = scheduler.cost(routes.path(route));
                     return costs;
                 }));
             })
        .def("cost",
             [](const Graph& self, const std::vector<Node>& path) { return Scheduler(self).cost(path); })
        .def("schedule",
             [](const Graph& self, const std::vector<Node>& path) {
                 const std::optional<Schedule> found = Scheduler(self).schedule(path);
                 return found ? std::optional(std::pair{found->times, found->breaks}) : std::nullopt;
             })
        .def("extent",
             [](const Graph& self, int node) {
                 const auto& own = self.rules().timing.windows.at(node);
                 const Window times =
                     own.empty() ? Window{1, 0}
                                 : within({own.front().opens, own.back().closes}, self.windows[node]);
                 return std::pair{times.opens, times.closes};
             })
        .def("local_search",
             [](const Graph& self, const Rows& rows, Array<double> duals, const Routes& seeds, int steps,
                const PricingLimits& limits, Word seed, const Deadline& deadline) {
                 LocalSearchOutcome found = without_gil([&] {
                     return local_search(self, rows, data_of(duals, rows.size()), seeds, steps, limits, seed,
                                         deadline);
                 });
                 return std::pair{std::move(found.routes), found.work};
             })
        .def(
            "drop_caches", [](const Graph& self) { self.vehicle_type->drop_cache(); }, WithoutGil())
        .def_prop_ro("cache_bytes", [](const Graph& self) { return self.vehicle_type->cache_bytes(); })
        .def_prop_ro("bytes", &Graph::bytes)
        .def_ro("weight", &Graph::weight)
        .def_prop_ro("arc_count", [](const Graph& self) { return std::ranges::count(self.arcs, true); });
}

}  // namespace

void bind_annealing(nb::module_& m);

void bind(nb::module_& m) {
    m.attr("MOST_NG_RICH") = kMostNgRich;
    bind_rules(m);
    bind_graph(m);
    bind_pricing<Labelling, Graph, std::vector<bool>>(m, "RichPricing");
    bind_annealing(m);
}

}  // namespace tourproof::rich
