#include "labelling/selection.hpp"

#include <unordered_set>

#include "order.hpp"

namespace tourproof {

Routes by_cost(const Routes& routes) {
    Routes sorted;
    for (int route : order_by(routes.size(), [&](int route) { return routes.costs[route]; }))
        sorted.add(routes, route);
    return sorted;
}

std::vector<int> varied(const Routes& routes, const std::vector<int>& request_of, int count) {
    std::vector<int> distinct, chosen, uses(request_of.size());
    std::unordered_set<Word> seen;
    for (int route = 0; route < routes.size(); ++route) {
        Word requests = 0;
        for (Node node : routes.path(route)) requests += scramble(request_of[node]);
        if (seen.insert(requests).second) distinct.push_back(route);
    }
    count = std::min<int>(count, distinct.size());
    std::vector<bool> is_taken(routes.size());
    for (int most_uses = 1; chosen.size() < count; most_uses *= 2) {
        for (int route : distinct) {
            const Path visits = routes.path(route).subspan(1, routes.path(route).size() - 2);
            int total = 0;
            for (Node node : visits) total += uses[node];
            if (chosen.size() == count || is_taken[route] || total >= most_uses * visits.size()) continue;
            is_taken[route] = true;
            for (Node node : visits) ++uses[node];
            chosen.push_back(route);
        }
    }
    return chosen;
}

}  // namespace tourproof
