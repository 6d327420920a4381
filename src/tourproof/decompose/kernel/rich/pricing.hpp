// Finds one fleet's rich routes of least reduced cost, and keeps its labels for elimination and
// enumeration. It answers as the plain `Pricing` does.
#pragma once

#include "sweep.hpp"

namespace tourproof::rich {

class Pricing {
  public:
    // The graph and the stop must outlive it.
    Pricing(const Graph& graph, const Rows& rows, const double* duals, const Effort& effort,
            const Stop& stop);
    Pricing(const Pricing&) = delete;

    bool sweep_to_the_ends(double gap);
    std::optional<Graph> eliminate(double gap);

    // The elementary routes with a reduced cost below `gap`, with every resource awake. Unless it visits
    // a node that is `pinned`, a route gives way to a better one over the same items. None if too many.
    std::optional<Routes> enumerate(double gap, int most_labels, int most_routes, double typical_visits,
                                    const std::vector<bool>& pinned);

    std::int64_t labels() const {
        return sweeps_[kForward].ordered.size() + sweeps_[kBackward].ordered.size();
    }
    std::int64_t work() const { return work_ + sweeps_[kForward].work + sweeps_[kBackward].work; }

    bool finished = false;
    // No route has a lower reduced cost. Never positive, and -infinity unless exact pricing finished.
    double bound = -kInfinity;
    Routes routes;  // With negative reduced costs, the best first.
    std::vector<double> reduced_costs;

  private:
    static constexpr int kJoinsPerEvent = 12;

    struct Join {
        double cost;
        const Label *forward, *backward;
    };

    bool meet();
    bool join(std::vector<Join>& joins);
    void choose_routes(std::vector<Join>& joins);

    const Effort effort_;
    const Stop& stop_;
    const PricedGraph priced_;
    Sweep sweeps_[2];
    std::atomic<std::int64_t> work_ = 0;
    double swept_gap_ = -kInfinity;
};

}  // namespace tourproof::rich
