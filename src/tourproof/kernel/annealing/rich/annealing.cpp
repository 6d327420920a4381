#include "annealing/rich/annealing_moves.hpp"

namespace tourproof::rich {
namespace {

constexpr double kLastHeat = 0.04, kLongestSplitStep = 4096;
// A plan gives its routes if it is dearer than the best by a few arcs, and this share of all arcs.
constexpr double kColumnShare = 0.1;
constexpr int kIterationWork = 2500, kNearlyShed = 2;

class Walk {
  public:
    Walk(const Setting& setting, const Course& course, const Deadline& deadline)
        : s_(setting),
          course_(course),
          deadline_(deadline),
          chance_(course.seed),
          plan_(setting, outcome_.work),
          moves_(setting, plan_, chance_, outcome_.work) {}

    Annealed run(const Routes& start, const std::vector<double>& splits) {
        moves_.begin(start, splits, deadline_);
        keep(plan_.score());
        if (course_.shedding > 0) shed();
        cool();
        if (!s_.precedences.empty()) polish_splits();
        outcome_.columns = columns_.best(course_.most_columns);
        outcome_.cost = best_.cost;
        outcome_.skips = best_.skips;
        outcome_.is_plan = !best_.broken;
        return std::move(outcome_);
    }

  private:
    double progress() const {
        return std::max({double(outcome_.iterations) / course_.iterations,
                         double(outcome_.work) / course_.most_work, haste_});
    }

    bool goes_on(double until) {
        outcome_.work += kIterationWork;
        // Only a run that would be cut off while it is hot follows the clock.
        if (outcome_.iterations % 16 == 0) haste_ = (0.6 - deadline_.remaining() / seconds_) / 0.57;
        if (progress() >= until) return false;
        ++outcome_.iterations;
        return true;
    }

    void cool() {
        const double began = progress(), fall = std::min(1.0, kLastHeat / course_.heat);
        double& price = moves_.fault_price;
        while (goes_on(1)) {
            if (outcome_.iterations % 200 == 0)
                price =
                    std::clamp(price * (now_.faults() || best_.faults() ? 1.5 : 0.8), 0.1 * s_.dearest_trip,
                               1e3 * std::max(s_.dearest_trip, std::abs(best_.cost)));
            const double heat = course_.heat * std::pow(fall, (progress() - began) / (1 - began));
            const double slack = -heat * mean_arc_ * std::log(1 - chance_.uniform());
            const bool is_feasible = moves_.ruin_and_recreate();
            const Score found = is_feasible ? plan_.score() : now_;
            if (is_feasible && found.cost - now_.cost + price * (found.faults() - now_.faults()) <= slack) {
                keep(found);
            } else {
                if (is_feasible && found < best_) note_best(found);
                plan_.go_back();
            }
        }
    }

    // Whenever all the requests that it began with are served, a tour goes. A change counts as good if fewer
    // are absent, or ones that have been absent less often (Christiaens and Vanden Berghe 2020).
    void shed() {
        std::vector<double> absences(s_.requests(), 1);
        for (int request : plan_.absent()) absences[request] = s_.penalties[request] == kInfinity;
        const auto missing = [&] {
            std::pair<int, double> total;
            for (int request : plan_.absent())
                total = {total.first + (absences[request] > 0), total.second + absences[request]};
            return total;
        };
        int fewest = s_.requests() + 1;
        double fewest_at = 0;
        while (goes_on(course_.shedding)) {
            const auto [count, weight] = missing();
            if (count < fewest)
                std::tie(fewest, fewest_at) = std::pair{count ? count : s_.requests(), progress()};
            if (fewest > kNearlyShed && progress() > fewest_at + course_.shedding / 4) break;
            if (count == 0) {
                if (!drop_tour(absences)) break;
                continue;
            }
            if (moves_.ruin_and_recreate() && (missing().first < count || missing().second < weight) &&
                plan_.score().broken <= now_.broken) {
                keep(plan_.score());
            } else {
                plan_.go_back();
            }
            for (int request : plan_.absent()) absences[request] += absences[request] > 0;
        }
        moves_.most_routes = s_.in_all.most;
        return_to_best();
    }

    void return_to_best() {
        plan_.clear();
        moves_.begin(outcome_.best, outcome_.splits, deadline_);
        keep(plan_.score());
    }

    // A drawn split seldom hits the best second.
    void polish_splits() {
        return_to_best();
        const auto gains = [&](int rule, double step) {
            const bool is_better =
                plan_.split(rule, plan_.splits()[rule] + step) && plan_.score().cost < now_.cost - 1e-9;
            is_better ? keep(plan_.score()) : plan_.go_back();
            return is_better;
        };
        for (double step = kLongestSplitStep; step >= 1; step /= 2)
            for (int rule = 0; rule < s_.precedences.size(); ++rule)
                while (gains(rule, step) || gains(rule, -step)) {
                }
    }

    bool drop_tour(const std::vector<double>& absences) {
        int lightest = -1;
        double least = kInfinity;
        for (int index = 0; index < plan_.tours().size(); ++index) {
            const Tour& tour = plan_.tours()[index];
            if (!tour.visits() || plan_.used(tour.type) <= s_.by_type[tour.type].fewest) continue;
            double weight = 0;
            for (int at = 1; at <= tour.visits(); ++at)
                weight += absences[s_.request_at[tour.calls[at].node]];
            if (weight < least) std::tie(least, lightest) = std::pair{weight, index};
        }
        if (lightest < 0 || plan_.routes() <= std::max(1, s_.in_all.fewest)) return false;
        moves_.most_routes = plan_.routes() - 1;
        plan_.empty(lightest);
        plan_.keep();
        return true;
    }

    void keep(Score found) {
        const bool is_best = found < best_;
        if (is_best) note_best(found);
        if (course_.most_columns && found != now_ && found.faults() <= best_.faults() &&
            found.cost < best_.cost + (3 + kColumnShare * s_.requests()) * mean_arc_)
            for (int index = 0; index < plan_.tours().size(); ++index)
                if (is_best || plan_.is_touched(index)) note_route(plan_.tours()[index], found);
        now_ = found;
        plan_.keep();
    }

    void note_best(Score found) {
        best_ = found;
        outcome_.best = {};
        outcome_.splits = plan_.splits();
        double travel = 0;
        int arcs = 0;
        for (const Tour& tour : plan_.tours()) {
            if (!tour.visits()) continue;
            outcome_.best.add(tour.type, tour.path(), tour.cost);
            const TimeResource& timing = s_.types[tour.type].rules.timing;
            // The first arc bears the fixed cost, which says nothing about the size of a move.
            for (int at = 2; at < tour.size(); ++at, ++arcs) {
                const Call& call = tour.calls[at];
                travel += call.price + timing.hourly * (call.gap - timing.service[call.from]);
            }
        }
        outcome_.work += 10 * arcs;
        mean_arc_ = travel > 0 ? travel / arcs : 0.1 * std::abs(found.cost) / s_.requests();
    }

    void note_route(const Tour& tour, Score found) {
        if (!tour.visits() || tour.is_short) return;
        columns_.note(tour.type, tour.path(), tour.cost, found);
        outcome_.work += 100 + 10 * tour.size();
    }

    const Setting& s_;
    const Course& course_;
    const Deadline& deadline_;
    const double seconds_ = deadline_.remaining() + 1e-9;
    Annealed outcome_;
    Chance chance_;
    TourPlan plan_;
    Moves moves_;
    double mean_arc_ = 0, haste_ = 0;
    Score now_{}, best_{std::numeric_limits<int>::max(), 0, 0};
    ColumnPool<Score> columns_;
};

}  // namespace

Annealed anneal(const Setting& setting, const Routes& start, const std::vector<double>& splits,
                const Course& course, const Deadline& deadline) {
    return Walk(setting, course, deadline).run(start, splits);
}

}  // namespace tourproof::rich
