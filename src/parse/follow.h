/* Driving the follower: setting its cursor up for a text, and settling with the policy after. */
#ifndef LJ_FOLLOW_H
#define LJ_FOLLOW_H

#include "number/double.h"
#include "parse/policy.h"
#include "simd/follow/cursor.h"
#include "simd/kernel.h"

/* The program that makes a tape. Its `result` is NULL. The tape gets a copy of the span, which
 * must be left alone for as long as that keeps its name. */
extern const lj_program lj_tape_program;

enum lj_span_kind {
    SPAN_OF_LINES,  /* each value takes up a line, and ends after its LF */
    SPAN_OF_VALUES, /* a value ends at its bracket, whatever follows */
};

/* Bytes in which there are values to follow, one after another. */
typedef struct lj_input_span {
    const uint8_t *text;
    size_t length;
    uint64_t name; /* never 0. If it is met again, it has the same bytes as last time */
    enum lj_span_kind kind;
} lj_input_span;

/* The slow parts of follower_for and follow_from, which most values on a span do without. */
bool lj_get_ready(libjson_doc *doc, const lj_input_span *span, const libjson_parse_options *settled,
                  const lj_program *program);
size_t lj_finish_following(lj_follower *f, size_t end);

/* The document's follower, set up for a span; or NULL. For as long as a span keeps its name, the
 * options stay the same, and so does the program. */
INLINE lj_follower *follower_for(libjson_doc *doc, const lj_input_span *span,
                                 const libjson_parse_options *settled, const lj_program *program) {
    return likely(doc->follower.ready_for == span->name && rounds_to_nearest()) ||
                   lj_get_ready(doc, span, settled, program)
               ? doc->follower.state
               : NULL;
}

INLINE size_t run_follower(lj_follower *f, size_t start, size_t limit, void *result) {
    f->result = result;
    f->limit = limit;
    f->start = start;
    f->credit = f->doc->policy.credit;
    f->gain = 0;
    return f->loop(f, start);
}

/* Follows the container that starts at `start`, or after white space there, into a `result` that
 * is all zeros. Returns where it ends; or 0 for no, and then that is all zeros again. */
INLINE size_t follow_from(lj_follower *f, size_t start, void *result) {
    const size_t end = run_follower(f, start, start + f->max_size, result);
    if (unlikely(end - 1 >= f->limit || f->doc->deferred_count))
        return lj_finish_following(f, end);
    policy_settle(&f->doc->policy, follower_balance(f, end) + (f->tape ? 0 : COST_OF_TEXT));
    return end;
}

/* The same for a whole text. After a no, the arena is as it was too. */
bool lj_follow_text(libjson_doc *doc, const uint8_t *text, size_t length,
                    const libjson_parse_options *settled, const lj_program *program, void *result);

#endif
