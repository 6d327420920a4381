// Whole routes that a heuristic edits. They know resources through the same interface as labels do.
#pragma once

#include "labelling/plain/graph.hpp"

namespace tourproof {

struct Tour {
    int type = 0;
    double cost = 0;
    std::vector<Node> path;
    std::vector<Amount>
        states[2];  // At each position, in each direction: the leading resource, then the rest.

    int visits() const { return static_cast<int>(path.size()) - 2; }
};

// One vehicle type's graph, as tables.
class TourRules {
  public:
    explicit TourRules(const Graph& graph)
        : graph_(graph.with_arcs({})),
          nodes_(graph.nodes()),
          slots_(1 + graph.all_slots),
          out_of_(nodes_ * nodes_, kInfinity),
          into_(out_of_) {
        for (const Arc& arc : graph.arcs)
            out_of_[arc.tail * nodes_ + arc.head] = into_[arc.head * nodes_ + arc.tail] = arc.cost;
        // A tour without visits is no route, and costs nothing.
        out_of_[graph.origin(kForward) * nodes_ + graph.origin(kBackward)] = 0;
        int slot = 1;
        for (const auto& resource : graph.resources) {
            others_.push_back({resource.get(), slot});
            slot += resource->slots();
        }
    }

    const double* costs_out_of(int node) const { return &out_of_[node * nodes_]; }
    const double* costs_into(int node) const { return &into_[node * nodes_]; }

    // Brings the cost and the states up to date, given that only the positions from `first` to `last`
    // are new and the states of the others have moved along with them. False if the tour is infeasible.
    bool refresh(Tour& tour, int first, int last) const {
        const int size = static_cast<int>(tour.path.size());
        tour.cost = 0;
        for (int at = 1; at < size; ++at) tour.cost += costs_out_of(tour.path[at - 1])[tour.path[at]];
        bool is_feasible = tour.cost < kInfinity;
        Amount *forward = tour.states[kForward].data(), *backward = tour.states[kBackward].data();
        for (int at = first; is_feasible && at < size; ++at)
            is_feasible = extend(kForward, tour.path[at - 1], tour.path[at], forward + (at - 1) * slots_,
                                 forward + at * slots_);
        for (int at = last; is_feasible && at >= 0; --at)
            is_feasible = extend(kBackward, tour.path[at], tour.path[at + 1], backward + (at + 1) * slots_,
                                 backward + at * slots_);
        // Without the triangle inequality, the empty trip may be infeasible where others are not.
        return is_feasible || size == 2;
    }

    // False if the vehicle type cannot leave at all.
    bool begin(Tour& tour) const {
        tour = {graph_.vehicle_type,
                0,
                {static_cast<Node>(graph_.origin(kForward)), static_cast<Node>(graph_.origin(kBackward))},
                {}};
        bool is_open = true;
        for (Direction direction : {kForward, kBackward}) {
            tour.states[direction].resize(2 * slots_);
            Amount* state = &tour.states[direction][direction == kForward ? 0 : slots_];
            is_open &= graph_.leading->begin(direction, graph_.origin(direction), state);
            for (auto [resource, slot] : others_)
                is_open &= resource->begin(direction, graph_.origin(direction), state + slot);
        }
        return is_open;
    }

    // A quick test that most misfits fail.
    bool may_fit(const Tour& tour, int at, int node) const {
        const WindowResource& resource = *graph_.leading;
        const Amount arrival = resource.first_open(
            kForward, node,
            tour.states[kForward][(at - 1) * slots_] + resource.step(tour.path[at - 1], node));
        return arrival <=
               resource.span() - tour.states[kBackward][at * slots_] - resource.step(node, tour.path[at]);
    }

    // Whether the node can go in before position `at`.
    bool fits(const Tour& tour, int at, int node) const {
        if (!may_fit(tour, at, node)) return false;
        const Amount *before = &tour.states[kForward][(at - 1) * slots_],
                     *after = &tour.states[kBackward][at * slots_];
        Amount state[kMostSlots], room[kMostSlots];
        for (auto [resource, slot] : others_) {
            const int slots = resource->slots();
            for (int k = 0; k < slots; ++k) state[k] = before[slot + k];
            if (!resource->extend(kForward, tour.path[at - 1], node, state) ||
                !resource->extend(kForward, node, tour.path[at], state))
                return false;
            resource->room(state, room);
            for (int k = 0; k < slots; ++k)
                if (after[slot + k] > room[k]) return false;
        }
        return true;
    }

    bool insert(Tour& tour, int at, int node) const {
        tour.path.insert(tour.path.begin() + at, node);
        for (std::vector<Amount>& states : tour.states)
            states.insert(states.begin() + at * slots_, slots_, 0);
        return refresh(tour, at, at);
    }

    // It leaves the tour to be refreshed.
    void erase(Tour& tour, int first, int count) const {
        tour.path.erase(tour.path.begin() + first, tour.path.begin() + first + count);
        for (std::vector<Amount>& states : tour.states)
            states.erase(states.begin() + first * slots_, states.begin() + (first + count) * slots_);
    }

  private:
    bool extend(Direction direction, int tail, int head, const Amount* before, Amount* after) const {
        after[0] = before[0];
        if (!graph_.leading->extend(direction, tail, head, after)) return false;
        for (int slot = 1; slot < slots_; ++slot) after[slot] = before[slot];
        for (auto [resource, slot] : others_)
            if (!resource->extend(direction, tail, head, after + slot)) return false;
        return true;
    }

    const Graph graph_;  // Without its arcs.
    const int nodes_, slots_;
    std::vector<double> out_of_, into_;
    std::vector<std::pair<const Resource*, int>> others_;  // With their first slots.
};

}  // namespace tourproof
