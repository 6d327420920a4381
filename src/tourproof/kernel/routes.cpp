#include "routes.hpp"

namespace tourproof {

void Routes::add(int type, Path path, double cost) {
    try {
        nodes_.insert(nodes_.end(), path.begin(), path.end());
        starts_.push_back(nodes_.size());
        vehicle_types.push_back(type);
        costs.push_back(cost);
    } catch (...) {
        vehicle_types.resize(size());
        starts_.resize(size() + 1);
        nodes_.resize(starts_.back());
        throw;
    }
}

}  // namespace tourproof
