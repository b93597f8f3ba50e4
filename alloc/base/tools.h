/*
 * What valgrind's memcheck and AddressSanitizer are told. In other builds it is nothing.
 *
 *     tool_is_watching    whether either runs this process
 *     tool_hide           any access to the range is an error from now on
 *     tool_show           the range may be accessed again, and holds what was last written
 *     tool_recycle        the range may be accessed again, and holds nothing of value
 *     tool_take, _give    the life of a block
 *     tool_refuse         the program is about to be stopped for freeing `block`
 *     tool_map, _unmap    the range may hold the only pointer to one of malloc's blocks
 */
#ifndef ALLOC_TOOLS_H
#define ALLOC_TOOLS_H

#include "base/base.h"

#define TOOL_RED_ZONE ((size_t)32) /* on either side of a block */

#if defined __SANITIZE_ADDRESS__
#define ALLOC_ASAN
#elif defined __has_feature
#if __has_feature(address_sanitizer)
#define ALLOC_ASAN
#endif
#endif

#if defined ALLOC_ASAN

#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>

#define tool_is_watching() true
#define tool_hide(start, size) __asan_poison_memory_region(start, size)
#define tool_show(start, size) __asan_unpoison_memory_region(start, size)
#define tool_recycle(start, size) tool_show(start, size)
#define tool_take(block, size) tool_show(block, size)
#define tool_give(block) ((void)(block))
#define tool_refuse(block) ((void)(block), __sanitizer_print_stack_trace())
#define tool_map(start, size) __lsan_register_root_region(start, size)
#define tool_unmap(start, size) __lsan_unregister_root_region(start, size)

#elif defined ALLOC_VALGRIND

#include <valgrind/memcheck.h>

#define tool_is_watching() (RUNNING_ON_VALGRIND != 0)
#define tool_hide(start, size) ((void)VALGRIND_MAKE_MEM_NOACCESS(start, size))
#define tool_show(start, size) ((void)VALGRIND_MAKE_MEM_DEFINED(start, size))
#define tool_recycle(start, size) ((void)VALGRIND_MAKE_MEM_UNDEFINED(start, size))
#define tool_take(block, size) VALGRIND_MALLOCLIKE_BLOCK(block, size, TOOL_RED_ZONE, false)
#define tool_give(block) VALGRIND_FREELIKE_BLOCK(block, TOOL_RED_ZONE)
#define tool_refuse(block) tool_give(block)
#define tool_map(start, size) ((void)(start), (void)(size))
#define tool_unmap(start, size) ((void)(start), (void)(size))

#else

#define tool_is_watching() false
#define tool_hide(start, size) ((void)(start), (void)(size))
#define tool_show(start, size) ((void)(start), (void)(size))
#define tool_recycle(start, size) ((void)(start), (void)(size))
#define tool_take(block, size) ((void)(block), (void)(size))
#define tool_give(block) ((void)(block))
#define tool_refuse(block) ((void)(block))
#define tool_map(start, size) ((void)(start), (void)(size))
#define tool_unmap(start, size) ((void)(start), (void)(size))

#endif
#endif
