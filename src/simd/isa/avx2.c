/* AVX2 with BMI2 and FMA: Haswell, Zen and later. No PEXT or PDEP, which crawl before Zen 3. */
#include "simd/isa/target.h"

#if LJ_X86_64
BEGIN_TARGET(AVX2_FEATURES)

#define KERNEL lj_kernel_avx2
#define KERNEL_NAME "avx2"
#define VECTOR_SIZE 32
#define SPECIAL_STRIDE 1
#define bytes_load_tail load_masked
#include "simd/isa/vector.h"

#include "simd/isa/narrow.h"

#include "simd/isa/x86.h"

INLINE bytes bytes_lookup(bytes table, bytes index) {
    return (bytes)_mm256_shuffle_epi8((__m256i)table, (__m256i)index);
}

INLINE ints ints_lookup(ints table, ints index) {
    return (ints)_mm256_permutevar8x32_epi32((__m256i)table, (__m256i)index);
}

/* Whole ints are loaded under a mask, and the last four bytes by themselves. A mask that reaches
 * into the next page is slow, and some emulators fault on it. */
INLINE bytes load_masked(const uint8_t *from, size_t length) {
    if (unlikely(!length || (uintptr_t)from % 4096 > 4096 - VECTOR_SIZE))
        return bytes_load_partial(from, length);
    const size_t last = length - 1, whole = length / 4;
    const uint32_t rest = from[last & ~(size_t)3] | (uint32_t)from[last - (length % 4 == 3)] << 8 |
                          (uint32_t)from[last] << 16;
    const ints places = {0, 1, 2, 3, 4, 5, 6, 7};
    const __m256i mask = _mm256_cmpgt_epi32(_mm256_set1_epi32((int)whole), (__m256i)places);
    const __m256i text = _mm256_blendv_epi8(_mm256_set1_epi32((int)rest),
                                            _mm256_maskload_epi32((const void *)from, mask), mask);
    const signed_bytes indexes = (signed_bytes)(places * 0x04040404 + 0x03020100);
    return bytes_select_greater((signed_bytes)bytes_of((uint8_t)length), indexes, (bytes)text,
                                bytes_of(' '));
}

INLINE bytes bytes_plus(bytes a, bytes b) {
    return (bytes)_mm256_adds_epu8((__m256i)a, (__m256i)b);
}

INLINE bytes bytes_minus(bytes a, bytes b) {
    return (bytes)_mm256_subs_epu8((__m256i)a, (__m256i)b);
}

INLINE __m256i halves_before(__m256i current, __m256i previous) {
    return _mm256_permute2x128_si256(previous, current, 0x21);
}

INLINE void bytes_before(bytes current, bytes previous, bytes before[3]) {
    __m256i earlier = halves_before((__m256i)current, (__m256i)previous);
    before[0] = (bytes)_mm256_alignr_epi8((__m256i)current, earlier, 15);
    before[1] = (bytes)_mm256_alignr_epi8((__m256i)current, earlier, 14);
    before[2] = (bytes)_mm256_alignr_epi8((__m256i)current, earlier, 13);
}

INLINE bool bytes_any(bytes v) {
    return !_mm256_testz_si256((__m256i)v, (__m256i)v);
}

INLINE uint64_t bytes_signs(bytes v) {
    return (uint32_t)_mm256_movemask_epi8((__m256i)v);
}

/* For a plain load of `from`, gcc may use a form of vmovq that Debian 12's valgrind cannot run. */
INLINE void pack_eight(uint8_t *to, const uint8_t *from, const uint64_t *places) {
    const __m128i eight = _mm_set1_epi64x((int64_t)load64(from));
    _mm_storeu_si64(to, _mm_shuffle_epi8(eight, _mm_loadu_si64(places)));
}

INLINE void list_eight(uint32_t *to, ints base, const uint64_t *places) {
    __m256i wide = _mm256_cvtepu8_epi32(_mm_loadu_si64(places));
    bytes_store(to, (bytes)((ints)wide + base));
}

INLINE lanes spread_lanes(const uint32_t *pairs, unsigned mask) {
    /* Lane i takes the pair whose number is the count of bits below bit i. */
#define PAIR(n) (UINT64_C(0x100000000) + UINT64_C(0x200000002) * (n))
#define ORDER(a, b, c)                                                                             \
    { PAIR(0), PAIR(a), PAIR((a) + (b)), PAIR((a) + (b) + (c)) }
    static const lanes orders[8] = {ORDER(0, 0, 0), ORDER(1, 0, 0), ORDER(0, 1, 0), ORDER(1, 1, 0),
                                    ORDER(0, 0, 1), ORDER(1, 0, 1), ORDER(0, 1, 1), ORDER(1, 1, 1)};
    return (lanes)_mm256_permutevar8x32_epi32((__m256i)bytes_load(pairs),
                                              (__m256i)orders[mask & 7]);
}

INLINE unsigned lanes_signs(lanes v) {
    return (unsigned)_mm256_movemask_pd((__m256d)v);
}

INLINE void lanes_gather_pairs(const uint8_t *base, const uint32_t *offsets, lanes *first,
                               lanes *second) {
    __m256i even = _mm256_set_m128i(pair_at(base, offsets, 2), pair_at(base, offsets, 0));
    __m256i odd = _mm256_set_m128i(pair_at(base, offsets, 3), pair_at(base, offsets, 1));
    *first = (lanes)_mm256_unpacklo_epi64(even, odd);
    *second = (lanes)_mm256_unpackhi_epi64(even, odd);
}

INLINE lanes lanes_before(lanes current, lanes previous) {
    __m256i earlier = halves_before((__m256i)current, (__m256i)previous);
    return (lanes)_mm256_alignr_epi8((__m256i)current, earlier, 8);
}

INLINE lanes lanes_multiply(lanes a, uint32_t b) {
    return (lanes)_mm256_mul_epu32((__m256i)a, (__m256i)lanes_of(b));
}

INLINE lanes lanes_sum_bytes(bytes v) {
    return (lanes)_mm256_sad_epu8((__m256i)v, _mm256_setzero_si256());
}

INLINE lanes lanes_join_digits(bytes digits) {
    __m256i twos = _mm256_maddubs_epi16((__m256i)digits, _mm256_set1_epi16(1 << 8 | 10));
    return (lanes)_mm256_madd_epi16(twos, _mm256_set1_epi32(1 << 16 | 100));
}

INLINE reals reals_lookup(const double *table, lanes index, size_t size) {
    (void)size;
    return (reals){table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
}

INLINE reals reals_remainder(reals c, reals a, reals b) {
    return _mm256_fnmadd_pd(a, b, c);
}

#include "simd/vector_kernel.h"

END_TARGET
#endif
