// Finds one fleet's routes of least reduced cost, and keeps its labels for elimination and enumeration.
#pragma once

#include <optional>

#include "labelling/plain/sweep.hpp"

namespace tourproof {

class Pricing {
  public:
    // The graph and the stop must outlive it.
    Pricing(const Graph& graph, const Rows& rows, const double* duals, const Effort& effort,
            const Stop& stop);
    Pricing(const Pricing&) = delete;

    // Makes the rest of the labels that can be in a route with a reduced cost below `gap`. The next two
    // call it, and give up if an earlier call was for a smaller gap.
    bool sweep_to_the_ends(double gap);

    // The graph without the arcs, and the parts of their windows, that no route with a reduced cost
    // below `gap` uses (Irnich, Desaulniers, Desrosiers and Hadjar 2010). None if it had to give up.
    std::optional<Graph> eliminate(double gap);

    // The elementary routes with a reduced cost below `gap`, only the cheapest for each set of items
    // (Baldacci, Christofides and Mingozzi 2008). None if there are too many.
    std::optional<Routes> enumerate(double gap, int most_labels, int most_routes, double typical_visits);

    std::int64_t labels() const { return sweeps_[kForward].labels + sweeps_[kBackward].labels; }
    std::int64_t work() const { return work_ + sweeps_[kForward].work + sweeps_[kBackward].work; }

    bool finished = false;
    // No route has a lower reduced cost. Never positive, and -infinity unless exact pricing finished.
    double bound = -kInfinity;
    Routes routes;  // With negative reduced costs, the best first.
    std::vector<double> reduced_costs;

  private:
    static constexpr int kJoinsPerArc = 4;

    struct Join {
        double cost;
        const Link* link;
        int forward, backward;
    };

    bool meet();
    bool join(std::vector<Join>& joins);
    void choose_routes(std::vector<Join>& joins);
    std::optional<Amount> first_useful(Direction direction, const Link& link, double gap,
                                       std::int64_t& work) const;

    const Effort effort_;
    const Stop& stop_;
    const PricedGraph priced_;
    Sweep sweeps_[2];
    std::atomic<std::int64_t> work_ = 0;
    double swept_gap_ = -kInfinity;
};

}  // namespace tourproof
