/* Where a line ends: at an LF, or with a run of NULs, such as a crash or a log rotation leaves. */
#ifndef LJ_LINES_H
#define LJ_LINES_H

#include "stream/piece.h"
#include "stream/record.h"

typedef struct lj_line_framer {
    size_t nuls;   /* how many the piece ends in so far, up to a run */
    bool has_cr;   /* seen in a piece before it was let go */
    bool was_wide; /* the last bad line was UTF-16, and so its LF has a NUL after it */
} lj_line_framer;

void lj_begin_line(lj_line_framer *framer, uint32_t first);
const uint8_t *lj_scan_line(lj_line_framer *framer, lj_bytes text, lj_encoding encoding);

/* Makes a bad record of a piece that has ended with NULs. Any other is no record so far. */
lj_verdict lj_refuse_nuls(lj_line_framer *framer, const lj_piece *piece, lj_recorder *recorder);

#endif
