// The simplex method for a master: few rows, entries that count visits, and many small changes between
// solves. Both the primal and the dual method price by steepest edge (Forrest and Goldfarb 1992).
// No proof rests on it, since a Lagrangian bound holds for whatever duals it returns.
#pragma once

#include <optional>

#include "rows.hpp"
#include "simplex/inverse.hpp"

namespace tourproof {

// min c x subject to lower <= A x <= upper and x >= 0. A column's entries are whole, and of one sign.
class Simplex {
  public:
    static constexpr int kMostRows = 1024;
    enum Status : std::int8_t { kAtLower, kAtUpper, kBasic };

    explicit Simplex(bool vectorised) : vectorised_(vectorised), inverse_(0, vectorised) {}

    int rows() const { return inverse_.size(); }
    int columns() const { return static_cast<int>(variables_.size()) - rows(); }

    void add_rows(const double* lower, const double* upper, const SparseMatrix& entries);
    void add_columns(const double* costs, const SparseMatrix& entries);
    // The flags run over the rows and then the columns. Only basic rows and nonbasic columns may go.
    void remove(const bool* is_removed);
    void set_cost(int column, double cost) { variables_.at(rows() + column).cost = cost; }
    void hold_at_zero(int column) { variables_.at(rows() + column).upper = 0; }
    void set_limits(int row, double lower, double upper);

    // Of the rows and then the columns.
    std::vector<std::int8_t> basis() const;
    void set_basis(const std::int8_t* statuses);

    // The optimum or, after the most steps, an estimate of it. None if it fails or is stopped.
    std::optional<double> solve(int most_steps, const Deadline& deadline);

    std::vector<double> values() const;
    const std::vector<double>& duals() const { return duals_; }
    int steps = 0;          // Of the last solve.
    std::int64_t work = 0;  // Likewise.

  private:
    // A row's slack, whose column is -1 in that row, or one of the columns.
    struct Variable {
        double cost = 0, lower = 0, upper = kInfinity, sign = 1;
        double value = 0, reduced = 0;
        double weight = 0;  // The squared length of its edge, or 0 if that is not known.
        Status status = kAtLower;
        int count = 0;
        // Each row as often as its entry says, and then kMostRows up to a multiple of four.
        std::vector<std::uint16_t> rows;

        void append(int row, double entry);
        bool can_move() const { return status != kBasic && lower < upper; }
        double direction() const { return status == kAtLower ? 1 : -1; }
        double shortfall() const { return std::max(lower - value, value - upper); }
    };

    // Both are false if the LP seems unbounded or infeasible, which a master never is.
    bool run_primal(int last_step);
    bool run_dual(int most_steps, const Deadline& deadline);
    int choose_leaving(double direction, double& length) const;
    void solve_column(const Variable& variable);
    void move(int entering, double change);
    void exchange(int position, int entering, Status status, double* products, double* norms);
    bool recompute();
    void reinvert();
    double jitter() { return 1 + (scramble(seed_++) >> 11) * 0x1p-53; }

    bool vectorised_;
    Inverse inverse_;
    std::vector<Variable> variables_;  // The slacks come first.
    std::vector<int> basic_;           // By position.
    std::vector<double> alpha_, duals_;
    std::int64_t entries_ = 0;
    Word seed_ = 0;
};

}  // namespace tourproof
