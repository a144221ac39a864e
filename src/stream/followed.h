/* The quick way for records that repeat their structure: the follower takes one straight from the
 * window, and finds its end on the way. */
#ifndef LJ_FOLLOWED_H
#define LJ_FOLLOWED_H

#include "stream/record.h"
#include "stream/window.h"

/* Makes the container at the start of the window the record, and moves past it; or returns false.
 * `kind` is TRACK_LINES or TRACK_VALUES. */
bool lj_take_followed(lj_window *window, lj_recorder *recorder, enum lj_track_kind kind);

#endif
