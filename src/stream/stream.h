/* A stream, for the files that have its public calls. */
#ifndef LJ_STREAM_H
#define LJ_STREAM_H

#include "stream/reader.h"
#include "stream/source.h"

/* An open container, for the path. */
typedef struct lj_event_frame {
    size_t count;              /* in an array, of the values that have begun */
    size_t key_entry;          /* of its latest key, on the tape of a run; or 0 */
    size_t key_at, key_length; /* or else in `keys` */
    bool is_object;
} lj_event_frame;

/* See events.c. */
typedef struct lj_events {
    size_t entry, stop; /* on the tape of a run: the next, and how far they are simply handed out */
    libjson_event event;
    lj_event_frame *top, *last; /* in `frames`, whose first is around the root */
    size_t depth;
    size_t uncounted;      /* the entries from here to the next are leaves that `top` lacks */
    size_t first, end;     /* of the run; 0 if there is none */
    lj_event_frame before; /* the frame that the run began in, as it was then */
    size_t depth_before;

    uint8_t wish;
    bool is_in_parts, can_wish, has_failed;
    size_t skips_to;  /* the depth at which a value that is skipped ends */
    size_t to_repeat; /* events of a run that was given up, which are read again unseen */
    const libjson_binding *binding;

    lj_buffer frames, keys;
} lj_events;

struct libjson_stream {
    lj_events events;
    lj_source source;
    lj_bytes lent; /* a buffer or a fed chunk that the reader has not asked for yet */
    bool takes_feeding;
    bool untouched; /* nothing has been read since it was opened */
    bool in_call;   /* so a callback is calling */
    bool gives_events;
    lj_reader reader;
};

/* Refuses NULL, and a call from within a callback of the stream. */
INLINE libjson_status check_stream(const libjson_stream *s) {
    return !s ? LIBJSON_ERROR_MEMORY : s->in_call ? LIBJSON_ERROR_MISUSE : LIBJSON_OK;
}

INLINE libjson_status stream_misuse(libjson_stream *s, const char *message) {
    return lj_fail(reader_error(&s->reader), LIBJSON_ERROR_MISUSE, "%s", message);
}

/* As lj_reader_next, with the input supplied. */
libjson_status lj_stream_advance(libjson_stream *stream);

#endif
