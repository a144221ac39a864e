/* A document: a tape for what was parsed, and an arena for what is built. */
#ifndef LJ_DOC_H
#define LJ_DOC_H

#include "core/required.h"
#include "dom/value.h"

/* Working memory, kept so that a warm document allocates nothing. */
enum lj_scratch {
    SCRATCH_FILE, /* the contents of a file, or another text that is made to be parsed or matched */
    SCRATCH_UTF8, /* input that was in another encoding, or was cut short */
    SCRATCH_SOURCES,  /* for each entry of the tape, its span in the input */
    SCRATCH_PATH,     /* the frames of a walk */
    SCRATCH_REVIVER,  /* the frames of a walk that calls back, and so may have another within it */
    SCRATCH_MEMO,     /* what a walk remembers */
    SCRATCH_BINDER,   /* the frames of a walk over a struct */
    SCRATCH_MEMBERS,  /* the values that those have found for their members */
    SCRATCH_CHOICES,  /* what they remember of the cases that they have tried */
    SCRATCH_FOLLOWER, /* the follower, with its model */
    SCRATCH_DEFERRED, /* what a reader has left for later */
    SCRATCH_BRIEF,    /* whatever is needed only for one call of a reader or an engine */
    SCRATCH_CHECKER,  /* the containers that are open in a text that is checked as it comes */
    SCRATCH_PATCH,    /* the frames of a walk that makes or applies a patch */
    SCRATCH_TRAIL,    /* the path of the error, of a patch's operation, or of a match */
    SCRATCH_COUNT,
};

/* Whether the follower is worth using: see parse/policy.h. It starts as zeros. */
typedef struct lj_policy {
    int64_t rested;       /* bytes that were read without it, less any that it must wait for */
    int32_t credit;       /* in cycles: what it has, or while it rests, what it will wake with */
    uint16_t outlines[2]; /* of the texts that were looked at last */
    uint8_t repeats;      /* how many in a row have been like one of those */
    uint8_t setbacks;     /* how often it has failed since it last did well */
    bool is_following;
    bool is_frugal; /* the follower may take memory only during the first text */
} lj_policy;

/* What a walk over a struct hands down to a codec, for the libjson_to_struct or libjson_from_struct
 * that that may call. */
typedef struct lj_call {
    uint32_t flags, max_depth;
    size_t nesting;                  /* how many codecs are running */
    size_t frames, members, choices; /* how much is in use of the binder's three scratches */
    bool has_failed;     /* the last such call has, and so the document's error is its */
    libjson_value unfit; /* what libjson_to_struct was given then */
} lj_call;

struct libjson_doc {
    libjson_value root;
    lj_tape tape;
    lj_arena arena;
    libjson_allocator allocator;
    lj_buffer scratch[SCRATCH_COUNT];
    uint64_t hash_key[2];    /* zero until a large object needs it */
    bool lent;               /* to code that must not end the life of its values */
    bool is_cut;             /* see libjson_is_cut */
    uint32_t deferred_count; /* in SCRATCH_DEFERRED: see fill.h */
    lj_call *call;           /* or NULL */
    lj_policy policy;
    struct {
        struct lj_follower *state; /* NULL until it is first tried */
        uint64_t ready_for;        /* the name of the span that it is set up for, or 0 */
        uint64_t spans;            /* how many have been named */
    } follower;
    lj_error error;
};

/* For a document that is part of another object. */
void lj_doc_init(libjson_doc *doc, const libjson_allocator *allocator);
void lj_doc_destroy(libjson_doc *doc);

/* After a parse has run out of memory: frees what a quick reader may have left, and returns whether
 * there was any. Its lists grow by doubling, so the long way may fit where it did not. */
COLD bool lj_doc_shed(libjson_doc *doc);

/* As libjson_equal. It adds about how many values it has looked at to `work`. */
libjson_status lj_equal(libjson_doc *doc, libjson_value a, libjson_value b, bool *equal,
                        uint64_t *work);

INLINE void lj_doc_reset(libjson_doc *doc) {
    doc->root = UNDEFINED;
    doc->is_cut = false;
    doc->tape.life += TAG_LIFE;
    doc->arena.top = doc->arena.start;
}

INLINE void *lj_doc_take(libjson_doc *doc, uint64_t size) {
    return lj_arena_take(&doc->allocator, &doc->arena, size);
}

#endif
