// What the plain and the rich annealing share.
#pragma once

#include <unordered_map>

#include "order.hpp"
#include "routes.hpp"

namespace tourproof {

// Of routes.
struct Counts {
    int fewest, most;
};

class Chance {
  public:
    explicit Chance(Word seed) : state_(scramble(seed)) {}

    double uniform() { return (scramble(state_++) >> 11) * 0x1p-53; }
    int below(double limit) { return static_cast<int>(uniform() * limit); }
    bool happens(double rate) { return uniform() < rate; }

  private:
    Word state_;
};

// The routes of the good plans that a run comes across. They make good first columns.
template <typename Score>
class ColumnPool {
  public:
    void note(int type, Path path, double cost, Score of_plan) {
        const auto [entry, is_new] = numbers_.try_emplace(Routes::key_of(type, path), routes_.size());
        if (is_new) {
            routes_.add(type, path, cost);
            scores_.push_back(of_plan);
        }
        scores_[entry->second] = std::min(scores_[entry->second], of_plan);
    }

    // Those of the best plan first.
    Routes best(int most) const {
        Routes chosen;
        for (int route : order_by(scores_.size(), [&](int route) { return scores_[route]; }))
            if (chosen.size() < most) chosen.add(routes_, route);
        return chosen;
    }

  private:
    Routes routes_;
    std::vector<Score> scores_;  // Of the best plan that each route was part of.
    std::unordered_map<Word, int> numbers_;
};

}  // namespace tourproof
