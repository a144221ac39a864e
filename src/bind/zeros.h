/* An optional member that was absent is all zeros, and is written as those: 0, false or []. But a
 * time, a string and what holds them have no JSON for zeros, and so must stay absent. */
#ifndef LJ_ZEROS_H
#define LJ_ZEROS_H

#include "dom/shape.h"

/* Whether its zeros would be written as something that is refused, reads back differently, or is a
 * date that nobody gave. What lies within the shape must have its script. */
bool lj_lacks_zeros(const lj_shape *shape);

/* Whether the member is a time or a container that is left out when it is all zeros. */
bool lj_omits_zeros(const lj_member *member);

/* Padding, and members that are not described, do not count. */
bool lj_is_all_zeros(const lj_shape *shape, const uint8_t *from);

#endif
