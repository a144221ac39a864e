/* The quick way through the framing `mixed`, for lines that are a plain prefix and one object. Any
 * other line is left to the framing. */
#ifndef LJ_PREFIX_H
#define LJ_PREFIX_H

#include "stream/shortcut.h"

/* The first brace of a line of UTF-8, if no more than a plain prefix stands before it; or NULL.
 * `prefix` gets that, trimmed. */
const uint8_t *lj_find_plain_object(lj_bytes text, lj_bytes *prefix);

/* At the start of a line of UTF-8: makes its object the record, and moves past the line; or returns
 * false. Blank lines before it may be passed over. */
bool lj_take_prefixed_object(lj_window *window, lj_recorder *recorder);

#endif
