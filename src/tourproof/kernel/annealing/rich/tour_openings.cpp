#include "annealing/rich/tour_openings.hpp"

namespace tourproof::rich {
namespace {

constexpr int kScanWork = 60, kArcWork = 10, kEstimateWork = 30;

void survey_times(Tour& tour, const TourGraph& type, const Limits& limits) {
    const Side& side = type.side();
    const Rules& rules = type.rules;
    double earliest = -kInfinity, leaves_by = kInfinity, driven = 0;
    int from = -1;
    for (Call& call : tour.calls) {
        if (!tour.visits()) {
            call.from = -1;
            call.price = call.gap = 0;
        } else if (call.from != from) {
            call.from = from;
            call.price = type.prices(from, call.node);
            call.gap = rules.timing.gap(from, call.node);
        }
        from = call.node;
        const Window own = within(side.extent(call.event), limits[call.node]);
        call.driven = driven += call.gap;
        call.earliest = earliest = std::max(earliest + call.gap, own.opens);
        call.leaves_by = leaves_by = std::min(leaves_by, own.closes - driven);
        call.latest = own.closes;
        call.ends_from = own.opens;
        call.ride_slack = kInfinity;
    }
    double latest = kInfinity, ends_from = -kInfinity;
    for (auto call = tour.calls.rbegin(); call != tour.calls.rend(); ++call) {
        call->latest = std::min(call->latest, latest);
        latest = call->latest - call->gap;
        call->ends_from = ends_from = std::max(ends_from, call->ends_from + driven - call->driven);
    }
    tour.rest = 0;
    for (const Break& each : side.breaks)
        if (each.latest < earliest && each.earliest + each.duration > leaves_by) tour.rest += each.duration;
    tour.duration = tour.visits() ? std::max(driven + tour.rest, earliest - leaves_by) : 0;
}

void survey_rides(Tour& tour, const Rules& rules) {
    for (int first = 1; first < tour.visits(); ++first) {
        const Event& pickup = rules.events[tour.calls[first].event];
        if (!pickup.is_pickup || pickup.ride_limit == kInfinity) continue;
        int last = first + 1;
        while (last < tour.visits() && tour.calls[last].event != pickup.partner) ++last;
        const double slack = pickup.ride_limit - (tour.calls[last].driven - tour.calls[first].driven);
        for (int at = first + 1; at <= last; ++at)
            tour.calls[at].ride_slack = std::min(tour.calls[at].ride_slack, slack);
    }
}

void survey_amounts(Tour& tour, const Rules& rules) {
    tour.sum_room.clear();
    tour.is_short = false;
    for (const SumResource& sum : rules.sums) {
        double room = sum.most;
        for (int at = 1; at < tour.size(); ++at) {
            const Call& call = tour.calls[at];
            room -= sum.by_event[call.event];
            if (sum.by_arc && tour.visits()) room -= sum.by_arc(call.from, call.node);
        }
        tour.is_short |= sum.most < 0 && room < 0 && tour.visits();
        tour.sum_room.push_back(sum.most < 0 ? kInfinity : room);
    }
    tour.load_room.resize(rules.loads.size() * tour.size());
    double* rooms = tour.load_room.data();
    for (const LoadResource& load : rules.loads) {
        double room = load.capacity;
        for (const Call& call : tour.calls) room -= load.stays[kBackward][call.event];
        for (const Call& call : tour.calls) {
            const Event& own = rules.events[call.event];
            *rooms++ = room;
            room += load.stays[kBackward][call.event] - load.stays[kForward][call.event];
            if (own.partner >= 0)
                room += own.is_pickup ? -load.carried[call.event] : load.carried[own.partner];
        }
    }
}

}  // namespace

void survey(Tour& tour, const TourGraph& type, const Limits& limits) {
    survey_times(tour, type, limits);
    survey_rides(tour, type.rules);
    survey_amounts(tour, type.rules);
}

// Of one tour, for one event.
class Openings::Scan {
  public:
    Scan(Openings& openings, const Tour& tour, int number, const TourGraph& type, int event, double bonus)
        : o_(openings),
          tour_(tour),
          calls_(tour.calls.data()),
          type_(type),
          rules_(type.rules),
          number_(number),
          event_(event),
          partner_(rules_.events[event].partner),
          bonus_(bonus),
          hourly_(rules_.timing.hourly),
          waiting_(tour.duration - tour.rest - tour.calls.back().driven) {}

    void run() {
        const Guest guest = guest_of(event_);
        int first = 1, last = tour_.size() - 1;
        if (!narrow_by_amounts(first, last)) return;
        const auto is_too_early = [&](const Call& call) { return call.latest < guest.window.opens; };
        first = static_cast<int>(
            std::partition_point(calls_ + first, calls_ + std::max(first, last + 1), is_too_early) - calls_);
        const double service = partner_ < 0 ? 0 : rules_.timing.service[rules_.events[partner_].node];
        int at = first;
        for (; at <= last && calls_[at - 1].earliest <= guest.window.closes; ++at) {
            const Call &before = calls_[at - 1], &next = calls_[at];
            const TourGraph::Leg into = guest.into[before.node];
            const double price = into.price - next.price - bonus_, onward = guest.prices[next.node];
            // A pickup that lacks the arc to the next call may have its delivery in between.
            if (price + onward + time_cost(into.gap + guest.gaps[next.node] - next.gap + service) >=
                    o_.below_ &&
                (partner_ < 0 || onward < kInfinity || price == kInfinity))
                continue;
            Trip trip{before.node, price, before.earliest, before.driven, before.leaves_by};
            if (!enter(trip, guest)) continue;
            if (partner_ < 0) {
                rejoin(trip, guest, at, at, before.driven);
            } else {
                carry(trip, guest, at);
            }
        }
        o_.work_ += kArcWork * (at - first);
    }

  private:
    struct Guest {
        int node;
        Window window;
        const TourGraph::Leg* into;
        const double *prices, *gaps;  // Of the arcs out of it.
    };

    // The changed tour, up to one of its nodes. `price` is what the changes have added.
    struct Trip {
        int node;
        double price, time, driven, leaves_by;

        void go(int next, double gap, Window window) {
            node = next;
            time = std::max(time + gap, window.opens);
            driven += gap;
            leaves_by = std::min(leaves_by, window.closes - driven);
        }
    };

    double time_cost(double detour) const { return hourly_ * std::max(0.0, detour - waiting_); }

    Window window_of(int event) const {
        return within(type_.side().extent(event), o_.limits_[rules_.events[event].node]);
    }

    Guest guest_of(int event) const {
        const int node = rules_.events[event].node, row = node * rules_.nodes();
        return {node, window_of(event), type_.legs_into(node), &type_.prices.cells[row],
                &rules_.timing.gap.cells[row]};
    }

    bool narrow_by_amounts(int& first, int& last) const {
        for (int k = 0; k < rules_.sums.size(); ++k) {
            const std::vector<double>& amounts = rules_.sums[k].by_event;
            if (amounts[event_] + (partner_ < 0 ? 0 : amounts[partner_]) > tour_.sum_room[k]) return false;
        }
        for (int k = 0; k < rules_.loads.size() && partner_ < 0; ++k) {
            const double* room = &tour_.load_room[k * tour_.size()];
            if (const double amount = rules_.loads[k].stays[kBackward][event_]; amount > 0)
                for (int at = 1; at <= last; ++at)
                    if (room[at] < amount) last = at - 1;
            if (const double amount = rules_.loads[k].stays[kForward][event_]; amount > 0)
                for (int at = tour_.size() - 1; at >= first; --at)
                    if (room[at] < amount) first = at + 1;
        }
        return true;
    }

    bool has_room_for_pair(int at) const {
        for (int k = 0; k < rules_.loads.size(); ++k)
            if (rules_.loads[k].carried[event_] > tour_.load_room[k * tour_.size() + at]) return false;
        return true;
    }

    bool enter(Trip& trip, const Guest& guest) const {
        trip.go(guest.node, guest.into[trip.node].gap, guest.window);
        const Soft& soft = rules_.timing.softs[guest.node];
        if (soft.late) trip.price += soft.late * std::max(0.0, trip.time - soft.end);
        return trip.time <= guest.window.closes;
    }

    // From the pickup, which lies before the call `first`, past each place for the delivery.
    void carry(Trip trip, const Guest& pickup, int first) const {
        const Guest delivery = guest_of(partner_);
        const double due = trip.driven + rules_.events[event_].ride_limit;
        double left_at = calls_[first - 1].driven;
        for (int at = first; has_room_for_pair(at); ++at) {
            const Call& next = calls_[at];
            o_.work_ += 2 * kArcWork;
            const double detour =
                trip.driven + delivery.into[trip.node].gap + delivery.gaps[next.node] - next.driven;
            Trip ended = trip;
            ended.price += delivery.into[trip.node].price - (at > first ? next.price : 0);
            if (ended.price + delivery.prices[next.node] + time_cost(detour) < o_.below_ &&
                enter(ended, delivery) && ended.driven <= due)
                rejoin(ended, delivery, first, at, left_at);
            if (at + 1 == tour_.size()) return;
            trip.go(next.node, at > first ? next.gap : pickup.gaps[next.node], window_of(next.event));
            if (at == first) {
                trip.price += pickup.prices[next.node];
                if (trip.price == kInfinity || trip.driven - next.driven > next.ride_slack) return;
            }
            if (trip.time > std::min(next.latest, delivery.window.closes) || trip.driven > due) return;
            left_at = trip.driven;
        }
    }

    // From the last guest back to the call `last`. The trip had driven `left_at` at the call before that.
    void rejoin(const Trip& trip, const Guest& guest, int first, int last, double left_at) const {
        const Call &next = calls_[last], &end = tour_.calls.back();
        const double gap = guest.gaps[next.node], remaining = end.driven - next.driven;
        if (trip.time + gap > next.latest || trip.driven + gap - left_at - next.gap > next.ride_slack) return;
        o_.work_ += kEstimateWork;
        const TimeResource& timing = rules_.timing;
        const double ends = std::max(trip.time + gap + remaining, next.ends_from);
        const double leaves = std::min(trip.leaves_by, next.latest - gap - trip.driven);
        const double duration = std::max(trip.driven + gap + remaining + tour_.rest, ends - leaves);
        if (duration > std::min(timing.longest, end.latest - calls_[0].earliest)) return;
        double cost = trip.price + guest.prices[next.node] + timing.hourly * (duration - tour_.duration);
        if (const Soft& soft = timing.softs[guest.node]; soft.early)
            cost += soft.early * std::max(0.0, soft.start - (next.latest - gap));
        const double lengthening =
            o_.span_rate_
                ? o_.span_rate_ * (o_.workday_.with(leaves, ends, duration).length() - o_.workday_.length())
                : 0;
        cost += lengthening;
        if (o_.above_ < cost && cost < o_.below_ && keeps_sums_on_arcs(first, last))
            o_.add({cost, number_, event_, first, last, lengthening});
    }

    bool keeps_sums_on_arcs(int first, int last) const {
        const int one = rules_.events[event_].node, other = partner_ < 0 ? one : rules_.events[partner_].node;
        for (int k = 0; k < rules_.sums.size() && tour_.visits(); ++k) {
            const Table& table = rules_.sums[k].by_arc;
            if (!table) continue;
            const auto detour = [&](int at, int in, int out) {
                const int tail = calls_[at - 1].node, head = calls_[at].node;
                return table(tail, in) + (in == out ? 0 : table(in, out)) + table(out, head) -
                       table(tail, head);
            };
            if ((first == last ? detour(first, one, other)
                               : detour(first, one, one) + detour(last, other, other)) > tour_.sum_room[k])
                return false;
        }
        return true;
    }

    Openings& o_;
    const Tour& tour_;
    const Call* calls_;
    const TourGraph& type_;
    const Rules& rules_;
    const int number_, event_, partner_;
    const double bonus_, hourly_, waiting_;
};

void Openings::begin(int most, double above, double below, const Workday& workday) {
    workday_ = workday;
    found_.clear();
    std::tie(most_, above_, below_) = std::tuple{most, above, below};
}

void Openings::scan(const Tour& tour, int number, const TourGraph& type, int event, double bonus) {
    work_ += kScanWork;
    Scan(*this, tour, number, type, event, bonus).run();
}

void Openings::add(const Opening& opening) {
    if (is_full()) found_.pop_back();
    found_.insert(std::ranges::upper_bound(found_, opening.cost, {}, &Opening::cost), opening);
    if (is_full()) below_ = found_.back().cost;
}

}  // namespace tourproof::rich
