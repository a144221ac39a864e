/* Numbers and literals, one at a time, for the direct reader and the follower. The text has padding
 * after it. Whatever divides needs the default rounding mode. */

/* The length of the true, false or null that stands here, or 0. It takes no branch on which. */
INLINE size_t literal_length(const uint8_t *text) {
    static const char spellings[4][8] = {"false", "null", "true", "true"};
    const size_t is_false = *text == 'f';
    const uint64_t differences = load64(text) ^ load64(spellings[*text >> 3 & 3]);
    return likely(!(differences << (32 - 8 * is_false))) ? 4 + is_false : 0;
}

/* Zeros a new element of a list. */
INLINE void clear_item(uint8_t *item, size_t stride) {
    if (likely(stride <= LIST_SLACK))
        block_store(item, (block){0});
    else
        memset(item, 0, stride);
}

#define DIGITS REPEATED('0', '1', '2', '3', '4', '5', '6', '7', '8', '9', 0, 0, 0, 0, 0, 0)

/* The length of a number that has no exponent and under 30 bytes; or 0. Its first byte does not
 * bear on where it ends, so that nothing need wait for the sign. */
INLINE size_t plain_number_length(const uint8_t *text) {
    const uint64_t others = bytes_not_among(text + 1, DIGITS) | UINT32_C(3) << 30;
    const uint8_t *digits = text + (*text == '-');
    size_t end = 1 + lowest_bit(others);
    if (unlikely(!is_digit(*digits) || has_leading_zero(digits)))
        return 0;
    if (text[end] == '.') {
        if (unlikely(!is_digit(text[end + 1])))
            return 0;
        end = 1 + lowest_bit(others & (others - 1));
    }
    return likely((text[end] | 0x20) != 'e' && end < 30) ? end : 0;
}

/* ---- Short integers, which have no sign and up to so many digits ---- */

enum { SHORT_INTEGER = 18 };

/* The value of 1 to 18 digits. */
INLINE uint64_t value_of_digits_at(const uint8_t *text, size_t count) {
    static const uint8_t orders[32] = {128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128,
                                       128, 128, 128, 128, 128, 0,   1,   2,   3,   4,   5,
                                       6,   7,   8,   9,   10,  11,  12,  13,  14,  15};
    static const uint8_t low_nibbles[16] = {15, 15, 15, 15, 15, 15, 15, 15,
                                            15, 15, 15, 15, 15, 15, 15, 15};
    if (likely(count <= 16))
        return join_sixteen_digits(text, low_nibbles, orders + count);
    const uint64_t head = count == 17 ? text[0] & 15U : (text[0] & 15U) * 10 + (text[1] & 15U);
    return head * 10000000000000000 +
           join_sixteen_digits(text + count - 16, low_nibbles, orders + 16);
}

/* Returns its length, or 0 if it is no such number. */
INLINE size_t short_integer_length(const uint8_t *text, uint32_t non_digits) {
    const size_t length = lowest_bit(non_digits | UINT64_C(1) << 32);
    return likely(length <= SHORT_INTEGER && can_end_number(text[length]) &&
                  !has_leading_zero(text))
               ? length
               : 0;
}

/* ---- Short reals ----
 *
 * Up to fifteen digits are closed up over the point, and filled up with zeros. What they are then
 * divided by depends only on where the point was, and both are exact doubles, so the result is
 * rounded correctly:
 *
 *   text     6 5 . 6 1 3 , " y " : 4 3 . 4 2
 *   digits   0 6 5 6 1 3 0 0 0 0 0 0 0 0 0 0      656130000000000 / 10^13
 */

enum { SHORT_REAL = 16, SHORT_WHOLE = 12 };

#define PLACE(whole, i) ((i) + ((i) >= (whole)))
#define THREE_PLACES(whole, i) PLACE(whole, i), PLACE(whole, (i) + 1), PLACE(whole, (i) + 2)
#define ORDER_FOR(whole)                                                                           \
    {                                                                                              \
        128, THREE_PLACES(whole, 0), THREE_PLACES(whole, 3), THREE_PLACES(whole, 6),               \
            THREE_PLACES(whole, 9), THREE_PLACES(whole, 12)                                        \
    }

static const struct {
    uint8_t orders[SHORT_WHOLE][16];
    uint8_t keep[2 * SHORT_REAL];
    double divisors[SHORT_WHOLE][2];
} short_reals = {{ORDER_FOR(1), ORDER_FOR(2), ORDER_FOR(3), ORDER_FOR(4), ORDER_FOR(5),
                  ORDER_FOR(6), ORDER_FOR(7), ORDER_FOR(8), ORDER_FOR(9), ORDER_FOR(10),
                  ORDER_FOR(11), ORDER_FOR(12)},
                 {15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15},
                 {{1e14, -1e14},
                  {1e13, -1e13},
                  {1e12, -1e12},
                  {1e11, -1e11},
                  {1e10, -1e10},
                  {1e9, -1e9},
                  {1e8, -1e8},
                  {1e7, -1e7},
                  {1e6, -1e6},
                  {1e5, -1e5},
                  {1e4, -1e4},
                  {1e3, -1e3}}};

/* Returns its length, or 0 if it is no such number. */
INLINE size_t read_short_real(const uint8_t *text, uint32_t non_digits, double *real) {
    const size_t negative = *text == '-';
    const uint8_t *digits = text + negative;
    const uint64_t others = (non_digits | UINT32_C(3) << 30) & ~negative;
    const size_t whole = lowest_bit(others) - negative;
    size_t end = whole + negative;
    if (unlikely(whole - 1 >= SHORT_WHOLE || has_leading_zero(digits)))
        return 0;
    if (likely(digits[whole] == '.')) {
        end = lowest_bit(others & (others - 1));
        if (unlikely(end - negative == whole + 1 || end - negative > SHORT_REAL))
            return 0;
    }
    if (unlikely((text[end] | 0x20) == 'e'))
        return 0;
    const uint64_t value = join_sixteen_digits(
        digits, short_reals.keep + SHORT_REAL - (end - negative), short_reals.orders[whole - 1]);
    *real = (double)(int64_t)value / short_reals.divisors[whole - 1][negative];
    assume(end != 0);
    return end;
}

/* A short integer or a short real, as the tape would have it. Returns its length, or 0. */
INLINE size_t read_short_number(const uint8_t *text, lj_number *number) {
    const uint32_t non_digits = bytes_not_among(text, DIGITS);
    if (text[lowest_bit((non_digits | UINT32_C(1) << 31) & ~1U)] == '.') {
        double real = 0;
        const size_t length = read_short_real(text, non_digits, &real);
        *number = (lj_number){bits_of_double(real), NUMBER_DOUBLE};
        return length;
    }
    const size_t negative = *text == '-';
    const size_t length = short_integer_length(text + negative, non_digits >> negative);
    const uint64_t magnitude = likely(length) ? value_of_digits_at(text + negative, length) : 0;
    *number = (lj_number){(magnitude ^ -(uint64_t)negative) + negative, NUMBER_INT64};
    return likely(magnitude || !negative) ? length + negative : 0; /* -0 is no integer */
}
