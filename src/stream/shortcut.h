/* The quick way from the window to a good record, in any framing that has one. The record is made
 * by whichever reader parse/readers.h chooses:
 *
 *   the follower        takes it straight from the window, and finds its end on the way
 *   the direct reader   fills a struct or picks from it, once its end has been found
 *   the batch parser    makes one tape of a *run* of records, which are then handed out in turn
 *
 * Records that are not lines are first made into lines, a run at a time. Whatever is not accepted
 * here is left to the framing. All of it is for UTF-8. */
#ifndef LJ_SHORTCUT_H
#define LJ_SHORTCUT_H

#include "stream/record.h"
#include "stream/window.h"

/* These make the record from what the window starts with, and move past it; or return false. */

/* For a line that starts before the offset `end`. Blank lines before it may be passed over. */
bool lj_take_line(lj_window *window, lj_recorder *recorder, uint64_t end);

/* For values that are spaced by white space or by commas; or for one that is glued to an object. */
bool lj_take_value(lj_window *window, lj_recorder *recorder, enum lj_spacing spacing);

/* For an object that ends the window's first line. The caller gives the record its prefix. */
bool lj_take_last_object(lj_window *window, lj_recorder *recorder, const uint8_t *object);

/* The same where the line has a header, and then the record's `text`. That is an object or an
 * array, or has a prefix of its own before the object at `start`. */
bool lj_take_end_of_line(lj_window *window, lj_recorder *recorder, const uint8_t *text,
                         const uint8_t *start);

/* How many of these bytes are whole lines. */
INLINE size_t size_of_lines(const uint8_t *text, size_t size) {
    while (size >= 8 && !zero_bytes(load64(text + size - 8) ^ EACH_BYTE('\n')))
        size -= 8;
    while (size && text[size - 1] != '\n')
        size--;
    return size;
}

/* Call this whenever the window's bytes move, as the follower's span points into them. */
INLINE void recorder_forget_span(lj_recorder *recorder) {
    recorder->span_end = 0;
}

#endif
