// Bidirectional labelling with plain labels. labelling/pricing.hpp says what its steps are for.
#pragma once

#include <optional>

#include "labelling/plain/sweep.hpp"

namespace tourproof {

class Labelling {
  public:
    // The graph, the effort and the stop must outlive it.
    Labelling(const Graph& graph, const Rows& rows, const double* duals, const Effort& effort,
              const Stop& stop);
    Labelling(const Labelling&) = delete;

    // A lower bound on the reduced costs, if the effort is exact. None if it had to give up.
    std::optional<double> run(const Rows&, const double*);
    // With their reduced costs.
    std::pair<Routes, std::vector<double>> best_routes() const;

    bool sweep_to_the_ends(double gap);
    std::optional<Graph> eliminate(double gap);
    std::optional<Routes> enumerate(double gap, int most_labels, int most_routes, double typical_visits);

    std::int64_t labels() const { return sweeps_[kForward].labels + sweeps_[kBackward].labels; }
    std::int64_t work() const { return work_ + sweeps_[kForward].work + sweeps_[kBackward].work; }

  private:
    static constexpr int kJoinsPerArc = 4;

    struct Join {
        double cost;
        const Link* link;
        int forward, backward;
    };

    bool meet();
    bool join();
    std::optional<Amount> first_useful(Direction direction, const Link& link, double gap,
                                       std::int64_t& work) const;

    const Effort& effort_;
    const Stop& stop_;
    const PricedGraph priced_;
    Sweep sweeps_[2];
    std::atomic<std::int64_t> work_ = 0;
    Counted<Join> joins_;  // The best first.
};

}  // namespace tourproof
