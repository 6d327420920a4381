// Labels, and the store that holds those of one node.
#pragma once

#include "labelling/scan.hpp"

namespace tourproof {

// A partial path, from the start or to the end.
struct Label {
    double cost;  // Reduced.
    Amount lead;  // Of the leading resource.
    Memory memory;
    int parent_node, parent;  // The label that it extends; node -1 if there is none.
};

// A label with its slots and cut states, while it is being worked on.
struct Probe : Label {
    Amount slots[kMostSlots];
    Word states[kMostCutWords];
};

// Labels at rest, which take only the slots and words that are in use.
class Labels {
  public:
    Labels(int slots, int words) : slots_(slots), words_(words) {}

    int size() const { return static_cast<int>(labels_.size()); }
    const Label& operator[](int index) const { return labels_[index]; }
    const Amount* slots(int index) const { return all_slots_.data() + std::size_t(index) * slots_; }
    const Word* states(int index) const { return all_states_.data() + std::size_t(index) * words_; }

    void push(const Label& label, const Amount* slots, const Word* states) {
        labels_.push_back(label);
        all_slots_.insert(all_slots_.end(), slots, slots + slots_);
        all_states_.insert(all_states_.end(), states, states + words_);
    }

    void clear() {
        labels_.clear();
        all_slots_.clear();
        all_states_.clear();
    }

  protected:
    int slots_, words_;

  private:
    Counted<Label> labels_;
    Counted<Amount> all_slots_;
    Counted<Word> all_states_;
};

// The labels of one node in one direction, bucket after bucket, and again in lanes for the sieve.
class Store : public Labels {
  public:
    // All the labels up to the end of a bucket. Their least cost is a completion bound.
    struct Prefix {
        int count;
        double cheapest;
    };

    using Labels::Labels;

    void add(const Label& label, const Amount* slots, const Word* states, Digest digest) {
        const int place = size() % kBlock, stride = kFirstSlotLane + slots_;
        const float cost = static_cast<float>(label.cost);
        if (place == 0) {
            lanes_.resize(lanes_.size() + stride);
            // No sieve lets a vacant place through.
            std::ranges::fill(lanes_[lanes_.size() - stride + kLeadLane].of, kNever);
            costs_.push_back({cost, costs_.empty() ? cost : costs_.back().least_so_far});
        }
        Lane* own = &lanes_[lanes_.size() - stride];
        own[kCostLane].of[place] = std::bit_cast<std::int32_t>(cost);
        own[kMemoryLane].of[place] = label.memory;
        own[kDigestLane].of[place] = digest;
        own[kLeadLane].of[place] = label.lead;
        for (int slot = 0; slot < slots_; ++slot) own[kFirstSlotLane + slot].of[place] = slots[slot];
        costs_.back() = {std::min(costs_.back().least, cost), std::min(costs_.back().least_so_far, cost)};
        cheapest_ = std::min(cheapest_, label.cost);
        push(label, slots, states);
    }

    void close_bucket() { prefixes_.push_back({size(), cheapest_}); }

    Prefix up_to(int bucket) const {
        return bucket < prefixes_.size() ? prefixes_[bucket] : Prefix{size(), cheapest_};
    }

    // Offers accept(index) the labels that pass the sieve, in the blocks that hold those from `first` up
    // to `last`, until it returns true. Later labels come first: they tend to be cheaper.
    template <typename Accept>
    bool any_of(int first, int last, Scan scan, const Sieve& sieve, std::int64_t& work,
                Accept&& accept) const {
        const int skipped = first / kBlock, blocks = (last + kBlock - 1) / kBlock - skipped;
        const Lane* lanes = lanes_.data() + skipped * (kFirstSlotLane + slots_);
        int block = blocks;
        bool is_found = false;
        while (!is_found) {
            unsigned passed = scan(lanes, costs_.data() + skipped, sieve, block);
            if (!passed) break;
            for (; passed && !is_found; passed &= passed - 1, work += 20)
                is_found = accept((skipped + block) * kBlock + std::countr_zero(passed));
        }
        work += 20 + 6 * (blocks - block);
        return is_found;
    }

  private:
    Counted<Lane> lanes_;
    Counted<BlockCosts> costs_;
    Counted<Prefix> prefixes_;
    double cheapest_ = kInfinity;
};

}  // namespace tourproof
