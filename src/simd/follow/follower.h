/* The follower: a parser that learns the structure of its input. docs/internals.md has the picture.
 *
 * Between one leaf (a string, a number or a boolean) and the next stands *glue*, which tends to be
 * the same as last time. A *step* is some glue that has been parsed once, with all that follows
 * from it. The steps form a lazy DFA, of three things that are kept apart:
 *
 *   the program   shapes, which never change and which threads share     dom/shape.h
 *   the cache     steps and scopes, of a fixed size, one for a document  cache.c, learn.c
 *   the loop      compares glue, and takes or skips leaves               follow.h
 *
 * Like a kernel, it says only yes or no, and it may say no to anything. */
#ifndef LJ_FOLLOWER_H
#define LJ_FOLLOWER_H

#include "dom/shape.h"

enum {
    FOLLOWER_WINDOW_SIZE = 4096,
    MOST_GLUE = 384, /* in one step. More is cut into several, or else is not followed */
    CACHE_CHAINS = 1024,
    ALTERNATIVES = 4,
    DIGIT_BLOCKS = 8, /* in which the digits are found at a time */
};

/* ---- What is learned ---- */

/* A container at one path. No path can be open twice at once, so the scope itself keeps what is
 * known of the container that is open there, and there is no stack. */
typedef struct lj_scope {
    uint8_t *base;               /* of its struct, or of the latest element */
    uint8_t *next, *end, *first; /* the room for its elements */
    uint8_t *member;             /* where a list's pointer goes */
    size_t last_count;           /* of its elements, last time */
    size_t first_chore;          /* of those that were added while it is open */

    struct lj_scope *parent, *same_hash;
    const lj_shape *shape; /* NULL if it is skipped */
    uint64_t name;         /* tells it from its siblings, so that each has its own predictions */
    uint32_t depth;        /* 0 for the scope around the root */
    uint32_t position;     /* in the parent, after it */
    uint32_t variety;      /* how many different members have been learned */
    bool is_object;

    uint64_t seen[]; /* a bit for each member of its shape */
} lj_scope;

/* An object that is skipped, and has this many different members, is taken for a map. From then on
 * its keys are leaves, and their values share one scope. */
enum { VARIETY_OF_MAP = 200, VARIETY_OF_CONTAINER = 4 };

/* Whether the follower itself goes into a container of this shape. */
INLINE bool is_entered(const lj_shape *shape) {
    return shape && shape->form >= FORM_STRUCT && shape->form != FORM_MAP;
}

INLINE bool is_map(const lj_scope *scope) {
    return scope->variety >= VARIETY_OF_MAP && !is_entered(scope->shape);
}

/* A string's quotes are part of the glue on either side, so glue depends on what came before it. */
enum lj_after { AFTER_NOTHING, AFTER_VALUE, AFTER_STRING, AFTER_KEY };

/* All that the meaning of glue depends on. */
typedef struct lj_state {
    lj_scope *scope;
    uint32_t position; /* in an array, as far as that is told apart */
    uint32_t after;
} lj_state;

/* Where a value goes: `offset` past wherever `*base` points now. For a member, `bit` in `*seen`
 * says that it has come, and if it comes again the follower says no. */
typedef struct lj_target {
    uint8_t *const *base;
    size_t offset;
    uint64_t *seen, bit;
} lj_target;

enum lj_operation {
    NEXT_STRUCT, /* the next three in one */
    CLOSE_STRUCT,
    APPEND_ZEROS,
    OPEN_STRUCT,
    APPEND,
    MARK,
    /* The rest are done by lj_act. */
    OPEN_LIST,
    CLOSE_LIST,
    SET_FLAG,
    ALLOCATE,
    TAKE_NULL,
    TAKE_DEFAULT,
    BEGIN_SPAN,
    END_SPAN,
};

/* What must be done for a bracket, a key or a null in the glue. */
typedef struct lj_action {
    uint32_t operation;
    uint32_t at; /* in the glue */
    lj_target target;
    union {
        lj_scope *scope;
        const lj_shape *shape;
        const lj_member *member;
    } of;
} lj_action;

enum lj_leaf {
    SKIP_STRING,
    SKIP_NUMBER,
    SKIP_BOOL,
    TAKE_STRING,
    TAKE_INTEGER,
    TAKE_DOUBLE,
    TAKE_FLOAT,
    TAKE_NUMBER, /* of any other form */
    TAKE_BOOL,
    NO_LEAF, /* more glue follows */
    END_OF_ROOT,
    NEVER, /* of the step that is predicted when there is none */

    /* The rest are only ways to deal with those. A leaf that is skipped is *steady* if it tends to
     * have the same length as last time. Then the next step need not wait to learn where it ends.
     */
    STEADY_STRING,
    STEADY_INTEGER,
    STEADY_TRUE,
    STEADY_FALSE,
    SKIP_LONG_STRING,
    ADAPT, /* choose one of them by the next leaf */
    ACT,   /* the actions come first */
};

/* ---- For a tape, a step has entries in place of actions. A span in them counts from the glue's
 * start. ---- */

enum { MOST_ENTRIES = 32, ENTRIES_AT_ONCE = 4 };

typedef struct lj_entry_group {
    uint64_t words[ENTRIES_AT_ONCE];
    uint64_t are_spans[ENTRIES_AT_ONCE]; /* all ones, or 0 */
} lj_entry_group;

/* Those of its glue: brackets, nulls and keys. */
typedef struct lj_glue_entries {
    uint8_t kinds[MOST_ENTRIES];
    uint32_t opens, closes; /* a bit for each bracket whose partner is in another step */
    uint32_t count;
    /* How many entries lie inside closed containers or close them, after the last such bracket. The
     * word of each such bracket has that number for what stands before it. */
    uint32_t hidden;
    lj_entry_group groups[MOST_ENTRIES / ENTRIES_AT_ONCE]; /* only those in use are stored */
} lj_glue_entries;

/* Its leaf's, and before that the leaf's key if it has one. Most steps have no others. This stands
 * just before the step. */
typedef struct lj_leaf_entries {
    uint64_t kinds, key;
    size_t count;
    const lj_glue_entries *of_glue;
} lj_leaf_entries;

/* The part of a step that the loop always needs. It is small, so that hundreds stay in the
 * first-level cache. */
typedef struct lj_step {
    struct lj_step *next; /* what is expected after its leaf */
    struct lj_details *details;
    uint64_t mask; /* of the bytes of the first block that are glue */
    uint16_t length;
    uint8_t way, way_after_actions;
    uint8_t leaf_length, byte_after; /* of a steady leaf */
    uint16_t steadiness;             /* grows with each right guess, and shrinks with a wrong one */
    uint8_t glue[];
} lj_step;

typedef struct lj_details {
    lj_target target;
    const lj_shape *shape;
    uint8_t leaf, action_count;
    bool acts;      /* it has actions, or entries of its glue */
    lj_step *older; /* the step that was made before it */

    lj_step *alternatives[ALTERNATIVES], *same_hash;
    lj_state from, to;
    uint64_t hash; /* of `from` and the glue */
    lj_action actions[];
} lj_details;

INLINE const lj_leaf_entries *entries_of(const lj_step *step) {
    return (const lj_leaf_entries *)(const void *)step - 1;
}

INLINE void set_way(lj_step *step, enum lj_leaf way) {
    step->way_after_actions = (uint8_t)way;
    step->way = step->details->acts ? ACT : (uint8_t)way;
}

/* A function for a leaf is given where that starts in the view. It returns its end, or one of
 * these. What follows a leaf is checked as the next glue. */
#define NOT_A_LEAF SIZE_MAX
#define REFUSED (SIZE_MAX - 1) /* it is a leaf, but the follower must say no */

/* Whether a leaf can start with this byte. The glue of a string has its quote already. */
INLINE bool leaf_can_start(uint8_t leaf, uint8_t byte) {
    const unsigned numbers = 1 << SKIP_NUMBER | 1 << TAKE_INTEGER | 1 << TAKE_DOUBLE |
                             1 << TAKE_FLOAT | 1 << TAKE_NUMBER;
    if (numbers >> leaf & 1)
        return is_digit(byte) || byte == '-';
    return (leaf != SKIP_BOOL && leaf != TAKE_BOOL) || byte == 't' || byte == 'f';
}

/* 256 KiB in all. */
typedef struct lj_cache {
    lj_step *step_chains[CACHE_CHAINS];
    lj_scope *scope_chains[CACHE_CHAINS / 4];
    size_t steps_used, details_used, scopes_used;
    uint32_t deepest;
    bool is_full;       /* of scopes */
    uint64_t root_name; /* of the latest start, if that is still there */
    lj_step *start, *newest;
    ALIGNED uint8_t steps[88 << 10], details[105 << 10], scopes[52 << 10];
} lj_cache;

/* ---- What is being followed ---- */

/* A stretch of the input, copied so that vectors can be read anywhere in it. See scan.h. */
typedef struct lj_view {
    ALIGNED uint8_t text[FOLLOWER_WINDOW_SIZE + MOST_GLUE + 3 * 64];
    uint64_t stops[FOLLOWER_WINDOW_SIZE / 64 + 8]; /* ends a string, or cannot be in one */
    uint64_t blocks_with_stops;
    uint64_t non_digits[FOLLOWER_WINDOW_SIZE / 64 +
                        DIGIT_BLOCKS]; /* only where there are reals to take */
    size_t digits_known_until;
    size_t origin; /* of the text, in the input */
    uintptr_t
        ahead; /* the address of the next stretch, which is fetched while this one is followed */
    size_t horizon; /* 64 bytes can be trusted from any place up to here */
    bool is_last;   /* it reaches the end of the input, where it has a NUL */
} lj_view;

/* At least 57 bits, from that of the byte at `at`. */
INLINE uint64_t bits_from(const uint64_t *bits, size_t at) {
    return load64((const uint8_t *)bits + at / 8) >> at % 8;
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
    uint64_t input_name; /* while this stays the same, so does the input, and the view is kept */
    size_t limit;        /* a value that goes on past here is too large */
    libjson_doc *doc;
    lj_tape *tape; /* NULL unless the program is the one for a tape */
    lj_part root;
    uint32_t max_depth;
    bool in_lines;      /* a value ends with its line, and must not have another LF */
    bool no_surrogates; /* an escape that may be one cannot be followed */

    uint8_t *result, *pointee; /* bases for targets */
    uint64_t nothing_seen;
    size_t chore_count; /* in the document's SCRATCH_CHORES */
    size_t reached;     /* in the input, when it said no */

    size_t numbers_paid_until; /* see tape.h */
    size_t paid_until;         /* see follower_pays */
    uint32_t misses, views;    /* only to do some things now and then */
    lj_cache cache;
} lj_follower;

/* All that is not in an lj_state, and that the meaning of glue depends on. The depth limit is not,
 * since the cache is emptied if it has anything deeper. */
INLINE uint64_t root_name_of(const lj_follower *f, const lj_program *program) {
    return program->id << 2 | (uint64_t)f->in_lines << 1 | f->no_surrogates;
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

/* Takes in what has been saved up to `offset` in the input, and pays. Returns false if it cannot.
 */
INLINE bool follower_pays(lj_follower *f, size_t offset, int64_t cost) {
    follower_earns(f->doc, (offset - f->paid_until) / 2);
    f->paid_until = offset;
    return (f->doc->follower.credit -= cost) >= 0;
}

/* ---- cache.c ---- */

void lj_cache_clear(lj_cache *cache);

/* Gives each skipped leaf another chance to be steady, as input changes over time. */
void lj_cache_reconsider(lj_cache *cache);

/* The step that stands before a root of this program; its `next` is the first. */
lj_step *lj_find_start(lj_follower *f, const lj_program *program);

INLINE lj_step *start_step(lj_follower *f, const lj_program *program) {
    const lj_cache *cache = &f->cache;
    const bool is_at_hand = cache->root_name == root_name_of(f, program) &&
                            cache->deepest <= f->max_depth && !cache->is_full;
    return likely(is_at_hand) ? cache->start : lj_find_start(f, program);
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

INLINE size_t seen_words(const lj_shape *shape) {
    return shape ? shape->member_count / 64 + 1 : 0;
}

/* An element is zeroed in whole blocks, so a list has this much room after its last. */
#define LIST_SLACK 64

#endif
