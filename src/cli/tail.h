/* Reads a file that grows, and goes on with the files that take its place. A file is known by its
 * contents, so what has not been read of it is found again after it was renamed, or copied and
 * truncated. */
#ifndef LJSON_TAIL_H
#define LJSON_TAIL_H

#include "cli.h"

/* Which file has been read, and how far. */
typedef struct fingerprint {
    uint64_t device, number;
    uint64_t length, hash; /* of the first and the last bytes of so many */
} fingerprint;

typedef struct tail {
    const arguments *a;
    const char *path;
    int fd;
    fingerprint seen;
    uint64_t position; /* at most its length */
    uint64_t changed;  /* when that file was last written, as far as is known */
    char last;         /* of the bytes that were read */

    /* Of the file that it has last gone on from. */
    fingerprint left;
    uint64_t left_changed;
} tail;

enum tail_news {
    TAIL_DATA,
    TAIL_NOTHING,   /* for now */
    TAIL_NEXT_FILE, /* the last one has ended, and this starts on another */
    TAIL_TRUNCATED, /* the same, but the last one is gone */
    TAIL_TROUBLE,   /* which it has reported */
};

/* With `known` NULL it starts at the beginning. Otherwise it returns TAIL_DATA if it has found that
 * file, and stands at `position` in it. */
enum tail_news open_tail(tail *t, const arguments *a, const fingerprint *known, uint64_t position,
                         uint64_t changed);
void close_tail(tail *t);

/* For TAIL_DATA, this has set the buffer's size. */
enum tail_news read_tail(tail *t, buffer *b);

#endif
