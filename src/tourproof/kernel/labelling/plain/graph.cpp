#include "labelling/plain/graph.hpp"

namespace tourproof {

Graph::Graph(int vehicle_type, std::vector<int> request_of, const bool* is_arc, const double* costs,
             std::shared_ptr<const WindowResource> leading)
    : vehicle_type(vehicle_type), request_of(std::move(request_of)), leading(std::move(leading)) {
    const WindowResource& resource = *this->leading;
    arcs.reserve(std::count(is_arc, is_arc + nodes() * nodes(), true));
    for (int tail = 0; tail < nodes(); ++tail) {
        for (int head = 0; head < nodes(); ++head) {
            if (!is_arc[tail * nodes() + head]) continue;
            Arc arc{tail, head, resource.step(tail, head), costs[tail * nodes() + head], {}};
            bool is_open = true;
            for (Direction direction : {kForward, kBackward}) {
                Crossing& crossing = arc.crossing[direction];
                crossing.floor = resource.first_open(direction, arc.to(direction), 0);
                crossing.ceiling = resource.last_open(direction, arc.to(direction));
                is_open &= crossing.floor <= crossing.ceiling;
            }
            if (is_open) arcs.push_back(arc);
        }
    }
    ng_sets.resize(requests() + 1);
    positions_.assign((requests() + 1) * (requests() + 1), -1);
}

Graph Graph::with_resources(Resources active_ones, const Resources& relaxed) const {
    Graph graph = *this;
    graph.resources = std::move(active_ones);
    graph.active = static_cast<int>(graph.resources.size());
    graph.active_slots = 0;
    for (const auto& resource : graph.resources) graph.active_slots += resource->slots();
    graph.all_slots = graph.active_slots;
    for (const auto& resource : relaxed) {
        graph.resources.push_back(resource);
        graph.all_slots += resource->slots();
    }
    if (graph.all_slots > kMostSlots) throw std::length_error("The resources do not fit into a label.");
    return graph;
}

Graph Graph::with_ng_sets(std::vector<std::vector<int>> chosen) const {
    Graph graph = *this;
    graph.ng_sets = std::move(chosen);
    graph.ng_sets.resize(requests() + 1);
    std::ranges::fill(graph.positions_, -1);
    for (int request = 0; request < requests(); ++request) {
        const std::vector<int>& own = graph.ng_sets[request];
        if (own.size() > kMostNgPlain) throw std::length_error("An ng-set is too large.");
        for (int bit = 0; bit < own.size(); ++bit)
            graph.positions_[request * (requests() + 1) + own[bit]] = bit;
    }
    for (Arc& arc : graph.arcs) {
        for (Direction direction : {kForward, kBackward}) {
            const int from = request_of[arc.from(direction)], to = request_of[arc.to(direction)];
            Crossing& crossing = arc.crossing[direction];
            crossing.barred = graph.bit_of(to, from);
            crossing.gained = graph.bit_of(from, to);
            crossing.kept = 0;
            for (int bit = 0; bit < graph.ng_sets[from].size(); ++bit)
                if (graph.bit_of(graph.ng_sets[from][bit], to)) crossing.kept |= NgMemory{1} << bit;
        }
    }
    return graph;
}

Graph Graph::with_arcs(Counted<Arc> kept) const {
    Graph graph = *this;
    graph.arcs = std::move(kept);
    return graph;
}

NgMemory Graph::bit_of(int request, int at_request) const {
    const int position = positions_[at_request * (requests() + 1) + request];
    return position < 0 ? 0 : NgMemory{1} << position;
}

const Arc* Graph::find(int tail, int head) const {
    const auto ends = [](const Arc& arc) { return std::pair{arc.tail, arc.head}; };
    const auto arc = std::ranges::lower_bound(arcs, std::pair{tail, head}, {}, ends);
    return arc != arcs.end() && ends(*arc) == std::pair{tail, head} ? &*arc : nullptr;
}

double Graph::cost_of(Path path) const {
    double cost = 0;
    for (int position = 1; position < path.size(); ++position) {
        const Arc* arc = find(path[position - 1], path[position]);
        cost += arc ? arc->cost : kInfinity;
    }
    return cost;
}

bool Graph::admits(Path path) const {
    NgMemory memory = 0;
    for (int position = 1; position < path.size(); ++position) {
        const Arc* arc = find(path[position - 1], path[position]);
        if (!arc) return false;
        const Crossing& crossing = arc->crossing[kForward];
        if (memory & crossing.barred) return false;
        memory =
            translate(memory & crossing.kept, request_of[arc->tail], request_of[arc->head]) | crossing.gained;
    }
    return keeps_to(*leading, path) &&
           std::all_of(resources.begin(), resources.begin() + active,
                       [&](const auto& resource) { return keeps_to(*resource, path); });
}

bool keeps_to(const Resource& resource, Path path) {
    Amount state[kMostSlots];
    if (!resource.begin(kForward, path.front(), state)) return false;
    for (int position = 1; position < path.size(); ++position)
        if (!resource.extend(kForward, path[position - 1], path[position], state)) return false;
    return true;
}

}  // namespace tourproof
