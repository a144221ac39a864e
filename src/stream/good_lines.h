/* The quick way through a log, straight from window to record. A kernel takes a run of whole lines
 * as it would one document, which is two or three times as fast as a line at a time. Where it stops
 * at a fault, lines are parsed singly up to the one to blame, and that is left to the framing. */
#ifndef LJ_GOOD_LINES_H
#define LJ_GOOD_LINES_H

#include "stream/record.h"
#include "stream/window.h"

/* Lines at the start of the window that have been parsed together, onto the recorder's tape. */
typedef struct lj_good_lines {
    size_t entry, end; /* on the tape: the next line's, and past the last line's */
    const uint8_t *text;
    const uint16_t *line_end; /* the next line's, in `text` */
    lj_buffer line_ends;
    uint64_t single_until; /* the offset up to which no new run is begun... */
    bool or_until_bad;     /* ...unless the line that stopped the kernel is met before that */
} lj_good_lines;

INLINE void good_lines_forget(lj_good_lines *lines) {
    *lines = (lj_good_lines){.line_ends = lines->line_ends};
}

/* At the start of a line of UTF-8: makes it the record, if it starts before the offset `end`, is
 * whole in the window, and a kernel accepts it. Blank lines before it may be passed over. */
bool lj_take_good_line(lj_good_lines *lines, lj_window *window, lj_recorder *recorder,
                       uint64_t end);

/* The same, but only for a line that has been parsed already. It can be called in any state. */
bool lj_take_parsed_line(lj_good_lines *lines, lj_window *window, lj_recorder *recorder);

#endif
