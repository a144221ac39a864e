/* The shortest decimal of any double or float: Raffaello Giulietti, "The Schubfach way to render
 * doubles", 2020. Of the decimals that read back as the double it finds the shortest, and of those
 * the closest. */
#include "number/write.h"

/* The integer part of the product, made odd if anything was cut off. That keeps every comparison
 * with an even number exact. */
static uint64_t scale_to_odd(uint64_t factor, lj_power power) {
    uint128 product = multiply_by_power(factor, power);
    return product.high | (product.low > 1);
}

static lj_decimal widen(uint64_t digits, int exponent) {
    for (; digits < 1000000000; exponent -= 8) /* as for a float */
        digits *= 100000000;
    for (; digits < UINT64_C(10000000000000000); exponent--)
        digits *= 10;
    return (lj_decimal){digits / 10, digits % 10, exponent + 17};
}

lj_decimal lj_shortest_of_binary(lj_binary binary, bool lopsided) {
    int exponent = lopsided ? (binary.exponent * 315653 - 131008) >> 20 /* log10 of 3/4 of it */
                            : floor_log10_of_pow2(binary.exponent);
    lj_power power = power_of_ten(-exponent);
    power.low += exponent > 0 || -exponent > LARGEST_EXACT_POWER; /* rounded up */
    int shift = binary.exponent + floor_log2_of_pow10(-exponent) + 1;

    /* In quarters of a unit: the double, and the least and most that read back as it. */
    uint64_t quarters = 4 * binary.significand, odd = binary.significand & 1;
    uint64_t value = scale_to_odd(quarters << shift, power);
    uint64_t least = scale_to_odd((quarters - 2 + lopsided) << shift, power) + odd;
    uint64_t most = scale_to_odd((quarters + 2) << shift, power) - odd;

    uint64_t below = value / 4, tens = below / 10 * 10;
    bool down = least <= 4 * tens, up = 4 * (tens + 10) <= most;
    if (below >= 10 && down != up)
        return widen(down ? tens : tens + 10, exponent);

    down = least <= 4 * below;
    up = 4 * (below + 1) <= most;
    if (down == up)
        up = value % 4 > 2 || (value % 4 == 2 && below & 1);
    return widen(below + up, exponent);
}

lj_decimal lj_shortest_decimal(uint64_t bits) {
    if (is_special_double(bits))
        return (lj_decimal){0};
    return lj_shortest_of_binary(binary_of_double(bits),
                                 bits << 12 == 0 && bits > DOUBLE_HIDDEN_BIT);
}
