/* What the x86 kernels have in common. */
#include <immintrin.h>

/* Multiplying by all ones, without carries. */
INLINE uint64_t prefix_xor(uint64_t mask) {
    __m128i product = _mm_clmulepi64_si128(_mm_cvtsi64_si128((int64_t)mask), _mm_set1_epi8(-1), 0);
    return (uint64_t)_mm_cvtsi128_si64(product);
}

/* See lanes_gather_pairs. */
INLINE __m128i pair_at(const uint8_t *base, const uint32_t *offsets, size_t lane) {
    return _mm_loadu_si128((const void *)(base + load32(offsets + 2 * lane)));
}
