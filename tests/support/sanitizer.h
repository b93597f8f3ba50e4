/* Which sanitizer the tests were built with. Each UNDER_ macro is 0 or 1. */
#ifndef SUPPORT_SANITIZER_H
#define SUPPORT_SANITIZER_H

#ifdef __has_feature
#define COMPILER_HAS(feature) __has_feature(feature)
#else
#define COMPILER_HAS(feature) 0
#endif

#if defined __SANITIZE_THREAD__ || COMPILER_HAS(thread_sanitizer)
#define UNDER_THREAD_SANITIZER 1
#else
#define UNDER_THREAD_SANITIZER 0
#endif

/* Either of those whose shadow memory rules out a low limit on the address space. */
#if defined __SANITIZE_ADDRESS__ || COMPILER_HAS(address_sanitizer) || UNDER_THREAD_SANITIZER
#define UNDER_SANITIZER 1
#else
#define UNDER_SANITIZER 0
#endif

#endif
