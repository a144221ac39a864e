/* Walks through a text of any size, with a piece for each token. The grammar is the checker's, and
 * the tokens are read by the parser. Its users are events.c and at_pointer.c, whose framers start
 * with it. */
#ifndef LJ_WALKER_H
#define LJ_WALKER_H

#include "stream/framing/values.h"

enum { LONGEST_PART = 32 << 10 }; /* of a string that is taken in parts, give or take an escape */

enum lj_token {
    TOKEN_NONE, /* a comma, a colon or a comment */
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_WHOLE, /* the recorder has a record for it, good or bad */

    /* For these, the document's root is the value. */
    TOKEN_KEY,
    TOKEN_LEAF,
    TOKEN_PART, /* of a key or a string, which goes on */
};

typedef struct lj_walker {
    lj_array_framer whole; /* first, so that array.c finds it */
    lj_checker grammar;
    uint8_t bracket; /* of the innermost container, or 0 */

    /* Its user sets these for the pieces to come. */
    bool takes_whole; /* a value is one piece */
    bool cuts_strings;

    /* Of the piece. */
    uint8_t token; /* an lj_token, once it has been judged */
    bool is_whole, is_key;
    bool goes_on, was_cut; /* it is a part of a string, and not the first; not the last */
    lj_tokens tokens;
    size_t scanned;
    uint64_t recent;
} lj_walker;

INLINE bool walker_awaits_child(const lj_walker *w) {
    return !w->was_cut && (w->grammar.expect == FIRST_CHILD || w->grammar.expect == NEXT_CHILD);
}

INLINE bool walker_awaits_value(const lj_walker *w) {
    return !w->was_cut &&
           (w->grammar.expect == A_VALUE || (walker_awaits_child(w) && w->bracket == '['));
}

union lj_framer;

void lj_walker_start(lj_walker *walker, lj_recorder *recorder);

/* These are as a framing's. All that they refuse is final, but for a whole value. */
bool lj_walker_is_within_token(const union lj_framer *framer);
void lj_walker_begin(union lj_framer *framer, uint32_t first, uint32_t flags);
const uint8_t *lj_walker_scan(union lj_framer *framer, lj_bytes text, lj_encoding encoding);
lj_verdict lj_walker_judge(union lj_framer *framer, const lj_piece *piece, lj_recorder *recorder);
lj_verdict lj_walker_judge_so_far(union lj_framer *framer, const lj_piece *piece,
                                  lj_recorder *recorder);
lj_verdict lj_walker_judge_beginning(union lj_framer *framer, const lj_piece *piece,
                                     lj_recorder *recorder);

/* Tells the grammar of a token that is known to be right there, as lj_check_token has them. Only an
 * opening bracket can fail, for want of memory. */
bool lj_walker_pass(lj_walker *walker, lj_recorder *recorder, uint8_t token);

/* Takes back the last token, an opening bracket, and makes that the start of a whole value. */
void lj_walker_reopen(lj_walker *walker, lj_recorder *recorder);

#endif
