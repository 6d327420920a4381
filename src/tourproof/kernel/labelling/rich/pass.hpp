// One rich labelling pass, forward or backward, range after range of the leading resource.
//
// The labels that a label state gains at one time are a batch. A ticket stands for all of a batch's labels on
// one link, and waits for the range in which the first of them arrives. So no label is made before those
// that may dominate it, and a dominated one is never stored.
#pragma once

#include "labelling/rich/priced_graph.hpp"

namespace tourproof::rich {

// A copy goes on by itself, and needs the original's labels.
class LabellingPass {
  public:
    using Entry = PricedGraph::Entry;

    struct Batch {
        LabelState state;
        int first, last;  // In `ordered`.
    };

    struct Ticket : Batch {
        Link link;
    };

    LabellingPass(const PricedGraph& priced, Direction direction, const PricingLimits& limits,
                  const Deadline& deadline);

    // Finishes the next range. False if it had to give up.
    bool advance();
    bool has_given_up() const { return gave_up_; }
    // About how many labels the next range will try.
    std::int64_t next_size() const;
    // Finishes all ranges. If there are opposite labels, it drops those that none completes below the limit.
    bool finish(const Buckets* opposite_buckets, double limit);

    // Those of the later ranges, and those to the far depot, which paths reach only by a join.
    template <typename Visit>
    void for_each_unused_ticket(Visit&& visit) const {
        for (const Chunked<Ticket>& own : tickets_) std::ranges::for_each(own, visit);
    }

    Buckets buckets;
    Counted<Entry> ordered;  // Batch after batch, each by the leading resource.
    Chunked<Batch> batches;
    std::int64_t work = 0;

  private:
    struct Candidate {
        Word order;  // By cost, and then by time.
        const Label* label;
        int passage;
    };

    void gather(Ticket ticket);
    void settle();
    void issue_tickets();
    bool must_give_up();

    const PricedGraph& priced_;
    const Direction direction_;
    const PricingLimits& limits_;
    const Deadline& deadline_;
    LabelStates& label_states_;
    Arena arena_;
    Draft draft_;
    int range_ = 0;                       // The next to be finished.
    Counted<Chunked<Ticket>> tickets_;    // By range, and last those to the far depot.
    Counted<Passage> passages_;           // Into the label state or the event under way.
    Counted<const Bucket*> completions_;  // Of each of them.
    Counted<Candidate> candidates_;
    Counted<std::pair<LabelState, Entry>> fresh_;
    Counted<int> kept_at_;  // By event, in this range.
    const Buckets* opposite_ = nullptr;
    double limit_ = kInfinity;
    std::int64_t next_look_ = 0, waiting_ = 0;
    bool gave_up_ = false;
};

}  // namespace tourproof::rich
