// The two sweeps of one priced graph, and what their labels tell when they are joined.
#pragma once

#include "labelling/rich/sweep.hpp"

namespace tourproof::rich {

class Meeting {
  public:
    struct Join {
        double cost;
        const Label *forward, *backward;
    };

    // All must outlive it.
    Meeting(const Graph& graph, PlaceCache& cache, const Rows& rows, const double* duals,
            const Effort& effort, const Stop& stop);
    Meeting(const Meeting&) = delete;

    // The sweeps take ranges from the two ends until they meet (Tilk, Rothenbächer, Gschwind and Irnich
    // 2017). Like the next two, it is false if it had to give up.
    bool meet();
    // The best few routes from each event that cost less than the limit, which is not positive.
    bool join(double limit, Counted<Join>& joins);
    // Makes the rest of the labels that can be in a route with a reduced cost below `gap`.
    bool sweep_to_the_ends(double gap);
    // After that: whether such a route uses each arc.
    std::optional<std::vector<bool>> useful_arcs(double gap);

    std::int64_t labels() const { return sweeps[kForward].ordered.size() + sweeps[kBackward].ordered.size(); }
    std::int64_t work() const { return work_ + sweeps[kForward].work + sweeps[kBackward].work; }

    const PricedGraph priced;
    Sweep sweeps[2];

  private:
    // Offers found(label, opposite, cost) the routes below limit() that the batch's labels make across the
    // link, until it returns true.
    template <typename Limit, typename Found>
    void for_each_join(const Sweep::Ticket& ticket, Scheduler* scheduler, Draft& draft, std::int64_t& work,
                       Limit&& limit, Found&& found) const;

    const Effort& effort_;
    const Stop& stop_;
    std::atomic<std::int64_t> work_;
};

}  // namespace tourproof::rich
