/* Where text goes: a buffer that grows, or that is emptied into a sink.
 *
 * Every value is written with a comma after it, and whatever closes its container, or ends the
 * text, takes the last comma back. So nothing needs to remember whether it is the first child, and
 * the last byte must always stay in the buffer.
 *
 * Hot loops keep the position in a local, `at`. A function that takes one returns the next, which
 * is NULL after a failure; `status` then says which. */
#ifndef LJ_OUTPUT_H
#define LJ_OUTPUT_H

#include "dom/value.h"
#include "simd/kernel.h"

/* How much may be written at `limit`: enough for one member that has nothing long in it. */
#define OUTPUT_SLACK 640

/* The most that is asked for at once, which bounds the buffer when there is a sink. */
#define OUTPUT_PIECE 4096

#define SHORT_LINE 64
#define CAREFUL_FLAGS (LIBJSON_ASCII | LIBJSON_SCRIPT_SAFE)

/* Writes what is not finite as a number that is too large, so that it is still not finite when it
 * is parsed. */
#define NAN_AS_OVERFLOW (UINT32_C(1) << 31)

struct lj_output {
    uint8_t *at, *limit;
    size_t depth;
    size_t indent_size; /* of one level, in bytes; 0 for compact text */
    uint32_t flags;
    libjson_status status;
    libjson_sink sink;
    void *sink_user;
    lj_buffer buffer;
    const libjson_allocator *allocator;
    uint8_t line[SHORT_LINE]; /* a newline, then the indent over and over */
};

/* Starts a new text. Returns false, with `status` set, if there is no memory for it. */
bool lj_output_start(lj_output *out, const libjson_write_options *options);

/* Takes back the last comma, and then closes the text with a NUL or hands it to the sink. */
bool lj_output_finish(lj_output *out);

uint8_t *lj_output_make_room(lj_output *out, const uint8_t *at, size_t size);

/* Makes room for `size` bytes and OUTPUT_SLACK more. */
INLINE uint8_t *output_room(lj_output *out, uint8_t *at, size_t size) {
    return likely(out->limit - at >= (ptrdiff_t)size) ? at : lj_output_make_room(out, at, size);
}

/* These make their own room, and leave OUTPUT_SLACK. */
uint8_t *lj_output_text(lj_output *out, uint8_t *at, const uint8_t *text, size_t length);
uint8_t *lj_output_long_line(lj_output *out, uint8_t *at, size_t depth);

/* Any number. It needs NUMBER_ROOM, or makes its own. */
uint8_t *lj_output_number(lj_output *out, uint8_t *at, libjson_value number);

/* Escapes what JSON requires, lone surrogates, and what the flags ask for. */
uint8_t *lj_output_carefully(lj_output *out, uint8_t *at, const uint8_t *text, size_t length);

INLINE uint8_t *output_new_line(lj_output *out, uint8_t *at, size_t depth) {
    size_t size = 1 + depth * out->indent_size;
    if (unlikely(size > SHORT_LINE))
        return lj_output_long_line(out, at, depth);
    memcpy(at, out->line, SHORT_LINE / 2);
    if (size > SHORT_LINE / 2)
        memcpy(at + SHORT_LINE / 2, out->line + SHORT_LINE / 2, SHORT_LINE / 2);
    return at + size;
}

#endif
