/* AVX-512 with VBMI2: Ice Lake, Zen 4 and later. */
#include "simd/isa/target.h"

#if LJ_X86_64
BEGIN_TARGET(AVX512_FEATURES)

#define KERNEL lj_kernel_avx512
#define KERNEL_NAME "avx512"
#define VECTOR_SIZE 64
#define SPECIAL_STRIDE 1
#include "simd/isa/vector.h"

#include "simd/isa/x86.h"

INLINE bytes bytes_lookup(bytes table, bytes index) {
    return (bytes)_mm512_shuffle_epi8((__m512i)table, (__m512i)index);
}

INLINE ints ints_lookup(ints table, ints index) {
    return (ints)_mm512_permutexvar_epi32((__m512i)index, (__m512i)table);
}

INLINE bytes by_low_nibble(bytes table, bytes v) {
    return (bytes)_mm512_permutexvar_epi8((__m512i)v, (__m512i)table);
}

INLINE bytes bytes_unless_greater(bytes v, signed_bytes a, signed_bytes b) {
    return (bytes)_mm512_maskz_mov_epi8(_mm512_cmple_epi8_mask((__m512i)a, (__m512i)b), (__m512i)v);
}

INLINE bytes bytes_if_equal(bytes v, bytes a, uint8_t b) {
    return (bytes)_mm512_maskz_mov_epi8(block_equal((block){{a}}, b), (__m512i)v);
}

INLINE bytes bytes_select_greater(signed_bytes a, signed_bytes b, bytes yes, bytes no) {
    return (bytes)_mm512_mask_mov_epi8((__m512i)no, _mm512_cmpgt_epi8_mask((__m512i)a, (__m512i)b),
                                       (__m512i)yes);
}

INLINE bytes bytes_minus(bytes a, bytes b) {
    return (bytes)_mm512_subs_epu8((__m512i)a, (__m512i)b);
}

INLINE void bytes_before(bytes current, bytes previous, bytes before[3]) {
    __m512i earlier = _mm512_alignr_epi64((__m512i)current, (__m512i)previous, 6);
    before[0] = (bytes)_mm512_alignr_epi8((__m512i)current, earlier, 15);
    before[1] = (bytes)_mm512_alignr_epi8((__m512i)current, earlier, 14);
    before[2] = (bytes)_mm512_alignr_epi8((__m512i)current, earlier, 13);
}

INLINE bool bytes_any(bytes v) {
    return _mm512_test_epi64_mask((__m512i)v, (__m512i)v) != 0;
}

INLINE bool bytes_are_ascii(bytes v) {
    return !_mm512_movepi8_mask((__m512i)v);
}

INLINE uint64_t bytes_special(bytes v) {
    /* Flipping one bit puts the quote right after the controls. */
    return _mm512_cmple_epu8_mask((__m512i)(v ^ bytes_all(2)), (__m512i)bytes_all(0x20)) |
           _mm512_cmpeq_epi8_mask((__m512i)v, (__m512i)bytes_all('\\'));
}

INLINE uint64_t block_special(block b) {
    return bytes_special(b.v[0]);
}

INLINE uint64_t block_signs(block b) {
    return _mm512_movepi8_mask((__m512i)b.v[0]);
}

INLINE uint64_t block_equal(block b, uint8_t byte) {
    return _mm512_cmpeq_epi8_mask((__m512i)b.v[0], (__m512i)bytes_of(byte));
}

INLINE block block_erase(block b, uint8_t byte) {
    return (block){{(bytes)_mm512_mask_mov_epi8((__m512i)b.v[0], block_equal(b, byte),
                                                _mm512_setzero_si512())}};
}

INLINE uint64_t block_having(block b, uint8_t bits) {
    return _mm512_test_epi8_mask((__m512i)b.v[0], (__m512i)bytes_of(bits));
}

INLINE void block_store_having(uint64_t *to, block b, uint8_t bits) {
    *to = block_having(b, bits);
}

INLINE block block_mark(block b, uint64_t mask) {
    return (block){{(bytes)_mm512_mask_mov_epi8((__m512i)b.v[0], mask, (__m512i)(b.v[0] | 0x80))}};
}

INLINE bytes bytes_load_partial(const uint8_t *from, size_t length) {
    __mmask64 wanted = _bzhi_u64(UINT64_MAX, (unsigned)length);
    return (bytes)_mm512_mask_loadu_epi8((__m512i)bytes_all(' '), wanted, from);
}

INLINE block block_load_partial(const uint8_t *from, size_t length) {
    return (block){{bytes_load_partial(from, length)}};
}

/* Through a mask register these two would take longer. */
INLINE uint32_t bytes_differ(const uint8_t *a, const uint8_t *b) {
    return ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(
        _mm256_loadu_si256((const __m256i *)a), _mm256_loadu_si256((const __m256i *)b)));
}

INLINE uint32_t bytes_not_among(const uint8_t *text, bytes set) {
    const __m256i v = _mm256_loadu_si256((const __m256i *)text);
    const __m256i found = _mm256_shuffle_epi8(_mm512_castsi512_si256((__m512i)set), v);
    return ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(found, v));
}

INLINE uint64_t block_below(block b, int8_t limit) {
    return _mm512_cmplt_epi8_mask((__m512i)b.v[0], _mm512_set1_epi8(limit));
}

INLINE bool block_has(block b, uint8_t byte) {
    return block_equal(b, byte) != 0;
}

/* Compressing into a register and then storing is far quicker on Zen 4 than compressing into
 * memory, and merging into the source avoids a false dependency there. */
INLINE __m512i compress(bytes v, uint64_t mask) {
    return _mm512_mask_compress_epi8((__m512i)v, mask, (__m512i)v);
}

INLINE void pack_bytes(uint8_t *to, block b, uint64_t mask) {
    _mm512_storeu_si512(to, compress(b.v[0], mask));
}

INLINE void list_sixteen(uint32_t *to, uint32_t base, __m128i places) {
    _mm512_storeu_si512(
        to, _mm512_add_epi32(_mm512_cvtepu8_epi32(places), _mm512_set1_epi32((int)base)));
}

INLINE void list_places(uint32_t *to, uint32_t base, uint64_t mask, bool dense) {
    const lanes every_place = (lanes){0, 1, 2, 3, 4, 5, 6, 7} * EACH_BYTE(8) + 0x0706050403020100;
    __m512i places = compress((bytes)every_place, mask);
    list_sixteen(to, base, _mm512_castsi512_si128(places));
    if (dense || count_bits(mask) > 16) {
        list_sixteen(to + 16, base, _mm512_extracti32x4_epi32(places, 1));
        if (unlikely(count_bits(mask) > 32)) {
            list_sixteen(to + 32, base, _mm512_extracti32x4_epi32(places, 2));
            list_sixteen(to + 48, base, _mm512_extracti32x4_epi32(places, 3));
        }
    }
}

INLINE void list_few_places(uint32_t *to, uint32_t base, uint64_t mask) {
    list_places(to, base, mask, false);
}

INLINE void spread_pairs(uint64_t *to, const uint32_t *pairs, uint64_t mask, size_t count) {
    for (size_t at = 0; at < count; at += 32) {
#pragma GCC unroll 4
        for (size_t i = 0; i < 32; i += LANES, mask >>= LANES) {
            __m512i next = _mm512_loadu_si512(pairs);
            _mm512_storeu_si512(to + at + i, _mm512_mask_expand_epi64(next, (__mmask8)mask, next));
            pairs += 2 * count_bits((uint8_t)mask);
        }
    }
}

INLINE unsigned lanes_signs(lanes v) {
    return _mm512_movepi64_mask((__m512i)v);
}

INLINE unsigned lanes_nonzero(lanes v) {
    return _mm512_test_epi64_mask((__m512i)v, (__m512i)v);
}

INLINE lanes lanes_from_bits(unsigned bits) {
    return (lanes)_mm512_movm_epi64((__mmask8)bits);
}

INLINE __m512i every_other_pair(const uint8_t *base, const uint32_t *offsets) {
    __m512i pairs = _mm512_castsi128_si512(pair_at(base, offsets, 0));
    pairs = _mm512_inserti32x4(pairs, pair_at(base, offsets, 2), 1);
    pairs = _mm512_inserti32x4(pairs, pair_at(base, offsets, 4), 2);
    return _mm512_inserti32x4(pairs, pair_at(base, offsets, 6), 3);
}

INLINE void lanes_gather_pairs(const uint8_t *base, const uint32_t *offsets, lanes *first,
                               lanes *second) {
    __m512i even = every_other_pair(base, offsets), odd = every_other_pair(base, offsets + 2);
    *first = (lanes)_mm512_unpacklo_epi64(even, odd);
    *second = (lanes)_mm512_unpackhi_epi64(even, odd);
}

INLINE lanes lanes_before(lanes current, lanes previous) {
    return (lanes)_mm512_alignr_epi64((__m512i)current, (__m512i)previous, 7);
}

INLINE lanes lanes_multiply(lanes a, uint32_t b) {
    return (lanes)_mm512_mul_epu32((__m512i)a, (__m512i)lanes_of(b));
}

INLINE lanes lanes_sum_bytes(bytes v) {
    return (lanes)_mm512_sad_epu8((__m512i)v, _mm512_setzero_si512());
}

INLINE lanes lanes_join_digits(bytes digits) {
    __m512i twos = _mm512_maddubs_epi16((__m512i)digits, _mm512_set1_epi16(1 << 8 | 10));
    return (lanes)_mm512_madd_epi16(twos, _mm512_set1_epi32(1 << 16 | 100));
}

INLINE reals reals_lookup(const double *table, lanes index, size_t size) {
    __m512i i = (__m512i)index;
    __m512d low = _mm512_permutex2var_pd(_mm512_loadu_pd(table), i, _mm512_loadu_pd(table + 8));
    if (size == 16)
        return low;
    __m512d high =
        _mm512_permutex2var_pd(_mm512_loadu_pd(table + 16), i, _mm512_loadu_pd(table + 24));
    return _mm512_mask_mov_pd(low, _mm512_test_epi64_mask(i, _mm512_set1_epi64(16)), high);
}

INLINE reals reals_remainder(reals c, reals a, reals b) {
    return _mm512_fnmadd_pd(a, b, c);
}

#include "simd/vector_kernel.h"

END_TARGET
#endif
