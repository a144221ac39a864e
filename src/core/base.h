/* Compiler hints, unaligned loads and bit counting, for the whole library. */
#ifndef LJ_BASE_H
#define LJ_BASE_H

#include <libjson/json.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || !defined(__SIZEOF_INT128__)
#error "libjson needs a 64-bit little-endian target, and gcc or clang"
#endif

/* Without optimisation every inlined call keeps stack of its own, some 90 KiB for a kernel. */
#ifdef __OPTIMIZE__
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static inline
#endif
#define NOINLINE __attribute__((noinline))
#define COLD __attribute__((cold, noinline))
#define ALIGNED __attribute__((aligned(64)))
#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Any string that a value points to can be read this far past its end. */
#define LJ_PADDING 64

#define LJ_DEFAULT_DEPTH 1024

/* A word with `byte` in each of its eight bytes. */
#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* Runs the body once for each set bit, lowest first: the bit is lowest_bit(rest). */
#define FOR_EACH_BIT(rest, mask) for (uint64_t rest = (mask); rest; (rest) &= (rest)-1)

__extension__ typedef unsigned __int128 uint128;

INLINE size_t lowest_bit(uint64_t mask) {
    return (unsigned)__builtin_ctzll(mask);
}

INLINE unsigned leading_zeros(uint64_t mask) {
    return (unsigned)__builtin_clzll(mask);
}

INLINE size_t count_bits(uint64_t mask) {
    return (unsigned)__builtin_popcountll(mask);
}

/* The lowest `count` bits; all 64 for any larger count. */
INLINE uint64_t first_bits(size_t count) {
    return count < 64 ? (UINT64_C(1) << count) - 1 : UINT64_MAX;
}

/* Tells the compiler what the caller knows, so that it drops the tests for NULL. */
INLINE uint8_t *never_null(uint8_t *pointer) {
    if (!pointer)
        __builtin_unreachable();
    return pointer;
}

INLINE size_t min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

INLINE size_t max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

/* The smallest power of two that is no less than `size`, which is 2 or more. */
INLINE size_t power_of_two_from(size_t size) {
    return (size_t)1 << (64 - leading_zeros(size - 1));
}

/* `multiple` is a power of two. */
INLINE size_t round_up(size_t size, size_t multiple) {
    return (size + multiple - 1) & ~(multiple - 1);
}

typedef struct lj_bytes {
    const uint8_t *at, *end;
} lj_bytes;

INLINE size_t bytes_left(lj_bytes span) {
    return (uintptr_t)span.end - (uintptr_t)span.at;
}

INLINE uint32_t load32(const void *from) {
    uint32_t word;
    memcpy(&word, from, sizeof word);
    return word;
}

INLINE uint64_t load64(const void *from) {
    uint64_t word;
    memcpy(&word, from, sizeof word);
    return word;
}

INLINE void store16(void *to, uint16_t word) {
    memcpy(to, &word, sizeof word);
}

INLINE void store32(void *to, uint32_t word) {
    memcpy(to, &word, sizeof word);
}

INLINE void store64(void *to, uint64_t word) {
    memcpy(to, &word, sizeof word);
}

INLINE uint64_t bits_of_double(double real) {
    return load64(&real);
}

INLINE double double_of_bits(uint64_t bits) {
    double real;
    memcpy(&real, &bits, sizeof real);
    return real;
}

INLINE bool is_digit(uint32_t character) {
    return character - '0' < 10;
}

INLINE bool is_space(uint32_t character) {
    return character == ' ' || character == '\n' || character == '\r' || character == '\t';
}

/* Whether the unused words of an options struct are zero, as a later version will rely on. */
INLINE bool all_zero(const uint64_t *words, size_t count) {
    uint64_t any = 0;
    for (size_t i = 0; i < count; i++)
        any |= words[i];
    return any == 0;
}

#endif
