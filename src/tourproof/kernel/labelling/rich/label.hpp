// A rich label: a head of fixed size, followed in memory by the parts that a request has a use for.
#pragma once

#include <span>

#include "memory.hpp"

namespace tourproof::rich {

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
#endif
}

// The latest time at which an earlier event can have started, if the label's own starts at t, is
// min(latest, t - elapsed). All these latest times hold at once (Gschwind and Irnich 2015).
struct Span {
    double elapsed, latest;
};

// Adds slope * max(0, time - t) to the cost of being ready at t.
struct Hinge {
    double time, slope;
};

struct Label {
    // The path's least cost, if its last event starts at t >= `time` or sooner, is `base` plus the hinges.
    // The hourly cost is left to the join: only its rate times the origin's time has been taken off.
    double base, time;
    double least;    // The least of that cost with the hourly cost up to t.
    double settles;  // The latest of the best starts of its last event.
    Word flags;
    Word trail;  // A hash of its nodes if they begin a route with a cost correction, and else zero.
    const Label* parent;
    NgMemory memory;
    std::uint16_t event, taken;  // The breaks so far.
    std::uint16_t words, slot_count, span_count, span_room, hinge_count;

    Word* states() { return reinterpret_cast<Word*>(this + 1); }
    double* slots() { return reinterpret_cast<double*>(states() + words); }
    // That of the route's origin, and then those of the open timed pairs.
    Span* spans() { return reinterpret_cast<Span*>(slots() + slot_count); }
    Hinge* hinges() { return reinterpret_cast<Hinge*>(spans() + span_room); }  // By time.
    const Word* states() const { return const_cast<Label*>(this)->states(); }
    const double* slots() const { return const_cast<Label*>(this)->slots(); }
    const Span* spans() const { return const_cast<Label*>(this)->spans(); }
    const Hinge* hinges() const { return const_cast<Label*>(this)->hinges(); }

    // Becomes a copy, but for the room for spans.
    TOURPROOF_INLINE void assign(const Label& other, int room) {
        *this = other;
        span_room = static_cast<std::uint16_t>(room);
        for (int k = 0; k < words; ++k) states()[k] = other.states()[k];
        for (int k = 0; k < slot_count; ++k) slots()[k] = other.slots()[k];
        for (int k = 0; k < span_count; ++k) spans()[k] = other.spans()[k];
        for (int k = 0; k < hinge_count; ++k) hinges()[k] = other.hinges()[k];
    }
};

// Room for the one label that is being worked on.
class Draft {
  public:
    Draft() = default;
    Draft(const Draft&) {}

    // With room to extend the label by one event.
    Label& copy_of(const Label& label) {
        Label& draft = blank(label.words, label.slot_count, label.span_count + 1, label.hinge_count + 4);
        draft.assign(label, label.span_count + 1);
        return draft;
    }

    Label& blank(int words, int slots, int spans, int hinges) {
        const std::size_t size = sizeof(Label) + 8 * (words + slots + 2 * spans + 2 * hinges);
        if (size > size_) bytes_ = std::make_unique<std::byte[]>(size_ = 2 * size);
        return *reinterpret_cast<Label*>(bytes_.get());
    }

  private:
    std::unique_ptr<std::byte[]> bytes_;
    std::size_t size_ = 0;
};

// Labels at rest. They never move, and a copy starts without any.
class Arena {
  public:
    Arena() = default;
    Arena(const Arena&) {}
    Arena(Arena&&) = default;
    Arena& operator=(Arena&&) = default;

    const Label* keep(const Label& label) {
        const std::size_t size = sizeof(Label) + 8 * (label.words + label.slot_count + 2 * label.span_count +
                                                      2 * label.hinge_count);
        if (used_ + size > size_) {
            const std::size_t larger = std::max(size, std::min<std::size_t>(2 * size_, 1 << 20));
            blocks_.emplace_back(larger / sizeof(Cell));
            size_ = larger;
            used_ = 0;
        }
        Label* kept =
            reinterpret_cast<Label*>(&blocks_.back()[std::exchange(used_, used_ + size) / sizeof(Cell)]);
        kept->assign(label, label.span_count);
        return kept;
    }

    // Keeps the last block for the next labels.
    void clear() {
        if (blocks_.empty()) return;
        blocks_.erase(blocks_.begin(), blocks_.end() - 1);
        used_ = 0;
    }

  private:
    struct alignas(8) Cell {
        Cell() {}  // So that a new block is not zeroed.
        std::byte bytes[8];
    };

    std::vector<Counted<Cell>> blocks_;
    std::size_t size_ = 4096, used_ = 4096;
};

}  // namespace tourproof::rich
