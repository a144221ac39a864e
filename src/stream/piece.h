/* The third link: a piece is the stretch of input that a framing takes in one step. It may turn out
 * to be a record, a bad one, a comment or a comma. A piece that lies within one window is used
 * where it is, one that spans windows is copied, and one that is too large to be a record is let
 * go. */
#ifndef LJ_PIECE_H
#define LJ_PIECE_H

#include "core/memory.h"
#include "parse/parse.h"
#include "stream/window.h"

typedef struct lj_piece {
    lj_position start;
    uint64_t size; /* 0 while none is under way */
    lj_encoding encoding;
    const uint8_t *text; /* until it is let go */
    uint32_t first;      /* its first unit */
    uint32_t last[2];    /* its last two units, the very last first */
    bool let_go;         /* its bytes are passed on as they come, and not kept */
    bool whole;          /* it waits to be judged */
    bool cut;            /* the end of the input ended it */

    lj_buffer copy;
} lj_piece;

/* Begins a piece at the start of the window, which may be empty. */
void lj_piece_begin(lj_piece *piece, const lj_window *window);

/* Moves the window's bytes up to `stop` into the piece, which `ends` there or goes on. Returns
 * false, with nothing changed, if memory runs out. */
bool lj_piece_extend(lj_piece *piece, lj_window *window, const uint8_t *stop, bool ends,
                     const libjson_allocator *allocator);

/* Makes the last piece, which was one unit, the start of one that goes on. */
bool lj_piece_reopen(lj_piece *piece, const libjson_allocator *allocator);

/* Forgets the piece. Its text lasts until the next one begins. */
INLINE void piece_clear(lj_piece *piece) {
    piece->size = 0;
    piece->let_go = piece->whole = piece->cut = false;
}

/* Only one that has been let go can be longer than a size_t can say. */
INLINE size_t piece_size(const lj_piece *piece) {
    return at_most(piece->size, SIZE_MAX);
}

/* All of the piece, for the parser. Only the length counts if it was let go. */
INLINE lj_passage piece_passage(const lj_piece *piece) {
    return (lj_passage){piece->let_go ? (const uint8_t *)"" : piece->text,
                        piece_size(piece),
                        piece->encoding,
                        piece->start.offset,
                        piece->start.place,
                        false};
}

/* The same where the whole input is one JSON text, so that only its start may have a byte-order
 * mark. */
INLINE lj_passage piece_inner_passage(const lj_piece *piece) {
    lj_passage text = piece_passage(piece);
    text.is_inner = text.offset != 0;
    return text;
}

/* All of the piece but a closing LF or CRLF. */
INLINE lj_passage piece_line(const lj_piece *piece) {
    lj_passage line = piece_passage(piece);
    if (piece->last[0] == '\n')
        line.length -= (size_t)piece->encoding.unit << (piece->last[1] == '\r');
    return line;
}

#endif
