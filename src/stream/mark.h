/* What a checkpoint says. A new reader starts at `from`, where its framing remembers no more than a
 * number. Up to `until` it *replays*: it takes in what it reads, but gives no record and no reject.
 * docs/streams.md has the stored form, in which `state` keeps its meaning for good. */
#ifndef LJ_MARK_H
#define LJ_MARK_H

#include "stream/window.h"

typedef struct lj_mark {
    lj_position from;
    uint64_t until, state;
    uint64_t done; /* how many elements or lines of the next record have been given in its place */
} lj_mark;

#endif
