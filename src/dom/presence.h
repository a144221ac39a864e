/* What of a struct is written: which members, and which case of a union.
 *
 * An optional member that was absent is all zeros, and is written as those: 0, false or []. But a
 * time, a string and what holds them have no JSON for zeros, and so must stay absent. */
#ifndef LJ_PRESENCE_H
#define LJ_PRESENCE_H

#include "dom/shape.h"

/* Whether its zeros would be written as something that is refused, reads back differently, or is a
 * date that nobody gave. That must be known of all that lies within the shape. */
bool lj_lacks_zeros(const lj_shape *shape);

/* Whether the member may be zeros only because it was absent. */
INLINE bool may_be_unset(const lj_member *m) {
    return m->optional && !m->present && is_undefined(m->fallback);
}

INLINE bool tells_null_from_absence(const lj_member *m) {
    return m->null || !m->takes_null;
}

/* Padding, and members that are not described, do not count. */
bool lj_is_all_zeros(const lj_shape *shape, const uint8_t *from);

enum lj_presence { IS_ABSENT, IS_THERE, IS_NULL };

/* By its options. A member that is there may still have no value, as a NULL pointer has none. */
enum lj_presence lj_presence_of(const lj_member *m, const uint8_t *base);

/* Whether it is a NULL pointer, a NULL string or the like. */
bool lj_has_no_value(const lj_shape *shape, const uint8_t *from);

/* Whether a FORM_REST has no member to write, and owes no tag. */
bool lj_has_no_rest(const lj_shape *shape, const uint8_t *from);

/* How many of its elements are written. */
size_t lj_length_of_tuple(const lj_shape *tuple, const uint8_t *base);

/* How many an array must have for it. */
INLINE size_t lj_least_length(const lj_shape *tuple) {
    size_t length = tuple->member_count;
    while (length && tuple->members[length - 1].optional)
        length--;
    return length;
}

INLINE uint64_t kind_in(const lj_shape *shape, const uint8_t *base) {
    return load_bits(base + shape->members->present - 1, shape->members->present_size);
}

/* The case of a union that has this kind, or NULL. Kinds tend to count from 0. */
INLINE const lj_member *case_of(const lj_shape *shape, uint64_t kind) {
    if (likely(kind < shape->member_count && shape->members[kind].present_value == kind))
        return &shape->members[kind];
    for (size_t i = 0; i < shape->member_count; i++)
        if (shape->members[i].present_value == kind)
            return &shape->members[i];
    return NULL;
}

#endif
