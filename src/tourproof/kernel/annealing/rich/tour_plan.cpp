#include "annealing/rich/tour_plan.hpp"

#include <numeric>

namespace tourproof::rich {
namespace {

constexpr int kTourWork = 100, kCallWork = 15;
constexpr Window kAlways{-kInfinity, kInfinity};

}  // namespace

TourPlan::TourPlan(const Setting& setting, std::int64_t& work)
    : s_(setting),
      work_(work),
      limits_(setting.request_at.size(), kAlways),
      costs_(setting.types, limits_, work),
      tour_of_(setting.requests(), -1),
      is_pinned_(setting.requests()) {
    for (const TourGraph& type : s_.types) {
        Tour& blank = blanks_.emplace_back();
        blank.type = static_cast<int>(blanks_.size()) - 1;
        blank.calls = {type.call(type.rules.origin(kForward)), type.call(type.rules.origin(kBackward))};
        resurvey(blank);
        for (Node node : s_.prefixes[blank.type]) is_pinned_[s_.request_at[node]] = true;
    }
    clear();
}

void TourPlan::clear() {
    keep();
    for (Tour& tour : tours_) tour = blanks_[0];
    std::ranges::fill(tour_of_, -1);
    std::ranges::fill(limits_, kAlways);
    now_ = {};
    now_.absent.resize(s_.requests());
    std::iota(now_.absent.begin(), now_.absent.end(), 0);
    now_.used.resize(s_.types.size());
    now_.splits.assign(s_.precedences.size(), std::nan(""));
    kept_ = now_;
}

int TourPlan::position(int node) const {
    const int index = tour_of_[s_.request_at[node]];
    if (index < 0) return -1;
    const std::vector<Call>& calls = tours_[index].calls;
    const auto call = std::ranges::find(calls, node, &Call::node);
    return call == calls.end() ? -1 : static_cast<int>(call - calls.begin());
}

Workday TourPlan::workday() const {
    Workday workday;
    if (s_.span_rate)
        for (const Tour& tour : tours_)
            if (tour.visits())
                workday =
                    workday.with(tour.calls.back().leaves_by, tour.calls.back().earliest, tour.duration);
    return workday;
}

Score TourPlan::score() const {
    Score score{std::max(0, s_.in_all.fewest - routes()), 0, s_.span_rate * workday().length()};
    for (int type = 0; type < blanks_.size(); ++type)
        score.broken += std::max(0, s_.by_type[type].fewest - used(type));
    for (const Tour& tour : tours_) {
        score.cost += tour.cost;
        score.broken += tour.is_short;
    }
    for (double time : now_.splits) score.broken += std::isnan(time);
    for (int request : now_.absent) {
        if (s_.penalties[request] == kInfinity) {
            ++score.skips;
        } else {
            score.cost += s_.penalties[request];
        }
    }
    return score;
}

double TourPlan::added_cost(const Opening& opening) {
    Tour& own = opening.tour < 0 ? blanks_[-1 - opening.tour] : tours_[opening.tour];
    return costs_.with(own, opening) - own.cost;
}

void TourPlan::insert(const Opening& opening, double added_cost) {
    const int index = opening.tour < 0 ? open(-1 - opening.tour) : opening.tour;
    Tour& tour = touch(index);
    const Event& event = s_.event(opening.event);
    tour.insert(opening, s_.types[tour.type]);
    tour.cost += added_cost;
    tour_of_[event.request] = index;
    std::erase(now_.absent, event.request);
    resurvey(tour);
}

bool TourPlan::adopt(int type, Path visits) {
    if (!has_spare(type) || routes() >= s_.in_all.most) return false;
    const TourGraph& own = s_.types[type];
    std::vector<int> events(visits.size(), -1), requests;
    for (int at = 0; at < visits.size(); ++at) {
        const int request = s_.request_at.at(visits[at]);
        if (request < 0 || tour_of_[request] >= 0 || std::ranges::count(requests, request)) continue;
        for (int event : s_.first_events[request]) {
            if (s_.event(event).node != visits[at]) continue;
            if (const int partner = s_.event(event).partner; partner >= 0) {
                const auto other = std::find(visits.begin() + at, visits.end(), s_.event(partner).node);
                if (other == visits.end()) continue;
                events[other - visits.begin()] = partner;
            }
            events[at] = event;
            requests.push_back(request);
            break;
        }
    }
    Tour tour = blanks_[type];
    tour.keeps(1, 1);
    for (int event : events)
        if (event >= 0) tour.calls.insert(tour.calls.end() - 1, own.call(event));
    if (requests.empty() || costs_.of(tour) == kInfinity) return false;
    const int index = open(type);
    tours_[index] = std::move(tour);
    enlist(index, 1, tours_[index].visits());
    std::erase_if(now_.absent, [&](int request) { return tour_of_[request] >= 0; });
    return settle(index);
}

bool TourPlan::remove(int index, std::span<const int> requests) {
    if (requests.empty()) return tours_[index].cost < kInfinity;
    for (int request : requests)
        if (std::exchange(tour_of_[request], -1) >= 0) now_.absent.push_back(request);
    const auto is_out = [&](const Call& call) {
        return s_.request_at[call.node] >= 0 && tour_of_[s_.request_at[call.node]] < 0;
    };
    Tour& tour = tours_[index];
    const int leading = static_cast<int>(std::ranges::find_if(tour.calls, is_out) - tour.calls.begin());
    const int trailing =
        static_cast<int>(std::find_if(tour.calls.rbegin(), tour.calls.rend(), is_out) - tour.calls.rbegin());
    // Before it is copied, so that going back does not lose them.
    costs_.front(tour, kForward, leading - 1);
    costs_.front(tour, kBackward, trailing - 1);
    touch(index).keeps(leading, trailing);
    std::erase_if(tour.calls, is_out);
    if (!tour.visits()) {
        --now_.used[tour.type];
        --now_.routes;
    }
    return settle(index);
}

bool TourPlan::empty(int index) {
    std::vector<int> requests;
    for (const Call& call : tours_[index].calls)
        if (const int request = s_.request_at[call.node]; request >= 0 && !is_pinned_[request])
            requests.push_back(request);
    return remove(index, requests);
}

bool TourPlan::move_call(int index, int from, int to) {
    Tour& tour = touch(index);
    const Call call = tour.calls[from];
    tour.calls.erase(tour.calls.begin() + from);
    tour.calls.insert(tour.calls.begin() + to, call);
    tour.keeps(std::min(from, to), 1);
    return settle(index);
}

bool TourPlan::change_type(int index, int type) {
    Tour& tour = touch(index);
    --now_.used[std::exchange(tour.type, type)];
    ++now_.used[type];
    tour.keeps(0, 0);
    for (Call& call : tour.calls) call.from = -1;
    return settle(index);
}

bool TourPlan::swap_tails(int one, int at_one, int other, int at_other) {
    Tour &first = touch(one), &second = touch(other);
    const std::vector<Call> tail(first.calls.begin() + at_one, first.calls.end());
    const int known[] = {std::min(first.known[kBackward], first.size() - at_one),
                         std::min(second.known[kBackward], second.size() - at_other)};
    const auto graft = [&, is_alike = first.type == second.type](
                           int index, int at, std::span<const Call> calls, int known_calls) {
        Tour& tour = tours_[index];
        tour.calls.erase(tour.calls.begin() + at, tour.calls.end());
        tour.calls.insert(tour.calls.end(), calls.begin(), calls.end());
        tour.keeps(at, 0);
        tour.known[kBackward] = is_alike ? known_calls : 0;
        if (!is_alike)
            for (Call& call : tour.calls) call.from = -1;
        enlist(index, at, tour.visits());
        now_.used[tour.type] -= !tour.visits();
        now_.routes -= !tour.visits();
    };
    graft(one, at_one, std::span(second.calls).subspan(at_other), known[1]);
    graft(other, at_other, tail, known[0]);
    const bool first_fits = settle(one);
    return settle(other) && first_fits;
}

bool TourPlan::split(int rule, double time) {
    now_.splits[rule] = time;
    moved_splits_.push_back(rule);
    set_limits(rule);
    int changed[] = {-1, -1};
    for (int end : {0, 1}) {
        for (int node : s_.precedences[rule].nodes[end]) {
            if (const int at = position(node); at >= 0) {
                Tour& tour = touch(changed[end] = tour_of_[s_.request_at[node]]);
                tour.keeps(at, tour.size() - 1 - at);
            }
        }
    }
    const bool first_fits = changed[0] < 0 || settle(changed[0]);
    return (changed[1] < 0 || settle(changed[1])) && first_fits;
}

void TourPlan::set_limits(int rule) {
    for (const std::vector<int>& nodes : s_.precedences[rule].nodes) {
        for (int node : nodes) {
            Window& limit = limits_[node] = kAlways;
            for (int number : s_.rules_of[s_.request_at[node]]) {
                const Precedence& other = s_.precedences[number];
                const double time = now_.splits[number];
                if (std::isnan(time)) continue;
                if (std::ranges::count(other.nodes[0], node)) limit.closes = std::min(limit.closes, time);
                if (std::ranges::count(other.nodes[1], node))
                    limit.opens = std::max(limit.opens, time + other.offset);
            }
        }
    }
}

void TourPlan::keep() {
    kept_ = now_;
    for (int index : touched_) is_touched_[index] = false;
    touched_.clear();
    moved_splits_.clear();
    if (!costs_.is_full()) return;
    costs_.clear();
    for (std::vector<Tour>* each : {&tours_, &blanks_})
        for (Tour& tour : *each) tour.keeps(0, 0);
}

void TourPlan::go_back() {
    now_ = kept_;
    for (int index : touched_) {
        std::swap(tours_[index], saved_[index]);
        enlist(index, 1, tours_[index].visits());
    }
    for (int request : now_.absent) tour_of_[request] = -1;
    for (int rule : moved_splits_) set_limits(rule);
    keep();
}

Tour& TourPlan::touch(int index) {
    if (!std::exchange(is_touched_[index], true)) {
        touched_.push_back(index);
        saved_[index] = tours_[index];
        work_ += kTourWork + kCallWork * tours_[index].size();
    }
    return tours_[index];
}

int TourPlan::open(int type) {
    const int index = static_cast<int>(std::ranges::find(tours_, 0, &Tour::visits) - tours_.begin());
    if (index == tours_.size()) {
        tours_.push_back(blanks_[type]);
        saved_.emplace_back();
        is_touched_.push_back(false);
    }
    touch(index) = blanks_[type];
    ++now_.used[type];
    ++now_.routes;
    return index;
}

void TourPlan::enlist(int index, int first, int last) {
    for (int at = first; at <= last; ++at) tour_of_[s_.request_at[tours_[index].calls[at].node]] = index;
}

void TourPlan::resurvey(Tour& tour) {
    work_ += kTourWork + kCallWork * tour.size();
    survey(tour, s_.types[tour.type], limits_);
}

bool TourPlan::settle(int index) {
    Tour& tour = tours_[index];
    resurvey(tour);
    const bool may_fit = tour.calls[0].earliest <= tour.calls[0].latest || !tour.visits();
    tour.cost = may_fit ? costs_.of(tour) : kInfinity;
    return tour.cost < kInfinity;
}

}  // namespace tourproof::rich
