// The best routes are much alike, and the master gains more from routes that cover different requests.
#pragma once

#include "routes.hpp"

namespace tourproof {

Routes by_cost(const Routes& routes);

// Up to `count` of the routes, which are in order of merit. The first is always among them.
std::vector<int> varied(const Routes& routes, const std::vector<int>& request_of, int count);

}  // namespace tourproof
