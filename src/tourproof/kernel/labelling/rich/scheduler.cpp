#include "labelling/rich/scheduler.hpp"

namespace tourproof::rich {

Scheduler::Scheduler(const Graph& graph)
    : graph_(graph),
      steps_(graph, kForward, 0),
      starts_(steps_.origins(lasting_)),
      ends_(Steps(graph, kBackward, 0).origins(lasting_)),
      before_(steps_.side.none_open()) {}

double Scheduler::uncorrected_cost(Path path) { return walk(path).cost; }

double Scheduler::cost(Path path) {
    const double corrected = graph_.corrections->of(path);
    if (corrected == kInfinity) return kInfinity;
    return corrected == -kInfinity ? walk(path).cost : std::max(walk(path).cost, graph_.weight * corrected);
}

Scheduler::Ending Scheduler::walk(Path path) {
    const Side& side = steps_.side;
    Ending best;
    arena_.clear();
    labels_ = starts_;
    before_.pairs.clear();
    before_.timed.clear();
    std::ranges::fill(before_.carried, 0.0);
    before_.set_flags = before_.cleared_flags = 0;
    after_ = before_;
    for (int at = 1; at < path.size() && !labels_.empty(); ++at) {
        const int event = graph_.vehicle_type->event_at(path, at);
        const bool is_end = at + 1 == path.size();
        if (event < 0 || !graph_.has_arc(path[at - 1], path[at]) || !side.handle(event, after_)) return {};
        if (is_end && !after_.pairs.empty()) return {};
        const double price = graph_.weight * steps_.rules.costs(path[at - 1], path[at]);
        next_.clear();
        for (const Label* from : labels_) {
            for (int taken = from->taken; taken <= side.break_count(); ++taken) {
                for (int window = 0; window < side.windows[path[at]].size(); ++window) {
                    const Move move = steps_.move(from->event, event, from->taken, taken, window);
                    if (std::max(from->time + move.gap, move.opens) > move.closes) continue;
                    Label& label = draft_.copy_of(*from);
                    label.parent = from;
                    if (!steps_.cross(label, before_, event, move, price)) continue;
                    if (!is_end) {
                        if (steps_.visit(label, before_, after_, taken, move.closes))
                            keep_unless_dominated(label);
                        continue;
                    }
                    for (const Label* end : ends_) {
                        if (end->taken + taken != side.break_count()) continue;
                        double junction = 0;
                        const double cost = steps_.joined(label, *end, before_, &junction);
                        if (cost < best.cost) best = {cost, junction, from, end};
                    }
                }
            }
        }
        std::swap(labels_, next_);
        if (steps_.rules.events[event].partner >= 0) side.handle(event, before_);
    }
    return best;
}

void Scheduler::keep_unless_dominated(const Label& label) {
    for (const Label* other : next_)
        if (other->taken == label.taken && steps_.excess(*other, label, after_) <= 0) return;
    std::erase_if(next_, [&](const Label* other) {
        return other->taken == label.taken && steps_.excess(label, *other, after_) <= 0;
    });
    next_.push_back(arena_.keep(label));
}

std::optional<Schedule> Scheduler::schedule(Path path) {
    const Ending ending = walk(path);
    if (!ending.last) return std::nullopt;
    const Side& side = steps_.side;
    const TimeResource& timing = steps_.rules.timing;
    Schedule schedule{std::vector<double>(path.size()), std::vector<double>(side.break_count())};
    // Each break as early as it can be after `free`.
    const auto place_breaks = [&](int first, int last, double free) {
        for (int k = first; k < last; ++k)
            free = (schedule.breaks[k] = std::max(free, side.breaks[k].earliest)) + side.breaks[k].duration;
    };
    int at = static_cast<int>(path.size()) - 1, event = ending.end->event;
    int taken = side.break_count() - ending.end->taken;
    double time = schedule.times[at] = std::max(ending.junction, timing.horizon - ending.end->settles);
    place_breaks(taken, side.break_count(), time);
    for (const Label* label = ending.last; label; label = label->parent) {
        const Move move = side.move(label->event, event, label->taken, taken, 0);
        time = schedule.times[--at] = std::min({time - move.gap, move.leave_by, label->settles});
        place_breaks(label->taken, taken, time + timing.service[path[at]]);
        event = label->event;
        taken = label->taken;
    }
    place_breaks(0, taken, 0);
    return schedule;
}

bool Scheduler::is_ng_route(Path path) const {
    const NgSets& ng_sets = *graph_.ng_sets;
    const Side& side = steps_.side;
    NgMemory memory = 0;
    int from = steps_.rules.origin(kForward);
    for (int at = 1; at + 1 < path.size(); ++at) {
        const int event = graph_.vehicle_type->event_at(path, at), tail = path[at - 1], head = path[at];
        if (event < 0) return false;
        if (!side.closes_pair(event) && (memory & ng_sets.bit(steps_.rules.events[event].request, tail)))
            return false;
        memory = ng_sets.translate(memory, tail, head);
        if (!side.opens_pair(from)) memory |= ng_sets.bit(steps_.rules.events[from].request, head);
        from = event;
    }
    return true;
}

}  // namespace tourproof::rich
