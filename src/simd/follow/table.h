/* The follower's stage 2, for lines that all take the same steps. Such lines are the rows of a
 * table, which is read one column at a time:
 *
 *   the glue of every row    ["     ","       ",     ,"     "]LF
 *   the leaves of row 0        B00     Nokia    3      $49
 *   the leaves of row 1        B01     Sony     2.9    $7
 *
 * A row has no stops but those of its glue. So in a list of all the stops, those of one column lie
 * at even distances, and no leaf waits for the one before it. The glue is checked first, and the
 * table ends before the first row in which that is wrong. Each leaf is then all that lies between
 * two runs of glue, so the batch parser's code can convert the numbers side by side.
 *
 * A string that has no escapes is left in the table's text, with a NUL for its closing quote. */
#include "simd/follow/table_scan.h"

/* A row is given by its first stop, which is the LF before it. */
typedef struct row_range {
    const uint32_t *first;
    size_t count, stride;
} row_range;

INLINE size_t place_in(row_range rows, size_t row, lj_landmark mark) {
    return rows.first[row * rows.stride + mark.stop] + (size_t)(ptrdiff_t)mark.distance;
}

/* ---- Glue ---- */

/* Returns how many rows there are before the first in which the column's glue is wrong. */
INLINE size_t check_glue(const uint8_t *text, const lj_column *c, row_range rows) {
    const lj_landmark glue = c->glue;
    if (c->step->length <= 8) {
        const uint64_t word = load64(c->step->glue);
        uint64_t differences = 0;
#pragma GCC unroll 4
        for (size_t row = 0; row < rows.count; row++)
            differences |= load64(text + place_in(rows, row, glue)) ^ word;
        if (likely(!(differences << (64 - 8 * c->step->length))))
            return rows.count;
    }
    size_t row = 0;
    while (row < rows.count && likely(has_glue(c->step, text + place_in(rows, row, glue))))
        row++;
    return row;
}

/* ---- Leaves. These return false if that of any row is wrong. ---- */

INLINE bool has_backslash(const uint8_t *text, size_t length) {
    for (; unlikely(length >= BLOCK_SIZE); text += BLOCK_SIZE, length -= BLOCK_SIZE)
        if (block_has(block_load(text), '\\'))
            return true;
    return (block_equal(block_load(text), '\\') & ((UINT64_C(1) << length) - 1)) != 0;
}

static NOINLINE bool take_escaped(lj_follower *f, const uint8_t *from, size_t length,
                                  const lj_shape *shape, uint8_t *to) {
    return take_text(f, from, length, shape, to);
}

static NOINLINE bool take_strings(lj_follower *f, const lj_column *c, const row_range *range) {
    const row_range rows = *range;
    const lj_shape *shape = c->step->details->shape;
    const lj_landmark start = c->start, end = {c->end.stop, 0};
    const size_t size = f->program->size;
    uint8_t *to = f->result + c->offset;
    for (size_t row = 0; row < rows.count; row++, to += size) {
        const size_t at = place_in(rows, row, start), length = place_in(rows, row, end) - at;
        uint8_t *text = f->table.text + at;
        if (unlikely(has_backslash(text, length))) {
            if (!take_escaped(f, text, length, shape, to))
                return false;
            continue;
        }
        text[length] = '\0';
        if (unlikely(!store_string(f, shape, pointer_value(TYPE_STRING, text, length), to)))
            return false;
    }
    return true;
}

INLINE bool take_bools(lj_follower *f, const lj_column *c, row_range rows) {
    const lj_shape *shape = c->step->details->shape;
    uint8_t *to = f->result + c->offset;
    for (size_t row = 0; row < rows.count; row++, to += f->program->size) {
        const size_t at = place_in(rows, row, c->start),
                     length = length_of_bool(f->table.text + at);
        if (!length || at + length != place_in(rows, row, c->end) ||
            (shape && !store_bool(f, shape, length == 4, to)))
            return false;
    }
    return true;
}

/* ---- Numbers. Those of all the columns make one batch to check, and one to convert. ---- */

_Static_assert(MOST_TABLE_NUMBERS + LANES <= BATCH_SIZE, "a batch holds them all");

INLINE void add_to_batch(number_batch *batch, const lj_column *c, row_range rows) {
    const lj_landmark start = c->start, end = c->end;
    uint64_t *spans = batch->spans + batch->count;
    for (size_t row = 0; row < rows.count; row++)
        spans[row] = halves(place_in(rows, row, start), place_in(rows, row, end));
    batch->count += rows.count;
}

/* The glue on either side may leave no room for a number, or even overlap. No lane fits then. */
INLINE bool is_number(const uint8_t *text, uint64_t span) {
    return low_half(span) < high_half(span) &&
           lj_read_number(text + low_half(span), text + high_half(span)).kind;
}

/* Returns false if one is invalid. One that the lanes could not convert gets the kind 0. */
INLINE bool read_batch(const uint8_t *text, number_batch *batch, number_lanes *all, bool convert) {
    if (!batch->count)
        return true;
    lanes_store(batch->spans + batch->count, lanes_of(batch->spans[batch->count - 1]));
    if (likely((convert ? convert_lanes : check_lanes)(text, batch, all)))
        return true;
    for (size_t i = 0; i < batch->count; i++) {
        if (!(all[i / LANES].unfit[i % LANES] >> 63))
            continue;
        if (!is_number(text, batch->spans[i]))
            return false;
        all[i / LANES].kind[i % LANES] = 0;
    }
    return true;
}

static NOINLINE bool store_from_text(lj_follower *f, const lj_shape *shape, uint64_t span,
                                     uint8_t *to) {
    return lj_take_leaf(f, shape,
                        pointer_value(TYPE_NUMBER_TEXT, f->table.text + low_half(span),
                                      high_half(span) - low_half(span)),
                        to);
}

/* The column's are those of the batch from `first` to `end`. */
INLINE bool store_numbers(lj_follower *f, const lj_column *c, const number_batch *batch,
                          const number_lanes *all, size_t first, size_t end) {
    const lj_shape *shape = c->step->details->shape;
    const size_t size = f->program->size;
    const bool is_value = shape->form == FORM_VALUE;
    uint8_t *to = f->result + c->offset;
    for (size_t i = first; i < end; i++, to += size) {
        const lj_number number = number_in(&all[i / LANES], i % LANES);
        if (is_value && likely(number.kind))
            store_value(to, word_value(lj_type_of_kind[number.kind], number.word));
        else if (unlikely(!store_quickly(number, shape, to, c->leaf)) &&
                 !store_from_text(f, shape, batch->spans[i], to))
            return false;
    }
    return true;
}

/* ---- The table ---- */

INLINE bool take_leaves(lj_follower *f, row_range rows) {
    const lj_column *columns = f->table.columns;
    number_batch taken, skipped;
    taken.count = skipped.count = 0;
    bool fits = true;
    for (const lj_column *c = columns; fits && c->leaf != END_OF_ROOT; c++) {
        if (c->leaf == TAKE_STRING)
            fits = take_strings(f, c, &rows);
        else if (c->step->start == STARTS_BOOL)
            fits = take_bools(f, c, rows);
        else if (c->step->start == STARTS_NUMBER)
            add_to_batch(is_taken(c->leaf) ? &taken : &skipped, c, rows);
    }
    number_lanes all[BATCH_SIZE / LANES];
    fits = fits && read_batch(f->table.text, &skipped, all, false) &&
           read_batch(f->table.text, &taken, all, true);
    size_t stored = 0;
    for (const lj_column *c = columns; fits && stored < taken.count; c++) {
        if (c->step->start == STARTS_NUMBER && is_taken(c->leaf)) {
            fits = store_numbers(f, c, &taken, all, stored, stored + rows.count);
            stored += rows.count;
        }
    }
    return fits;
}

/* See lj_kernel. */
static size_t follow_table(lj_follower *f, const uint8_t *text, size_t length) {
    lj_table *table = &f->table;
    const size_t stops = scan_table(f, text, min_size(length, TABLE_SIZE)), size = f->program->size;
    const size_t expected = min_size(stops / table->stops_in_row, table->most_rows);
    row_range rows = {table->stops, expected, table->stops_in_row};
    for (size_t i = 0; i < table->column_count; i++)
        rows.count = check_glue(table->text, &table->columns[i], rows);
    table->is_cut_short = rows.count < expected;

    if (!rows.count || !(f->result = take_items(f->doc, rows.count * size, size)))
        return 0;
    memset(f->result, 0, rows.count * size);
    return take_leaves(f, rows) ? rows.count : 0;
}
