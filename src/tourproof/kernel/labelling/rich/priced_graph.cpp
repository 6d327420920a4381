#include "labelling/rich/priced_graph.hpp"

namespace tourproof::rich {
namespace {

// Far above the rounding of a sum of costs, and far below what the sieve can tell apart.
constexpr double kRounding = 1e-6;

NgMemory first_flags(Word flags) { return static_cast<NgMemory>(flags) << kMostNgRich; }

}  // namespace

RankOne::Pairs arcs_between_requests(const Graph& graph, const Rows& rows) {
    const Rules& rules = graph.rules();
    RankOne::Pairs arcs;
    if (rows.cuts.empty()) return arcs;
    std::vector<bool> is_listed((rules.requests() + 1) * (rules.requests() + 1));
    for (int tail = 0; tail < rules.nodes(); ++tail) {
        for (int head = 0; head < rules.nodes(); ++head) {
            auto listed = is_listed[rules.request_of[tail] * (rules.requests() + 1) + rules.request_of[head]];
            if (graph.has_arc(tail, head) && !listed) {
                listed = true;
                arcs.emplace_back(rules.request_of[tail], rules.request_of[head]);
            }
        }
    }
    return arcs;
}

Table reduced_prices(const Graph& graph, const Rows& rows, const double* duals) {
    const Rules& rules = graph.rules();
    Table prices = rules.costs;
    for (int tail = 0; tail < rules.nodes(); ++tail) {
        for (int head = 0; head < rules.nodes(); ++head) {
            double& price = prices.cells[tail * rules.nodes() + head];
            price = graph.has_arc(tail, head)
                        ? graph.weight * price - rows.arc_dual(rules.vehicle_type, tail, head, duals)
                        : kInfinity;
        }
    }
    return prices;
}

PricedGraph::PricedGraph(const Graph& graph, LabelStateCache& cache, const Rows& rows, const double* duals,
                         const PricingLimits& limits)
    : graph(graph),
      cuts(graph.rules().requests(), arcs_between_requests(graph, rows), rows, duals),
      steps{{graph, kForward, cuts.words()}, {graph, kBackward, cuts.words()}},
      label_states(cache.label_states),
      prices_(reduced_prices(graph, rows, duals)),
      watched_(graph.leading),
      scan_(choose_scan(limits.vectorised)),
      has_completion_bounds_(limits.completion_bounds),
      float_slack_(2e-6 * cuts.total_penalty() + kRounding),
      all_digest_bits_(cuts.words() ? (Digest{1} << 3 * kDigestGroups) - 1 : 0) {
    const Rules& rules = graph.rules();
    for (const Event& event : rules.events)
        prizes.push_back(event.request >= 0 && event.request < rows.size() ? duals[event.request] : 0);
    for (int k = 0; watched_ < 0 && k < rules.sums.size(); ++k)
        if (graph.is_active[1 + k] && 0 <= rules.sums[k].most && rules.sums[k].most < kInfinity) watched_ = k;
    if (watched_ >= 0) most_amount_ = rules.sums[watched_].most;
    if (limits.arcs_per_node) keep_promising_arcs(limits.arcs_per_node);
    divide_into_ranges(limits.buckets_per_node);
    for (Direction direction : {kForward, kBackward})
        sieved_slots_[direction] =
            std::min<int>(Outline::kMostSlots, 1 + steps[direction].slots_in_use.size());
}

// The few best into and out of each node stay, as do the arcs that a path cannot do without.
void PricedGraph::keep_promising_arcs(int per_node) {
    const Rules& rules = graph.rules();
    const Side& side = steps[kForward].side;
    const int visits = rules.nodes() - 2;
    std::vector<double> shares(visits);
    std::vector<int> requests(visits, -1);
    std::vector<Window> extents(visits);
    for (int event = 0; event + 2 < rules.events.size(); ++event) {
        const Event& own = rules.events[event];
        // Each half of a pair gets half of its prize.
        shares[own.node] = own.partner < 0 ? 0 : (own.is_pickup ? 0.5 : -0.5) * prizes[event];
        requests[own.node] = own.request;
        extents[own.node] = side.extent(event);
    }
    const auto merit = [&](int tail, int head) {
        const double time =
            std::max(rules.timing.gap(tail, head), extents[head].opens - extents[tail].closes);
        return prices_(tail, head) < kInfinity ? prices_(tail, head) + shares[head] + steps[0].hourly * time
                                               : kInfinity;
    };
    if (per_node >= visits) return;
    std::vector<double> row(visits), worst_out(visits), worst_in(visits);
    for (int node = 0; node < visits; ++node) {
        for (bool is_out : {true, false}) {
            for (int other = 0; other < visits; ++other)
                row[other] = is_out ? merit(node, other) : merit(other, node);
            std::ranges::nth_element(row, row.begin() + per_node - 1);
            (is_out ? worst_out : worst_in)[node] = row[per_node - 1];
        }
    }
    for (int tail = 0; tail < visits; ++tail)
        for (int head = 0; head < visits; ++head)
            if (requests[tail] != requests[head] &&
                merit(tail, head) > std::max(worst_out[tail], worst_in[head]))
                prices_.cells[tail * rules.nodes() + head] = kInfinity;
}

void PricedGraph::divide_into_ranges(int most) {
    const Rules& rules = graph.rules();
    const auto [first, last] = steps[kForward].side.times_of_visits();
    first_time_[kForward] = first;
    first_time_[kBackward] = rules.timing.horizon - last;
    const double span = graph.leading < 0 ? std::max(0.0, last - first) : rules.sums[graph.leading].most;
    range_width_ = std::floor(span / most) + 1;
    ranges = static_cast<int>(span / range_width_) + 1;
}

Passage PricedGraph::passage(Direction direction, LabelState from, const Link& link) const {
    const Steps& by = steps[direction];
    const Rules& rules = graph.rules();
    const LabelState to = link.to;
    const Event &before = rules.events[from.event], &after = rules.events[to.event];
    Passage passage{};
    passage.to = to;
    passage.before = &label_states[direction].open(from.open);
    passage.after = &label_states[direction].open(to.open);
    passage.tail = before.node;
    passage.head = after.node;
    passage.move = by.move(from.event, to.event, from.taken, to.taken, link.window);
    passage.move.closes = std::min<double>(passage.move.closes, link.latest);
    passage.price = price(direction, from.event, to.event);
    if (watched_ >= 0) {
        const SumResource& sum = rules.sums[watched_];
        passage.step = sum.by_event[direction == kForward ? to.event : from.event];
        passage.pending = by.side.pending(*passage.after, watched_);
        if (sum.by_arc) passage.step += by.side.along(sum.by_arc, from.event, to.event);
    }
    if (!by.side.closes_pair(to.event)) passage.barred = graph.ng_sets->bit(after.request, before.node);
    if (!by.side.opens_pair(from.event)) passage.gained = graph.ng_sets->bit(before.request, after.node);
    const int one = rules.request_of[before.node], other = rules.request_of[after.node];
    passage.remembered = direction == kForward ? cuts.remembered(one, other) : cuts.remembered(other, one);
    return passage;
}

Label* PricedGraph::cross(const Steps& by, const Passage& passage, const Label& label, Draft& draft) const {
    Label& next = draft.copy_of(label);
    if (!by.cross(next, *passage.before, passage.to.event, passage.move, passage.price)) return nullptr;
    next.parent = &label;
    next.memory = graph.ng_sets->translate(label.memory, passage.tail, passage.head) | passage.gained;
    next.trail = graph.corrections->after(by.side.direction, label.trail, passage.head);
    for (int word = 0; word < cuts.words(); ++word) next.states()[word] &= passage.remembered[word];
    return &next;
}

bool PricedGraph::visit(const Steps& by, const Passage& passage, Label& label) const {
    if (cuts.words()) label.base += cuts.visit(graph.rules().request_of[passage.head], label.states());
    return by.visit(label, *passage.before, *passage.after, passage.to.taken, passage.move.closes);
}

Outline PricedGraph::outline(Direction direction, const Label& label) const {
    const int request = graph.rules().request_of[graph.rules().events[label.event].node];
    Outline outline{label.memory | first_flags(label.flags),
                    cuts.digest(request, label.states()),
                    ordinal(label.time),
                    {}};
    outline.slots[0] = ordinal(label.base);
    for (int k = 1; k < sieved_slots_[direction]; ++k)
        outline.slots[k] = ordinal(label.slots()[steps[direction].slots_in_use[k - 1]]);
    return outline;
}

void PricedGraph::store(Direction direction, const Label* label, int range, Bucket& bucket) const {
    bucket.add(label, range, sieved_slots_[direction],
               [&](const Label& each) { return outline(direction, each); });
}

bool PricedGraph::is_dominated(Direction direction, const Label& label, const OpenRequests& open,
                               const Bucket& bucket, std::int64_t& work) const {
    if (!bucket.size()) return false;
    const int node = graph.rules().events[label.event].node;
    const NgMemory barred = wanted_by(direction, label);
    Outline own;
    Sieve sieve{};
    if (bucket.has_lanes()) {
        own = outline(direction, label);
        own.slots[0] = ordinal(label.base + kRounding);
        sieve = {loosely(label.least),
                 barred & ~own.memory,
                 ~own.digest & all_digest_bits_,
                 own.time,
                 own.slots,
                 sieved_slots_[direction],
                 &cuts.prices(graph.rules().request_of[node])};
    }
    return bucket.any_of(bucket.size(), scan_, sieve, work, [&](const Label* other) {
        if (other->least > label.least + kRounding || (other->memory & barred) || other->trail) return false;
        const double slack = kTie - steps[direction].excess(*other, label, open);
        return cuts.lead_is_within(other->states(), label.states(), slack);
    });
}

PricedGraph::Shadow PricedGraph::shadow_on(Direction direction, const Label& label, const OpenRequests& open,
                                           const Bucket& bucket, std::int64_t& work) const {
    Shadow shadow;
    if (!bucket.size()) return shadow;
    const NgMemory barred = wanted_by(direction, label);
    Outline own;
    Sieve sieve{};
    if (bucket.has_lanes()) {
        own = outline(direction, label);
        sieve = {loosely(label.least),
                 ~own.memory & first_flags(~Word{0}),
                 0,
                 own.time,
                 own.slots,
                 sieved_slots_[direction],
                 nullptr};
    }
    bucket.any_of(bucket.size(), scan_, sieve, work, [&](const Label* other) {
        if (other->least > label.least || other->trail) return false;
        const Shadow found{other, -steps[direction].excess(*other, label, open), other->memory & barred};
        const auto merit = [](const Shadow& each) {
            return std::pair{-std::popcount(each.extra), each.slack};
        };
        if (found.slack >= 0 && (!shadow.label || merit(found) > merit(shadow))) shadow = found;
        return shadow.label && !cuts.words() && std::popcount(shadow.extra) <= 1;
    });
    return shadow;
}

const Bucket* PricedGraph::opposite_bucket(Direction direction, const Passage& passage,
                                           const Buckets& buckets) const {
    const LabelStates& theirs = label_states[opposite(direction)];
    const int open = theirs.open_set_opposite_to(*passage.before);
    if (open < 0) return nullptr;
    return buckets.find(
        theirs.find(open, passage.to.event, steps[direction].side.break_count() - passage.to.taken));
}

const Label* PricedGraph::completion(const Steps& by, const Label& label, const OpenRequests& open,
                                     const Bucket& bucket, int count, double& limit, Scheduler* scheduler,
                                     std::int64_t& work) const {
    const Rules& rules = graph.rules();
    const Direction direction = by.side.direction, theirs = opposite(direction);
    const double least = curve::least(label, by.hourly), rest = label.base + by.hourly * rules.timing.horizon;
    std::int32_t slots[Outline::kMostSlots];
    Sieve sieve{};
    if (bucket.has_lanes()) {
        double few[64];
        std::vector<double> many(label.slot_count > std::size(few) ? label.slot_count : 0);
        double* room = many.empty() ? few : many.data();
        steps[direction].room(label, room);
        slots[0] = ordinal(limit - rest + kRounding);
        for (int k = 1; k < sieved_slots_[theirs]; ++k)
            slots[k] = ordinal(room[steps[theirs].slots_in_use[k - 1]] + kRounding);
        const int request = rules.request_of[rules.events[label.event].node];
        sieve = {loosely(limit - least),
                 label.memory | first_flags(by.clashes(label.flags)),
                 cuts.digest(request, label.states()),
                 ordinal(rules.timing.horizon - label.time),
                 slots,
                 sieved_slots_[theirs],
                 &cuts.prices(request)};
    }
    const Label* best = nullptr;
    bucket.any_of(count, scan_, sieve, work, [&](const Label* other) {
        if (least + other->least >= limit + kRounding || (label.memory & other->memory)) return false;
        work += 30;
        double cost = cuts.joined(label.states(), other->states(), by.joined(label, *other, open), limit);
        if (cost < limit && scheduler && label.trail && other->trail) {
            const std::vector<Node> path = path_of(label.parent, other);
            if (graph.corrections->of(path) > -kInfinity) {
                const double corrected = scheduler->cost(path);
                cost =
                    corrected < kInfinity ? cost + corrected - scheduler->uncorrected_cost(path) : kInfinity;
            }
        }
        if (cost >= limit) return false;
        best = other;
        limit = cost;
        sieve.cost = loosely(limit - least);
        return !scheduler;
    });
    return best;
}

std::vector<Node> PricedGraph::path_of(const Label* forward, const Label* backward) const {
    std::vector<Node> path;
    for (; forward; forward = forward->parent) path.push_back(graph.rules().events[forward->event].node);
    std::ranges::reverse(path);
    for (; backward; backward = backward->parent) path.push_back(graph.rules().events[backward->event].node);
    return path;
}

}  // namespace tourproof::rich
