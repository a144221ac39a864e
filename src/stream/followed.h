/* The quick way for records that repeat their structure: the follower takes one straight from the
 * window, and finds its end on the way. */
#ifndef LJ_FOLLOWED_H
#define LJ_FOLLOWED_H

#include "stream/record.h"
#include "stream/window.h"

/* These make the container at the start of the window the record, and move past it; or return
 * false. The first is for one that takes up a line. */
bool lj_take_followed_line(lj_window *window, lj_recorder *recorder);
bool lj_take_followed_value(lj_window *window, lj_recorder *recorder);

/* The follower, set up for the window's lines; or NULL if it is not to be tried, or makes tapes. */
lj_follower *lj_follower_for_rows(const lj_window *window, lj_recorder *recorder);

/* Call this whenever the window's bytes move, as the follower's track points into them. */
INLINE void recorder_forget_track(lj_recorder *recorder) {
    recorder->track_end = 0;
    recorder->rows.next = recorder->rows.end;
    recorder->rows.is_planned = false;
}

#endif
