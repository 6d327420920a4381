#include "annealing/rich/annealing_moves.hpp"

namespace tourproof::rich {
namespace {

constexpr double kMeanRemoved = 10, kLongestString = 10, kSpareRate = 0.5, kSpareEnd = 0.1, kBlinkRate = 0.01;
constexpr double kTailRate = 0.1, kTypeRate = 0.15, kMergeRate = 0.6, kNewTourRate = 0.02, kSplitRate = 0.5;
// The openings that get their exact cost at first, and if those leave the best one in doubt.
constexpr int kShortLists[] = {4, 30};
constexpr int kShortTour = 20, kMostGuests = 15, kSplitDraws = 6;

}  // namespace

void Moves::begin(const Routes& start, const std::vector<double>& splits, const Deadline& deadline) {
    const auto adopt = [&](bool has_prefix) {
        for (int route = 0; route < start.size(); ++route)
            if (s_.prefixes.at(start.vehicle_types[route]).empty() != has_prefix)
                plan_.adopt(start.vehicle_types[route], start.path(route));
    };
    adopt(true);
    for (int type = 0; type < s_.types.size(); ++type) adopt_prefix(type);
    adopt(false);
    plan_.keep();
    for (int rule = 0; rule < s_.precedences.size(); ++rule) begin_split(rule, splits.at(rule));
    guests_ = plan_.absent();
    recreate(&deadline);
    plan_.keep();
}

// What the prefix leaves open is delivered in one order or in the other.
void Moves::adopt_prefix(int type) {
    std::vector<Node> visits = s_.prefixes[type];
    if (visits.empty()) return;
    for (Node node : s_.prefixes[type])
        for (int event : s_.first_events[s_.request_at[node]])
            if (s_.event(event).node == node && s_.event(event).partner >= 0)
                if (const Node other = s_.event(s_.event(event).partner).node;
                    !std::ranges::count(visits, other))
                    visits.push_back(other);
    if (plan_.adopt(type, visits)) return;
    std::reverse(visits.begin() + s_.prefixes[type].size(), visits.end());
    plan_.adopt(type, visits);
}

void Moves::begin_split(int rule, double time) {
    double least = kInfinity, best = time;
    for (int draw = 0; draw < (std::isnan(time) ? kSplitDraws : 1); ++draw) {
        const double tried = std::isnan(time) ? drawn_split(rule) : time;
        if (draw == 0) best = tried;
        if (plan_.split(rule, tried) && plan_.score().cost < least)
            std::tie(least, best) = std::pair{plan_.score().cost, tried};
        plan_.go_back();
    }
    plan_.split(rule, best);
    for (const std::vector<int>& nodes : s_.precedences[rule].nodes) {
        const int request = s_.request_at[nodes[0]], index = plan_.tour_of(request);
        if (index < 0 || plan_.tours()[index].cost < kInfinity) continue;
        if (plan_.is_pinned(request) || !plan_.remove(index, {&request, 1})) plan_.empty(index);
    }
    // Where prefixes are in the way, the rule stays lifted until a better split is drawn.
    if (plan_.score().cost == kInfinity) plan_.go_back();
    plan_.keep();
}

// A time that both ends can keep to, as far as the other calls of their tours tell.
double Moves::drawn_split(int rule) {
    const Precedence& own = s_.precedences[rule];
    Window times[2];
    bool is_wanted[2];
    for (int end : {0, 1}) {
        Window& window = times[end] = {kInfinity, -kInfinity};
        const int request = s_.request_at[own.nodes[end][0]], index = plan_.tour_of(request);
        is_wanted[end] = index >= 0 || s_.penalties[request] == kInfinity || chance_.happens(0.5);
        for (int node : own.nodes[end]) {
            const int at = plan_.position(node);
            for (int type = 0; type < s_.types.size(); ++type) {
                const auto& windows = s_.types[type].rules.timing.windows[node];
                if (windows.empty() || (index >= 0 && (at < 0 || plan_.tours()[index].type != type)))
                    continue;
                window = {std::min(window.opens, windows.front().opens),
                          std::max(window.closes, windows.back().closes)};
            }
            if (at < 0) continue;
            const Call* call = &plan_.tours()[index].calls[at];
            window = within(window, {call[-1].earliest + call->gap, call[1].latest - call[1].gap});
        }
    }
    const double first = times[0].opens, last = times[1].closes - own.offset;
    const double frees_second = times[1].opens - own.offset, frees_first = times[0].closes;
    if (!is_wanted[0] || !is_wanted[1] || first > last)
        return (is_wanted[0] == is_wanted[1] ? chance_.happens(0.5) : is_wanted[0]) ? frees_first
                                                                                    : frees_second;
    const double one = std::clamp(frees_second, first, last), other = std::clamp(frees_first, first, last);
    return std::round(one + (other - one) * std::clamp(1.4 * chance_.uniform() - 0.2, 0.0, 1.0));
}

bool Moves::ruin_and_recreate() {
    if (!s_.precedences.empty() && chance_.happens(0.2)) {
        const int rule = chance_.below(s_.precedences.size());
        return plan_.split(rule, drawn_split(rule));
    }
    const std::vector<int>& absent = plan_.absent();
    int request = chance_.below(s_.requests());
    if (!absent.empty() && chance_.happens(0.2)) request = absent[chance_.below(absent.size())];
    const std::vector<int>& events = s_.first_events[request];
    const Event& event = s_.event(events[chance_.below(events.size())]);
    const int centre = event.partner >= 0 && chance_.happens(0.5) ? s_.event(event.partner).node : event.node;
    const int absent_before = static_cast<int>(absent.size());
    if (!ruin(centre)) return false;
    if (cuts_.size() > 1 && chance_.happens(kTailRate) && !swap_tails()) return false;
    free_type_ = chance_.happens(kNewTourRate) ? chance_.below(s_.types.size()) : -1;
    if (!cuts_.empty() && chance_.happens(kTypeRate) && !regroup()) return false;
    guests_.assign(absent.begin() + absent_before, absent.end());
    if (absent_before) choose_guests(centre);
    if (!move_splits()) return false;
    recreate();
    if (s_.types.size() > 1) take_cheaper_types();
    return true;
}

// Takes strings out of the tours that pass near one node.
bool Moves::ruin(int centre) {
    int visits = 0;
    for (const Tour& tour : plan_.tours()) visits += tour.visits();
    const double longest = std::min(kLongestString, double(visits) / std::max(1, plan_.routes()));
    const int strings = 1 + chance_.below(4 * kMeanRemoved / (1 + longest) - 1);
    cuts_.clear();
    for (int node : s_.nearest[centre]) {
        if (cuts_.size() == strings) break;
        const int index = plan_.tour_of(s_.request_at[node]);
        if (index < 0 || std::ranges::count(cuts_, index, &Cut::tour)) continue;
        const int at = plan_.position(node);
        if (at < 0 || remove_string(index, at, longest)) continue;
        // What is left may lack an arc, or a type that it requires.
        if (plan_.tours()[index].visits() > kShortTour || !plan_.empty(index)) return false;
        cuts_.back().at = 1;
    }
    return true;
}

bool Moves::remove_string(int index, int at, double longest) {
    const Tour& tour = plan_.tours()[index];
    const int visits = tour.visits(), fixed = static_cast<int>(s_.prefixes[tour.type].size());
    // A pair that the prefix picks up cannot leave, but its delivery can move.
    if (at > fixed && plan_.is_pinned(s_.request_at[tour.calls[at].node]) && chance_.happens(0.5)) {
        cuts_.push_back({index, 1});
        return plan_.move_call(index, at, fixed + 1 + chance_.below(visits - fixed));
    }
    const int length = std::min(visits, 1 + chance_.below(std::min<double>(visits, longest)));
    // Some strings spare a stretch in their middle.
    int spared = length > 1 && length < visits && chance_.happens(kSpareRate);
    while (spared && length + spared < visits && !chance_.happens(kSpareEnd)) ++spared;
    const int lowest = std::max(1, at - length - spared + 1),
              highest = std::min(at, visits - length - spared + 1);
    const int first = lowest + chance_.below(highest - lowest + 1);
    const int before = spared ? 1 + chance_.below(length - 1) : length;
    requests_.clear();
    for (int k = 0; k < length; ++k)
        if (const int request = s_.request_at[tour.calls[first + k + (k < before ? 0 : spared)].node];
            !plan_.is_pinned(request))
            requests_.push_back(request);
    cuts_.push_back({index, first});
    return plan_.remove(index, requests_);
}

// The first tour is cut where its string was, and another one at the best place for that.
bool Moves::swap_tails() {
    const int one = cuts_[0].tour, other = cuts_[1 + chance_.below(cuts_.size() - 1)].tour;
    const Tour &first = plan_.tours()[one], &second = plan_.tours()[other];
    if (!first.visits() || !second.visits()) return true;
    const auto change_open = [&](const Call& call) {
        const Event& event = s_.event(call.event);
        return event.partner < 0 ? 0 : event.is_pickup ? 1 : -1;
    };
    int at_one = 1;
    for (int on_board = 0; at_one <= first.visits() && (on_board || at_one < cuts_[0].at); ++at_one)
        on_board += change_open(first.calls[at_one]);
    const auto link = [&](const Tour& tour, const Call& tail, const Call& head) {
        const Rules& rules = s_.types[tour.type].rules;
        const double gap = rules.timing.gap(tail.node, head.node);
        if (&tail == &tour.calls[0] && s_.request_at[head.node] < 0) return 0.0;
        return tail.earliest + gap > head.latest
                   ? kInfinity
                   : rules.costs(tail.node, head.node) + rules.timing.hourly * gap;
    };
    double least = kInfinity;
    int at_other = 0;
    for (int at = 1, on_board = 0; at < second.size(); on_board += change_open(second.calls[at++])) {
        if (on_board) continue;
        const double cost = link(first, first.calls[at_one - 1], second.calls[at]) +
                            link(second, second.calls[at - 1], first.calls[at_one]) - second.calls[at].price;
        if (cost < least) std::tie(least, at_other) = std::pair{cost, at};
    }
    return !at_other || plan_.swap_tails(one, at_one, other, at_other);
}

// One tour changes its vehicle type. A larger vehicle pays only if another tour goes, and a smaller one needs
// a fresh start, so short tours are emptied as well.
bool Moves::regroup() {
    const int index = cuts_[0].tour, other = cuts_.back().tour, type = chance_.below(s_.types.size());
    const auto is_short = [&](int tour) { return plan_.tours()[tour].visits() <= kShortTour; };
    if (other != index && is_short(other) && chance_.happens(kMergeRate) && !plan_.empty(other)) return false;
    if (change_type(index, type)) return true;
    free_type_ = type;
    return is_short(index) && plan_.empty(index) && plan_.score().cost < kInfinity;
}

// If the vehicle type has no vehicle to spare, one of its tours takes the vehicle that is set free.
bool Moves::change_type(int index, int type) {
    const std::vector<Tour>& tours = plan_.tours();
    const int old = tours[index].type;
    if (type == old || !tours[index].visits()) return true;
    if (!plan_.has_spare(type)) {
        requests_.clear();
        for (int other = 0; other < tours.size(); ++other)
            if (tours[other].type == type && tours[other].visits()) requests_.push_back(other);
        if (requests_.empty() || !plan_.change_type(requests_[chance_.below(requests_.size())], old))
            return false;
    }
    return plan_.change_type(index, type);
}

bool Moves::move_splits() {
    if (s_.precedences.empty()) return true;
    for (int request : guests_)
        for (int rule : s_.rules_of[request])
            if (chance_.happens(kSplitRate) && !plan_.split(rule, drawn_split(rule))) return false;
    return true;
}

// Of the requests that were absent already: all if they are few, and else some that are near and some others.
void Moves::choose_guests(int centre) {
    const std::vector<int>& absent = plan_.absent();
    const int removed = static_cast<int>(guests_.size()), count = static_cast<int>(absent.size()) - removed;
    const auto invite = [&](int request) {
        if (!std::ranges::count(guests_, request)) guests_.push_back(request);
    };
    if (count <= kMostGuests) {
        guests_ = absent;
        return;
    }
    for (int node : s_.nearest[centre])
        if (guests_.size() < removed + kMostGuests - 3 && plan_.tour_of(s_.request_at[node]) < 0)
            invite(s_.request_at[node]);
    for (int k = 0; k < 3; ++k) invite(absent[chance_.below(count)]);
}

void Moves::recreate(const Deadline* deadline) {
    const int order = chance_.below(14);
    const auto key = [&](int request) {
        if (order < 4) return chance_.uniform();
        if (order < 6) return -s_.sizes[request];
        if (order < 9) return order < 8 ? -s_.round_trips[request] : s_.round_trips[request];
        return order < 11   ? s_.closes[request] - s_.opens[request]
               : order < 13 ? s_.opens[request]
                            : -s_.closes[request];
    };
    queue_.clear();
    for (int request : guests_) queue_.emplace_back(key(request) + 1e-7 * chance_.uniform(), request);
    std::ranges::sort(queue_);
    if (deadline || chance_.happens(0.5))
        std::ranges::stable_partition(queue_,
                                      [&](auto entry) { return s_.penalties[entry.second] == kInfinity; });
    // An optional request may pay only in company, so some of the time it goes in whatever it costs.
    const double eagerness = std::max(0.0, 2.2 * chance_.uniform() - 1.1);
    for (int pass = 0; pass <= s_.has_needs; ++pass) {
        for (auto [_, request] : queue_) {
            if (plan_.tour_of(request) >= 0 || (deadline && deadline->is_due())) continue;
            insert(request, chance_.happens(eagerness) ? kInfinity : s_.penalties[request]);
            // A whole plan's labels would pile up.
            if (deadline) plan_.keep();
        }
    }
}

// What a tour's next request is worth for mending a fault.
double Moves::bonus(int number) const {
    if (number >= 0) return plan_.tours()[number].is_short ? fault_price : 0;
    const int type = -1 - number;
    const bool is_lacking = plan_.routes() < s_.in_all.fewest || plan_.used(type) < s_.by_type[type].fewest;
    return is_lacking || type == free_type_ ? 2 * std::max(fault_price, s_.dearest_trip) : 0;
}

// The tours that have just changed come first, since a good opening makes short work of the others.
void Moves::gather(int request) {
    const auto scan = [&](int number) {
        const Tour& tour = plan_.tour(number);
        if (number < 0 ? plan_.routes() >= most_routes || !plan_.has_spare(tour.type) : !tour.visits())
            return;
        for (int event : s_.first_events[request])
            openings_.scan(tour, number, s_.types[tour.type], event, bonus(number));
    };
    for (int index : plan_.touched()) scan(index);
    for (int index = 0; index < plan_.tours().size(); ++index)
        if (!plan_.is_touched(index)) scan(index);
    for (int type = 0; type < s_.types.size(); ++type) scan(-1 - type);
}

// At the cheapest place, but for a few that it overlooks at random.
bool Moves::insert(int request, double least) {
    const int first_tour = plan_.routes() < most_routes ? -static_cast<int>(s_.types.size()) : 0;
    std::optional<Opening> best;
    double above = -kInfinity;
    for (int most : kShortLists) {
        openings_.begin(most, above, least, plan_.workday());
        gather(request);
        bool is_in_doubt = openings_.is_full();
        for (Opening opening : openings_.found()) {
            // An estimate has the precision of a float.
            if ((above = opening.cost) + 1e-5 * std::abs(opening.cost) + 1e-6 >= least) {
                is_in_doubt = false;
                break;
            }
            if (chance_.happens(kBlinkRate)) continue;
            opening.cost = plan_.added_cost(opening);
            if (const double cost = opening.cost + opening.lengthening - bonus(opening.tour); cost < least)
                std::tie(least, best) = std::pair{cost, opening};
        }
        if (!is_in_doubt) break;
        above = std::nextafter(above, -kInfinity);
    }
    // Behind many misfits, a new tour may not have come up.
    for (int number = first_tour; number < 0 && !best && openings_.is_full(); ++number) {
        for (int event : s_.first_events[request]) {
            Opening opening{0, number, event, 1, 1};
            if (plan_.has_spare(-1 - number) && (opening.cost = plan_.added_cost(opening)) < least)
                best = opening;
        }
    }
    if (!best) return false;
    if (best->tour == -1 - free_type_ && free_type_ >= 0) free_type_ = -1;
    plan_.insert(*best, best->cost);
    return true;
}

// Each changed tour tries one other vehicle type, if that has cheaper arcs.
void Moves::take_cheaper_types() {
    for (int k = 0; k < plan_.touched().size(); ++k) {
        const int index = plan_.touched()[k], old = plan_.tours()[index].type;
        const int type = (old + 1 + chance_.below(s_.types.size() - 1)) % s_.types.size();
        const Tour& tour = plan_.tours()[index];
        if (!tour.visits() || !plan_.has_spare(type) || plan_.used(old) <= s_.by_type[old].fewest) continue;
        if (tour.visits() > 30 && !chance_.happens(1.0 / tour.visits())) continue;
        const Rules& rules = s_.types[type].rules;
        double change = (rules.timing.hourly - s_.types[old].rules.timing.hourly) * tour.duration;
        for (int at = 1; at < tour.size(); ++at)
            change += rules.costs(tour.calls[at].from, tour.calls[at].node) - tour.calls[at].price;
        const double cost = tour.cost;
        if (change < 0 && !(plan_.change_type(index, type) && tour.cost < cost))
            plan_.change_type(index, old);
    }
}

}  // namespace tourproof::rich
