/* Compiler hints, unaligned loads and bit counting, for the whole library. */
#ifndef LJ_BASE_H
#define LJ_BASE_H

#include <libjson/json.h>
#include <string.h>

#if !defined(__GNUC__) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "libjson needs gcc or clang, and a little-endian target"
#endif
#if __STDC_VERSION__ < 201112L
#error "libjson must be compiled as C11 or later"
#endif
#ifdef __FAST_MATH__
#error "libjson rounds numbers correctly, which -ffast-math would undo"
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
#if defined(__MINGW32__) && !defined(__clang__) /* there "printf" means Microsoft's old dialect */
#define PRINTF_LIKE(string, first) __attribute__((format(gnu_printf, string, first)))
#else
#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
#endif
#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Any string that a value points to can be read this far past its end. */
#define LJ_PADDING 64

#define LJ_DEFAULT_DEPTH 1024

/* The longest document, string or key. A value holds a length in 32 bits. Where a size has only 32
 * bits too, three times this must still fit in one. */
#if SIZE_MAX > UINT32_MAX
#define LONGEST_TEXT UINT32_MAX
#define UNDER_THE_LIMIT "under 4 GiB"
#else
#define LONGEST_TEXT (UINT32_MAX / 4)
#define UNDER_THE_LIMIT "under 1 GiB"
#endif

/* A word with `byte` in each of its eight bytes. */
#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* Runs the body once for each set bit, lowest first: the bit is lowest_bit(rest). */
#define FOR_EACH_BIT(rest, mask) for (uint64_t rest = (mask); rest; (rest) &= (rest)-1)

typedef struct uint128 {
    uint64_t high, low;
} uint128;

/* a * b + addend, which always fits. */
INLINE uint128 multiply_add(uint64_t a, uint64_t b, uint64_t addend) {
#ifdef __SIZEOF_INT128__
    __extension__ const unsigned __int128 sum = (unsigned __int128)a * b + addend;
    return (uint128){(uint64_t)(sum >> 64), (uint64_t)sum};
#else
    const uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    const uint64_t low = a0 * b0 + (uint32_t)addend;
    const uint64_t middle = a1 * b0 + (low >> 32) + (addend >> 32);
    const uint64_t other = a0 * b1 + (uint32_t)middle;
    return (uint128){a1 * b1 + (middle >> 32) + (other >> 32), other << 32 | (uint32_t)low};
#endif
}

INLINE size_t lowest_bit(uint64_t mask) {
    return (unsigned)__builtin_ctzll(mask);
}

INLINE unsigned leading_zeros(uint64_t mask) {
    return (unsigned)__builtin_clzll(mask);
}

INLINE size_t count_bits(uint64_t mask) {
    return (unsigned)__builtin_popcountll(mask);
}

/* Marks at least the first zero byte, and none before it. */
INLINE uint64_t zero_bytes(uint64_t word) {
    return (word - EACH_BYTE(1)) & ~word & EACH_BYTE(0x80);
}

/* The lowest `count` bits; all 64 for any larger count. */
INLINE uint64_t first_bits(size_t count) {
    return count < 64 ? (UINT64_C(1) << count) - 1 : UINT64_MAX;
}

/* These two tell the compiler what the caller knows, so that it drops the tests for it. */
INLINE void assume(bool fact) {
    if (!fact)
        __builtin_unreachable();
}

INLINE uint8_t *never_null(uint8_t *pointer) {
    assume(pointer != NULL);
    return pointer;
}

INLINE size_t min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

INLINE size_t max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

/* For a choice that cannot be predicted, of which a compiler might make a branch. */
INLINE uintptr_t either(bool is_first, uintptr_t first, uintptr_t second) {
    return second + ((first - second) & -(uintptr_t)is_first);
}

/* `count`, or `most` if that is less. */
INLINE size_t at_most(uint64_t count, size_t most) {
    return count < most ? (size_t)count : most;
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

INLINE uint16_t load16(const void *from) {
    uint16_t word;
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

/* As stpcpy, which Windows lacks: copies a C string, and returns where its NUL has gone. */
INLINE char *put_text(char *to, const char *text) {
    const size_t length = strlen(text);
    return (char *)memcpy(to, text, length + 1) + length;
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

INLINE lj_bytes trimmed(lj_bytes text) {
    while (text.at < text.end && is_space(*text.at))
        text.at++;
    while (text.at < text.end && is_space(text.end[-1]))
        text.end--;
    return text;
}

/* Whether the unused words of an options struct are zero, as a later version will rely on. */
INLINE bool all_zero(const uint64_t *words, size_t count) {
    uint64_t any = 0;
    for (size_t i = 0; i < count; i++)
        any |= words[i];
    return any == 0;
}

#endif
