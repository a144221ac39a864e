/* The stand-in for a picker, binding, filter or schema that is required, but could not be made. */
#ifndef LJ_REQUIRED_H
#define LJ_REQUIRED_H

#include "core/error.h"

extern const max_align_t lj_not_made; /* only its address counts */

INLINE bool is_stand_in(const void *object) {
    return unlikely(object == &lj_not_made);
}

INLINE bool is_made(const void *object) {
    return likely(object) && !is_stand_in(object);
}

COLD libjson_status lj_fail_not_made(lj_error *error, const char *what);

#endif
