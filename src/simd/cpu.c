/* The only user of cpu_features. A build that lacks it asks the compiler's own library instead.
 * What is asked for must cover the features in isa/target.h. */
#include "simd/cpu.h"

#if LJ_X86_64
#include <cpuid.h>

/* Each feature has cpu_features' name, and then the compiler's. */
#ifdef LJ_HAS_CPU_FEATURES
#include <cpuinfo_x86.h>
#define ASK_THE_CPU() const X86Features features = GetX86Info().features
#define HAS(field, name) features.field
#else
#define ASK_THE_CPU() __builtin_cpu_init()
#define HAS(field, name) __builtin_cpu_supports(name)
#endif

/* cpu_features 0.7 and clang have no name for it. Without it, the same bytes run as another
 * instruction. */
static int has_lzcnt(void) {
    unsigned a, b, c, d;
    return __get_cpuid(0x80000001, &a, &b, &c, &d) && c & bit_LZCNT;
}

enum lj_cpu_level lj_cpu_level(void) {
    ASK_THE_CPU();
    if (!(HAS(sse3, "sse3") && HAS(ssse3, "ssse3") && HAS(sse4_1, "sse4.1") &&
          HAS(sse4_2, "sse4.2") && HAS(popcnt, "popcnt") && HAS(pclmulqdq, "pclmul")))
        return CPU_PLAIN;
    if (!(HAS(avx, "avx") && HAS(avx2, "avx2") && HAS(bmi1, "bmi") && HAS(bmi2, "bmi2") &&
          HAS(fma3, "fma") && has_lzcnt()))
        return CPU_SSE42;
    if (!(HAS(avx512f, "avx512f") && HAS(avx512bw, "avx512bw") && HAS(avx512dq, "avx512dq") &&
          HAS(avx512vl, "avx512vl") && HAS(avx512cd, "avx512cd") && HAS(avx512vbmi, "avx512vbmi") &&
          HAS(avx512vbmi2, "avx512vbmi2")))
        return CPU_AVX2;
    return CPU_AVX512;
}

#elif LJ_AARCH64 && defined(LJ_HAS_CPU_FEATURES)
#include <cpuinfo_aarch64.h>

enum lj_cpu_level lj_cpu_level(void) {
    return GetAarch64Info().features.asimd ? CPU_NEON : CPU_PLAIN;
}

#else

enum lj_cpu_level lj_cpu_level(void) {
    return LJ_AARCH64 ? CPU_NEON : CPU_PLAIN;
}

#endif
