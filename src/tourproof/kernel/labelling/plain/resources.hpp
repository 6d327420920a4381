// What a route uses up. The labelling knows resources only through the interface `Resource`.
#pragma once

#include "basics.hpp"

namespace tourproof {

inline constexpr int kMostSlots = 40;

// A resource keeps its state in some slots of a label, where less is never worse. A forward state
// covers the path up to and including its node, and a backward state what comes after its node.
class Resource {
  public:
    virtual ~Resource() = default;
    virtual int slots() const = 0;
    // The state of the path that is only `node`. False if there is none.
    virtual bool begin(Direction direction, int node, Amount* state) const = 0;
    // Moves the state across the arc, with it or against it. False if the path becomes infeasible.
    virtual bool extend(Direction direction, int tail, int head, Amount* state) const = 0;
    // The most that each slot of an opposite label at the same node may hold, for the two to join.
    virtual void room(const Amount* state, Amount* most) const = 0;
};

// A quantity from 0 to `span` that grows along each arc and waits for a window at each node. Going
// backward, the state is `span` minus the largest value from which the path can still be finished.
class WindowResource final : public Resource {
  public:
    using Windows = std::vector<std::pair<Amount, Amount>>;

    WindowResource(std::vector<Amount> steps, std::vector<Windows> windows, Amount span);

    Amount span() const { return span_; }
    bool has_holes() const { return has_holes_; }
    Amount step(int tail, int head) const { return steps_[tail * windows_[kForward].size() + head]; }

    Amount first_open(Direction direction, int node, Amount value) const {
        for (auto [opens, closes] : windows_[direction][node])
            if (value <= closes) return std::max(value, opens);
        return kNever;
    }

    Amount last_open(Direction direction, int node) const {
        return windows_[direction][node].empty() ? -1 : windows_[direction][node].back().second;
    }

    int slots() const override { return 1; }

    bool begin(Direction direction, int node, Amount* state) const override;

    bool extend(Direction direction, int tail, int head, Amount* state) const override {
        *state = first_open(direction, direction == kForward ? head : tail, *state + step(tail, head));
        return *state != kNever;
    }

    void room(const Amount* state, Amount* most) const override { *most = span_ - *state; }

  private:
    std::vector<Amount> steps_;
    std::vector<Windows> windows_[2];
    Amount span_;
    bool has_holes_ = false;
};

// Deliveries that ride from the start and pickups that ride to the end, in one space (Dell'Amico,
// Righini and Salani 2006). Slot 0 is what the path's shipments put on the rest of the route, and
// slot 1 their highest load on the path itself.
class MixedLoad final : public Resource {
  public:
    MixedLoad(std::vector<Amount> delivered, std::vector<Amount> picked_up, Amount capacity)
        : carried_on_{std::move(picked_up), std::move(delivered)}, capacity_(capacity) {}

    int slots() const override { return 2; }

    bool begin(Direction direction, int node, Amount* state) const override;

    bool extend(Direction direction, int, int head, Amount* state) const override {
        state[0] += carried_on_[direction][head];
        state[1] = std::max(state[0], state[1] + carried_on_[opposite(direction)][head]);
        return state[1] <= capacity_;
    }

    void room(const Amount* state, Amount* most) const override {
        most[0] = capacity_ - state[1];
        most[1] = capacity_ - state[0];
    }

  private:
    std::vector<Amount> carried_on_[2];
    Amount capacity_;
};

}  // namespace tourproof
