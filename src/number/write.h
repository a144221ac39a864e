/* From a number to its text. Each function returns the end of what it wrote, and may scribble on
 * any of the NUMBER_ROOM bytes at `to`. */
#ifndef LJ_NUMBER_WRITE_H
#define LJ_NUMBER_WRITE_H

#include "number/powers.h"

#define NUMBER_ROOM 48

/* For each value below 1000: its three digits, and in the last byte how many zeros lead them. */
extern const uint8_t lj_three_digits[1000][4];

INLINE uint8_t *write_three_digits(uint8_t *to, uint64_t value) {
    memcpy(to, lj_three_digits[value], 4);
    return to + 3;
}

INLINE uint8_t *write_below_thousand(uint8_t *to, uint64_t value) {
    size_t zeros = lj_three_digits[value][3];
    store32(to, load32(lj_three_digits[value]) >> 8 * zeros);
    return to + 3 - zeros;
}

INLINE uint8_t *write_below_billion(uint8_t *to, uint32_t value, bool all_nine) {
    if (!all_nine && value < 1000)
        return write_below_thousand(to, value);
    uint32_t thousands = value / 1000, millions = value / 1000000;
    if (!all_nine && value < 1000000) {
        to = write_below_thousand(to, thousands);
    } else {
        to = all_nine ? write_three_digits(to, millions) : write_below_thousand(to, millions);
        to = write_three_digits(to, thousands - 1000 * millions);
    }
    return write_three_digits(to, value - 1000 * thousands);
}

INLINE uint8_t *write_uint64(uint8_t *to, uint64_t value) {
    const uint64_t e9 = 1000000000;
    if (likely(value < e9))
        return write_below_billion(to, (uint32_t)value, false);
    uint64_t head = value / e9;
    if (likely(head < e9))
        to = write_below_billion(to, (uint32_t)head, false);
    else
        to = write_below_billion(write_below_thousand(to, head / e9), (uint32_t)(head % e9), true);
    return write_below_billion(to, (uint32_t)(value - head * e9), true);
}

INLINE uint8_t *write_int64(uint8_t *to, uint64_t bits) {
    uint64_t negative = bits >> 63;
    *to = '-';
    return write_uint64(to + negative, negative ? -bits : bits);
}

/* The eight digits of a value below 10^8, as bytes from 0 to 9 in the order they are written. Each
 * step splits every field of the word in two, dividing by a multiplication and a shift:
 *
 *   12345678  ->  1234 5678  ->  12 34 56 78  ->  1 2 3 4 5 6 7 8
 */
INLINE uint64_t eight_digits(uint64_t value) {
    uint64_t fours = value + (value * 109951163 >> 40) * ((UINT64_C(1) << 32) - 10000);
    uint64_t twos = fours + (fours * 5243 >> 19 & 0x0000007F0000007F) * ((1 << 16) - 100);
    uint64_t ones = twos + (twos * 103 >> 10 & 0x000F000F000F000F) * ((1 << 8) - 10);
    return __builtin_bswap64(ones);
}

/* Seventeen digits, of which the first is not 0, and where the point goes:
 * 0.{head}{last} * 10^point. */
typedef struct lj_decimal {
    uint64_t head; /* sixteen digits */
    uint64_t last;
    int point;
} lj_decimal;

/* The shortest decimal that reads back as this positive double. See shortest.c. For zero, NaN and
 * infinity it means nothing. */
lj_decimal lj_shortest_decimal(uint64_t bits);

/* The same for a float or a double that is taken apart. It is `lopsided` if the one below it is
 * nearer than the one above. */
lj_decimal lj_shortest_of_binary(lj_binary binary, bool lopsided);

/* The same with one multiplication, after Yaoyuan Guo's and Xiang JunBo's refinements of Schubfach.
 * Returns false for the few doubles that it cannot decide.
 *
 * Scale the double so that its neighbours are between 0.1 and 1 away. All within half that distance
 * reads back as it. If that takes in an integer, no decimal is shorter; if not, one more digit is
 * always enough.
 *
 *       head                                          head + 1
 *        |------------------(------*------)--------------|
 *        <------- fraction -------><-reach>
 */
INLINE bool quick_shortest_decimal(uint64_t bits, lj_decimal *decimal) {
    /* A power of two is closer to its lower neighbour, and a subnormal has fewer digits. */
    if (unlikely(bits << 12 == 0 ||
                 bits - DOUBLE_HIDDEN_BIT >= DOUBLE_INFINITY - DOUBLE_HIDDEN_BIT))
        return false;
    uint64_t significand = (bits & (DOUBLE_HIDDEN_BIT - 1)) | DOUBLE_HIDDEN_BIT;
    int exponent = (int)(bits >> 52) - 1075;
    int scale = -floor_log10_of_pow2(exponent) - 1;
    lj_power power = power_of_ten(scale);
    int shift = exponent + floor_log2_of_pow10(scale) + 5; /* 1 to 4, for a point at bit 68 */

    uint128 scaled = multiply_by_power(significand << shift, power);
    uint64_t head = scaled.high >> 4, fraction = scaled.high << 60 | scaled.low >> 4;
    uint64_t reach = power.high >> (5 - shift);
    uint128 tenths = multiply_add(fraction, 10, UINT64_C(1) << 63);

    /* Fraction and reach are each short by less than 2. Leave near ties to exact arithmetic. */
    if (unlikely(fraction - reach + 4 <= 8 || fraction + reach + 4 <= 8 || tenths.low + 32 <= 64))
        return false;
    uint64_t up = fraction + reach < fraction, down = fraction < reach;
    uint64_t last = tenths.high & ((up | down) - 1);
    head += up;

    uint64_t is_short = head < UINT64_C(1000000000000000), all_if_short = -is_short;
    *decimal = (lj_decimal){head + ((9 * head + last) & all_if_short), last & ~all_if_short,
                            16 - scale - (int)is_short};
    return true;
}

INLINE lj_decimal shortest_decimal(uint64_t bits) {
    lj_decimal decimal;
    return likely(quick_shortest_decimal(bits & ~DOUBLE_SIGN, &decimal))
               ? decimal
               : lj_shortest_decimal(bits & ~DOUBLE_SIGN);
}

/* The layouts that lay_out_double leaves aside, for the `count` digits at to + 1. */
uint8_t *lj_lay_out_digits(uint8_t *to, size_t count, int point);

/* Zeros, NaN and the infinities. */
uint8_t *lj_write_special_double(uint8_t *to, uint64_t bits);

INLINE bool is_special_double(uint64_t bits) {
    return (bits << 1) - 1 >= (DOUBLE_INFINITY << 1) - 1;
}

/* Writes a double, given its shortest decimal with the head as two words of eight_digits. */
INLINE uint8_t *lay_out_double(uint8_t *to, uint64_t bits, uint64_t first, uint64_t second,
                               uint64_t last, int point) {
    if (unlikely(is_special_double(bits)))
        return lj_write_special_double(to, bits);
    *to = '-';
    to += bits >> 63;

    /* All of this is arithmetic, as the length of a double is hard to predict. */
    const uint64_t none_in_second = second == 0;
    size_t count =
        16 - 8 * (size_t)none_in_second - leading_zeros(second | (first & -none_in_second)) / 8;
    count += (17 - count) & -(size_t)(last != 0);
    first |= EACH_BYTE('0');

    /* The digits go one place to the right of their start, or after "0.000". */
    bool is_fraction = point <= 0 && point > -6;
    uint8_t *digits = to + (is_fraction ? 2 - point : 1);
    store64(to, EACH_BYTE('0') ^ ('0' ^ '.') << 8);
    store64(digits, first);
    store64(digits + 8, second | EACH_BYTE('0'));
    digits[16] = (uint8_t)('0' + last);
    if (is_fraction)
        return digits + count;
    if (unlikely(point < 0 || point > 7))
        return lj_lay_out_digits(to, count, point);

    /* Those before the point move back into the gap. */
    uint64_t whole = (UINT64_C(1) << 8 * point) - 1;
    store64(to, (first & whole) | (first & ~whole) << 8);
    to[point] = '.';
    return to + (count > (size_t)point ? count + 1 : (size_t)point);
}

/* As Number::toString, except that -0 keeps its sign and what is not finite is null. For many
 * doubles, see simd/write/doubles.h. */
uint8_t *lj_write_double(uint8_t *to, uint64_t bits);

/* Puts ".0" after the text of a double if that looks like an integer, and returns its end. */
uint8_t *lj_mark_as_real(const uint8_t *start, uint8_t *end);

#endif
