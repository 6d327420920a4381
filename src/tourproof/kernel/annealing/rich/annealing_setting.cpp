#include <numeric>

#include "annealing/rich/annealing.hpp"

namespace tourproof::rich {
namespace {

constexpr int kMostNearest = 100;

}  // namespace

Setting::Setting(const std::vector<const Graph*>& graphs, std::vector<Counts> by_type, Counts in_all,
                 std::vector<double> penalties, std::vector<double> sizes,
                 std::vector<Precedence> precedences, double span_rate)
    : by_type(std::move(by_type)),
      in_all(in_all),
      penalties(std::move(penalties)),
      sizes(std::move(sizes)),
      precedences(std::move(precedences)),
      span_rate(span_rate),
      request_at(graphs.at(0)->rules().nodes(), -1),
      first_events(requests()),
      rules_of(requests()),
      opens(requests(), kInfinity),
      closes(requests(), -kInfinity) {
    for (const Graph* graph : graphs) {
        types.emplace_back(*graph, graph->rules().costs);
        for (const auto& changes : graph->rules().flags.by_event)
            has_needs |= std::ranges::any_of(changes, &FlagChange::needs);
        has_needs |= graph->rules().flags.at_first != 0;
    }
    for (int number = 0; number < types[0].rules.events.size(); ++number) {
        const Event& own = event(number);
        if (own.request < 0) continue;
        request_at[own.node] = own.request;
        if (own.partner >= 0 && !own.is_pickup) continue;
        first_events.at(own.request).push_back(number);
        for (const TourGraph& type : types) {
            opens[own.request] = std::min(opens[own.request], type.side().extent(number).opens);
            closes[own.request] = std::max(closes[own.request], type.side().extent(number).closes);
        }
    }
    for (int rule = 0; rule < this->precedences.size(); ++rule)
        for (const auto& nodes : this->precedences[rule].nodes)
            rules_of.at(request_at.at(nodes.at(0))).push_back(rule);
    find_nearest();
    find_prefixes();
}

void Setting::find_nearest() {
    const int nodes = static_cast<int>(request_at.size()), start = nodes - 2, end = nodes - 1;
    round_trips.assign(requests(), 0);
    std::vector<double> lengths(nodes);
    for (int node = 0; node < start; ++node) {
        std::vector<int>& others = nearest.emplace_back();
        if (request_at[node] < 0) continue;
        std::ranges::fill(lengths, kInfinity);
        for (const TourGraph& type : types) {
            const TimeResource& timing = type.rules.timing;
            // Time breaks ties, and stands in where travel is free.
            const double rate = timing.hourly + 1e-9;
            const TourGraph::Leg* into = type.legs_into(node);
            for (int other = 0; other < nodes; ++other)
                lengths[other] = std::min(
                    {lengths[other], into[other].price + rate * (into[other].gap - timing.service[other]),
                     type.rules.costs(node, other) +
                         rate * (timing.gap(node, other) - timing.service[node])});
        }
        for (int depot : {start, end})
            if (lengths[depot] < kInfinity) round_trips[request_at[node]] += lengths[depot];
        dearest_trip = std::max(dearest_trip, round_trips[request_at[node]]);
        lengths[node] = -kInfinity;
        for (int other = 0; other < start; ++other)
            if (request_at[other] >= 0) others.push_back(other);
        const auto last = others.begin() + std::min<int>(kMostNearest, others.size());
        std::ranges::partial_sort(others, last, {},
                                  [&](int other) { return std::pair{lengths[other], other}; });
        others = {others.begin(), last};
    }
}

void Setting::find_prefixes() {
    const int nodes = static_cast<int>(request_at.size());
    for (int number = 0; number < types.size(); ++number) {
        std::vector<Node>& prefix = prefixes.emplace_back();
        if (by_type[number].fewest != 1 || by_type[number].most != 1) continue;
        for (int tail = nodes - 2; prefix.size() < nodes;) {
            std::vector<int> heads;
            for (int head = 0; head < nodes - prefix.empty(); ++head)
                if (types[number].rules.costs(tail, head) < kInfinity) heads.push_back(head);
            if (heads.size() != 1 || request_at[heads[0]] < 0) break;
            prefix.push_back(static_cast<Node>(tail = heads[0]));
        }
    }
}

}  // namespace tourproof::rich
