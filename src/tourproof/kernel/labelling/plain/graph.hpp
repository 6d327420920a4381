// One vehicle type's pricing graph. It never changes: branching and elimination make new ones.
#pragma once

#include <memory>

#include "labelling/plain/resources.hpp"
#include "routes.hpp"

namespace tourproof {

// The members of an ng-set. The request that it belongs to needs no bit, and does not count.
inline constexpr int kMostNgPlain = 32;

// An arc, as a label that crosses it in one direction sees it.
struct Crossing {
    Amount floor, ceiling;  // The window of the leading resource on arrival.
    NgMemory barred;        // The bit, before crossing, of the request that it leads to.
    NgMemory kept;          // The bits, before crossing, that are remembered afterwards.
    NgMemory gained;        // The bit, after crossing, of the request that it comes from.
};

struct Arc {
    int tail, head;
    Amount step;
    double cost;
    Crossing crossing[2];

    int from(Direction direction) const { return direction == kForward ? tail : head; }
    int to(Direction direction) const { return direction == kForward ? head : tail; }
};

// The last two nodes are the start and the end, and their request is the one after the last real request.
// Labels are made in the order of the leading resource. The active resources must rule out endless paths.
class Graph {
  public:
    using Resources = std::vector<std::shared_ptr<const Resource>>;

    Graph(int vehicle_type, std::vector<int> request_of, const bool* is_arc, const double* costs,
          std::shared_ptr<const WindowResource> leading);

    // Pricing obeys only the active resources, and enumeration the relaxed ones too.
    Graph with_resources(Resources active, const Resources& relaxed) const;
    Graph with_ng_sets(std::vector<std::vector<int>> ng_sets) const;
    Graph with_arcs(Counted<Arc> arcs) const;

    int nodes() const { return static_cast<int>(request_of.size()); }
    int requests() const { return request_of.back(); }
    int origin(Direction direction) const { return nodes() - (direction == kForward ? 2 : 1); }

    // Without the resources, which graphs share.
    Bytes bytes() const { return sizeof(Graph) + bytes_of_all(request_of, arcs, ng_sets, positions_); }

    // Whether pricing could return this path, leaving the arcs' windows aside.
    bool admits(Path path) const;
    // Infinite if an arc is missing.
    double cost_of(Path path) const;

    NgMemory translate(NgMemory memory, int from_request, int to_request) const {
        NgMemory result = 0;
        const std::int8_t* positions = &positions_[to_request * (requests() + 1)];
        const int* known = ng_sets[from_request].data();
        for_each_bit(memory, [&](int bit) { result |= NgMemory{1} << positions[known[bit]]; });
        return result;
    }

    int vehicle_type;
    std::vector<int> request_of;
    Counted<Arc> arcs;  // By tail, then by head.
    std::vector<std::vector<int>> ng_sets;
    std::shared_ptr<const WindowResource> leading;
    Resources resources;  // The active ones come first.
    int active = 0, active_slots = 0, all_slots = 0;

  private:
    const Arc* find(int tail, int head) const;
    NgMemory bit_of(int request, int at_request) const;

    std::vector<std::int8_t> positions_;  // Of each request in each request's ng-set, or -1.
};

// Whether the path keeps to the resource.
bool keeps_to(const Resource& resource, Path path);

}  // namespace tourproof
