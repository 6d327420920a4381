// The inverse of a simplex basis, held in full. A master's basis has a few hundred rows and is dense
// once there are cuts, so sparse factors would fill in, while this stays in the cache and vectorises.
#pragma once

#include <span>

#include "basics.hpp"

namespace tourproof {

// Rows are the LP's, and positions those of the basic variables. Vectors over positions are padded with
// zeros to `stride()`.
class Inverse {
  public:
    // Of the basis of all slacks, which is minus the identity.
    Inverse(int size, bool vectorised);

    int size() const { return size_; }
    int stride() const { return stride_; }
    double at(int position, int row) const { return entries_[row * stride_ + position]; }

    // result += factor * (the column of this row)
    void add_column(int row, double factor, double* result) const;
    // The product of a vector over positions with the column of this row.
    double dot_column(int row, const double* vector) const;

    // The variable whose solved column is `alpha` takes the position. It is the slack of `slack_row`,
    // unless that is -1. If `products` is given, it gets each row's dot_column(row, alpha) from before.
    // If `norms` is given, it is kept up to date.
    void pivot(int position, int slack_row, const double* alpha, double* products, double* norms);

    // Adds rows whose slacks are basic. Each is a vector of its entries over the old positions.
    void grow(std::span<const std::vector<double>> rows);

    // Squared, for each position.
    std::vector<double> norms() const;

  private:
    struct Loops;

    static const Loops& choose_loops(bool vectorised);

    int size_, stride_;
    const Loops* loops_;
    std::vector<double> entries_;
    std::vector<int>
        lone_position_;  // Of a row's slack while that is basic: the column is then a unit vector.
};

}  // namespace tourproof
