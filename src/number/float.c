#include "number/float.h"

#define FLOAT_HIDDEN_BIT (UINT32_C(1) << 23)

/* ---- Rounding ---- */

/* A value cut off where a float ends: the float below it, and whether what was cut is less than
 * half of the step to the next (-1), just that (0), or more (1). */
typedef struct cut_float {
    uint32_t below;
    int side;
} cut_float;

static cut_float cut_to_float(lj_binary value) {
    if (!value.significand)
        return (cut_float){0, -1};
    const unsigned zeros = leading_zeros(value.significand);
    const int exponent = value.exponent + 63 - (int)zeros; /* of the top bit */
    if (exponent > 127 || exponent < -150)
        return (cut_float){exponent > 0 ? FLOAT_INFINITY : 0, -1};

    /* A subnormal keeps fewer bits. Adding the hidden bit completes the exponent field. */
    const int lost = exponent < -126 ? -126 - exponent : 0;
    const uint128 bits = multiply_add(value.significand << zeros, UINT64_C(1) << (24 - lost), 0);
    const uint64_t half = UINT64_C(1) << 63;
    return (cut_float){((uint32_t)(exponent + lost + 126) << 23) + (uint32_t)bits.high,
                       (bits.low > half) - (bits.low < half)};
}

static uint32_t rounded(cut_float cut, bool negative) {
    return (cut.below + (cut.side > 0 || (cut.side == 0 && cut.below & 1))) |
           (negative ? FLOAT_SIGN : 0);
}

uint32_t lj_float_of_integer(uint64_t magnitude, bool negative) {
    return rounded(cut_to_float((lj_binary){magnitude, 0}), negative);
}

uint32_t lj_float_of_double(uint64_t bits) {
    if ((bits & ~DOUBLE_SIGN) > DOUBLE_INFINITY)
        return FLOAT_INFINITY | FLOAT_HIDDEN_BIT >> 1;
    return rounded(cut_to_float(binary_of_double(bits)), bits >> 63);
}

/* Every tie between two floats is a double. So the nearest double is on the same side of it as the
 * decimal, unless it is the tie itself. */
uint32_t lj_float_of_numeral(const lj_numeral *numeral) {
    const lj_binary nearest = binary_of_double(lj_nearest_double(numeral));
    cut_float cut = cut_to_float(nearest);
    if (unlikely(cut.side == 0))
        cut.side = lj_compare_exactly(numeral, nearest.significand, nearest.exponent);
    return rounded(cut, numeral->negative);
}

/* ---- Writing ---- */

/* The sign, and the double's own bits if it is zero, infinite or NaN. Any other is made 1. */
static uint64_t stand_in_for(uint32_t bits) {
    const uint32_t magnitude = bits & ~FLOAT_SIGN;
    return (uint64_t)(bits >> 31) << 63 | (magnitude > FLOAT_INFINITY    ? DOUBLE_NAN
                                           : magnitude == FLOAT_INFINITY ? DOUBLE_INFINITY
                                           : magnitude                   ? bits_of_double(1)
                                                                         : 0);
}

static lj_decimal shortest_of_float(uint32_t bits) {
    const int biased = (int)(bits >> 23 & 0xFF);
    const uint32_t fraction = bits & (FLOAT_HIDDEN_BIT - 1);
    return lj_shortest_of_binary(biased ? (lj_binary){fraction | FLOAT_HIDDEN_BIT, biased - 150}
                                        : (lj_binary){fraction, -149},
                                 !fraction && biased > 1);
}

uint8_t *lj_write_float(uint8_t *to, uint32_t bits) {
    const uint64_t stand_in = stand_in_for(bits);
    if (is_special_double(stand_in))
        return lj_write_special_double(to, stand_in);
    const lj_decimal decimal = shortest_of_float(bits);
    return lay_out_double(to, stand_in, eight_digits(decimal.head / 100000000),
                          eight_digits(decimal.head % 100000000), 0, decimal.point);
}

/* Nine digits are too few for two decimals to share a double. */
uint64_t lj_double_like_float(uint32_t bits) {
    if (is_special_double(stand_in_for(bits)))
        return stand_in_for(bits);
    uint8_t text[NUMBER_ROOM];
    const uint8_t *at = text, *end = lj_write_float(text, bits);
    lj_numeral numeral;
    lj_scan_numeral(&at, end, &numeral);
    return lj_nearest_double(&numeral);
}
