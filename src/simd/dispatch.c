/* Chooses a kernel, at first use. */
#include "simd/cpu.h"
#include "simd/kernel.h"

#include <stdlib.h>

/* Fastest first. */
static const struct {
    const lj_kernel *kernel;
    enum lj_cpu_level needs;
} kernels[] = {
#if LJ_X86_64
    {&lj_kernel_avx512, CPU_AVX512},
    {&lj_kernel_avx2, CPU_AVX2},
    {&lj_kernel_sse42, CPU_SSE42},
#elif LJ_AARCH64
    {&lj_kernel_neon, CPU_NEON},
#endif
    {&lj_kernel_scalar, CPU_PLAIN},
};

_Atomic(const lj_kernel *) lj_chosen_kernel;

static const lj_kernel *choose(size_t fastest) {
    const char *wanted = getenv("LIBJSON_KERNEL");
    for (size_t i = fastest; wanted && i < COUNT_OF(kernels); i++)
        if (strcmp(wanted, kernels[i].kernel->name) == 0)
            return kernels[i].kernel;
    return kernels[fastest].kernel;
}

const lj_kernel *lj_usable_kernel(size_t index) {
    size_t fastest = 0;
    for (enum lj_cpu_level level = lj_cpu_level(); kernels[fastest].needs > level;)
        fastest++;

    const lj_kernel *active = atomic_load_explicit(&lj_chosen_kernel, memory_order_relaxed);
    if (!active) {
        active = choose(fastest);
        atomic_store_explicit(&lj_chosen_kernel, active, memory_order_relaxed);
    }
    for (size_t i = fastest; index && i < COUNT_OF(kernels); i++)
        if (kernels[i].kernel != active && --index == 0)
            return kernels[i].kernel;
    return index ? NULL : active;
}

const char *libjson_kernel(size_t index) {
    const lj_kernel *kernel = lj_usable_kernel(index);
    return kernel ? kernel->name : NULL;
}
