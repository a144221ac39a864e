/* How a kernel writes a shape: the follower's steps in reverse. Each child has a *stroke*, which is
 * one vector of glue that was made ahead, and then one value. */
#ifndef LJ_STROKES_H
#define LJ_STROKES_H

#include "dom/presence.h"

enum lj_stroke_kind {
    STROKE_TEXT,
    STROKE_STRING, /* of any other form */
    STROKE_UINT64,
    STROKE_UINT32,
    STROKE_INTEGER, /* of any other type */
    STROKE_BOOL,
    STROKE_DOUBLE,
    STROKE_GLUE, /* has its value in its glue */
    STROKE_STRUCT,
    STROKE_LIST, /* or any other container */
    STROKE_POINTER,
    STROKE_UNION, /* under `by_key`, its case has the glue */
    STROKE_RARE,  /* any other leaf that a kernel can write */
    STROKE_NONE,  /* it is written only if it has no value */
};

enum lj_condition { ALWAYS, IF_FLAG, IF_PRESENT };

enum { MOST_STROKE_GLUE = 40 };

/* A struct, a tuple or a union has one for each member or case. Other shapes have one for their
 * item. */
typedef struct lj_stroke {
    uint8_t glue[MOST_STROKE_GLUE]; /* a key and its colon; nothing for an element */
    uint8_t glue_size, kind;
    uint8_t condition;
    bool may_vanish; /* if it has no value */
    uint32_t offset;
    const lj_shape *shape;
    const lj_member *member;
} lj_stroke;

/* A container that is being written. */
typedef struct lj_open_shape {
    const lj_shape *shape;
    const uint8_t *base; /* of the struct, or of the first item */
    size_t begun, count; /* members or items */
} lj_open_shape;

enum { MOST_OPEN_SHAPES = 32 };

/* Returns false for a list or a map whose count cannot be right. */
INLINE bool open_shape(lj_open_shape *open, const lj_shape *shape, const uint8_t *from) {
    const lj_shape *counter = shape->counter.shape;
    if (counter) {
        const uint64_t count = load_bits(counter_of(shape, from), counter->size);
        *open = (lj_open_shape){shape, load_pointer(from), 0, (size_t)count};
        return count <= counter->most && count == open->count && (!count || open->base);
    }
    *open = (lj_open_shape){shape, from, 0,
                            shape->form == FORM_STRUCT  ? shape->member_count
                            : shape->form == FORM_TUPLE ? lj_length_of_tuple(shape, from)
                                                        : shape->size / shape->stride};
    return true;
}

#endif
