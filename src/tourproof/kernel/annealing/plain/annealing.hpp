// Ruin and recreate by string removals, under simulated annealing (Christiaens and Vanden Berghe 2020).
// Its plans are proposals, and the routes that it meets on the way make good first columns.
#pragma once

#include "annealing/common.hpp"
#include "annealing/plain/tours.hpp"

namespace tourproof {

class Annealing {
  public:
    struct Outcome {
        Routes best;
        Routes columns;  // The routes of good plans, the best plan's first.
    };

    // `penalties` is infinite for a mandatory request. `sizes` only orders the insertions.
    Annealing(const std::vector<const Graph*>& graphs, std::vector<Counts> by_type, Counts in_all,
              std::vector<double> penalties, std::vector<double> sizes);

    // Cools from `heat`, a share of the cost of the plan's mean arc. Several threads may run at once.
    Outcome run(const Routes& start, std::int64_t iterations, double heat, int most_columns, Word seed,
                const Deadline& deadline) const;

  private:
    class Walk;

    std::vector<int> request_of_;
    std::vector<TourRules> rules_;
    std::vector<Counts> by_type_;
    Counts in_all_;
    std::vector<double> penalties_, sizes_, round_trips_;
    std::vector<std::vector<int>> nodes_of_, nearest_;
    double dearest_trip_ = 1e-6;
};

}  // namespace tourproof
