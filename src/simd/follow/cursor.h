/* The follower's cursor: where it is in the input and in the model, and what it is making. The
 * follower is a parser that learns the structure of its input, in four parts:
 *
 *   the model    the steps that it has learned           model.h, and learn.c to make one
 *   the cursor   its place in one text                   this, and actions.c
 *   the loops    compare glue, and take or skip leaves   follow.h and tape.h, for each kernel
 *   the policy   whether it is worth using               parse/policy.h
 *
 * Like the other readers it says only yes or no, and it may say no to anything. */
#ifndef LJ_CURSOR_H
#define LJ_CURSOR_H

#include "simd/follow/model.h"
#include "simd/tuning.h"

enum { FOLLOWER_WINDOW_SIZE = 4096 };

/* A stretch of the input, copied so that vectors can be read anywhere in it. See scan.h. */
typedef struct lj_view {
    ALIGNED uint8_t text[FOLLOWER_WINDOW_SIZE + MOST_GLUE + 3 * 64];
    uint64_t stops[FOLLOWER_WINDOW_SIZE / 64 + 8]; /* ends a string, or cannot be in one */
    uint64_t blocks_with_stops;

    size_t origin;   /* of the text, in the input */
    uintptr_t ahead; /* the address of the next stretch, to fetch while this one is followed */
    size_t horizon;  /* 64 bytes can be trusted from any place up to here */
    bool is_last;    /* it reaches the end of the input, where it has a NUL */
} lj_view;

/* At least 57 bits, from that of the byte at `at`. */
INLINE uint64_t bits_from(const void *bits, size_t at) {
    return load64((const uint8_t *)bits + at / 8) >> at % 8;
}

/* A function for a leaf is given where that starts in the view. It returns its end, or one of
 * these. What follows a leaf is checked as the next glue. */
#define NOT_A_LEAF SIZE_MAX
#define REFUSED (SIZE_MAX - 1) /* it is a leaf, but the follower must say no */

/* For an end that is neither of those. It saves the caller a test. */
INLINE size_t found_at(size_t end) {
    assume(end < REFUSED);
    return end;
}

typedef struct lj_follower {
    lj_view view;

    const uint8_t *input;
    size_t length;
    uint64_t input_name;    /* of its span. The view is kept for as long as that stays the same */
    size_t max_size, limit; /* a value that goes on past `limit` is too large */
    libjson_doc *doc;
    lj_tape *tape; /* NULL unless the program is the one for a tape */
    const lj_program *program;
    uint64_t program_id;                          /* since that may have been freed */
    size_t (*loop)(struct lj_follower *, size_t); /* the kernel's, for that program */
    uint32_t max_depth, flags;
    bool in_lines;      /* a value ends with its line, and must not have another LF */
    bool no_surrogates; /* an escape that may be one cannot be followed */

    uint8_t *result, *pointee; /* bases for targets */
    uint64_t nothing_seen;
    size_t reached; /* in the input, when it stopped */

    const uint8_t *last_kind; /* that the tape has room for */
    size_t open, hidden;      /* see tape.h */

    /* It goes on for as long as it can pay its way: see simd/tuning.h. */
    size_t start;         /* of this value, in the input */
    int64_t credit, gain; /* what it was given, less its costs; and what its steps have saved */
    unsigned gain_shift;  /* it saves a cycle for each 2^this bytes */

    lj_model model;
} lj_follower;

/* All that is not in an lj_state, and that the meaning of glue depends on. The depth limit is not,
 * since the model is emptied if it has anything deeper. */
INLINE uint64_t root_name_of(const lj_follower *f) {
    return f->program->id << 2 | (uint64_t)f->in_lines << 1 | f->no_surrogates;
}

/* The step that stands before a root; its `next` is the first. */
INLINE lj_step *start_step(lj_follower *f) {
    return likely(f->model.start) ? f->model.start
                                  : lj_find_start(&f->model, root_name_of(f), f->max_depth);
}

/* Its credit, with what it has saved up to `offset` in the input. */
INLINE int64_t follower_balance(const lj_follower *f, size_t offset) {
    return f->credit + f->gain + (int64_t)((offset - f->start) >> f->gain_shift);
}

/* For something at `at` in the view that costs more than a step. Returns false if it must give up.
 */
INLINE bool follower_pays(lj_follower *f, size_t at, int64_t cost) {
    f->credit -= cost;
    return likely(follower_balance(f, f->view.origin + at) >= 0);
}

/* ---- learn.c ---- */

/* Parses the glue that stands at `at` in the view, after `last`. Returns its step, or NULL. */
lj_step *lj_learn(lj_follower *f, lj_step *last, size_t at);

/* ---- guess.c ---- */

/* The case of a FORM_UNION, for the object at `at` in the view. It is NULL unless the tag is near,
 * and the case checks it. */
const lj_member *lj_guess_case(const lj_view *view, size_t at, const lj_shape *shape);

/* ---- actions.c. These return false to say no. ---- */

/* `start` is where the glue is in the input. */
bool lj_act(lj_follower *f, const lj_action *action, size_t start);

/* Makes room for more elements, of a list that has come to `offset` in the input. */
bool lj_extend_list(lj_follower *f, lj_scope *scope, size_t offset);

/* Marks a target's member as seen, and returns whether this is the first time. */
INLINE bool claim_target(const lj_target *target) {
    const uint64_t before = *target->seen;
    *target->seen = before | target->bit;
    return !(before & target->bit);
}

INLINE uint8_t *address_of(const lj_target *target) {
    return *target->base + target->offset;
}

INLINE void open_struct(lj_scope *scope, uint8_t *base) {
    scope->base = base;
    scope->seen[0] = 0;
}

/* Whether a struct has had all the members that are required or have a default. */
INLINE bool is_complete(const lj_scope *scope) {
    return !(scope->shape->watched & ~scope->seen[0]);
}

#endif
