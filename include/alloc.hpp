// liballoc for C++17: an arena that is a std::pmr::memory_resource. See alloc.h and alloc(3).
#ifndef ALLOC_HPP
#define ALLOC_HPP

#include "alloc.h"

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <memory_resource>
#include <new>
#include <stdexcept>

namespace alloc
{

// Owns an alloc_arena. Containers keep its address, so it can be neither copied nor moved, and it
// must outlive them. Lack of room throws std::bad_alloc, and a bad argument std::invalid_argument.
class arena final : public std::pmr::memory_resource
{
public:
    arena() : arena(0)
    {
    }

    // Grows from the operating system up to `limit` bytes (0: no limit).
    explicit arena(std::size_t limit, unsigned flags = 0)
        : handle(checked(alloc_arena_create(limit, flags)))
    {
    }

    // Lives wholly in `buffer`. This is a template so that a limit of 0 is not taken for a pointer.
    template <class T>
    arena(T *buffer, std::size_t size, unsigned flags = 0)
        : handle(checked(alloc_arena_create_in(buffer, size, flags)))
    {
    }

    arena(const arena &) = delete;
    arena &operator=(const arena &) = delete;

    ~arena() override
    {
        alloc_arena_destroy(handle);
    }

    // Frees every block and runs no destructor. No container may still hold a block.
    void reset() noexcept
    {
        alloc_arena_reset(handle);
    }

    void trim() noexcept
    {
        alloc_arena_trim(handle);
    }

    [[nodiscard]] alloc_stats stats() const noexcept
    {
        return alloc_arena_stats(handle);
    }

    // For the calls of alloc.h. The arena stays this object's to destroy.
    [[nodiscard]] alloc_arena *get() const noexcept
    {
        return handle;
    }

private:
    static constexpr std::size_t block_alignment = 16; // of every block from alloc_malloc

    alloc_arena *const handle;

    [[noreturn]] static void fail()
    {
#ifdef __cpp_exceptions
        if (errno == EINVAL)
            throw std::invalid_argument("alloc::arena: bad flag, buffer or alignment");
        throw std::bad_alloc();
#else
        std::perror("alloc::arena");
        std::abort();
#endif
    }

    template <class T> static T *checked(T *result)
    {
        if (result == nullptr)
            fail();
        return result;
    }

    void *do_allocate(std::size_t size, std::size_t alignment) override
    {
        return checked(alignment <= block_alignment ? alloc_malloc(handle, size)
                                                    : alloc_aligned(handle, alignment, size));
    }

    void do_deallocate(void *block, std::size_t /*size*/, std::size_t /*alignment*/) override
    {
        alloc_free(handle, block);
    }

    [[nodiscard]] bool do_is_equal(const std::pmr::memory_resource &other) const noexcept override
    {
        return this == &other;
    }
};

} // namespace alloc

#endif
