// One fleet's pricing graph. It never changes: branching and elimination make new ones.
#pragma once

#include <memory>

#include "labelling/plain/resources.hpp"
#include "routes.hpp"

namespace tourproof {

// The items that a path remembers (Baldacci, Mingozzi and Roberti 2011), a bit for each neighbour of
// the item that it is at. That item itself needs no bit.
using Memory = std::uint32_t;
inline constexpr int kMostNeighbours = 32;

// An arc, as a label that crosses it in one direction sees it.
struct Crossing {
    Amount floor, ceiling;  // The window of the leading resource on arrival.
    Memory barred;          // The bit, before crossing, of the item that it leads to.
    Memory kept;            // The bits, before crossing, that are remembered afterwards.
    Memory gained;          // The bit, after crossing, of the item that it comes from.
};

struct Arc {
    int tail, head;
    Amount step;
    double cost;
    Crossing crossing[2];

    int from(Direction direction) const { return direction == kForward ? tail : head; }
    int to(Direction direction) const { return direction == kForward ? head : tail; }
};

// The last two nodes are the start and the end, and their item is the one after the last real item.
// Labels are made in the order of the leading resource. The awake resources must rule out endless paths.
class Graph {
  public:
    using Resources = std::vector<std::shared_ptr<const Resource>>;

    Graph(int fleet, std::vector<int> item_of, const bool* is_arc, const double* costs,
          std::shared_ptr<const Meter> leading);

    // Pricing ignores the resources that are asleep, and so prices a relaxation. Enumeration obeys all.
    Graph with_resources(Resources awake, const Resources& asleep) const;
    Graph with_neighbours(std::vector<std::vector<int>> neighbours) const;
    Graph with_arcs(Counted<Arc> arcs) const;

    int nodes() const { return static_cast<int>(item_of.size()); }
    int items() const { return item_of.back(); }
    int origin(Direction direction) const { return nodes() - (direction == kForward ? 2 : 1); }

    // Without the resources, which graphs share.
    Bytes bytes() const { return sizeof(Graph) + bytes_of_all(item_of, arcs, neighbours, positions_); }

    // Whether pricing could return this path, leaving the arcs' windows aside.
    bool admits(Path path) const;
    // Infinite if an arc is missing.
    double cost_of(Path path) const;

    Memory translate(Memory memory, int from_item, int to_item) const {
        Memory result = 0;
        const std::int8_t* positions = &positions_[to_item * (items() + 1)];
        const int* known = neighbours[from_item].data();
        for_each_bit(memory, [&](int bit) { result |= Memory{1} << positions[known[bit]]; });
        return result;
    }

    int fleet;
    std::vector<int> item_of;
    Counted<Arc> arcs;  // By tail, then by head.
    std::vector<std::vector<int>> neighbours;
    std::shared_ptr<const Meter> leading;
    Resources resources;  // The awake ones come first.
    int awake = 0, awake_slots = 0, all_slots = 0;

  private:
    const Arc* find(int tail, int head) const;
    Memory bit_of(int item, int at_item) const;

    std::vector<std::int8_t> positions_;  // Of each item among each item's neighbours, or -1.
};

// Whether the path keeps to the resource.
bool keeps_to(const Resource& resource, Path path);

}  // namespace tourproof
