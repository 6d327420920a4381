#include "labelling/rich/side.hpp"

namespace tourproof::rich {

Side::Side(const Rules& rules, Direction direction)
    : rules(rules),
      direction(direction),
      windows(rules.timing.windows),
      softs(rules.timing.softs),
      breaks(rules.timing.breaks) {
    const double horizon = rules.timing.horizon;
    double free = 0, busy = horizon;
    for (Break& each : breaks) free = (each.earliest = std::max(each.earliest, free)) + each.duration;
    for (auto each = breaks.rbegin(); each != breaks.rend(); ++each)
        busy = each->latest = std::min(each->latest, busy - each->duration);
    if (std::ranges::any_of(breaks, [](const Break& each) { return each.earliest > each.latest; }))
        for (auto& own : windows) own.clear();
    if (direction == kBackward) {
        for (auto& own : windows) {
            std::ranges::reverse(own);
            for (Window& each : own) each = {horizon - each.closes, horizon - each.opens};
        }
        for (Soft& each : softs) each = {horizon - each.end, each.late, horizon - each.start, each.early};
        std::ranges::reverse(breaks);
        for (Break& each : breaks)
            each = {horizon - each.latest - each.duration, horizon - each.earliest - each.duration,
                    each.duration};
    }
    for (const auto& own : windows)
        extents_.push_back(own.empty() ? Window{kInfinity, -kInfinity}
                                       : Window{own.front().opens, own.back().closes});
    for (const Break& each : breaks) rest_before_.push_back(rest_before_.back() + each.duration);
}

Window Side::times_of_visits() const {
    Window times{rules.timing.horizon, 0};
    for (const Window& own : std::span(extents_).first(extents_.size() - 2))
        times = {std::min(times.opens, own.opens), std::max(times.closes, own.closes)};
    return times;
}

bool Side::handle(int event, OpenRequests& open) const {
    const Event& own = rules.events[event];
    if (own.partner < 0) return true;
    const char16_t pair = static_cast<char16_t>(pair_of(event));
    const bool is_timed = own.ride_limit < kInfinity, is_loaded = opens_pair(event);
    OpenRequests::Pairs& pairs = open.pairs;
    if (is_loaded) {
        for (int other : pairs)
            if (rules.events[other].request == own.request) return false;
        const bool is_ordered = rules.unloading != Unloading::kAnyOrder;
        pairs.insert(is_ordered ? pairs.end() : std::ranges::lower_bound(pairs, pair), pair);
        if (is_timed) open.timed.insert(std::ranges::lower_bound(open.timed, pair), pair);
    } else {
        const std::size_t at = pairs.find(pair);
        if (at == pairs.npos || (rules.unloading == Unloading::kLastInFirstOut && at + 1 < pairs.size()) ||
            (rules.unloading == Unloading::kFirstInFirstOut && at > 0))
            return false;
        pairs.erase(at, 1);
        if (is_timed) open.timed.erase(open.timed.find(pair), 1);
    }
    for (int load = 0; load < rules.loads.size(); ++load) {
        open.carried[load] += (is_loaded ? 1 : -1) * rules.loads[load].carried[pair];
        if (open.carried[load] > rules.loads[load].capacity) return false;
    }
    for (int number = 0; number < rules.sums.size(); ++number) {
        const SumResource& sum = rules.sums[number];
        if (sum.most < 0) continue;
        // Added up afresh, since taking fractions off again would leave their rounding.
        double& pending = open.carried[rules.loads.size() + number] = 0;
        for (int other : pairs) pending += sum.by_event[closer(other)];
    }
    if (!rules.flags.set_while_open.empty()) {
        open.set_flags = open.cleared_flags = 0;
        for (int other : pairs) {
            open.set_flags |= rules.flags.set_while_open[other];
            open.cleared_flags |= rules.flags.cleared_while_open[other];
        }
    }
    return true;
}

Window Side::times_with(int event, const OpenRequests& open) const {
    Window times = extent(event);
    // The latest start of the event, if these two follow in this order.
    const auto latest_before = [&](int first, int second) {
        const double latest = std::min(extent(first).closes, extent(second).closes - shortest(first, second));
        return latest < extent(first).opens ? -kInfinity : latest - shortest(event, first);
    };
    for (int at = 0; at < open.pairs.size() && times.opens <= times.closes; ++at) {
        const int entry = opener(open.pairs[at]), exit = closer(open.pairs[at]);
        const double since = shortest(entry, event), until = shortest(event, exit);
        if (since + until > rules.events[entry].ride_limit) return {kInfinity, -kInfinity};
        times.opens = std::max(times.opens, extent(entry).opens + since);
        times.closes = std::min(times.closes, extent(exit).closes - until);
        for (int before = 0; before < at; ++before) {
            const int other = closer(open.pairs[before]);
            times.closes =
                std::min(times.closes, std::max(latest_before(exit, other), latest_before(other, exit)));
        }
    }
    return times;
}

}  // namespace tourproof::rich
