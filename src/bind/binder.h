/* The walk from a value to a struct. It has frames in place of recursion. */
#ifndef LJ_BINDER_H
#define LJ_BINDER_H

#include "bind/binding.h"
#include "dom/memo.h"

/* For a container; or for a FORM_CHOICE whose cases are being tried on one. */
typedef struct lj_bind_frame {
    const lj_shape *shape;
    libjson_value container;
    uint8_t *base;       /* of the struct, or of the first item */
    size_t begun, count; /* members, items or cases */
    size_t found;        /* how many values were in use before it. A struct's own come next */
    union {
        struct {
            size_t position;   /* for next_child */
            libjson_value key; /* of the latest entry of a map */
        };
        const lj_member *member; /* of a struct: the latest, or its case */
        struct {
            bool is_under_way;
            uint32_t best;            /* the case that has come furthest */
            uint64_t furthest, start; /* in `progress` */
        } trial;
    };
} lj_bind_frame;

typedef struct lj_binder {
    libjson_doc *doc;
    bool skimmed;
    size_t deepest;
    size_t first_frame; /* those before it are an outer walk's, whose codec has begun this one */
    lj_bind_frame *frames;
    size_t depth;
    size_t found; /* how many values of SCRATCH_MEMBERS are in use */

    /* A codec that is to be called next, for `given`. It may convert a struct itself, so that is
     * done where the least stack is in use. */
    const lj_shape *waiting;
    uint8_t *to;

    /* See unions.c. */
    size_t trials;
    uint64_t progress;
    bool has_skipped;
    lj_memo verdicts;

    /* For the path of an error: a key that has no frame; or else the value of a codec, and the one
     * that the error's own path starts from. */
    libjson_value last_step, given, unfit;
} lj_binder;

/* An error, which is put in words unless a case is only being tried. */
#define MISFIT(b, explain, ...)                                                                    \
    ((b)->trials ? LIBJSON_ERROR_SHAPE : explain(&(b)->doc->error, __VA_ARGS__))

INLINE libjson_status binder_out_of_memory(const lj_binder *b) {
    return lj_fail_plainly(&b->doc->error, LIBJSON_ERROR_MEMORY);
}

/* ---- read.c ---- */

/* Stores a leaf, or makes a frame for a container. */
libjson_status lj_begin_binding(lj_binder *b, const lj_shape *shape, libjson_value value,
                                uint8_t *to);

/* Returns NULL if memory runs out. */
lj_bind_frame *lj_push_frame(lj_binder *b, const lj_shape *shape, libjson_value container,
                             uint8_t *base, size_t count);

/* So many undefined values after those that are in use; or NULL. */
libjson_value *lj_spare_values(const lj_binder *b, size_t count);

/* ---- unions.c ---- */

/* As lj_begin_binding, for a FORM_UNION and a FORM_CHOICE. */
libjson_status lj_begin_union(lj_binder *b, const lj_shape *shape, libjson_value object,
                              uint8_t *to);
libjson_status lj_begin_choice(lj_binder *b, const lj_shape *shape, libjson_value value,
                               uint8_t *to);

/* For the latest member of the top frame, which is a FORM_ONE_OF or a FORM_REST. */
libjson_status lj_bind_one_of(lj_binder *b, lj_bind_frame *f);
libjson_status lj_bind_rest(lj_binder *b, lj_bind_frame *f);

/* Goes on with the top frame, which is a choice's. */
libjson_status lj_go_on_choosing(lj_binder *b, lj_bind_frame *f);

/* After a value has failed to fit the case that is being tried. */
void lj_end_trial(lj_binder *b);

#endif
