/* A framing is the rule by which input falls into records. Each has a file in this folder, which
 * says where a piece ends, and what a whole piece means. */
#ifndef LJ_FRAMER_H
#define LJ_FRAMER_H

#include "stream/framing/cri.h"
#include "stream/framing/mixed.h"
#include "stream/framing/walker.h"
#include "stream/shortcut.h"

typedef struct lj_docker_framer {
    bool is_stamped[2]; /* for each stream: its first part that waits starts with a time */
    lj_joiner joiner;
    lj_line_framer line;
    uint32_t left; /* of a frame */
    bool is_stderr;

    /* Of the piece. */
    bool is_framed;
    uint8_t header; /* how many bytes of one it has */
    uint64_t state_before;
} lj_docker_framer;

typedef struct lj_sse_framer {
    lj_joiner joiner;
    bool is_after_cr, has_held_line;
    size_t long_header;   /* of a line that is let go, if it is data; or 0 */
    uint64_t clear_until; /* no CR stands alone before this offset */
} lj_sse_framer;

typedef struct lj_pointer_framer {
    lj_walker walker;
    const char *pointer;
    uint8_t bracket;             /* that the container of the records has */
    uint8_t phase;               /* before it, within it, or after it */
    bool leads_on;               /* the key just read is the next step on the way */
    size_t way_depth;            /* how many of the open containers hold the records */
    size_t index;                /* of the next child in the innermost of those */
    size_t key_size, key_length; /* of a member: as it was written, and decoded */
    uint64_t way;                /* which containers on the way are objects, the outermost lowest */
    lj_position anchor;          /* the last place between two records */
    uint8_t anchor_state;
    uint64_t wasted;
} lj_pointer_framer;

typedef struct lj_event_framer {
    lj_walker walker;
    bool has_many, has_no_runs, needs_separating;
    size_t run_length; /* if the last record was a run: see events.c */
    uint64_t wasted;
} lj_event_framer;

/* What a framing remembers. It starts from zero, and is plain data that may be copied. */
typedef union lj_framer {
    lj_line_framer lines;
    struct lj_seq_framer {
        lj_tokens tokens;
        bool at_separator; /* the piece's own RS is still to be passed */
    } seq;
    lj_value_framer values;
    lj_array_framer array;
    lj_walker walker;
    lj_pointer_framer at;
    lj_event_framer events;
    lj_mixed_framer mixed;
    lj_cri_framer cri;
    lj_docker_framer docker;
    lj_sse_framer sse;
} lj_framer;

/* It must have `begin`, `scan` and `judge`; or else `take`. */
typedef struct lj_framing {
    /* Whether white space between pieces belongs to none of them, unless `is_within_token` says
     * so. */
    bool skips_space;
    bool (*is_within_token)(const lj_framer *framer);

    bool is_always_utf8;

    /* By how much a piece that is held may be larger than the limit on records. */
    size_t extra_held;

    /* The options last as long as the stream reads. */
    void (*start)(lj_framer *framer, const libjson_stream_options *options, lj_recorder *recorder);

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

    /* For a framing whose lines can go to other threads. Of some whole lines, this returns those
     * that another reader can take, if nothing waits before them. The lines after them give no
     * record. */
    lj_bytes (*narrow_to_share)(lj_bytes lines, lj_recorder *recorder);

    /* For one that remembers something between pieces. The mark comes with the start of the piece
     * that is under way, or else of the window. It may be moved back, and given a state. */
    void (*mark)(const lj_framer *framer, bool is_in_piece, lj_mark *mark);
    libjson_status (*resume)(lj_framer *framer, const lj_mark *mark, lj_recorder *recorder);
} lj_framing;

extern const lj_framing lj_framing_lines, lj_framing_seq, lj_framing_values, lj_framing_array,
    lj_framing_at_pointer, lj_framing_mixed, lj_framing_cri, lj_framing_docker, lj_framing_sse,
    lj_framing_events;

#endif
