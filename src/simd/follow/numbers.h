/* The follower's numbers. Short reals have a quicker way, in reals.h. */
#include "simd/follow/scan.h"

#define DIGITS REPEATED('0', '1', '2', '3', '4', '5', '6', '7', '8', '9', 0, 0, 0, 0, 0, 0)

INLINE bool can_end_number(uint8_t byte) {
    return !(lj_leaf_bytes[byte] & CONTINUES_NUMBER);
}

/* A number with no exponent: -12.345 has its first digit at 1, its point at 3 and its end at 7. */
typedef struct plain_number {
    size_t first, point, end; /* with no point, that is at the end */
    bool negative;
} plain_number;

enum { LONGEST_PLAIN_NUMBER = 30 };

/* This takes : ; < = > ? for digits too, but none of them may follow a number. */
INLINE bool has_leading_zero(const uint8_t *digits) {
    return (load32(digits) & 0xF0FF) == 0x3030;
}

/* Returns false if the number is of another kind, or is none. The first byte does not bear on where
 * it ends, so that the next step need not wait for the sign. */
INLINE bool scan_plain_number(const lj_view *view, size_t at, plain_number *n) {
    const uint8_t *text = view->text;
    const uint64_t others = bytes_not_among(text + at + 1, DIGITS) | UINT32_C(3)
                                                                         << LONGEST_PLAIN_NUMBER;
    n->negative = text[at] == '-';
    n->first = at + n->negative;
    n->point = n->end = at + 1 + lowest_bit(others);
    if (unlikely(!is_digit(text[n->first]) || has_leading_zero(text + n->first)))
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

/* Skips one of up to seven bytes that has no sign, or returns false. A word shows its end sooner
 * than a vector would. */
INLINE bool skip_short_number(const lj_view *view, size_t at, bool may_have_point, size_t *end) {
    const uint8_t *text = view->text + at;
    const uint64_t digits = load64(text) ^ EACH_BYTE('0');
    uint64_t others = ((digits + EACH_BYTE(0x80 - 10)) | digits) & EACH_BYTE(0x80);
    if (unlikely(!others || others & 0x80 || has_leading_zero(text)))
        return false;
    size_t length = lowest_bit(others) / 8;
    if (unlikely(!can_end_number(text[length]))) {
        others &= others - 1;
        if (!may_have_point || text[length] != '.' || !others || !is_digit(text[length + 1]))
            return false;
        length = lowest_bit(others) / 8;
        if (!can_end_number(text[length]))
            return false;
    }
    *end = at + length;
    return true;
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

INLINE size_t take_integer(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    const uint8_t *text = f->view.text + at;
    const size_t length = short_integer_length(text, bytes_not_among(text, DIGITS));
    uint64_t value;
    if (unlikely(!length || (value = value_of_digits_at(text, length)) > shape->most))
        return take_any_integer(f, at, shape, to);
    store_integer(to, shape->size, value);
    return found_at(at + length);
}
