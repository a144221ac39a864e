/* The last resort of rounding: compare a decimal with the tie between two doubles, as integers. */
#include "number/read.h"

/* A tie has at most 768 significant digits, so later ones count only as "a little more". Both
 * sides then stay under 10^800 * 2^64. */
enum { MOST_DIGITS = 800, MOST_LIMBS = 48 };

typedef struct big {
    uint64_t limbs[MOST_LIMBS]; /* lowest first */
    size_t count;
} big;

static void multiply_and_add(big *number, uint64_t factor, uint64_t addend) {
    for (size_t i = 0; i < number->count; i++) {
        const uint128 product = multiply_add(number->limbs[i], factor, addend);
        number->limbs[i] = product.low;
        addend = product.high;
    }
    if (addend)
        number->limbs[number->count++] = addend;
}

/* Multiplies by base^exponent; does nothing for a negative exponent. */
static void scale(big *number, uint64_t base, int64_t exponent) {
    while (exponent > 0) {
        uint64_t factor = 1;
        for (; exponent > 0 && factor < UINT64_MAX / 8; exponent--)
            factor *= base;
        multiply_and_add(number, factor, 0);
    }
}

static int compare(const big *a, const big *b) {
    if (a->count != b->count)
        return a->count < b->count ? -1 : 1;
    for (size_t i = a->count; i-- > 0;)
        if (a->limbs[i] != b->limbs[i])
            return a->limbs[i] < b->limbs[i] ? -1 : 1;
    return 0;
}

int lj_compare_exactly(const lj_numeral *numeral, uint64_t significand, int exponent) {
    lj_significant digits = lj_significant_digits(numeral);
    size_t count = min_size(digits.count, MOST_DIGITS);
    big decimal = {.count = 0}, binary = {{significand}, 1};
    for (size_t i = 0; i < count;) {
        uint64_t factor = 1, addend = 0;
        for (size_t stop = min_size(i + 19, count); i < stop; i++, factor *= 10)
            addend = addend * 10 + numeral_digit(numeral, digits.first + i);
        multiply_and_add(&decimal, factor, addend);
    }

    int64_t fives = digits.exponent + (int64_t)(digits.count - count), twos = fives - exponent;
    scale(&decimal, 5, fives);
    scale(&binary, 5, -fives);
    scale(&decimal, 2, twos);
    scale(&binary, 2, -twos);
    int side = compare(&decimal, &binary);
    return side ? side : count < digits.count;
}
