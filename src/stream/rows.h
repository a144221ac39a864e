/* The quickest way, for lines that all take the same steps: the follower reads some ahead, as the
 * rows of a table, and they are handed out from here. */
#ifndef LJ_ROWS_H
#define LJ_ROWS_H

#include "stream/record.h"
#include "stream/window.h"

/* Call this at the start of a line, when the recorder has no row. Returns whether it has one then.
 * `end` is the offset that none may reach past. */
bool lj_read_rows(const lj_window *window, lj_recorder *recorder, uint64_t end);

INLINE bool is_time_for_rows(lj_recorder *r) {
    return unlikely(!--r->rows.wait);
}

INLINE bool has_row(const lj_recorder *r) {
    return r->rows.next != r->rows.end;
}

/* Makes the next row the record, and moves past it. The memory of any edits to the last row is
 * given back, and the array of picked values is put as it was. */
INLINE void take_row(lj_window *w, lj_recorder *r) {
    lj_rows *rows = &r->rows;
    const uint32_t *lf = rows->next + rows->stride;
    const size_t size = *lf - *rows->next;
    rows->next = lf;
    r->doc.arena.top = rows->top;
    r->doc.root = rows->root;
    if (likely(!r->bound)) {
        lj_node *picked = node_of(rows->root);
        picked->slots = (void *)rows->result;
        picked->used = picked->capacity = picked->size =
            (uint32_t)(rows->size / sizeof(libjson_value));
    } else {
        r->record.object = rows->result;
    }
    rows->result += rows->size;
    const lj_passage line = {w->bytes.at,        size - rows->line_end, ENCODING_UTF8,
                             w->position.offset, w->position.place,     false};
    window_pass_line(w, w->bytes.at + size - 1);
    recorder_describe(r, &line);
}

#endif
