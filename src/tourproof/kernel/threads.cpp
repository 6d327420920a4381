#include "threads.hpp"

#include <exception>
#include <thread>

#include "memory.hpp"

namespace tourproof {

void on_threads(int threads, const std::function<void(int, bool)>& job) {
    const Charging::Account account = Charging::current();
    std::exception_ptr failure;
    std::atomic<bool> has_failed = false;
    const auto run = [&](int thread, bool is_alone) {
        // A thread's first throw needs memory of its own, and the process ends if there is none by then.
        [[maybe_unused]] const volatile int in_flight = std::uncaught_exceptions();
        const Charging charging(account);
        try {
            job(thread, is_alone);
        } catch (...) {
            if (!has_failed.exchange(true)) failure = std::current_exception();
        }
    };
    std::vector<std::thread> others;
    try {
        for (int thread = 1; thread < threads; ++thread) others.emplace_back(run, thread, false);
    } catch (const std::exception&) {
        // A limit on threads or on address space. Those that have started do all the work.
    }
    run(0, others.empty());
    for (std::thread& other : others) other.join();
    if (failure) std::rethrow_exception(failure);
}

void share_out(int count, int threads, const std::function<void(int, int)>& job) {
    std::atomic<int> next = 0;
    on_threads(std::min(threads, count), [&](int thread, bool) {
        for (int index = next++; index < count; index = next++) job(index, thread);
    });
}

}  // namespace tourproof
