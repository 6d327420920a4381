// A plan that is edited in place. It keeps a copy of each tour that it touches, in case it goes back.
#pragma once

#include "annealing/rich/annealing.hpp"
#include "annealing/rich/tour_costs.hpp"
#include "annealing/rich/tour_openings.hpp"

namespace tourproof::rich {

struct Score {
    int broken;  // Routes that are lacking or short of a least sum, and rules that are lifted.
    int skips;   // Of mandatory requests.
    double cost;

    int faults() const { return 2 * broken + skips; }
    auto operator<=>(const Score&) const = default;
};

// An edit that returns false has left a tour infeasible. That tour has to be emptied, or the plan go back.
class TourPlan {
  public:
    TourPlan(const Setting& setting, std::int64_t& work);

    const std::vector<Tour>& tours() const { return tours_; }
    const std::vector<int>& touched() const { return touched_; }
    bool is_touched(int index) const { return is_touched_[index]; }
    const std::vector<int>& absent() const { return now_.absent; }
    const std::vector<double>& splits() const { return now_.splits; }
    const Limits& limits() const { return limits_; }
    int tour_of(int request) const { return tour_of_[request]; }
    int position(int node) const;  // In its request's tour, or -1.
    int used(int type) const { return now_.used[type]; }
    int routes() const { return now_.routes; }
    bool has_spare(int type) const { return used(type) < s_.by_type[type].most; }
    Workday workday() const;
    Score score() const;  // With a lower bound on the cost of the global duration.

    // For an opening, the number -1 - k stands for a new tour of the vehicle type k.
    const Tour& tour(int number) const { return number < 0 ? blanks_[-1 - number] : tours_[number]; }
    double added_cost(const Opening& opening);
    void insert(const Opening& opening, double added_cost);

    // Adds a tour of those visits whose requests are absent and served whole, unless that is infeasible.
    bool adopt(int type, Path visits);
    // Takes the requests out of one tour.
    bool remove(int index, std::span<const int> requests);
    // But for the requests of its vehicle type's prefix.
    bool empty(int index);
    bool is_pinned(int request) const { return is_pinned_[request]; }
    bool move_call(int index, int from, int to);
    bool change_type(int index, int type);
    // No pair may be open before either call.
    bool swap_tails(int one, int at_one, int other, int at_other);
    // Not a number lifts the rule.
    bool split(int rule, double time);

    void clear();
    void keep();
    void go_back();

  private:
    struct Totals {
        std::vector<int> absent, used;
        std::vector<double> splits;
        int routes = 0;
    };

    Tour& touch(int index);
    int open(int type);
    void enlist(int index, int first, int last);
    void resurvey(Tour& tour);
    bool settle(int index);
    void set_limits(int rule);

    const Setting& s_;
    std::int64_t& work_;
    Limits limits_;
    TourCosts costs_;
    std::vector<Tour> tours_, saved_, blanks_;
    std::vector<int> tour_of_, touched_, moved_splits_;
    std::vector<char> is_touched_, is_pinned_;
    Totals now_, kept_;
};

}  // namespace tourproof::rich
