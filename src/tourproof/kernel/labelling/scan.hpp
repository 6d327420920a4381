// The kernel's innermost loop. One sieve finds both the labels that may dominate a new one and those
// that may complete it. It lets too many through, never too few, and exact tests follow.
#pragma once

#include "labelling/cut_states.hpp"

namespace tourproof {

inline constexpr int kBlock = 16;

// One field of the sixteen labels of a block. Costs are floats, kept as their bits.
struct alignas(64) Lane {
    std::int32_t of[kBlock];
};

enum LaneName { kCostLane, kMemoryLane, kDigestLane, kLeadLane, kFirstSlotLane };

struct BlockCosts {
    float least;         // In this block.
    float least_so_far;  // In this block and all before it.
};

struct Sieve {
    float cost;     // The most that a label may cost, with the prices of its `priced` digest bits.
    Memory barred;  // It may remember none of these.
    Digest priced;
    Amount lead;
    const Amount* slots;
    int slot_count;
    const DigestPrices* prices;
};

// Steps `block` down to the next one in which labels pass, and returns those as bits; 0 if there is none.
using Scan = unsigned (*)(const Lane* lanes, const BlockCosts* costs, const Sieve& sieve, int& block);

// The fastest that this processor can run or, if not `vectorised`, the portable one.
Scan choose_scan(bool vectorised);

}  // namespace tourproof
