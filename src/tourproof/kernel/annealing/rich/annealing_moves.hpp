// The random changes that annealing makes to a plan.
#pragma once

#include "annealing/rich/tour_plan.hpp"

namespace tourproof::rich {

// One that returns false leaves a plan that has to go back.
class Moves {
  public:
    Moves(const Setting& setting, TourPlan& plan, Chance& chance, std::int64_t& work)
        : most_routes(setting.in_all.most),
          fault_price(setting.dearest_trip),
          s_(setting),
          plan_(plan),
          chance_(chance),
          openings_(plan.limits(), setting.span_rate, work) {}

    // Takes over what fits of the routes and the splits, and inserts the rest.
    void begin(const Routes& start, const std::vector<double>& splits, const Deadline& deadline);
    bool ruin_and_recreate();

    int most_routes;
    double fault_price;

  private:
    // A string has left a tour before this call.
    struct Cut {
        int tour, at;
    };

    void adopt_prefix(int type);
    void begin_split(int rule, double time);
    double drawn_split(int rule);

    bool ruin(int centre);
    bool remove_string(int index, int at, double longest);
    bool swap_tails();
    bool regroup();
    bool change_type(int index, int type);
    bool move_splits();
    void choose_guests(int centre);
    // With a deadline, it builds a first plan.
    void recreate(const Deadline* deadline = nullptr);
    void gather(int request);
    bool insert(int request, double least);
    double bonus(int number) const;
    void take_cheaper_types();

    const Setting& s_;
    TourPlan& plan_;
    Chance& chance_;
    Openings openings_;
    std::vector<Cut> cuts_;
    std::vector<int> requests_, guests_;
    std::vector<std::pair<double, int>> queue_;
    int free_type_ = -1;  // A new tour of this vehicle type is taken to cost nothing.
};

}  // namespace tourproof::rich
