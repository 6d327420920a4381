#include "rows.hpp"

#include <numeric>

#include "threads.hpp"

namespace tourproof {

RankOne::RankOne(std::vector<int> requests, std::vector<int> numerators, int denominator, Pairs memory,
                 bool forgets)
    : requests(std::move(requests)),
      numerators(std::move(numerators)),
      denominator(denominator),
      memory(std::move(memory)),
      forgets(forgets) {
    const auto is_proper = [&](int numerator) { return 0 < numerator && numerator < denominator; };
    if (denominator > 8 || this->requests.size() != this->numerators.size() ||
        !std::ranges::all_of(this->numerators, is_proper))
        throw std::invalid_argument(
            "A cut needs a proper fraction for each request, with a denominator up to 8.");
    for (auto [from, to] : this->memory) width_ = std::max({width_, from + 1, to + 1});
    is_remembered_.resize(width_ * width_);
    for (auto [from, to] : this->memory) is_remembered_[from * width_ + to] = true;
}

int RankOne::limit() const { return std::accumulate(numerators.begin(), numerators.end(), 0) / denominator; }

// Counts the rank-1 cuts along routes. It touches a cut only at the cut's own requests.
class Rows::CutCounter {
  public:
    // With duals, it leaves out the cuts whose dual is zero.
    CutCounter(const Rows& rows, const double* duals)
        : request_of_(rows.request_of_), terms_(request_of_.back() + 1) {
        for (const auto& [row, cut] : rows.cuts) {
            if (duals && duals[row] == 0) continue;
            for (int k = 0; k < cut->requests.size(); ++k)
                terms_[cut->requests[k]].emplace_back(static_cast<int>(states_.size()), cut->numerators[k]);
            states_.push_back({cut.get(), row});
        }
    }

    // Calls visit(row) once for each unit of the route's coefficient in that row.
    template <typename Visit>
    void count(Path path, Visit&& visit) {
        ++route_;
        for (int position = 1; position + 1 < path.size(); ++position) {
            for (auto [index, numerator] : terms_[request_of_[path[position]]]) {
                State& state = states_[index];
                if (state.route != route_) state.sum = 0;
                for (int at = state.position; state.sum && state.cut->forgets && at < position; ++at)
                    if (!state.cut->remembers(request_of_[path[at]], request_of_[path[at + 1]]))
                        state.sum = 0;
                state.route = route_;
                state.position = position;
                if ((state.sum += numerator) >= state.cut->denominator) {
                    state.sum -= state.cut->denominator;
                    visit(state.row);
                }
            }
        }
    }

  private:
    struct State {
        const RankOne* cut;
        int row, route = 0, position = 0, sum = 0;
    };

    const std::vector<int>& request_of_;
    std::vector<std::vector<std::pair<int, int>>> terms_;  // For each request: a state, and the numerator.
    std::vector<State> states_;
    int route_ = 0;
};

Rows::Rows(std::vector<int> request_of, int types, const std::vector<Form>& forms)
    : request_of_(std::move(request_of)),
      size_(static_cast<int>(forms.size())),
      types_(types),
      words_(size_ / 64 + 1),
      of_type_(types * words_),
      of_tail_(request_of_.size() * words_),
      of_head_(request_of_.size() * words_) {
    for (int row = 0; row < size_; ++row) {
        if (const auto* cut = std::get_if<1>(&forms[row])) {
            cuts.emplace_back(row, *cut);
            continue;
        }
        const Flow& flow = *std::get<0>(forms[row]);
        const auto mark = [&](std::vector<Word>& sets, int set) {
            sets.at(set * words_ + row / 64) |= Word{1} << row % 64;
        };
        for (int tail : flow.tails) mark(of_tail_, tail);
        for (int head : flow.heads) mark(of_head_, head);
        for (int type = 0; type < types; ++type)
            if (flow.vehicle_type < 0 || flow.vehicle_type == type) mark(of_type_, type);
    }
}

SparseMatrix Rows::by_route(const Routes& routes) const {
    SparseMatrix matrix{{0}, {}, {}};
    CutCounter counter(*this, nullptr);
    std::vector<int> counts(size_);
    const auto add = [&](int row) {
        if (counts[row]++ == 0) matrix.indices.push_back(row);
    };
    for (int route = 0; route < routes.size(); ++route) {
        const Path path = routes.path(route);
        for (int at = 1; at < path.size(); ++at)
            for_each_flow(routes.vehicle_types[route], path[at - 1], path[at], add);
        counter.count(path, add);
        for (int entry = matrix.starts.back(); entry < matrix.indices.size(); ++entry)
            matrix.values.push_back(std::exchange(counts[matrix.indices[entry]], 0));
        matrix.starts.push_back(static_cast<int>(matrix.indices.size()));
    }
    return matrix;
}

SparseMatrix Rows::by_row(const Routes& routes) const {
    const SparseMatrix columns = by_route(routes);
    SparseMatrix matrix{std::vector<int>(size_ + 1), columns.indices, columns.values};
    for (int row : columns.indices) ++matrix.starts[row + 1];
    std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
    std::vector<int> next = matrix.starts;
    for (int route = 0; route < routes.size(); ++route) {
        for (int entry = columns.starts[route]; entry < columns.starts[route + 1]; ++entry) {
            const int place = next[columns.indices[entry]]++;
            matrix.indices[place] = route;
            matrix.values[place] = columns.values[entry];
        }
    }
    return matrix;
}

std::vector<double> Rows::reduced_costs(const Routes& routes, const double* duals, int threads) const {
    constexpr int kChunk = 8192;
    const int nodes = static_cast<int>(request_of_.size());
    std::vector<double> table, result(routes.size());
    // A table of all arcs pays once the routes cross more arcs than it has.
    if (routes.size() > types_ * nodes * nodes / 8)
        for (int type = 0; type < types_; ++type)
            for (int tail = 0; tail < nodes; ++tail)
                for (int head = 0; head < nodes; ++head) table.push_back(arc_dual(type, tail, head, duals));
    const int chunks = routes.size() / kChunk + 1;
    share_out(chunks, threads, [&](int chunk, int) {
        CutCounter counter(*this, duals);
        for (int route = chunk * kChunk; route < std::min(routes.size(), (chunk + 1) * kChunk); ++route) {
            const Path path = routes.path(route);
            const int type = routes.vehicle_types[route];
            double cost = routes.costs[route];
            for (int at = 1; at < path.size(); ++at)
                cost -= table.empty() ? arc_dual(type, path[at - 1], path[at], duals)
                                      : table[(type * nodes + path[at - 1]) * nodes + path[at]];
            counter.count(path, [&](int row) { cost -= duals[row]; });
            result[route] = cost;
        }
    });
    return result;
}

}  // namespace tourproof
