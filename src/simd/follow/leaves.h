/* The follower's strings and booleans, and the guesses that it makes at the leaves that it
 * skips. */
#include "core/utf8.h"
#include "simd/follow/numbers.h"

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

/* For one that goes on past the view, which it moves. */
static NOINLINE size_t skip_endless_string(lj_follower *f, size_t at) {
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

/* However far that is, this takes no branch that could be guessed wrongly. */
INLINE size_t next_stop(const lj_view *view, size_t at) {
    const size_t index = at / 64;
    const uint64_t here = view->stops[index] >> at % 64;
    const size_t later =
        index + 1 + lowest_bit(view->blocks_with_stops >> index >> 1 | UINT64_C(1) << (63 - index));
    const size_t near = at + lowest_bit(here | UINT64_C(1) << 63),
                 far = 64 * later + lowest_bit(view->stops[later] | UINT64_C(1) << 63);
    return far + ((near - far) & -(size_t)(here != 0));
}

INLINE size_t skip_string(lj_follower *f, size_t at) {
    const size_t end = next_stop(&f->view, at);
    return likely(end <= f->view.horizon) ? end : skip_endless_string(f, at);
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

INLINE bool store_string(lj_follower *f, const lj_shape *shape, libjson_value string, uint8_t *to) {
    if (shape->form == FORM_VALUE) {
        store_value(to, string);
    } else if (shape->form == FORM_TEXT) {
        store_pointer(to, text_of(string));
        store64(to + offsetof(libjson_text, length), length_of(string));
    } else if (shape->form == FORM_C_STRING && type_of(string) == TYPE_STRING) {
        store_pointer(to, text_of(string));
    } else {
        return lj_take_leaf(f, shape, string, to);
    }
    return true;
}

static NOINLINE size_t take_any_string(lj_follower *f, size_t at, const lj_shape *shape,
                                       uint8_t *to) {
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

    return store_string(f, shape, string, to) ? end : NOT_A_LEAF;
}

/* Most strings lie in blocks that have no backslash, and so need only be copied. */
INLINE size_t take_string(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    const lj_view *view = &f->view;
    const size_t end = next_stop(view, at), length = end - at;
    uint8_t *text;
    if (unlikely(end > view->horizon || view->text[end] != '"' ||
                 (view->blocks_with_escapes & first_bits(end / 64 + 1)) >> at / 64 ||
                 !(text = lj_doc_take(f->doc, length + 1))))
        return take_any_string(f, at, shape, to);
    size_t done = 0;
    do
        block_store(text + done, block_load(view->text + at + done));
    while ((done += BLOCK_SIZE) < length);
    text[length] = '\0';
    return store_string(f, shape, pointer_value(TYPE_STRING, text, length), to) ? end : NOT_A_LEAF;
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

/* ---- Steady leaves ---- */

/* Whether the leaf at `at` is as long as the step expects. `way` is the step's, as a constant. */
INLINE bool is_as_guessed(const lj_view *view, const lj_step *step, size_t at, enum lj_leaf way) {
    const uint8_t *text = view->text + at;
    const size_t length = step->leaf_length;
    switch (way) {
    case STEADY_STRING: return lowest_bit(bits_from(view->stops, at) | UINT64_C(1) << 63) == length;
    case STEADY_LONG_STRING:
        return next_stop(view, at) - at == length && at + length <= view->horizon;
    case STEADY_TRUE: return !memcmp(text, "true", 4);
    case STEADY_FALSE: return !memcmp(text, "false", 5);
    default:
        return lowest_bit(bytes_not_among(text, DIGITS) | UINT32_C(1) << 31) == length &&
               text[length] == step->byte_after && ((*text != '0') | (length == 1));
    }
}

/* A wrong guess costs as much as this many right ones save. */
enum { LONGEST_STEADY_INTEGER = 18, WRONG_GUESS = 6, MOST_STEADINESS = 20 * WRONG_GUESS };

/* Chooses a step's way by the leaf that it has just had, which was `length` long and ends at
 * `end`. */
INLINE void adapt(const lj_view *view, lj_step *step, size_t length, size_t end) {
    const enum lj_leaf leaf = step->details->leaf;
    enum lj_leaf way = leaf == SKIP_STRING && length > 56 ? SKIP_LONG_STRING : leaf;
    if (step->steadiness >= WRONG_GUESS) {
        step->steadiness = (uint16_t)(min_size(step->steadiness, MOST_STEADINESS) - WRONG_GUESS);
        step->leaf_length = (uint8_t)length;
        step->byte_after = view->text[end];
        way = way == SKIP_STRING                               ? STEADY_STRING
              : way == SKIP_LONG_STRING && length <= UINT8_MAX ? STEADY_LONG_STRING
              : way == SKIP_BOOL ? (length == 4 ? STEADY_TRUE : STEADY_FALSE)
              : way == SKIP_NUMBER && length <= LONGEST_STEADY_INTEGER &&
                      can_end_number(step->byte_after)
                  ? STEADY_INTEGER
                  : ADAPT;
    }
    set_way(step, way);
}

static NOINLINE size_t skip_and_adapt(lj_follower *f, lj_step *step, size_t at) {
    const enum lj_leaf leaf = step->details->leaf;
    const size_t start = f->view.origin + at;
    const size_t end = leaf == SKIP_STRING   ? skip_string(f, at)
                       : leaf == SKIP_NUMBER ? skip_number(f, at)
                                             : skip_bool(f, at);
    if (end != NOT_A_LEAF)
        adapt(&f->view, step, f->view.origin + end - start, end);
    return end;
}
