// Heuristics that find cuts which a fractional solution violates. Missing one costs only time.
#pragma once

#include "rows.hpp"

namespace tourproof {

struct CapacityCut {
    std::vector<int> requests;
    int routes;  // The fewest that can serve them.
    double violation;
};

// Sets S of requests with x(S : S) > |S| - ceil(size(S) / capacity), the most violated first (Laporte,
// Nobert and Desrochers 1985). `flows` is the square table of flows from request to request.
std::vector<CapacityCut> separate_capacity(const double* flows, const std::vector<std::int64_t>& sizes,
                                           std::int64_t capacity, int most);

enum class MemoryKind { kArcs, kEdges, kNodes, kFull };

struct RankOneSettings {
    int most_cuts, most_per_request;
    int most_requests;  // In one cut: 3, 4 or 5.
    double least_violation;
    MemoryKind memory;
    Word seed;
};

// Violated rank-1 cuts, each with a small memory that keeps its violation. A cut that is `known` with
// too small a memory comes back with a larger one.
std::vector<RankOne> separate_rank_one(const Routes& routes, const double* values,
                                       const std::vector<int>& request_of, const Rows& known,
                                       const RankOneSettings& settings, const Deadline& deadline);

}  // namespace tourproof
