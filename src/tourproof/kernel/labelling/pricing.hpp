// Finds one vehicle type's routes of least reduced cost, and keeps its labels for elimination and
// enumeration, all within a limit on memory. The plain or the rich `Labelling` does the work.
#pragma once

#include <optional>

#include "labelling/limits.hpp"
#include "rows.hpp"

namespace tourproof {

template <typename Labelling, typename Graph>
class Pricing {
  public:
    // The graph and the deadline must outlive it.
    Pricing(const Graph& graph, const Rows& rows, const double* duals, const PricingLimits& limits,
            const Deadline& deadline)
        : graph_(graph), limits_(limits), budget_{limits.most_bytes} {
        Bytes inherited = 0;
        if constexpr (kHasCache) inherited = graph.vehicle_type->cache_bytes();
        price(rows, duals, deadline);
        // Earlier calls may have left much that this one has no use for. It is gone now.
        if (is_out_of_memory && inherited > limits.most_bytes / 8) price(rows, duals, deadline);
    }
    Pricing(const Pricing&) = delete;

    // Makes the rest of the labels that can be in a route with a reduced cost below `gap`. The next two
    // call it, and give up if an earlier call was for a smaller gap.
    bool complete_labelling(double gap) {
        if (bound == -kInfinity) throw std::logic_error("Only finished exact pricing can rule routes out.");
        if (!labelling_) return false;
        if (completed_gap_) return gap <= *completed_gap_;
        if (within_memory([&] { return labelling_->complete_labelling(gap); })) completed_gap_ = gap;
        if (!completed_gap_) drop_labels();
        return completed_gap_.has_value();
    }

    // The graph without the arcs, or the parts of their windows, that no route with a reduced cost below
    // `gap` uses (Irnich, Desaulniers, Desrosiers and Hadjar 2010). None if it had to give up.
    std::optional<Graph> eliminate(double gap) {
        return from_all_labels(gap, [&] { return labelling_->eliminate(gap); });
    }

    // The elementary routes with a reduced cost below `gap` (Baldacci, Christofides and Mingozzi 2008), but
    // for those that give way to a better one over the same requests. None if there are too many.
    template <typename... More>
    std::optional<Routes> enumerate(double gap, int most_labels, int most_routes, double typical_visits,
                                    const More&... more) {
        return from_all_labels(gap, [&] {
            return labelling_->enumerate(gap, most_labels, most_routes, typical_visits, more...);
        });
    }

    std::int64_t labels() const { return labelling_ ? labelling_->labels() : dropped_labels_; }
    std::int64_t work() const { return dropped_work_ + (labelling_ ? labelling_->work() : 0); }
    Bytes bytes() const { return budget_.bytes(); }

    bool finished = false;
    bool is_out_of_memory = false;  // Whether that is why the last step which was tried gave up.
    // No route has a lower reduced cost. Never positive, and -infinity unless exact pricing finished.
    double bound = -kInfinity;
    Routes routes;  // With negative reduced costs, the best first.
    std::vector<double> reduced_costs;

  private:
    static constexpr bool kHasCache = requires(const Graph& graph) { graph.vehicle_type->cache(); };

    void price(const Rows& rows, const double* duals, const Deadline& deadline) {
        const std::optional<double> least = within_memory([&] {
            if constexpr (kHasCache) {
                const auto cache = graph_.vehicle_type->cache();
                budget_.cache = cache;
                labelling_.emplace(graph_, *cache, rows, duals, limits_, deadline);
            } else {
                labelling_.emplace(graph_, rows, duals, limits_, deadline);
            }
            return labelling_->run(rows, duals);
        });
        // What was found before the memory ran out still makes columns.
        const bool has_run_out = is_out_of_memory;
        std::tie(routes, reduced_costs) = within_memory([&] {
            return labelling_ ? labelling_->best_routes() : std::pair<Routes, std::vector<double>>();
        });
        is_out_of_memory |= has_run_out;
        finished = least && !is_out_of_memory;
        if (finished && limits_.is_exact()) bound = *least;
        if (bound == -kInfinity) drop_labels();
    }

    // What the step returns or, if the memory runs out, the empty value of that type.
    template <typename Step>
    auto within_memory(Step&& step) -> decltype(step()) {
        budget_.is_spent = is_out_of_memory = false;
        try {
            const Charging charging(budget_);
            return step();
        } catch (const std::bad_alloc&) {
            is_out_of_memory = true;
        }
        if constexpr (kHasCache) graph_.vehicle_type->drop_cache();
        return {};
    }

    template <typename Step>
    auto from_all_labels(double gap, Step&& step) -> decltype(step()) {
        if (!complete_labelling(gap)) return std::nullopt;
        const Bytes before = budget_.own;
        auto result = within_memory(step);
        budget_.own = before;  // The result is the caller's.
        return result;
    }

    void drop_labels() {
        std::tie(dropped_labels_, dropped_work_) = std::pair{labels(), work()};
        labelling_.reset();
        budget_.cache.reset();
        budget_.own = routes.bytes();
        if (is_out_of_memory) release_memory();
    }

    const Graph& graph_;
    const PricingLimits limits_;
    MemoryBudget budget_;
    std::optional<Labelling> labelling_;  // Kept only while it can rule routes out.
    std::optional<double> completed_gap_;
    std::int64_t dropped_labels_ = 0, dropped_work_ = 0;
};

}  // namespace tourproof
