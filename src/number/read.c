#include "number/read.h"

#include "number/powers.h"

/* ---- The grammar ---- */

INLINE bool are_eight_digits(uint64_t word) {
    return !(((word + EACH_BYTE(0x7F - '9')) | (word - EACH_BYTE('0'))) & EACH_BYTE(0x80));
}

INLINE const uint8_t *scan_digits(const uint8_t *at, const uint8_t *end, uint64_t *digits) {
    for (; end - at >= 8 && are_eight_digits(load64(at)); at += 8)
        *digits = *digits * 100000000 + value_of_eight_digits(load64(at));
    for (; at < end && is_digit(*at); at++)
        *digits = *digits * 10 + (*at - 48U);
    return at;
}

INLINE bool scan_exponent(const uint8_t **at, const uint8_t *end, int64_t *exponent) {
    const uint8_t *p = *at;
    bool negative = p < end && *p == '-';
    p += p < end && (*p == '-' || *p == '+');
    const uint8_t *first = p;
    int64_t value = 0;
    for (; p < end && is_digit(*p); p++)
        if (value < INT64_MAX / 100) /* far past what any count of digits can make up for */
            value = value * 10 + (*p - '0');
    *exponent = negative ? -value : value;
    *at = p;
    return p != first;
}

INLINE bool scan_numeral(const uint8_t **at, const uint8_t *end, lj_numeral *numeral) {
    lj_numeral n = {.plain = true};
    const uint8_t *p = *at;
    n.negative = p < end && *p == '-';
    p += n.negative;

    n.integer = p;
    p = p < end && *p == '0' ? p + 1 : scan_digits(p, end, &n.digits);
    n.integer_digits = (size_t)(p - n.integer);
    bool complete = n.integer_digits != 0;

    n.fraction = p;
    if (complete && p < end && *p == '.') {
        n.plain = false;
        n.fraction = p + 1;
        p = scan_digits(p + 1, end, &n.digits);
        n.fraction_digits = (size_t)(p - n.fraction);
        complete = n.fraction_digits != 0;
    }
    if (complete && p < end && (*p | 0x20) == 'e') {
        n.plain = false;
        p++;
        complete = scan_exponent(&p, end, &n.exponent);
    }
    n.end = p;
    *numeral = n;
    *at = p;
    return complete;
}

bool lj_scan_numeral(const uint8_t **at, const uint8_t *end, lj_numeral *numeral) {
    return scan_numeral(at, end, numeral);
}

/* ---- Exact values ---- */

lj_significant lj_significant_digits(const lj_numeral *numeral) {
    size_t first = 0, end = numeral->integer_digits + numeral->fraction_digits;
    while (first < end && numeral_digit(numeral, first) == 0)
        first++;
    while (first < end && numeral_digit(numeral, end - 1) == 0)
        end--;
    int64_t exponent = numeral->exponent + (int64_t)numeral->integer_digits - (int64_t)end;
    return (lj_significant){first, end - first, first < end ? exponent : 0};
}

bool lj_numeral_is_integer(const lj_numeral *numeral, uint64_t *magnitude) {
    lj_significant digits = lj_significant_digits(numeral);
    if (digits.exponent < 0 || (int64_t)digits.count + digits.exponent > 20)
        return false;
    uint128 value = {0, 0}; /* only the twentieth digit can reach the high word */
    for (size_t i = 0; i < digits.count + (size_t)digits.exponent; i++)
        value = multiply_add(value.low, 10,
                             i < digits.count ? numeral_digit(numeral, digits.first + i) : 0);
    *magnitude = value.low;
    return value.high == 0;
}

/* ---- Rounding ---- */

/* A value cut off where a double ends: the double below it, and the bits that were cut, as a
 * fraction of the step to the next double. */
typedef struct cut_value {
    uint64_t below, fraction;
} cut_value;

#define HALF (UINT64_C(1) << 63)

/* Cuts bits * 2^(exponent - 127), where the top one of the 128 bits is set. */
INLINE cut_value cut_to_double(uint128 bits, int64_t exponent) {
    if (unlikely(exponent > 1023))
        return (cut_value){DOUBLE_INFINITY, 0};
    if (unlikely(exponent < -1022)) {
        const int64_t lost = -1022 - exponent;
        bits = lost < 64 ? (uint128){bits.high >> lost, bits.high << (64 - lost) | bits.low >> lost}
                         : (uint128){0, lost < 128 ? bits.high >> (lost - 64) : 0};
        exponent = -1022;
    }
    /* Adding the hidden bit completes the exponent field, which is why the bias is one short. */
    return (cut_value){((uint64_t)(exponent + 1022) << 52) + (bits.high >> 11),
                       bits.high << 53 | bits.low >> 11};
}

uint64_t lj_round_binary(uint64_t significand, int64_t exponent, bool sticky) {
    if (significand == 0)
        return 0;
    unsigned zeros = leading_zeros(significand);
    cut_value cut = cut_to_double((uint128){significand << zeros, 0}, exponent + 63 - zeros);
    return cut.below + (cut.fraction > HALF || (cut.fraction == HALF && (sticky || cut.below & 1)));
}

/* digits * 10^exponent by one multiplication (Eisel and Lemire, "Number Parsing at a Gigabyte per
 * Second", 2021). The true fraction is at least the one returned, and less than 2 more. */
INLINE cut_value estimate(uint64_t digits, int64_t exponent) {
    if (unlikely(digits == 0 || exponent < SMALLEST_POWER))
        return (cut_value){0, 0};
    if (unlikely(exponent > 308))
        return (cut_value){DOUBLE_INFINITY, 0};
    unsigned zeros = leading_zeros(digits);
    uint128 product = multiply_by_power(digits << zeros, power_of_ten((int)exponent));
    unsigned short_by = (unsigned)(product.high >> 63) ^ 1;
    return cut_to_double((uint128){product.high << short_by | (product.low >> 63 & short_by),
                                   product.low << short_by},
                         floor_log2_of_pow10((int)exponent) + 64 - (int64_t)(zeros + short_by));
}

INLINE bool is_too_close_to_call(cut_value cut) {
    return HALF - cut.fraction < 2;
}

INLINE uint64_t rounded(cut_value cut) {
    return cut.below + (cut.fraction >> 63);
}

/* For more than 19 digits, and for values that lie on or next to a tie. */
static NOINLINE uint64_t round_carefully(const lj_numeral *numeral) {
    lj_significant digits = lj_significant_digits(numeral);
    size_t count = min_size(digits.count, 19);
    uint64_t head = 0;
    for (size_t i = 0; i < count; i++)
        head = head * 10 + numeral_digit(numeral, digits.first + i);

    int64_t exponent = digits.exponent + (int64_t)(digits.count - count);
    cut_value low = estimate(head, exponent);
    cut_value high = estimate(head + (count < digits.count), exponent);
    if (rounded(low) == rounded(high) && !is_too_close_to_call(low) && !is_too_close_to_call(high))
        return rounded(low);

    lj_binary below = binary_of_double(low.below);
    int side = lj_compare_exactly(numeral, 2 * below.significand + 1, below.exponent - 1);
    return low.below + (side > 0 || (side == 0 && low.below & 1));
}

/* Whether `digits` has not wrapped around. Leading zeros, as in 0.00012, do not count. */
INLINE bool digits_are_exact(const lj_numeral *numeral) {
    size_t count = numeral->integer_digits + numeral->fraction_digits;
    for (size_t i = 0; unlikely(count > 19) && numeral_digit(numeral, i) == 0; i++)
        count--;
    return count <= 19;
}

INLINE uint64_t nearest_magnitude(const lj_numeral *numeral) {
    if (likely(digits_are_exact(numeral))) {
        int64_t exponent = numeral->exponent - (int64_t)numeral->fraction_digits;
        cut_value cut = estimate(numeral->digits, exponent);
        if (likely(!is_too_close_to_call(cut)))
            return rounded(cut);
    }
    return round_carefully(numeral);
}

uint64_t lj_nearest_double(const lj_numeral *numeral) {
    return nearest_magnitude(numeral) | (numeral->negative ? DOUBLE_SIGN : 0);
}

/* ---- The kind ---- */

INLINE lj_number integer_of_numeral(const lj_numeral *numeral) {
    uint64_t magnitude = numeral->digits;
    if (unlikely(!digits_are_exact(numeral)) && !lj_numeral_is_integer(numeral, &magnitude))
        return (lj_number){0, NUMBER_TEXT};
    if (!numeral->negative)
        return (lj_number){magnitude, magnitude >> 63 ? NUMBER_UINT64 : NUMBER_INT64};
    if (magnitude == 0)
        return (lj_number){DOUBLE_SIGN, NUMBER_MINUS_ZERO};
    return (lj_number){-magnitude, magnitude <= UINT64_C(1) << 63 ? NUMBER_INT64 : NUMBER_TEXT};
}

/* Whether this double would read as an integer that the text did not say: 9007199254740993.0. */
INLINE bool passes_for_integer(const lj_numeral *numeral, uint64_t bits) {
    double real = double_of_bits(bits);
    if (real >= 0x1p64 || (real < 0x1p53 && (double)(int64_t)real != real))
        return false;
    /* Below 2^53, a quotient that is no integer is too far from one to round to it. */
    if (real >= 1 && real < 0x1p53 && numeral->digits >> 53 == 0 && digits_are_exact(numeral))
        return false;
    uint64_t magnitude;
    return !lj_numeral_is_integer(numeral, &magnitude) || magnitude != (uint64_t)real;
}

INLINE lj_number number_of_numeral(const lj_numeral *numeral) {
    if (numeral->plain)
        return integer_of_numeral(numeral);
    uint64_t bits = nearest_magnitude(numeral);
    if (unlikely(bits == DOUBLE_INFINITY))
        return (lj_number){0, NUMBER_TEXT};
    return (lj_number){bits | (numeral->negative ? DOUBLE_SIGN : 0),
                       passes_for_integer(numeral, bits) ? NUMBER_ROUNDED : NUMBER_DOUBLE};
}

lj_number lj_number_of_numeral(const lj_numeral *numeral) {
    return number_of_numeral(numeral);
}

size_t lj_read_leading_number(const uint8_t *text, const uint8_t *end, lj_number *number) {
    const uint8_t *at = text;
    lj_numeral numeral;
    if (!scan_numeral(&at, end, &numeral))
        return 0;
    if (number)
        *number = number_of_numeral(&numeral);
    return (size_t)(at - text);
}

lj_number lj_read_number(const uint8_t *text, const uint8_t *end) {
    lj_numeral numeral;
    if (!scan_numeral(&text, end, &numeral) || text != end)
        return (lj_number){0, 0};
    return number_of_numeral(&numeral);
}
