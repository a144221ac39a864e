/* A script says which parts of a shape a kernel can write by itself. Those are the flat ones:
 * leaves, and structs that hold nothing but such. */
#ifndef LJ_SCRIPT_H
#define LJ_SCRIPT_H

#include "simd/write/strokes.h"

/* Members of a struct that are flat, and follow one another. */
typedef struct lj_member_run {
    lj_plan plan;
    size_t member_count; /* 0 if none starts here */
} lj_member_run;

typedef struct lj_script {
    bool lacks_zeros;     /* see zeros.h */
    lj_plan whole;        /* empty unless it is flat */
    lj_member_run runs[]; /* of a struct, one for each member */
} lj_script;

/* Whether all that lies within the shape has its script. */
bool lj_can_write_script(const lj_shape *shape);

/* Gives it one, and its items too if they are its own. Returns false if memory runs out. */
bool lj_write_script(libjson_doc *doc, lj_shape *shape);

#endif
