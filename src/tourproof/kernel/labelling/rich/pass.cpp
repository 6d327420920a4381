#include "labelling/rich/pass.hpp"

#include <numeric>

namespace tourproof::rich {
namespace {

// For each label that a pass may make: how many tickets, label states and links take about as much memory.
constexpr int kTicketsPerLabel = 6, kStatesPerLabel = 2, kLinksPerLabel = 10;
constexpr int kLookAhead = 6;

}  // namespace

LabellingPass::LabellingPass(const PricedGraph& priced, Direction direction, const PricingLimits& limits,
                             const Deadline& deadline)
    : priced_(priced),
      direction_(direction),
      limits_(limits),
      deadline_(deadline),
      label_states_(priced.label_states[direction]),
      tickets_(priced.ranges + 1) {
    for (const Label* label : priced.steps[direction].origins(arena_)) {
        const LabelState state = label_states_.origin(label->taken);
        priced.store(direction, label, 0, buckets.at(state.number));
        fresh_.emplace_back(state, priced.entry_of(*label));
    }
    issue_tickets();
}

bool LabellingPass::finish(const Buckets* opposite_buckets, double limit) {
    opposite_ = opposite_buckets;
    limit_ = limit;
    while (range_ < priced_.ranges && advance()) continue;
    opposite_ = nullptr;
    return !gave_up_;
}

std::int64_t LabellingPass::next_size() const {
    std::int64_t size = 0;
    for (const Ticket& ticket : tickets_[range_]) size += ticket.last - ticket.first;
    return size;
}

bool LabellingPass::advance() {
    const int events = static_cast<int>(priced_.graph.rules().events.size());
    kept_at_.assign(events, 0);
    Chunked<Ticket> due;
    Counted<int> starts;
    Counted<Word> order;
    // A short step ends in the range in which it begins, and takes another pass.
    while (!tickets_[range_].empty() && !gave_up_) {
        due.clear();
        due.swap(tickets_[range_]);
        waiting_ -= due.size();
        starts.assign(events + 1, 0);
        for (const Ticket& ticket : due) ++starts[ticket.link.to.event + 1];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        order.resize(due.size());
        // A heuristic keeps the best of each event, and so takes all of its label states at once.
        for (int k = 0; k < due.size(); ++k)
            order[starts[due[k].link.to.event]++] =
                Word(limits_.labels_per_bucket ? 0 : due[k].link.to.number) << 32 | k;
        work += 2 * events;
        const auto ticket_at = [&](int position) -> const Ticket& {
            return due[order[position] & 0xffffffff];
        };
        for (int next = 0; next < order.size() && !gave_up_;) {
            const int last = starts[ticket_at(next).link.to.event];
            if (!std::is_sorted(&order[next], order.data() + last))
                std::sort(&order[next], order.data() + last);
            for (; next < last; ++next) {
                if (next + 2 * kLookAhead < last) {
                    prefetch(&ticket_at(next + 2 * kLookAhead));
                    prefetch(&ordered[ticket_at(next + kLookAhead).first]);
                }
                gather(ticket_at(next));
                if (next + 1 == last || order[next] >> 32 != order[next + 1] >> 32) settle();
            }
        }
    }
    ++range_;
    return !gave_up_;
}

void LabellingPass::gather(Ticket ticket) {
    const Passage passage = priced_.passage(direction_, ticket.state, ticket.link);
    const Bucket* completions = nullptr;
    double limit = kInfinity;
    work += 60;
    if (opposite_) {
        work += 60;
        if (!(completions = priced_.opposite_bucket(direction_, passage, *opposite_))) return;
        limit = limit_ - priced_.reachable(*completions, range_).cheapest;
    }
    // Among the labels of an event, those with more open requests have collected more, or have more to
    // collect.
    double handicap = 0;
    if (limits_.labels_per_bucket)
        for (int pair : passage.after->pairs)
            handicap += (direction_ == kForward ? 0.5 : -0.5) * priced_.prizes[pair];
    const std::size_t before = candidates_.size();
    for (; ticket.first < ticket.last; ++ticket.first) {
        const Entry& entry = ordered[ticket.first];
        work += 10;
        if (const int range = priced_.range_after(direction_, passage, entry); range > range_) {
            if (range < priced_.ranges) {
                tickets_[range].push_back(ticket);
                ++waiting_;
            }
            break;
        }
        const double cost = priced_.estimate(passage, entry);
        if (cost >= limit || !priced_.may_take(passage, entry) || priced_.is_overshadowed(passage, entry))
            continue;
        const Word order =
            Word(ordinal(cost + handicap) ^ 0x80000000) << 32 | Word(entry.time + passage.move.gap);
        candidates_.push_back({order, entry.label, static_cast<int>(passages_.size())});
    }
    if (candidates_.size() == before) return;
    passages_.push_back(passage);
    completions_.push_back(completions);
}

// Stores the candidates that nothing dominates. In the order of cost, a label seldom dominates one before
// it.
void LabellingPass::settle() {
    if (candidates_.empty()) return;
    const Steps& steps = priced_.steps[direction_];
    const int room = limits_.labels_per_bucket;
    int& kept = kept_at_[passages_.front().to.event];
    if (const int tried = 6 * room + 2; room && candidates_.size() > tried) {
        std::ranges::nth_element(candidates_, candidates_.begin() + tried, {}, &Candidate::order);
        candidates_.resize(tried);
    }
    std::ranges::sort(candidates_, {}, &Candidate::order);
    const int most = room ? std::max(room - kept, kept < 3 * room ? room / 3 + 1 : 0) : kNever;
    for (int k = 0; k < candidates_.size() && fresh_.size() < most && !must_give_up(); ++k) {
        if (k + kLookAhead < candidates_.size()) {
            prefetch(candidates_[k + kLookAhead].label);
            prefetch(candidates_[k + kLookAhead].label + 1);
        }
        work += 150 + 8 * priced_.cuts.words();
        const Candidate& candidate = candidates_[k];
        const Passage& passage = passages_[candidate.passage];
        Label* label = priced_.cross(steps, passage, *candidate.label, draft_);
        if (!label) continue;
        if (const Bucket* bucket = completions_[candidate.passage]) {
            double limit = limit_;
            const int count = priced_.reachable(*bucket, range_).count;
            if (!priced_.completion(steps, *label, *passage.before, *bucket, count, limit, nullptr, work))
                continue;
        }
        if (!priced_.visit(steps, passage, *label)) continue;
        Bucket& bucket = buckets.at(passage.to.number);
        if (priced_.is_dominated(direction_, *label, *passage.after, bucket, work)) continue;
        work += 300;
        const Label* fresh = arena_.keep(*label);
        fresh_.emplace_back(passage.to, priced_.entry_of(*fresh));
        fresh_.back().second.shadow = priced_.shadow_on(direction_, *fresh, *passage.after, bucket, work);
        priced_.store(direction_, fresh, range_, bucket);
    }
    kept += fresh_.size();
    candidates_.clear();
    passages_.clear();
    completions_.clear();
    issue_tickets();
}

void LabellingPass::issue_tickets() {
    const bool is_by_time = priced_.graph.leading < 0;
    const int far_depot = priced_.graph.rules().origin(opposite(direction_));
    std::ranges::sort(fresh_, {}, [&](const auto& each) {
        return std::tuple{each.first.number, is_by_time ? each.second.time : each.second.amount,
                          each.second.least};
    });
    for (int next = 0; next < fresh_.size() && !must_give_up();) {
        Batch batch{fresh_[next].first, static_cast<int>(ordered.size()), 0};
        // The best of each: if that cannot take a link, none can.
        Entry best = fresh_[next].second;
        for (; next < fresh_.size() && fresh_[next].first.number == batch.state.number; ++next) {
            const Entry& entry = ordered.emplace_back(fresh_[next].second);
            best.time = std::min(best.time, entry.time);
            best.amount = std::min(best.amount, entry.amount);
            best.memory &= entry.memory;
        }
        batch.last = static_cast<int>(ordered.size());
        batches.push_back(batch);
        for (const Link& link : label_states_.links(batch.state, work)) {
            work += 4;
            if (priced_.price(direction_, batch.state.event, link.to.event) == kInfinity) continue;
            work += 40;
            int range = priced_.ranges;
            if (link.to.event != far_depot) {
                const Passage passage = priced_.passage(direction_, batch.state, link);
                range = priced_.range_after(direction_, passage, best);
                if (range == priced_.ranges || !priced_.may_take(passage, best)) continue;
            }
            tickets_[std::max(range, range_)].push_back({batch, link});
            ++waiting_;
        }
    }
    fresh_.clear();
}

inline bool LabellingPass::must_give_up() {
    if (work >= next_look_) {
        next_look_ = work + 1'000'000;
        const std::int64_t most = limits_.most_labels;
        gave_up_ |= ordered.size() > most || waiting_ > kTicketsPerLabel * most ||
                    label_states_.size() > kStatesPerLabel * most ||
                    label_states_.link_count > kLinksPerLabel * most || work > limits_.most_work ||
                    deadline_.is_due();
    }
    return gave_up_;
}

}  // namespace tourproof::rich
