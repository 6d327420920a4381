// A graph under one vector of duals, with the three things that happen to a label: it is extended,
// dominated or joined. Work is counted in steps of roughly a nanosecond, and never read off a clock.
#pragma once

#include "labelling/limits.hpp"
#include "labelling/plain/labels.hpp"

namespace tourproof {

// An arc as one direction crosses it.
struct Link : Crossing {
    int from, to, arc;
    Amount step;
    double cost;  // Reduced.
    const Word* remembered;
};

class PricedGraph {
  public:
    PricedGraph(const Graph& graph, const Rows& rows, const double* duals, const PricingLimits& limits);

    // The leading resource after the link, or kNever.
    Amount arrival(Direction direction, const Link& link, Amount lead) const {
        lead = std::max(lead + link.step, link.floor);
        if (has_holes_) lead = graph.leading->first_open(direction, link.to, lead);
        return lead <= link.ceiling ? lead : kNever;
    }

    // The path that is only the direction's origin, with this many of the resources.
    bool begin(Direction direction, int resources, Probe& probe) const;

    TOURPROOF_INLINE bool extend_resources(Direction direction, const Link& link, int resources,
                                           const Amount* before, Amount* after) const {
        const Arc& arc = graph.arcs[link.arc];
        for (int index = 0; index < resources; ++index) {
            for (int slot = first_slot_[index]; slot < first_slot_[index + 1]; ++slot)
                after[slot] = before[slot];
            if (!graph.resources[index]->extend(direction, arc.tail, arc.head, after + first_slot_[index]))
                return false;
        }
        return true;
    }

    // Takes a label across a link that neither its memory nor its `lead` on arrival bars. The cuts have
    // yet to count the visit, since a label that it is joined with has counted it already.
    TOURPROOF_INLINE bool cross(Direction direction, const Link& link, const Labels& labels, int index,
                                Amount lead, Probe& probe) const {
        if (!extend_resources(direction, link, graph.active, labels.slots(index), probe.slots)) return false;
        const Label& label = labels[index];
        const NgMemory memory =
            graph.translate(label.memory & link.kept, graph.request_of[link.from], graph.request_of[link.to]);
        static_cast<Label&>(probe) = {label.cost + link.cost, lead, memory | link.gained, link.from, index};
        const Word* states = labels.states(index);
        for (int word = 0; word < cuts.words(); ++word)
            probe.states[word] = states[word] & link.remembered[word];
        return true;
    }

    // Dominance. A stored label of the same node, from `first` on, dominates this one if it
    //  - holds no more of the leading resource, nor in any slot of an active one,
    //  - remembers no request that this one does not, and
    //  - costs no more, even if it pays each cut in which its state is higher.
    // This needs only that less is never worse in a `Resource`, and no triangle inequality.
    bool is_dominated(const Label& label, const Amount* slots, const Word* states, Digest digest, int request,
                      const Store& store, int first, std::int64_t& work) const {
        const Sieve sieve{loosely(label.cost),  ~label.memory, ~digest & all_digest_bits_,
                          label.lead,           slots,         graph.active_slots,
                          &cuts.prices(request)};
        return store.any_of(first, store.size(), scan_, sieve, work, [&](int other) {
            return cuts.lead_is_within(store.states(other), states, label.cost + kTie - store[other].cost);
        });
    }

    // The opposite labels that a path with this much of the leading resource has room for.
    Store::Prefix reachable(const Store& store, Amount lead) const {
        if (!has_completion_bounds_) return {store.size(), -kInfinity};
        return store.up_to((span - lead) / bucket_width);
    }

    // An opposite label that completes the probe at a cost below `limit`, or -1. If `wants_best`, the
    // cheapest. `limit` becomes the cost.
    int completion(const Probe& probe, int request, const Store& store, double& limit, bool wants_best,
                   std::int64_t& work) const;

    const Graph& graph;
    const CutStates cuts;
    const Amount span;
    Amount bucket_width;
    int buckets;
    Counted<Counted<Link>> links_into[2];

  private:
    // A float that the sieve's rounding cannot bring below the true limit.
    float loosely(double limit) const {
        return static_cast<float>(limit + 2e-6 * std::abs(limit) + float_slack_);
    }

    Scan scan_;
    bool has_holes_, has_completion_bounds_;
    double float_slack_;
    Digest all_digest_bits_;
    Counted<int> first_slot_ = {0};
};

}  // namespace tourproof
