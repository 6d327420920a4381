// Bidirectional labelling with plain labels. labelling/pricing.hpp says what its steps are for.
#pragma once

#include <optional>

#include "labelling/plain/pass.hpp"

namespace tourproof {

class Labelling {
  public:
    // The graph, the limits and the deadline must outlive it.
    Labelling(const Graph& graph, const Rows& rows, const double* duals, const PricingLimits& limits,
              const Deadline& deadline);
    Labelling(const Labelling&) = delete;

    // A lower bound on the reduced costs, if the limits allow exact pricing. None if it had to give up.
    std::optional<double> run(const Rows&, const double*);
    // With their reduced costs.
    std::pair<Routes, std::vector<double>> best_routes() const;

    bool complete_labelling(double gap);
    std::optional<Graph> eliminate(double gap);
    std::optional<Routes> enumerate(double gap, int most_labels, int most_routes, double typical_visits);

    std::int64_t labels() const { return passes_[kForward].labels + passes_[kBackward].labels; }
    std::int64_t work() const { return work_ + passes_[kForward].work + passes_[kBackward].work; }

  private:
    static constexpr int kJoinsPerArc = 4;

    struct Join {
        double cost;
        const Link* link;
        int forward, backward;
    };

    bool meet();
    bool concatenate();
    std::optional<Amount> first_useful(Direction direction, const Link& link, double gap,
                                       std::int64_t& work) const;

    const PricingLimits& limits_;
    const Deadline& deadline_;
    const PricedGraph priced_;
    LabellingPass passes_[2];
    std::atomic<std::int64_t> work_ = 0;
    Counted<Join> joins_;  // The best first.
};

}  // namespace tourproof
