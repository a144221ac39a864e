/* NEON on AArch64. */
#include "simd/isa/target.h"

#if LJ_AARCH64

#define KERNEL lj_kernel_neon
#define KERNEL_NAME "neon"
#define VECTOR_SIZE 16
#define SPECIAL_STRIDE 4
#include "simd/isa/vector.h"

#include "simd/isa/narrow.h"

#include <arm_neon.h>

INLINE bytes bytes_lookup(bytes table, bytes index) {
    return vqtbl1q_u8(table, index);
}

INLINE bytes by_high_nibble(bytes table, bytes v) {
    return vqtbl1q_u8(table, v >> 4);
}

INLINE bytes bytes_having(bytes v, uint8_t bits) {
    return vtstq_u8(v, bytes_of(bits));
}

INLINE bytes bytes_minus(bytes a, bytes b) {
    return vqsubq_u8(a, b);
}

INLINE void bytes_before(bytes current, bytes previous, bytes before[3]) {
    before[0] = vextq_u8(previous, current, 15);
    before[1] = vextq_u8(previous, current, 14);
    before[2] = vextq_u8(previous, current, 13);
}

INLINE bool bytes_any(bytes v) {
    return ((lanes)vpmaxq_u8(v, v))[0] != 0;
}

INLINE bool bytes_are_ascii(bytes v) {
    return !(((lanes)vpmaxq_u8(v, v))[0] & EACH_BYTE(0x80));
}

INLINE uint64_t bytes_special(bytes v) {
    /* Narrowing leaves four bits of each byte. */
    uint64_t nibbles = vget_lane_u64((uint64x1_t)vshrn_n_u16((uint16x8_t)special_bytes(v), 4), 0);
    return nibbles & EACH_BYTE(0x11);
}

INLINE bytes bytes_among(bytes v, bytes set) {
    return (bytes)(by_low_nibble(set, v) == v);
}

INLINE uint64_t join_sixteen_digits(const uint8_t *text, const uint8_t *keep,
                                    const uint8_t *order) {
    const lanes fours =
        lanes_join_digits(vqtbl1q_u8(bytes_load(text) & bytes_load(keep), bytes_load(order)));
    const lanes eights = lanes_multiply(fours, 10000) + (fours >> 32);
    return eights[0] * 100000000 + eights[1];
}

INLINE uint64_t block_truths(block b) {
    /* Give each byte the weight of its bit, and add neighbours three times over. */
    FOR_EACH_VECTOR (i)
        b.v[i] &= (bytes)lanes_of(0x8040201008040201);
    bytes fours = vpaddq_u8(vpaddq_u8(b.v[0], b.v[1]), vpaddq_u8(b.v[2], b.v[3]));
    return ((lanes)vpaddq_u8(fours, fours))[0];
}

INLINE uint64_t block_signs(block b) {
    return block_having(b, 0x80);
}

/* Counting bits takes four instructions, and a trip through a vector register. */
INLINE size_t count_eight(size_t mask) {
    return lj_bit_counts[mask];
}

/* Each step is one instruction, and needs no optional extension as PMULL would. */
INLINE uint64_t prefix_xor(uint64_t mask) {
#pragma GCC unroll 6
    for (unsigned distance = 1; distance < 64; distance *= 2)
        mask ^= mask << distance;
    return mask;
}

INLINE void block_store_having(uint64_t *to, block b, uint8_t bits) {
    *to = block_having(b, bits);
}

INLINE void pack_eight(uint8_t *to, const uint8_t *from, const uint64_t *places) {
    vst1_u8(to, vtbl1_u8(vld1_u8(from), vld1_u8((const uint8_t *)places)));
}

INLINE void list_eight(uint32_t *to, ints base, const uint64_t *places) {
    uint16x8_t wide = vmovl_u8(vld1_u8((const uint8_t *)places));
    vst1q_u32(to, vaddw_u16(base, vget_low_u16(wide)));
    vst1q_u32(to + 4, vaddw_high_u16(base, wide));
}

INLINE lanes spread_lanes(const uint32_t *pairs, unsigned mask) {
    return (lanes){load64(pairs), load64(pairs + 2 * (mask & 1))};
}

INLINE unsigned lanes_signs(lanes v) {
    return (unsigned)(v[0] >> 63 | v[1] >> 63 << 1);
}

INLINE void lanes_gather_pairs(const uint8_t *base, const uint32_t *offsets, lanes *first,
                               lanes *second) {
    lanes even = (lanes)bytes_load(base + load32(offsets)),
          odd = (lanes)bytes_load(base + load32(offsets + 2));
    *first = vzip1q_u64(even, odd);
    *second = vzip2q_u64(even, odd);
}

INLINE lanes lanes_before(lanes current, lanes previous) {
    return vextq_u64(previous, current, 1);
}

INLINE lanes lanes_multiply(lanes a, uint32_t b) {
    return vmull_n_u32(vmovn_u64(a), b);
}

INLINE lanes lanes_sum_bytes(bytes v) {
    return vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(v)));
}

INLINE lanes lanes_join_digits(bytes digits) {
    shorts twos = vpaddlq_u8(digits * (bytes)vdupq_n_u16(1 << 8 | 10));
    return (lanes)vpaddlq_u16(twos * (shorts)vdupq_n_u32(1 << 16 | 100));
}

INLINE reals reals_lookup(const double *table, lanes index, size_t size) {
    (void)size;
    return (reals){table[index[0]], table[index[1]]};
}

INLINE reals reals_remainder(reals c, reals a, reals b) {
    return vfmsq_f64(c, a, b);
}

#include "simd/vector_kernel.h"

#endif
