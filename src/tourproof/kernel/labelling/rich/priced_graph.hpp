// A rich graph under one vector of duals, with the three things that happen to a label: it is extended,
// dominated or joined. Work is counted in steps of roughly a nanosecond.
#pragma once

#include "labelling/limits.hpp"
#include "labelling/rich/bucket.hpp"
#include "labelling/rich/scheduler.hpp"

namespace tourproof::rich {

// Weighted, less the duals of the flows. Infinite where the graph has no arc.
Table reduced_prices(const Graph& graph, const Rows& rows, const double* duals);
// As `CutStates` takes them.
RankOne::Pairs arcs_between_requests(const Graph& graph, const Rows& rows);

// A link, with all that is the same for each label that takes it.
struct Passage {
    LabelState to;
    const OpenRequests *before, *after;
    int tail, head;  // The nodes, in the direction of the pass.
    Move move;
    double price;          // Reduced.
    double step, pending;  // Of the watched sum: on this arc, and yet to come for the open pairs.
    NgMemory barred, gained;
    const Word* remembered;
};

class PricedGraph {
  public:
    // Dominance along one arc. A shadow would dominate a label by `slack`, but for the `extra` requests and
    // the cuts that it remembers. The label need not take an arc that forgets all of `extra` and leads to
    // none of it, if the cuts that survive the arc cost the shadow no more than `slack`.
    struct Shadow {
        const Label* label = nullptr;
        double slack = 0;
        NgMemory extra = 0;
    };

    // What tells most of a label's ways on apart, without a look at the label.
    struct Entry {
        double least, base, time;
        double amount;  // Of the watched sum: the leading one, or else the first that is active.
        const Label* label;
        NgMemory memory;
        Shadow shadow = {};
    };

    PricedGraph(const Graph& graph, LabelStateCache& cache, const Rows& rows, const double* duals,
                const PricingLimits& limits);

    Entry entry_of(const Label& label) const {
        return {label.least, label.base,  label.time, watched_ < 0 ? 0 : label.slots()[watched_],
                &label,      label.memory};
    }

    // Infinite if this pricing does without the arc.
    double price(Direction direction, int from, int to) const {
        return steps[direction].side.along(prices_, from, to);
    }
    Passage passage(Direction direction, LabelState from, const Link& link) const;

    // The range of the leading resource in which the label arrives, or `ranges` if it does not.
    int range_after(Direction direction, const Passage& passage, const Entry& entry) const {
        if (graph.leading >= 0) return range_of(entry.amount + passage.step);
        const double time = std::max(entry.time + passage.move.gap, passage.move.opens);
        if (time > passage.move.closes || entry.time > passage.move.leave_by) return ranges;
        return range_of(time - first_time_[direction]);
    }

    // A quick test that most misfits fail.
    bool may_take(const Passage& passage, const Entry& entry) const {
        return entry.time + passage.move.gap <= passage.move.closes && !(entry.memory & passage.barred) &&
               entry.amount + passage.step + passage.pending <= most_amount_;
    }

    bool is_overshadowed(const Passage& passage, const Entry& entry) const {
        const Shadow& shadow = entry.shadow;
        if (!shadow.label || (shadow.extra & passage.barred) ||
            graph.ng_sets->translate(shadow.extra, passage.tail, passage.head))
            return false;
        return !cuts.words() || cuts.lead_is_within(shadow.label->states(), entry.label->states(),
                                                    passage.remembered, shadow.slack);
    }

    // No label that has taken the passage has a lower `least`.
    double estimate(const Passage& passage, const Entry& entry) const {
        const double hourly = steps[kForward].hourly;
        return passage.price +
               std::max(entry.least + hourly * passage.move.gap, entry.base + hourly * passage.move.opens);
    }

    // The draft becomes the label, across the passage and not yet through its event. Or null.
    Label* cross(const Steps& by, const Passage& passage, const Label& label, Draft& draft) const;
    bool visit(const Steps& by, const Passage& passage, Label& label) const;

    // Dominance. A label in the bucket, and so of the same label state, dominates this one if it
    //  - has every way on that this one has (`Steps::excess` is finite),
    //  - remembers no request that this one may still serve,
    //  - begins no route with a cost correction, and
    //  - ends no dearer, even if it pays each cut in which its state is higher.
    // The open requests are the same, and never a subset, so no triangle inequality is needed.
    bool is_dominated(Direction direction, const Label& label, const OpenRequests& open, const Bucket& bucket,
                      std::int64_t& work) const;
    // Of a label that none dominates: the darkest in the bucket, if any.
    Shadow shadow_on(Direction direction, const Label& label, const OpenRequests& open, const Bucket& bucket,
                     std::int64_t& work) const;
    void store(Direction direction, const Label* label, int range, Bucket& bucket) const;

    // The opposite labels that may follow the passage, or null.
    const Bucket* opposite_bucket(Direction direction, const Passage& passage, const Buckets& buckets) const;
    // Those of them that a label which arrives in this range may have room for.
    Bucket::Prefix reachable(const Bucket& bucket, int range) const {
        Bucket::Prefix prefix = bucket.up_to(has_completion_bounds_ ? ranges - 1 - range : ranges);
        if (!has_completion_bounds_) prefix.cheapest = -kInfinity;
        return prefix;
    }

    // An opposite label, among the first `count`, that completes one which has crossed at a cost below
    // `limit`, which becomes the cost. With a scheduler it is the cheapest, and cost corrections count.
    const Label* completion(const Steps& by, const Label& label, const OpenRequests& open,
                            const Bucket& bucket, int count, double& limit, Scheduler* scheduler,
                            std::int64_t& work) const;

    std::vector<Node> path_of(const Label* forward, const Label* backward) const;

    const Graph& graph;
    const CutStates cuts;
    const Steps steps[2];
    LabelStates* const label_states;  // By direction.
    std::vector<double> prizes;       // By pair: the dual that it collects at its pickup.
    int ranges;

  private:
    int range_of(double lead) const {
        return static_cast<int>(std::clamp(lead / range_width_, 0.0, double(ranges)));
    }

    // A float that the sieve's rounding cannot bring below the true limit.
    float loosely(double limit) const {
        return static_cast<float>(limit + 2e-6 * std::abs(limit) + float_slack_);
    }

    // The members of its ng-set that the label can still visit, and that a better one therefore may not
    // remember.
    NgMemory wanted_by(Direction direction, const Label& label) const {
        const int node = graph.rules().events[label.event].node;
        return ~(label.memory | graph.ng_sets->out_of_reach(direction, node, label.time));
    }

    Outline outline(Direction direction, const Label& label) const;
    void keep_promising_arcs(int per_node);
    void divide_into_ranges(int most);

    Table prices_;
    int watched_;
    double most_amount_ = kInfinity;
    Scan scan_;
    bool has_completion_bounds_;
    double float_slack_, range_width_, first_time_[2];
    Digest all_digest_bits_;
    int sieved_slots_[2];
};

}  // namespace tourproof::rich
