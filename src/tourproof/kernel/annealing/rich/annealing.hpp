// Ruin and recreate for rich routes, after the plain kind in ../plain. It also sheds vehicles,
// changes a tour's vehicle type, swaps tails, and keeps to precedence across vehicles.
#pragma once

#include <deque>

#include "annealing/rich/tour.hpp"

namespace tourproof::rich {

// A run splits it at a time, which it moves now and then: the first starts by that time, and the second
// at least `offset` after it. So each tour can be timed alone.
struct Precedence {
    std::vector<int> nodes[2];  // The alternatives of the first, and of the second.
    double offset;
};

// What all runs share.
struct Setting {
    // `penalties` is infinite for a mandatory request. `sizes` only orders the insertions.
    Setting(const std::vector<const Graph*>& graphs, std::vector<Counts> by_type, Counts in_all,
            std::vector<double> penalties, std::vector<double> sizes, std::vector<Precedence> precedences,
            double span_rate);
    Setting(const Setting&) = delete;

    int requests() const { return static_cast<int>(penalties.size()); }
    const Event& event(int number) const { return types[0].rules.events[number]; }

    std::deque<TourGraph> types;
    std::vector<Counts> by_type;
    Counts in_all;
    std::vector<double> penalties, sizes;
    std::vector<Precedence> precedences;
    double span_rate;                                // For each second of the global duration.
    std::vector<int> request_at;                     // By node, both ends of a pair included. Or -1.
    std::vector<std::vector<int>> first_events;      // By request, for each way to serve it.
    std::vector<std::vector<int>> rules_of;          // By request, its precedences.
    std::vector<std::vector<int>> nearest;           // By node, the nodes of requests.
    std::vector<std::vector<Node>> prefixes;         // By vehicle type, how its one vehicle must begin.
    std::vector<double> round_trips, opens, closes;  // By request.
    double dearest_trip = 1e-6;
    bool has_needs = false;  // Whether a request may fit only after another has gone in.

  private:
    void find_nearest();
    void find_prefixes();
};

struct Course {
    std::int64_t iterations, most_work;  // It ends with whichever runs out first.
    double heat;                         // At first, as a share of the cost of the plan's mean arc.
    double shedding;                     // The share of the run that tries to do with fewer vehicles.
    int most_columns;
    Word seed;
};

struct Annealed {
    Routes best;
    Routes columns;  // The routes of good plans, the best plan's first.
    std::vector<double> splits;
    double cost = kInfinity;  // With the penalties.
    int skips = 0;            // Of mandatory requests.
    bool is_plan = false;     // False if it lacks a route, a least sum or a split.
    std::int64_t iterations = 0, work = 0;
};

// What does not fit of `start` is inserted afresh. A split that is not a number is left to the run.
// Several threads may run at once.
Annealed anneal(const Setting& setting, const Routes& start, const std::vector<double>& splits,
                const Course& course, const Deadline& deadline);

}  // namespace tourproof::rich
