#include <numeric>

#include "annealing/rich/annealing.hpp"

namespace tourproof::rich {
namespace {

constexpr int kMostNearest = 100;

}  // namespace

Setting::Setting(const std::vector<const Graph*>& graphs, std::vector<Counts> by_fleet, Counts in_all,
                 std::vector<double> penalties, std::vector<double> sizes,
                 std::vector<Precedence> precedences, double span_rate)
    : by_fleet(std::move(by_fleet)),
      in_all(in_all),
      penalties(std::move(penalties)),
      sizes(std::move(sizes)),
      precedences(std::move(precedences)),
      span_rate(span_rate),
      item_at(graphs.at(0)->rules().nodes(), -1),
      first_events(items()),
      rules_of(items()),
      opens(items(), kInfinity),
      closes(items(), -kInfinity) {
    for (const Graph* graph : graphs) {
        fleets.emplace_back(*graph, graph->rules().costs);
        for (const auto& markings : graph->rules().marks.by_event)
            has_needs |= std::ranges::any_of(markings, &Marking::needs);
        has_needs |= graph->rules().marks.at_first != 0;
    }
    for (int number = 0; number < fleets[0].rules.events.size(); ++number) {
        const Event& own = event(number);
        if (own.item < 0) continue;
        item_at[own.node] = own.item;
        if (own.partner >= 0 && !own.is_pickup) continue;
        first_events.at(own.item).push_back(number);
        for (const TourFleet& fleet : fleets) {
            opens[own.item] = std::min(opens[own.item], fleet.side().extent(number).opens);
            closes[own.item] = std::max(closes[own.item], fleet.side().extent(number).closes);
        }
    }
    for (int rule = 0; rule < this->precedences.size(); ++rule)
        for (const auto& nodes : this->precedences[rule].nodes)
            rules_of.at(item_at.at(nodes.at(0))).push_back(rule);
    find_nearest();
    find_prefixes();
}

void Setting::find_nearest() {
    const int nodes = static_cast<int>(item_at.size()), start = nodes - 2, end = nodes - 1;
    round_trips.assign(items(), 0);
    std::vector<double> lengths(nodes);
    for (int node = 0; node < start; ++node) {
        std::vector<int>& others = nearest.emplace_back();
        if (item_at[node] < 0) continue;
        std::ranges::fill(lengths, kInfinity);
        for (const TourFleet& fleet : fleets) {
            const Clock& clock = fleet.rules.clock;
            // Time breaks ties, and stands in where travel is free.
            const double rate = clock.hourly + 1e-9;
            const TourFleet::Leg* into = fleet.legs_into(node);
            for (int other = 0; other < nodes; ++other)
                lengths[other] = std::min(
                    {lengths[other], into[other].price + rate * (into[other].gap - clock.service[other]),
                     fleet.rules.costs(node, other) + rate * (clock.gap(node, other) - clock.service[node])});
        }
        for (int depot : {start, end})
            if (lengths[depot] < kInfinity) round_trips[item_at[node]] += lengths[depot];
        dearest_trip = std::max(dearest_trip, round_trips[item_at[node]]);
        lengths[node] = -kInfinity;
        for (int other = 0; other < start; ++other)
            if (item_at[other] >= 0) others.push_back(other);
        const auto last = others.begin() + std::min<int>(kMostNearest, others.size());
        std::ranges::partial_sort(others, last, {},
                                  [&](int other) { return std::pair{lengths[other], other}; });
        others = {others.begin(), last};
    }
}

void Setting::find_prefixes() {
    const int nodes = static_cast<int>(item_at.size());
    for (int number = 0; number < fleets.size(); ++number) {
        std::vector<Node>& prefix = prefixes.emplace_back();
        if (by_fleet[number].fewest != 1 || by_fleet[number].most != 1) continue;
        for (int tail = nodes - 2; prefix.size() < nodes;) {
            std::vector<int> heads;
            for (int head = 0; head < nodes - prefix.empty(); ++head)
                if (fleets[number].rules.costs(tail, head) < kInfinity) heads.push_back(head);
            if (heads.size() != 1 || item_at[heads[0]] < 0) break;
            prefix.push_back(static_cast<Node>(tail = heads[0]));
        }
    }
}

}  // namespace tourproof::rich
