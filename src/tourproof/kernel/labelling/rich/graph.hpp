// One fleet's rich pricing graph at a node of the tree. It never changes: its methods make new ones.
#pragma once

#include <map>
#include <mutex>
#include <unordered_set>

#include "labelling/rich/label.hpp"
#include "labelling/rich/places.hpp"

namespace tourproof::rich {

// The other bits of the sieve's lane of memory hold marks.
inline constexpr int kMostRemembered = 24;

// What all the graphs of one fleet share.
struct Fleet {
    explicit Fleet(Rules given);

    // Or -1. The other half of a pair is the item's next visit, or its last.
    int event_at(Path path, int at) const;

    // Only pricing reads and fills it, one call at a time. Any thread may measure or drop it.
    std::shared_ptr<PlaceCache> cache() const;
    Bytes cache_bytes() const;
    void drop_cache() const;

    const Rules rules;
    const Side sides[2];
    std::vector<std::vector<int>> events_at;  // By node.

  private:
    mutable std::mutex mutex_;
    mutable std::shared_ptr<PlaceCache> cache_;
};

// The items that a path remembers at each node (Baldacci, Mingozzi and Roberti 2011). It remembers one
// from its last visit on, and may not begin to serve it again while it does.
class Neighbours {
  public:
    Neighbours(const Fleet& fleet, std::vector<std::vector<int>> items);

    Memory bit(int item, int node) const {
        const int position = item < 0 ? -1 : positions_[node * width_ + item];
        return position < 0 ? 0 : Memory{1} << position;
    }

    Memory translate(Memory memory, int from, int to) const {
        Memory result = 0;
        for_each_bit(memory, [&](int position) { result |= bit(items[from][position], to); });
        return result;
    }

    // Those that a path has no time left for, so that it might as well remember them.
    Memory out_of_reach(Direction direction, int node, double time) const {
        Memory result = 0;
        const std::vector<double>& own = deadlines_[direction][node];
        for (int position = 0; position < own.size(); ++position)
            result |= Memory{time > own[position]} << position;
        return result;
    }

    Bytes bytes() const { return bytes_of_all(items, positions_, deadlines_[0], deadlines_[1]); }

    const std::vector<std::vector<int>> items;

  private:
    int width_;
    std::vector<std::int8_t> positions_;
    std::vector<std::vector<double>> deadlines_[2];
};

// Routes that are known to cost more than their labels say. A label that begins one of them dominates
// no other, since that would hide the other's routes behind a cost which is not true.
class Floors {
  public:
    void add(const std::vector<Node>& path, double cost);

    double of(Path path) const {
        if (costs_.empty()) return -kInfinity;
        const auto found = costs_.find({path.begin(), path.end()});
        return found == costs_.end() ? -kInfinity : found->second;
    }

    Bytes bytes() const;

    Word at_origin() const { return !costs_.empty(); }
    Word after(Direction direction, Word trail, int node) const {
        return trail && trails_[direction].contains(longer(trail, node)) ? longer(trail, node) : 0;
    }

  private:
    static Word longer(Word trail, int node) { return scramble(scramble(trail) + node) | 1; }

    std::map<std::vector<Node>, double> costs_;
    std::unordered_set<Word> trails_[2];
};

struct Graph {
    explicit Graph(Rules rules);

    const Rules& rules() const { return fleet->rules; }
    Bytes bytes() const { return sizeof(Graph) + bytes_of_all(arcs, windows, is_awake) + new_bytes; }
    bool has_arc(int tail, int head) const { return arcs[tail * rules().nodes() + head]; }

    std::shared_ptr<const Fleet> fleet;
    double weight = 1;  // Of each cost.
    std::vector<bool> arcs;
    std::vector<Window> windows;  // By node, on top of the rules' own.
    double longest;               // Of a route's duration.
    // The duration, each tally and each hold. Pricing ignores those that are asleep, and so relaxes.
    std::vector<bool> is_awake;
    bool waits_for_free = false;  // But for the waiting that an arc always has. Not with soft windows.
    int leading = -1;             // The tally in whose order labels are made, or -1 for time.
    std::shared_ptr<const Neighbours> neighbours;
    std::shared_ptr<const Floors> floors = std::make_shared<Floors>();
    Bytes new_bytes = 0;  // Of the parts behind pointers, those that the graph which it was made from lacks.
};

}  // namespace tourproof::rich
