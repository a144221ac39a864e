/* The follower's leaves. Each function takes the leaf that starts at `at` in the view, and returns
 * its end, or NOT_A_LEAF. What follows a leaf is checked as the next glue. */
#include "core/utf8.h"
#include "simd/follow/scan.h"

#define NOT_A_LEAF SIZE_MAX

/* ---- Strings. They start after the opening quote, and end at the closing one. ---- */

/* The last place up to `at` from which a string can be scanned anew. */
INLINE size_t place_to_resume(const uint8_t *text, size_t at) {
    for (size_t i = 0; i < 3 && is_continuation(text[at]); i++)
        at--;
    for (size_t back = 1; back < 6; back++) {
        if (text[at - back] == '\\') {
            for (at -= back; at && text[at - 1] == '\\';)
                at--;
            break;
        }
    }
    return at;
}

/* It may move the view. */
static NOINLINE size_t skip_long_string(lj_follower *f, size_t at) {
    lj_view *view = &f->view;
    for (;;) {
        for (; at <= view->horizon; at = (at | 63) + 1) {
            uint64_t stops = view->stops[at / 64] >> at % 64;
            if (stops)
                return at + lowest_bit(stops);
        }
        const size_t resumed = place_to_resume(view->text, at);
        if (!resumed)
            return NOT_A_LEAF;
        move_view(f, view->origin + resumed);
        at = 0;
    }
}

INLINE size_t skip_string(lj_follower *f, size_t at) {
    const uint64_t stops = bits_from(f->view.stops, at);
    return likely(stops) ? at + lowest_bit(stops) : skip_long_string(f, at + 56);
}

/* Copies up to the next backslash or quote, and returns how far that is. */
INLINE size_t copy_plain_text(uint8_t *to, const uint8_t *from) {
    for (size_t at = 0;; at += VECTOR_SIZE) {
        const bytes text = bytes_load(from + at);
        const uint64_t special = bytes_special(text);
        bytes_store(to + at, text);
        if (special)
            return at + lowest_bit(special) / SPECIAL_STRIDE;
    }
}

/* Goes on from an escape, in a string that began at `start`. */
static NOINLINE libjson_value decode_string(uint8_t *start, uint8_t *to, const uint8_t *from,
                                            const uint8_t *end) {
    uint8_t type = TYPE_ESCAPED;
    while (from < end) {
        do {
            const lj_character c = read_valid_escape(from, end);
            type = unlikely(is_surrogate(c.code)) ? TYPE_SURROGATES : type;
            to = utf8_encode(to, c.code);
            from += c.size;
        } while (*from == '\\');
        const size_t plain = copy_plain_text(to, from);
        to += plain;
        from += plain;
    }
    *to = '\0';
    return pointer_value(type, start, (size_t)(to - start));
}

/* A string that the view has moved past the start of, with its closing quote, in padded memory. */
static NOINLINE const uint8_t *copy_from_input(lj_follower *f, size_t start, size_t length) {
    uint8_t *copy = lj_doc_take(f->doc, length + 1);
    return copy ? memcpy(copy, f->input + start, length + 1) : NULL;
}

INLINE size_t take_string(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    const size_t start = f->view.origin + at, end = skip_string(f, at);
    if (unlikely(end == NOT_A_LEAF || f->view.text[end] != '"'))
        return NOT_A_LEAF;
    const size_t length = f->view.origin + end - start;
    const uint8_t *from =
        likely(length == end - at) ? f->view.text + at : copy_from_input(f, start, length);
    uint8_t *text = lj_doc_take(f->doc, length + 1);
    if (unlikely(!text || !from))
        return NOT_A_LEAF;

    libjson_value string = pointer_value(TYPE_STRING, text, length);
    const size_t plain = copy_plain_text(text, from);
    text[length] = '\0';
    if (unlikely(plain != length))
        string = decode_string(text, text + plain, from + plain, from + length);

    if (shape->form == FORM_TEXT) {
        store_pointer(to, text);
        store64(to + offsetof(libjson_text, length), length_of(string));
    } else if (shape->form == FORM_VALUE) {
        store_value(to, string);
    } else if (shape->form == FORM_C_STRING && plain == length) {
        store_pointer(to, text);
    } else if (!lj_take_leaf(f, shape, string, to)) {
        return NOT_A_LEAF;
    }
    return end;
}

/* ---- Booleans ---- */

INLINE size_t skip_bool(const lj_follower *f, size_t at) {
    const uint64_t word = load64(f->view.text + at);
    const size_t is_false = ~word >> 4 & 1; /* by the first letter */
    const uint64_t wrong =
        is_false ? (word ^ load64("false\0\0")) << 24 : (word ^ load64("true\0\0\0")) << 32;
    return likely(!wrong) ? at + 4 + is_false : NOT_A_LEAF;
}

INLINE size_t take_bool(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    const size_t end = skip_bool(f, at);
    const bool truth = end == at + 4;
    if (likely(shape->form == FORM_BOOL))
        *to = truth;
    else if (end == NOT_A_LEAF ||
             !lj_take_leaf(f, shape, word_value(truth ? TYPE_TRUE : TYPE_FALSE, 0), to))
        return NOT_A_LEAF;
    return end;
}

/* ---- Numbers ---- */

/* A number with no exponent: -12.345 has its first digit at 1, its point at 3 and its end at 7. */
typedef struct plain_number {
    size_t first, point, end; /* with no point, that is at the end */
    bool negative;
} plain_number;

enum { LONGEST_PLAIN_NUMBER = 40 };

/* Returns false if the number is of another kind, or is none. The first byte does not bear on where
 * it ends, so that the next step need not wait for the sign. */
INLINE bool scan_plain_number(const lj_view *view, size_t at, plain_number *n) {
    const uint8_t *text = view->text;
    const uint64_t others = bits_from(view->non_digits, at + 1) | UINT64_C(3)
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
    /* Rounding twice is the same as rounding once, unless the double is a tie between floats. */
    if (shape->form != FORM_FLOAT || (bits_of_double(real) & first_bits(29)) == UINT64_C(1) << 28)
        return false;
    memcpy(to, &(float){(float)real}, sizeof(float));
    return true;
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
