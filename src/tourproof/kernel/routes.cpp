#include "routes.hpp"

namespace tourproof {

void Routes::add(int fleet, Path path, double cost) {
    try {
        nodes_.insert(nodes_.end(), path.begin(), path.end());
        starts_.push_back(nodes_.size());
        fleets.push_back(fleet);
        costs.push_back(cost);
    } catch (...) {
        fleets.resize(size());
        starts_.resize(size() + 1);
        nodes_.resize(starts_.back());
        throw;
    }
}

}  // namespace tourproof
