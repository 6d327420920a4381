// A plan that is edited in place. It keeps a copy of each tour that it touches, in case it goes back.
#pragma once

#include "annealing/rich/annealing.hpp"
#include "annealing/rich/tour_costs.hpp"
#include "annealing/rich/tour_openings.hpp"

namespace tourproof::rich {

struct Score {
    int broken;  // Routes that are lacking or short of a least sum, and rules that are lifted.
    int skips;   // Of mandatory items.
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
    int tour_of(int item) const { return tour_of_[item]; }
    int position(int node) const;  // In its item's tour, or -1.
    int used(int fleet) const { return now_.used[fleet]; }
    int routes() const { return now_.routes; }
    bool has_spare(int fleet) const { return used(fleet) < s_.by_fleet[fleet].most; }
    Workday workday() const;
    Score score() const;  // With a lower bound on the cost of the global duration.

    // For an opening, the number -1 - k stands for a new tour of the fleet k.
    const Tour& tour(int number) const { return number < 0 ? blanks_[-1 - number] : tours_[number]; }
    double added_cost(const Opening& opening);
    void insert(const Opening& opening, double added_cost);

    // Adds a tour of those visits whose items are absent and served whole, unless that is infeasible.
    bool adopt(int fleet, Path visits);
    // Takes the items out of one tour.
    bool remove(int index, std::span<const int> items);
    // But for the items of its fleet's prefix.
    bool empty(int index);
    bool is_pinned(int item) const { return is_pinned_[item]; }
    bool move_call(int index, int from, int to);
    bool change_fleet(int index, int fleet);
    // No pair may be aboard before either call.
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
    int open(int fleet);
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
