// The pivoting. Set partitioning is very degenerate, so values at a bound and reduced costs at zero are
// nudged off them by random amounts far below the tolerances, and each pause computes them afresh.
#include "simplex/simplex.hpp"

#include <numeric>

namespace tourproof {
namespace {

constexpr double kFeasible = 1e-7, kOptimal = 5e-7, kLeastPivot = 1e-7;
constexpr double kValueNudge = 1e-9, kCostNudge = 1e-8;
constexpr int kStepsBetweenPauses = 200;

// Two vectors over the rows, side by side, so that one load serves both. The last row stays zero.
struct RowPairs {
    struct alignas(16) Pair {
        double first = 0, second = 0;
        Pair operator+(Pair other) const { return {first + other.first, second + other.second}; }
    };

    Pair sum(const std::vector<std::uint16_t>& rows) const {
        Pair one, other;
        for (const std::uint16_t *row = rows.data(), *last = row + rows.size(); row != last; row += 4) {
            one = one + (of[row[0]] + of[row[1]]);
            other = other + (of[row[2]] + of[row[3]]);
        }
        return one + other;
    }

    std::array<Pair, Simplex::kMostRows + 1> of;
};

}  // namespace

std::optional<double> Simplex::solve(int most_steps, const Deadline& deadline) {
    steps = 0;
    work = entries_ = 0;
    for (const Variable& variable : variables_) entries_ += variable.count + 12;
    const int hopeless = 50 * rows() + 5 * columns() + 1000;
    for (int pauses = 0; steps < hopeless && pauses < hopeless / 50 && !deadline.is_due(); ++pauses) {
        if (!recompute()) {
            reinvert();
            recompute();
        }
        const bool is_feasible = std::ranges::all_of(
            basic_, [&](int index) { return variables_[index].shortfall() <= kFeasible; });
        const auto is_improving = [](const Variable& each) {
            return each.can_move() && each.reduced * each.direction() < -kOptimal;
        };
        if (steps >= most_steps || (is_feasible && std::ranges::none_of(variables_, is_improving))) {
            double value = 0;
            for (const Variable& variable : variables_) value += variable.cost * variable.value;
            return value;
        }
        const int last_step = std::min(most_steps, is_feasible ? steps + kStepsBetweenPauses : hopeless);
        const int before = steps;
        if (is_feasible ? run_primal(last_step) : run_dual(last_step, deadline)) continue;
        if (steps == before) break;
        reinvert();
    }
    return std::nullopt;
}

// The values, the duals and the reduced costs, each with one step of refinement. False if the inverse has
// drifted too far for pivoting.
bool Simplex::recompute() {
    const int size = rows();
    work += 3 * entries_ + size * size;
    for (Variable& variable : variables_) {
        if (variable.status != kBasic &&
            !std::isfinite(variable.status == kAtLower ? variable.lower : variable.upper))
            variable.status = variable.status == kAtLower ? kAtUpper : kAtLower;
        variable.value = variable.status == kBasic     ? 0
                         : variable.status == kAtLower ? variable.lower
                                                       : variable.upper;
    }
    RowPairs duals;
    double drift = 0;
    for (int pass = 0; pass < 2; ++pass) {
        std::vector<double> residuals(size), changes(inverse_.stride()), errors(inverse_.stride());
        for (const Variable& variable : variables_)
            for (int k = 0; variable.value != 0 && k < variable.count; ++k)
                residuals[variable.rows[k]] -= variable.sign * variable.value;
        for (int position = 0; position < size; ++position) {
            const Variable& variable = variables_[basic_[position]];
            errors[position] = variable.cost - variable.sign * duals.sum(variable.rows).first;
        }
        for (int row = 0; row < size; ++row) {
            if (residuals[row] != 0) inverse_.add_column(row, residuals[row], changes.data());
            duals.of[row].first += inverse_.dot_column(row, errors.data());
            if (pass) drift = std::max(drift, std::abs(residuals[row]));
        }
        for (int position = 0; position < size; ++position)
            variables_[basic_[position]].value += changes[position];
    }
    duals_.resize(size);
    for (int row = 0; row < size; ++row) duals_[row] = duals.of[row].first;
    for (Variable& variable : variables_)
        variable.reduced =
            variable.status == kBasic ? 0 : variable.cost - variable.sign * duals.sum(variable.rows).first;
    return drift < 1e-9;
}

void Simplex::solve_column(const Variable& variable) {
    alpha_.assign(inverse_.stride(), 0.0);
    for (int k = 0; k < variable.count; ++k)
        inverse_.add_column(variable.rows[k], variable.sign, alpha_.data());
    work += variable.count * rows() / 6;
}

void Simplex::move(int entering, double change) {
    variables_[entering].value += change;
    for (int position = 0; position < rows(); ++position)
        variables_[basic_[position]].value -= change * alpha_[position];
}

void Simplex::exchange(int position, int entering, Status status, double* products, double* norms) {
    inverse_.pivot(position, entering < rows() ? entering : -1, alpha_.data(), products, norms);
    Variable& leaving = variables_[std::exchange(basic_[position], entering)];
    leaving.status = status;
    leaving.value = status == kAtLower ? leaving.lower : leaving.upper;
    variables_[entering].status = kBasic;
    work += 2 * entries_ / 3 + rows() * rows() / 4;
    ++steps;
}

// The position that blocks first or, of those that nearly do, the largest pivot (Harris 1973). -1 if none
// blocks within `length`.
int Simplex::choose_leaving(double direction, double& length) const {
    const auto room = [&](int position) {
        const Variable& variable = variables_[basic_[position]];
        return std::max(0.0, alpha_[position] * direction > 0 ? variable.value - variable.lower
                                                              : variable.upper - variable.value);
    };
    double longest = length, largest = kLeastPivot;
    for (int position = 0; position < rows(); ++position)
        if (const double pivot = std::abs(alpha_[position]); pivot > kLeastPivot)
            longest = std::min(longest, (room(position) + kValueNudge / 10) / pivot);
    int best = -1;
    for (int position = 0; position < rows(); ++position)
        if (const double pivot = std::abs(alpha_[position]);
            pivot > largest && room(position) <= longest * pivot)
            std::tie(best, largest) = std::pair{position, pivot};
    if (best >= 0) length = room(best) / largest;
    return best;
}

bool Simplex::run_primal(int last_step) {
    for (int index : basic_) {
        Variable& variable = variables_[index];
        const double nudge = std::min(kValueNudge * jitter(), (variable.upper - variable.lower) / 2);
        variable.value = std::max(variable.lower + nudge, std::min(variable.value, variable.upper - nudge));
    }
    int entering = -1;
    double steepest = 0;
    const auto consider = [&](int index) {
        const Variable& variable = variables_[index];
        const double slope = variable.reduced * variable.direction();
        if (slope < -kOptimal / 2 && slope * slope > steepest * variable.weight)
            std::tie(entering, steepest) = std::pair{index, slope * slope / variable.weight};
    };
    const auto edge_weight = [&] {
        return std::inner_product(alpha_.begin(), alpha_.end(), alpha_.begin(), 1.0);
    };
    for (int index = 0; index < variables_.size(); ++index) {
        if (!variables_[index].can_move()) continue;
        if (variables_[index].weight == 0) {
            solve_column(variables_[index]);
            variables_[index].weight = edge_weight();
        }
        consider(index);
    }
    RowPairs pairs;
    std::vector<double> products(rows());
    while (entering >= 0 && steps < last_step) {
        Variable& chosen = variables_[entering];
        solve_column(chosen);
        double length = chosen.upper - chosen.lower;
        const double direction = chosen.direction(), weight = edge_weight(), reduced = chosen.reduced;
        const int position = choose_leaving(direction, length);
        if (length == kInfinity) return false;
        if (position < 0) {
            chosen.status = chosen.status == kAtLower ? kAtUpper : kAtLower;
            return true;
        }
        move(entering, direction * length);
        const int leaving = basic_[position];
        const double pivot = alpha_[position];
        exchange(position, entering, pivot * direction > 0 ? kAtLower : kAtUpper, products.data(), nullptr);
        for (int row = 0; row < rows(); ++row) pairs.of[row] = {inverse_.at(position, row), products[row]};
        entering = -1;
        steepest = 0;
        for (int index = 0; index < variables_.size(); ++index) {
            Variable& variable = variables_[index];
            if (!variable.can_move()) continue;
            if (index == leaving) {
                variable.reduced = -reduced / pivot;
                variable.weight = weight / (pivot * pivot);
            } else {
                const auto [ratio, product] = pairs.sum(variable.rows);
                variable.reduced -= reduced * variable.sign * ratio;
                variable.weight =
                    std::max(variable.weight + ratio * (ratio * weight - 2 * product), 1 + ratio * ratio);
            }
            consider(index);
        }
    }
    return true;
}

// A reduced cost of the wrong sign is treated as zero, which shifts that cost until the method is done.
bool Simplex::run_dual(int most_steps, const Deadline& deadline) {
    for (int index = 0; index < variables_.size(); ++index) {
        Variable& variable = variables_[index];
        variable.weight = 0;
        if (variable.can_move())
            variable.reduced = variable.direction() *
                               std::max(variable.reduced * variable.direction(), kCostNudge * jitter());
    }
    std::vector<double> norms = inverse_.norms();
    std::vector<std::pair<int, double>> row_entries;
    RowPairs pairs;
    while (steps < most_steps && (steps % 64 || !deadline.is_due())) {
        int position = -1;
        double steepest = 0;
        for (int k = 0; k < rows(); ++k)
            if (const double shortfall = variables_[basic_[k]].shortfall();
                shortfall > kFeasible / 2 && shortfall * shortfall > steepest * norms[k])
                std::tie(position, steepest) = std::pair{k, shortfall * shortfall / norms[k]};
        if (position < 0) break;
        Variable& leaving = variables_[basic_[position]];
        const bool is_low = leaving.value < leaving.lower;
        for (int row = 0; row < rows(); ++row)
            pairs.of[row].first = is_low ? -inverse_.at(position, row) : inverse_.at(position, row);
        row_entries.clear();
        double longest = kInfinity;
        for (int index = 0; index < variables_.size(); ++index) {
            const Variable& variable = variables_[index];
            if (!variable.can_move()) continue;
            const double entry = variable.sign * pairs.sum(variable.rows).first,
                         pivot = entry * variable.direction();
            row_entries.emplace_back(index, entry);
            const double room = std::max(0.0, variable.reduced * variable.direction()) + kCostNudge / 10;
            if ((pivot > kLeastPivot) & (room < longest * pivot)) longest = room / pivot;
        }
        int entering = -1;
        double largest = kLeastPivot;
        for (auto [index, entry] : row_entries) {
            const Variable& variable = variables_[index];
            const double pivot = entry * variable.direction();
            if ((pivot > largest) & (variable.reduced * variable.direction() <= longest * pivot))
                std::tie(entering, largest) = std::pair{index, pivot};
        }
        if (entering < 0) return false;
        const double length =
            std::max(variables_[entering].reduced * variables_[entering].direction(), 0.0) / largest;
        for (auto [index, entry] : row_entries) variables_[index].reduced -= length * entry;
        leaving.reduced = (is_low ? 1 : -1) * std::max(length, kCostNudge * jitter());
        solve_column(variables_[entering]);
        move(entering, (leaving.value - (is_low ? leaving.lower : leaving.upper)) / alpha_[position]);
        exchange(position, entering, is_low ? kAtLower : kAtUpper, nullptr, norms.data());
    }
    return true;
}

}  // namespace tourproof
