// What every part of the kernel shares.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <limits>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

namespace tourproof {

#if defined(__x86_64__) && defined(__GNUC__)
#define TOURPROOF_AVX2
inline bool has_avx2() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
#endif

// In a large unit GCC stops inlining before it gets to some small and hot functions.
#ifdef __GNUC__
#define TOURPROOF_INLINE [[gnu::always_inline]]
#else
#define TOURPROOF_INLINE
#endif

using Amount = std::int32_t;  // Of a resource.
using Word = std::uint64_t;
// The requests that an ng-path remembers (Baldacci, Mingozzi and Roberti 2011), a bit for each member of
// the ng-set where it is.
using NgMemory = std::uint32_t;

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
class Deadline {
  public:
    explicit Deadline(double seconds) : seconds_(seconds) {}

    void expire() { has_expired_ = true; }

    double remaining() const {
        const std::chrono::duration<double> passed = std::chrono::steady_clock::now() - began_;
        return has_expired_ ? 0.0 : std::max(0.0, seconds_ - passed.count());
    }

    bool is_due() const { return remaining() == 0; }

  private:
    std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
    double seconds_;
    std::atomic<bool> has_expired_ = false;
};

}  // namespace tourproof
