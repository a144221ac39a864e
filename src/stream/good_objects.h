/* The quick way through the framing `mixed`, for lines that are a plain prefix and one object. The
 * prefixes of a run of lines are made blank, and a kernel takes the run as it would one document.
 * Any other line is left to the framing. */
#ifndef LJ_GOOD_OBJECTS_H
#define LJ_GOOD_OBJECTS_H

#include "stream/record.h"
#include "stream/window.h"

/* At the start of a line of UTF-8: makes its object the record, and moves past the line; or returns
 * false. Blank lines before it may be passed over. */
bool lj_take_good_object(lj_window *window, lj_recorder *recorder);

#endif
