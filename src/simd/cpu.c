/* The only user of cpu_features. What it asks for must cover the flags in cmake/kernels.cmake. */
#include "simd/cpu.h"

#if defined(__x86_64__)
#include <cpuid.h>
#include <cpuinfo_x86.h>

/* cpu_features 0.7 has no flag for it. Without it, the same bytes run as another instruction. */
static int has_lzcnt(void) {
    unsigned a, b, c, d;
    return __get_cpuid(0x80000001, &a, &b, &c, &d) && c & bit_LZCNT;
}

enum lj_cpu_level lj_cpu_level(void) {
    X86Features has = GetX86Info().features;
    if (!(has.sse3 && has.ssse3 && has.sse4_1 && has.sse4_2 && has.popcnt && has.pclmulqdq))
        return CPU_PLAIN;
    if (!(has.avx && has.avx2 && has.bmi1 && has.bmi2 && has.fma3 && has_lzcnt()))
        return CPU_SSE42;
    if (!(has.avx512f && has.avx512bw && has.avx512dq && has.avx512vl && has.avx512cd &&
          has.avx512vbmi && has.avx512vbmi2))
        return CPU_AVX2;
    return CPU_AVX512;
}

#elif defined(__aarch64__) && defined(__linux__)
#include <cpuinfo_aarch64.h>

enum lj_cpu_level lj_cpu_level(void) {
    return GetAarch64Info().features.asimd ? CPU_NEON : CPU_PLAIN;
}

#else

enum lj_cpu_level lj_cpu_level(void) {
    return CPU_PLAIN;
}

#endif
