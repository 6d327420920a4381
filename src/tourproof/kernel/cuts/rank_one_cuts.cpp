// Subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger 2008), and the other multipliers that
// Pecin, Pessoa, Poggi, Uchoa and Santos (2017) show to be the best for up to five rows.
#include <map>
#include <numeric>
#include <set>

#include "cuts/separation.hpp"
#include "order.hpp"

namespace tourproof {
namespace {

struct Pattern {
    std::vector<int> numerators;
    int denominator;
};

const Pattern kPatterns[] = {
    {{2, 1, 1, 1}, 3},    {{1, 1, 1, 1, 1}, 3}, {{1, 1, 1, 1, 1}, 2}, {{2, 2, 1, 1, 1}, 4},
    {{3, 1, 1, 1, 1}, 4}, {{3, 2, 2, 1, 1}, 5}, {{2, 2, 2, 1, 1}, 3}, {{3, 3, 2, 2, 1}, 4},
};

// Sorted terms (request, numerator), and the denominator.
using Base = std::pair<std::vector<std::pair<int, int>>, int>;

Base base_of(const std::vector<int>& requests, const std::vector<int>& numerators, int denominator) {
    Base base{{}, denominator};
    for (int k = 0; k < requests.size(); ++k) base.first.emplace_back(requests[k], numerators[k]);
    std::ranges::sort(base.first);
    return base;
}

class Separator {
  public:
    Separator(const Routes& routes, const double* values, const std::vector<int>& request_of,
              const RankOneSettings& settings)
        : settings_(settings),
          requests_(request_of.back() + 1),
          visitors_(requests_),
          together_(requests_ * requests_),
          gains_(requests_) {
        for (int route = 0; route < routes.size(); ++route) {
            const Path path = routes.path(route);
            const int index = static_cast<int>(values_.size());
            std::vector<int>& visits = visits_.emplace_back();
            values_.push_back(values[route]);
            for (Node node : path.subspan(1, path.size() - 2)) {
                visits.push_back(request_of[node]);
                if (is_counted(request_of[node])) visitors_[request_of[node]].push_back(index);
            }
            for (int one : visits)
                for (int other : visits) together_[one * requests_ + other] += values[route];
        }
        sums_.resize(values_.size());
        for (int request = 0; request < requests_; ++request) {
            std::vector<int>& partners = partners_.emplace_back();
            for (int other = 0; other < requests_; ++other)
                if (other != request && is_counted(request) && is_counted(other) &&
                    together(request, other) > 1e-3 && !is_whole(request, other))
                    partners.push_back(other);
        }
    }

    void try_one_and_three(const Deadline& deadline) {
        for (int i = 0; is_counted(i) && !deadline.is_due(); ++i) {
            offer({i}, {1}, 2);
            for (int j : partners_[i]) {
                for (int k : partners_[i]) {
                    if (i > j || j >= k || is_whole(j, k)) continue;
                    if (together(i, j) + together(i, k) + together(j, k) > 1 + settings_.least_violation)
                        offer({i, j, k}, {1, 1, 1}, 2);
                }
            }
        }
    }

    // From a random start, swap each request for the best one in its place until nothing improves.
    void climb(const Pattern& pattern, int seed_request, Word& random) {
        std::vector<int> requests = {seed_request};
        for (int tries = 0; tries < 20 && requests.size() < pattern.numerators.size(); ++tries) {
            const std::vector<int>& partners =
                partners_[requests[(random = scramble(random)) % requests.size()]];
            if (partners.empty()) return;
            const int one = partners[(random >> 16) % partners.size()],
                      other = partners[(random >> 40) % partners.size()];
            const int request = together(seed_request, one) > together(seed_request, other) ? one : other;
            if (std::ranges::find(requests, request) == requests.end()) requests.push_back(request);
        }
        const int size = static_cast<int>(pattern.numerators.size());
        if (requests.size() < size) return;
        for (int k = 0; k < size; ++k) count(requests[k], pattern.numerators[k]);
        // Gains are only estimates where a route has a cycle, so the swaps could go round for ever.
        for (int step = 0, settled = 0; settled < size && step < 4 * size; ++step) {
            const int k = size - 1 - step % size;
            count(requests[k], -pattern.numerators[k]);
            const int best = best_request(requests, k, pattern);
            settled = best == requests[k] ? settled + 1 : 1;
            count(requests[k] = best, pattern.numerators[k]);
        }
        for (int k = 0; k < size; ++k) count(requests[k], -pattern.numerators[k]);
        offer(requests, pattern.numerators, pattern.denominator);
    }

    std::vector<RankOne> choose(const Rows& known) {
        std::map<Base, const RankOne*> latest;
        for (const auto& [row, cut] : known.cuts)
            latest[base_of(cut->requests, cut->numerators, cut->denominator)] = cut.get();
        const std::vector<int> order = stable_order(
            static_cast<int>(found_.size()), [&](int one, int other) { return found_[one] < found_[other]; });
        std::vector<RankOne> cuts;
        std::vector<int> uses(requests_);
        for (int k = 0; k < found_.size() && cuts.size() < settings_.most_cuts; ++k) {
            const Base& base = found_[order[k]].second;
            const auto is_spent = [&](auto term) { return uses[term.first] >= settings_.most_per_request; };
            if ((k && base == found_[order[k - 1]].second) || std::ranges::any_of(base.first, is_spent))
                continue;
            for (auto [request, numerator] : base.first) ++uses[request];
            const auto earlier = latest.find(base);
            cuts.push_back(with_memory(base, earlier == latest.end() ? nullptr : earlier->second));
        }
        return cuts;
    }

  private:
    // The deliveries of all pairs share the last request, which no cut counts but any may remember.
    bool is_counted(int request) const { return request + 1 < requests_; }
    double together(int one, int other) const { return together_[one * requests_ + other]; }
    bool is_whole(int one, int other) const {
        return std::abs(together(one, other) - 1) < 1e-6 && visitors_[one] == visitors_[other];
    }

    void count(int request, int numerator) {
        for (int route : visitors_[request]) sums_[route] += numerator;
    }

    // The request that adds the most in place k, given the sums of the other places.
    int best_request(const std::vector<int>& requests, int k, const Pattern& pattern) {
        std::ranges::fill(gains_, 0.0);
        bool is_tipped[32];
        for (int sum = 0; sum < 32; ++sum)
            is_tipped[sum] = sum % pattern.denominator + pattern.numerators[k] >= pattern.denominator;
        for (int route = 0; route < sums_.size(); ++route)
            if (is_tipped[sums_[route] & 31])
                for (int request : visits_[route]) gains_[request] += values_[route];
        int best = requests[k];
        double to_beat = gains_[best] + 1e-6;
        for (int request : requests) gains_[request] = 0;
        for (int request = 0; is_counted(request); ++request)
            if (gains_[request] > to_beat)
                std::tie(best, to_beat) = std::pair{request, gains_[request] + 1e-6};
        return best;
    }

    void offer(const std::vector<int>& requests, const std::vector<int>& numerators, int denominator) {
        for (int k = 0; k < requests.size(); ++k) count(requests[k], numerators[k]);
        const int limit = std::accumulate(numerators.begin(), numerators.end(), 0) / denominator;
        double violation = -limit;
        for (int request : requests)
            for (int route : visitors_[request])
                violation += std::exchange(sums_[route], 0) / denominator * values_[route];
        if (violation < settings_.least_violation) return;
        // More requests and a higher limit weigh more on pricing, so such a cut has to be more violated.
        const double score = violation / (1 + 0.1 * requests.size() + 0.5 * limit);
        found_.emplace_back(-std::round(score * 1e6), base_of(requests, numerators, denominator));
    }

    RankOne with_memory(const Base& base, const RankOne* earlier) const {
        std::vector<int> requests, numerators, numerator_of(requests_);
        std::set<int> routes;
        for (auto [request, numerator] : base.first) {
            requests.push_back(request);
            numerators.push_back(numerator_of[request] = numerator);
            routes.insert(visitors_[request].begin(), visitors_[request].end());
        }
        if (settings_.memory == MemoryKind::kFull) return {requests, numerators, base.second, {}, false};
        std::vector<char> is_kept(requests_ * requests_);
        std::vector<int> nodes;
        const auto keep = [&](int from, int to) {
            is_kept[from * requests_ + to] = true;
            if (settings_.memory != MemoryKind::kArcs) is_kept[to * requests_ + from] = true;
            if (settings_.memory != MemoryKind::kNodes) return;
            for (int node : {from, to}) {
                if (std::ranges::find(nodes, node) != nodes.end()) continue;
                for (int other : nodes)
                    is_kept[node * requests_ + other] = is_kept[other * requests_ + node] = true;
                nodes.push_back(node);
            }
        };
        for (int from : requests)
            for (int to : requests) keep(from, to);
        if (earlier)
            for (auto [from, to] : earlier->memory) keep(from, to);
        for (int route : routes) {
            const std::vector<int>& visits = visits_[route];
            const auto [first, last] = stretch_to_remember(visits, numerator_of, base.second, is_kept);
            for (int at = first; at < last; ++at) keep(visits[at], visits[at + 1]);
        }
        RankOne::Pairs memory;
        for (int arc = 0; arc < is_kept.size(); ++arc)
            if (is_kept[arc]) memory.emplace_back(arc / requests_, arc % requests_);
        return {requests, numerators, base.second, memory, true};
    }

    // Of the stretches that give the route its whole coefficient, the one with the fewest new arcs.
    std::pair<int, int> stretch_to_remember(const std::vector<int>& visits,
                                            const std::vector<int>& numerator_of, int denominator,
                                            const std::vector<char>& is_kept) const {
        int total = 0, fewest = std::numeric_limits<int>::max();
        for (int request : visits) total += numerator_of[request];
        const int needed = total - total % denominator;
        std::pair<int, int> best{0, 0};
        for (int first = 0; needed && first < visits.size(); ++first) {
            if (!numerator_of[visits[first]]) continue;
            int sum = numerator_of[visits[first]], last = first, added = 0;
            for (; sum < needed && last + 1 < visits.size(); sum += numerator_of[visits[++last]])
                added += !is_kept[visits[last] * requests_ + visits[last + 1]];
            if (sum >= needed && added < fewest)
                std::tie(fewest, best) = std::pair{added, std::pair{first, last}};
        }
        return best;
    }

    const RankOneSettings& settings_;
    const int requests_;
    std::vector<double> values_;
    std::vector<std::vector<int>> visits_;    // The requests of each route.
    std::vector<std::vector<int>> visitors_;  // The routes of each request, once for each visit.
    std::vector<std::vector<int>> partners_;  // The requests that share some of its routes, but not all.
    std::vector<double> together_, gains_;
    std::vector<int> sums_;
    std::vector<std::pair<double, Base>> found_;
};

}  // namespace

std::vector<RankOne> separate_rank_one(const Routes& routes, const double* values,
                                       const std::vector<int>& request_of, const Rows& known,
                                       const RankOneSettings& settings, const Deadline& deadline) {
    constexpr int kStarts = 3;
    Separator separator(routes, values, request_of, settings);
    separator.try_one_and_three(deadline);
    Word random = settings.seed;
    for (const Pattern& pattern : kPatterns)
        for (int start = 0; pattern.numerators.size() <= settings.most_requests &&
                            start < kStarts * request_of.back() && !deadline.is_due();
             ++start)
            separator.climb(pattern, start / kStarts, random);
    return separator.choose(known);
}

}  // namespace tourproof
