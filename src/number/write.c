/* Writing one double, and the rare layouts. */
#include "number/write.h"

uint8_t *lj_write_special_double(uint8_t *to, uint64_t bits) {
    const char *text = bits == 0 ? "0" : bits == DOUBLE_SIGN ? "-0" : "null";
    while (*text)
        *to++ = (uint8_t)*text++;
    return to;
}

uint8_t *lj_lay_out_digits(uint8_t *to, size_t count, int point) {
    if (point > 0 && point <= 21) {
        size_t whole = (size_t)point;
        memset(to + 18, '0', 4);
        memmove(to, to + 1, whole);
        to[whole] = '.';
        return to + (count > whole ? count + 1 : whole);
    }
    to[0] = to[1];
    to[1] = '.';
    to += count + (count > 1);
    *to++ = 'e';
    *to++ = point > 0 ? '+' : '-';
    return write_below_thousand(to, (uint64_t)(point > 0 ? point - 1 : 1 - point));
}

uint8_t *lj_write_double(uint8_t *to, uint64_t bits) {
    lj_decimal decimal = shortest_decimal(bits);
    return lay_out_double(to, bits, eight_digits(decimal.head / 100000000),
                          eight_digits(decimal.head % 100000000), decimal.last, decimal.point);
}

uint8_t *lj_mark_as_real(const uint8_t *start, uint8_t *end) {
    while (start < end && (is_digit(*start) || *start == '-'))
        start++;
    store16(end, '.' | '0' << 8);
    return start < end ? end : end + 2;
}
