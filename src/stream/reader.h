/* A reader is lent chunks of input, and gives records. It drives this chain, in which each link
 * keeps its own state and none calls back up:
 *
 *   source ...> window ---> piece ---> framing ---> record ---> reshaper ---> filter
 *                  `---------- shortcut ----------^
 *
 * The source is not its own. stream.c feeds it from one, and run.c feeds many readers at once. Both
 * use a reader only through the functions here. */
#ifndef LJ_READER_H
#define LJ_READER_H

#include "stream/filter.h"
#include "stream/framing/framer.h"
#include "stream/reshape.h"

#define LONGEST_ARRAY_POINTER 1024

typedef struct lj_reader {
    lj_window window;
    lj_piece piece;
    const lj_framing *framing;
    lj_framer framer;
    lj_reshaper reshaper;
    lj_filtering filtering;
    bool is_plain; /* the framing's records are the program's */

    lj_mark resumed, before_reshaped;
    bool was_resumed, is_replaying, had_shortcut;
    uint64_t to_drop; /* of the input, which could not be moved to the checkpoint */

    libjson_stream_options options;
    char array_at[LONGEST_ARRAY_POINTER + 1];
    bool is_on_lines;    /* lj_take_line took the last line, so it is asked first for the next */
    bool is_on_shortcut; /* the same for the framing's shortcut */
    bool wants_more;     /* the framing can take nothing from the window as it is */
    bool takes_lines;    /* lj_take_line can serve */
    bool skipping_line;  /* that began before the range */
    uint64_t shortcut_refused_at; /* so it is not asked twice there */
    uint64_t range_end;

    /* What every call returns from now on; LIBJSON_OK while there may be more records. */
    libjson_status outcome;
    bool has_met_fault; /* a bad record has ended the stream */
    bool draining;      /* the rest of the input goes to the rejects first */
    lj_error error;

    lj_recorder recorder;
} lj_reader;

/* A new reader has stopped, until it is opened. */
void lj_reader_init(lj_reader *reader, const libjson_allocator *allocator);
void lj_reader_destroy(lj_reader *reader);

/* Starts over, with no input. If the options are wrong, it stops with the error that it returns. */
libjson_status lj_reader_open(lj_reader *reader, const libjson_stream_options *options);

/* Gives up every byte that it was lent, and from now on answers with `status`, for which the caller
 * has set reader_error. Returns that. */
libjson_status lj_reader_stop(lj_reader *reader, libjson_status status);

/* LIBJSON_OK with the next record in reader_record; or else as libjson_stream_next. */
libjson_status lj_reader_next(lj_reader *reader);

INLINE const libjson_record *reader_record(const lj_reader *reader) {
    return &reader->recorder.record;
}

INLINE const libjson_allocator *reader_allocator(const lj_reader *reader) {
    return &reader->recorder.doc.allocator;
}

INLINE const libjson_stream_options *reader_options(const lj_reader *reader) {
    return &reader->options;
}

/* The size of the largest record. */
INLINE size_t reader_limit(const lj_reader *reader) {
    return reader->recorder.options.max_size;
}

INLINE libjson_status reader_outcome(const lj_reader *reader) {
    return reader->outcome;
}

INLINE lj_position reader_position(const lj_reader *reader) {
    return reader->window.position;
}

#define reader_error(reader) (&(reader)->error)

/* ---- Input ---- */

/* Whether it has stopped with an error, and wants nothing more. */
INLINE bool reader_has_failed(const lj_reader *reader) {
    return reader->outcome && reader->outcome != LIBJSON_END && !reader->draining;
}

/* Whether it is still at work on the last chunk. */
INLINE bool reader_has_input(const lj_reader *reader) {
    return bytes_left(reader->window.chunk) || bytes_left(reader->window.bytes) ||
           reader->piece.whole || reader->reshaper.is_pending || reader->filtering.is_pending;
}

/* Lends it a chunk, until it asks for the next or is stopped. */
INLINE void reader_feed(lj_reader *reader, lj_bytes chunk) {
    const size_t dropped = at_most(reader->to_drop, bytes_left(chunk));
    reader->to_drop -= dropped;
    reader->window.chunk = (lj_bytes){dropped ? chunk.at + dropped : chunk.at, chunk.end};
}

/* Says that the chunk that it has is the last. */
INLINE void reader_feed_end(lj_reader *reader) {
    reader->window.ended = true;
}

/* ---- Checkpoints ---- */

/* Returns false if there is none now. */
bool lj_reader_mark(const lj_reader *reader, lj_mark *mark);

/* For a reader that has just been opened. What it is fed starts `to_drop` bytes before the mark. */
libjson_status lj_reader_resume(lj_reader *reader, const lj_mark *mark, lj_encoding encoding,
                                uint64_t to_drop);

/* ---- Sharing out lines ---- */

/* For a reader of lines that has just been opened: it takes only those that start from `start` up
 * to `end`. Returns the offset from which it must be fed. */
uint64_t lj_reader_enter_range(lj_reader *reader, lj_encoding encoding, uint64_t start,
                               uint64_t end);

/* Whether the next `size` bytes, if they are whole lines, could go to another reader. */
bool lj_reader_can_share(const lj_reader *reader, size_t size);

/* Goes on after `size` bytes in `count` lines, for which `other` takes its place. */
void lj_reader_share(lj_reader *reader, lj_reader *other, size_t size, size_t count);

/* Says on which thread records are handled, and where their results go. */
INLINE void reader_set_outlet(lj_reader *reader, lj_outlet *outlet, size_t thread) {
    reader->recorder.outlet = outlet;
    reader->recorder.record.thread = thread;
}

#endif
