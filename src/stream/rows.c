#include "stream/rows.h"

#include "stream/followed.h"

/* A try that fails has cost as much as some dozens of lines, so the pauses grow quickly. */
enum { LONGEST_PAUSE = 1 << 13 };

static void pause_after(lj_rows *rows, bool went_well) {
    rows->pause = went_well ? max_size(rows->pause / 2, SHORTEST_PAUSE)
                            : min_size(4 * rows->pause, LONGEST_PAUSE);
    rows->is_planned = went_well;
    rows->wait = went_well ? 1 : rows->pause;
}

/* Returns how many rows it has read. Their length is guessed from the last record's. */
static size_t read_table(const lj_window *w, lj_recorder *r, lj_follower *f, size_t length) {
    if (!r->rows.is_planned && !lj_plan_table(f))
        return 0;
    lj_doc_reset(&r->doc);
    r->rows.root = r->bound ? UNDEFINED : node_value(lj_array_of_size(&r->doc, 0));
    length = at_most(f->table.most_rows * (r->record.size + 2) + 64, length);
    return is_failure(r->rows.root) ? 0 : lj_active_kernel()->follow_table(f, w->bytes.at, length);
}

bool lj_read_rows(const lj_window *window, lj_recorder *recorder, uint64_t end) {
    lj_rows *rows = &recorder->rows;
    const size_t length = at_most(end - window->position.offset,
                                  min_size(bytes_left(window->bytes), recorder->options.max_size));
    lj_follower *f = length / FEWEST_ROWS > recorder->record.size
                         ? lj_follower_for_rows(window, recorder)
                         : NULL;
    if (!f) {
        rows->is_planned = false;
        rows->wait = SHORTEST_PAUSE;
        return false;
    }

    const size_t count = read_table(window, recorder, f, length);
    pause_after(rows, count && !f->table.is_cut_short);
    if (!count)
        return false;
    rows->stride = f->table.stops_in_row;
    rows->next = f->table.stops;
    rows->end = rows->next + count * rows->stride;
    rows->line_end = 1U + (f->table.text[*rows->end - 1] == '\r');
    rows->result = f->result;
    rows->size = f->program->size;
    rows->top = recorder->doc.arena.top;
    f->reached = (size_t)(window->bytes.at - f->input) + (*rows->end - *rows->next);
    return true;
}
