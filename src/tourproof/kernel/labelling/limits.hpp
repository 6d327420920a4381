// How hard one call of pricing tries.
#pragma once

#include "memory.hpp"

namespace tourproof {

// A label that is dearer by no more than this still dominates.
inline constexpr double kTie = 1e-10;

struct PricingLimits {
    bool is_exact() const { return !arcs_per_node && !labels_per_bucket; }

    int arcs_per_node = 0;      // Use only the best few arcs into and out of each node; 0 for all.
    int labels_per_bucket = 0;  // Keep only the cheapest few; 0 for all. Either limit makes a heuristic.
    int routes = 100;
    int buckets_per_node = 100;  // At the most. Each covers one range of the leading resource.
    std::int64_t most_labels = 1'000'000;
    std::int64_t most_work = std::numeric_limits<std::int64_t>::max();
    Bytes most_bytes = std::numeric_limits<Bytes>::max();
    int threads = 1;
    bool bidirectional = true, vectorised = true, completion_bounds = true;
};

}  // namespace tourproof
