/*
 * lua_limit KIB CHUNK...: runs each chunk of Lua in one state, which may use KIB KiB of memory.
 * A chunk that needs more fails with "not enough memory", and the state goes on to the next.
 *
 *     cc lua_limit.c $(pkg-config --cflags --libs alloc lua5.4) -o lua_limit
 */
#include <alloc.h>
#include <err.h>
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdint.h>
#include <stdlib.h>

/* Lua's one function for memory. Size 0 must never allocate, as alloc_realloc would for NULL. */
static void *reallocate(void *arena, void *block, size_t old_size, size_t size)
{
    (void)old_size;
    if (size > 0)
        return alloc_realloc(arena, block, size);
    alloc_free(arena, block);
    return NULL;
}

/* Even this may run out of memory, so it runs as a protected call. */
static int open_libraries(lua_State *lua)
{
    luaL_openlibs(lua);
    return 0;
}

int main(int argc, char **argv)
{
    char *end = NULL;
    size_t kib = argc > 1 ? strtoul(argv[1], &end, 10) : 0;
    if (kib == 0 || kib > SIZE_MAX / 1024 || *end)
        errx(2, "usage: lua_limit KIB CHUNK...");

    alloc_arena *arena = alloc_arena_create(kib * 1024, 0);
    lua_State *lua = arena ? lua_newstate(reallocate, arena) : NULL;
    if (!lua)
        errx(1, "not enough memory for a Lua state");
    lua_pushcfunction(lua, open_libraries);
    if (lua_pcall(lua, 0, 0, 0) != LUA_OK)
        errx(1, "not enough memory for Lua's libraries");

    int status = 0;
    for (int i = 2; i < argc; i++) {
        if (luaL_dostring(lua, argv[i])) {
            warnx("chunk %d: %s", i - 1,
                  lua_type(lua, -1) == LUA_TSTRING ? lua_tostring(lua, -1) : "failed");
            status = 1;
        }
        /* Lua's string buffers fail without collecting first, so leave them no old garbage. */
        lua_settop(lua, 0);
        lua_gc(lua, LUA_GCCOLLECT);
    }
    lua_close(lua);
    alloc_arena_destroy(arena);
    return status;
}
