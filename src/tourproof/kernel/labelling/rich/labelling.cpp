#include "labelling/rich/labelling.hpp"

#include "labelling/selection.hpp"

namespace tourproof::rich {
namespace {

// Of the time in which visits are open: a start with less play than this leaves labels few as they are.
constexpr double kFreeStart = 0.25;

std::optional<Graph> coarse_version(const Graph& graph, const PricingLimits& limits) {
    const Side& side = graph.vehicle_type->sides[kForward];
    const Window start = side.extent(side.rules.origin(kForward)), visits = side.times_of_visits();
    const bool is_soft =
        std::ranges::any_of(side.softs, [](const Soft& soft) { return soft.early || soft.late; });
    if (!limits.completion_bounds || graph.weight * side.rules.timing.hourly == 0 || is_soft ||
        start.closes - start.opens < kFreeStart * (visits.closes - visits.opens))
        return std::nullopt;
    Graph coarse = graph;
    coarse.waits_for_free = true;
    coarse.corrections = std::make_shared<CostCorrections>();
    return coarse;
}

}  // namespace

Labelling::Labelling(const Graph& graph, LabelStateCache& cache, const Rows& rows, const double* duals,
                     const PricingLimits& limits, const Deadline& deadline)
    : graph_(graph),
      cache_(cache),
      limits_(limits),
      deadline_(deadline),
      coarse_(coarse_version(graph, limits)),
      first_(coarse_ ? *coarse_ : graph, cache, rows, duals, limits_, deadline) {}

std::optional<double> Labelling::run(const Rows& rows, const double* duals) {
    Counted<Concatenation::Join> joins;
    const bool is_whole = first_.meet() && first_.concatenate(0, joins);
    note(first_, joins);
    if (!is_whole) return std::nullopt;
    double least = joins.empty() ? 0.0 : joins.front().cost;
    if (coarse_ && limits_.is_exact()) {
        if (least < 0 && !refine(rows, duals, least)) return std::nullopt;
        exact_.emplace(graph_, cache_, rows, duals, limits_, deadline_);
    }
    // The best route may have lost a tie at each of its nodes, in each pass.
    return least - 2 * kTie * graph_.rules().nodes();
}

void Labelling::note(const Concatenation& concatenation, const Counted<Concatenation::Join>& joins) {
    const Graph& theirs = concatenation.priced.graph;
    Scheduler as_priced(theirs), truly(graph_);
    for (const Concatenation::Join& join :
         std::span(joins).first(std::min<std::size_t>(joins.size(), 20 * limits_.routes))) {
        const std::vector<Node> path = concatenation.priced.path_of(join.forward, join.backward);
        double cost = join.cost;
        if (theirs.waits_for_free) {
            cost += truly.cost(path) - as_priced.cost(path);
            work_ += 200 * path.size();
        }
        if (cost < 0) found_.add(graph_.rules().vehicle_type, path, cost);
    }
}

// From the least reduced cost of the first pass to the true one.
bool Labelling::refine(const Rows& rows, const double* duals, double& least) {
    // A little above the best that is known, so that the master gets some more routes.
    const double known = found_.size() ? std::ranges::min(found_.costs) : 0.0, limit = 0.8 * known;
    LabellingPass backward = first_.passes[kBackward];
    Concatenation second(graph_, cache_, rows, duals, limits_, deadline_);
    Counted<Concatenation::Join> joins;
    const bool is_whole = backward.finish(&first_.passes[kForward].buckets, limit) &&
                          second.passes[kForward].finish(&backward.buckets, limit) &&
                          second.concatenate(limit, joins);
    work_ += backward.work - first_.passes[kBackward].work + second.work();
    note(second, joins);
    least = joins.empty() ? limit : joins.front().cost;
    return is_whole;
}

std::pair<Routes, std::vector<double>> Labelling::best_routes() {
    const Routes all = by_cost(std::exchange(found_, {}));
    Routes routes;
    std::vector<double> reduced_costs;
    Scheduler scheduler(graph_);
    for (int route : varied(all, graph_.rules().request_of, limits_.routes)) {
        const double cost = scheduler.cost(all.path(route));
        if (cost == kInfinity) throw std::logic_error("Pricing found a route that has no schedule.");
        routes.add(all.vehicle_types[route], all.path(route), cost);
        reduced_costs.push_back(all.costs[route]);
        work_ += 150 * all.path(route).size();
    }
    return {std::move(routes), std::move(reduced_costs)};
}

bool Labelling::complete_labelling(double gap) {
    return coarse_ ? complete_exactly(gap) : first_.complete_labelling(gap);
}

// Each pass is the completion bound of the next, and the last two are exact.
bool Labelling::complete_exactly(double gap) {
    if (!first_.passes[kBackward].finish(&first_.passes[kForward].buckets, gap)) return false;
    LabellingPass* passes = exact_->passes;
    if (passes[kForward].finish(&first_.passes[kBackward].buckets, gap) &&
        passes[kBackward].finish(&passes[kForward].buckets, gap))
        return true;
    work_ += exact_->work();
    exact_.reset();
    return first_.passes[kForward].finish(&first_.passes[kBackward].buckets, gap);
}

std::optional<Graph> Labelling::eliminate(double gap) {
    std::optional<std::vector<bool>> arcs = completed().useful_arcs(gap);
    if (!arcs) return std::nullopt;
    Graph graph = graph_;
    graph.arcs = std::move(*arcs);
    graph.new_bytes = 0;
    return graph;
}

}  // namespace tourproof::rich
