// Heuristic pricing by local search around given routes (after Desaulniers, Lessard and Hadjar 2008).
// It sees true costs, and finds routes all over the map, where labels find many that are much alike.
#pragma once

#include "labelling/effort.hpp"
#include "labelling/rich/graph.hpp"
#include "rows.hpp"

namespace tourproof::rich {

struct Nearby {
    Routes routes;  // Elementary, with negative reduced costs, the best first.
    std::int64_t work = 0;
};

// Takes `steps` from each seed, which may be of any fleet, and need not be feasible. The graph's weight
// must be positive. Of the effort, only the routes and the threads count.
Nearby search_nearby(const Graph& graph, const Rows& rows, const double* duals, const Routes& seeds,
                     int steps, const Effort& effort, Word seed, const Stop& stop);

}  // namespace tourproof::rich
