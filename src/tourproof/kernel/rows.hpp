// The left-hand sides of the master's rows, and what routes contribute to them.
#pragma once

#include <memory>
#include <variant>

#include "routes.hpp"

namespace tourproof {

// Counts a route's arcs from any of the tails to any of the heads. Its dual goes into the arcs' costs.
struct Flow {
    std::vector<int> tails, heads;
    int vehicle_type;  // Or -1, for all vehicle types.
};

// A rank-1 cut with limited memory (Pecin, Pessoa, Poggi, Uchoa and Santos 2017). Split a route
// wherever it takes an arc outside the memory. Each piece counts the sum of its visits' numerators,
// over the denominator, rounded down.
class RankOne {
  public:
    using Pairs = std::vector<std::pair<int, int>>;

    // The memory's arcs join requests. `forgets` = false is the classic cut, which remembers everything.
    RankOne(std::vector<int> requests, std::vector<int> numerators, int denominator, Pairs memory,
            bool forgets);

    int limit() const;

    bool remembers(int from, int to) const {
        return !forgets || (from < width_ && to < width_ && is_remembered_[from * width_ + to]);
    }

    std::vector<int> requests, numerators;
    int denominator;
    Pairs memory;
    bool forgets;

  private:
    int width_ = 0;
    std::vector<bool> is_remembered_;
};

using Form = std::variant<std::shared_ptr<const Flow>, std::shared_ptr<const RankOne>>;

struct SparseMatrix {
    std::vector<int> starts, indices;
    std::vector<double> values;
};

class Rows {
  public:
    Rows(std::vector<int> request_of, int types, const std::vector<Form>& forms);

    int size() const { return size_; }

    // The sum of the duals of the flows that count this arc.
    double arc_dual(int type, int tail, int head, const double* duals) const {
        double sum = 0;
        for_each_flow(type, tail, head, [&](int row) { sum += duals[row]; });
        return sum;
    }

    SparseMatrix by_route(const Routes& routes) const;
    SparseMatrix by_row(const Routes& routes) const;
    std::vector<double> reduced_costs(const Routes& routes, const double* duals, int threads) const;

    std::vector<std::pair<int, std::shared_ptr<const RankOne>>> cuts;  // With their rows.

  private:
    class CutCounter;

    template <typename Visit>
    void for_each_flow(int type, int tail, int head, Visit&& visit) const {
        for (int word = 0; word < words_; ++word) {
            const Word rows = of_type_[type * words_ + word] & of_tail_[tail * words_ + word] &
                              of_head_[head * words_ + word];
            for_each_bit(rows, [&](int bit) { visit(word * 64 + bit); });
        }
    }

    std::vector<int> request_of_;
    int size_, types_, words_;
    std::vector<Word> of_type_, of_tail_, of_head_;  // Sets of rows.
};

}  // namespace tourproof
