#ifndef LJ_CPU_H
#define LJ_CPU_H

/* The architectures that have vector kernels. Any other has only the scalar one. */
#if defined(__x86_64__) && __SIZEOF_POINTER__ == 8
#define LJ_X86_64 1
#else
#define LJ_X86_64 0
#endif
#if defined(__aarch64__) && __SIZEOF_POINTER__ == 8
#define LJ_AARCH64 1
#else
#define LJ_AARCH64 0
#endif

/* Each level of x86 includes those before it. */
enum lj_cpu_level { CPU_PLAIN, CPU_NEON, CPU_SSE42, CPU_AVX2, CPU_AVX512 };

/* The best that this CPU and its operating system can run. */
enum lj_cpu_level lj_cpu_level(void);

#endif
