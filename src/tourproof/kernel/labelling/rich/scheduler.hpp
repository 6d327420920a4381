// The cost and the times of one given route, by the same steps as pricing takes.
#pragma once

#include "labelling/rich/steps.hpp"

namespace tourproof::rich {

struct Schedule {
    std::vector<double> times;   // Of each node of the path.
    std::vector<double> breaks;  // Their starts. Each lasts its least time.
};

// For one thread. The graph must outlive it.
class Scheduler {
  public:
    explicit Scheduler(const Graph& graph);

    // Weighted, and never below the route's corrected cost. Infinite if it is infeasible, or lacks an arc.
    double cost(Path path);
    double uncorrected_cost(Path path);

    // It ends as early as costs nothing, and all else starts as late as costs nothing. Where the cost
    // is only a lower bound, it may break a limit on a ride or on the duration.
    std::optional<Schedule> schedule(Path path);

    // Whether the path has no cycle that the graph's ng-sets forbid.
    bool is_ng_route(Path path) const;

  private:
    struct Ending {
        double cost = kInfinity, junction = 0;
        const Label *last = nullptr, *end = nullptr;
    };

    Ending walk(Path path);
    // On one path, a label gives way to one with as many breaks taken whose `excess` is not positive.
    void keep_unless_dominated(const Label& label);

    const Graph& graph_;
    const Steps steps_;
    Arena lasting_, arena_;
    const std::vector<const Label*> starts_, ends_;
    std::vector<const Label*> labels_, next_;
    OpenRequests before_, after_;
    Draft draft_;
};

}  // namespace tourproof::rich
