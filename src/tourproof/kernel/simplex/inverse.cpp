#include "simplex/inverse.hpp"

namespace tourproof {
namespace {

constexpr int kLanes = 16;

int padded(int size) { return (size / kLanes + 1) * kLanes; }

// Each loop is compiled twice, once for any processor and once for AVX2.
#define TOURPROOF_LOOPS(name, target)                                                                \
    namespace name {                                                                                 \
    target void add(int size, const double* __restrict from, double factor, double* __restrict to) { \
        for (int k = 0; k < size; ++k) to[k] += factor * from[k];                                    \
    }                                                                                                \
    target double dot(int size, const double* __restrict one, const double* __restrict other) {      \
        double sums[kLanes] = {};                                                                    \
        for (const double* last = one + size; one != last; one += kLanes, other += kLanes)           \
            for (int lane = 0; lane < kLanes; ++lane) sums[lane] += one[lane] * other[lane];         \
        for (int lane = 0; lane < 4; ++lane)                                                         \
            sums[lane] += sums[lane + 4] + (sums[lane + 8] + sums[lane + 12]);                       \
        return sums[0] + sums[1] + (sums[2] + sums[3]);                                              \
    }                                                                                                \
    }

TOURPROOF_LOOPS(portable, )
#ifdef TOURPROOF_AVX2
TOURPROOF_LOOPS(avx2, __attribute__((target("avx2,fma"))))
#endif

}  // namespace

struct Inverse::Loops {
    decltype(&portable::add) add;
    decltype(&portable::dot) dot;
};

const Inverse::Loops& Inverse::choose_loops([[maybe_unused]] bool vectorised) {
    static const Loops plain{portable::add, portable::dot};
#ifdef TOURPROOF_AVX2
    static const Loops wide{avx2::add, avx2::dot};
    if (vectorised && has_avx2()) return wide;
#endif
    return plain;
}

Inverse::Inverse(int size, bool vectorised)
    : size_(size), stride_(padded(size)), loops_(&choose_loops(vectorised)), entries_(size * stride_) {
    for (int row = 0; row < size; ++row) entries_[row * stride_ + lone_position_.emplace_back(row)] = -1;
}

void Inverse::add_column(int row, double factor, double* result) const {
    if (const int position = lone_position_[row]; position >= 0) {
        result[position] -= factor;
    } else {
        loops_->add(stride_, &entries_[row * stride_], factor, result);
    }
}

double Inverse::dot_column(int row, const double* vector) const {
    const int position = lone_position_[row];
    return position >= 0 ? -vector[position] : loops_->dot(stride_, &entries_[row * stride_], vector);
}

void Inverse::pivot(int position, int slack_row, const double* alpha, double* products, double* norms) {
    // With the pivot's own row scaled to rho, norm i changes by alpha_i (alpha_i |rho|^2 - 2 row_i . rho).
    std::vector<double> crossed(norms ? stride_ : 0);
    double own_norm = 0;
    for (int row = 0; row < size_; ++row) {
        double* column = &entries_[row * stride_];
        if (products) products[row] = dot_column(row, alpha);
        if (std::abs(column[position]) < 1e-14) {
            column[position] = 0;
            continue;
        }
        const double rho = column[position] / alpha[position];
        if (norms) loops_->add(stride_, column, rho, crossed.data());
        own_norm += rho * rho;
        loops_->add(stride_, alpha, -rho, column);
        column[position] = rho;
        lone_position_[row] = -1;
    }
    if (slack_row >= 0) {
        std::fill_n(&entries_[slack_row * stride_], stride_, 0.0);
        entries_[slack_row * stride_ + (lone_position_[slack_row] = position)] = -1;
    }
    if (!norms) return;
    for (int k = 0; k < size_; ++k)
        norms[k] = std::max(1e-4, norms[k] + alpha[k] * (alpha[k] * own_norm - 2 * crossed[k]));
    norms[position] = own_norm;
}

void Inverse::grow(std::span<const std::vector<double>> rows) {
    const int size = size_ + static_cast<int>(rows.size()), stride = padded(size);
    std::vector<double> entries(size * stride);
    for (int row = 0; row < size_; ++row) {
        std::copy_n(&entries_[row * stride_], size_, &entries[row * stride]);
        for (int k = 0; k < rows.size(); ++k)
            entries[row * stride + size_ + k] = dot_column(row, rows[k].data());
    }
    for (int row = size_; row < size; ++row) entries[row * stride + lone_position_.emplace_back(row)] = -1;
    size_ = size;
    stride_ = stride;
    entries_ = std::move(entries);
}

std::vector<double> Inverse::norms() const {
    std::vector<double> norms(size_);
    for (int row = 0; row < size_; ++row)
        for (int position = 0; position < size_; ++position)
            norms[position] += at(position, row) * at(position, row);
    return norms;
}

}  // namespace tourproof
