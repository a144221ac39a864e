#include "dom/presence.h"

/* ---- Zeros ---- */

/* One that has a default must be written, or it would come back as that. */
static bool member_lacks_zeros(const lj_member *m) {
    const lj_shape *shape = m->part.shape;
    if (is_undefined(m->fallback))
        return (!m->optional || shape->form == FORM_REST) && shape->lacks_zeros;
    return m->present ||
           (shape->form == FORM_POINTER ? type_of(m->fallback) != TYPE_NULL : shape->lacks_zeros);
}

bool lj_lacks_zeros(const lj_shape *shape) {
    if (has_cases(shape)) {
        const lj_member *m = case_of(shape, 0);
        return !m || m->part.shape->lacks_zeros || m->part.shape->form == FORM_POINTER ||
               (shape->form != FORM_CHOICE && !m->key.text);
    }
    for (size_t i = 0; has_members(shape) && i < shape->member_count; i++)
        if (member_lacks_zeros(&shape->members[i]))
            return true;
    for (size_t i = shape->form == FORM_TUPLE ? lj_least_length(shape) : 0; i-- > 0;)
        if (shape->members[i].optional && tells_null_from_absence(&shape->members[i]))
            return true; /* a gap is written as null */
    switch (shape->form) {
    case FORM_C_STRING:
    case FORM_TEXT:
    case FORM_TIME:
    case FORM_EPOCH:
    case FORM_BYTES:
    case FORM_NULL:
    case FORM_REST:
    case FORM_VALUE: return true;
    case FORM_ENUM: return !lj_name_of(shape, &(uint64_t){0});
    case FORM_FIXED_LIST: return shape->item.shape->lacks_zeros;
    case FORM_TAG: return shape->item.shape != NULL;
    default: return false;
    }
}

static bool is_empty_value(libjson_value value) {
    value = unless_dead(value);
    return type_of(value) == TYPE_UNDEFINED || type_of(value) == TYPE_NULL ||
           (is_container(value) && !libjson_size(value));
}

static bool has_only_zeros(const uint8_t *from, size_t size) {
    return !size || (!*from && !memcmp(from, from + 1, size - 1));
}

/* Whether `omit_empty` leaves it out. */
static bool is_empty(const lj_shape *shape, const uint8_t *from) {
    switch (shape->form) {
    case FORM_C_STRING: return !load_pointer(from) || !*load_pointer(from);
    case FORM_TEXT:
    case FORM_BYTES: return !load_bits(from + offsetof(libjson_text, length), sizeof(size_t));
    case FORM_CHARS: return !*from;
    case FORM_TIME:
    case FORM_EPOCH:
    case FORM_FIXED_BYTES: return has_only_zeros(from, shape->size);
    case FORM_VALUE: return is_empty_value(*(const libjson_value *)(const void *)from);
    case FORM_LIST:
    case FORM_MAP: return !load_integer(shape->counter.shape, counter_of(shape, from));
    default: return !load_integer(shape, from);
    }
}

/* Below this many levels, every byte counts. That bounds the stack. */
enum { LEVELS_TOLD_APART = 32 };

static bool is_zeros(const lj_shape *shape, const uint8_t *from, size_t levels) {
    if (shape->form == FORM_LIST || shape->form == FORM_MAP || shape->form == FORM_CHARS)
        return is_empty(shape, from);
    if (levels && has_cases(shape)) {
        const lj_member *m = case_of(shape, 0);
        return !kind_in(shape, from) &&
               (!m || is_zeros(m->part.shape, from + m->part.offset, levels - 1));
    }
    if (!levels || (!has_members(shape) && shape->form != FORM_FIXED_LIST))
        return has_only_zeros(from, shape->size);
    for (size_t at = 0; shape->form == FORM_FIXED_LIST && at < shape->size; at += shape->stride)
        if (!is_zeros(shape->item.shape, from + at + shape->item.offset, levels - 1))
            return false;
    for (size_t i = 0; i < shape->member_count; i++) {
        const lj_member *m = &shape->members[i];
        const bool is_unused = m->present && is_undefined(m->fallback);
        if ((m->present && from[m->present - 1]) || (m->null && from[m->null - 1]) ||
            (!is_unused && !is_zeros(m->part.shape, from + m->part.offset, levels - 1)))
            return false;
    }
    return true;
}

bool lj_is_all_zeros(const lj_shape *shape, const uint8_t *from) {
    return is_zeros(shape, from, LEVELS_TOLD_APART);
}

/* ---- Members ---- */

enum lj_presence lj_presence_of(const lj_member *m, const uint8_t *base) {
    const lj_shape *shape = m->part.shape;
    const uint8_t *from = base + m->part.offset;
    if (m->null && base[m->null - 1])
        return IS_NULL;
    const bool is_absent = (m->present && !base[m->present - 1]) ||
                           (m->omits_zeros && lj_is_all_zeros(shape, from)) ||
                           (m->omit_empty && is_empty(shape, from));
    return is_absent ? IS_ABSENT : IS_THERE;
}

bool lj_has_no_value(const lj_shape *shape, const uint8_t *from) {
    switch (shape->form) {
    case FORM_C_STRING:
    case FORM_POINTER: return !load_pointer(from);
    case FORM_TEXT:
    case FORM_BYTES: return has_only_zeros(from, shape->size);
    case FORM_VALUE: return type_of(*(const libjson_value *)(const void *)from) == TYPE_UNDEFINED;
    default: return false;
    }
}

bool lj_has_no_rest(const lj_shape *shape, const uint8_t *from) {
    for (const lj_member *m = shape->remainder.of->members; m->part.shape->form == FORM_TAG; m++)
        if (is_for_rest(m))
            return false;
    if (shape->item.shape->form != FORM_VALUE)
        return false;
    const libjson_value rest = *(const libjson_value *)(const void *)from;
    return type_of(rest) == TYPE_UNDEFINED ||
           (type_of(rest) == TYPE_NODE_OBJECT && !libjson_size(rest));
}

size_t lj_length_of_tuple(const lj_shape *tuple, const uint8_t *base) {
    size_t length = tuple->member_count;
    for (; length; length--) {
        const lj_member *m = &tuple->members[length - 1];
        const enum lj_presence presence = lj_presence_of(m, base);
        if (!m->optional || presence == IS_NULL ||
            (presence == IS_THERE && !lj_has_no_value(m->part.shape, base + m->part.offset)))
            break;
    }
    return length;
}
