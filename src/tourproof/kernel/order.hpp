// Sorting outside the hot loops. One copy serves them all, since each takes a second to compile.
#pragma once

#include <functional>
#include <vector>

namespace tourproof {

std::vector<int> stable_order(int count, const std::function<bool(int, int)>& is_before);

// The indices below the count, by key(index) and then by themselves.
template <typename Key>
std::vector<int> order_by(std::size_t count, Key&& key) {
    std::vector<decltype(key(0))> keys(count);
    for (int index = 0; index < count; ++index) keys[index] = key(index);
    return stable_order(static_cast<int>(count), [&](int one, int other) { return keys[one] < keys[other]; });
}

}  // namespace tourproof
