// One vehicle type's rich pricing graph at a node of the tree. It never changes: its methods make new ones.
#pragma once

#include <map>
#include <mutex>
#include <unordered_set>

#include "labelling/rich/label.hpp"
#include "labelling/rich/label_states.hpp"

namespace tourproof::rich {

// The other bits of the sieve's lane of memory hold flags.
inline constexpr int kMostNgRich = 24;

// What all the graphs of one vehicle type share.
struct VehicleType {
    explicit VehicleType(Rules given);

    // Or -1. The other half of a pair is the request's next visit, or its last.
    int event_at(Path path, int at) const;

    // Only pricing reads and fills it, one call at a time. Any thread may measure or drop it.
    std::shared_ptr<LabelStateCache> cache() const;
    Bytes cache_bytes() const;
    void drop_cache() const;

    const Rules rules;
    const Side sides[2];
    std::vector<std::vector<int>> events_at;  // By node.

  private:
    mutable std::mutex mutex_;
    mutable std::shared_ptr<LabelStateCache> cache_;
};

// The requests that a path may remember at each node (Baldacci, Mingozzi and Roberti 2011). It remembers one
// from its last visit on, and may not begin to serve it again while it does.
class NgSets {
  public:
    NgSets(const VehicleType& vehicle_type, std::vector<std::vector<int>> requests);

    NgMemory bit(int request, int node) const {
        const int position = request < 0 ? -1 : positions_[node * width_ + request];
        return position < 0 ? 0 : NgMemory{1} << position;
    }

    NgMemory translate(NgMemory memory, int from, int to) const {
        NgMemory result = 0;
        for_each_bit(memory, [&](int position) { result |= bit(requests[from][position], to); });
        return result;
    }

    // Those that a path has no time left for, so that it might as well remember them.
    NgMemory out_of_reach(Direction direction, int node, double time) const {
        NgMemory result = 0;
        const std::vector<double>& own = deadlines_[direction][node];
        for (int position = 0; position < own.size(); ++position)
            result |= NgMemory{time > own[position]} << position;
        return result;
    }

    Bytes bytes() const { return bytes_of_all(requests, positions_, deadlines_[0], deadlines_[1]); }

    const std::vector<std::vector<int>> requests;

  private:
    int width_;
    std::vector<std::int8_t> positions_;
    std::vector<std::vector<double>> deadlines_[2];
};

// Routes that are known to cost more than their labels say. A label that begins one of them dominates
// no other, since that would hide the other's routes behind a cost which is not true.
class CostCorrections {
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

    const Rules& rules() const { return vehicle_type->rules; }
    Bytes bytes() const { return sizeof(Graph) + bytes_of_all(arcs, windows, is_active) + new_bytes; }
    bool has_arc(int tail, int head) const { return arcs[tail * rules().nodes() + head]; }

    std::shared_ptr<const VehicleType> vehicle_type;
    double weight = 1;  // Of each cost.
    std::vector<bool> arcs;
    std::vector<Window> windows;  // By node, on top of the rules' own.
    double longest;               // Of a route's duration.
    // The duration, each sum and each load. Pricing relaxes those that are not active.
    std::vector<bool> is_active;
    bool waits_for_free = false;  // But for the waiting that an arc always has. Not with soft windows.
    int leading = -1;             // The sum in whose order labels are made, or -1 for time.
    std::shared_ptr<const NgSets> ng_sets;
    std::shared_ptr<const CostCorrections> corrections = std::make_shared<CostCorrections>();
    Bytes new_bytes = 0;  // Of the parts behind pointers, those that the graph which it was made from lacks.
};

}  // namespace tourproof::rich
