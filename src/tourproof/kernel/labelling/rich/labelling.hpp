// Bidirectional labelling with rich labels. labelling/pricing.hpp says what its steps are for.
//
// With an hourly cost and a free start, labels differ in how late they can be without waiting, and that
// makes them many. Yet good routes hardly wait. So a first pass lets them wait for free, and its few labels
// are the completion bounds of a second, exact pass.
#pragma once

#include "labelling/rich/concatenation.hpp"

namespace tourproof::rich {

class Labelling {
  public:
    // The graph, the cache, the limits and the deadline must outlive it.
    Labelling(const Graph& graph, LabelStateCache& cache, const Rows& rows, const double* duals,
              const PricingLimits& limits, const Deadline& deadline);
    Labelling(const Labelling&) = delete;

    // A lower bound on the reduced costs, if the limits allow exact pricing. None if it had to give up.
    std::optional<double> run(const Rows& rows, const double* duals);
    // With their reduced costs.
    std::pair<Routes, std::vector<double>> best_routes();

    bool complete_labelling(double gap);
    std::optional<Graph> eliminate(double gap);

    // With every resource active. A route that visits a `pinned` node gives way to no other.
    std::optional<Routes> enumerate(double gap, int most_labels, int most_routes, double typical_visits,
                                    const std::vector<bool>& pinned);

    std::int64_t labels() const { return first_.labels() + (exact_ ? exact_->labels() : 0); }
    std::int64_t work() const { return work_ + first_.work() + (exact_ ? exact_->work() : 0); }

  private:
    // The routes that have been found, with their true reduced costs.
    void note(const Concatenation& concatenation, const Counted<Concatenation::Join>& joins);
    bool refine(const Rows& rows, const double* duals, double& least);
    bool complete_exactly(double gap);
    Concatenation& completed() { return exact_ ? *exact_ : first_; }

    const Graph& graph_;
    LabelStateCache& cache_;
    const PricingLimits& limits_;
    const Deadline& deadline_;
    const std::optional<Graph> coarse_;
    Concatenation first_;
    std::optional<Concatenation> exact_;  // For elimination and enumeration, if the first pass is coarse.
    Routes found_;
    std::int64_t work_ = 0;
};

}  // namespace tourproof::rich
