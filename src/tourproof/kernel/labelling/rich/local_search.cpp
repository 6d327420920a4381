#include "labelling/rich/local_search.hpp"

#include "annealing/rich/tour_costs.hpp"
#include "annealing/rich/tour_openings.hpp"
#include "labelling/rich/priced_graph.hpp"
#include "labelling/selection.hpp"
#include "threads.hpp"

namespace tourproof::rich {
namespace {

constexpr int kGuests = 24, kShortList = 4, kLongestString = 3, kKeptPerSeed = 3;
// In typical prizes: how much worse a step may be, and how far a prize is shaken.
constexpr double kHeat = 0.05, kNoise = 0.2;
constexpr double kScatterRate = 0.3;

// What all walks share. Amounts are in the user's units, as tours have them.
struct Terrain {
    Terrain(const Graph& graph, const Rows& rows, const double* duals)
        : weight(graph.weight),
          prices(reduced_prices(graph, rows, duals)),
          cuts(graph.rules().requests(), arcs_between_requests(graph, rows), rows, duals) {
        for (double& price : prices.cells) price /= weight;
        Graph& own = types.emplace_back(graph, prices).graph;
        own.weight = 1;
        const Rules& rules = graph.rules();
        for (int event = 0; event < rules.events.size(); ++event) {
            if (rules.events[event].request < 0 || types[0].side().closes_pair(event)) continue;
            first_events.push_back(event);
            prize += std::abs(duals[rules.events[event].request]) / weight;
        }
        prize /= std::max<int>(1, first_events.size());
    }

    const double weight;
    Table prices;
    const CutStates cuts;
    std::deque<TourGraph> types;  // Just one.
    std::vector<int> first_events;
    double prize = 0;  // A typical one.
};

// Ruin and recreate on one tour, whose cost is reduced by all duals but those of the rank-1 cuts.
class Walk {
  public:
    explicit Walk(const Terrain& terrain)
        : t_(terrain),
          type_(terrain.types[0]),
          rules_(type_.rules),
          costs_(terrain.types, type_.graph.windows, work),
          openings_(type_.graph.windows, 0, work),
          is_served_(rules_.requests()),
          states_(terrain.cuts.words()) {}

    // Its last few best routes, with their reduced costs.
    Routes from(Path path, int steps, Word seed) {
        chance_ = Chance(seed);
        costs_.clear();
        Routes found;
        if (!adopt(path)) return found;
        choose_guests();
        double now = kInfinity, best = -1e-7;
        for (int step = 0; step < steps; ++step) {
            if (step) kept_ = tour_;
            removed_.clear();
            const bool is_feasible = !step || remove_string();
            if (is_feasible) recreate();
            const double cost = is_feasible && tour_.visits() ? tour_.cost + penalties({}) : kInfinity;
            if (cost < best - 1e-9) found.add(rules_.vehicle_type, tour_.path(), best = cost);
            if (!step || cost < now - kHeat * t_.prize * std::log(1 - chance_.uniform())) {
                now = cost;
            } else {
                std::swap(tour_, kept_);
                enlist();
            }
        }
        return found;
    }

    std::int64_t work = 0;

  private:
    int request_of(const Call& call) const { return rules_.events[call.event].request; }

    void enlist() {
        std::ranges::fill(is_served_, false);
        for (int at = 1; at <= tour_.visits(); ++at) is_served_[request_of(tour_.calls[at])] = true;
        work += 100 + 30 * tour_.size();
    }

    bool settle() {
        enlist();
        survey(tour_, type_, type_.graph.windows);
        return (tour_.cost = costs_.of(tour_)) < kInfinity;
    }

    // Without the path's cycles, and without as much as it takes to fit this vehicle type.
    bool adopt(Path path) {
        tour_ = {};
        tour_.calls = {type_.call(rules_.origin(kForward))};
        std::vector<int> next(rules_.requests(),
                              -1);  // The event that each request waits for, or -2 for none.
        for (int at = 1; at + 1 < path.size(); ++at) {
            const int event = type_.graph.vehicle_type->event_at(path, at);
            if (event < 0) return false;
            const Event& own = rules_.events[event];
            if (next[own.request] != (type_.side().closes_pair(event) ? event : -1)) continue;
            next[own.request] = type_.side().opens_pair(event) ? own.partner : -2;
            tour_.calls.push_back(type_.call(event));
        }
        tour_.calls.push_back(type_.call(rules_.origin(kBackward)));
        for (bool fits = settle(); !fits;) fits = remove_string();
        return tour_.visits();
    }

    // The tour's own requests, and those that seem cheapest beside a call or in its place.
    void choose_guests() {
        const auto detour = [&](int event) {
            const int node = rules_.events[event].node;
            const TourGraph::Leg* into = type_.legs_into(node);
            const Window window = type_.side().extent(event);
            const double hourly = rules_.timing.hourly;
            double least = kInfinity;
            for (int at = 1; at < tour_.size(); ++at) {
                const Call& before = tour_.calls[at - 1];
                if (before.earliest > window.closes) break;
                double cost = into[before.node].price + hourly * into[before.node].gap;
                for (int to = at; to < std::min(at + 2, tour_.size()); ++to) {
                    const Call& next = tour_.calls[to];
                    cost -= next.price + hourly * next.gap;
                    if (next.latest >= window.opens)
                        least = std::min(least, cost + t_.prices(node, next.node) +
                                                    hourly * rules_.timing.gap(node, next.node));
                    if (rules_.events[next.event].partner >= 0) break;
                }
            }
            return least;
        };
        std::vector<std::pair<double, int>> ranked;
        guests_.clear();
        for (int event : t_.first_events) {
            const Event& own = rules_.events[event];
            if (is_served_[own.request]) {
                guests_.push_back(event);
            } else if (double cost = detour(event); cost < kInfinity) {
                // A delivery may have no arc but from its pickup.
                if (own.partner >= 0) cost += std::min(detour(own.partner), t_.prize);
                ranked.emplace_back(cost + kNoise * t_.prize * chance_.uniform(), event);
            }
        }
        work += 5 * tour_.size() * rules_.events.size();
        const int count = std::min<int>(kGuests, ranked.size());
        std::ranges::partial_sort(ranked, ranked.begin() + count);
        for (int k = 0; k < count; ++k) guests_.push_back(ranked[k].second);
    }

    bool remove_string() {
        const int visits = tour_.visits(), length = std::min(visits, 1 + chance_.below(kLongestString));
        const int first = 1 + chance_.below(visits - length + 1);
        const bool is_scattered = chance_.happens(kScatterRate);
        for (int k = 0; k < length; ++k) {
            const int request = request_of(tour_.calls[is_scattered ? 1 + chance_.below(visits) : first + k]);
            is_served_[request] = false;
            removed_.push_back(request);
        }
        const auto is_out = [&](const Call& call) {
            return request_of(call) >= 0 && !is_served_[request_of(call)];
        };
        auto& calls = tour_.calls;
        tour_.keeps(std::ranges::find_if(calls, is_out) - calls.begin(),
                    std::find_if(calls.rbegin(), calls.rend(), is_out) - calls.rbegin());
        std::erase_if(calls, is_out);
        return settle();
    }

    // What has just left may not come back first, or most steps would undo themselves.
    void recreate() {
        insert_best();
        removed_.clear();
        while (insert_best()) continue;
    }

    // One that only nearly pays may go in, since it can make another one pay.
    bool insert_best() {
        const double noise = kNoise * t_.prize;
        double least = removed_.empty() ? 0 : t_.prize;
        openings_.begin(kShortList, -kInfinity, tour_.visits() ? least : kInfinity, {});
        for (int event : guests_) {
            const int request = rules_.events[event].request;
            if (!is_served_[request] && !std::ranges::count(removed_, request))
                openings_.scan(tour_, 0, type_, event, noise * chance_.uniform());
        }
        if (!tour_.visits()) least = kInfinity;
        const double before = penalties({});
        std::optional<Opening> best;
        for (Opening opening : openings_.found()) {
            const double penalty = penalties(opening) - before, rank = opening.cost + penalty;
            if (rank >= least) continue;
            const double cost = costs_.with(tour_, opening);
            if (cost == kInfinity) continue;
            least = std::max(rank, cost - tour_.cost + penalty - noise);
            opening.cost = cost;
            best = opening;
        }
        if (!best) return false;
        tour_.insert(*best, type_);
        tour_.cost = best->cost;
        is_served_[rules_.events[best->event].request] = true;
        survey(tour_, type_, type_.graph.windows);
        work += 100 + 15 * tour_.size();
        return true;
    }

    // Of the rank-1 cuts.
    double penalties(const std::optional<Opening>& opening) {
        if (states_.empty()) return 0;
        std::ranges::fill(states_, 0);
        double due = 0;
        int last = rules_.requests();
        const auto pass = [&](int event) {
            const int request = rules_.request_of[rules_.events[event].node];
            const Word* remembered = t_.cuts.remembered(std::exchange(last, request), request);
            for (int word = 0; word < states_.size(); ++word) states_[word] &= remembered[word];
            due += t_.cuts.visit(request, states_.data());
        };
        for (int at = 1; at < tour_.size(); ++at) {
            if (opening && at == opening->first) pass(opening->event);
            if (opening && at == opening->last && rules_.events[opening->event].partner >= 0)
                pass(rules_.events[opening->event].partner);
            pass(tour_.calls[at].event);
        }
        work += tour_.size() * (15 + 2 * states_.size());
        return due / t_.weight;
    }

    const Terrain& t_;
    const TourGraph& type_;
    const Rules& rules_;
    TourCosts costs_;
    Openings openings_;
    Chance chance_{0};
    Tour tour_, kept_;
    std::vector<int> guests_, removed_;  // Events, and requests.
    std::vector<char> is_served_;
    std::vector<Word> states_;
};

}  // namespace

LocalSearchOutcome local_search(const Graph& graph, const Rows& rows, const double* duals,
                                const Routes& seeds, int steps, const PricingLimits& limits, Word seed,
                                const Deadline& deadline) {
    const Terrain terrain(graph, rows, duals);
    std::deque<Walk> walks;
    for (int thread = 0; thread < limits.threads; ++thread) walks.emplace_back(terrain);
    std::vector<Routes> found(seeds.size());
    share_out(seeds.size(), limits.threads, [&](int index, int thread) {
        if (!deadline.is_due())
            found[index] = walks[thread].from(seeds.path(index), steps, scramble(seed) + index);
    });

    LocalSearchOutcome outcome{{}, static_cast<std::int64_t>(20 * graph.arcs.size())};
    for (const Walk& walk : walks) outcome.work += walk.work;
    Routes all;
    for (const Routes& own : found)
        for (int route = std::max(0, own.size() - kKeptPerSeed); route < own.size(); ++route)
            all.add(own, route);
    all = by_cost(all);
    // Walks know nothing of cost corrections and least sums.
    Scheduler scheduler(graph);
    for (int route : varied(all, graph.rules().request_of, limits.routes)) {
        outcome.work += 150 * all.path(route).size();
        if (const double cost = scheduler.cost(all.path(route)); cost < kInfinity)
            outcome.routes.add(all.vehicle_types[route], all.path(route), cost);
    }
    return outcome;
}

}  // namespace tourproof::rich
