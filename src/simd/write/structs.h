/* The writer's loop for structs. Their strings are the program's own, so unlike those of a document
 * they have no padding and are not known to be UTF-8. One pass copies, escapes and checks each. */
#include "number/float.h"
#include "number/time.h"
#include "simd/check_utf8.h"
#include "simd/write/output.h"
#include "simd/write/strokes.h"

/* Copies a vector of a text whose rest is at `from`, and escapes what needs it. */
INLINE uint8_t *escape_vector(uint8_t *to, bytes text, const uint8_t *from, const uint8_t *end) {
    bytes_store(to, text);
    FOR_EACH_BIT (rest, bytes_special(text)) {
        const size_t place = lowest_bit(rest) / SPECIAL_STRIDE,
                     left = (size_t)(end - from) - place - 1;
        const uint64_t sequence = load64(lj_escapes[from[place]]);
        store64(to + place, sequence);
        to += sequence >> 56;
        bytes_store(to + place + 1, left < VECTOR_SIZE ? bytes_load_partial(from + place + 1, left)
                                                       : bytes_load(from + place + 1));
    }
    return to;
}

/* As `escape`. Returns NULL if the text is not UTF-8. */
INLINE uint8_t *escape_and_check(uint8_t *to, const uint8_t *from, size_t length) {
    const uint8_t *end = from + length;
    bytes previous = {0}, faults = {0};
    bool is_ascii = true;
    for (; length >= VECTOR_SIZE; length -= VECTOR_SIZE, from += VECTOR_SIZE) {
        const bytes text = bytes_load(from);
        to = escape_vector(to, text, from, end) + VECTOR_SIZE;
        if (!(is_ascii = is_ascii && bytes_are_ascii(text)))
            faults |= utf8_faults(text, previous);
        previous = text;
    }
    const bytes last = bytes_load_partial(from, length);
    to = escape_vector(to, last, from, end) + length;
    return is_ascii && bytes_are_ascii(last)                          ? never_null(to)
           : likely(!bytes_any(faults | utf8_faults(last, previous))) ? never_null(to)
                                                                      : NULL;
}

/* A longer string is left to the caller, which writes it in pieces. */
enum { LONGEST_STROKE_STRING = 16 << 10 };

/* Makes more room in the middle of an item, which a sink must not be given a part of. */
static NOINLINE uint8_t *grow_within_item(lj_output *out, uint8_t *at, size_t length, size_t room) {
    if (out->sink || length > LONGEST_STROKE_STRING)
        return NULL;
    const size_t kept = (size_t)(out->at - (uint8_t *)out->buffer.data);
    at = lj_output_make_room(out, at, 6 * length + room);
    out->at = (uint8_t *)out->buffer.data + kept;
    return at;
}

/* Each of these returns NULL to leave the item to the caller. */

INLINE uint8_t *write_own_string(lj_output *out, uint8_t *at, libjson_text text, size_t room) {
    if (unlikely(out->limit - at < (ptrdiff_t)(6 * text.length + room)) &&
        !(at = grow_within_item(out, at, text.length, room)))
        return NULL;
    *at = '"';
    at = escape_and_check(at + 1, (const uint8_t *)text.data, text.length);
    return at ? write_byte(at, '"') : NULL;
}

static NOINLINE uint8_t *write_rare_leaf(lj_output *out, uint8_t *at, const lj_stroke *s,
                                         const uint8_t *from, size_t room) {
    if (s->kind == STROKE_ENUM) {
        const lj_member *name = lj_name_of(s->shape, from);
        return name ? write_own_string(out, at, (libjson_text){name->key.text, name->key.length},
                                       room)
                    : NULL;
    }
    if (s->kind == STROKE_TIME) {
        uint8_t *end =
            lj_write_time(write_byte(at, '"'), *(const libjson_time *)(const void *)from);
        return end ? write_byte(end, '"') : NULL;
    }
    uint8_t *end = s->kind == STROKE_FLOAT ? lj_write_float(at, load32(from))
                                           : lj_write_double(at, load64(from));
    return out->flags & LIBJSON_KEEP_REALS ? lj_mark_as_real(at, end) : end;
}

INLINE bool is_left_out(const lj_stroke *s, const uint8_t *item) {
    return (s->present && !item[s->present - 1]) ||
           (s->omit_empty && lj_is_empty(s->shape, item + s->offset));
}

INLINE uint8_t *write_item(lj_output *out, uint8_t *at, lj_plan plan, const uint8_t *item,
                           size_t room) {
    for (const lj_stroke *s = plan.strokes, *end = s + plan.count; s < end; s++) {
        if (unlikely(s->is_conditional) && is_left_out(s, item))
            continue;
        const uint8_t *from = item + s->offset;
        memcpy(at, s->glue, VECTOR_SIZE < 64 ? 48 : 64);
        uint8_t *to = at + s->glue_size;
        if (s->kind <= STROKE_STRING) {
            libjson_text text = likely(s->kind == STROKE_TEXT)
                                    ? *(const libjson_text *)(const void *)from
                                    : load_text(s->shape, from);
            if (unlikely(!text.data) && s->glue_size && !text.length)
                continue;
            to = likely(text.data) ? write_own_string(out, to, text, room) : NULL;
        } else if (s->kind == STROKE_UINT64) {
            to = write_uint64(to, load64(from));
        } else if (s->kind == STROKE_UINT32) {
            to = write_uint64(to, load32(from));
        } else if (s->kind == STROKE_INTEGER) {
            to = write_int64(to, load_integer(s->shape, from));
        } else if (s->kind == STROKE_BOOL) {
            const size_t truth = *from != 0;
            to = write_word(to, &"false\0\0\0true\0\0\0"[8 * truth], 5 - truth);
        } else if (s->kind == STROKE_OPEN) {
            at = to;
            continue;
        } else if (s->kind == STROKE_CLOSE) {
            to = write_byte(at - (at[-1] == ','), '}');
        } else {
            to = write_rare_leaf(out, to, s, from, room);
        }
        if (unlikely(!to))
            return NULL;
        at = write_byte(to, ',');
    }
    return at;
}

static size_t write_items(lj_output *out, const lj_plan *plan, const uint8_t *first, size_t count,
                          size_t stride) {
    const size_t room = plan->count * STROKE_ROOM;
    for (size_t done = 0; done < count; done++) {
        if (unlikely(!(out->at = output_room(out, out->at, room))))
            return done;
        uint8_t *end = write_item(out, out->at, *plan, first + done * stride, room);
        if (unlikely(!end))
            return done;
        out->at = end;
    }
    return count;
}
