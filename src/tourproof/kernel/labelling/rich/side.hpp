// The rules as one direction sees them. A route read backward is a route of the mirrored problem: time
// runs from the horizon down, deliveries open pairs, and the last break comes first. So all that
// extends a label is written once.
#pragma once

#include <string>

#include "labelling/rich/rules.hpp"

namespace tourproof::rich {

// The pickup-and-delivery pairs that a path has begun and not finished. Each goes by the event of its pickup.
struct OpenRequests {
    using Pairs = std::basic_string<char16_t, std::char_traits<char16_t>, Counting<char16_t>>;

    Pairs pairs;              // In the order of loading if that matters, and else sorted.
    Pairs timed;              // Those with a ride limit, sorted.
    Counted<double> carried;  // In each load, and then what their other halves will add to each sum.
    Word set_flags = 0, cleared_flags = 0;
};

// One way across an arc: with some of the breaks, and into one of the windows.
struct Move {
    double gap;
    double leave_by;  // The latest start of the event that it comes from.
    double opens, closes;
};

class Side {
  public:
    Side(const Rules& rules, Direction direction);

    bool opens_pair(int event) const {
        return rules.events[event].partner >= 0 && rules.events[event].is_pickup == (direction == kForward);
    }
    bool closes_pair(int event) const { return rules.events[event].partner >= 0 && !opens_pair(event); }
    int pair_of(int event) const {
        return rules.events[event].is_pickup ? event : rules.events[event].partner;
    }
    int opener(int pair) const { return direction == kForward ? pair : rules.events[pair].partner; }
    int closer(int pair) const { return direction == kForward ? rules.events[pair].partner : pair; }
    int node(int event) const { return rules.events[event].node; }

    // The table's entry for going from one event to another.
    TOURPROOF_INLINE double along(const Table& table, int from, int to) const {
        return direction == kForward ? table(node(from), node(to)) : table(node(to), node(from));
    }
    TOURPROOF_INLINE double shortest(int from, int to) const {
        return from == to ? 0 : along(rules.timing.shortest, from, to);
    }
    Window extent(int event) const { return extents_[node(event)]; }
    // From the first that opens to the last that closes.
    Window times_of_visits() const;
    int break_count() const { return static_cast<int>(breaks.size()); }

    // The breaks from `taken` up to `then_taken` lie between the two events.
    TOURPROOF_INLINE Move move(int from, int to, int taken, int then_taken, int window) const {
        const Window& own = windows[node(to)][window];
        Move move{along(rules.timing.gap, from, to), kInfinity, own.opens, own.closes};
        const bool is_forward = direction == kForward;
        if (then_taken > taken) {
            const double delay = along(rules.timing.delay, from, to),
                         service = rules.timing.service[node(is_forward ? from : to)];
            const Break& last = breaks[then_taken - 1];
            move.gap += rest_before_[then_taken] - rest_before_[taken];
            move.leave_by = breaks[taken].latest - (is_forward ? service : delay);
            move.opens = std::max(move.opens, last.earliest + last.duration + (is_forward ? delay : service));
        }
        if (then_taken < break_count())
            move.closes = std::min(
                move.closes, breaks[then_taken].latest - (is_forward ? rules.timing.service[node(to)] : 0));
        return move;
    }

    OpenRequests none_open() const {
        return {{}, {}, Counted<double>(rules.loads.size() + rules.sums.size())};
    }
    double pending(const OpenRequests& open, int sum) const { return open.carried[rules.loads.size() + sum]; }
    // Loads or unloads the event's pair. False if that is not allowed.
    bool handle(int event, OpenRequests& open) const;
    // When the event can start, if these are open afterwards and all are to arrive in time.
    Window times_with(int event, const OpenRequests& open) const;

    const Rules& rules;
    const Direction direction;
    std::vector<std::vector<Window>> windows;
    std::vector<Soft> softs;
    std::vector<Break> breaks;  // Each window leaves room for the other breaks.

  private:
    std::vector<Window> extents_;
    std::vector<double> rest_before_ = {0};
};

}  // namespace tourproof::rich
