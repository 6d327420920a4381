// The Python face of the rich annealing. _core.pyi describes it.
#include "annealing/rich/annealing.hpp"
#include "bindings/binding.hpp"

namespace tourproof::rich {

void bind_annealing(nb::module_& m) {
    using Rule = std::tuple<std::vector<int>, std::vector<int>, double>;
    nb::class_<Annealed>(m, "Annealed")
        .def_ro("best", &Annealed::best, nb::rv_policy::copy)
        .def_ro("columns", &Annealed::columns, nb::rv_policy::copy)
        .def_ro("splits", &Annealed::splits)
        .def_ro("cost", &Annealed::cost)
        .def_ro("skips", &Annealed::skips)
        .def_ro("is_plan", &Annealed::is_plan)
        .def_ro("iterations", &Annealed::iterations)
        .def_ro("work", &Annealed::work);
    nb::class_<Setting>(m, "RichAnnealing")
        .def(
            "__init__",
            [](Setting* self, const std::vector<const Graph*>& graphs, std::vector<Counts> by_type,
               Counts in_all, std::vector<double> penalties, std::vector<double> sizes,
               const std::vector<Rule>& rules, double span_rate) {
                std::vector<Precedence> precedences;
                for (const auto& [first, second, offset] : rules)
                    precedences.push_back({{first, second}, offset});
                new (self) Setting(graphs, by_type, in_all, penalties, sizes, precedences, span_rate);
            },
            "graphs"_a, "by_type"_a, "in_all"_a, "penalties"_a, "sizes"_a, "precedences"_a, "span_rate"_a,
            WithoutGil())
        .def(
            "run",
            [](const Setting& self, const Routes& start, const std::vector<double>& splits,
               const Deadline& deadline, std::int64_t iterations, std::int64_t most_work, double heat,
               double shedding, int most_columns, Word seed) {
                return anneal(self, start, splits,
                              {iterations, most_work, heat, shedding, most_columns, seed}, deadline);
            },
            "start"_a, "splits"_a, "stop"_a, nb::kw_only(), "iterations"_a, "most_work"_a, "heat"_a,
            "shedding"_a, "most_columns"_a, "seed"_a, WithoutGil());
}

}  // namespace tourproof::rich
