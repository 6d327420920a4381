#include "labelling/plain/labelling.hpp"
#include "threads.hpp"

namespace tourproof {

// Beyond the meeting point, all of a label's completions are among the opposite labels made so far.
bool Labelling::complete_labelling(double gap) {
    const Counted<Store> halves[2] = {passes_[kForward].stores, passes_[kBackward].stores};
    std::atomic<bool> is_whole = true;
    share_out(2, limits_.threads, [&](int side, int) {
        LabellingPass& pass = passes_[side];
        if (limits_.completion_bounds) pass.require_completion(&halves[1 - side], gap);
        while (is_whole && pass.finished_ranges < priced_.buckets)
            if (!pass.advance()) is_whole = false;
        pass.require_completion(nullptr, kInfinity);
    });
    return is_whole;
}

// The least `lead` of a label that crosses the link in a route below the gap. Each path that does so is
// dominated by such a label, and so has at least this much.
std::optional<Amount> Labelling::first_useful(Direction direction, const Link& link, double gap,
                                              std::int64_t& work) const {
    const Store& sources = passes_[direction].stores[link.from];
    const Store& store = passes_[opposite(direction)].stores[link.to];
    Probe probe;
    for (const LabellingPass::Entry& entry : passes_[direction].ordered[link.from]) {
        const Amount lead = priced_.arrival(direction, link, entry.lead);
        if (lead == kNever) break;
        work += 5;
        if (entry.cost + link.cost + priced_.reachable(store, lead).cheapest >= gap) continue;
        if ((sources[entry.index].memory & link.barred) ||
            !priced_.cross(direction, link, sources, entry.index, lead, probe))
            continue;
        if (priced_.completion(probe, priced_.graph.request_of[link.to], store, gap, false, work) >= 0)
            return entry.lead;
    }
    return std::nullopt;
}

std::optional<Graph> Labelling::eliminate(double gap) {
    const Graph& graph = priced_.graph;
    Counted<Arc> arcs = graph.arcs;
    Counted<char> is_useful(arcs.size(), true);
    for (Direction direction : {kForward, kBackward}) {
        share_out(graph.nodes(), limits_.threads, [&](int node, int) {
            std::int64_t work = 0;
            for (const Link& link : priced_.links_into[direction][node]) {
                if (!is_useful[link.arc] || deadline_.is_due()) continue;
                const std::optional<Amount> lead = first_useful(direction, link, gap, work);
                is_useful[link.arc] = lead.has_value();
                if (!lead) continue;
                Crossing* crossings = arcs[link.arc].crossing;
                crossings[direction].floor = priced_.arrival(direction, link, *lead);
                Amount& ceiling = crossings[opposite(direction)].ceiling;
                ceiling = std::min(ceiling, priced_.span - *lead);
            }
            work_ += work;
        });
    }
    Counted<Arc> kept;
    for (int index = 0; index < arcs.size(); ++index)
        if (is_useful[index]) kept.push_back(arcs[index]);
    return graph.with_arcs(std::move(kept));
}

}  // namespace tourproof
