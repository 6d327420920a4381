// Counts the memory of labelling, and refuses what goes beyond a limit. A counted container charges the
// budget under which its thread is working, if any, so the hot loops need not pass one around.
#pragma once

#include <deque>
#include <memory>

#include "basics.hpp"

namespace tourproof {

using Bytes = std::int64_t;

// Tables that outlive a call, and that count towards the budget of each call that uses them.
struct Cache {
    std::atomic<Bytes> bytes = 0;
};

struct MemoryBudget {
    Bytes bytes() const { return own + (cache ? cache->bytes.load() : 0); }

    const Bytes most;
    std::shared_ptr<Cache> cache = nullptr;
    std::atomic<Bytes> own = 0;
    std::atomic<bool> is_spent = false;  // After one refusal all are refused, which ends the other threads.
};

// While it lives, the counted containers of this thread charge one account.
class Charging {
  public:
    struct Account {
        MemoryBudget* budget;
        std::atomic<Bytes>* bytes;
    };

    static Account current();

    explicit Charging(Account account);
    explicit Charging(MemoryBudget& budget) : Charging(Account{&budget, &budget.own}) {}
    explicit Charging(Cache& cache) : Charging(Account{current().budget, &cache.bytes}) {}
    Charging(const Charging&) = delete;
    ~Charging();

  private:
    Account outer_;
};

// Throws std::bad_alloc if the budget or the system has no room.
void* allocate_counted(std::size_t size, std::size_t alignment);
void free_counted(void* block, std::size_t size, std::size_t alignment) noexcept;

// Hands freed memory back to the system, where the C library can be asked to.
void release_memory();

template <typename T>
struct Counting {
    using value_type = T;

    Counting() = default;
    template <typename Other>
    Counting(const Counting<Other>&) {}

    T* allocate(std::size_t count) {
        return static_cast<T*>(allocate_counted(count * sizeof(T), alignof(T)));
    }
    void deallocate(T* block, std::size_t count) { free_counted(block, count * sizeof(T), alignof(T)); }
    bool operator==(const Counting&) const = default;
};

template <typename T>
using Counted = std::vector<T, Counting<T>>;

// For what grows large: it never holds an old and a new copy at once, nor much that is unused.
template <typename T>
using Chunked = std::deque<T, Counting<T>>;

// What vectors hold, with the vectors inside them.
template <typename T, typename Allocator>
Bytes bytes_of(const std::vector<T, Allocator>& values) {
    Bytes bytes = std::is_same_v<T, bool> ? values.capacity() / 8 : values.capacity() * sizeof(T);
    if constexpr (requires(T inner) { inner.capacity(); })
        for (const T& inner : values) bytes += bytes_of(inner);
    return bytes;
}

template <typename... Vectors>
Bytes bytes_of_all(const Vectors&... vectors) {
    return (bytes_of(vectors) + ...);
}

}  // namespace tourproof
