// What every part of the kernel shares.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <limits>
#include <tuple>
#include <utility>
#include <vector>

namespace tourproof {

#if defined(__x86_64__) && defined(__GNUC__)
#define TOURPROOF_AVX2
inline bool has_avx2() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
#endif

using Amount = std::int32_t;  // Of a resource.
using Word = std::uint64_t;

inline constexpr Amount kNever = std::numeric_limits<Amount>::max();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

enum Direction { kForward, kBackward };

inline Direction opposite(Direction direction) { return direction == kForward ? kBackward : kForward; }

template <typename Bits, typename Visit>
inline void for_each_bit(Bits bits, Visit&& visit) {
    for (; bits; bits &= bits - 1) visit(std::countr_zero(bits));
}

// Scrambles a number (Steele, Lea and Flood's SplitMix), for hashes and for repeatable choices.
inline Word scramble(Word x) {
    x += 0x9e3779b97f4a7c15;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

// A deadline, which another thread can bring forward to now.
class Stop {
  public:
    explicit Stop(double seconds) : seconds_(seconds) {}

    void set() { is_set_ = true; }

    double remaining() const {
        const std::chrono::duration<double> passed = std::chrono::steady_clock::now() - began_;
        return is_set_ ? 0.0 : std::max(0.0, seconds_ - passed.count());
    }

    bool is_due() const { return remaining() == 0; }

  private:
    std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
    double seconds_;
    std::atomic<bool> is_set_ = false;
};

}  // namespace tourproof
