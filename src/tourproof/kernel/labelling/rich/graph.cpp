#include "labelling/rich/graph.hpp"

namespace tourproof::rich {
namespace {

// Beyond this, the label states found so far are forgotten. Most belong to arcs that have gone since.
constexpr int kMostStatesKept = 5'000'000;

}  // namespace

VehicleType::VehicleType(Rules given)
    : rules(std::move(given)), sides{{rules, kForward}, {rules, kBackward}}, events_at(rules.nodes()) {
    for (int event = 0; event < rules.events.size(); ++event)
        events_at[rules.events[event].node].push_back(event);
}

std::shared_ptr<LabelStateCache> VehicleType::cache() const {
    const Charging nobody(Charging::Account{});  // No call paid for the old one.
    const std::lock_guard lock(mutex_);
    if (!cache_ ||
        cache_->label_states[kForward].size() + cache_->label_states[kBackward].size() > kMostStatesKept)
        cache_ = std::make_shared<LabelStateCache>(sides);
    return cache_;
}

Bytes VehicleType::cache_bytes() const {
    const std::lock_guard lock(mutex_);
    return cache_ ? cache_->bytes.load() : 0;
}

void VehicleType::drop_cache() const {
    const std::lock_guard lock(mutex_);
    cache_.reset();
}

int VehicleType::event_at(Path path, int at) const {
    const std::vector<int>& events = events_at[path[at]];
    if (events.size() < 2) return events.empty() ? -1 : events[0];
    const std::vector<Event>& all = rules.events;
    const int step = all[events[0]].is_pickup ? 1 : -1;
    for (int other = at + step; other > 0 && other + 1 < path.size(); other += step)
        for (int event : events)
            if (all[all[event].partner].node == path[other]) return event;
    return -1;
}

NgSets::NgSets(const VehicleType& vehicle_type, std::vector<std::vector<int>> chosen)
    : requests(std::move(chosen)),
      width_(vehicle_type.rules.requests()),
      positions_(vehicle_type.rules.nodes() * width_, -1) {
    const Rules& rules = vehicle_type.rules;
    if (requests.size() != rules.nodes()) throw std::invalid_argument("Each node needs its ng-set.");
    std::vector<std::vector<int>> events_of(width_);
    for (int event = 0; event < rules.events.size(); ++event)
        if (rules.events[event].request >= 0) events_of[rules.events[event].request].push_back(event);
    for (auto& deadlines : deadlines_) deadlines.resize(rules.nodes());
    for (int node = 0; node < rules.nodes(); ++node) {
        if (requests[node].size() > kMostNgRich) throw std::length_error("An ng-set is too large.");
        for (int position = 0; position < requests[node].size(); ++position) {
            const int request = requests[node][position];
            positions_.at(node * width_ + request) = static_cast<std::int8_t>(position);
            for (const Side& side : vehicle_type.sides) {
                double& deadline = deadlines_[side.direction][node].emplace_back(-kInfinity);
                for (int here : vehicle_type.events_at[node])
                    for (int event : events_of.at(request))
                        if (!side.closes_pair(event))
                            deadline =
                                std::max(deadline, side.extent(event).closes - side.shortest(here, event));
            }
        }
    }
}

void CostCorrections::add(const std::vector<Node>& path, double cost) {
    costs_[path] = std::max(cost, of(path));
    Word forward = 1, backward = 1;
    for (int at = 1; at < path.size(); ++at) {
        trails_[kForward].insert(forward = longer(forward, path[at]));
        trails_[kBackward].insert(backward = longer(backward, path[path.size() - 1 - at]));
    }
}

Bytes CostCorrections::bytes() const {
    // About the size of a node of the map with its path, and of an entry of the sets.
    return 128 * costs_.size() + 48 * (trails_[kForward].size() + trails_[kBackward].size());
}

Graph::Graph(Rules given) : vehicle_type(std::make_shared<VehicleType>(std::move(given))) {
    for (double cost : rules().costs.cells) arcs.push_back(cost < kInfinity);
    windows.assign(rules().nodes(), {0, rules().timing.horizon});
    longest = rules().timing.longest;
    is_active.assign(1 + rules().sums.size() + rules().loads.size(), true);
    ng_sets = std::make_shared<NgSets>(*vehicle_type, std::vector<std::vector<int>>(rules().nodes()));
    new_bytes = rules().bytes() + ng_sets->bytes();
}

}  // namespace tourproof::rich
