#include "annealing/plain/annealing.hpp"

#include <numeric>

namespace tourproof {
namespace {

constexpr double kMeanRemoved = 10, kLongestString = 10, kBlinkRate = 0.01, kLastHeat = 0.02;
constexpr int kMostNearest = 100;

}  // namespace

Annealing::Annealing(const std::vector<const Graph*>& graphs, std::vector<Counts> by_type, Counts in_all,
                     std::vector<double> penalties, std::vector<double> sizes)
    : request_of_(graphs.at(0)->request_of),
      by_type_(std::move(by_type)),
      in_all_(in_all),
      penalties_(std::move(penalties)),
      sizes_(std::move(sizes)),
      nodes_of_(penalties_.size() + 1) {
    const int requests = static_cast<int>(penalties_.size()), width = requests + 1;
    for (int node = 0; node < request_of_.size(); ++node) nodes_of_[request_of_[node]].push_back(node);
    std::vector<double> between(width * width, kInfinity);
    for (const Graph* graph : graphs) {
        rules_.emplace_back(*graph);
        for (const Arc& arc : graph->arcs) {
            double& least = between[request_of_[arc.tail] * width + request_of_[arc.head]];
            least = std::min(least, arc.cost);
        }
    }
    for (int request = 0; request < requests; ++request) {
        const double trip = round_trips_.emplace_back(between[requests * width + request] +
                                                      between[request * width + requests]);
        if (trip < kInfinity) dearest_trip_ = std::max(dearest_trip_, trip);
        std::vector<int> others = order_by(requests, [&](int other) {
            return other == request
                       ? -kInfinity
                       : std::min(between[request * width + other], between[other * width + request]);
        });
        others.resize(std::min(requests, kMostNearest));
        nearest_.emplace_back(others.begin(), others.end());
    }
}

// One run. It edits the plan in place, and keeps a copy of each tour that it touches in case it goes back.
class Annealing::Walk {
  public:
    Walk(const Annealing& setting, const Routes& start, Word seed)
        : s_(setting),
          requests_(static_cast<int>(setting.penalties_.size())),
          tour_of_(requests_, -1),
          used_(setting.rules_.size()),
          chance_(seed),
          fault_price_(setting.dearest_trip_) {
        for (int type = 0; type < s_.rules_.size(); ++type)
            if (Tour empty; s_.rules_[type].begin(empty))
                tours_.insert(tours_.end(), s_.by_type_[type].most, empty);
        saved_ = tours_;
        is_touched_.resize(tours_.size());
        for (int route = 0; route < start.size(); ++route)
            adopt(start.vehicle_types[route], start.path(route));
        for (int request = 0; request < requests_; ++request)
            if (tour_of_[request] < 0) absent_.push_back(request);
        recreate();
        keep(score());
    }

    Outcome run(std::int64_t iterations, double heat, int most_columns, const Deadline& deadline) {
        const double cooling = std::pow(std::min(1.0, kLastHeat / heat), 1.0 / iterations);
        for (std::int64_t iteration = 0; iteration < iterations && (iteration % 64 || !deadline.is_due());
             ++iteration, heat *= cooling) {
            if (iteration % 200 == 0) {
                fault_price_ *= now_.faults > best_.faults || best_.faults ? 1.5 : 0.8;
                fault_price_ = std::clamp(fault_price_, 0.1 * s_.dearest_trip_, 1e3 * s_.dearest_trip_);
            }
            const bool is_feasible = ruin();
            if (is_feasible) recreate();
            const Score found = is_feasible ? score() : now_;
            const double slack = -heat * mean_arc_ * std::log(1 - chance_.uniform());
            if (is_feasible &&
                found.cost - now_.cost + fault_price_ * (found.faults - now_.faults) <= slack) {
                keep(found);
            } else {
                go_back();
            }
        }
        return {best_routes_, columns_.best(most_columns)};
    }

  private:
    struct Score {
        int faults;  // Mandatory requests that are absent, and routes that are lacking.
        double cost;
        auto operator<=>(const Score&) const = default;
    };

    void adopt(int type, Path path) {
        const auto tour = std::ranges::find_if(
            tours_, [&](const Tour& each) { return each.type == type && !each.visits(); });
        if (tour == tours_.end()) return;
        const int index = static_cast<int>(tour - tours_.begin());
        Tour whole = *tour;
        // All at once: a part of the path may be infeasible, and its states could not be extended.
        whole.path.insert(whole.path.begin() + 1, path.begin() + 1, path.end() - 1);
        for (std::vector<Amount>& states : whole.states)
            states.insert(states.begin() + states.size() / 2, whole.visits() * states.size() / 2, 0);
        if (!s_.rules_[type].refresh(whole, 1, whole.visits())) return;
        touch(index) = whole;
        assign(index);
        ++used_[type];
    }

    void assign(int index) {
        for (int at = 1; at <= tours_[index].visits(); ++at)
            tour_of_[s_.request_of_[tours_[index].path[at]]] = index;
    }

    Tour& touch(int index) {
        if (!is_touched_[index]) {
            is_touched_[index] = true;
            touched_.push_back(index);
            saved_[index] = tours_[index];
        }
        return tours_[index];
    }

    int routes() const { return std::accumulate(used_.begin(), used_.end(), 0); }

    // Takes strings out of the tours that pass near one request. False if what is left is infeasible.
    bool ruin() {
        const double longest =
            std::min(kLongestString, double(requests_ - absent_.size()) / std::max(1, routes()));
        const int strings = 1 + chance_.below(4 * kMeanRemoved / (1 + longest) - 1);
        for (int request : s_.nearest_[chance_.below(requests_)]) {
            if (touched_.size() == strings) break;
            if (tour_of_[request] < 0 || is_touched_[tour_of_[request]]) continue;
            Tour& tour = touch(tour_of_[request]);
            const int visits = tour.visits(),
                      length = std::min(visits, 1 + chance_.below(std::min<double>(visits, longest)));
            // Half of the strings spare a stretch in their middle.
            const int spared =
                length > 1 && length < visits && chance_.below(2) ? 1 + chance_.below(visits - length) : 0;
            const int at = static_cast<int>(
                std::ranges::find(tour.path, request, [&](Node node) { return s_.request_of_[node]; }) -
                tour.path.begin());
            const int lowest = std::max(1, at - length - spared + 1),
                      highest = std::min(at, visits - length - spared + 1);
            const int first = lowest + chance_.below(highest - lowest + 1),
                      before = spared ? 1 + chance_.below(length - 1) : length;
            remove(tour, first + before + spared, length - before);
            remove(tour, first, before);
            used_[tour.type] -= !tour.visits();
            if (!s_.rules_[tour.type].refresh(tour, first, first + spared - 1)) return false;
        }
        return true;
    }

    void remove(Tour& tour, int first, int count) {
        for (int at = first; at < first + count; ++at)
            tour_of_[absent_.emplace_back(s_.request_of_[tour.path[at]])] = -1;
        s_.rules_[tour.type].erase(tour, first, count);
    }

    void recreate() {
        queue_.clear();
        const int order = chance_.below(11);
        for (int request : absent_)
            queue_.emplace_back(order < 4    ? chance_.uniform()
                                : order < 8  ? -s_.sizes_[request]
                                : order < 10 ? -s_.round_trips_[request]
                                             : s_.round_trips_[request],
                                request);
        std::ranges::sort(queue_);
        absent_.clear();
        // An optional request may pay only in company, so some of the time each goes in whatever it costs.
        const bool is_eager = chance_.below(2);
        for (auto [key, request] : queue_)
            if (!insert(request, is_eager ? kInfinity : s_.penalties_[request])) absent_.push_back(request);
    }

    // At the cheapest place, but for a few that it overlooks at random.
    bool insert(int request, double least) {
        int best_tour = -1, best_at = 0, best_node = 0;
        const int count = routes();
        for (int node : s_.nodes_of_[request]) {
            for (int index = 0, opened_type = -1; index < tours_.size(); ++index) {
                const Tour& tour = tours_[index];
                double bonus = 0;
                if (!tour.visits()) {
                    if (count >= s_.in_all_.most || std::exchange(opened_type, tour.type) == tour.type)
                        continue;
                    if (count < s_.in_all_.fewest || used_[tour.type] < s_.by_type_[tour.type].fewest)
                        bonus = fault_price_;
                }
                const TourRules& rules = s_.rules_[tour.type];
                const double *into = rules.costs_into(node), *out_of = rules.costs_out_of(node);
                const Node* path = tour.path.data();
                for (int at = 1, last = tour.visits() + 1; at <= last; ++at) {
                    const double cost = into[path[at - 1]] + out_of[path[at]] -
                                        rules.costs_out_of(path[at - 1])[path[at]] - bonus;
                    if (cost < least && rules.fits(tour, at, node) && chance_.uniform() > kBlinkRate)
                        std::tie(least, best_tour, best_at, best_node) = std::tuple{cost, index, at, node};
                }
            }
        }
        if (best_tour < 0) return false;
        Tour& tour = touch(tour_of_[request] = best_tour);
        used_[tour.type] += !tour.visits();
        s_.rules_[tour.type].insert(tour, best_at, best_node);
        return true;
    }

    Score score() const {
        Score score{std::max(0, s_.in_all_.fewest - routes()), 0};
        for (int type = 0; type < used_.size(); ++type)
            score.faults += std::max(0, s_.by_type_[type].fewest - used_[type]);
        for (const Tour& tour : tours_) score.cost += tour.cost;
        for (int request : absent_) {
            if (s_.penalties_[request] == kInfinity) {
                ++score.faults;
            } else {
                score.cost += s_.penalties_[request];
            }
        }
        return score;
    }

    void keep(Score found) {
        if (found < best_) {
            best_ = found;
            best_routes_ = {};
            double travel = 0;
            for (const Tour& tour : tours_) {
                if (!tour.visits()) continue;
                best_routes_.add(tour.type, tour.path, tour.cost);
                // The first arc bears the fixed cost, which says nothing about the size of a move.
                travel += tour.cost - s_.rules_[tour.type].costs_out_of(tour.path[0])[tour.path[1]];
            }
            mean_arc_ = travel / requests_;
        }
        if (found != now_ && found.faults <= best_.faults && found.cost < best_.cost + 3 * mean_arc_)
            for (const Tour& tour : tours_)
                if (tour.visits()) columns_.note(tour.type, tour.path, tour.cost, found);
        now_ = found;
        kept_absent_ = absent_;
        kept_used_ = used_;
        for (int index : touched_) is_touched_[index] = false;
        touched_.clear();
    }

    void go_back() {
        for (int index : touched_) {
            std::swap(tours_[index], saved_[index]);
            assign(index);
            is_touched_[index] = false;
        }
        touched_.clear();
        absent_ = kept_absent_;
        used_ = kept_used_;
        for (int request : absent_) tour_of_[request] = -1;
    }

    const Annealing& s_;
    const int requests_;
    std::vector<Tour> tours_, saved_;
    std::vector<int> tour_of_, used_, kept_used_, absent_, kept_absent_, touched_;
    std::vector<char> is_touched_;
    std::vector<std::pair<double, int>> queue_;
    Chance chance_;
    double fault_price_, mean_arc_ = 0;
    Score now_{}, best_{std::numeric_limits<int>::max(), 0};
    Routes best_routes_;
    ColumnPool<Score> columns_;
};

Annealing::Outcome Annealing::run(const Routes& start, std::int64_t iterations, double heat, int most_columns,
                                  Word seed, const Deadline& deadline) const {
    return Walk(*this, start, seed).run(iterations, heat, most_columns, deadline);
}

}  // namespace tourproof
