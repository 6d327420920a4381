#include "labelling/plain/priced_graph.hpp"

namespace tourproof {
namespace {

// Marks the arcs of the depots, and the few best into and out of each other node.
std::vector<bool> promising_arcs(const Graph& graph, const Counted<double>& reduced, int per_node) {
    std::vector<bool> is_chosen(graph.arcs.size(), per_node == 0);
    if (per_node == 0) return is_chosen;
    // For the arcs out of and into each node, the best reduced costs in order.
    Counted<double> best(2 * graph.nodes() * per_node, kInfinity);
    const auto is_inner = [&](const Arc& arc) {
        return arc.tail != graph.origin(kForward) && arc.head != graph.origin(kBackward);
    };
    const auto last_of = [&](int group) { return &best[(group + 1) * per_node - 1]; };
    for (int index = 0; index < graph.arcs.size(); ++index) {
        const Arc& arc = graph.arcs[index];
        for (int group : {2 * arc.tail, 2 * arc.head + 1}) {
            double* place = last_of(group);
            if (reduced[index] >= *place || !is_inner(arc)) continue;
            for (; place > &best[group * per_node] && place[-1] > reduced[index]; --place) *place = place[-1];
            *place = reduced[index];
        }
    }
    for (int index = 0; index < graph.arcs.size(); ++index) {
        const Arc& arc = graph.arcs[index];
        is_chosen[index] =
            !is_inner(arc) || reduced[index] <= std::max(*last_of(2 * arc.tail), *last_of(2 * arc.head + 1));
    }
    return is_chosen;
}

RankOne::Pairs arcs_between_requests(const Graph& graph, const Rows& rows) {
    RankOne::Pairs arcs;
    if (rows.cuts.empty()) return arcs;
    for (const Arc& arc : graph.arcs)
        arcs.emplace_back(graph.request_of[arc.tail], graph.request_of[arc.head]);
    return arcs;
}

}  // namespace

PricedGraph::PricedGraph(const Graph& graph, const Rows& rows, const double* duals,
                         const PricingLimits& limits)
    : graph(graph),
      cuts(graph.requests(), arcs_between_requests(graph, rows), rows, duals),
      span(graph.leading->span()),
      scan_(choose_scan(limits.vectorised)),
      has_holes_(graph.leading->has_holes()),
      has_completion_bounds_(limits.completion_bounds),
      float_slack_(2e-6 * cuts.total_penalty() + 2 * kTie),
      all_digest_bits_(cuts.words() ? (Digest{1} << 3 * kDigestGroups) - 1 : 0) {
    for (const auto& resource : graph.resources)
        first_slot_.push_back(first_slot_.back() + resource->slots());
    Counted<double> reduced;
    for (const Arc& arc : graph.arcs)
        reduced.push_back(arc.cost - rows.arc_dual(graph.vehicle_type, arc.tail, arc.head, duals));
    const std::vector<bool> is_chosen = promising_arcs(graph, reduced, limits.arcs_per_node);

    Amount least_step = span + 1;
    for (auto& links : links_into) links.resize(graph.nodes());
    for (int index = 0; index < graph.arcs.size(); ++index) {
        if (!is_chosen[index]) continue;
        const Arc& arc = graph.arcs[index];
        const Word* remembered = cuts.remembered(graph.request_of[arc.tail], graph.request_of[arc.head]);
        for (Direction way : {kForward, kBackward})
            links_into[way][arc.to(way)].push_back(
                {arc.crossing[way], arc.from(way), arc.to(way), index, arc.step, reduced[index], remembered});
        if (arc.tail != graph.origin(kForward) && arc.head != graph.origin(kBackward))
            least_step = std::min(least_step, arc.step);
    }
    // If no step is shorter than a bucket is wide, one pass finishes each bucket.
    bucket_width = std::max(least_step, span / limits.buckets_per_node + 1);
    buckets = span / bucket_width + 1;
}

bool PricedGraph::begin(Direction direction, int resources, Probe& probe) const {
    probe = {};
    probe.parent_node = -1;
    const int node = graph.origin(direction);
    for (int index = 0; index < resources; ++index)
        if (!graph.resources[index]->begin(direction, node, probe.slots + first_slot_[index])) return false;
    return graph.leading->begin(direction, node, &probe.lead);
}

int PricedGraph::completion(const Probe& probe, int request, const Store& store, double& limit,
                            bool wants_best, std::int64_t& work) const {
    Amount room[kMostSlots];
    for (int index = 0; index < graph.active; ++index)
        graph.resources[index]->room(probe.slots + first_slot_[index], room + first_slot_[index]);
    Sieve sieve{loosely(limit - probe.cost), probe.memory, cuts.digest(request, probe.states),
                span - probe.lead,           room,         graph.active_slots,
                &cuts.prices(request)};
    int best = -1;
    store.any_of(0, reachable(store, probe.lead).count, scan_, sieve, work, [&](int other) {
        const double cost =
            cuts.joined(probe.states, store.states(other), probe.cost + store[other].cost, limit);
        if (cost >= limit) return false;
        best = other;
        limit = cost;
        sieve.cost = loosely(limit - probe.cost);
        return !wants_best;
    });
    return best;
}

}  // namespace tourproof
