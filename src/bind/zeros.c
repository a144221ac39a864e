#include "bind/zeros.h"

#include "bind/script.h"

static bool holds_others(const lj_shape *shape) {
    return shape->form == FORM_STRUCT || shape->form == FORM_FIXED_LIST;
}

static bool part_lacks_zeros(const lj_shape *shape) {
    switch (shape->form) {
    case FORM_C_STRING:
    case FORM_TEXT:
    case FORM_TIME:
    case FORM_VALUE: return true;
    case FORM_ENUM: return !lj_name_of(shape, &(uint64_t){0});
    default: return holds_others(shape) && shape->script->lacks_zeros;
    }
}

/* One that has a default must be written, or it would come back as that. */
static bool member_lacks_zeros(const lj_member *m) {
    const lj_shape *shape = m->part.shape;
    if (is_undefined(m->fallback))
        return !m->optional && part_lacks_zeros(shape);
    return m->present || (shape->form == FORM_POINTER ? type_of(m->fallback) != TYPE_NULL
                                                      : part_lacks_zeros(shape));
}

bool lj_lacks_zeros(const lj_shape *shape) {
    for (size_t i = 0; shape->form == FORM_STRUCT && i < shape->member_count; i++)
        if (member_lacks_zeros(&shape->members[i]))
            return true;
    return shape->form == FORM_FIXED_LIST && part_lacks_zeros(shape->item.shape);
}

bool lj_omits_zeros(const lj_member *member) {
    const lj_shape *shape = member->part.shape;
    return member->optional && !member->present && is_undefined(member->fallback) &&
           (shape->form == FORM_TIME || (holds_others(shape) && shape->script->lacks_zeros));
}

/* Below this many levels, every byte counts. That bounds the stack. */
enum { LEVELS_TOLD_APART = 32 };

static bool is_zeros(const lj_shape *shape, const uint8_t *from, size_t levels) {
    if (shape->form == FORM_LIST || shape->form == FORM_MAP || shape->form == FORM_CHARS)
        return lj_is_empty(shape, from);
    if (!holds_others(shape) || !levels)
        return !*from && !memcmp(from, from + 1, shape->size - 1);
    for (size_t at = 0; shape->form == FORM_FIXED_LIST && at < shape->size; at += shape->stride)
        if (!is_zeros(shape->item.shape, from + at + shape->item.offset, levels - 1))
            return false;
    for (size_t i = 0; i < shape->member_count; i++) {
        const lj_member *m = &shape->members[i];
        const bool is_unused = m->present && is_undefined(m->fallback);
        if ((m->present && from[m->present - 1]) ||
            (!is_unused && !is_zeros(m->part.shape, from + m->part.offset, levels - 1)))
            return false;
    }
    return true;
}

bool lj_is_all_zeros(const lj_shape *shape, const uint8_t *from) {
    return is_zeros(shape, from, LEVELS_TOLD_APART);
}
