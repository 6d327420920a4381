#include <unordered_set>

#include "cuts/separation.hpp"
#include "order.hpp"

namespace tourproof {
namespace {

constexpr double kLeastViolation = 0.02;

// A set of items that grows and shrinks, and knows the flow between each item and itself.
class Cluster {
  public:
    Cluster(const double* flows, const std::vector<std::int64_t>& sizes, std::int64_t capacity)
        : holds(sizes.size()), ties(sizes.size()), flows_(flows), sizes_(sizes), capacity_(capacity) {}

    void toggle(int item) {
        const int sign = holds[item] ? -1 : 1, items = static_cast<int>(sizes_.size());
        holds[item] = !holds[item];
        count += sign;
        size_ += sign * sizes_[item];
        inside_ += sign * ties[item];
        key ^= scramble(item);
        for (int other = 0; other < items; ++other)
            if (other != item)
                ties[other] += sign * (flows_[item * items + other] + flows_[other * items + item]);
    }

    int routes() const { return routes_for(size_); }
    double violation() const { return inside_ - count + routes(); }

    double violation_after(int item) const {
        const int sign = holds[item] ? -1 : 1;
        return inside_ + sign * ties[item] - (count + sign) + routes_for(size_ + sign * sizes_[item]);
    }

    std::vector<char> holds;
    std::vector<double> ties;
    int count = 0;
    Word key = 0;

  private:
    int routes_for(std::int64_t size) const { return std::max<int>(1, (size + capacity_ - 1) / capacity_); }

    const double* flows_;
    const std::vector<std::int64_t>& sizes_;
    std::int64_t capacity_, size_ = 0;
    double inside_ = 0;
};

}  // namespace

// From each item, grow a set greedily, and try each single change along the way (Augerat and others 1998).
std::vector<CapacityCut> separate_capacity(const double* flows, const std::vector<std::int64_t>& sizes,
                                           std::int64_t capacity, int most) {
    const int items = static_cast<int>(sizes.size());
    std::vector<CapacityCut> found;
    std::unordered_set<Word> recorded;
    const auto record = [&](const Cluster& cluster) {
        if (cluster.count < 2 || cluster.violation() < kLeastViolation ||
            !recorded.insert(cluster.key).second)
            return;
        CapacityCut& cut = found.emplace_back(CapacityCut{{}, cluster.routes(), cluster.violation()});
        for (int item = 0; item < items; ++item)
            if (cluster.holds[item]) cut.items.push_back(item);
    };
    // The second time, large items are preferred.
    for (double size_weight : {1e-6, 1.0}) {
        std::unordered_set<Word> visited;
        for (int seed = 0; seed < items; ++seed) {
            Cluster cluster(flows, sizes, capacity);
            for (int next = seed; next >= 0;) {
                cluster.toggle(next);
                if (!visited.insert(cluster.key).second) break;
                record(cluster);
                int change = -1;
                double best_change = std::max(kLeastViolation, cluster.violation()), best_tie = 0;
                next = -1;
                for (int item = 0; item < items; ++item) {
                    if (cluster.ties[item] < 1e-6) continue;
                    if (const double violation = cluster.violation_after(item); violation > best_change)
                        std::tie(change, best_change) = std::pair{item, violation};
                    const double tie = cluster.ties[item] + size_weight * sizes[item] / capacity;
                    if (!cluster.holds[item] && tie > best_tie)
                        std::tie(next, best_tie) = std::pair{item, tie};
                }
                if (change < 0) continue;
                cluster.toggle(change);
                record(cluster);
                cluster.toggle(change);
            }
        }
    }
    const auto rank = [&](int k) { return 1e-4 * found[k].items.size() - found[k].violation; };
    // Of sets that are nearly the same, the master needs only one.
    std::vector<CapacityCut> chosen;
    std::vector<int> difference;
    for (int k : order_by(found.size(), rank)) {
        CapacityCut& cut = found[k];
        const auto is_like = [&](const CapacityCut& other) {
            difference.clear();
            std::ranges::set_symmetric_difference(cut.items, other.items, std::back_inserter(difference));
            return 6 * difference.size() <= cut.items.size();
        };
        if (chosen.size() < most && std::ranges::none_of(chosen, is_like)) chosen.push_back(std::move(cut));
    }
    return chosen;
}

}  // namespace tourproof
