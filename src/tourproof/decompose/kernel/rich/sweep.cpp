#include "sweep.hpp"

#include <numeric>

namespace tourproof::rich {
namespace {

// For each label that a sweep may make: how many tickets, places and links take about as much memory.
constexpr int kTicketsPerLabel = 10, kPlacesPerLabel = 1, kLinksPerLabel = 16;

}  // namespace

Sweep::Sweep(const PricedGraph& priced, Direction direction, const Effort& effort, const Stop& stop)
    : priced_(priced),
      direction_(direction),
      effort_(effort),
      stop_(stop),
      places_((*priced.places)[direction]),
      tickets_(priced.ranges + 1) {
    for (const Label* label : priced.steps[direction].origins(arena_)) {
        const int place = places_.origin(label->taken);
        priced.shelve(direction, label, 0, shelves.at(place));
        fresh_.emplace_back(place, label);
    }
    issue_tickets();
}

bool Sweep::advance() {
    const int events = static_cast<int>(priced_.graph.rules().events.size());
    kept_at_.assign(events, 0);
    std::vector<Ticket> due, by_event;
    std::vector<int> starts;
    // A short step ends in the range in which it begins, and takes another pass.
    while (!tickets_[finished_ranges].empty() && !gave_up_) {
        due = std::exchange(tickets_[finished_ranges], {});
        waiting_ -= due.size();
        starts.assign(events + 1, 0);
        for (const Ticket& ticket : due) ++starts[ticket.link.event + 1];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        by_event.resize(due.size());
        for (const Ticket& ticket : due) by_event[starts[ticket.link.event]++] = ticket;
        work += 2 * events;
        for (int next = 0; next < by_event.size() && !gave_up_;) {
            const int event = by_event[next].link.event;
            for (; next < starts[event]; ++next) gather(by_event[next]);
            settle();
            issue_tickets();
        }
    }
    ++finished_ranges;
    return !gave_up_;
}

void Sweep::gather(Ticket ticket) {
    const Passage passage = priced_.passage(direction_, ticket.place, ticket.link);
    const Shelf* completions = nullptr;
    double limit = kInfinity;
    work += 50;
    if (opposite_) {
        work += 60;
        if (!(completions = priced_.opposite_shelf(direction_, passage, *opposite_))) return;
        limit = limit_ - priced_.reachable(*completions, finished_ranges).cheapest;
    }
    // Among the labels of an event, those with more aboard have collected more, or have more to collect.
    double handicap = 0;
    if (effort_.labels_per_bucket)
        for (int pair : passage.to->cargo->pairs)
            handicap += (direction_ == kForward ? 0.5 : -0.5) * priced_.prizes[pair];
    const std::size_t before = candidates_.size();
    for (; ticket.first < ticket.last; ++ticket.first) {
        const Label& label = *ordered[ticket.first];
        work += 10;
        if (const int range = priced_.range_after(direction_, passage, label); range > finished_ranges) {
            if (range < priced_.ranges) tickets_[range].push_back(ticket), ++waiting_;
            break;
        }
        const double cost = priced_.estimate(passage, label), time = label.time + passage.move.gap;
        if (cost < limit && time <= passage.move.closes && !(label.memory & passage.barred))
            candidates_.push_back(
                {cost + handicap, &label, static_cast<float>(time), static_cast<int>(passages_.size())});
    }
    if (candidates_.size() == before) return;
    passages_.push_back(passage);
    completions_.push_back(completions);
}

// Shelves the candidates of one event that nothing dominates. In the order of cost, a label seldom
// dominates one before it.
void Sweep::settle() {
    if (candidates_.empty()) return;
    const Steps& steps = priced_.steps[direction_];
    const int room = effort_.labels_per_bucket;
    int& kept = kept_at_[passages_.front().to->event];
    if (const int tried = 4 * room + 2; room && candidates_.size() > tried) {
        std::ranges::nth_element(candidates_, candidates_.begin() + tried, {}, &Candidate::cost);
        candidates_.resize(tried);
    }
    std::ranges::sort(candidates_, [](const Candidate& one, const Candidate& other) {
        return one.cost < other.cost || (one.cost == other.cost && one.time < other.time);
    });
    const int most = room ? std::max(room - kept, kept < 3 * room ? room / 3 + 1 : 0) : kNever;
    for (const Candidate& candidate : candidates_) {
        if (must_give_up() || fresh_.size() >= most) break;
        work += 130 + 8 * priced_.cuts.words();
        const Passage& passage = passages_[candidate.passage];
        Label* label = priced_.cross(steps, passage, *candidate.label, draft_);
        if (!label) continue;
        if (const Shelf* shelf = completions_[candidate.passage]) {
            double limit = limit_;
            const int count = priced_.reachable(*shelf, finished_ranges).count;
            if (!priced_.completion(steps, *label, *passage.from->cargo, *shelf, count, limit, false, nullptr,
                                    work))
                continue;
        }
        if (!priced_.visit(steps, passage, *label)) continue;
        Shelf& shelf = shelves.at(passage.place);
        if (priced_.is_dominated(direction_, *label, *passage.to->cargo, shelf, work)) continue;
        work += 200;
        fresh_.emplace_back(passage.place, arena_.keep(*label));
        priced_.shelve(direction_, fresh_.back().second, finished_ranges, shelf);
    }
    kept += fresh_.size();
    candidates_.clear();
    passages_.clear();
    completions_.clear();
}

void Sweep::issue_tickets() {
    const int leading = priced_.graph.leading, far_depot = priced_.graph.rules().origin(opposite(direction_));
    std::ranges::stable_sort(fresh_, {}, [&](const auto& each) {
        return std::pair{each.first, leading < 0 ? each.second->time : each.second->slots()[leading]};
    });
    for (int next = 0; next < fresh_.size() && !must_give_up();) {
        Batch batch{fresh_[next].first, static_cast<int>(ordered.size()), 0};
        for (; next < fresh_.size() && fresh_[next].first == batch.place; ++next)
            ordered.push_back(fresh_[next].second);
        batch.last = static_cast<int>(ordered.size());
        batches.push_back(batch);
        const Label& first = *ordered[batch.first];
        for (const Link& link : places_.links(batch.place, work)) {
            work += 4;
            if (priced_.price(direction_, first.event, link.event) == kInfinity) continue;
            work += 30;
            int range = priced_.ranges;
            if (link.event != far_depot) {
                range =
                    priced_.range_after(direction_, priced_.passage(direction_, batch.place, link), first);
                if (range == priced_.ranges) continue;
            }
            tickets_[std::max(range, finished_ranges)].push_back({batch, link});
            ++waiting_;
        }
    }
    fresh_.clear();
}

std::vector<Sweep::Ticket> Sweep::unused_tickets() const {
    std::vector<Ticket> all;
    for (const std::vector<Ticket>& own : tickets_) all.insert(all.end(), own.begin(), own.end());
    return all;
}

inline bool Sweep::must_give_up() {
    if (work >= next_look_) {
        next_look_ = work + 1'000'000;
        const std::int64_t most = effort_.most_labels;
        gave_up_ |= ordered.size() > most || waiting_ > kTicketsPerLabel * most ||
                    places_.size() > kPlacesPerLabel * most || places_.link_count > kLinksPerLabel * most ||
                    work > effort_.most_work || stop_.is_due();
    }
    return gave_up_;
}

}  // namespace tourproof::rich
