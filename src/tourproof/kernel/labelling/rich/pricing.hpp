// Finds one fleet's rich routes of least reduced cost, and keeps its labels for elimination and
// enumeration. It answers as the plain `Pricing` does.
//
// With an hourly cost and a free start, labels differ in how late they can be without waiting, and that
// makes them many. Yet good routes hardly wait. So a first pass lets them wait for free, and its few labels
// are the completion bounds of a second, exact pass.
#pragma once

#include "labelling/rich/meeting.hpp"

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

    std::int64_t labels() const { return first_.labels() + (exact_ ? exact_->labels() : 0); }
    std::int64_t work() const { return work_ + first_.work() + (exact_ ? exact_->work() : 0); }

    bool finished = false;
    // No route has a lower reduced cost. Never positive, and -infinity unless exact pricing finished.
    double bound = -kInfinity;
    Routes routes;  // With negative reduced costs, the best first.
    std::vector<double> reduced_costs;

  private:
    // The routes that have been found, with their true reduced costs.
    void note(const Meeting& meeting, const std::vector<Meeting::Join>& joins);
    bool refine(const Rows& rows, const double* duals, double& least);
    void choose_routes();
    bool sweep_exactly(double gap);
    Meeting& swept() { return exact_ ? *exact_ : first_; }

    const Graph& graph_;
    const Effort effort_;
    const Stop& stop_;
    const std::optional<Graph> coarse_;
    Meeting first_;
    std::optional<Meeting> exact_;  // For elimination and enumeration, if the first pass is coarse.
    Routes found_;
    std::int64_t work_ = 0;
    double swept_gap_ = -kInfinity;
};

}  // namespace tourproof::rich
