/* Every form of new and delete. With an argument, it deletes one object twice. */
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <new>
#include <string>
#include <thread>
#include <vector>

#define CHECK(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))

namespace
{

[[noreturn]] void fail(int line, const char *what)
{
    std::fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, line, what);
    std::_Exit(1);
}

void *checked(void *block, std::size_t size, std::size_t alignment = alignof(std::max_align_t))
{
    CHECK(block && reinterpret_cast<std::uintptr_t>(block) % alignment == 0);
    if (size > 0)
        static_cast<char *>(block)[size - 1] = 'x';
    return block;
}

void plain_forms(std::size_t size)
{
    operator delete(checked(operator new(size), size));
    operator delete(checked(operator new(size), size), size);
    operator delete(checked(operator new(size, std::nothrow), size), std::nothrow);
    operator delete[](checked(operator new[](size), size));
    operator delete[](checked(operator new[](size), size), size);
    operator delete[](checked(operator new[](size, std::nothrow), size), std::nothrow);
}

void aligned_forms(std::size_t size, std::size_t alignment)
{
    const std::align_val_t to{alignment};
    const auto aligned = [=](void *block) { return checked(block, size, alignment); };
    operator delete(aligned(operator new(size, to)), to);
    operator delete(aligned(operator new(size, to)), size, to);
    operator delete(aligned(operator new(size, to, std::nothrow)), to, std::nothrow);
    operator delete[](aligned(operator new[](size, to)), to);
    operator delete[](aligned(operator new[](size, to)), size, to);
    operator delete[](aligned(operator new[](size, to, std::nothrow)), to, std::nothrow);
}

int handler_calls;

void give_up_at_the_third_call()
{
    if (++handler_calls == 3)
        std::set_new_handler(nullptr);
}

template <typename Allocate> void check_throws(Allocate allocate)
{
    handler_calls = 0;
    std::set_new_handler(give_up_at_the_third_call);
    try {
        allocate();
        fail(__LINE__, "no bad_alloc");
    } catch (const std::bad_alloc &) {
        CHECK(handler_calls == 3);
    }
}

void no_room(std::size_t size)
{
    const std::align_val_t to{64};
    check_throws([=] { return operator new(size); });
    check_throws([=] { return operator new[](size); });
    check_throws([=] { return operator new(size, to); });
    check_throws([=] { return operator new[](size, to); });
    CHECK(!operator new(size, std::nothrow) && !operator new[](size, std::nothrow));
    CHECK(!operator new(size, to, std::nothrow) && !operator new[](size, to, std::nothrow));
}

struct Farewell : std::string {
    Farewell() : std::string(1000, 'x')
    {
    }
    ~Farewell()
    {
        CHECK((*this + *this).size() == 2000);
    }
};

Farewell of_the_program;
thread_local Farewell of_the_thread;

} /* namespace */

int main(int argc, char ** /* argv */)
{
    if (argc > 1) {
        int *volatile twice = new int;
        delete twice;
        delete twice;
        return 0;
    }
    for (std::size_t size : {0, 1, 24, 1000, 20000, 3 << 20}) {
        plain_forms(size);
        for (std::size_t alignment = 1; alignment <= 1 << 20; alignment *= 2)
            aligned_forms(size, alignment);
    }
    no_room(SIZE_MAX / 2 + static_cast<std::size_t>(argc));

    std::vector<std::string> copies;
    std::thread([&] { copies.assign(1000, of_the_thread); }).join();
    CHECK(copies.back() == of_the_program);
}
