/* The follower's short reals.
 *
 * Up to fifteen digits are closed up over the point, and filled up with zeros. What they are then
 * divided by depends only on where the point was, and both are exact doubles, so the result is
 * rounded correctly:
 *
 *   text     6 5 . 6 1 3 , " y " : 4 3 . 4 2
 *   digits   0 6 5 6 1 3 0 0 0 0 0 0 0 0 0 0      656130000000000 / 10^13
 */
#include "simd/follow/numbers.h"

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

/* Reals come in crowds, and then it pays to find their ends a few blocks ahead. */
static NOINLINE void find_digits(lj_view *view, size_t at) {
    for (size_t index = at / BLOCK_SIZE; index < at / BLOCK_SIZE + DIGIT_BLOCKS; index++) {
        block b = block_load(view->text + index * BLOCK_SIZE);
        FOR_EACH_VECTOR (i) /* which makes the digits the highest of the signed bytes */
            b.v[i] += INT8_MAX - '9';
        view->non_digits[index] = block_below(b, INT8_MAX - 9);
    }
    view->digits_known_until = (at / BLOCK_SIZE + DIGIT_BLOCKS - 1) * BLOCK_SIZE;
}

INLINE uint64_t non_digits_from(lj_view *view, size_t at) {
    if (unlikely(at >= view->digits_known_until))
        find_digits(view, at);
    return bits_from(view->non_digits, at);
}

/* Returns its length, or 0 if it is no such number. */
INLINE size_t read_short_real(const uint8_t *text, uint64_t non_digits, double *real) {
    const size_t negative = *text == '-';
    const uint8_t *digits = text + negative;
    const uint64_t others = ((uint32_t)non_digits | UINT32_C(3) << 30) & ~negative;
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

INLINE size_t take_double(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    double real;
    const size_t length = read_short_real(f->view.text + at, non_digits_from(&f->view, at), &real);
    if (unlikely(!length))
        return take_any_double(f, at, shape, to);
    memcpy(to, &real, sizeof real);
    return found_at(at + length);
}

INLINE size_t take_float(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    double real;
    const size_t length = read_short_real(f->view.text + at, non_digits_from(&f->view, at), &real);
    return likely(length && store_float(real, to)) ? found_at(at + length)
                                                   : take_other_number(f, at, shape, to);
}

INLINE bool has_point(const uint8_t *text, uint32_t non_digits) {
    return text[lowest_bit((non_digits | UINT32_C(1) << 31) & ~1U)] == '.';
}

INLINE size_t take_number_as_value(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    const uint8_t *text = f->view.text + at;
    if (unlikely(shape->form != FORM_VALUE))
        return take_other_number(f, at, shape, to);
    const uint32_t non_digits = bytes_not_among(text, DIGITS);
    size_t length = short_integer_length(text, non_digits);
    double real;
    if (length)
        store_value(to, word_value(TYPE_INT64, value_of_digits_at(text, length)));
    else if (has_point(text, non_digits) && (length = read_short_real(text, non_digits, &real)))
        store_value(to, word_value(TYPE_DOUBLE, bits_of_double(real)));
    else
        return take_other_number(f, at, shape, to);
    return found_at(at + length);
}
