// Labels, and the store that holds those of one node.
#pragma once

#include "labelling/plain/graph.hpp"
#include "labelling/scan.hpp"

namespace tourproof {

// A partial path, from the start or to the end.
struct Label {
    double cost;  // Reduced.
    Amount lead;  // Of the leading resource.
    NgMemory memory;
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
        lanes_.add(size(), static_cast<float>(label.cost), label.memory, digest, label.lead, slots, slots_);
        cheapest_ = std::min(cheapest_, label.cost);
        push(label, slots, states);
    }

    void close_bucket() { prefixes_.push_back({size(), cheapest_}); }

    Prefix up_to(int bucket) const {
        return bucket < prefixes_.size() ? prefixes_[bucket] : Prefix{size(), cheapest_};
    }

    template <typename Accept>
    bool any_of(int first, int last, Scan scan, const Sieve& sieve, std::int64_t& work,
                Accept&& accept) const {
        return lanes_.any_of<6, 20>(first, last, scan, sieve, work, accept);
    }

  private:
    Lanes lanes_;
    Counted<Prefix> prefixes_;
    double cheapest_ = kInfinity;
};

}  // namespace tourproof
