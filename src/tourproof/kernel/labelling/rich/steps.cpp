#include "labelling/rich/steps.hpp"

namespace tourproof::rich {
namespace {

bool has_any(const std::vector<double>& amounts) {
    return std::ranges::any_of(amounts, [](double amount) { return amount != 0; });
}

// Whether the one allows as late a start as the other at every time from `now` on, as far as that can
// matter: a start from `enough` on is as good as any.
bool is_as_late(Span one, Span other, double now, double enough) {
    const double wanted = std::min(other.latest, enough);
    return one.latest >= wanted && now - one.elapsed >= std::min(wanted, now - other.elapsed);
}

}  // namespace

Steps::Steps(const Graph& graph, Direction direction, int words)
    : graph(graph),
      rules(graph.rules()),
      side(graph.vehicle_type->sides[direction]),
      hourly(graph.weight * rules.timing.hourly),
      words_(words),
      windows_(graph.windows) {
    const Surcharge& overtime = rules.timing.overtime;
    free_duration_ = graph.longest;
    if (graph.weight > 0)
        free_duration_ = std::min({free_duration_, overtime.threshold, overtime.square_threshold});
    has_duration_ = graph.is_active[0] && free_duration_ < kInfinity;
    if (direction == kBackward)
        for (Window& each : windows_)
            each = {rules.timing.horizon - each.closes, rules.timing.horizon - each.opens};
    int resource = 1;
    const auto new_slot = [&](double first, bool is_in_use) {
        if (is_in_use) slots_in_use.push_back(static_cast<int>(first_slots_.size()));
        first_slots_.push_back(first);
    };
    for (const SumResource& sum : rules.sums) {
        const bool is_active = graph.is_active[resource++];
        if (is_active) sums_.push_back({sum, static_cast<int>(first_slots_.size())});
        new_slot(is_active ? 0 : std::min(0.0, sum.most), is_active);
    }
    for (int number = 0; number < rules.loads.size(); ++number) {
        const LoadResource& load = rules.loads[number];
        const bool is_active = graph.is_active[resource++];
        const bool has_sides = has_any(load.stays[kForward]) || has_any(load.stays[kBackward]);
        // With nothing but pairs, the label state tells the load, and a peak matters only above the soft
        // limit.
        if (!has_sides && !load.surcharge.rate && !load.rates) continue;
        if (is_active) loads_.push_back({load, number, static_cast<int>(first_slots_.size())});
        const bool has_peak = load.surcharge.rate || (has_sides && load.capacity < kInfinity);
        new_slot(0, is_active && has_any(load.stays[direction]));
        new_slot(has_sides ? 0 : std::min(load.capacity, load.surcharge.rate ? load.surcharge.threshold : 0),
                 is_active && has_peak);
        if (load.rates) new_slot(0, is_active && has_any(load.stays[opposite(direction)]));
    }
}

bool Steps::is_symmetric() const {
    const auto is_soft = [](const Soft& soft) { return soft.early || soft.late; };
    const auto is_timed = [](const Event& event) { return event.ride_limit < kInfinity; };
    return graph.weight == 0 || std::ranges::none_of(side.softs, is_soft) ||
           !(has_duration_ || std::ranges::any_of(rules.events, is_timed));
}

std::vector<const Label*> Steps::origins(Arena& arena) const {
    std::vector<const Label*> labels;
    const int event = rules.origin(side.direction), slots = static_cast<int>(first_slots_.size());
    Draft draft;
    for (int taken = 0; taken <= side.break_count(); ++taken) {
        for (const Window& window : side.windows[side.node(event)]) {
            Move move = narrowed({0, kInfinity, window.opens, window.closes}, event);
            if (taken)
                move.opens =
                    std::max(move.opens, side.breaks[taken - 1].earliest + side.breaks[taken - 1].duration);
            if (taken < side.break_count()) move.closes = std::min(move.closes, side.breaks[taken].latest);
            if (move.opens > move.closes) continue;
            Label& label = draft.blank(words_, slots, 1, 4) = {};
            // A path that waits for free is one that could have left as late as the horizon.
            const double leaves = graph.waits_for_free ? rules.timing.horizon : move.closes;
            label.base = -hourly * leaves;
            label.time = move.opens;
            label.flags = rules.flags.at_first;
            label.trail = graph.corrections->at_origin();
            label.event = static_cast<std::uint16_t>(event);
            label.taken = static_cast<std::uint16_t>(taken);
            label.words = static_cast<std::uint16_t>(words_);
            label.slot_count = static_cast<std::uint16_t>(slots);
            label.span_count = label.span_room = 1;
            std::fill_n(label.states(), words_, 0);
            std::ranges::copy(first_slots_, label.slots());
            label.spans()[0] = {0, has_duration_ ? move.closes : kInfinity};
            curve::add(label, {leaves, hourly});
            settle_time(label, move.closes);
            labels.push_back(arena.keep(label));
        }
    }
    return labels;
}

bool Steps::cross(Label& label, const OpenRequests& open, int event, const Move& move, double price) const {
    const int from = label.event;
    if (label.time > move.leave_by) return false;
    double* slots = label.slots();
    for (auto [sum, slot] : sums_) {
        const double before = slots[slot];
        slots[slot] += sum.by_event[side.direction == kForward ? event : from];
        if (sum.by_arc) slots[slot] += side.along(sum.by_arc, from, event);
        if (sum.most < 0) {
            slots[slot] = std::max(slots[slot], sum.most);
        } else if (slots[slot] > sum.most) {
            return false;
        }
        // A convex cost can be paid on the way: the parts of a route never pay more than the whole.
        if (sum.surcharge) price += graph.weight * (sum.surcharge(slots[slot]) - sum.surcharge(before));
    }
    for (auto [load, number, slot] : loads_) {
        if (!load.rates) continue;
        const double rate = graph.weight * side.along(load.rates, from, event);
        price += rate * (slots[slot] + open.carried[number]);
        slots[slot + 2] += rate;
    }
    for (int k = !has_duration_; k < label.span_count; ++k) {
        Span& span = label.spans()[k];
        span = {span.elapsed + move.gap, std::min(span.latest, move.leave_by - span.elapsed)};
    }
    const bool has_curve = label.hinge_count && !graph.waits_for_free;
    if (has_curve) curve::cap(label, move.leave_by);
    label.time = std::max(label.time + move.gap, move.opens);
    if (has_curve) curve::shift(label, move.gap);
    if (graph.waits_for_free)
        price += hourly * std::max(move.gap, side.extent(event).opens - side.extent(from).closes);
    label.base += price;
    label.event = static_cast<std::uint16_t>(event);
    return true;
}

bool Steps::visit(Label& label, const OpenRequests& before, const OpenRequests& open, int taken,
                  double latest) const {
    const int event = label.event;
    if (label.time > latest) return false;
    label.taken = static_cast<std::uint16_t>(taken);
    if (const auto& changes = rules.flags.by_event[side.direction]; !changes.empty()) {
        const FlagChange& own = changes[event];
        const Word felt = (label.flags | before.set_flags) & ~before.cleared_flags;
        if (felt & own.barred) return false;
        label.flags = (label.flags & ~own.clears) | own.sets | (felt & own.needs) << 1;
    }
    if (!open.pairs.empty())
        for (auto [sum, slot] : sums_)
            if (sum.most >= 0 && label.slots()[slot] + side.pending(open, slot) > sum.most) return false;
    for (auto [load, number, slot] : loads_) {
        double* own = label.slots() + slot;
        const double from_behind = load.stays[opposite(side.direction)][event];
        own[0] += load.stays[side.direction][event];
        own[1] = std::max(own[1] + from_behind, own[0] + open.carried[number]);
        if (own[1] > load.capacity) return false;
        if (load.rates) label.base += own[2] * from_behind;
    }
    if ((has_duration_ || label.span_count > 1) && !keep_to_spans(label, before, latest)) return false;
    if (open.timed.size() != before.timed.size()) {
        const char16_t pair = static_cast<char16_t>(side.pair_of(event));
        Span *spans = label.spans(), *end = spans + label.span_count;
        if (open.timed.size() > before.timed.size()) {
            Span* own = spans + 1 + open.timed.find(pair);
            std::move_backward(own, end, end + 1);
            *own = {0, latest};
            ++label.span_count;
        } else {
            Span* own = spans + 1 + before.timed.find(pair);
            std::move(own + 1, end, own);
            --label.span_count;
        }
    }
    settle_time(label, latest);
    return true;
}

// Lowers `latest` to what leaves each open span time to end within its limit.
bool Steps::keep_to_spans(Label& label, const OpenRequests& open, double& latest) const {
    Span* spans = label.spans();
    for (int k = !has_duration_; k < label.span_count; ++k) {
        const int exit = k ? side.closer(open.timed[k - 1]) : rules.origin(opposite(side.direction));
        const double limit = k ? rules.events[exit].ride_limit : graph.longest;
        const double rest = side.shortest(label.event, exit);
        if (spans[k].elapsed + rest > limit) return false;
        latest = std::min(latest, std::min(spans[k].latest + limit, side.extent(exit).closes) - rest);
    }
    for (int k = !has_duration_; k < label.span_count; ++k)
        spans[k].latest = std::min(spans[k].latest, latest - spans[k].elapsed);
    return label.time <= latest;
}

void Steps::settle_time(Label& label, double latest) const {
    if (graph.waits_for_free) {
        label.least = label.base + hourly * rules.timing.horizon;
        return;
    }
    const Soft& soft = side.softs[side.node(label.event)];
    if (soft.early) curve::add(label, {soft.start, graph.weight * soft.early});
    if (label.hinge_count) curve::cap(label, latest);
    label.settles = latest;
    if (soft.late && graph.weight > 0 && soft.end < latest)
        label.settles = curve::charge_lateness(label, soft.end, graph.weight * soft.late);
    label.least = curve::least(label, hourly);
}

double Steps::excess(const Label& one, const Label& other, const OpenRequests& open) const {
    if (one.time > other.time || (one.flags & ~other.flags)) return kInfinity;
    for (int slot : slots_in_use)
        if (one.slots()[slot] > other.slots()[slot]) return kInfinity;
    for (int k = !has_duration_; k < one.span_count; ++k) {
        const int exit = k ? side.closer(open.timed[k - 1]) : rules.origin(opposite(side.direction));
        const double enough = side.extent(exit).closes - (k ? rules.events[exit].ride_limit : free_duration_);
        if (!is_as_late(one.spans()[k], other.spans()[k], other.time, enough)) return kInfinity;
    }
    return graph.waits_for_free ? one.base - other.base : curve::excess(one, other);
}

double Steps::joined(const Label& one, const Label& opposite, const OpenRequests& open,
                     double* junction) const {
    const double horizon = rules.timing.horizon;
    if (one.flags && (clashes(one.flags) & opposite.flags)) return kInfinity;
    const double *ours = one.slots(), *theirs = opposite.slots();
    double surcharges = 0, cost = hourly * horizon;
    for (auto [sum, slot] : sums_) {
        if (ours[slot] + theirs[slot] > sum.most) return kInfinity;
        if (const Surcharge& own = sum.surcharge)
            surcharges += own(ours[slot] + theirs[slot]) - own(ours[slot]) - own(theirs[slot]);
    }
    for (auto [load, number, slot] : loads_) {
        const double peak = std::max(ours[slot + 1] + theirs[slot], theirs[slot + 1] + ours[slot]);
        if (peak > load.capacity) return kInfinity;
        surcharges += load.surcharge(peak);
        if (load.rates) cost += ours[slot + 2] * theirs[slot] + theirs[slot + 2] * ours[slot];
    }
    // At a time t of the junction a span lasts the most of four terms: two constant, one falling and one
    // rising.
    double first = one.time, last = horizon - opposite.time;
    const auto length = [&](int k, double from, double to) {
        const Span before = one.spans()[k], after = opposite.spans()[k];
        return std::max({horizon - before.latest - after.latest, before.elapsed + after.elapsed,
                         horizon - after.latest + before.elapsed - to, from + after.elapsed - before.latest});
    };
    for (int k = !has_duration_; k < one.span_count; ++k) {
        const double limit = k ? rules.events[open.timed[k - 1]].ride_limit : graph.longest;
        if (length(k, first, last) > limit) return kInfinity;
        const Span before = one.spans()[k], after = opposite.spans()[k];
        first = std::max(first, horizon - after.latest + before.elapsed - limit);
        last = std::min(last, limit + before.latest - after.elapsed);
    }
    if (first > last) return kInfinity;
    if (has_duration_) surcharges += rules.timing.overtime(length(0, first, last));
    const double time = curve::best_time(one, opposite, horizon, first, last);
    if (junction) *junction = time;
    return cost + graph.weight * surcharges + curve::at(one, time) + curve::at(opposite, horizon - time);
}

void Steps::room(const Label& label, double* most) const {
    const double* slots = label.slots();
    for (auto [sum, slot] : sums_) most[slot] = sum.most - slots[slot];
    for (auto [load, number, slot] : loads_) {
        most[slot] = load.capacity - slots[slot + 1];
        most[slot + 1] = load.capacity - slots[slot];
        if (load.rates) most[slot + 2] = kInfinity;
    }
}

}  // namespace tourproof::rich
