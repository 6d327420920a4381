// A label state is an event with the requests that are open after it and the number of breaks taken. Labels
// compete only within one. There are far too many to list, so they are found as labels come near.
#pragma once

#include "labelling/rich/numbering.hpp"
#include "labelling/rich/side.hpp"

namespace tourproof::rich {

// It is small, and goes wherever it is needed: looking it up would miss the cache.
struct LabelState {
    int number;
    int open;  // The number of its set of open requests.
    std::uint16_t event, taken;
};

struct Link {
    LabelState to;
    std::int32_t latest;  // Of the event, if all open requests are to arrive in time.
    int window;
};

// If the memory runs out, it lacks what it was finding, and stays right in all else.
class LabelStates {
  public:
    LabelStates(const Side& side, Cache& cache) : side_(side), cache_(cache) {}

    int size() const { return static_cast<int>(details_.size()); }
    const OpenRequests& open(int number) const { return open_sets_[number]; }

    LabelState origin(int taken);
    // `work` grows if they have to be found first. After that, several threads may ask.
    std::span<const Link> links(LabelState state, std::int64_t& work);

    // The number of the open set that an opposite path holds on the same arc, or -1 if none has come to it.
    int open_set_opposite_to(const OpenRequests& theirs) const;
    // Or -1.
    int find(int open, int event, int taken) const {
        return state_numbers_.find(key(open, event, taken), [](int) { return true; });
    }

    std::int64_t link_count = 0;

  private:
    struct Details {
        double earliest;
        bool has_links = false;
        Counted<Link> links;
    };

    static Word key(int open, int event, int taken) { return Word(open) << 32 | Word(event) << 16 | taken; }

    template <typename Pairs>
    int find_open_set(const Pairs& pairs) const;
    int number_of(const OpenRequests& open);
    LabelState state_of(int open, int event, int taken, double earliest);

    const Side& side_;
    Cache& cache_;
    Chunked<OpenRequests> open_sets_;
    Chunked<Details> details_;
    Numbering open_set_numbers_, state_numbers_;
    Counted<Link> found_;
    OpenRequests handled_;
};

// The label states found so far, in each direction.
struct LabelStateCache : Cache {
    explicit LabelStateCache(const Side* sides)
        : label_states{{sides[kForward], *this}, {sides[kBackward], *this}} {}

    LabelStates label_states[2];
};

}  // namespace tourproof::rich
