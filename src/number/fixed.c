#include "number/fixed.h"

#include "number/write.h"

static const uint32_t tens[] = {1,      10,      100,      1000,      10000,
                                100000, 1000000, 10000000, 100000000, BILLION};

/* Most have few digits, and need one multiplication or one division. */
static bool shift_quickly(const lj_numeral *numeral, int64_t shift, lj_fixed *fixed) {
    const int64_t count = (int64_t)(numeral->integer_digits + numeral->fraction_digits);
    if (shift < -9 || shift > 9 || count + (shift > 0 ? shift : 0) > 19)
        return false;
    const uint64_t digits = numeral->digits;
    *fixed = shift >= 0 ? (lj_fixed){digits * tens[shift], 0, true}
                        : (lj_fixed){digits / tens[-shift],
                                     (uint32_t)(digits % tens[-shift]) * tens[9 + shift], true};
    return true;
}

bool lj_fixed_of_numeral(const lj_numeral *numeral, int shift, lj_fixed *fixed) {
    if (shift_quickly(numeral, numeral->exponent + shift - (int64_t)numeral->fraction_digits,
                      fixed))
        return true;
    const lj_significant digits = lj_significant_digits(numeral);
    const int64_t count = (int64_t)digits.count,
                  point = count ? count + digits.exponent + shift : 0;
    if (point > 20)
        return false;
    uint128 whole = {0, 0}; /* only the twentieth digit can reach the high word */
    uint32_t billionths = 0;
    for (int64_t i = point < 0 ? point : 0; i < point + 9; i++) {
        const unsigned digit =
            i >= 0 && i < count ? numeral_digit(numeral, digits.first + (size_t)i) : 0;
        if (i < point)
            whole = multiply_add(whole.low, 10, digit);
        else
            billionths = 10 * billionths + digit;
    }
    *fixed = (lj_fixed){whole.low, billionths, count <= point + 9};
    return !whole.high;
}

uint8_t *lj_write_with_places(uint8_t *to, uint64_t magnitude, size_t places) {
    uint8_t digits[20 + NUMBER_ROOM];
    memset(digits, '0', 20);
    const uint8_t *end = write_uint64(digits + 20, magnitude);
    const size_t whole = max_size((size_t)(end - digits) - 20, places + 1) - places;
    memcpy(to, end - places - whole, whole);
    to[whole] = '.';
    memcpy(to + whole + 1, end - places, places);
    return to + whole + (places ? 1 + places : 0);
}

uint8_t *lj_write_fixed(uint8_t *to, lj_fixed fixed, size_t shift) {
    uint8_t places[NUMBER_ROOM];
    write_below_billion(places, fixed.billionths, true);
    if (fixed.whole)
        to = (uint8_t *)memcpy(write_uint64(to, fixed.whole), places, 9) + shift;
    else
        to = write_uint64(to, fixed.billionths / tens[9 - shift]);
    size_t end = 9;
    while (end > shift && places[end - 1] == '0')
        end--;
    *to = '.';
    memcpy(to + 1, places + shift, 9);
    return end > shift ? to + 1 + (end - shift) : to;
}
