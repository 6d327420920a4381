// The paths of an enumeration, as a tree of steps. It is all that is kept of the earlier layers.
#pragma once

#include "routes.hpp"

namespace tourproof {

class Trail {
  public:
    std::size_t size() const { return steps_.size(); }

    // The parent of the first is -1. Returns the step's number.
    int add(int node, int parent) {
        steps_.push_back({static_cast<Node>(node), parent});
        return static_cast<int>(steps_.size()) - 1;
    }

    std::vector<Node> path_to(int step) const {
        std::vector<Node> path;
        for (; step >= 0; step = steps_[step].parent) path.push_back(steps_[step].node);
        std::ranges::reverse(path);
        return path;
    }

    // Ties go by the nodes, the last first, and never by duals. Otherwise two branches of the tree could
    // each drop an optimal route for its equal, which only the other branch allows.
    bool wins_tie(int ours, int theirs) const {
        while (ours != theirs && steps_[ours].node == steps_[theirs].node) {
            ours = steps_[ours].parent;
            theirs = steps_[theirs].parent;
        }
        return steps_[ours].node <= steps_[theirs].node;
    }

  private:
    struct Step {
        Node node;
        int parent;
    };

    Counted<Step> steps_;
};

}  // namespace tourproof
