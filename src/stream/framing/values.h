/* For the framings in which values follow one another with no line to go by: see values.c. */
#ifndef LJ_VALUES_H
#define LJ_VALUES_H

#include "parse/checker.h"
#include "stream/framing/tokens.h"
#include "stream/piece.h"
#include "stream/record.h"

/* A piece that is one value, or a comment. */
typedef struct lj_value_framer {
    lj_tokens tokens;
    lj_checker checker; /* for one that has to wait for more input */
    size_t checked;     /* how many units the checker has had */
    bool is_faulty;
    bool is_overruled; /* the fault is too near the limit to count yet */
} lj_value_framer;

/* Checkpoints have these numbers. */
enum lj_array_state { ARRAY_UNOPENED, ARRAY_OPENED, AFTER_ELEMENT, AFTER_COMMA, ARRAY_CLOSED };

typedef struct lj_array_framer {
    lj_value_framer value;
    uint8_t state; /* an lj_array_state */
} lj_array_framer;

INLINE lj_value_framer value_framer_start(uint32_t flags) {
    return (lj_value_framer){.tokens = tokens_start(flags)};
}

/* A scalar such as tru is cut short to a parser that sees only its piece. Unless the input ends
 * there, this makes its error one of syntax. */
void lj_mend_cut_word(const lj_tokens *tokens, const lj_piece *piece, const lj_passage *text,
                      lj_recorder *recorder);

lj_verdict lj_judge_value(const lj_tokens *tokens, const lj_piece *piece, const lj_passage *text,
                          lj_recorder *recorder);

/* Gives the checker what it has not had of a piece that is under way. */
lj_progress lj_check_so_far(lj_value_framer *framer, const lj_passage *text, lj_recorder *recorder);
lj_verdict lj_judge_so_far(lj_value_framer *framer, const lj_passage *text, lj_recorder *recorder);

/* As lj_record_check_beginning, in the words that a whole value would get. */
lj_verdict lj_judge_beginning(lj_passage text, lj_recorder *recorder);

#endif
