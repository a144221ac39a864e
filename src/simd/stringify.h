/* The writer's hot loops. The includer defines VECTOR_SIZE, SPECIAL_STRIDE, the type `bytes`, and
 * bytes_load, bytes_store and bytes_special, as in vector.h.
 *
 * Strings have padding after them and the output has slack, so these loops move whole vectors and
 * then step by the true length. output.h explains the commas, and `at`. */
#include "number/write.h"
#include "utf8.h"
#include "write/output.h"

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
INLINE uint8_t *write_string(lj_output *out, uint8_t *at, libjson_value string, bool plain,
                             uint8_t after) {
    const uint8_t *text = text_of(string);
    size_t length = length_of(string);
    *at++ = '"';
    if (likely(plain && length <= SHORT_STRING)) {
        memcpy(at, text, SHORT_STRING);
        at += length;
    } else if (plain && length <= MEDIUM_STRING) {
        for (size_t done = 0; done < length; done += 64)
            memcpy(at + done, text + done, 64);
        at += length;
    } else if (!(at = write_escaped(out, at, string))) {
        return NULL;
    }
    store16(at, (uint16_t)('"' | after << 8));
    return at + 2;
}

INLINE uint8_t *write_key(lj_output *out, uint8_t *at, libjson_value key, bool plain, bool indent) {
    at = write_string(out, at, key, plain, ':');
    if (indent && likely(at))
        *at++ = ' ';
    return at;
}

INLINE uint8_t *write_word(uint8_t *at, const char *eight_bytes, size_t length) {
    memcpy(at, eight_bytes, 8);
    return at + length;
}

/* A scalar other than a string, and its comma. Returns `at` itself for any other type. */
INLINE uint8_t *write_scalar(lj_output *out, uint8_t *at, libjson_value value) {
    switch (type_of(value)) {
    case TYPE_INT64: at = write_int64(at, value.as_.bits_); break;
    case TYPE_UINT64: at = write_uint64(at, value.as_.bits_); break;
    case TYPE_DOUBLE:
    case TYPE_ROUNDED: at = write_double(at, value.as_.bits_); break;
    case TYPE_NULL: return write_word(at, "null,\0\0", 5);
    case TYPE_TRUE: return write_word(at, "true,\0\0", 5);
    case TYPE_FALSE: return write_word(at, "false,\0", 6);
    case TYPE_NUMBER_TEXT:
    case TYPE_BIGINT:
        if (!(at = lj_output_text(out, at, text_of(value), length_of(value))))
            return NULL;
        break;
    default: return at;
    }
    *at = ',';
    return at + 1;
}

/* Each round writes one line of indented text: a closing bracket, or a value with its key. */
INLINE uint8_t *write_entries(lj_output *out, uint8_t *at, const lj_tape *tape, size_t first,
                              bool indent) {
    const uint8_t *kinds = tape->kinds, *text = tape->text;
    const uint64_t *words = tape->words;
    const unsigned plain = out->flags & CAREFUL_FLAGS ? 0 : TAPE_STRING;
    size_t depth = out->depth;

    for (size_t i = first, end = tape_skip(tape, first); i < end; i++) {
        if (!(at = output_room(out, at, 0)))
            return NULL;
        uint8_t kind = kinds[i];
        if (tape_closes(kind)) {
            at--;
            if (indent && !(at = output_new_line(out, at, --depth)))
                return NULL;
            store16(at, (uint16_t)(tape_unmarked(kind) | ',' << 8));
            at += 2;
            continue;
        }
        if (indent && likely(i != first) && !(at = output_new_line(out, at, depth)))
            return NULL;

        if (kind > TAPE_MARK && likely(i != first)) {
            libjson_value key = tape_string(text, lj_type_of_kind[kind], words[i]);
            if (!(at = write_key(out, at, key, kind == (plain | TAPE_MARK), indent)))
                return NULL;
            kind = kinds[++i];
        }

        uint64_t word = words[i];
        if (kind == plain) {
            at = write_string(out, at, tape_string(text, TYPE_STRING, word), true, ',');
        } else if (kind == TAPE_INT64) {
            at = write_scalar(out, at, word_value(TYPE_INT64, word));
        } else if (kind == TAPE_DOUBLE) {
            at = write_scalar(out, at, word_value(TYPE_DOUBLE, word));
        } else if (tape_opens(kind)) {
            /* In ASCII, each closing bracket is two after its opening one. */
            store32(at, tape_unmarked(kind) * 0x0101U + (2 << 8 | ',' << 16));
            bool empty = low_half(word) == 1;
            at += empty ? 3 : 1;
            depth += !empty;
            i += empty;
        } else {
            libjson_value value = tape_value(tape, i);
            at = libjson_kind_of(value) == LIBJSON_STRING ? write_string(out, at, value, false, ',')
                                                          : write_scalar(out, at, value);
        }
        if (unlikely(!at))
            return NULL;
    }
    return at;
}

/* The parsed container at `index`, with all that is in it. */
static void write_tape(lj_output *out, const lj_tape *tape, size_t index) {
    out->at = out->indent_size ? write_entries(out, out->at, tape, index, true)
                               : write_entries(out, out->at, tape, index, false);
}

/* Writes values until one is no primitive, and returns how many words of the run that took. */
static size_t write_leaves(lj_output *out, const libjson_value *values, size_t count,
                           enum lj_layout layout) {
    const bool keyed = layout == LAYOUT_MEMBERS, indent = out->indent_size && layout != LAYOUT_BARE;
    const unsigned plain = out->flags & CAREFUL_FLAGS ? 0xFF : TYPE_STRING;
    uint8_t *at = out->at;
    size_t done = 0;
    for (; done < count && likely(at); done += 1U + keyed) {
        libjson_value key = values[done], value = values[done + keyed];
        if (libjson_kind_of(value) - 1U >= LIBJSON_STRING)
            break;
        if (!(at = output_room(out, at, 0)) ||
            (indent && !(at = output_new_line(out, at, out->depth))) ||
            (keyed && !(at = write_key(out, at, key, type_of(key) == plain, indent))))
            break;
        at = libjson_kind_of(value) == LIBJSON_STRING
                 ? write_string(out, at, value, type_of(value) == plain, ',')
                 : write_scalar(out, at, value);
    }
    out->at = at;
    return done;
}
