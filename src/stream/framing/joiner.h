/* A record that comes in several pieces: the parts of a line in a container's log, or the lines of
 * a server-sent event. The pieces are held as they were, so that the rejects can have them. */
#ifndef LJ_JOINER_H
#define LJ_JOINER_H

#include "stream/mark.h"
#include "stream/piece.h"
#include "stream/record.h"

/* What a piece adds to its record. */
typedef struct lj_share {
    const uint8_t *text; /* NULL if it has none; a piece that was let go has only a length */
    size_t length;
    size_t header, extent; /* how much of the piece stands before that text, and how much for it */
    lj_bytes label;        /* for the record's prefix, in place of any before; or NULL */
    uint64_t state;        /* of the framing before the piece, for a checkpoint */
    bool is_stderr, is_last;
    bool is_decoded;  /* the text is not in the piece */
    bool starts_line; /* an LF joins it to any text before it */
} lj_share;

/* What one of a container's two streams has had of its next record. */
typedef struct lj_waiting {
    size_t count; /* of pieces */
    lj_position first;
    uint64_t first_state;
    lj_position start;    /* of the first text */
    uint64_t end, length; /* the offset after the last text; and the size of them all */
    size_t held;          /* bytes in its spare */
    size_t label_at, label_length;
    bool has_text;
    bool has_gap; /* a damaged line has come among the pieces, and may have been one */
    bool let_go;  /* they are too large, so they go to the rejects as they come */
} lj_waiting;

typedef struct lj_joiner {
    lj_waiting streams[2];
    uint64_t ignores_until[2]; /* after a checkpoint, the pieces that are done with */
    bool is_in_line;           /* the rejects have had the last line, which has no LF */
} lj_joiner;

INLINE bool joiner_is_idle(const lj_joiner *j) {
    return !(j->streams[0].count | j->streams[1].count);
}

/* Judges a text that has been joined, and gives a good record its prefix. */
typedef lj_verdict lj_text_reader(lj_recorder *recorder, const lj_passage *text, lj_bytes label);

lj_verdict lj_join(lj_joiner *joiner, const lj_piece *piece, const lj_share *share,
                   lj_recorder *recorder, lj_text_reader *read);

/* For a piece that is no part, and has had this verdict. */
lj_verdict lj_note_damage(lj_joiner *joiner, const lj_piece *piece, lj_verdict verdict);

/* The parts before one that is let go must reach the rejects first. */
lj_verdict lj_reject_waiting(lj_joiner *joiner, bool is_stderr, lj_recorder *recorder);

/* At the end of the input: judges what is left, a record at a time. */
lj_verdict lj_join_rest(lj_joiner *joiner, const lj_piece *piece, lj_recorder *recorder,
                        lj_text_reader *read);

/* For `read`, then. */
lj_verdict lj_refuse_unfinished(lj_recorder *recorder, const lj_passage *text, const char *message);

/* A checkpoint goes back to the first piece that waits. The framing's own state is that of the mark
 * before the first call, and what the second returns. */
void lj_mark_joiner(const lj_joiner *joiner, lj_mark *mark);
uint64_t lj_resume_joiner(lj_joiner *joiner, const lj_mark *mark);

#endif
