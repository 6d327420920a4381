#include <unordered_set>

#include "cuts/separation.hpp"
#include "order.hpp"

namespace tourproof {
namespace {

constexpr double kLeastViolation = 0.02;

// A set of requests that grows and shrinks, and knows the flow between each request and itself.
class Cluster {
  public:
    Cluster(const double* flows, const std::vector<std::int64_t>& sizes, std::int64_t capacity)
        : has(sizes.size()), ties(sizes.size()), flows_(flows), sizes_(sizes), capacity_(capacity) {}

    void toggle(int request) {
        const int sign = has[request] ? -1 : 1, requests = static_cast<int>(sizes_.size());
        has[request] = !has[request];
        count += sign;
        size_ += sign * sizes_[request];
        inside_ += sign * ties[request];
        key ^= scramble(request);
        for (int other = 0; other < requests; ++other)
            if (other != request)
                ties[other] +=
                    sign * (flows_[request * requests + other] + flows_[other * requests + request]);
    }

    int routes() const { return routes_for(size_); }
    double violation() const { return inside_ - count + routes(); }

    double violation_after(int request) const {
        const int sign = has[request] ? -1 : 1;
        return inside_ + sign * ties[request] - (count + sign) + routes_for(size_ + sign * sizes_[request]);
    }

    std::vector<char> has;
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

// From each request, grow a set greedily, and try each single change along the way (Augerat and others 1998).
std::vector<CapacityCut> separate_capacity(const double* flows, const std::vector<std::int64_t>& sizes,
                                           std::int64_t capacity, int most) {
    const int requests = static_cast<int>(sizes.size());
    std::vector<CapacityCut> found;
    std::unordered_set<Word> recorded;
    const auto record = [&](const Cluster& cluster) {
        if (cluster.count < 2 || cluster.violation() < kLeastViolation ||
            !recorded.insert(cluster.key).second)
            return;
        CapacityCut& cut = found.emplace_back(CapacityCut{{}, cluster.routes(), cluster.violation()});
        for (int request = 0; request < requests; ++request)
            if (cluster.has[request]) cut.requests.push_back(request);
    };
    // The second time, large requests are preferred.
    for (double size_weight : {1e-6, 1.0}) {
        std::unordered_set<Word> visited;
        for (int seed = 0; seed < requests; ++seed) {
            Cluster cluster(flows, sizes, capacity);
            for (int next = seed; next >= 0;) {
                cluster.toggle(next);
                if (!visited.insert(cluster.key).second) break;
                record(cluster);
                int change = -1;
                double best_change = std::max(kLeastViolation, cluster.violation()), best_tie = 0;
                next = -1;
                for (int request = 0; request < requests; ++request) {
                    if (cluster.ties[request] < 1e-6) continue;
                    if (const double violation = cluster.violation_after(request); violation > best_change)
                        std::tie(change, best_change) = std::pair{request, violation};
                    const double tie = cluster.ties[request] + size_weight * sizes[request] / capacity;
                    if (!cluster.has[request] && tie > best_tie)
                        std::tie(next, best_tie) = std::pair{request, tie};
                }
                if (change < 0) continue;
                cluster.toggle(change);
                record(cluster);
                cluster.toggle(change);
            }
        }
    }
    const auto rank = [&](int k) { return 1e-4 * found[k].requests.size() - found[k].violation; };
    // Of sets that are nearly the same, the master needs only one.
    std::vector<CapacityCut> chosen;
    std::vector<int> difference;
    for (int k : order_by(found.size(), rank)) {
        CapacityCut& cut = found[k];
        const auto is_like = [&](const CapacityCut& other) {
            difference.clear();
            std::ranges::set_symmetric_difference(cut.requests, other.requests,
                                                  std::back_inserter(difference));
            return 6 * difference.size() <= cut.requests.size();
        };
        if (chosen.size() < most && std::ranges::none_of(chosen, is_like)) chosen.push_back(std::move(cut));
    }
    return chosen;
}

}  // namespace tourproof
