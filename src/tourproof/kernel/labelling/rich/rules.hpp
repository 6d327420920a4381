// What makes a rich route feasible, and what it costs: one vehicle type's data, which never changes.
// Times are whole seconds from 0 to the horizon. They are kept as doubles, which hold them exactly.
#pragma once

#include <optional>

#include "routes.hpp"

namespace tourproof::rich {

// A number for each ordered pair of nodes.
struct Table {
    int width = 0;
    Counted<double> cells;

    double operator()(int tail, int head) const { return cells[tail * width + head]; }
    explicit operator bool() const { return width > 0; }
};

// A visit to a node. A pair has two events for each choice of its pickup and its delivery, so that all
// about the pair is known at either end. The last two events are the start and the end.
struct Event {
    int node;
    int request;        // Or -1, at the start and the end.
    int partner;        // Or -1, if it is no half of a pair.
    bool is_pickup;     // Of a pair.
    double ride_limit;  // From the start of the pickup to the start of the delivery.
};

struct Window {
    double opens, closes;
};

inline Window within(Window one, Window other) {
    return {std::max(one.opens, other.opens), std::min(one.closes, other.closes)};
}

// The costs of a second before `start`, and of a second after `end`.
struct Soft {
    double start, early, end, late;
};

struct Break {
    double earliest, latest, duration;
};

// The cost of an amount beyond two thresholds. It never falls as the amount grows.
struct Surcharge {
    double threshold = kInfinity, rate = 0, square_threshold = kInfinity, square_rate = 0;

    explicit operator bool() const { return rate || square_rate; }

    double operator()(double amount) const {
        const double squared = std::max(0.0, amount - square_threshold);
        return rate * std::max(0.0, amount - threshold) + square_rate * squared * squared;
    }
};

struct TimeResource {
    double horizon;
    Table gap;       // From the start of one event to the start of the next, without breaks.
    Table delay;     // The last part of that, which no break may interrupt.
    Table shortest;  // A lower bound on the time to any later event.
    std::vector<double> service;
    std::vector<std::vector<Window>> windows;  // By node, in order.
    std::vector<Soft> softs;                   // By node.
    std::vector<Break> breaks;
    double hourly;   // For each second from the start to the end.
    double longest;  // Of that time.
    Surcharge overtime;
};

// A sum along the route that ends up at most at `most`. A least sum is one of negative amounts.
struct SumResource {
    std::vector<double> by_event;  // On arrival.
    Table by_arc;                  // Optional.
    double most;
    Surcharge surcharge;
};

// One kind of load. `stays` has, for each direction, what an event puts aboard for the rest of the way:
// going forward what is kept to the end, and going backward what was aboard from the start.
struct LoadResource {
    std::array<std::vector<double>, 2> stays;
    std::vector<double> carried;  // From a pair's pickup to its delivery, by the pickup's event.
    double capacity;
    Surcharge surcharge;  // On the highest load.
    Table rates;          // Optional: the cost of one unit on an arc.
};

// What an event does to a path's flags, which stand for types. A path with fewer flags is never worse.
struct FlagChange {
    Word barred, sets, clears;
    Word needs;  // Each of these flags that the path has sets the next higher one.
};

struct FlagResource {
    Word at_first = 0;
    std::array<std::vector<FlagChange>, 2> by_event;  // For each direction. Empty if there are no flags.
    std::vector<Word> set_while_open,
        cleared_while_open;     // What counts as set or clear while a pair is open.
    std::vector<Word> clashes;  // For each flag, those that no opposite path may have.
};

enum class Unloading { kAnyOrder, kLastInFirstOut, kFirstInFirstOut };

struct Rules {
    int vehicle_type;
    std::vector<int> request_of;  // By node, as the master's rows count them.
    std::vector<Event> events;
    Table costs;  // Infinite where there is no arc.
    TimeResource timing;
    std::vector<SumResource> sums;
    std::vector<LoadResource> loads;
    FlagResource flags;
    Unloading unloading;

    Bytes bytes() const {
        Bytes total = bytes_of_all(request_of, events, costs.cells, timing.gap.cells, timing.delay.cells,
                                   timing.shortest.cells, timing.windows, timing.softs);
        for (const SumResource& sum : sums) total += bytes_of_all(sum.by_event, sum.by_arc.cells);
        for (const LoadResource& load : loads)
            total += 3 * bytes_of(load.carried) + bytes_of(load.rates.cells);
        return total;
    }

    int nodes() const { return costs.width; }
    int requests() const { return request_of.back(); }
    int origin(Direction direction) const {
        return static_cast<int>(events.size()) - (direction == kForward ? 2 : 1);
    }
};

}  // namespace tourproof::rich
