// Heuristic pricing by local search around given routes (after Desaulniers, Lessard and Hadjar 2008).
// It sees true costs, and finds routes all over the map, where labels find many that are much alike.
#pragma once

#include "labelling/limits.hpp"
#include "labelling/rich/graph.hpp"
#include "rows.hpp"

namespace tourproof::rich {

struct LocalSearchOutcome {
    Routes routes;  // Elementary, with negative reduced costs, the best first.
    std::int64_t work = 0;
};

// Takes `steps` from each seed, which may be of any vehicle type, and need not be feasible. The graph's
// weight must be positive. Of the limits, only the routes and the threads count.
LocalSearchOutcome local_search(const Graph& graph, const Rows& rows, const double* duals,
                                const Routes& seeds, int steps, const PricingLimits& limits, Word seed,
                                const Deadline& deadline);

}  // namespace tourproof::rich
