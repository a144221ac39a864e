/* From the text of a number to its value. It is all integer arithmetic, so neither the locale nor
 * the rounding mode can touch the result. */
#ifndef LJ_NUMBER_READ_H
#define LJ_NUMBER_READ_H

#include "core/base.h"

/* Joins neighbours three times: digits to pairs, pairs to fours, fours to eight. */
INLINE uint64_t value_of_eight_digits(uint64_t word) {
    word = (word & EACH_BYTE(0x0F)) * (1 + (10 << 8)) >> 8;
    word = (word & 0x00FF00FF00FF00FF) * (1 + (100 << 16)) >> 16;
    return (word & 0x0000FFFF0000FFFF) * (1 + (UINT64_C(10000) << 32)) >> 32;
}

INLINE bool can_end_number(uint8_t byte) {
    return byte != '.' && (byte | 0x20) != 'e';
}

/* This takes : ; < = > ? for digits too, but none of them may follow a number. */
INLINE bool has_leading_zero(const uint8_t *digits) {
    return (load32(digits) & 0xF0FF) == 0x3030;
}

/* The length of a number that is only up to seven digits, as most are; or 0. It reads eight
 * bytes. */
INLINE size_t small_integer_length(const uint8_t *text) {
    const uint64_t digits = load64(text) ^ EACH_BYTE('0');
    const uint64_t others = ((digits + EACH_BYTE(0x80 - 10)) | digits) & EACH_BYTE(0x80);
    if (unlikely(!others || has_leading_zero(text)))
        return 0;
    return likely(can_end_number(text[lowest_bit(others) / 8])) ? lowest_bit(others) / 8 : 0;
}

INLINE uint64_t value_of_small_integer(const uint8_t *text, size_t length) {
    return value_of_eight_digits(load64(text) << (64 - 8 * length));
}

/* A number as it was written: integer.fraction * 10^exponent. */
typedef struct lj_numeral {
    const uint8_t *integer, *fraction, *end;
    size_t integer_digits, fraction_digits;
    int64_t exponent; /* it stops growing near 10^17 */
    uint64_t digits;  /* all of them as one integer, modulo 2^64 */
    bool negative;
    bool plain; /* no point and no exponent */
} lj_numeral;

/* Reads as much of a JSON number as stands at `*at`, and moves `*at` past it. If a digit is missing
 * it returns false, with `*at` where that digit should be. */
bool lj_scan_numeral(const uint8_t **at, const uint8_t *end, lj_numeral *numeral);

enum lj_number_kind {
    NUMBER_INT64 = 'i',
    NUMBER_UINT64 = 'u', /* only from 2^63 up */
    NUMBER_DOUBLE = 'd',
    NUMBER_MINUS_ZERO = 'z', /* the one integer that only a double holds */
    NUMBER_ROUNDED = 'r',    /* a double that is an integer only because it was rounded */
    NUMBER_TEXT = '#',       /* only its text does it justice */
};

/* A number as the tape holds it. */
typedef struct lj_number {
    uint64_t word;
    uint8_t kind;
} lj_number;

lj_number lj_number_of_numeral(const lj_numeral *numeral);

/* The length of the number that the text starts with, or 0. With `number` NULL it is only checked.
 */
size_t lj_read_leading_number(const uint8_t *text, const uint8_t *end, lj_number *number);

/* The number that is the whole of this text; its kind is 0 if the text is not one. */
lj_number lj_read_number(const uint8_t *text, const uint8_t *end);

/* The bits of the nearest double, ties to even. */
uint64_t lj_nearest_double(const lj_numeral *numeral);

/* The same for significand * 2^exponent, or for a little more than that if `sticky`. */
uint64_t lj_round_binary(uint64_t significand, int64_t exponent, bool sticky);

/* Whether the magnitude is exactly an integer below 2^64, and which. */
bool lj_numeral_is_integer(const lj_numeral *numeral, uint64_t *magnitude);

/* The digits that matter, from the first nonzero one to the last, times 10^exponent. */
typedef struct lj_significant {
    size_t first, count;
    int64_t exponent;
} lj_significant;

lj_significant lj_significant_digits(const lj_numeral *numeral);

INLINE unsigned numeral_digit(const lj_numeral *numeral, size_t index) {
    size_t whole = numeral->integer_digits;
    return (index < whole ? numeral->integer[index] : numeral->fraction[index - whole]) - 48U;
}

/* The sign of |numeral| - significand * 2^exponent, where the two are close and within the range of
 * a double. See compare.c. */
int lj_compare_exactly(const lj_numeral *numeral, uint64_t significand, int exponent);

#endif
