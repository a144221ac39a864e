#ifndef LJ_CPU_H
#define LJ_CPU_H

/* Each level of x86 includes those before it. */
enum lj_cpu_level { CPU_PLAIN, CPU_NEON, CPU_SSE42, CPU_AVX2, CPU_AVX512 };

/* The best that this CPU and its operating system can run. */
enum lj_cpu_level lj_cpu_level(void);

#endif
