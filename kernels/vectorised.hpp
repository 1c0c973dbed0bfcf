#pragma once

#include <cstdint>  // for __GLIBC__

// Marks a plain loop that the compiler vectorises, to be compiled for AVX2 as well and chosen when the program loads.
// Both forms do the same arithmetic in the same order. ThreadSanitizer is not yet running when that choice is made.
// GCC ends the program if such a function throws, so it must not report errors or allocate.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define BURIN_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define BURIN_VECTORISED
#endif
