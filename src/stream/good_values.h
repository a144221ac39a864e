/* The quick way through the framings `values` and `array`. A run of values is made into lines,
 * which a kernel takes as it would one document. Whatever that does not accept is left to the
 * framing. */
#ifndef LJ_GOOD_VALUES_H
#define LJ_GOOD_VALUES_H

#include "stream/record.h"
#include "stream/window.h"

/* Parses what the window starts with as the recorder's run, unless a run has failed there before.
 */
bool lj_start_run(const lj_window *window, lj_recorder *recorder, enum lj_spacing spacing);

/* Whether the tape still holds that. */
INLINE bool recorder_has_run(const lj_recorder *r) {
    return r->run.end && r->doc.tape.name == r->run.name;
}

/* Makes the value at the start of the window the record, and moves past it; or returns false. In an
 * array, values are separated `by_commas`. */
bool lj_take_good_value(lj_window *window, lj_recorder *recorder, bool by_commas);

#endif
