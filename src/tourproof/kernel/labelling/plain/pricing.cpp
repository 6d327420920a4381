#include "labelling/plain/pricing.hpp"

#include "labelling/selection.hpp"

namespace tourproof {

Pricing::Pricing(const Graph& graph, const Rows& rows, const double* duals, const Effort& effort,
                 const Stop& stop)
    : effort_(effort),
      stop_(stop),
      priced_(graph, rows, duals, effort),
      sweeps_{{priced_, kForward, effort_, stop}, {priced_, kBackward, effort_, stop}},
      work_(60 * graph.arcs.size()) {
    std::vector<Join> joins;
    finished = meet() && join(joins);
    choose_routes(joins);
    if (finished && !effort.arcs_per_node && !effort.labels_per_bucket) {
        // The best route may have lost a tie at each of its nodes.
        bound = (joins.empty() ? 0.0 : joins.front().cost) - kTie * graph.nodes();
    }
}

// The sweeps take ranges from the two ends until they meet, so neither needs to guess the middle
// (Tilk, Rothenbächer, Gschwind and Irnich 2017).
bool Pricing::meet() {
    std::atomic<int> ranges = priced_.buckets;
    std::atomic<bool> is_whole = true;
    const bool in_parallel = effort_.bidirectional && effort_.threads > 1;
    on_threads(in_parallel ? 2 : 1, [&](int thread) {
        while (is_whole && ranges-- > 0) {
            const bool goes_back =
                in_parallel ? thread == 1
                            : effort_.bidirectional && sweeps_[kForward].work > sweeps_[kBackward].work;
            if (!sweeps_[goes_back ? kBackward : kForward].advance()) is_whole = false;
        }
    });
    return is_whole;
}

// Every route has one arc on which it leaves the forward ranges. This finds each arc's best few.
bool Pricing::join(std::vector<Join>& joins) {
    const Graph& graph = priced_.graph;
    const Sweep& forward = sweeps_[kForward];
    std::vector<std::vector<Join>> found(graph.nodes());
    std::atomic<bool> is_whole = true;
    share_out(graph.nodes(), labels() > 5000 ? effort_.threads : 1, [&](int node, int) {
        const Store& store = sweeps_[kBackward].stores[node];
        const std::vector<Link>& links = priced_.links_into[kForward][node];
        std::int64_t work = 0, next_look = 0;
        Probe probe;
        for (int k = 0; k < links.size() && store.size() && is_whole; ++k) {
            const Link& link = links[k];
            const Store& sources = forward.stores[link.from];
            // In order of cost, and each with another forward label.
            std::array<Join, kJoinsPerArc> best;
            best.fill({0.0, &link, -1, -1});
            for (const Sweep::Entry& entry : forward.waiting(node, k)) {
                const Amount lead = priced_.arrival(kForward, link, entry.lead);
                if (lead == kNever) break;
                work += 5;
                double cost = best.back().cost;
                if (entry.cost + link.cost + priced_.reachable(store, lead).cheapest >= cost) continue;
                if ((sources[entry.index].memory & link.barred) ||
                    !priced_.cross(kForward, link, sources, entry.index, lead, probe))
                    continue;
                work += 40;
                if (const int other = priced_.completion(probe, graph.item_of[node], store, cost, true, work);
                    other >= 0) {
                    best.back() = {cost, &link, entry.index, other};
                    for (int at = kJoinsPerArc - 1; at > 0 && cost < best[at - 1].cost; --at)
                        std::swap(best[at], best[at - 1]);
                }
                if (work > next_look) {
                    next_look = work + 1'000'000;
                    if (stop_.is_due() || (work_ + work) / 2 > effort_.most_work) is_whole = false;
                    if (!is_whole) break;
                }
            }
            std::ranges::copy_if(best, std::back_inserter(found[node]),
                                 [](const Join& each) { return each.forward >= 0; });
        }
        work_ += work;
    });
    for (const std::vector<Join>& own : found) joins.insert(joins.end(), own.begin(), own.end());
    return is_whole;
}

void Pricing::choose_routes(std::vector<Join>& joins) {
    const Graph& graph = priced_.graph;
    std::ranges::sort(joins, {}, &Join::cost);
    joins.resize(std::min<std::size_t>(joins.size(), 20 * effort_.routes));
    Routes all;
    std::vector<Node> path;
    for (const Join& join : joins) {
        path.clear();
        sweeps_[kForward].trace(join.link->from, join.forward, path);
        std::ranges::reverse(path);
        sweeps_[kBackward].trace(join.link->to, join.backward, path);
        all.add(graph.fleet, path, join.cost);
    }
    for (int route : varied(all, graph.item_of, effort_.routes)) {
        routes.add(graph.fleet, all.path(route), graph.cost_of(all.path(route)));
        reduced_costs.push_back(all.costs[route]);
    }
}

}  // namespace tourproof
