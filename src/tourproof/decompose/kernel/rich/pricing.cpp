#include "pricing.hpp"

#include <stdexcept>

#include "../selection.hpp"

namespace tourproof::rich {

Pricing::Pricing(const Graph& graph, const Rows& rows, const double* duals, const Effort& effort,
                 const Stop& stop)
    : effort_(effort),
      stop_(stop),
      priced_(graph, rows, duals, effort),
      sweeps_{{priced_, kForward, effort_, stop}, {priced_, kBackward, effort_, stop}},
      work_(30 * graph.arcs.size()) {
    std::vector<Join> joins;
    finished = meet() && join(joins);
    choose_routes(joins);
    if (finished && !effort.arcs_per_node && !effort.labels_per_bucket) {
        // The best route may have lost a tie at each of its nodes.
        bound = (joins.empty() ? 0.0 : joins.front().cost) - kTie * graph.rules().nodes();
    }
}

// The sweeps take ranges from the two ends until they meet (Tilk, Rothenbächer, Gschwind and Irnich 2017).
bool Pricing::meet() {
    std::atomic<int> ranges = priced_.ranges;
    std::atomic<bool> is_whole = true;
    // Otherwise a join could put a route below the cost that the master has for it.
    const bool is_bidirectional = effort_.bidirectional && priced_.steps[kForward].is_symmetric();
    const bool in_parallel = is_bidirectional && effort_.threads > 1;
    on_threads(in_parallel ? 2 : 1, [&](int thread) {
        while (is_whole && ranges-- > 0) {
            const bool goes_back = in_parallel
                                       ? thread == 1
                                       : is_bidirectional && sweeps_[kForward].work > sweeps_[kBackward].work;
            if (!sweeps_[goes_back ? kBackward : kForward].advance()) is_whole = false;
        }
    });
    return is_whole;
}

// Every route has one arc on which it leaves the forward ranges. This finds the best few from each event.
bool Pricing::join(std::vector<Join>& joins) {
    const Sweep& forward = sweeps_[kForward];
    const int events = static_cast<int>(priced_.graph.rules().events.size());
    const int end = priced_.graph.rules().origin(kBackward), threads = labels() > 5000 ? effort_.threads : 1;
    std::vector<std::vector<Sweep::Ticket>> tickets(events);
    for (const Sweep::Ticket& ticket : forward.unused_tickets())
        tickets[forward.ordered[ticket.first]->event].push_back(ticket);
    std::vector<std::array<Join, kJoinsPerEvent>> found(events);
    std::deque<Scheduler> schedulers;
    for (int thread = 0; thread < threads; ++thread) schedulers.emplace_back(priced_.graph);
    std::atomic<bool> is_whole = true;
    share_out(events, threads, [&](int event, int thread) {
        // In order of cost.
        std::array<Join, kJoinsPerEvent>& best = found[event];
        std::int64_t work = 0, next_look = 0;
        Draft draft;
        for (const Sweep::Ticket& ticket : tickets[event]) {
            if (work > next_look) {
                next_look = work + 1'000'000;
                if (stop_.is_due() || (work_ + work) / 2 > effort_.most_work) is_whole = false;
            }
            if (!is_whole) break;
            work += 100;
            const Passage passage = priced_.passage(kForward, ticket.place, ticket.link);
            const Shelf* shelf = priced_.opposite_shelf(kForward, passage, sweeps_[kBackward].shelves);
            for (int index = ticket.first; shelf && index < ticket.last; ++index) {
                const Label& label = *forward.ordered[index];
                const int range =
                    ticket.link.event == end ? 0 : priced_.range_after(kForward, passage, label);
                if (range == priced_.ranges) break;
                work += 15;
                const Shelf::Prefix prefix = priced_.reachable(*shelf, range);
                double cost = best.back().cost;
                if (priced_.estimate(passage, label) + prefix.cheapest >= cost ||
                    (label.memory & passage.barred))
                    continue;
                work += 80;
                const Steps& steps = priced_.steps[kForward];
                const Label* crossed = priced_.cross(steps, passage, label, draft);
                if (!crossed) continue;
                if (const Label* other =
                        priced_.completion(steps, *crossed, *passage.from->cargo, *shelf, prefix.count, cost,
                                           true, &schedulers[thread], work)) {
                    best.back() = {cost, &label, other};
                    for (int at = kJoinsPerEvent - 1; at > 0 && cost < best[at - 1].cost; --at)
                        std::swap(best[at], best[at - 1]);
                }
            }
        }
        work_ += work;
    });
    for (const auto& best : found)
        std::ranges::copy_if(best, std::back_inserter(joins), [](const Join& each) { return each.forward; });
    return is_whole;
}

void Pricing::choose_routes(std::vector<Join>& joins) {
    std::ranges::stable_sort(joins, {}, &Join::cost);
    joins.resize(std::min<std::size_t>(joins.size(), 20 * effort_.routes));
    const Rules& rules = priced_.graph.rules();
    Routes all;
    for (const Join& join : joins)
        all.add(rules.fleet, priced_.path_of(join.forward, join.backward), join.cost);
    Scheduler scheduler(priced_.graph);
    for (int route : varied(all, rules.item_of, effort_.routes)) {
        const double cost = scheduler.cost(all.path(route));
        if (cost == kInfinity) throw std::logic_error("Pricing found a route that has no schedule.");
        routes.add(rules.fleet, all.path(route), cost);
        reduced_costs.push_back(all.costs[route]);
        work_ += 150 * all.path(route).size();
    }
}

// Beyond the meeting point, all of a label's completions are among the opposite labels made so far.
bool Pricing::sweep_to_the_ends(double gap) {
    if (bound == -kInfinity) throw std::logic_error("Only finished exact pricing can rule routes out.");
    if (swept_gap_ > -kInfinity) return gap <= swept_gap_;
    bool is_whole = true;
    for (Direction direction : {kBackward, kForward}) {
        Sweep& sweep = sweeps_[direction];
        if (effort_.completion_bounds) sweep.require_completion(&sweeps_[opposite(direction)].shelves, gap);
        while (is_whole && sweep.finished_ranges < priced_.ranges) is_whole = sweep.advance();
    }
    swept_gap_ = is_whole ? gap : std::numeric_limits<double>::lowest();
    return is_whole;
}

std::optional<Graph> Pricing::eliminate(double gap) {
    if (!sweep_to_the_ends(gap)) return std::nullopt;
    const Sweep& forward = sweeps_[kForward];
    const Steps& steps = priced_.steps[kForward];
    const Rules& rules = steps.rules;
    std::vector<std::vector<Sweep::Batch>> batches(rules.nodes());
    for (const Sweep::Batch& batch : forward.batches)
        batches[steps.side.node(forward.ordered[batch.first]->event)].push_back(batch);
    std::vector<char> is_useful(priced_.graph.arcs.size());
    share_out(rules.nodes(), effort_.threads, [&](int tail, int) {
        std::int64_t work = 0;
        Draft draft;
        for (const Sweep::Batch& batch : batches[tail]) {
            if (stop_.is_due()) break;
            for (const Link& link : (*priced_.places)[kForward][batch.place].links) {
                const int head = steps.side.node(link.event);
                char& is_used = is_useful[tail * rules.nodes() + head];
                work += 3;
                if (is_used || !priced_.graph.has_arc(tail, head)) continue;
                work += 100;
                const Passage passage = priced_.passage(kForward, batch.place, link);
                const Shelf* shelf = priced_.opposite_shelf(kForward, passage, sweeps_[kBackward].shelves);
                for (int index = batch.first; shelf && !is_used && index < batch.last; ++index) {
                    const Label& label = *forward.ordered[index];
                    const int range =
                        head + 1 == rules.nodes() ? 0 : priced_.range_after(kForward, passage, label);
                    if (range == priced_.ranges) break;
                    work += 15;
                    const Shelf::Prefix prefix = priced_.reachable(*shelf, range);
                    if (priced_.estimate(passage, label) + prefix.cheapest >= gap ||
                        (label.memory & passage.barred))
                        continue;
                    double limit = gap;
                    const Label* crossed = priced_.cross(steps, passage, label, draft);
                    is_used = crossed && priced_.completion(steps, *crossed, *passage.from->cargo, *shelf,
                                                            prefix.count, limit, false, nullptr, work);
                }
            }
        }
        work_ += work;
    });
    if (stop_.is_due()) return std::nullopt;
    Graph graph = priced_.graph;
    graph.arcs.assign(is_useful.begin(), is_useful.end());
    return graph;
}

}  // namespace tourproof::rich
