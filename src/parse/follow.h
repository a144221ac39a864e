/* When the follower is tried, and what is left to do after it has said yes. */
#ifndef LJ_FOLLOW_H
#define LJ_FOLLOW_H

#include "parse/parse.h"
#include "simd/follow/follower.h"

/* Whether what the follower accepts has the same result under these options as under none. */
INLINE bool lj_can_follow(const libjson_parse_options *options) {
    return lj_kernel_suffices(options) && !(options->flags & LIBJSON_KEEP_NUMBERS) &&
           lj_active_kernel()->follow;
}

/* The program that makes a tape, and the document's root from it. Its `result` is NULL. The tape
 * gets a copy of the track, which must be left alone for as long as that keeps its name. */
extern const lj_program lj_tape_program;

enum lj_track_kind {
    TRACK_TEXT,   /* one value, and white space */
    TRACK_LINES,  /* each value takes up a line, and ends after its LF */
    TRACK_VALUES, /* a value ends at its bracket, whatever follows */
};

/* Bytes in which there are values to follow, one after another. */
typedef struct lj_track {
    const uint8_t *text;
    size_t length;
    uint64_t name; /* not 0 if it may be met again: then it has the same bytes as last time */
    enum lj_track_kind kind;
} lj_track;

/* Follows the container that starts at `start`, or after white space there, into a document that
 * has been reset and a `result` that is all zeros. Returns where it ends; or 0 for no, and then the
 * two are as they were. The options must be ones that it can follow. */
size_t lj_follow(libjson_doc *doc, const lj_track *track, size_t start,
                 const libjson_parse_options *settled, const lj_program *program, void *result);

/* The same for a whole text, under any options. It sees to the budget for a text that it leaves. */
bool lj_follow_text(libjson_doc *doc, const lj_passage *passage,
                    const libjson_parse_options *settled, const lj_program *program, void *result);

/* Whether lj_follow would try at all. If not, the caller says with lj_pass_follower how many bytes
 * it parses without, which in time lets the follower try again. */
INLINE bool lj_follower_is_awake(const libjson_doc *doc) {
    return doc->follower.credit >= (doc->follower.is_resting ? CREDIT_TO_WAKE : 0) &&
           doc->follower.may_allocate;
}

void lj_pass_follower(libjson_doc *doc, size_t length);

/* The follower takes its memory when it first wakes. But a program that has an allocator of its own
 * may rely on a document that has been used once taking no more. So there it wakes only if the very
 * first text is large, or after this call, which takes what it will want for a text like the one
 * that was just bound. */
void lj_prepare_follower(libjson_doc *doc, const lj_program *program, size_t length);

#endif
