/* The writer's hot loops. The includer defines VECTOR_SIZE, SPECIAL_STRIDE, the type `bytes`, and
 * bytes_load, bytes_store and bytes_special, as in vector.h; and what doubles.h needs.
 *
 * Strings have padding after them and the output has slack, so these loops move whole vectors and
 * then step by the true length. output.h explains the commas, and `at`. */
#include "core/utf8.h"
#include "simd/write/doubles.h"
#include "simd/write/output.h"

/* Copies each vector as if it were plain. At a byte that is not, it writes the escape, and copies
 * the rest again after that. */
INLINE uint8_t *escape(uint8_t *to, const uint8_t *from, size_t length) {
    for (size_t at = 0; at < length; at += VECTOR_SIZE) {
        bytes text = bytes_load(from + at);
        bytes_store(to + at, text);
        FOR_EACH_BIT (rest, bytes_special(text)) {
            size_t place = at + lowest_bit(rest) / SPECIAL_STRIDE;
            if (place >= length)
                break;
            uint64_t sequence = load64(lj_escapes[from[place]]);
            store64(to + place, sequence);
            to += sequence >> 56;
            bytes_store(to + place + 1, bytes_load(from + place + 1));
        }
    }
    return to + length;
}

/* What stands between the quotes. */
static NOINLINE uint8_t *write_escaped(lj_output *out, uint8_t *at, libjson_value string) {
    const uint8_t *text = text_of(string);
    size_t length = length_of(string);
    if (unlikely(type_of(string) == TYPE_SURROGATES || out->flags & CAREFUL_FLAGS))
        return lj_output_carefully(out, at, text, length);
    if (type_of(string) == TYPE_STRING)
        return lj_output_text(out, at, text, length);
    for (size_t piece; length; text += piece, length -= piece) {
        piece = min_size(length, OUTPUT_PIECE);
        at = output_room(out, at, 6 * piece);
        if (unlikely(!at))
            return NULL;
        at = escape(at, text, piece);
    }
    return at;
}

enum { SHORT_STRING = 32, MEDIUM_STRING = 192 };

/* A string in its quotes, and the byte after it. `plain` says that a copy will do. */
INLINE uint8_t *write_string(lj_output *out, uint8_t *at, const uint8_t *text, size_t length,
                             uint8_t type, bool plain, uint8_t after) {
    *at++ = '"';
    if (likely(plain) && likely(length <= SHORT_STRING)) {
        memcpy(at, text, SHORT_STRING);
        at += length;
    } else if (plain && length <= MEDIUM_STRING) {
        for (size_t done = 0; done < length; done += 64)
            memcpy(at + done, text + done, 64);
        at += length;
    } else if (!(at = write_escaped(out, at, pointer_value(type, text, length)))) {
        return NULL;
    }
    store16(at, (uint16_t)('"' | after << 8));
    return never_null(at + 2);
}

INLINE uint8_t *write_span(lj_output *out, uint8_t *at, const uint8_t *text, uint64_t span,
                           uint8_t type, bool plain, uint8_t after) {
    size_t start = low_half(span) + 1;
    return write_string(out, at, text + start, high_half(span) - start, type, plain, after);
}

INLINE uint8_t *write_byte(uint8_t *at, uint8_t byte) {
    *at = byte;
    return never_null(at + 1);
}

INLINE uint8_t *write_word(uint8_t *at, const char *eight_bytes, size_t length) {
    memcpy(at, eight_bytes, 8);
    return never_null(at + length);
}

/* Any primitive, and its comma. The loops below keep the commonest ones to themselves. */
INLINE uint8_t *write_primitive(lj_output *out, uint8_t *at, libjson_value value) {
    if (type_of(value) == TYPE_NULL)
        return write_word(at, "null,\0\0", 5);
    if (libjson_kind_of(value) == LIBJSON_BOOL) {
        size_t is_true = type_of(value) == TYPE_TRUE;
        return write_word(at, &"false,\0\0true,\0\0"[8 * is_true], 6 - is_true);
    }
    if (libjson_kind_of(value) == LIBJSON_STRING)
        return write_string(out, at, text_of(value), length_of(value), type_of(value), false, ',');
    at = lj_output_number(out, at, value);
    return at ? write_byte(at, ',') : NULL;
}

/* Integers below this are written digit for digit. */
INLINE uint64_t exact_limit(const lj_output *out) {
    return out->flags & LIBJSON_ECMASCRIPT ? UINT64_C(1) << 53 : UINT64_C(1) << 63;
}

INLINE bool is_within(uint64_t largest, uint64_t integer) {
    return integer + largest <= 2 * largest - 1;
}

static NOINLINE void queue_entries(const lj_output *out, double_queue *q, const lj_tape *tape,
                                   size_t first, size_t end) {
    const uint8_t *kinds = tape->kinds;
    const uint64_t *words = tape->words;
    size_t count = 0;
    for (size_t i = first, stop = min_size(end, first + LOOK_AHEAD); i < stop; i++)
        offer_double(q, &count, words[i], kinds[i] == TAPE_DOUBLE);
    convert_doubles(q, count, out->flags & LIBJSON_ECMASCRIPT);
}

/* Each round writes a value, then any closing brackets, and then what leads up to the next
 * value. */
INLINE uint8_t *write_entries(lj_output *out, uint8_t *at, const lj_tape *tape, size_t first,
                              bool indent) {
    const uint8_t *kinds = tape->kinds, *text = tape->text;
    const uint64_t *words = tape->words;
    const size_t end = tape_skip(tape, first);
    const uint8_t plain = out->flags & CAREFUL_FLAGS ? 0 : TAPE_STRING;
    const uint8_t queued = out->flags & LIBJSON_KEEP_REALS ? 0 : TAPE_DOUBLE;
    const uint64_t exact = exact_limit(out);
    size_t depth = out->depth, i = first;
    uint8_t kind = tape_unmarked(kinds[first]);
    double_queue doubles;
    doubles.next = doubles.count = doubles.pause = 0;

    for (;;) {
        uint64_t word = words[i];
        if (kind == plain) {
            at = write_span(out, at, text, word, TYPE_STRING, true, ',');
        } else if (kind == TAPE_INT64 && likely(is_within(exact, word))) {
            at = write_byte(write_int64(at, word), ',');
        } else if (tape_opens(kind)) {
            /* In ASCII, each closing bracket is two after its opening one. */
            store32(at, tape_unmarked(kind) * 0x0101U + (2 << 8 | ',' << 16));
            bool empty = word == 1;
            at = never_null(at + (empty ? 3 : 1));
            depth += !empty;
            i += empty;
        } else if (kind == queued) {
            if (doubles.next == doubles.count)
                queue_entries(out, &doubles, tape, i, end);
            at = write_byte(write_queued_double(at, &doubles), ',');
        } else {
            at = write_primitive(out, at, value_of_entry(tape, i, kind, word));
        }

        for (;;) {
            if (unlikely(!at || ++i == end) || unlikely(!(at = output_room(out, at, 0))))
                return at;
            if (!tape_closes(kind = kinds[i]))
                break;
            at--;
            if (indent && !(at = output_new_line(out, at, --depth)))
                return NULL;
            at = write_byte(write_byte(at, tape_unmarked(kind)), ',');
        }
        if (indent && !(at = output_new_line(out, at, depth)))
            return NULL;
        if (kind > TAPE_MARK) {
            at = likely(kind == (plain | TAPE_MARK))
                     ? write_span(out, at, text, words[i], TYPE_STRING, true, ':')
                     : write_span(out, at, text, words[i], lj_type_of_kind[kind], false, ':');
            if (unlikely(!at))
                return NULL;
            at = indent ? write_byte(at, ' ') : at;
            kind = kinds[++i];
        }
    }
}

/* The parsed container at `index`, with all that is in it. */
static void write_tape(lj_output *out, const lj_tape *tape, size_t index) {
    out->at = out->indent_size ? write_entries(out, out->at, tape, index, true)
                               : write_entries(out, out->at, tape, index, false);
}

static void write_leaf(lj_output *out, libjson_value primitive) {
    uint8_t *at = output_room(out, out->at, 0);
    out->at = !at ? NULL
              : type_of(primitive) == TYPE_STRING && !(out->flags & CAREFUL_FLAGS)
                  ? write_string(out, at, text_of(primitive), length_of(primitive), TYPE_STRING,
                                 true, ',')
                  : write_primitive(out, at, primitive);
}

#include "simd/write/nodes.h"
