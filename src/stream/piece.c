#include "stream/piece.h"

#include "core/utf8.h"

void lj_piece_begin(lj_piece *piece, const lj_window *window) {
    *piece = (lj_piece){
        .start = window->position,
        .encoding = window->encoding,
        .text = (const uint8_t *)"",
        .first = window_has_broken_unit(window) ? NOT_A_CHARACTER
                                                : read_unit(window->bytes.at, window->encoding),
        .copy = piece->copy,
    };
}

static void note_last_units(lj_piece *piece, const uint8_t *at, const uint8_t *stop) {
    size_t unit = piece->encoding.unit, size = (size_t)(stop - at);
    for (at = stop - min_size(size, 2 * unit); at < stop; at += min_size(unit, size)) {
        piece->last[1] = piece->last[0];
        piece->last[0] = size < unit ? NOT_A_CHARACTER : read_unit(at, piece->encoding);
    }
}

bool lj_piece_reopen(lj_piece *piece, const libjson_allocator *allocator) {
    const size_t unit = piece->encoding.unit;
    if (!lj_buffer_reserve(allocator, &piece->copy, unit))
        return false;
    uint8_t *text = memset(piece->copy.data, 0, unit);
    text[piece->encoding.big_endian ? unit - 1 : 0] = (uint8_t)piece->first;
    piece->text = text;
    piece->size = unit;
    return true;
}

bool lj_piece_extend(lj_piece *piece, lj_window *window, const uint8_t *stop, bool ends,
                     const libjson_allocator *allocator) {
    const uint8_t *at = window->bytes.at;
    size_t size = (size_t)(stop - at);
    if (!piece->size && ends) {
        piece->text = at;
    } else if (!piece->let_go) {
        if (!lj_buffer_reserve(allocator, &piece->copy, piece->size + size + 1))
            return false;
        memcpy((uint8_t *)piece->copy.data + piece->size, at, size);
        piece->text = piece->copy.data;
    }
    note_last_units(piece, at, stop);
    lj_window_pass(window, stop);
    piece->size += size;
    piece->whole = ends;
    return true;
}
