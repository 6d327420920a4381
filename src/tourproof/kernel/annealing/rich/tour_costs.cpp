#include "annealing/rich/tour_costs.hpp"

namespace tourproof::rich {
namespace {

constexpr int kStepWork = 150;

}  // namespace

TourCosts::TourCosts(const std::deque<TourGraph>& types, const Limits& limits, std::int64_t& work)
    : limits_(limits), work_(work), most_kept_(2000 + 30 * limits.size()) {
    for (const TourGraph& type : types) {
        for (Direction direction : {kForward, kBackward}) {
            const Steps steps(type.graph, direction, 0);
            steppers_.push_back({{steps},
                                 type.prices,
                                 steps.origins(lasting_),
                                 steps.side.none_open(),
                                 steps.is_symmetric()});
        }
    }
}

void TourCosts::clear() {
    arena_.clear();
    kept_.clear();
    open_set_count_ = 0;
}

template <typename Arrive>
void TourCosts::cross(const Stepper& steps, Labels from, const OpenRequests& open, int event,
                      Arrive&& arrive) {
    if (from.empty()) return;
    const Side& side = steps.side;
    const double price = side.along(steps.prices, from[0]->event, event);
    if (price == kInfinity) return;
    const int node = side.node(event);
    const double horizon = steps.rules.timing.horizon;
    const Window limit = side.direction == kForward
                             ? limits_[node]
                             : Window{horizon - limits_[node].closes, horizon - limits_[node].opens};
    for (const Label* label : from) {
        for (int taken = label->taken; taken <= side.break_count(); ++taken) {
            for (int window = 0; window < side.windows[node].size(); ++window) {
                Move move = steps.move(label->event, event, label->taken, taken, window);
                move.opens = std::max(move.opens, limit.opens);
                move.closes = std::min(move.closes, limit.closes);
                if (std::max(label->time + move.gap, move.opens) > move.closes) continue;
                work_ += kStepWork;
                Label& crossed = draft_.copy_of(*label);
                if (steps.cross(crossed, open, event, move, price)) arrive(crossed, taken, move.closes);
            }
        }
    }
}

void TourCosts::advance(const Stepper& steps, Labels from, const OpenRequests& before,
                        const OpenRequests& after, int event, Arena& arena) {
    next_.clear();
    cross(steps, from, before, event, [&](Label& label, int taken, double latest) {
        if (!steps.visit(label, before, after, taken, latest)) return;
        const auto beats = [&](const Label& one, const Label& other) {
            return one.taken == other.taken && steps.excess(one, other, after) <= 0;
        };
        if (std::ranges::any_of(next_, [&](const Label* other) { return beats(*other, label); })) return;
        std::erase_if(next_, [&](const Label* other) { return beats(label, *other); });
        next_.push_back(arena.keep(label));
    });
}

double TourCosts::join(const Stepper& steps, Labels from, const OpenRequests& open, int event,
                       Labels opposite) {
    double least = kInfinity;
    cross(steps, from, open, event, [&](const Label& label, int taken, double) {
        for (const Label* other : opposite)
            if (taken + other->taken == steps.side.break_count())
                least = std::min(least, steps.joined(label, *other, open));
    });
    return least;
}

const Front& TourCosts::front(Tour& tour, Direction direction, int distance) {
    const Stepper& own = stepper(tour.type, direction);
    const auto call = [&](int k) -> Call& {
        return tour.calls[direction == kForward ? k : tour.size() - 1 - k];
    };
    for (int& known = tour.known[direction]; known <= distance; ++known) {
        const OpenRequests* open = &own.nothing;
        if (known == 0) {
            next_ = own.first_labels;
        } else {
            const Front& last = call(known - 1).fronts[direction];
            const int event = call(known).event;
            bool is_handled = last.count;
            open = last.open;
            if (is_handled && own.rules.events[event].partner >= 0) {
                if (open_set_count_ == open_sets_.size()) open_sets_.emplace_back();
                OpenRequests& changed = open_sets_[open_set_count_++] = *open;
                is_handled = own.side.handle(event, changed);
                open = &changed;
                work_ += kStepWork;
            }
            advance(own, is_handled ? labels(last) : Labels{}, *last.open, *open, event, arena_);
        }
        call(known).fronts[direction] = {open, static_cast<int>(kept_.size()),
                                         static_cast<int>(next_.size())};
        for (const Label* label : next_) kept_.push_back(label);
    }
    return call(distance).fronts[direction];
}

// The forward labels pass all that has changed, since a join does not compare the orders of loading.
double TourCosts::of(Tour& tour) {
    if (!tour.visits()) return 0;
    const Stepper& own = stepper(tour.type, kForward);
    const int end = tour.size() - 1;
    const int at = own.joins_anywhere ? std::clamp(tour.size() - tour.known[kBackward], 1, end) : end;
    const Front &before = front(tour, kForward, at - 1), &after = front(tour, kBackward, end - at);
    return join(own, labels(before), *before.open, tour.calls[at].event, labels(after));
}

double TourCosts::with(Tour& tour, const Opening& opening) {
    const Stepper& steps = stepper(tour.type, kForward);
    const Front& before = front(tour, kForward, opening.first - 1);
    const OpenRequests* open = before.open;
    scratch_.clear();
    now_.assign(labels(before).begin(), labels(before).end());
    const auto pass = [&](int event) {
        const OpenRequests* after = open;
        if (steps.rules.events[event].partner >= 0) {
            OpenRequests& changed = trial_open_sets_[open == &trial_open_sets_[0]] = *open;
            work_ += kStepWork;
            if (!steps.side.handle(event, changed)) return false;
            after = &changed;
        }
        advance(steps, now_, *open, *after, event, scratch_);
        std::swap(now_, next_);
        open = after;
        return !now_.empty();
    };
    const int partner = steps.rules.events[opening.event].partner, end = tour.size() - 1;
    int at = opening.first;
    bool is_alive = pass(opening.event);
    while (is_alive && at < opening.last) is_alive = pass(tour.calls[at++].event);
    if (is_alive && partner >= 0) is_alive = pass(partner);
    while (is_alive && !steps.joins_anywhere && at < end) is_alive = pass(tour.calls[at++].event);
    if (!is_alive) return kInfinity;
    const Front& after = front(tour, kBackward, end - at);
    return join(steps, now_, *open, tour.calls[at].event, labels(after));
}

}  // namespace tourproof::rich
