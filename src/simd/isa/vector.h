/* The vocabulary of the vector kernels. Plain arithmetic uses the compiler's vector extensions; an
 * instruction set defines VECTOR_SIZE and SPECIAL_STRIDE, includes this file, and supplies the
 * primitives that are declared below. Those marked (narrow.h) are there for any set without mask
 * registers. */
#ifndef LJ_VECTOR_H
#define LJ_VECTOR_H

#include "simd/kernel.h"

#define VECTOR __attribute__((vector_size(VECTOR_SIZE)))

/* One register, seen in several ways. A comparison gives all ones where it holds. */
typedef uint8_t bytes VECTOR;
typedef int8_t signed_bytes VECTOR;
typedef uint16_t shorts VECTOR;
typedef uint32_t ints VECTOR;
typedef uint64_t lanes VECTOR;
typedef double reals VECTOR;

enum { LANES = VECTOR_SIZE / 8, BLOCK_SIZE = 64, BLOCK_VECTORS = BLOCK_SIZE / VECTOR_SIZE };

/* 64 bytes, so that a fact about each of them fills one 64-bit mask. */
typedef struct block {
    bytes v[BLOCK_VECTORS];
} block;

#define FOR_EACH_VECTOR(i) _Pragma("GCC unroll 4") for (size_t i = 0; (i) < BLOCK_VECTORS; (i)++)

/* The same sixteen bytes, as often as they fit. */
#if VECTOR_SIZE == 64
#define REPEATED(...) ((bytes){__VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__})
#elif VECTOR_SIZE == 32
#define REPEATED(...) ((bytes){__VA_ARGS__, __VA_ARGS__})
#else
#define REPEATED(...) ((bytes){__VA_ARGS__})
#endif

/* ---- Primitives on bytes ---- */

/* table[index], within each sixteen bytes; every index is below 16. */
INLINE bytes bytes_lookup(bytes table, bytes index);

/* table[v & 15] (narrow.h) and table[v >> 4], for a REPEATED table. */
INLINE bytes by_low_nibble(bytes table, bytes v);
INLINE bytes by_high_nibble(bytes table, bytes v);

/* Byte by byte: v unless a > b, else 0; v if a == b, else 0; a > b ? yes : no. (narrow.h) */
INLINE bytes bytes_unless_greater(bytes v, signed_bytes a, signed_bytes b);
INLINE bytes bytes_if_equal(bytes v, bytes a, uint8_t b);
INLINE bytes bytes_select_greater(signed_bytes a, signed_bytes b, bytes yes, bytes no);

/* a - b, or 0 if that is negative. */
INLINE bytes bytes_minus(bytes a, bytes b);

/* What stands one, two and three places before each byte of `current`. */
INLINE void bytes_before(bytes current, bytes previous, bytes before[3]);

INLINE bool bytes_any(bytes v);
INLINE bool bytes_are_ascii(bytes v);

/* Which bytes are a quote, a backslash or a control: for each, one bit out of SPECIAL_STRIDE. */
INLINE uint64_t bytes_special(bytes v);

/* Fewer bytes than a vector has, filled up with spaces. Reads nothing past them. (narrow.h) */
INLINE bytes bytes_load_partial(const uint8_t *from, size_t length);

/* The same, where the length is hard to predict. An instruction set need not define it. */
#ifndef bytes_load_tail
#define bytes_load_tail bytes_load_partial
#endif

/* A bit for each of 32 bytes in which two texts differ. (narrow.h) */
INLINE uint32_t bytes_differ(const uint8_t *a, const uint8_t *b);

/* A bit for each of 32 bytes that is not in a set of ASCII characters. The set is a REPEATED table,
 * which has each at its low nibble, and something other than 0 at 0. (narrow.h) */
INLINE uint32_t bytes_not_among(const uint8_t *text, bytes set);

/* The value of sixteen digits, the first the highest. Digit i is text[order[i]] & keep[order[i]],
 * or 0 if order[i] is 128. */
INLINE uint64_t join_sixteen_digits(const uint8_t *text, const uint8_t *keep, const uint8_t *order);

#if VECTOR_SIZE > 16
/* table[index], over the whole vector. */
INLINE ints ints_lookup(ints table, ints index);
#endif

/* ---- Primitives on blocks ---- */

/* The top bit of each byte. */
INLINE uint64_t block_signs(block b);

/* Which bytes equal `byte`; which have one of `bits`. (narrow.h) */
INLINE uint64_t block_equal(block b, uint8_t byte);
INLINE uint64_t block_having(block b, uint8_t bits);

/* Which bytes are less than `limit`, as signed numbers; and whether any equals `byte`.
 * (narrow.h) */
INLINE uint64_t block_below(block b, int8_t limit);
INLINE bool block_has(block b, uint8_t byte);

/* Which bytes are a quote, a backslash or a control. (narrow.h) */
INLINE uint64_t block_special(block b);

/* *to = block_having(b, bits), which may be done in parts. */
INLINE void block_store_having(uint64_t *to, block b, uint8_t bits);

/* Turns each `byte` into 0. (narrow.h) */
INLINE block block_erase(block b, uint8_t byte);

/* Bit i of the result is the XOR of bits 0 to i. */
INLINE uint64_t prefix_xor(uint64_t mask);

/* Sets the top bit of the bytes in `mask`. (narrow.h) */
INLINE block block_mark(block b, uint64_t mask);

/* Fewer than 64 bytes, filled up with spaces. Reads nothing past them. (narrow.h) */
INLINE block block_load_partial(const uint8_t *from, size_t length);

/* These four move the items that `mask` selects, and may write up to 64 items. `dense` is a hint
 * that many are selected. (narrow.h) */

/* Packs the selected bytes together. */
INLINE void pack_bytes(uint8_t *to, block b, uint64_t mask);

/* Lists base + the place of each set bit. */
INLINE void list_places(uint32_t *to, uint32_t base, uint64_t mask, bool dense);

/* The same for a mask that often has few bits, or none. */
INLINE void list_few_places(uint32_t *to, uint32_t base, uint64_t mask);

/* The reverse of packing: spreads pairs out to the selected ones of the first `count` words. */
INLINE void spread_pairs(uint64_t *to, const uint32_t *pairs, uint64_t mask, size_t count);

/* ---- Primitives on lanes ---- */

/* The top bit of each lane. */
INLINE unsigned lanes_signs(lanes v);

/* A bit for each lane that is not 0. And the reverse: all ones in lane i if bit i is set.
 * (narrow.h) */
INLINE unsigned lanes_nonzero(lanes v);
INLINE lanes lanes_from_bits(unsigned bits);

/* Each lane moves up by one, and the last of `previous` comes in. */
INLINE lanes lanes_before(lanes current, lanes previous);

/* For lane i, the two words at base + offsets[2 * i]. */
INLINE void lanes_gather_pairs(const uint8_t *base, const uint32_t *offsets, lanes *first,
                               lanes *second);

/* The product of the low halves. */
INLINE lanes lanes_multiply(lanes a, uint32_t b);

INLINE lanes lanes_sum_bytes(bytes v);

/* From eight digit values in each lane, two numbers of four digits, one in each half. */
INLINE lanes lanes_join_digits(bytes digits);

/* table[index], for an index below 32. It need only be right below `size`, which is 16 or 32. */
INLINE reals reals_lookup(const double *table, lanes index, size_t size);

/* c - a * b with no rounding in between. */
INLINE reals reals_remainder(reals c, reals a, reals b);

/* ---- What follows from those ---- */

INLINE bytes bytes_of(uint8_t byte) {
    return (bytes){0} + byte;
}

/* The same, from memory. Where it cannot keep a constant in a register, gcc makes it anew with
 * three instructions. */
INLINE bytes bytes_all(uint8_t byte) {
    return (bytes)((ints){0} + lj_four_times[byte]);
}

INLINE bytes bytes_load(const void *from) {
    bytes v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void bytes_store(void *to, bytes v) {
    memcpy(to, &v, sizeof v);
}

INLINE block block_load(const uint8_t *from) {
    block b;
    FOR_EACH_VECTOR (i)
        b.v[i] = bytes_load(from + i * VECTOR_SIZE);
    return b;
}

INLINE void block_store(uint8_t *to, block b) {
    FOR_EACH_VECTOR (i)
        bytes_store(to + i * VECTOR_SIZE, b.v[i]);
}

INLINE bool block_is_ascii(block b) {
    bytes any = {0};
    FOR_EACH_VECTOR (i)
        any |= b.v[i];
    return bytes_are_ascii(any);
}

INLINE block block_and(block b, uint8_t bits) {
    FOR_EACH_VECTOR (i)
        b.v[i] &= bits;
    return b;
}

INLINE block block_xor(block b, uint8_t bits) {
    FOR_EACH_VECTOR (i)
        b.v[i] ^= bits;
    return b;
}

/* 64 bytes of a text that ends at `end`, after which there seem to be spaces. */
INLINE block block_load_until(const uint8_t *from, const uint8_t *end) {
    return likely(end - from >= BLOCK_SIZE) ? block_load(from)
                                            : block_load_partial(from, (size_t)(end - from));
}

INLINE lanes lanes_of(uint64_t word) {
    return (lanes){0} + word;
}

INLINE lanes lanes_load(const uint64_t *from) {
    return (lanes)bytes_load(from);
}

INLINE void lanes_store(uint64_t *to, lanes v) {
    bytes_store(to, (bytes)v);
}

INLINE bool lanes_any(lanes v) {
    return bytes_any((bytes)v);
}

/* eight_digits in number/write.h, for each lane. */
INLINE lanes lanes_eight_digits(lanes value) {
    lanes upper = lanes_multiply(value, 109951163) >> 40;
    ints fours = (ints)(upper | (value - lanes_multiply(upper, 10000)) << 32);
    ints hundreds = fours * 5243 >> 19;
    shorts twos = (shorts)(hundreds | (fours - (ints)((shorts)hundreds * 100)) << 16);
    shorts tens = twos * 103 >> 10;
    return (lanes)(tens | (twos - tens * 10) << 8);
}

/* `yes` where `mask` is all ones, and `no` where it is zero. */
INLINE lanes lanes_select(lanes mask, lanes yes, lanes no) {
    return (yes & mask) | (no & ~mask);
}

#endif
