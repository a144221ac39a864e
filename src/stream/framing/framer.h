/* A framing is the rule by which input falls into records. Each has a file in this folder, which
 * says where a piece ends, and what a whole piece means. */
#ifndef LJ_FRAMER_H
#define LJ_FRAMER_H

#include "parse/checker.h"
#include "stream/framing/cri.h"
#include "stream/framing/mixed.h"
#include "stream/framing/tokens.h"
#include "stream/piece.h"
#include "stream/record.h"
#include "stream/shortcut.h"

enum lj_array_state { ARRAY_UNOPENED, ARRAY_OPENED, AFTER_ELEMENT, AFTER_COMMA, ARRAY_CLOSED };

/* A piece that is one value, or a comment. */
typedef struct lj_value_framer {
    lj_tokens tokens;
    lj_checker checker; /* for one that has to wait for more input */
    size_t checked;     /* how many units the checker has had */
    bool is_faulty;
    bool is_overruled; /* the fault is too near the limit to count yet */
} lj_value_framer;

/* What a framing remembers. It starts from zero, and is plain data that may be copied. */
typedef union lj_framer {
    lj_line_framer lines;
    struct lj_seq_framer {
        lj_tokens tokens;
        bool at_separator; /* the piece's own RS is still to be passed */
    } seq;
    lj_value_framer values;
    struct lj_array_framer {
        lj_value_framer value;
        uint8_t state; /* an lj_array_state */
    } array;
    struct lj_around {
        struct lj_array_framer array; /* first, so that array.c finds it */
        const char *pointer;
        size_t depth,
            way_depth; /* how many containers are open; and how many of them hold the array */
        size_t index;  /* of the next child in the innermost of those */
        uint8_t expect;
        bool leads_on; /* the key just read is the next step on the way */
        bool goes_on,
            was_cut;    /* the piece is a part of a string, and not the first; not the last */
        size_t scanned; /* bytes of the piece */
        uint64_t recent, wasted;
    } around;
    lj_mixed_framer mixed;
    lj_cri_framer cri;
} lj_framer;

/* It must have `begin`, `scan` and `judge`; or else `take`. */
typedef struct lj_framing {
    /* Whether white space between pieces belongs to none of them, unless `is_within_token` says
     * so. */
    bool skips_space;
    bool (*is_within_token)(const lj_framer *framer);

    /* By how much a piece that is held may be larger than the limit on records. */
    size_t extra_held;

    /* The options last as long as the stream reads. */
    void (*start)(lj_framer *framer, const libjson_stream_options *options);

    /* Where a piece of UTF-8 would begin, this may take what it can off the window by a quicker
     * way. Returns whether it has made a good record. */
    bool (*take_shortcut)(lj_framer *framer, lj_window *window, lj_recorder *recorder);

    /* A piece begins with the unit `first`. `flags` are those for parsing. */
    void (*begin)(lj_framer *framer, uint32_t first, uint32_t flags);

    /* Goes on with the piece. Returns its end, or NULL if that is not yet in sight. */
    const uint8_t *(*scan)(lj_framer *framer, lj_bytes text, lj_encoding encoding);

    lj_verdict (*judge)(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder);

    /* These are for a piece that has to wait for more input, for one that is about to be let go,
     * and for the empty piece at the end of the input. Any record that the first two make is final.
     */
    lj_verdict (*judge_so_far)(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder);
    lj_verdict (*judge_beginning)(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder);
    lj_verdict (*judge_end)(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder);

    /* For a framing that has to look back, and so leaves what is not settled in the window. This
     * takes the next record off the window, and passes a bad one to the rejects. With NO_RECORD, it
     * is called again when the window has more bytes or `is_last`. */
    lj_verdict (*take)(lj_framer *framer, lj_window *window, lj_recorder *recorder, bool is_last);
} lj_framing;

extern const lj_framing lj_framing_lines, lj_framing_seq, lj_framing_values, lj_framing_array,
    lj_framing_array_at, lj_framing_mixed, lj_framing_cri;

/* For the framings in which values follow one another with no line to go by: see values.c. */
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
