// What the rules do to a label in one direction: begin it, take it across an arc, visit an event,
// compare it, and join it. Duals, cuts and memory are the pass's matter.
//
// Feasibility is exact. So is the cost, unless soft windows meet a limit on a ride or on the duration:
// each then gets its own best schedule, and the cost is a lower bound.
#pragma once

#include "labelling/rich/curve.hpp"
#include "labelling/rich/graph.hpp"

namespace tourproof::rich {

class Steps {
  public:
    // The graph must outlive it. Labels get this many words for the cuts.
    Steps(const Graph& graph, Direction direction, int words);

    // A label for each window of the origin, and each number of breaks before it.
    std::vector<const Label*> origins(Arena& arena) const;

    TOURPROOF_INLINE Move move(int from, int to, int taken, int then_taken, int window) const {
        return narrowed(side.move(from, to, taken, then_taken, window), to);
    }

    // Takes the label across an arc that costs `price`, up to the next event but not through it.
    bool cross(Label& label, const OpenRequests& open, int event, const Move& move, double price) const;
    // Then through it, by the latest time. `open` are the open requests after it.
    bool visit(Label& label, const OpenRequests& before, const OpenRequests& open, int taken,
               double latest) const;

    // The resources' part of dominance: the most by which one label can turn out dearer than another of its
    // label state, whatever follows. Infinite unless it
    //  - is ready no later,
    //  - has no flag that the other lacks,
    //  - holds no more in any slot that is in use, and
    //  - lets the route and each open ride have begun as late, as far as their limits can feel it.
    // Surcharges are convex and never fall, so holding less never costs more later on.
    double excess(const Label& one, const Label& other, const OpenRequests& open) const;

    // The cost of the route that a label which has crossed makes with an opposite label at its event.
    // Infinite if there is no such route. `junction` gets the best time at which to be ready there.
    double joined(const Label& one, const Label& opposite, const OpenRequests& open,
                  double* junction = nullptr) const;

    // The flags that no opposite label may have.
    Word clashes(Word flags) const {
        Word result = 0;
        for_each_bit(flags, [&](int bit) { result |= rules.flags.clashes[bit]; });
        return result;
    }

    // For each slot that is in use, the most that an opposite label may hold in it.
    void room(const Label& label, double* most) const;

    // Whether a route costs the same wherever it is joined.
    bool is_symmetric() const;

    const Graph& graph;
    const Rules& rules;
    const Side& side;
    const double hourly;  // Weighted.
    std::vector<int> slots_in_use;

  private:
    struct ActiveSum {
        const SumResource& sum;
        int slot;
    };

    // Its slots are what stays aboard, the highest load, and the sum of the arcs' rates.
    struct ActiveLoad {
        const LoadResource& load;
        int number, slot;
    };

    Move narrowed(Move move, int event) const {
        const Window& own = windows_[side.node(event)];
        return {move.gap, move.leave_by, std::max(move.opens, own.opens), std::min(move.closes, own.closes)};
    }

    bool keep_to_spans(Label& label, const OpenRequests& open, double& latest) const;
    void settle_time(Label& label, double latest) const;

    int words_;
    bool has_duration_;
    double free_duration_;  // Up to this, a route's duration neither costs nor breaks anything.
    std::vector<Window> windows_;
    std::vector<double> first_slots_;
    std::vector<ActiveSum> sums_;
    std::vector<ActiveLoad> loads_;
};

}  // namespace tourproof::rich
