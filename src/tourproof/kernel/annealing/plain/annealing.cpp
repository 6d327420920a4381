#include "annealing/plain/annealing.hpp"

#include <numeric>

namespace tourproof {
namespace {

constexpr double kMeanRemoved = 10, kLongestString = 10, kBlinkRate = 0.01, kLastHeat = 0.02;
constexpr int kMostNearest = 100;

}  // namespace

Annealing::Annealing(const std::vector<const Graph*>& graphs, std::vector<Counts> by_fleet, Counts in_all,
                     std::vector<double> penalties, std::vector<double> sizes)
    : item_of_(graphs.at(0)->item_of),
      by_fleet_(std::move(by_fleet)),
      in_all_(in_all),
      penalties_(std::move(penalties)),
      sizes_(std::move(sizes)),
      nodes_of_(penalties_.size() + 1) {
    const int items = static_cast<int>(penalties_.size()), width = items + 1;
    for (int node = 0; node < item_of_.size(); ++node) nodes_of_[item_of_[node]].push_back(node);
    std::vector<double> between(width * width, kInfinity);
    for (const Graph* graph : graphs) {
        rules_.emplace_back(*graph);
        for (const Arc& arc : graph->arcs) {
            double& least = between[item_of_[arc.tail] * width + item_of_[arc.head]];
            least = std::min(least, arc.cost);
        }
    }
    for (int item = 0; item < items; ++item) {
        const double trip =
            round_trips_.emplace_back(between[items * width + item] + between[item * width + items]);
        if (trip < kInfinity) dearest_trip_ = std::max(dearest_trip_, trip);
        std::vector<int> others = order_by(items, [&](int other) {
            return other == item ? -kInfinity
                                 : std::min(between[item * width + other], between[other * width + item]);
        });
        others.resize(std::min(items, kMostNearest));
        nearest_.emplace_back(others.begin(), others.end());
    }
}

// One run. It edits the plan in place, and keeps a copy of each tour that it touches in case it goes back.
class Annealing::Walk {
  public:
    Walk(const Annealing& setting, const Routes& start, Word seed)
        : s_(setting),
          items_(static_cast<int>(setting.penalties_.size())),
          tour_of_(items_, -1),
          used_(setting.rules_.size()),
          chance_(seed),
          fault_price_(setting.dearest_trip_) {
        for (int fleet = 0; fleet < s_.rules_.size(); ++fleet)
            if (Tour empty; s_.rules_[fleet].begin(empty))
                tours_.insert(tours_.end(), s_.by_fleet_[fleet].most, empty);
        saved_ = tours_;
        is_touched_.resize(tours_.size());
        for (int route = 0; route < start.size(); ++route) adopt(start.fleets[route], start.path(route));
        for (int item = 0; item < items_; ++item)
            if (tour_of_[item] < 0) absent_.push_back(item);
        recreate();
        keep(score());
    }

    Outcome run(std::int64_t iterations, double heat, int most_met, const Stop& stop) {
        const double cooling = std::pow(std::min(1.0, kLastHeat / heat), 1.0 / iterations);
        for (std::int64_t iteration = 0; iteration < iterations && (iteration % 64 || !stop.is_due());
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
        return {best_routes_, columns_.best(most_met)};
    }

  private:
    struct Score {
        int faults;  // Mandatory items that are absent, and routes that are lacking.
        double cost;
        auto operator<=>(const Score&) const = default;
    };

    void adopt(int fleet, Path path) {
        const auto tour = std::ranges::find_if(
            tours_, [&](const Tour& each) { return each.fleet == fleet && !each.visits(); });
        if (tour == tours_.end()) return;
        const int index = static_cast<int>(tour - tours_.begin());
        Tour whole = *tour;
        for (int at = 1; at + 1 < path.size(); ++at) s_.rules_[fleet].insert(whole, at, path[at]);
        if (!s_.rules_[fleet].refresh(whole, 1, whole.visits())) return;
        touch(index) = whole;
        assign(index);
        ++used_[fleet];
    }

    void assign(int index) {
        for (int at = 1; at <= tours_[index].visits(); ++at)
            tour_of_[s_.item_of_[tours_[index].path[at]]] = index;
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

    // Takes strings out of the tours that pass near one item. False if what is left is infeasible.
    bool ruin() {
        const double longest =
            std::min(kLongestString, double(items_ - absent_.size()) / std::max(1, routes()));
        const int strings = 1 + chance_.below(4 * kMeanRemoved / (1 + longest) - 1);
        for (int item : s_.nearest_[chance_.below(items_)]) {
            if (touched_.size() == strings) break;
            if (tour_of_[item] < 0 || is_touched_[tour_of_[item]]) continue;
            Tour& tour = touch(tour_of_[item]);
            const int visits = tour.visits(),
                      length = std::min(visits, 1 + chance_.below(std::min<double>(visits, longest)));
            // Half of the strings spare a stretch in their middle.
            const int spared =
                length > 1 && length < visits && chance_.below(2) ? 1 + chance_.below(visits - length) : 0;
            const int at = static_cast<int>(
                std::ranges::find(tour.path, item, [&](Node node) { return s_.item_of_[node]; }) -
                tour.path.begin());
            const int lowest = std::max(1, at - length - spared + 1),
                      highest = std::min(at, visits - length - spared + 1);
            const int first = lowest + chance_.below(highest - lowest + 1),
                      before = spared ? 1 + chance_.below(length - 1) : length;
            remove(tour, first + before + spared, length - before);
            remove(tour, first, before);
            used_[tour.fleet] -= !tour.visits();
            if (!s_.rules_[tour.fleet].refresh(tour, first, first + spared - 1)) return false;
        }
        return true;
    }

    void remove(Tour& tour, int first, int count) {
        for (int at = first; at < first + count; ++at)
            tour_of_[absent_.emplace_back(s_.item_of_[tour.path[at]])] = -1;
        s_.rules_[tour.fleet].erase(tour, first, count);
    }

    void recreate() {
        queue_.clear();
        const int order = chance_.below(11);
        for (int item : absent_)
            queue_.emplace_back(order < 4    ? chance_.uniform()
                                : order < 8  ? -s_.sizes_[item]
                                : order < 10 ? -s_.round_trips_[item]
                                             : s_.round_trips_[item],
                                item);
        std::ranges::sort(queue_);
        absent_.clear();
        // An optional item may pay only in company, so some of the time each goes in whatever it costs.
        const bool is_eager = chance_.below(2);
        for (auto [key, item] : queue_)
            if (!insert(item, is_eager ? kInfinity : s_.penalties_[item])) absent_.push_back(item);
    }

    // At the cheapest place, but for a few that it overlooks at random.
    bool insert(int item, double least) {
        int best_tour = -1, best_at = 0, best_node = 0;
        const int count = routes();
        for (int node : s_.nodes_of_[item]) {
            for (int index = 0, opened_fleet = -1; index < tours_.size(); ++index) {
                const Tour& tour = tours_[index];
                double bonus = 0;
                if (!tour.visits()) {
                    if (count >= s_.in_all_.most || std::exchange(opened_fleet, tour.fleet) == tour.fleet)
                        continue;
                    if (count < s_.in_all_.fewest || used_[tour.fleet] < s_.by_fleet_[tour.fleet].fewest)
                        bonus = fault_price_;
                }
                const TourRules& rules = s_.rules_[tour.fleet];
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
        Tour& tour = touch(tour_of_[item] = best_tour);
        used_[tour.fleet] += !tour.visits();
        s_.rules_[tour.fleet].insert(tour, best_at, best_node);
        return true;
    }

    Score score() const {
        Score score{std::max(0, s_.in_all_.fewest - routes()), 0};
        for (int fleet = 0; fleet < used_.size(); ++fleet)
            score.faults += std::max(0, s_.by_fleet_[fleet].fewest - used_[fleet]);
        for (const Tour& tour : tours_) score.cost += tour.cost;
        for (int item : absent_) {
            if (s_.penalties_[item] == kInfinity) {
                ++score.faults;
            } else {
                score.cost += s_.penalties_[item];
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
                best_routes_.add(tour.fleet, tour.path, tour.cost);
                // The first arc bears the fixed cost, which says nothing about the size of a move.
                travel += tour.cost - s_.rules_[tour.fleet].costs_out_of(tour.path[0])[tour.path[1]];
            }
            mean_arc_ = travel / items_;
        }
        if (found != now_ && found.faults <= best_.faults && found.cost < best_.cost + 3 * mean_arc_)
            for (const Tour& tour : tours_)
                if (tour.visits()) columns_.note(tour.fleet, tour.path, tour.cost, found);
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
        for (int item : absent_) tour_of_[item] = -1;
    }

    const Annealing& s_;
    const int items_;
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

Annealing::Outcome Annealing::run(const Routes& start, std::int64_t iterations, double heat, int most_met,
                                  Word seed, const Stop& stop) const {
    return Walk(*this, start, seed).run(iterations, heat, most_met, stop);
}

}  // namespace tourproof
