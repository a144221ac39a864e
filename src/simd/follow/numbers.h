/* The follower's numbers. */
#include "simd/follow/scan.h"

#define DIGITS REPEATED('0', '1', '2', '3', '4', '5', '6', '7', '8', '9', 0, 0, 0, 0, 0, 0)

/* A number with no exponent: -12.345 has its first digit at 1, its point at 3 and its end at 7. */
typedef struct plain_number {
    size_t first, point, end; /* with no point, that is at the end */
    bool negative;
} plain_number;

enum { LONGEST_PLAIN_NUMBER = 30 };

/* Returns false if the number is of another kind, or is none. The first byte does not bear on where
 * it ends, so that the next step need not wait for the sign. */
INLINE bool scan_plain_number(const lj_view *view, size_t at, plain_number *n) {
    const uint8_t *text = view->text;
    const uint64_t others = bytes_not_among(text + at + 1, DIGITS) | UINT32_C(3)
                                                                         << LONGEST_PLAIN_NUMBER;
    n->negative = text[at] == '-';
    n->first = at + n->negative;
    n->point = n->end = at + 1 + lowest_bit(others);
    const uint8_t lead = text[n->first];
    if (unlikely(!is_digit(lead) || ((lead == '0') & (n->point - n->first > 1))))
        return false;
    if (text[n->point] == '.') {
        n->end = at + 1 + lowest_bit(others & (others - 1));
        if (unlikely(n->end == n->point + 1))
            return false;
    }
    return likely((text[n->end] | 0x20) != 'e' && n->end - at < LONGEST_PLAIN_NUMBER);
}

/* Any number, read from the input itself. With `shape` NULL it is only skipped. It may move the
 * view. */
static NOINLINE size_t take_any_number(lj_follower *f, size_t at, const lj_shape *shape,
                                       uint8_t *to) {
    const uint8_t *start = f->input + f->view.origin + at, *end = start;
    lj_numeral numeral;
    if (!lj_scan_numeral(&end, f->input + f->length, &numeral) ||
        (shape && !lj_take_leaf(f, shape,
                                pointer_value(TYPE_NUMBER_TEXT, start, (size_t)(end - start)), to)))
        return NOT_A_LEAF;
    at += (size_t)(end - start);
    if (at <= f->view.horizon)
        return at;
    move_view(f, f->view.origin + at);
    return 0;
}

INLINE size_t skip_number(lj_follower *f, size_t at) {
    plain_number n;
    return likely(scan_plain_number(&f->view, at, &n)) ? n.end : take_any_number(f, at, NULL, NULL);
}

static const uint64_t small_powers_of_ten[] = {1,
                                               10,
                                               100,
                                               1000,
                                               10000,
                                               100000,
                                               1000000,
                                               10000000,
                                               100000000,
                                               1000000000,
                                               10000000000,
                                               100000000000,
                                               1000000000000,
                                               10000000000000,
                                               100000000000000,
                                               1000000000000000,
                                               10000000000000000,
                                               100000000000000000,
                                               1000000000000000000};

/* The value of 1 to 19 digits. */
INLINE uint64_t value_of_run(const uint8_t *digits, size_t count) {
    const uint64_t head = value_of_eight_digits(load64(digits) << (8 * -count & 63));
    if (count <= 8)
        return head;
    const uint64_t tail = value_of_eight_digits(load64(digits + count - 8));
    if (count <= 16)
        return head * 100000000 + tail;
    return (head * 100000000 + value_of_eight_digits(load64(digits + count - 16))) * 100000000 +
           tail;
}

/* A plain number as the tape would have it; its kind is 0 if that is not quickly known. */
INLINE lj_number convert_plain_number(const uint8_t *text, plain_number n) {
    const size_t whole = n.point - n.first, scale = n.end - n.point - 1;
    const uint64_t sign = -(uint64_t)n.negative;
    if (n.point == n.end) {
        const uint64_t magnitude =
            likely(whole <= 19) ? value_of_run(text + n.first, whole) : UINT64_MAX;
        return (lj_number){(magnitude ^ sign) - sign,
                           magnitude + sign <= INT64_MAX ? NUMBER_INT64 : 0};
    }
    if (unlikely(whole + scale > 19))
        return (lj_number){0, 0};
    const uint64_t digits = value_of_run(text + n.first, whole) * small_powers_of_ten[scale] +
                            value_of_run(text + n.point + 1, scale);
    if (unlikely(digits >> 53))
        return lj_number_of_numeral(&(lj_numeral){text + n.first, text + n.point + 1, text + n.end,
                                                  whole, scale, 0, digits, n.negative, false});
    /* Both are exact doubles, so the division rounds correctly. */
    const double magnitude = (double)(int64_t)digits / (double)(int64_t)small_powers_of_ten[scale];
    return (lj_number){bits_of_double(magnitude) | sign << 63, NUMBER_DOUBLE};
}

/* Rounding twice is the same as rounding once, unless the double is a tie between floats. */
INLINE bool store_float(double real, uint8_t *to) {
    memcpy(to, &(float){(float)real}, sizeof(float));
    return (bits_of_double(real) & first_bits(29)) != UINT64_C(1) << 28;
}

/* Stores the commonest cases, and returns whether this was one. */
INLINE bool store_quickly(lj_number number, const lj_shape *shape, uint8_t *to, enum lj_leaf leaf) {
    const bool is_integer = number.kind == NUMBER_INT64;
    if (leaf == TAKE_INTEGER) {
        const uint64_t lowest = shape->is_signed ? ~shape->most : 0;
        if (!is_integer || number.word - lowest > (shape->most & INT64_MAX) - lowest)
            return false;
        store_integer(to, shape->size, number.word);
        return true;
    }
    if (leaf == TAKE_NUMBER && shape->form == FORM_VALUE && number.kind) {
        store_value(to, word_value(lj_type_of_kind[number.kind], number.word));
        return true;
    }
    const uint64_t exact = UINT64_C(1) << 53;
    if (is_integer ? number.word + exact > 2 * exact : !number.kind)
        return false;
    const double real = is_integer ? (double)(int64_t)number.word : double_of_bits(number.word);
    if (leaf == TAKE_DOUBLE) {
        memcpy(to, &real, sizeof real);
        return true;
    }
    return shape->form == FORM_FLOAT && store_float(real, to);
}

INLINE size_t take_number(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to,
                          enum lj_leaf leaf) {
    plain_number n;
    if (likely(scan_plain_number(&f->view, at, &n)) &&
        (leaf != TAKE_INTEGER || likely(n.point == n.end)) &&
        likely(store_quickly(convert_plain_number(f->view.text, n), shape, to, leaf)))
        return n.end;
    return take_any_number(f, at, shape, to);
}

static NOINLINE size_t take_any_integer(lj_follower *f, size_t at, const lj_shape *shape,
                                        uint8_t *to) {
    return take_number(f, at, shape, to, TAKE_INTEGER);
}

static NOINLINE size_t take_any_double(lj_follower *f, size_t at, const lj_shape *shape,
                                       uint8_t *to) {
    return take_number(f, at, shape, to, TAKE_DOUBLE);
}

static NOINLINE size_t take_other_number(lj_follower *f, size_t at, const lj_shape *shape,
                                         uint8_t *to) {
    return take_number(f, at, shape, to, TAKE_NUMBER);
}

/* ---- Short integers, which have no sign and up to seven digits ---- */

INLINE bool can_end_number(uint8_t byte) {
    return byte != '.' && (byte | 0x20) != 'e';
}

/* Returns its length, or 0 if it is no such number. */
INLINE size_t read_short_integer(const uint8_t *text, uint64_t *value) {
    const uint64_t digits = load64(text) ^ EACH_BYTE('0');
    const uint64_t others = ((digits + EACH_BYTE(0x80 - 10)) | digits) & EACH_BYTE(0x80);
    const size_t length = lowest_bit(others | UINT64_C(1) << 63) / 8;
    *value = value_of_eight_digits(digits << (8 * -length & 63));
    return others && can_end_number(text[length]) && ((*text != '0') | (length == 1)) ? length : 0;
}

INLINE size_t take_integer(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    uint64_t value;
    const size_t length = read_short_integer(f->view.text + at, &value);
    if (unlikely(!length || value > shape->most))
        return take_any_integer(f, at, shape, to);
    store_integer(to, shape->size, value);
    return at + length;
}

INLINE size_t take_number_as_value(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    uint64_t value;
    const size_t length = read_short_integer(f->view.text + at, &value);
    if (unlikely(!length || shape->form != FORM_VALUE))
        return take_other_number(f, at, shape, to);
    store_value(to, word_value(TYPE_INT64, value));
    return at + length;
}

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

/* Returns its end, or 0 if it is no such number. */
INLINE size_t read_short_real(lj_view *view, size_t at, double *real) {
    if (unlikely(at >= view->digits_known_until))
        find_digits(view, at);
    const size_t negative = view->text[at] == '-';
    const uint8_t *digits = view->text + at + negative;
    const uint64_t others = (bits_from(view->non_digits, at) | UINT32_C(3) << 30) & ~negative;
    const size_t whole = lowest_bit(others) - negative;
    size_t end = whole + negative;
    if (unlikely(whole - 1 >= SHORT_WHOLE || ((*digits == '0') & (whole > 1))))
        return 0;
    if (likely(digits[whole] == '.')) {
        end = lowest_bit(others & (others - 1));
        if (unlikely(end - negative == whole + 1 || end - negative > SHORT_REAL))
            return 0;
    }
    if (unlikely((view->text[at + end] | 0x20) == 'e'))
        return 0;
    const uint64_t value = join_sixteen_digits(
        digits, short_reals.keep + SHORT_REAL - (end - negative), short_reals.orders[whole - 1]);
    *real = (double)(int64_t)value / short_reals.divisors[whole - 1][negative];
    return at + end;
}

INLINE size_t take_double(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    double real;
    const size_t end = read_short_real(&f->view, at, &real);
    if (unlikely(!end))
        return take_any_double(f, at, shape, to);
    memcpy(to, &real, sizeof real);
    return end;
}

INLINE size_t take_float(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    double real;
    const size_t end = read_short_real(&f->view, at, &real);
    return likely(end && store_float(real, to)) ? end : take_other_number(f, at, shape, to);
}
