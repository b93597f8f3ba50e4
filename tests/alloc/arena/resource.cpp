// The checks of resource_test.sh. With an argument, it asks a full arena for more.
#include <alloc.hpp>

#include <array>
#include <cstdint>
#include <cstring>
#include <map>
#include <string>
#include <type_traits>
#include <vector>

#define require(condition) require_at(condition, #condition, __LINE__)

static_assert(!std::is_copy_constructible_v<alloc::arena>);
static_assert(!std::is_move_constructible_v<alloc::arena>);
static_assert(!std::is_move_assignable_v<alloc::arena>);
static_assert(!std::is_convertible_v<std::size_t, alloc::arena>);

namespace
{

constexpr std::size_t mib = 1 << 20;

void require_at(bool holds, const char *condition, int line)
{
    if (!holds) {
        std::fprintf(stderr, "line %d: %s\n", line, condition);
        std::exit(1);
    }
}

std::size_t live_blocks(const alloc::arena &arena)
{
    std::size_t count = 0;
    auto visit = [](void * /*block*/, std::size_t /*size*/, int in_use, void *total) {
        *static_cast<std::size_t *>(total) += in_use != 0 ? 1 : 0;
    };
    alloc_arena_walk(arena.get(), visit, &count);
    return count;
}

void containers_take_blocks_and_give_them_back(unsigned flags)
{
    alloc::arena arena(0, flags);
    {
        std::pmr::map<int, std::pmr::string> names(&arena);
        for (int i = 0; i < 100; i++)
            names[i].assign(200, 'x');
        require(live_blocks(arena) == 200);
        require(arena.stats().in_use >= 100 * 200);
    }
    arena.trim();
    require(live_blocks(arena) == 0);
}

void every_alignment_and_size_zero_are_served(unsigned flags)
{
    alloc::arena arena(0, flags);
    for (std::size_t alignment = 1; alignment <= mib; alignment *= 2) {
        for (std::size_t size : {0, 1, 100}) {
            void *first = arena.allocate(size, alignment);
            void *second = arena.allocate(size, alignment);
            require(first != second);
            for (void *block : {first, second}) {
                // Or the compiler would take the alignment on trust.
                const volatile auto address = reinterpret_cast<std::uintptr_t>(block);
                require(address % alignment == 0);
                std::memset(block, 1, size);
                arena.deallocate(block, size, alignment);
            }
        }
    }
    require(live_blocks(arena) == 0);
}

void a_buffer_holds_the_blocks_until_a_reset()
{
    static std::array<std::byte, 65536> buffer;
    alloc::arena arena(buffer.data(), buffer.size());
    auto *block = static_cast<std::byte *>(arena.allocate(100));
    require(block >= buffer.data() && block + 100 <= buffer.data() + buffer.size());
    require(live_blocks(arena) == 1);
    arena.reset();
    require(live_blocks(arena) == 0);
}

void an_arena_equals_only_itself()
{
    alloc::arena one;
    alloc::arena other(0, 0);
    require(one.is_equal(one) && !one.is_equal(other));
    require(!one.is_equal(*std::pmr::new_delete_resource()));
}

#ifdef __cpp_exceptions
template <class Exception, class Call> bool throws(Call call)
{
    try {
        call();
    } catch (const Exception &) {
        return true;
    }
    return false;
}

void failures_throw()
{
    alloc::arena arena(mib);
    std::pmr::vector<char> bytes(100, 'x', &arena);
    require(throws<std::bad_alloc>([&] { bytes.resize(2 * mib); }));
    require(throws<std::bad_alloc>([&] { return arena.allocate(2 * mib, 4096); }));
    bytes.resize(1000);
    require(bytes[99] == 'x');

    char tiny = 0;
    require(throws<std::bad_alloc>([&] { alloc::arena unmade(&tiny, 1); }));
    require(throws<std::invalid_argument>([] { alloc::arena unmade(0, ~0U); }));
}
#endif

} // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): one that escapes fails the test
int main(int argc, char ** /*argv*/)
{
    if (argc > 1)
        std::printf("%p\n", alloc::arena(mib).allocate(2 * mib));
    for (unsigned flags : {0U, ALLOC_PER_THREAD, ALLOC_DEBUG}) {
        containers_take_blocks_and_give_them_back(flags);
        every_alignment_and_size_zero_are_served(flags);
    }
    a_buffer_holds_the_blocks_until_a_reset();
    an_arena_equals_only_itself();
#ifdef __cpp_exceptions
    failures_throw();
#endif
}
