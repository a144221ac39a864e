/* The writer's loops for structs, which recurse as far as MOST_OPEN_SHAPES. Their strings are the
 * program's own, so unlike those of a document they have no padding and are not known to be UTF-8.
 * One pass copies, escapes and checks each. */
#include "dom/wire.h"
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
        bytes_store(to + place + 1, left < VECTOR_SIZE ? bytes_load_tail(from + place + 1, left)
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
    const bytes last = bytes_load_tail(from, length);
    to = escape_vector(to, last, from, end) + length;
    return is_ascii && bytes_are_ascii(last)                          ? never_null(to)
           : likely(!bytes_any(faults | utf8_faults(last, previous))) ? never_null(to)
                                                                      : NULL;
}

/* A longer string is left to the caller, which writes it in pieces. */
enum { MOST_STROKE_ROOM = 96 << 10 };

typedef struct scribe {
    lj_output *out;
    const uint8_t *limit;      /* the output's */
    uint8_t *start;            /* of the latest stroke */
    const lj_open_shape *last; /* that may be opened */
    uintptr_t wanted;          /* the limit that a stroke has lacked; or 0 */
    lj_open_shape *stopped_in; /* or NULL */
} scribe;

/* Each function below returns NULL if it cannot go on. A leaf has then written nothing that counts.
 */

static uint8_t *write_members(scribe *sc, uint8_t *at, lj_open_shape *open);
static uint8_t *write_items(scribe *sc, uint8_t *at, lj_open_shape *open);

/* ---- Leaves ---- */

INLINE bool has_room(scribe *sc, const uint8_t *at, size_t length, size_t each) {
    if (likely(length <= MOST_STROKE_ROOM && sc->limit - at >= (ptrdiff_t)(each * length)))
        return true;
    sc->wanted = (uintptr_t)at + each * min_size(length, MOST_STROKE_ROOM) + 1;
    return false;
}

static NOINLINE uint8_t *write_any_string(scribe *sc, uint8_t *at, libjson_text text) {
    if (unlikely(!text.data || !has_room(sc, at, text.length, 6)))
        return NULL;
    *at = '"';
    at = escape_and_check(at + 1, (const uint8_t *)text.data, text.length);
    return at ? write_byte(at, '"') : NULL;
}

/* Most are short and plain. They need no more room than any leaf, and few registers. */
INLINE uint8_t *write_own_string(scribe *sc, uint8_t *at, libjson_text text) {
    if (text.length < VECTOR_SIZE && likely(text.data)) {
        const bytes all = bytes_load_tail((const uint8_t *)text.data, text.length);
        if (likely(!bytes_special(all) && bytes_are_ascii(all))) {
            bytes_store(write_byte(at, '"'), all);
            return never_null(write_byte(at + 1 + text.length, '"'));
        }
    }
    return write_any_string(sc, at, text);
}

static NOINLINE uint8_t *write_rare_leaf(scribe *sc, uint8_t *at, const lj_shape *shape,
                                         const uint8_t *from) {
    if (is_wire_number(shape))
        return lj_write_wire_number(at, shape, from);
    if (shape->form == FORM_ENUM || shape->form == FORM_TAG) {
        const lj_member *name = shape->form == FORM_TAG ? shape->case_for : lj_name_of(shape, from);
        return name ? write_any_string(sc, at, (libjson_text){name->key.text, name->key.length})
                    : NULL;
    }
    if (shape->form == FORM_NULL)
        return write_word(at, "null\0\0\0", 4);
    if (shape->form == FORM_FLOAT) {
        uint8_t *end = lj_write_float(at, load32(from));
        return sc->out->flags & LIBJSON_KEEP_REALS ? lj_mark_as_real(at, end) : end;
    }
    at = write_byte(at, '"');
    if (shape->form == FORM_TIME) {
        at = lj_write_time(at, *(const libjson_time *)(const void *)from);
    } else {
        const libjson_bytes data = load_bytes(shape, from);
        at = data.data && has_room(sc, at, data.length, 2) ? lj_encode(at, shape, data) : NULL;
    }
    return at ? write_byte(at, '"') : NULL;
}

/* Whether a member that has not been written needs no more. */
static NOINLINE bool has_vanished(const lj_stroke *s, const uint8_t *from) {
    if (s->shape->form == FORM_REST)
        return lj_has_no_rest(s->shape, from);
    return s->may_vanish
               ? lj_has_no_value(s->shape, from)
               : s->shape->form == FORM_NULL && s->kind == STROKE_NONE && !s->member->key.text;
}

/* ---- Strokes ---- */

INLINE uint8_t *write_container(scribe *sc, uint8_t *at, const lj_stroke *s, const uint8_t *from,
                                lj_open_shape *open) {
    const lj_shape *shape = s->shape;
    if (unlikely(open > sc->last))
        return NULL;
    uint8_t bracket = '{';
    if (s->kind == STROKE_STRUCT) {
        *open = (lj_open_shape){shape, from, 0, shape->member_count};
        at = write_members(sc, write_byte(at, bracket), open);
    } else {
        if (unlikely(!open_shape(open, shape, from)))
            return NULL;
        bracket = shape->form == FORM_MAP ? '{' : '[';
        at = write_byte(at, bracket);
        if (open->count)
            at =
                shape->form == FORM_TUPLE ? write_members(sc, at, open) : write_items(sc, at, open);
    }
    return at ? write_byte(at - (at[-1] == ','), bracket + (']' - '[')) : NULL;
}

INLINE uint8_t *write_glue(uint8_t *at, const lj_stroke *s) {
    memcpy(at, s->glue, VECTOR_SIZE < 64 ? 48 : 64);
    return at + s->glue_size;
}

/* Writes a child of `open`, and its comma. `to` is where its value goes, past its key. */
INLINE uint8_t *write_stroke(scribe *sc, uint8_t *to, const lj_stroke *s, const uint8_t *base,
                             lj_open_shape *open) {
    const uint8_t *from;
    const lj_member *m;
again:
    from = base + s->offset;
    if (likely(s->kind == STROKE_TEXT)) {
        to = write_own_string(sc, to, *(const libjson_text *)(const void *)from);
    } else {
        switch (s->kind) {
        case STROKE_STRING: to = write_own_string(sc, to, load_text(s->shape, from)); break;
        case STROKE_UINT64: to = write_uint64(to, load64(from)); break;
        case STROKE_UINT32: to = write_uint64(to, load32(from)); break;
        case STROKE_INTEGER: to = write_int64(to, load_integer(s->shape, from)); break;
        case STROKE_BOOL:
            to = write_word(to, &"false\0\0\0true\0\0\0"[8 * (size_t)(*from != 0)],
                            5U - (*from != 0));
            break;
        case STROKE_DOUBLE: {
            uint8_t *end = lj_write_double(to, load64(from));
            to = unlikely(sc->out->flags & LIBJSON_KEEP_REALS) ? lj_mark_as_real(to, end) : end;
            break;
        }
        case STROKE_GLUE: break;
        case STROKE_STRUCT:
        case STROKE_LIST:
            to = write_container(sc, to, s, from, open + 1);
            return to ? write_byte(to, ',') : NULL;
        case STROKE_POINTER:
            if (!(base = load_pointer(from)))
                return s->may_vanish ? sc->start : NULL;
            s = s->shape->strokes;
            goto again;
        case STROKE_UNION:
            if (unlikely(!(m = case_of(s->shape, kind_in(s->shape, base = from)))))
                return NULL;
            s = s->shape->strokes + (m - s->shape->members);
            to = write_glue(to, s);
            goto again;
        case STROKE_RARE: to = write_rare_leaf(sc, to, s->shape, from); break;
        default: to = NULL;
        }
    }
    return likely(to) ? write_byte(to, ',') : has_vanished(s, from) ? sc->start : NULL;
}

/* After the child at `index` has returned NULL: makes room for another try, if that is all that it
 * needs. If not, it notes where the caller must go on, and returns NULL. */
static NOINLINE uint8_t *recover_or_stop(scribe *sc, lj_open_shape *open, size_t index) {
    lj_output *out = sc->out;
    uint8_t *at = sc->start;
    const size_t wanted = sc->wanted ? sc->wanted - (uintptr_t)at : 0;
    open->begun = index + (sc->stopped_in != NULL);
    if (sc->stopped_in)
        return NULL;
    sc->wanted = 0;
    if (wanted && wanted <= (out->sink ? OUTPUT_PIECE : MOST_STROKE_ROOM) &&
        (at = lj_output_make_room(out, at, wanted))) {
        sc->limit = out->limit;
        return at;
    }
    out->at = at;
    sc->stopped_in = open;
    return NULL;
}

INLINE uint8_t *write_member(scribe *sc, uint8_t *at, const lj_stroke *s, const uint8_t *base,
                             lj_open_shape *open) {
    if (unlikely(!has_room(sc, sc->start = at, 0, 0)))
        return NULL;
    if (unlikely(s->condition)) {
        const enum lj_presence presence = s->condition == IF_PRESENT
                                              ? lj_presence_of(s->member, base)
                                          : base[s->member->present - 1] ? IS_THERE
                                                                         : IS_ABSENT;
        if (presence != IS_THERE)
            return presence == IS_ABSENT && s->may_vanish
                       ? at
                       : write_word(write_glue(at, s), "null,\0\0", 5);
    }
    return write_stroke(sc, write_glue(at, s), s, base, open);
}

static NOINLINE uint8_t *write_members(scribe *sc, uint8_t *at, lj_open_shape *open) {
    const lj_stroke *first = open->shape->strokes;
    const uint8_t *base = open->base;
    for (const lj_stroke *s = first + open->begun, *end = first + open->count; s < end;) {
        uint8_t *next = write_member(sc, at, s, base, open);
        if (likely(next))
            at = next, s++;
        else if (!(at = recover_or_stop(sc, open, (size_t)(s - open->shape->strokes))))
            return NULL;
    }
    return at;
}

static NOINLINE uint8_t *write_entry_key(scribe *sc, uint8_t *at, lj_part key,
                                         const uint8_t *entry) {
    at = key.shape->form == FORM_INTEGER
             ? lj_write_wire_number(at, key.shape, entry + key.offset)
             : write_own_string(sc, at, load_text(key.shape, entry + key.offset));
    return at ? write_byte(at, ':') : NULL;
}

static NOINLINE uint8_t *write_items(scribe *sc, uint8_t *at, lj_open_shape *open) {
    const lj_shape *shape = open->shape;
    for (size_t i = open->begun; i < open->count;) {
        const uint8_t *item = open->base + i * shape->stride;
        uint8_t *next = likely(has_room(sc, sc->start = at, 0, 0)) ? at : NULL;
        if (unlikely(shape->form == FORM_MAP) && next)
            next = write_entry_key(sc, at, shape->entry_key, item);
        if (likely(next && (next = write_stroke(sc, next, shape->strokes, item, open))))
            at = next, i++;
        else if (!(at = recover_or_stop(sc, open, i)))
            return NULL;
    }
    return at;
}

/* See lj_kernel. */
static size_t write_shapes(lj_output *out, lj_open_shape *open, size_t levels) {
    scribe sc = {out, out->limit, .last = open + levels};
    uint8_t *end = (has_members(open->shape) ? write_members : write_items)(&sc, out->at, open);
    if (!end)
        return (size_t)(sc.stopped_in - open);
    out->at = end;
    open->begun = open->count;
    return 0;
}
