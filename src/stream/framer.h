/* Finds where each piece of a stream ends, in input that is cut anywhere between units. It looks at
 * each unit once, and judges nothing: a piece may be a record, a bad one, a comment or a comma.
 *
 *   lines    a line with its LF; or what ends in a run of NULs
 *   seq      from an RS to the first LF after a whole value, or else to the next RS
 *   values   a container, a string, a comment, a scalar or a punctuation mark
 *   array    the same, and the array's own '[' is a punctuation mark
 */
#ifndef LJ_FRAMER_H
#define LJ_FRAMER_H

#include "parse/encoding.h"

enum { RECORD_SEPARATOR = 0x1E };

typedef struct lj_framer {
    libjson_framing framing;
    lj_encoding encoding;
    bool comments, single_quotes;
    bool before_array; /* the next '[' is the array's own */

    /* Of the piece under way. */
    bool begun;
    uint32_t first; /* its first unit */
    uint8_t state;
    uint32_t quote;
    bool has_value;
    size_t depth;
    size_t nuls; /* how many it ends in so far, up to NUL_RUN */
} lj_framer;

/* This many NULs are what a crash or a log rotation left, and so is one at the start of a line. */
#define NUL_RUN 2

/* Skips the white space that belongs to no piece. */
const uint8_t *lj_framer_skip_gap(const lj_framer *f, const uint8_t *at, const uint8_t *end);

/* Goes on with the piece under way, or begins one. Returns its end, or NULL if that is not yet in
 * sight. What the framer knows of a piece stays until it begins the next. */
const uint8_t *lj_framer_scan(lj_framer *f, const uint8_t *at, const uint8_t *end);

/* Whether the piece is a scalar with nothing after it, so that it may have been cut short. */
bool lj_framer_in_scalar(const lj_framer *f);

/* Whether the piece ended within a string or a container. */
bool lj_framer_left_open(const lj_framer *f);

#endif
