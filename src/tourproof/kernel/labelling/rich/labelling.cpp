#include "labelling/rich/labelling.hpp"

#include <stdexcept>

#include "labelling/selection.hpp"

namespace tourproof::rich {
namespace {

// Of the time in which visits are open: a start with less play than this leaves labels few as they are.
constexpr double kFreeStart = 0.25;

std::optional<Graph> coarse_version(const Graph& graph, const Effort& effort) {
    const Side& side = graph.fleet->sides[kForward];
    const Window start = side.extent(side.rules.origin(kForward)), visits = side.times_of_visits();
    const bool is_soft =
        std::ranges::any_of(side.softs, [](const Soft& soft) { return soft.early || soft.late; });
    if (!effort.completion_bounds || graph.weight * side.rules.clock.hourly == 0 || is_soft ||
        start.closes - start.opens < kFreeStart * (visits.closes - visits.opens))
        return std::nullopt;
    Graph coarse = graph;
    coarse.waits_for_free = true;
    coarse.floors = std::make_shared<Floors>();
    return coarse;
}

}  // namespace

Labelling::Labelling(const Graph& graph, PlaceCache& cache, const Rows& rows, const double* duals,
                     const Effort& effort, const Stop& stop)
    : graph_(graph),
      cache_(cache),
      effort_(effort),
      stop_(stop),
      coarse_(coarse_version(graph, effort)),
      first_(coarse_ ? *coarse_ : graph, cache, rows, duals, effort_, stop) {}

std::optional<double> Labelling::run(const Rows& rows, const double* duals) {
    Counted<Meeting::Join> joins;
    const bool is_whole = first_.meet() && first_.join(0, joins);
    note(first_, joins);
    if (!is_whole) return std::nullopt;
    double least = joins.empty() ? 0.0 : joins.front().cost;
    if (coarse_ && effort_.is_exact()) {
        if (least < 0 && !refine(rows, duals, least)) return std::nullopt;
        exact_.emplace(graph_, cache_, rows, duals, effort_, stop_);
    }
    // The best route may have lost a tie at each of its nodes, in each pass.
    return least - 2 * kTie * graph_.rules().nodes();
}

void Labelling::note(const Meeting& meeting, const Counted<Meeting::Join>& joins) {
    const Graph& theirs = meeting.priced.graph;
    Scheduler as_priced(theirs), truly(graph_);
    for (const Meeting::Join& join :
         std::span(joins).first(std::min<std::size_t>(joins.size(), 20 * effort_.routes))) {
        const std::vector<Node> path = meeting.priced.path_of(join.forward, join.backward);
        double cost = join.cost;
        if (theirs.waits_for_free) {
            cost += truly.cost(path) - as_priced.cost(path);
            work_ += 200 * path.size();
        }
        if (cost < 0) found_.add(graph_.rules().fleet, path, cost);
    }
}

// From the least reduced cost of the first pass to the true one.
bool Labelling::refine(const Rows& rows, const double* duals, double& least) {
    // A little above the best that is known, so that the master gets some more routes.
    const double known = found_.size() ? std::ranges::min(found_.costs) : 0.0, limit = 0.8 * known;
    Sweep backward = first_.sweeps[kBackward];
    Meeting second(graph_, cache_, rows, duals, effort_, stop_);
    Counted<Meeting::Join> joins;
    const bool is_whole = backward.finish(&first_.sweeps[kForward].shelves, limit) &&
                          second.sweeps[kForward].finish(&backward.shelves, limit) &&
                          second.join(limit, joins);
    work_ += backward.work - first_.sweeps[kBackward].work + second.work();
    note(second, joins);
    least = joins.empty() ? limit : joins.front().cost;
    return is_whole;
}

std::pair<Routes, std::vector<double>> Labelling::best_routes() {
    const Routes all = by_cost(std::exchange(found_, {}));
    Routes routes;
    std::vector<double> reduced_costs;
    Scheduler scheduler(graph_);
    for (int route : varied(all, graph_.rules().item_of, effort_.routes)) {
        const double cost = scheduler.cost(all.path(route));
        if (cost == kInfinity) throw std::logic_error("Pricing found a route that has no schedule.");
        routes.add(all.fleets[route], all.path(route), cost);
        reduced_costs.push_back(all.costs[route]);
        work_ += 150 * all.path(route).size();
    }
    return {std::move(routes), std::move(reduced_costs)};
}

bool Labelling::sweep_to_the_ends(double gap) {
    return coarse_ ? sweep_exactly(gap) : first_.sweep_to_the_ends(gap);
}

// Each sweep is the completion bound of the next, and the last two are exact.
bool Labelling::sweep_exactly(double gap) {
    if (!first_.sweeps[kBackward].finish(&first_.sweeps[kForward].shelves, gap)) return false;
    Sweep* sweeps = exact_->sweeps;
    if (sweeps[kForward].finish(&first_.sweeps[kBackward].shelves, gap) &&
        sweeps[kBackward].finish(&sweeps[kForward].shelves, gap))
        return true;
    work_ += exact_->work();
    exact_.reset();
    return first_.sweeps[kForward].finish(&first_.sweeps[kBackward].shelves, gap);
}

std::optional<Graph> Labelling::eliminate(double gap) {
    std::optional<std::vector<bool>> arcs = swept().useful_arcs(gap);
    if (!arcs) return std::nullopt;
    Graph graph = graph_;
    graph.arcs = std::move(*arcs);
    graph.new_bytes = 0;
    return graph;
}

}  // namespace tourproof::rich
