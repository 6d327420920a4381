// With a virtual method here, the others are compiled here too, and not with the less optimised bindings.
#include "labelling/plain/resources.hpp"

namespace tourproof {

WindowResource::WindowResource(std::vector<Amount> steps, std::vector<Windows> windows, Amount span)
    : steps_(std::move(steps)), span_(span) {
    for (const Windows& own : windows) {
        Windows& mirrored = windows_[kBackward].emplace_back();
        for (auto each = own.rbegin(); each != own.rend(); ++each)
            mirrored.emplace_back(span - each->second, span - each->first);
        has_holes_ |= own.size() > 1;
    }
    windows_[kForward] = std::move(windows);
}

bool WindowResource::begin(Direction direction, int node, Amount* state) const {
    return (*state = first_open(direction, node, 0)) != kNever;
}

bool MixedLoad::begin(Direction, int, Amount* state) const {
    state[0] = state[1] = 0;
    return true;
}

}  // namespace tourproof
