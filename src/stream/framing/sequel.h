/* What the text after a whole object says of it: whether it ends there, or JSON goes on. */
#ifndef LJ_SEQUEL_H
#define LJ_SEQUEL_H

#include "stream/framing/clues.h"

typedef struct lj_sequel {
    enum { SEQUEL_UNKNOWN, SEQUEL_LINE_END, SEQUEL_TEXT, SEQUEL_JSON } kind;
    size_t end; /* of the white space, the comma and the line's end that belong to the object */
} lj_sequel;

/* A look along a line for the end of an array that has lost its start. It goes on where it has
 * stopped, and serves all the objects that it passes, so time is linear. It starts from zero. */
typedef struct lj_lookout {
    size_t at, stop;
    bool is_clear; /* it has ended at `at`, and found nothing */
    lj_clues clues;
} lj_lookout;

/* Says that the text has lost its first `size` bytes. */
INLINE void lookout_shift(lj_lookout *lookout, size_t size) {
    lookout->at -= min_size(lookout->at, size);
    lookout->stop -= min_size(lookout->stop, size);
}

/* For an object that ends at `at`. One that `is_indented` is laid out as a part would be, so it is
 * taken for one if a comma follows it, or a closing bracket on a later line. */
lj_sequel lj_sequel_of(lj_lookout *lookout, const uint8_t *text, size_t at, size_t size,
                       bool is_last, bool is_indented);

/* For an object that may go on with JSON from earlier lines, and has this sequel. It is a part of
 * that if the next mark, behind the prefix of a later line, is a comma or a closing bracket. */
lj_sequel lj_sequel_behind_prefix(lj_sequel sequel, const uint8_t *text, size_t size, bool is_last);

#endif
