/* The follower: a parser that learns the structure of its input. docs/internals.md has the picture.
 *
 * Between one leaf (a string, a number or a boolean) and the next stands *glue*, which tends to be
 * the same as last time. A *step* is some glue that has been parsed once, with all that follows
 * from it. The steps form a lazy DFA, of three things that are kept apart:
 *
 *   the program   shapes, which never change and which threads share     dom/shape.h
 *   the cache     steps and scopes, of a fixed size, one for a document  steps.h, cache.c
 *   the loop      compares glue, and takes or skips leaves               follow.h, tape.h
 *
 * Like a kernel, it says only yes or no, and it may say no to anything. */
#ifndef LJ_FOLLOWER_H
#define LJ_FOLLOWER_H

#include "simd/follow/columns.h"

enum {
    FOLLOWER_WINDOW_SIZE = 4096,
    DIGIT_BLOCKS = 8, /* in which the digits are found at a time */
};

/* A stretch of the input, copied so that vectors can be read anywhere in it. See scan.h. */
typedef struct lj_view {
    ALIGNED uint8_t text[FOLLOWER_WINDOW_SIZE + MOST_GLUE + 3 * 64];
    uint64_t stops[FOLLOWER_WINDOW_SIZE / 64 + 8]; /* ends a string, or cannot be in one */
    uint64_t blocks_with_stops;

    /* These are found only where there are reals to take. */
    uint64_t non_digits[FOLLOWER_WINDOW_SIZE / 64 + DIGIT_BLOCKS];
    size_t digits_known_until;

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

/* Something that is left until the whole text is known to be valid: a value that is to be made into
 * a shape by the program's `bind`. If it is undefined, it must first be parsed from the input. */
typedef struct lj_chore {
    uint8_t *to;
    const lj_shape *shape;
    libjson_value value;
    size_t start, end;
    bool is_default; /* so it is the binding's, and must be copied */
} lj_chore;

typedef struct lj_follower {
    lj_view view;

    const uint8_t *input;
    size_t length;
    uint64_t input_name;    /* of its track. The view is kept for as long as that stays the same */
    size_t max_size, limit; /* a value that goes on past `limit` is too large */
    libjson_doc *doc;
    lj_tape *tape; /* NULL unless the program is the one for a tape */
    const lj_program *program;
    uint64_t program_id;                          /* since that may have been freed */
    size_t (*loop)(struct lj_follower *, size_t); /* the kernel's, for that program */
    uint32_t max_depth, flags;
    bool in_lines;      /* a value ends with its line, and must not have another LF */
    bool no_surrogates; /* an escape that may be one cannot be followed */
    uint8_t odd_views;  /* a bit for each of the latest, if it had an escape or more than ASCII */
    uint32_t views;     /* only to do something now and then */

    uint8_t *result, *pointee; /* bases for targets */
    uint64_t nothing_seen;
    size_t chore_count; /* in the document's SCRATCH_CHORES */
    size_t reached;     /* in the input, when it stopped */

    const uint8_t *last_kind;                /* that the tape has room for */
    size_t open, hidden, numbers_paid_until; /* see tape.h */
    size_t steps, misses;                    /* in the latest tape; see bonus_for_tape */
    size_t paid_until;                       /* see follower_catches_up */
    lj_table table;
    lj_cache cache;
} lj_follower;

/* All that is not in an lj_state, and that the meaning of glue depends on. The depth limit is not,
 * since the cache is emptied if it has anything deeper. */
INLINE uint64_t root_name_of(const lj_follower *f) {
    return f->program->id << 2 | (uint64_t)f->in_lines << 1 | f->no_surrogates;
}

/* ---- The budget ----
 *
 * Following saves time, and learning costs it. The document keeps the balance, roughly in cycles,
 * and the follower gives up when that is gone. So input that does not repeat costs little more than
 * it would with no follower. */
enum {
    COST_OF_MISS = 40,
    COST_OF_LEARNING = 300,
    CREDIT_TO_WAKE = 1 << 14, /* once it has given up */
    MOST_CREDIT = 1 << 19,
};

INLINE void follower_earns(libjson_doc *doc, size_t amount) {
    const int64_t credit = doc->follower.credit + (int64_t)amount;
    doc->follower.credit = credit < MOST_CREDIT ? credit : MOST_CREDIT;
}

/* Takes in what has been saved up to `offset` in the input. */
INLINE void follower_catches_up(lj_follower *f, size_t offset) {
    follower_earns(f->doc, (max_size(offset, f->paid_until) - f->paid_until) / 2);
    f->paid_until = offset;
    if (f->doc->follower.credit == MOST_CREDIT)
        f->doc->follower.setbacks = 0;
}

/* Pays for something at `at` in the view. Returns false if it cannot. */
INLINE bool follower_pays(lj_follower *f, size_t at, int64_t cost) {
    if (likely((f->doc->follower.credit -= cost) >= 0))
        return true;
    follower_catches_up(f, f->view.origin + at);
    return f->doc->follower.credit >= 0;
}

/* ---- cache.c ---- */

void lj_cache_clear(lj_cache *cache);

/* Gives each skipped leaf another chance to be steady, as input changes over time. */
void lj_cache_reconsider(lj_cache *cache);

/* Forgets the start, unless it suits the follower as that is now set up. */
INLINE void check_start(lj_follower *f) {
    lj_cache *cache = &f->cache;
    if (unlikely(cache->root_name != root_name_of(f) || cache->deepest > f->max_depth ||
                 cache->is_full))
        cache->start = NULL;
}

lj_step *lj_find_start(lj_follower *f);

/* The step that stands before a root; its `next` is the first. */
INLINE lj_step *start_step(lj_follower *f) {
    return likely(f->cache.start) ? f->cache.start : lj_find_start(f);
}

/* The scope that is like this one, made if it is new; or NULL if there is no room. */
lj_scope *lj_find_scope(lj_cache *cache, const lj_scope *like);

/* A step as learn.c has made it. */
typedef struct lj_draft {
    lj_state from, to;
    const uint8_t *glue;
    size_t length;
    uint8_t leaf;
    lj_target target;
    const lj_shape *shape;
    lj_action *actions;
    size_t action_count;
    lj_glue_entries *entries; /* NULL unless it is for a tape */
} lj_draft;

/* The step for a draft, made if it is new. It becomes one of those that are expected after `last`,
 * unless all steps had to go to make room. */
lj_step *lj_find_step(lj_cache *cache, lj_step *last, const lj_draft *draft);

/* ---- leap.c ---- */

/* Gives a steady step a leap, if those that come after it are steady too. */
void lj_plan_leap(lj_cache *cache, lj_step *first);

/* ---- columns.c ---- */

/* Plans a table by the steps that are expected from the start, or returns false. The plan holds
 * until the follower is next used for anything else. */
bool lj_plan_table(lj_follower *f);

/* ---- learn.c ---- */

/* Parses the glue that stands at `at` in the view, after `last`. Returns its step, or NULL. */
lj_step *lj_learn(lj_follower *f, lj_step *last, size_t at);

/* ---- actions.c. These return false to say no. ---- */

/* `start` is where the glue is in the input. */
bool lj_act(lj_follower *f, const lj_action *action, size_t start);

/* Makes room for more elements, of a list that has come to `offset` in the input. */
bool lj_grow_list(lj_follower *f, lj_scope *list, size_t offset);

/* Sees to the members that a struct lacks. */
bool lj_complete_struct(lj_follower *f, const lj_scope *scope);

/* Stores any leaf. A number is text that has not been converted. */
bool lj_take_leaf(lj_follower *f, const lj_shape *shape, libjson_value value, uint8_t *to);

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

INLINE size_t seen_words(const lj_shape *shape) {
    return shape ? shape->member_count / 64 + 1 : 0;
}

/* An element is zeroed in whole blocks, so a list has this much room after its last. */
#define LIST_SLACK 64

#endif
