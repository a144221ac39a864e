/* A stream. Bytes pass through four steps:
 *
 *   source.c   gets chunks of input, and shows them as windows of whole units
 *   framer.c   finds the pieces in the windows
 *   stream.c   holds a piece that spans windows, or lets it go if it is too large
 *   record.c   parses a piece, and judges it by the framing's rules
 *
 * Good lines, which are most of any log, skip the last three: see good_lines.c.
 */
#ifndef LJ_STREAM_H
#define LJ_STREAM_H

#include "parse/parse.h"
#include "stream/framer.h"

typedef struct lj_bytes {
    const uint8_t *at, *end;
} lj_bytes;

INLINE size_t bytes_left(lj_bytes bytes) {
    return (uintptr_t)bytes.end - (uintptr_t)bytes.at;
}

typedef struct lj_stream_source {
    int fd;            /* or -1, for input that is fed */
    bool owns_fd;      /* so it closes it */
    bool positioned;   /* it reads at `position`, and leaves the descriptor's own alone */
    bool ended;        /* no chunk will follow this one */
    uint64_t position; /* of the next read */
    lj_bytes chunk;    /* what is left of it */
    lj_buffer buffer;  /* for reads */

    /* Bytes that wait for more: to tell the encoding, or to complete a unit. */
    uint8_t waiting[ENCODING_EVIDENCE], shown[ENCODING_EVIDENCE];
    size_t waiting_count;
} lj_stream_source;

typedef struct lj_piece {
    uint64_t offset, size;
    lj_place place;
    const uint8_t *text; /* in the window or in `held`, until it is let go */
    uint32_t last[2];    /* its last two units, the very last first */
    bool let_go;         /* it is too large, and its bytes go to the rejects as they come */
    bool has_cr;         /* seen before it was let go */
    bool whole;          /* it waits to be judged */
    bool cut;            /* the end of the input ended it */
} lj_piece;

/* Lines at the start of the window that a kernel has parsed together, onto the document's tape. */
typedef struct lj_ahead {
    size_t entry, end; /* on the tape: the next line's, and past the last line's */
    const uint8_t *text;
    const uint16_t *line_end; /* the next line's, in `text` */
    lj_buffer line_ends;
    uint64_t single_until; /* the offset up to which no new run is begun... */
    bool or_until_bad;     /* ...unless the line that stopped the kernel is met before that */
} lj_ahead;

enum lj_array_state { ARRAY_UNOPENED, ARRAY_OPENED, AFTER_ELEMENT, AFTER_COMMA, ARRAY_CLOSED };

struct libjson_stream {
    libjson_record record; /* first, so that libjson_emit finds the stream from it */
    libjson_stream_options options;
    lj_stream_source source;
    lj_framer framer;

    lj_bytes window;
    uint64_t offset; /* of window.at */
    lj_place place;  /* likewise */
    uint64_t range_end;
    bool skipping_line; /* that began before the range */
    bool by_kernel;     /* lines that a kernel accepts need no more than that */

    lj_ahead ahead;
    lj_piece piece;
    lj_buffer held;
    enum lj_array_state array;

    /* What every call returns from now on; LIBJSON_OK while the stream is being read. */
    libjson_status outcome;
    bool draining; /* the rest of the input goes to the rejects first */
    bool in_call, untouched;
    lj_error error;

    struct lj_worker *worker; /* under libjson_stream_run, who takes the results */
    libjson_doc doc;
};

void lj_stream_init(libjson_stream *s, const libjson_allocator *allocator);
void lj_stream_destroy(libjson_stream *s);

/* Refuses NULL, and a call from within a callback of the stream. */
INLINE libjson_status lj_stream_check(const libjson_stream *s) {
    return !s ? LIBJSON_ERROR_MEMORY : s->in_call ? LIBJSON_ERROR_MISUSE : LIBJSON_OK;
}

/* libjson_stream_next, with no checks. The record is `s->record`. */
libjson_status lj_stream_next(libjson_stream *s);

/* At the start of a line of UTF-8: makes it the record, if it is whole in the window and a kernel
 * accepts it. Blank lines before it may be passed over. See good_lines.c. */
bool lj_take_good_line(libjson_stream *s);

/* The same, but only for a line that has been parsed ahead. It can be called in any state. */
bool lj_take_parsed_line(libjson_stream *s);

/* Sets `s->window`, which is empty, to the next bytes; or returns LIBJSON_NEED_INPUT, LIBJSON_END
 * or an error. Only the last window can end within a unit, and then that is all it has. */
libjson_status lj_next_window(libjson_stream *s);

INLINE void lj_describe_record(libjson_stream *s, const lj_source *text) {
    s->record.raw = (const char *)text->text;
    s->record.raw_length = s->record.size = text->length;
    s->record.offset = text->offset;
    s->record.line = text->place.line;
    s->record.error = NULL;
}

/* A step that has made no record, and met no error. It is never returned to the user. */
#define NO_RECORD LIBJSON_NO_TEXT

/* Judges `s->piece`. Returns LIBJSON_OK if it made a record, NO_RECORD if it is none, or
 * an error. */
libjson_status lj_judge_piece(libjson_stream *s);

/* The same for the end of the input, which may come too early. */
libjson_status lj_judge_end(libjson_stream *s);

/* Looks at what is held of a piece that is about to be let go. In values and array, that may show
 * an error which makes it seem endless; then it is made a record, and this returns LIBJSON_OK. */
libjson_status lj_judge_beginning(libjson_stream *s);

/* Passes bytes to the rejects. A refusal ends the stream. */
libjson_status lj_reject(libjson_stream *s, const uint8_t *bytes, size_t size);

#endif
