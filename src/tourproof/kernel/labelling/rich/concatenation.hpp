// The forward and the backward pass over one priced graph, and the routes that joining their labels gives.
#pragma once

#include "labelling/rich/pass.hpp"

namespace tourproof::rich {

class Concatenation {
  public:
    struct Join {
        double cost;
        const Label *forward, *backward;
    };

    // All must outlive it.
    Concatenation(const Graph& graph, LabelStateCache& cache, const Rows& rows, const double* duals,
                  const PricingLimits& limits, const Deadline& deadline);
    Concatenation(const Concatenation&) = delete;

    // The passes take ranges from the two ends until they meet (Tilk, Rothenbächer, Gschwind and Irnich
    // 2017). Like the next two, it is false if it had to give up.
    bool meet();
    // The best few routes from each event that cost less than the limit, which is not positive.
    bool concatenate(double limit, Counted<Join>& joins);
    // Makes the rest of the labels that can be in a route with a reduced cost below `gap`.
    bool complete_labelling(double gap);
    // After that: whether such a route uses each arc.
    std::optional<std::vector<bool>> useful_arcs(double gap);

    std::int64_t labels() const { return passes[kForward].ordered.size() + passes[kBackward].ordered.size(); }
    std::int64_t work() const { return work_ + passes[kForward].work + passes[kBackward].work; }

    const PricedGraph priced;
    LabellingPass passes[2];

  private:
    // Offers found(label, opposite, cost) the routes below limit() that the batch's labels make across the
    // link, until it returns true.
    template <typename Limit, typename Found>
    void for_each_join(const LabellingPass::Ticket& ticket, Scheduler* scheduler, Draft& draft,
                       std::int64_t& work, Limit&& limit, Found&& found) const;

    const PricingLimits& limits_;
    const Deadline& deadline_;
    std::atomic<std::int64_t> work_;
};

}  // namespace tourproof::rich
