/* Compiles the functions between BEGIN_TARGET and END_TARGET for more instructions than the rest of
 * the library may use. So no file needs flags of its own. */
#ifndef LJ_TARGET_H
#define LJ_TARGET_H

#include "simd/cpu.h"

/* These are included first, so that only our own functions are affected. */
#include <libjson/json.h>
#include <stdatomic.h>
#include <string.h>
#if LJ_X86_64
#include <immintrin.h>
#endif

/* cpu.c must check for each of these. */
#define SSE42_FEATURES "sse4.2,popcnt,pclmul"
#define AVX2_FEATURES SSE42_FEATURES ",avx2,bmi,bmi2,lzcnt,fma"
#define AVX512_FEATURES                                                                            \
    AVX2_FEATURES ",avx512f,avx512bw,avx512dq,avx512vl,avx512cd,avx512vbmi,avx512vbmi2"

#define PRAGMA(words) _Pragma(#words)
#ifdef __clang__
#define BEGIN_TARGET(features)                                                                     \
    PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define END_TARGET PRAGMA(clang attribute pop)
#else
#define BEGIN_TARGET(features) PRAGMA(GCC target(features))
#define END_TARGET
#endif

/* On Windows, gcc takes the stack to be aligned for 32 or 64 bytes where it has aligned it for 16
 * (its bug 54412). So the assembler is told to turn each aligned move into its unaligned twin. */
#if LJ_X86_64 && defined(_WIN32) && !defined(__clang__)
#define UNALIGN(from, to) __asm__(".macro " #from " all:vararg\n" #to " \\all\n.endm")
UNALIGN(vmovaps, vmovups);
UNALIGN(vmovapd, vmovupd);
UNALIGN(vmovdqa, vmovdqu);
UNALIGN(vmovdqa32, vmovdqu32);
UNALIGN(vmovdqa64, vmovdqu64);
#endif

#endif
