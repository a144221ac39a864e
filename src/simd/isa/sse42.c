/* SSE4.2 with POPCNT and PCLMULQDQ: Westmere, Bulldozer and later. */
#include "simd/isa/target.h"

#if LJ_X86_64
BEGIN_TARGET(SSE42_FEATURES)

#define KERNEL lj_kernel_sse42
#define KERNEL_NAME "sse42"
#define VECTOR_SIZE 16
#define SPECIAL_STRIDE 1
#include "simd/isa/vector.h"

#include "simd/isa/narrow.h"

#include "simd/isa/x86.h"

INLINE bytes bytes_lookup(bytes table, bytes index) {
    return (bytes)_mm_shuffle_epi8((__m128i)table, (__m128i)index);
}

INLINE bytes bytes_plus(bytes a, bytes b) {
    return (bytes)_mm_adds_epu8((__m128i)a, (__m128i)b);
}

INLINE bytes bytes_minus(bytes a, bytes b) {
    return (bytes)_mm_subs_epu8((__m128i)a, (__m128i)b);
}

INLINE void bytes_before(bytes current, bytes previous, bytes before[3]) {
    before[0] = (bytes)_mm_alignr_epi8((__m128i)current, (__m128i)previous, 15);
    before[1] = (bytes)_mm_alignr_epi8((__m128i)current, (__m128i)previous, 14);
    before[2] = (bytes)_mm_alignr_epi8((__m128i)current, (__m128i)previous, 13);
}

INLINE bool bytes_any(bytes v) {
    return !_mm_testz_si128((__m128i)v, (__m128i)v);
}

INLINE uint64_t bytes_signs(bytes v) {
    return (uint32_t)_mm_movemask_epi8((__m128i)v);
}

INLINE void pack_eight(uint8_t *to, const uint8_t *from, const uint64_t *places) {
    _mm_storeu_si64(to, _mm_shuffle_epi8(_mm_loadu_si64(from), _mm_loadu_si64(places)));
}

INLINE void list_eight(uint32_t *to, ints base, const uint64_t *places) {
    for (size_t i = 0; i < 8; i += 4) {
        __m128i wide = _mm_cvtepu8_epi32(_mm_cvtsi32_si128((int)load32((const char *)places + i)));
        bytes_store(to + i, (bytes)((ints)wide + base));
    }
}

INLINE lanes spread_lanes(const uint32_t *pairs, unsigned mask) {
    return (lanes){load64(pairs), load64(pairs + 2 * (mask & 1))};
}

INLINE unsigned lanes_signs(lanes v) {
    return (unsigned)_mm_movemask_pd((__m128d)v);
}

INLINE void lanes_gather_pairs(const uint8_t *base, const uint32_t *offsets, lanes *first,
                               lanes *second) {
    __m128i even = pair_at(base, offsets, 0), odd = pair_at(base, offsets, 1);
    *first = (lanes)_mm_unpacklo_epi64(even, odd);
    *second = (lanes)_mm_unpackhi_epi64(even, odd);
}

INLINE lanes lanes_before(lanes current, lanes previous) {
    return (lanes)_mm_alignr_epi8((__m128i)current, (__m128i)previous, 8);
}

INLINE lanes lanes_multiply(lanes a, uint32_t b) {
    return (lanes)_mm_mul_epu32((__m128i)a, (__m128i)lanes_of(b));
}

INLINE lanes lanes_sum_bytes(bytes v) {
    return (lanes)_mm_sad_epu8((__m128i)v, _mm_setzero_si128());
}

INLINE lanes lanes_join_digits(bytes digits) {
    __m128i twos = _mm_maddubs_epi16((__m128i)digits, _mm_set1_epi16(1 << 8 | 10));
    return (lanes)_mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
}

INLINE reals reals_lookup(const double *table, lanes index, size_t size) {
    (void)size;
    return (reals){table[index[0]], table[index[1]]};
}

/* The first 26 bits of each double, rounded, so that the rest fits 26 bits too. */
INLINE reals upper_part(reals v) {
    return (reals)(((lanes)v + (1 << 26)) & ~first_bits(27));
}

/* With no FMA, multiply the parts, each product of which is exact (Dekker, 1971). */
INLINE reals reals_remainder(reals c, reals a, reals b) {
    reals a1 = upper_part(a), a0 = a - a1, b1 = upper_part(b), b0 = b - b1, product = a * b;
    return (c - product) - ((((a1 * b1 - product) + a1 * b0) + a0 * b1) + a0 * b0);
}

#include "simd/vector_kernel.h"

END_TARGET
#endif
