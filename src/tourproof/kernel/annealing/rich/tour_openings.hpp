// Where a request might fit into tours, by quick tests of times, rides and loads, and at about what cost.
#pragma once

#include "annealing/rich/tour.hpp"

namespace tourproof::rich {

// Brings all of a tour up to date but its cost and its fronts.
void survey(Tour& tour, const TourGraph& type, const Limits& limits);

// Gathers the few openings that seem cheapest.
class Openings {
  public:
    Openings(const Limits& limits, double span_rate, std::int64_t& work)
        : limits_(limits), span_rate_(span_rate), work_(work) {}

    // It is to keep this many, of those whose estimates lie strictly between the two.
    void begin(int most, double above, double below, const Workday& workday);
    // `event` is a pair's pickup, or has no partner. `bonus` is taken off the estimates.
    void scan(const Tour& tour, int number, const TourGraph& type, int event, double bonus);

    const std::vector<Opening>& found() const { return found_; }  // The cheapest first.
    bool is_full() const { return found_.size() == most_; }

  private:
    class Scan;

    void add(const Opening& opening);

    const Limits& limits_;
    const double span_rate_;
    std::int64_t& work_;
    Workday workday_;
    std::vector<Opening> found_;
    int most_ = 0;
    double above_ = 0, below_ = 0;
};

}  // namespace tourproof::rich
