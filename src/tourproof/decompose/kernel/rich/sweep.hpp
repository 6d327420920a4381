// Rich labelling in one direction, range after range of the leading resource.
//
// The labels that a place gains at one time are a batch. A ticket stands for all of a batch's labels on
// one link, and waits for the range in which the first of them arrives. So no label is made before those
// that may dominate it, and a dominated one is never stored.
#pragma once

#include "priced_graph.hpp"

namespace tourproof::rich {

class Sweep {
  public:
    struct Batch {
        int place, first, last;  // In `ordered`.
    };

    struct Ticket : Batch {
        Link link;
    };

    Sweep(const PricedGraph& priced, Direction direction, const Effort& effort, const Stop& stop);

    // Finishes the next range. False if it had to give up.
    bool advance();

    // From now on, drop each label that none of these opposite ones completes below the limit.
    void require_completion(const Shelves* opposite_shelves, double limit) {
        opposite_ = opposite_shelves;
        limit_ = limit;
    }

    // Those of the later ranges, and those to the far depot, which paths reach only by a join.
    std::vector<Ticket> unused_tickets() const;

    Shelves shelves;
    std::vector<const Label*> ordered;  // Batch after batch, each by the leading resource.
    std::vector<Batch> batches;
    int finished_ranges = 0;
    std::int64_t work = 0;

  private:
    struct Candidate {
        double cost;
        const Label* label;
        float time;
        int passage;
    };

    void gather(Ticket ticket);
    void settle();
    void issue_tickets();
    bool must_give_up();

    const PricedGraph& priced_;
    const Direction direction_;
    const Effort& effort_;
    const Stop& stop_;
    Places& places_;
    Arena arena_;
    Draft draft_;
    std::vector<std::vector<Ticket>> tickets_;  // By range, and last those to the far depot.
    std::vector<Passage> passages_;             // Into the event under way.
    std::vector<const Shelf*> completions_;     // Of each of them.
    std::vector<Candidate> candidates_;
    std::vector<std::pair<int, const Label*>> fresh_;  // With their places.
    std::vector<int> kept_at_;                         // By event, in this range.
    const Shelves* opposite_ = nullptr;
    double limit_ = kInfinity;
    std::int64_t next_look_ = 0, waiting_ = 0;
    bool gave_up_ = false;
};

}  // namespace tourproof::rich
