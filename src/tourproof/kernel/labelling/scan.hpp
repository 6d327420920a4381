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
    float cost;       // The most that a label may cost, with the prices of its `priced` digest bits.
    NgMemory barred;  // It may remember none of these.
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

// What the sieve knows of some labels, in the order in which they came. All have the same number of slots.
class Lanes {
  public:
    void add(int index, float cost, NgMemory memory, Digest digest, Amount lead, const Amount* slots,
             int slot_count) {
        const int at = index % kBlock, stride = kFirstSlotLane + slot_count;
        if (at == 0) {
            lanes_.resize(lanes_.size() + stride);
            // No sieve lets a vacancy through.
            std::ranges::fill(lanes_[lanes_.size() - stride + kLeadLane].of, kNever);
            costs_.push_back({cost, costs_.empty() ? cost : costs_.back().least_so_far});
        }
        Lane* own = &lanes_[lanes_.size() - stride];
        own[kCostLane].of[at] = std::bit_cast<std::int32_t>(cost);
        own[kMemoryLane].of[at] = memory;
        own[kDigestLane].of[at] = digest;
        own[kLeadLane].of[at] = lead;
        for (int slot = 0; slot < slot_count; ++slot) own[kFirstSlotLane + slot].of[at] = slots[slot];
        costs_.back() = {std::min(costs_.back().least, cost), std::min(costs_.back().least_so_far, cost)};
    }

    // Offers accept(index) the labels that pass the sieve, in the blocks that hold those from `first` up
    // to `last`, until it returns true. Later labels come first: they tend to be cheaper.
    template <int kBlockWork, int kOfferWork, typename Accept>
    bool any_of(int first, int last, Scan scan, const Sieve& sieve, std::int64_t& work,
                Accept&& accept) const {
        const int skipped = first / kBlock, blocks = (last + kBlock - 1) / kBlock - skipped;
        const Lane* lanes = lanes_.data() + skipped * (kFirstSlotLane + sieve.slot_count);
        int block = blocks;
        bool is_found = false;
        while (!is_found) {
            unsigned passed = scan(lanes, costs_.data() + skipped, sieve, block);
            if (!passed) break;
            for (; passed && !is_found; passed &= passed - 1, work += kOfferWork)
                is_found = accept((skipped + block) * kBlock + std::countr_zero(passed));
        }
        work += 20 + kBlockWork * (blocks - block);
        return is_found;
    }

  private:
    Counted<Lane> lanes_;
    Counted<BlockCosts> costs_;
};

}  // namespace tourproof
