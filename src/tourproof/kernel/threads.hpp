// Work on several threads, or on fewer if the system will start no more.
#pragma once

#include <functional>

namespace tourproof {

// Calls job(thread, is_alone) on up to this many threads, the caller's as number 0. They share the caller's
// memory budget, and an exception reaches the caller.
void on_threads(int threads, const std::function<void(int, bool)>& job);

// Calls job(index, thread) for each index below the count, on whichever thread is free.
void share_out(int count, int threads, const std::function<void(int, int)>& job);

}  // namespace tourproof
