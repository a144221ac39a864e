/* Whether a patch has made a value that is too deep to be read again. */
#ifndef LJ_DEPTH_H
#define LJ_DEPTH_H

#include "dom/doc.h"

/* The limit that a value's document was last parsed under. */
uint32_t lj_depth_limit_of(libjson_value value);

/* False only if the value, within `above` containers, is sure to keep to the limit. This takes
 * constant time. */
bool lj_may_be_too_deep(libjson_value value, size_t above, uint32_t limit);

/* True only if it keeps to the limit. This looks through the value, which must have no rope. */
bool lj_is_shallow(libjson_doc *doc, libjson_value value, size_t above, uint32_t limit);

/* Sets the error if `result` is over the limit, and `original` was not. */
libjson_status lj_check_depth(libjson_doc *doc, libjson_value original, libjson_value result,
                              uint32_t limit);

#endif
