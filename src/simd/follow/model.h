/* The follower's model: what it has learned of the input. docs/internals.md has the picture.
 *
 * Between one leaf (a string, a number or a boolean) and the next stands *glue*, which tends to be
 * the same as last time. A *step* is some glue that has been parsed once, with all that follows
 * from it. The steps form a lazy DFA, which each document keeps in memory of a fixed size. */
#ifndef LJ_MODEL_H
#define LJ_MODEL_H

#include "dom/fill.h"

enum {
    MOST_GLUE = 384, /* in one step. More is cut into several, or else is not followed */
    MODEL_CHAINS = 1024,
    ALTERNATIVES = 4,
};

/* A container at one path. No path can be open twice at once, so the scope itself keeps what is
 * known of the container that is open there, and there is no stack. */
typedef struct lj_scope {
    uint8_t *base; /* of its struct, or of the latest element */
    lj_list list;
    size_t guess; /* at how many elements it will have */
    const lj_spare_member *last_spare;

    struct lj_scope *parent, *same_hash;
    const lj_shape *shape; /* NULL if it is skipped */
    uint64_t name;         /* tells it from its siblings, so that each has its own predictions */
    uint32_t depth;        /* 0 for the scope around the root */
    uint32_t position;     /* in the parent, after it */
    uint32_t variety;      /* how many different members have been learned */
    bool is_object;
    bool is_entered; /* as its shape says, which may have been freed with its program */

    uint64_t seen[]; /* a bit for each member of its shape */
} lj_scope;

/* An object that is skipped, and has this many different members, is taken for a map. From then on
 * its keys are leaves, and their values share one scope. */
enum { VARIETY_OF_MAP = 200, VARIETY_OF_CONTAINER = 4 };

INLINE bool is_map(const lj_scope *scope) {
    return scope->variety >= VARIETY_OF_MAP && !scope->is_entered;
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
    NOTE_PRESENCE, /* of a member that has a flag, or of a case */
    /* The rest are done by lj_act. */
    OPEN_LARGE_STRUCT, /* which has a rest, or needs more than a word of `seen` */
    CLOSE_LARGE_STRUCT,
    OPEN_LIST,
    CLOSE_LIST,
    ALLOCATE,
    TAKE_NULL,        /* as a value */
    TAKE_MEMBER_NULL, /* for a flag or a default, or as no case */
    TAKE_TAG,         /* for a member that holds it */
    KEEP_MEMBER,      /* in the rest */
    BEGIN_SPAN,
    END_SPAN,
};

/* What must be done for a bracket, a key or a null in the glue. */
typedef struct lj_action {
    uint8_t operation;
    bool is_last;    /* of its step */
    uint16_t length; /* of a tag or a key, which starts here: */
    uint32_t at;     /* in the glue */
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
    TAKE_NUMBER, /* of any other form */
    TAKE_BOOL,
    NO_LEAF, /* more glue follows */
    END_OF_ROOT,
    NEVER, /* of the step that is predicted when there is none */

    /* The rest are only handlers for those. A leaf that fills no shape counts as fixed if it tends
     * to have the same length as last time. Then the next step need not wait to learn where it
     * ends. */
    FIXED_STRING,
    FIXED_INTEGER,
    SKIP_LONG_STRING,
    ADAPT, /* choose one of them by the next leaf */
    ACT,   /* the actions come first */
};

/* For a tape, a step has entries in place of actions. Their spans count from the glue's start. */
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
    uint32_t mask; /* of its first bytes, those that are glue */
    int16_t gain;  /* what it saves each time, in cycles: see simd/tuning.h */
    uint8_t start; /* what its leaf's first byte must be: see lj_leaf_bytes */
    uint16_t length;
    uint8_t handler, handler_after_actions;
    uint8_t leaf_length, byte_after; /* of a leaf of fixed length */
    uint16_t confidence;             /* grows with each right guess, and shrinks with a wrong one */
    uint8_t glue[];
} lj_step;

typedef struct lj_details {
    lj_target target;
    const lj_shape *shape;
    uint8_t leaf;
    uint8_t finds; /* how often it has been found as an alternative */
    bool acts;     /* it has actions, or entries of its glue */

    lj_step *alternatives[ALTERNATIVES], *same_hash;
    lj_state from, to;
    uint64_t hash; /* of `from` and the glue */
    lj_action actions[];
} lj_details;

INLINE const lj_leaf_entries *entries_of(const lj_step *step) {
    return (const lj_leaf_entries *)(const void *)step - 1;
}

INLINE void set_handler(lj_step *step, enum lj_leaf handler) {
    step->handler_after_actions = (uint8_t)handler;
    step->handler = step->details->acts ? ACT : (uint8_t)handler;
}

/* What each byte can be to a leaf. */
enum { STARTS_NUMBER = 1, STARTS_BOOL = 2 };
extern const uint8_t lj_leaf_bytes[256];

/* Whether its leaf can start with this byte. The glue of a string has its quote already. */
INLINE bool leaf_can_start(const lj_step *step, uint8_t byte) {
    return (lj_leaf_bytes[byte] & step->start) == step->start;
}

/* Each guess adds 1 to a step's confidence, and may wrap it round. A wrong one then brings it down
 * to MOST_CONFIDENCE, and takes WRONG_GUESS off. */
enum { WRONG_GUESS = 7, FIRST_CONFIDENCE = 32, MOST_CONFIDENCE = 120 };

/* 256 KiB in all. */
typedef struct lj_model {
    lj_step *step_chains[MODEL_CHAINS];
    lj_scope *scope_chains[MODEL_CHAINS / 4];
    size_t steps_used, details_used, scopes_used;
    uint32_t deepest;
    bool is_full;       /* of scopes */
    uint64_t root_name; /* of `start`, which may be NULL */
    lj_step *start;
    ALIGNED uint8_t steps[88 << 10], details[105 << 10], scopes[52 << 10];
} lj_model;

void lj_model_clear(lj_model *model);

/* Finds the step that stands before a root of this name, and makes it the model's `start`. */
lj_step *lj_find_start(lj_model *model, uint64_t root_name, uint32_t max_depth);

/* The scope that is like this one, made if it is new; or NULL if there is no room. */
lj_scope *lj_find_scope(lj_model *model, const lj_scope *like);

/* A step as learn.c has made it. */
typedef struct lj_draft {
    lj_state from, to;
    const uint8_t *glue;
    size_t length;
    int gain;
    uint8_t leaf;
    lj_target target;
    const lj_shape *shape;
    lj_action *actions;
    size_t action_count;
    lj_glue_entries *entries; /* NULL unless it is for a tape */
} lj_draft;

/* The step for a draft, made if it is new. It becomes one of those that are expected after `last`,
 * unless all steps had to go to make room. */
lj_step *lj_find_step(lj_model *model, lj_step *last, const lj_draft *draft);

#endif
