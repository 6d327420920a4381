// A whole rich route that a heuristic edits, with what makes trying a change quick.
#pragma once

#include "annealing/common.hpp"
#include "labelling/rich/graph.hpp"

namespace tourproof::rich {

// The labels of one direction at one call, as a range of those that `TourCosts` keeps.
struct Front {
    const OpenRequests* open = nullptr;
    int first = 0, count = 0;
};

// One event of a tour. Its times heed only the gaps and the outer ends of the windows.
struct Call {
    int event, node;
    int from = -1;              // The node before it, when `price` and `gap` were looked up.
    double price = 0, gap = 0;  // Of the arc into it.
    double driven = 0;          // The sum of the gaps up to here.
    double earliest = 0, latest = 0;
    double leaves_by = 0;   // The latest start of the tour that the calls up to here allow.
    double ends_from = 0;   // Its earliest end that the calls from here on allow.
    double ride_slack = 0;  // The longest detour that the pairs on the arc into it can bear.
    Front fronts[2] = {};
};

// A way to add a request to a tour: its event goes before one call, and a pair's delivery before another.
struct Opening {
    double cost;
    int tour, event, first, last;
    double lengthening = 0;  // The part of its estimate that is for the global duration.
};

struct TourGraph;

struct Tour {
    int type = 0;
    double cost = 0;
    std::vector<Call> calls;  // The start and the end included.
    int known[2] = {};        // How many calls have their fronts, counted from each direction's origin.
    double rest = 0;          // The breaks that must lie between its start and its end.
    double duration = 0;      // A lower bound.
    bool is_short = false;    // Of a least sum, such as a minimum load.
    std::vector<double> sum_room, load_room;  // The latter for each load and the arc into each call.

    int size() const { return static_cast<int>(calls.size()); }
    int visits() const { return size() - 2; }

    // Only this many calls at the beginning and at the end stay as they were.
    void keeps(int leading, int trailing) {
        known[kForward] = std::min(known[kForward], leading);
        known[kBackward] = std::min(known[kBackward], trailing);
    }

    // Its cost and its survey are left to the caller.
    void insert(const Opening& opening, const TourGraph& type);

    std::vector<Node> path() const {
        std::vector<Node> nodes;
        for (const Call& call : calls) nodes.push_back(static_cast<Node>(call.node));
        return nodes;
    }
};

// One vehicle type's graph, as the tours of all runs share it.
struct TourGraph {
    struct Leg {
        float price, gap;
    };

    // The prices of its arcs must outlive it.
    TourGraph(const Graph& whole, const Table& prices) : graph(whole), rules(graph.rules()), prices(prices) {
        // A tour has to be built up before it can reach a least sum.
        for (int k = 0; k < rules.sums.size(); ++k)
            if (rules.sums[k].most < 0) graph.is_active[1 + k] = false;
        const int nodes = rules.nodes();
        into_.resize(nodes * nodes);
        for (int tail = 0; tail < nodes; ++tail)
            for (int head = 0; head < nodes; ++head)
                into_[head * nodes + tail] = {static_cast<float>(prices(tail, head)),
                                              static_cast<float>(rules.timing.gap(tail, head))};
    }

    const Side& side() const { return graph.vehicle_type->sides[kForward]; }
    const Leg* legs_into(int node) const { return &into_[node * rules.nodes()]; }
    Call call(int event) const { return {event, rules.events[event].node}; }

    Graph graph;
    const Rules& rules;
    const Table& prices;

  private:
    std::vector<Leg> into_;
};

inline void Tour::insert(const Opening& opening, const TourGraph& type) {
    keeps(opening.first, size() - opening.last);
    if (const int partner = type.rules.events[opening.event].partner; partner >= 0)
        calls.insert(calls.begin() + opening.last, type.call(partner));
    calls.insert(calls.begin() + opening.first, type.call(opening.event));
}

// The global duration is at least `least`, and covers the time from `first_start` to `last_end`.
struct Workday {
    double first_start = kInfinity, last_end = -kInfinity, least = 0;

    Workday with(double start, double end, double duration) const {
        return {std::min(first_start, start), std::max(last_end, end), std::max(least, duration)};
    }
    double length() const { return std::max(least, last_end - first_start); }
};

// By node, on top of every vehicle type's own windows.
using Limits = std::vector<Window>;

}  // namespace tourproof::rich
