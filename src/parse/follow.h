/* When the follower is tried, and what is left to do after it has said yes. */
#ifndef LJ_FOLLOW_H
#define LJ_FOLLOW_H

#include "number/double.h"
#include "parse/parse.h"
#include "simd/follow/follower.h"

/* Whether what the follower accepts has the same result under these options as under none. */
INLINE bool lj_can_follow(const libjson_parse_options *options) {
    return lj_kernel_suffices(options) && !(options->flags & LIBJSON_KEEP_NUMBERS) &&
           lj_active_kernel()->follow_to_shapes;
}

/* The program that makes a tape. Its `result` is NULL. The tape gets a copy of the track, which
 * must be left alone for as long as that keeps its name. */
extern const lj_program lj_tape_program;

enum lj_track_kind {
    TRACK_LINES,  /* each value takes up a line, and ends after its LF */
    TRACK_VALUES, /* a value ends at its bracket, whatever follows */
};

/* Bytes in which there are values to follow, one after another. */
typedef struct lj_track {
    const uint8_t *text;
    size_t length;
    uint64_t name; /* never 0. If it is met again, it has the same bytes as last time */
    enum lj_track_kind kind;
} lj_track;

/* The slow parts of follower_for and follow_from, which most values on a track do without. */
bool lj_get_ready(libjson_doc *doc, const lj_track *track, size_t start,
                  const libjson_parse_options *settled, const lj_program *program);
size_t lj_finish_following(lj_follower *f, size_t start, size_t end);

/* The document's follower, set up for a track; or NULL. The options must be ones that it can
 * follow. For as long as a track keeps its name, they stay the same, and so does the program. */
INLINE lj_follower *follower_for(libjson_doc *doc, const lj_track *track, size_t start,
                                 const libjson_parse_options *settled, const lj_program *program) {
    return likely(doc->follower.ready_for == track->name && rounds_to_nearest()) ||
                   lj_get_ready(doc, track, start, settled, program)
               ? doc->follower.state
               : NULL;
}

/* Follows the container that starts at `start`, or after white space there, into a document that
 * has been reset and a `result` that is all zeros. Returns where it ends; or 0 for no, and then the
 * two are as they were. */
INLINE size_t follow_from(lj_follower *f, size_t start, void *result) {
    f->result = result;
    f->limit = start + f->max_size;
    const size_t end = f->loop(f, start);
    return likely(end - 1 < f->limit && !f->chore_count) ? end : lj_finish_following(f, start, end);
}

/* Follows a whole text into `result`, if the options and the budget allow. Either way, the text
 * counts toward the budget. */
bool lj_follow_text(libjson_doc *doc, const lj_passage *passage,
                    const libjson_parse_options *settled, const lj_program *program, void *result);

/* The same for a tape, which it makes the document's root. The follower must be awake. */
bool lj_follow_to_tape(libjson_doc *doc, const uint8_t *text, size_t length,
                       const libjson_parse_options *settled);

/* Whether the follower is to be tried at all. If not, the caller says with lj_pass_follower how
 * many bytes it parses without, which in time lets the follower try again. */
INLINE bool lj_follower_is_awake(const libjson_doc *doc) {
    return doc->follower.credit >= (doc->follower.is_resting ? CREDIT_TO_WAKE : 0) &&
           doc->follower.may_allocate;
}

/* A document that is used again will probably be used often, so its next few texts earn this
 * each. */
enum { EARLY_TEXTS = 32, EARLY_CREDIT = 8192 };

INLINE void lj_pass_follower(libjson_doc *doc, size_t length) {
    follower_earns(doc, length / 8 >> doc->follower.setbacks);
    if (likely(doc->follower.texts == EARLY_TEXTS))
        return;
    if (doc->follower.texts++)
        follower_earns(doc, EARLY_CREDIT);
    else if (doc->follower.credit >= CREDIT_TO_WAKE)
        doc->follower.may_allocate = true;
}

/* The follower takes its memory when it first wakes. But a program that has an allocator of its own
 * may rely on a document that has been used once taking no more. So there it wakes only if the very
 * first text is large, or after this call, which takes what it will want for a text like the one
 * that was just bound. */
void lj_prepare_follower(libjson_doc *doc, const lj_program *program, size_t length);

#endif
