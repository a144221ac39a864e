/* A framing is the rule by which input falls into records. Each has a file in this folder, which
 * says where a piece ends, and what a whole piece means. */
#ifndef LJ_FRAMER_H
#define LJ_FRAMER_H

#include "stream/framing/tokens.h"
#include "stream/piece.h"
#include "stream/record.h"

/* What a framing remembers. It starts from zero, and is plain data that may be copied. */
typedef union lj_framer {
    struct lj_line_framer {
        size_t nuls; /* how many the piece ends in so far, up to a run */
        bool has_cr; /* seen in a piece before it was let go */
    } lines;
    struct lj_seq_framer {
        lj_tokens tokens;
        bool at_separator; /* the piece's own RS is still to be passed */
    } seq;
    lj_tokens values;
    struct lj_array_framer {
        lj_tokens tokens;
        uint8_t state;
    } array;
} lj_framer;

typedef struct lj_framing {
    /* Whether white space between pieces belongs to none of them. */
    bool skips_space;

    /* A piece begins with the unit `first`. `flags` are those for parsing. */
    void (*begin)(lj_framer *framer, uint32_t first, uint32_t flags);

    /* Goes on with the piece. Returns its end, or NULL if that is not yet in sight. */
    const uint8_t *(*scan)(lj_framer *framer, lj_bytes text, lj_encoding encoding);

    lj_verdict (*judge)(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder);

    /* These two may be NULL. One is for a piece that is about to be let go, and the other for the
     * empty piece at the end of the input. Any record that they make is final. */
    lj_verdict (*judge_beginning)(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder);
    lj_verdict (*judge_end)(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder);
} lj_framing;

extern const lj_framing lj_framing_lines, lj_framing_seq, lj_framing_values, lj_framing_array;

/* For the framings in which values follow one another with no line to go by: see values.c. */
lj_verdict lj_judge_value(const lj_tokens *tokens, const lj_passage *text, lj_recorder *recorder);
lj_verdict lj_judge_long_value(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder);

#endif
