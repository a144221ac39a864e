/* Powers of ten to 128 bits, for reading doubles and for writing them. */
#ifndef LJ_POWERS_H
#define LJ_POWERS_H

#include "number/double.h"

/* The first 128 bits of a power of ten, rounded down. Exact from 10^0 to 10^55. */
typedef struct lj_power {
    uint64_t high, low;
} lj_power;

enum { SMALLEST_POWER = -343, LARGEST_POWER = 324, LARGEST_EXACT_POWER = 55 };

extern const lj_power lj_powers_of_ten[LARGEST_POWER - SMALLEST_POWER + 1];

INLINE lj_power power_of_ten(int exponent) {
    return lj_powers_of_ten[exponent - SMALLEST_POWER];
}

/* The first 128 of the 192 bits of the product. */
INLINE uint128 multiply_by_power(uint64_t factor, lj_power power) {
    return multiply_add(factor, power.high, multiply_add(factor, power.low, 0).high);
}

/* Those that a double holds exactly. 10^n is at n + 1, and all other places have 1. */
static const double exact_powers[32] = {
    1,    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14,
    1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22, 1,   1,   1,   1,    1,    1,    1,    1};

enum { LARGEST_EXACT_SCALE = 22 };

/* Both are exact over the exponents of a double. */

INLINE int floor_log2_of_pow10(int exponent) {
    return exponent * 217706 >> 16;
}

INLINE int floor_log10_of_pow2(int exponent) {
    return exponent * 315653 >> 20;
}

#endif
