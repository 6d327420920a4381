// A compact list of routes: the master's columns, or a pool of millions.
#pragma once

#include <span>

#include "memory.hpp"

namespace tourproof {

using Node = std::uint16_t;
using Path = std::span<const Node>;  // From the start to the end, both included.

class Routes {
  public:
    Counted<int> vehicle_types;
    Counted<double> costs;

    int size() const { return static_cast<int>(costs.size()); }

    Path path(int route) const {
        return {nodes_.data() + starts_[route], nodes_.data() + starts_[route + 1]};
    }

    Bytes bytes() const { return bytes_of_all(vehicle_types, costs, nodes_, starts_); }

    // If the memory runs out, the list stays as it was.
    void add(int type, Path path, double cost);

    void add(const Routes& others, int route) {
        add(others.vehicle_types[route], others.path(route), others.costs[route]);
    }

    // Equal for equal routes.
    static Word key_of(int type, Path path) {
        Word key = type;
        for (Node node : path) key = scramble(key) + node;
        return scramble(key);
    }

    Word key(int route) const { return key_of(vehicle_types[route], path(route)); }

  private:
    Counted<Node> nodes_;
    Counted<std::size_t> starts_ = {0};
};

}  // namespace tourproof
