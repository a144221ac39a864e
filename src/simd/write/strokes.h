/* A plan for writing a struct: the follower's steps in reverse. What stands between its values is
 * made ahead, so each stroke is one vector of glue and then one leaf. */
#ifndef LJ_STROKES_H
#define LJ_STROKES_H

#include "dom/shape.h"

enum lj_stroke_kind {
    STROKE_TEXT,
    STROKE_STRING, /* of any other form */
    STROKE_UINT64,
    STROKE_UINT32,
    STROKE_INTEGER, /* of any other type */
    STROKE_BOOL,
    STROKE_DOUBLE,
    STROKE_FLOAT,
    STROKE_ENUM,
    STROKE_TIME,
    STROKE_OPEN,  /* only glue, which ends in '{' */
    STROKE_CLOSE, /* takes the last comma back */
};

enum { MOST_STROKE_GLUE = 44 };

typedef struct lj_stroke {
    uint8_t glue[MOST_STROKE_GLUE]; /* a key and its colon; nothing for an element */
    uint8_t glue_size, kind;
    bool is_conditional, omit_empty;
    uint32_t offset;
    uint32_t present; /* as in lj_member */
    const lj_shape *shape;
} lj_stroke;

typedef struct lj_plan {
    const lj_stroke *strokes;
    size_t count;
} lj_plan;

/* No stroke writes more than this, but for the text of a string. */
#define STROKE_ROOM (MOST_STROKE_GLUE + 48)

#endif
