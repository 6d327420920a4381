// Exact costs of tours and of insertions. Labels are made only as far as they are asked for, so a few
// changes that lie close together cost little however long the tour is.
#pragma once

#include <deque>

#include "annealing/rich/tour.hpp"
#include "labelling/rich/steps.hpp"

namespace tourproof::rich {

// For one thread. Costs are infinite for what is infeasible.
class TourCosts {
  public:
    TourCosts(const std::deque<TourGraph>& types, const Limits& limits, std::int64_t& work);

    double of(Tour& tour);
    double with(Tour& tour, const Opening& opening);

    // The labels of the call that is this far from the direction's origin.
    const Front& front(Tour& tour, Direction direction, int distance);

    bool is_full() const { return kept_.size() > most_kept_; }
    // No tour may know a front after this.
    void clear();

  private:
    using Labels = std::span<const Label* const>;

    struct Stepper : Steps {
        const Table& prices;
        std::vector<const Label*> first_labels;
        OpenRequests nothing;
        bool joins_anywhere;
    };

    Stepper& stepper(int type, Direction direction) { return steppers_[2 * type + direction]; }
    Labels labels(const Front& front) const { return {kept_.data() + front.first, std::size_t(front.count)}; }

    template <typename Arrive>
    void cross(const Stepper& steps, Labels from, const OpenRequests& open, int event, Arrive&& arrive);
    // Leaves the labels in `next_`.
    void advance(const Stepper& steps, Labels from, const OpenRequests& before, const OpenRequests& after,
                 int event, Arena& arena);
    double join(const Stepper& steps, Labels from, const OpenRequests& open, int event, Labels opposite);

    const Limits& limits_;
    std::int64_t& work_;
    std::size_t most_kept_;
    Arena lasting_, arena_, scratch_;
    std::deque<Stepper> steppers_;
    std::vector<const Label*> kept_, now_, next_;
    std::deque<OpenRequests> open_sets_;
    int open_set_count_ = 0;
    OpenRequests trial_open_sets_[2];
    Draft draft_;
};

}  // namespace tourproof::rich
