#include "simd/write/output.h"

#include "core/utf8.h"
#include "number/write.h"

enum { FIRST_CAPACITY = 1024, SINK_CAPACITY = 64 << 10, MOST_INDENT = 10 };

static uint8_t *stop(lj_output *out, libjson_status status) {
    out->status = status;
    return NULL;
}

static void set_limit(lj_output *out) {
    out->limit = (uint8_t *)out->buffer.data + out->buffer.capacity - OUTPUT_SLACK;
}

/* Copies the first ten UTF-16 units of `text`, and returns their end; NULL if it is not UTF-8. Half
 * a surrogate pair becomes U+FFFD, as it does when JavaScript encodes such a string. */
static uint8_t *cut_indent(uint8_t *to, const char *text) {
    const uint8_t *at = (const uint8_t *)text, *end = at + strlen(text);
    for (size_t units = 0; at < end && units < MOST_INDENT;) {
        lj_character c = utf8_decode(at, end, false);
        if (c.code == NOT_A_CHARACTER)
            return NULL;
        at += c.size;
        units += c.code > 0xFFFF ? 2 : 1;
        to = utf8_encode(to, units > MOST_INDENT ? REPLACEMENT_CHARACTER : c.code);
    }
    return to;
}

static bool set_indent(lj_output *out, const libjson_write_options *options) {
    out->line[0] = '\n';
    if (!options->indent_text) {
        out->indent_size = options->indent < 0 ? 0 : min_size((size_t)options->indent, MOST_INDENT);
        memset(out->line + 1, ' ', SHORT_LINE - 1);
        return true;
    }
    const uint8_t *end = cut_indent(out->line + 1, options->indent_text);
    if (!end)
        return stop(out, LIBJSON_ERROR_ENCODING);
    out->indent_size = (size_t)(end - out->line) - 1;
    for (size_t i = 1 + out->indent_size; i < SHORT_LINE; i++)
        out->line[i] = out->line[i - out->indent_size];
    return true;
}

bool lj_output_start(lj_output *out, const libjson_write_options *options) {
    out->depth = 0;
    out->flags = options->flags;
    out->status = LIBJSON_OK;
    out->sink = options->sink;
    out->sink_user = options->sink_user;
    if (!lj_buffer_reserve(out->allocator, &out->buffer,
                           out->sink ? SINK_CAPACITY : FIRST_CAPACITY))
        return stop(out, LIBJSON_ERROR_MEMORY);
    out->at = out->buffer.data;
    set_limit(out);
    return set_indent(out, options);
}

bool lj_output_finish(lj_output *out) {
    *--out->at = '\0';
    size_t size = (size_t)(out->at - (uint8_t *)out->buffer.data);
    if (out->sink && size && !out->sink(out->sink_user, out->buffer.data, size))
        return stop(out, LIBJSON_ERROR_IO);
    return true;
}

uint8_t *lj_output_make_room(lj_output *out, const uint8_t *at, size_t size) {
    uint8_t *start = out->buffer.data;
    size_t used = (size_t)(at - start);
    if (out->sink) {
        if (!out->sink(out->sink_user, out->buffer.data, used - 1))
            return stop(out, LIBJSON_ERROR_IO);
        *start = at[-1];
        return start + 1;
    }
    if (!lj_buffer_reserve(out->allocator, &out->buffer, (uint64_t)used + size + OUTPUT_SLACK))
        return stop(out, LIBJSON_ERROR_MEMORY);
    set_limit(out);
    return (uint8_t *)out->buffer.data + used;
}

uint8_t *lj_output_text(lj_output *out, uint8_t *at, const uint8_t *text, size_t length) {
    for (size_t piece; length; text += piece, length -= piece, at += piece) {
        piece = out->sink ? min_size(length, OUTPUT_PIECE) : length;
        at = output_room(out, at, piece);
        if (!at)
            return NULL;
        memcpy(at, text, piece);
    }
    return at;
}

uint8_t *lj_output_long_line(lj_output *out, uint8_t *at, size_t depth) {
    size_t at_once = (SHORT_LINE - 1) / out->indent_size;
    *at++ = '\n';
    for (size_t levels; at && depth; depth -= levels) {
        levels = min_size(depth, at_once);
        at = lj_output_text(out, at, out->line + 1, levels * out->indent_size);
    }
    return at;
}

/* A number as JavaScript has it. One that is no real is not to be marked as one. */
static uint8_t *write_javascript_number(const lj_output *out, uint8_t *at, libjson_value number) {
    const uint64_t bits = lj_double_bits(number);
    uint8_t *end = lj_write_double(at, bits == DOUBLE_SIGN ? 0 : bits);
    const bool is_real =
        is_double(number) || (is_number_text(number) && strpbrk(number.as_.text_, ".eE"));
    return is_real && out->flags & LIBJSON_KEEP_REALS ? lj_mark_as_real(at, end) : end;
}

uint8_t *lj_output_number(lj_output *out, uint8_t *at, libjson_value number) {
    if (out->flags & LIBJSON_ECMASCRIPT)
        return write_javascript_number(out, at, number);
    if (unlikely(out->flags & NAN_AS_OVERFLOW) && is_double(number) &&
        (number.as_.bits_ & DOUBLE_INFINITY) == DOUBLE_INFINITY)
        return lj_output_text(out, at, (const uint8_t *)"1e999", 5);
    if (is_number_text(number))
        return lj_output_text(out, at, text_of(number), length_of(number));
    uint8_t *end = lj_write_number(at, number);
    return out->flags & LIBJSON_KEEP_REALS && is_double(number) ? lj_mark_as_real(at, end) : end;
}

static uint8_t *write_unit(uint8_t *at, uint32_t unit) {
    *at++ = '\\';
    *at++ = 'u';
    for (int shift = 12; shift >= 0; shift -= 4)
        *at++ = (uint8_t) "0123456789abcdef"[unit >> shift & 15];
    return at;
}

static bool is_unwanted(uint32_t code, uint32_t flags) {
    if (code >= 0x80 && (flags & LIBJSON_ASCII || is_surrogate(code)))
        return true;
    return flags & LIBJSON_SCRIPT_SAFE &&
           (code == '<' || code == '>' || code == '&' || code == 0x2028 || code == 0x2029);
}

uint8_t *lj_output_carefully(lj_output *out, uint8_t *at, const uint8_t *text, size_t length) {
    for (const uint8_t *end = text + length; text < end && (at = output_room(out, at, 12));) {
        lj_character c = utf8_decode(text, end, true);
        text += c.size;
        if (needs_escape(c.code)) {
            memcpy(at, lj_escapes[c.code], 8);
            at += lj_escapes[c.code][7] + 1;
        } else if (!is_unwanted(c.code, out->flags)) {
            at = utf8_encode(at, c.code);
        } else if (c.code > 0xFFFF) {
            at = write_unit(at, 0xD800 + ((c.code - 0x10000) >> 10));
            at = write_unit(at, 0xDC00 + (c.code & 0x3FF));
        } else {
            at = write_unit(at, c.code);
        }
    }
    return at;
}
