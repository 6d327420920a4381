// The labels of one label state, range after range of the leading resource. Most buckets have a few, and
// those that have many also keep them in lanes for the sieve.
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

    NgMemory memory;
    Digest digest;
    std::int32_t time, slots[kMostSlots];
};

class Bucket {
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
        for (; has_lanes() && in_lanes_ < size(); ++in_lanes_) {
            const Label& next = *labels_[in_lanes_];
            const Outline own = outline_of(next);
            lanes_.add(in_lanes_, static_cast<float>(next.least), own.memory, own.digest, own.time, own.slots,
                       slots);
        }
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
        return lanes_.any_of<7, 30>(0, count, scan, sieve, work,
                                    [&](int index) { return accept(labels_[index]); });
    }

  private:
    static constexpr int kFew = 5;

    Counted<const Label*> labels_;
    Counted<Prefix> prefixes_;
    Lanes lanes_;
    int in_lanes_ = 0;
};

// The buckets of one direction, by label state.
class Buckets {
  public:
    const Bucket* find(int state) const {
        return state >= 0 && state < numbers_.size() && numbers_[state] >= 0 ? &buckets_[numbers_[state]]
                                                                             : nullptr;
    }

    Bucket& at(int state) {
        if (state >= numbers_.size()) numbers_.resize(state + state / 2 + 1, -1);
        if (numbers_[state] < 0) {
            numbers_[state] = static_cast<int>(buckets_.size());
            buckets_.emplace_back();
        }
        return buckets_[numbers_[state]];
    }

  private:
    Counted<int> numbers_;
    Chunked<Bucket> buckets_;
};

}  // namespace tourproof::rich
