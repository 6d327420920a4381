#include "labelling/rich/graph.hpp"

#include <stdexcept>

namespace tourproof::rich {
namespace {

// Beyond this, the places found so far are forgotten. Most belong to arcs that have gone since.
constexpr int kMostPlacesKept = 5'000'000;

}  // namespace

Fleet::Fleet(Rules given)
    : rules(std::move(given)), sides{{rules, kForward}, {rules, kBackward}}, events_at(rules.nodes()) {
    for (int event = 0; event < rules.events.size(); ++event)
        events_at[rules.events[event].node].push_back(event);
}

std::shared_ptr<PlaceCache> Fleet::cache() const {
    const Charging nobody(Charging::Account{});  // No call paid for the old one.
    const std::lock_guard lock(mutex_);
    if (!cache_ || cache_->places[kForward].size() + cache_->places[kBackward].size() > kMostPlacesKept)
        cache_ = std::make_shared<PlaceCache>(sides);
    return cache_;
}

Bytes Fleet::cache_bytes() const {
    const std::lock_guard lock(mutex_);
    return cache_ ? cache_->bytes.load() : 0;
}

void Fleet::drop_cache() const {
    const std::lock_guard lock(mutex_);
    cache_.reset();
}

int Fleet::event_at(Path path, int at) const {
    const std::vector<int>& events = events_at[path[at]];
    if (events.size() < 2) return events.empty() ? -1 : events[0];
    const std::vector<Event>& all = rules.events;
    const int step = all[events[0]].is_pickup ? 1 : -1;
    for (int other = at + step; other > 0 && other + 1 < path.size(); other += step)
        for (int event : events)
            if (all[all[event].partner].node == path[other]) return event;
    return -1;
}

Neighbours::Neighbours(const Fleet& fleet, std::vector<std::vector<int>> chosen)
    : items(std::move(chosen)), width_(fleet.rules.items()), positions_(fleet.rules.nodes() * width_, -1) {
    const Rules& rules = fleet.rules;
    if (items.size() != rules.nodes()) throw std::invalid_argument("Each node needs its neighbours.");
    std::vector<std::vector<int>> events_of(width_);
    for (int event = 0; event < rules.events.size(); ++event)
        if (rules.events[event].item >= 0) events_of[rules.events[event].item].push_back(event);
    for (auto& deadlines : deadlines_) deadlines.resize(rules.nodes());
    for (int node = 0; node < rules.nodes(); ++node) {
        if (items[node].size() > kMostRemembered) throw std::length_error("A node has too many neighbours.");
        for (int position = 0; position < items[node].size(); ++position) {
            const int item = items[node][position];
            positions_.at(node * width_ + item) = static_cast<std::int8_t>(position);
            for (const Side& side : fleet.sides) {
                double& deadline = deadlines_[side.direction][node].emplace_back(-kInfinity);
                for (int here : fleet.events_at[node])
                    for (int event : events_of.at(item))
                        if (!side.closes_pair(event))
                            deadline =
                                std::max(deadline, side.extent(event).closes - side.shortest(here, event));
            }
        }
    }
}

void Floors::add(const std::vector<Node>& path, double cost) {
    costs_[path] = std::max(cost, of(path));
    Word forward = 1, backward = 1;
    for (int at = 1; at < path.size(); ++at) {
        trails_[kForward].insert(forward = longer(forward, path[at]));
        trails_[kBackward].insert(backward = longer(backward, path[path.size() - 1 - at]));
    }
}

Bytes Floors::bytes() const {
    // About the size of a node of the map with its path, and of an entry of the sets.
    return 128 * costs_.size() + 48 * (trails_[kForward].size() + trails_[kBackward].size());
}

Graph::Graph(Rules given) : fleet(std::make_shared<Fleet>(std::move(given))) {
    for (double cost : rules().costs.cells) arcs.push_back(cost < kInfinity);
    windows.assign(rules().nodes(), {0, rules().clock.horizon});
    longest = rules().clock.longest;
    is_awake.assign(1 + rules().tallies.size() + rules().holds.size(), true);
    neighbours = std::make_shared<Neighbours>(*fleet, std::vector<std::vector<int>>(rules().nodes()));
    new_bytes = rules().bytes() + neighbours->bytes();
}

}  // namespace tourproof::rich
