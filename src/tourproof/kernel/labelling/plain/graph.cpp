#include "labelling/plain/graph.hpp"

#include <stdexcept>

namespace tourproof {

Graph::Graph(int fleet, std::vector<int> item_of, const bool* is_arc, const double* costs,
             std::shared_ptr<const Meter> leading)
    : fleet(fleet), item_of(std::move(item_of)), leading(std::move(leading)) {
    const Meter& meter = *this->leading;
    arcs.reserve(std::count(is_arc, is_arc + nodes() * nodes(), true));
    for (int tail = 0; tail < nodes(); ++tail) {
        for (int head = 0; head < nodes(); ++head) {
            if (!is_arc[tail * nodes() + head]) continue;
            Arc arc{tail, head, meter.step(tail, head), costs[tail * nodes() + head], {}};
            bool is_open = true;
            for (Direction direction : {kForward, kBackward}) {
                Crossing& crossing = arc.crossing[direction];
                crossing.floor = meter.first_open(direction, arc.to(direction), 0);
                crossing.ceiling = meter.last_open(direction, arc.to(direction));
                is_open &= crossing.floor <= crossing.ceiling;
            }
            if (is_open) arcs.push_back(arc);
        }
    }
    neighbours.resize(items() + 1);
    positions_.assign((items() + 1) * (items() + 1), -1);
}

Graph Graph::with_resources(Resources awake_ones, const Resources& asleep) const {
    Graph graph = *this;
    graph.resources = std::move(awake_ones);
    graph.awake = static_cast<int>(graph.resources.size());
    graph.awake_slots = 0;
    for (const auto& resource : graph.resources) graph.awake_slots += resource->slots();
    graph.all_slots = graph.awake_slots;
    for (const auto& resource : asleep) {
        graph.resources.push_back(resource);
        graph.all_slots += resource->slots();
    }
    if (graph.all_slots > kMostSlots) throw std::length_error("The resources do not fit into a label.");
    return graph;
}

Graph Graph::with_neighbours(std::vector<std::vector<int>> chosen) const {
    Graph graph = *this;
    graph.neighbours = std::move(chosen);
    graph.neighbours.resize(items() + 1);
    std::ranges::fill(graph.positions_, -1);
    for (int item = 0; item < items(); ++item) {
        const std::vector<int>& own = graph.neighbours[item];
        if (own.size() > kMostNeighbours) throw std::length_error("An item has too many neighbours.");
        for (int bit = 0; bit < own.size(); ++bit) graph.positions_[item * (items() + 1) + own[bit]] = bit;
    }
    for (Arc& arc : graph.arcs) {
        for (Direction direction : {kForward, kBackward}) {
            const int from = item_of[arc.from(direction)], to = item_of[arc.to(direction)];
            Crossing& crossing = arc.crossing[direction];
            crossing.barred = graph.bit_of(to, from);
            crossing.gained = graph.bit_of(from, to);
            crossing.kept = 0;
            for (int bit = 0; bit < graph.neighbours[from].size(); ++bit)
                if (graph.bit_of(graph.neighbours[from][bit], to)) crossing.kept |= Memory{1} << bit;
        }
    }
    return graph;
}

Graph Graph::with_arcs(Counted<Arc> kept) const {
    Graph graph = *this;
    graph.arcs = std::move(kept);
    return graph;
}

Memory Graph::bit_of(int item, int at_item) const {
    const int position = positions_[at_item * (items() + 1) + item];
    return position < 0 ? 0 : Memory{1} << position;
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
    Memory memory = 0;
    for (int position = 1; position < path.size(); ++position) {
        const Arc* arc = find(path[position - 1], path[position]);
        if (!arc) return false;
        const Crossing& crossing = arc->crossing[kForward];
        if (memory & crossing.barred) return false;
        memory = translate(memory & crossing.kept, item_of[arc->tail], item_of[arc->head]) | crossing.gained;
    }
    return keeps_to(*leading, path) &&
           std::all_of(resources.begin(), resources.begin() + awake,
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
