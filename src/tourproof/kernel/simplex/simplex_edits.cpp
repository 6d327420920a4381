// Changes to the LP. Each keeps the basis.

#include "simplex/simplex.hpp"

namespace tourproof {

void Simplex::Variable::append(int row, double entry) {
    if (count == 0) sign = entry < 0 ? -1 : 1;
    if (entry * sign < 0 || entry != std::round(entry))
        throw std::invalid_argument("A column's entries must be whole and of one sign.");
    rows.resize(count);
    rows.resize(count += static_cast<int>(entry * sign), row);
    rows.resize((count + 3) / 4 * 4, kMostRows);
}

void Simplex::add_rows(const double* lower, const double* upper, const SparseMatrix& entries) {
    const int known = rows(), count = static_cast<int>(entries.starts.size()) - 1;
    if (known + count > kMostRows) throw std::length_error("The LP has too many rows for a dense inverse.");
    variables_.insert(variables_.begin() + known, count, Variable{});
    std::vector<int> position_of(variables_.size(), -1);
    for (int position = 0; position < known; ++position) {
        if (basic_[position] >= known) basic_[position] += count;
        position_of[basic_[position]] = position;
    }
    std::vector<std::vector<double>> in_basis(count, std::vector<double>(inverse_.stride()));
    for (int k = 0; k < count; ++k) {
        Variable& slack = variables_[basic_.emplace_back(known + k)];
        std::tie(slack.lower, slack.upper, slack.status) = std::tuple{lower[k], upper[k], kBasic};
        slack.append(known + k, -1);
        for (int entry = entries.starts[k]; entry < entries.starts[k + 1]; ++entry) {
            const int index = known + count + entries.indices[entry];
            variables_.at(index).append(known + k, entries.values[entry]);
            if (position_of[index] >= 0) in_basis[k][position_of[index]] = entries.values[entry];
        }
    }
    inverse_.grow(in_basis);
    for (Variable& variable : variables_) variable.weight = 0;
}

void Simplex::add_columns(const double* costs, const SparseMatrix& entries) {
    for (int k = 0; k + 1 < entries.starts.size(); ++k) {
        Variable& variable = variables_.emplace_back();
        variable.cost = costs[k];
        variable.rows.reserve(entries.starts[k + 1] - entries.starts[k] + 8);
        for (int entry = entries.starts[k]; entry < entries.starts[k + 1]; ++entry) {
            if (entries.indices[entry] < 0 || entries.indices[entry] >= rows())
                throw std::out_of_range("There is no such row.");
            variable.append(entries.indices[entry], entries.values[entry]);
        }
    }
}

void Simplex::remove(const bool* is_removed) {
    const int known = rows();
    std::vector<int> index_of;
    std::vector<Variable> kept;
    for (int index = 0; index < variables_.size(); ++index) {
        index_of.push_back(is_removed[index] ? -1 : static_cast<int>(kept.size()));
        if (!is_removed[index]) kept.push_back(std::move(variables_[index]));
    }
    variables_ = std::move(kept);
    for (int& index : basic_) index = index_of[index];
    const int left = static_cast<int>(std::count(is_removed, is_removed + known, false));
    if (left == known && std::ranges::count(basic_, -1) == 0) return;
    for (Variable& variable : variables_) {
        int count = 0;
        for (int k = 0; k < variable.count; ++k)
            if (const int row = index_of[variable.rows[k]]; row >= 0) variable.rows[count++] = row;
        variable.rows.resize(variable.count = count);
        variable.rows.resize((count + 3) / 4 * 4, kMostRows);
    }
    basic_.resize(left);
    reinvert();
}

void Simplex::set_limits(int row, double lower, double upper) {
    std::tie(variables_.at(row).lower, variables_.at(row).upper) = std::pair{lower, upper};
}

std::vector<std::int8_t> Simplex::basis() const {
    std::vector<std::int8_t> statuses;
    for (const Variable& variable : variables_) statuses.push_back(variable.status);
    return statuses;
}

void Simplex::set_basis(const std::int8_t* statuses) {
    for (Variable& variable : variables_) variable.status = static_cast<Status>(*statuses++);
    reinvert();
}

// Pivots the basic columns into the basis of all slacks, each where it is largest. One that depends on
// the others stays out, and leaves a slack in.
void Simplex::reinvert() {
    const int size = static_cast<int>(basic_.size());
    inverse_ = Inverse(size, vectorised_);
    for (int row = 0; row < size; ++row) basic_[row] = row;
    for (int index = size; index < variables_.size(); ++index) {
        if (variables_[index].status != kBasic) continue;
        solve_column(variables_[index]);
        int best = -1;
        double largest = 1e-7;
        for (int position = 0; position < size; ++position)
            if (std::abs(alpha_[position]) > largest && variables_[basic_[position]].status != kBasic)
                std::tie(best, largest) = std::pair{position, std::abs(alpha_[position])};
        if (best < 0) {
            variables_[index].status = kAtLower;
            continue;
        }
        inverse_.pivot(best, -1, alpha_.data(), nullptr, nullptr);
        basic_[best] = index;
    }
    for (int index : basic_) variables_[index].status = kBasic;
    for (Variable& variable : variables_) variable.weight = 0;
}

std::vector<double> Simplex::values() const {
    std::vector<double> values;
    for (int index = rows(); index < variables_.size(); ++index) values.push_back(variables_[index].value);
    return values;
}

}  // namespace tourproof
