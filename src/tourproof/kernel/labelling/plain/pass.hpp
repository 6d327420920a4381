// One labelling pass, forward or backward, over a bucket graph (Sadykov, Uchoa and Pessoa 2021).
//
// A bucket is a node with a range of the leading resource. Each bucket pulls its labels across the
// links that lead into it, so dominated labels are never stored, and one node's store stays in the cache.
#pragma once

#include "labelling/plain/priced_graph.hpp"

namespace tourproof {

class LabellingPass {
  public:
    struct Entry {
        double cost;
        Amount lead;
        int index;
    };

    LabellingPass(const PricedGraph& priced, Direction direction, const PricingLimits& limits,
                  const Deadline& deadline);

    // Finishes the next range at every node. False if it had to give up.
    bool advance();

    // From now on, drop each label that none of these opposite ones completes below the limit.
    void require_completion(const Counted<Store>* opposite_stores, double limit) {
        opposite_ = opposite_stores;
        limit_ = limit;
    }

    // The labels that have yet to cross the k-th link into the node.
    std::span<const Entry> waiting(int node, int k) const {
        return std::span(ordered[links_[node][k].from]).subspan(cursors_[node][k].next);
    }

    // Appends the nodes from the label's own back to the origin.
    void trace(int node, int index, std::vector<Node>& nodes) const;

    Counted<Store> stores;
    Counted<Counted<Entry>> ordered;  // The labels of each node's finished buckets, by `lead`.
    int finished_ranges = 0;
    std::int64_t labels = 0, work = 0;

  private:
    // Dominance before a label is made, only where no resource but the leading one is active. A path that
    // remembers nothing from before a link dominates those that cross it no sooner and cost more than it
    // can, with every cut that it may yet pay. If the link adds no memory either, so it does those that
    // come by other links.
    struct Cursor {
        Amount due = 0;  // Nothing crosses the link and arrives before this.
        int next = 0;    // In `ordered`.
        int fresh = 0;   // In the store, for the labels of the range under way.
        double cutoff = kInfinity;
    };

    struct Cutoff {
        double cost = kInfinity;
        Amount lead = 0;
    };

    struct Candidate {
        double cost;
        Amount lead;
        int link, index;
    };

    static constexpr int kParts = 8;

    void gather_finished(int node);
    void gather_fresh(int node);
    double consider(const Link& link, int k, int index, double cost, Amount lead);
    void apply_cutoffs(int node);
    int part_of(Amount lead) const { return static_cast<int>((lead - range_start_) * parts_per_unit_); }
    bool settle(int node);
    void close_range();
    bool must_give_up();

    const PricedGraph& priced_;
    const Direction direction_;
    const PricingLimits& limits_;
    const Deadline& deadline_;
    const Counted<Counted<Link>>& links_;
    Counted<Counted<Cursor>> cursors_;
    Counted<Counted<int>> short_links_;  // Those that can begin and end in one range.
    Counted<Amount> opens_, closes_;
    Counted<double> cutoffs_, next_cutoffs_;   // By node: from the finished ranges, and from all so far.
    std::array<Cutoff, kParts> part_cutoffs_;  // For the parts of the bucket under way.
    Amount range_start_ = 0, range_end_ = 0;
    const double parts_per_unit_;
    const Counted<Store>* opposite_ = nullptr;
    double limit_ = kInfinity;
    std::int64_t next_look_ = 0;
    bool gave_up_ = false;
    Counted<Candidate> candidates_;
    Labels survivors_;
    Counted<Digest> digests_;
    Counted<Entry> by_cost_;
};

}  // namespace tourproof
