// Heuristics that find cuts which a fractional solution violates. Missing one costs only time.
#pragma once

#include "rows.hpp"

namespace tourproof {

struct CapacityCut {
    std::vector<int> items;
    int routes;  // The fewest that can serve them.
    double violation;
};

// Sets S of items with x(S : S) > |S| - ceil(size(S) / capacity), the most violated first (Laporte,
// Nobert and Desrochers 1985). `flows` is the square table of flows from item to item.
std::vector<CapacityCut> separate_capacity(const double* flows, const std::vector<std::int64_t>& sizes,
                                           std::int64_t capacity, int most);

enum class MemoryKind { kArcs, kEdges, kNodes, kFull };

struct RankOneRequest {
    int most_cuts, most_per_item;
    int most_items;  // In one cut: 3, 4 or 5.
    double least_violation;
    MemoryKind memory;
    Word seed;
};

// Violated rank-1 cuts, each with a small memory that keeps its violation. A cut that is `known` with
// too small a memory comes back with a larger one.
std::vector<RankOne> separate_rank_one(const Routes& routes, const double* values,
                                       const std::vector<int>& item_of, const Rows& known,
                                       const RankOneRequest& request, const Stop& stop);

}  // namespace tourproof
