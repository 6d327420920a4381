// A compact list of routes: the master's columns, or a pool of millions.
#pragma once

#include <span>

#include "basics.hpp"

namespace tourproof {

using Node = std::uint16_t;
using Path = std::span<const Node>;  // From the start to the end, both included.

class Routes {
  public:
    std::vector<int> fleets;
    std::vector<double> costs;

    int size() const { return static_cast<int>(costs.size()); }

    Path path(int route) const {
        return {nodes_.data() + starts_[route], nodes_.data() + starts_[route + 1]};
    }

    void add(int fleet, Path path, double cost) {
        fleets.push_back(fleet);
        costs.push_back(cost);
        nodes_.insert(nodes_.end(), path.begin(), path.end());
        starts_.push_back(nodes_.size());
    }

    void add(const Routes& others, int route) {
        add(others.fleets[route], others.path(route), others.costs[route]);
    }

    // Equal for equal routes.
    static Word key_of(int fleet, Path path) {
        Word key = fleet;
        for (Node node : path) key = scramble(key) + node;
        return scramble(key);
    }

    Word key(int route) const { return key_of(fleets[route], path(route)); }

  private:
    std::vector<Node> nodes_;
    std::vector<std::size_t> starts_ = {0};
};

}  // namespace tourproof
