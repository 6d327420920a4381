#include "memory.hpp"

#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace tourproof {
namespace {

thread_local Charging::Account charged = {};

bool is_over_aligned(std::size_t alignment) { return alignment > __STDCPP_DEFAULT_NEW_ALIGNMENT__; }

// With what an allocator adds to a block. Most blocks of rich labelling are so small that this matters.
Bytes footprint(std::size_t size, std::size_t alignment) {
    return std::max<Bytes>(32, (size + 23) / 16 * 16) + (is_over_aligned(alignment) ? alignment : 0);
}

}  // namespace

Charging::Account Charging::current() { return charged; }
Charging::Charging(Account account) : outer_(std::exchange(charged, account)) {}
Charging::~Charging() { charged = outer_; }

void* allocate_counted(std::size_t size, std::size_t alignment) {
    const auto [budget, bytes] = charged;
    if (bytes) *bytes += footprint(size, alignment);
    if (!budget || (!budget->is_spent && budget->bytes() <= budget->most)) {
        void* block = is_over_aligned(alignment)
                          ? operator new(size, std::align_val_t{alignment}, std::nothrow)
                          : operator new(size, std::nothrow);
        if (block) return block;
    }
    if (bytes) *bytes -= footprint(size, alignment);
    if (budget) budget->is_spent = true;
    throw std::bad_alloc();
}

void free_counted(void* block, std::size_t size, std::size_t alignment) noexcept {
    if (charged.bytes) *charged.bytes -= footprint(size, alignment);
    // As one conditional expression, Clang 16 compiles this to both calls.
    if (is_over_aligned(alignment)) return operator delete(block, std::align_val_t{alignment});
    operator delete(block);
}

void release_memory() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

}  // namespace tourproof
