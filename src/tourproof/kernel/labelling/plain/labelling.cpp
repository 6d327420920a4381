#include "labelling/plain/labelling.hpp"

#include "labelling/selection.hpp"
#include "threads.hpp"

namespace tourproof {

Labelling::Labelling(const Graph& graph, const Rows& rows, const double* duals, const PricingLimits& limits,
                     const Deadline& deadline)
    : limits_(limits),
      deadline_(deadline),
      priced_(graph, rows, duals, limits),
      passes_{{priced_, kForward, limits_, deadline}, {priced_, kBackward, limits_, deadline}},
      work_(60 * graph.arcs.size()) {}

std::optional<double> Labelling::run(const Rows&, const double*) {
    if (!meet() || !concatenate()) return std::nullopt;
    // The best route may have lost a tie at each of its nodes.
    return (joins_.empty() ? 0.0 : joins_.front().cost) - kTie * priced_.graph.nodes();
}

// The passes take ranges from the two ends until they meet, so neither needs to guess the middle
// (Tilk, Rothenbächer, Gschwind and Irnich 2017).
bool Labelling::meet() {
    std::atomic<int> ranges = priced_.buckets;
    std::atomic<bool> is_whole = true;
    on_threads(limits_.bidirectional ? std::min(2, limits_.threads) : 1, [&](int thread, bool is_alone) {
        while (is_whole && ranges-- > 0) {
            const bool goes_back =
                is_alone ? limits_.bidirectional && passes_[kForward].work > passes_[kBackward].work
                         : thread == 1;
            if (!passes_[goes_back ? kBackward : kForward].advance()) is_whole = false;
        }
    });
    return is_whole;
}

// Every route has one arc on which it leaves the forward ranges. This finds each arc's best few.
bool Labelling::concatenate() {
    const Graph& graph = priced_.graph;
    const LabellingPass& forward = passes_[kForward];
    Counted<Counted<Join>> found(graph.nodes());
    std::atomic<bool> is_whole = true;
    share_out(graph.nodes(), labels() > 5000 ? limits_.threads : 1, [&](int node, int) {
        const Store& store = passes_[kBackward].stores[node];
        const Counted<Link>& links = priced_.links_into[kForward][node];
        std::int64_t work = 0, next_look = 0;
        Probe probe;
        for (int k = 0; k < links.size() && store.size() && is_whole; ++k) {
            const Link& link = links[k];
            const Store& sources = forward.stores[link.from];
            // In order of cost, and each with another forward label.
            std::array<Join, kJoinsPerArc> best;
            best.fill({0.0, &link, -1, -1});
            for (const LabellingPass::Entry& entry : forward.waiting(node, k)) {
                const Amount lead = priced_.arrival(kForward, link, entry.lead);
                if (lead == kNever) break;
                work += 5;
                double cost = best.back().cost;
                if (entry.cost + link.cost + priced_.reachable(store, lead).cheapest >= cost) continue;
                if ((sources[entry.index].memory & link.barred) ||
                    !priced_.cross(kForward, link, sources, entry.index, lead, probe))
                    continue;
                work += 40;
                if (const int other =
                        priced_.completion(probe, graph.request_of[node], store, cost, true, work);
                    other >= 0) {
                    best.back() = {cost, &link, entry.index, other};
                    for (int at = kJoinsPerArc - 1; at > 0 && cost < best[at - 1].cost; --at)
                        std::swap(best[at], best[at - 1]);
                }
                if (work > next_look) {
                    next_look = work + 1'000'000;
                    if (deadline_.is_due() || (work_ + work) / 2 > limits_.most_work) is_whole = false;
                    if (!is_whole) break;
                }
            }
            std::ranges::copy_if(best, std::back_inserter(found[node]),
                                 [](const Join& each) { return each.forward >= 0; });
        }
        work_ += work;
    });
    Counted<Join> joins;
    for (const Counted<Join>& own : found) joins.insert(joins.end(), own.begin(), own.end());
    std::ranges::sort(joins, {}, &Join::cost);
    joins_.assign(joins.begin(),
                  joins.begin() + std::min<std::size_t>(joins.size(), std::max(1, 20 * limits_.routes)));
    return is_whole;
}

std::pair<Routes, std::vector<double>> Labelling::best_routes() const {
    const Graph& graph = priced_.graph;
    Routes all, routes;
    std::vector<double> reduced_costs;
    std::vector<Node> path;
    for (const Join& join : joins_) {
        path.clear();
        passes_[kForward].trace(join.link->from, join.forward, path);
        std::ranges::reverse(path);
        passes_[kBackward].trace(join.link->to, join.backward, path);
        all.add(graph.vehicle_type, path, join.cost);
    }
    for (int route : varied(all, graph.request_of, limits_.routes)) {
        routes.add(graph.vehicle_type, all.path(route), graph.cost_of(all.path(route)));
        reduced_costs.push_back(all.costs[route]);
    }
    return {std::move(routes), std::move(reduced_costs)};
}

}  // namespace tourproof
