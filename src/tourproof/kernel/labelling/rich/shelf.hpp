// The labels of one place. Most places have a few, and those that have many also keep them in lanes
// for the sieve.
#pragma once

#include "labelling/rich/label.hpp"
#include "labelling/scan.hpp"

namespace tourproof::rich {

// A whole number that is in the same order as the amount, though amounts that are close may tie.
inline std::int32_t ordinal(double amount) {
    const auto bits = std::bit_cast<std::int32_t>(static_cast<float>(amount) + 0.0f);
    return bits < 0 ? bits ^ 0x7fffffff : bits;
}

// What the sieve knows of a label, or asks of one. The first of the slots is the label's base.
struct Outline {
    static constexpr int kMostSlots = 8;

    Memory memory;
    Digest digest;
    std::int32_t time, slots[kMostSlots];
};

class Shelf {
  public:
    // All the labels up to the end of a range, and the least of their costs.
    struct Prefix {
        int range, count;
        double cheapest;
    };

    int size() const { return static_cast<int>(labels_.size()); }
    const Label* operator[](int index) const { return labels_[index]; }
    bool has_lanes() const { return size() > kFew; }

    // outline_of(label) is called once for each label, as soon as there are many.
    template <typename OutlineOf>
    void add(const Label* label, int range, int slots, OutlineOf&& outline_of) {
        const double cheapest =
            std::min(label->least, prefixes_.empty() ? kInfinity : prefixes_.back().cheapest);
        if (prefixes_.empty() || prefixes_.back().range < range) prefixes_.emplace_back();
        labels_.push_back(label);
        prefixes_.back() = {range, size(), cheapest};
        for (; has_lanes() && in_lanes_ < size(); ++in_lanes_)
            add_to_lanes(static_cast<float>(labels_[in_lanes_]->least), outline_of(*labels_[in_lanes_]),
                         slots);
    }

    Prefix up_to(int range) const {
        const auto after = std::ranges::upper_bound(prefixes_, range, {}, &Prefix::range);
        return after == prefixes_.begin() ? Prefix{range, 0, kInfinity} : after[-1];
    }

    // Offers accept(label) the first `count` labels, or those that pass the sieve, until it returns true.
    // The sieve matters only if there are lanes.
    template <typename Accept>
    bool any_of(int count, Scan scan, const Sieve& sieve, std::int64_t& work, Accept&& accept) const {
        if (!has_lanes()) {
            work += 8 * count;
            return std::any_of(labels_.rend() - count, labels_.rend(), accept);
        }
        const int blocks = (count + kBlock - 1) / kBlock;
        int block = blocks;
        bool is_found = false;
        while (!is_found) {
            unsigned passed = scan(lanes_.data(), costs_.data(), sieve, block);
            if (!passed) break;
            for (; passed && !is_found; passed &= passed - 1, work += 30)
                is_found = accept(labels_[block * kBlock + std::countr_zero(passed)]);
        }
        work += 20 + 7 * (blocks - block);
        return is_found;
    }

  private:
    static constexpr int kFew = 5;

    void add_to_lanes(float cost, const Outline& outline, int slots) {
        const int place = in_lanes_ % kBlock, stride = kFirstSlotLane + slots;
        if (place == 0) {
            lanes_.resize(lanes_.size() + stride);
            // No sieve lets a vacant place through.
            std::ranges::fill(lanes_[lanes_.size() - stride + kLeadLane].of, kNever);
            costs_.push_back({cost, costs_.empty() ? cost : costs_.back().least_so_far});
        }
        Lane* own = &lanes_[lanes_.size() - stride];
        own[kCostLane].of[place] = std::bit_cast<std::int32_t>(cost);
        own[kMemoryLane].of[place] = outline.memory;
        own[kDigestLane].of[place] = outline.digest;
        own[kLeadLane].of[place] = outline.time;
        for (int slot = 0; slot < slots; ++slot) own[kFirstSlotLane + slot].of[place] = outline.slots[slot];
        costs_.back() = {std::min(costs_.back().least, cost), std::min(costs_.back().least_so_far, cost)};
    }

    Counted<const Label*> labels_;
    Counted<Prefix> prefixes_;
    Counted<Lane> lanes_;
    Counted<BlockCosts> costs_;
    int in_lanes_ = 0;
};

// The shelves of one direction, by place.
class Shelves {
  public:
    const Shelf* find(int place) const {
        return place >= 0 && place < numbers_.size() && numbers_[place] >= 0 ? &shelves_[numbers_[place]]
                                                                             : nullptr;
    }

    Shelf& at(int place) {
        if (place >= numbers_.size()) numbers_.resize(place + place / 2 + 1, -1);
        if (numbers_[place] < 0) {
            numbers_[place] = static_cast<int>(shelves_.size());
            shelves_.emplace_back();
        }
        return shelves_[numbers_[place]];
    }

  private:
    Counted<int> numbers_;
    Chunked<Shelf> shelves_;
};

}  // namespace tourproof::rich
