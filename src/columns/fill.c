#include "columns/columns.h"
#include "number/time.h"

/* With a batch that ends after a few MiB, this keeps every offset within 32 bits. */
#define LARGEST_ROW ((uint64_t)1 << (SIZE_MAX > UINT32_MAX ? 30 : 28))

enum { SHORT_TEXT = 32, NO_KIND = 0xFF, MOST_KEPT = 12 << 20 };

/* ---- Memory ---- */

static bool lack_room(lj_filler *f) {
    f->has_failed = true;
    lj_fail_plainly(&f->doc.error, LIBJSON_ERROR_MEMORY);
    return false;
}

static bool grow_zeros(lj_filler *f, lj_buffer *buffer, uint64_t size) {
    const size_t had = buffer->capacity;
    if (size <= had)
        return true;
    if (!lj_buffer_resize(&f->doc.allocator, buffer, size))
        return lack_room(f);
    memset((uint8_t *)buffer->data + had, 0, buffer->capacity - had);
    return true;
}

/* The members of a struct have the same rows. */
static bool grow_cells(lj_filler *f, lj_cells *c, uint64_t rows) {
    const lj_column *column = c->column;
    bool grown =
        grow_zeros(f, &c->states, rows + 8) && grow_zeros(f, &c->values,
                                                          rows * (has_words(column)     ? 8
                                                                  : has_offsets(column) ? 4
                                                                                        : 0));
    if (c->type == COLUMN_STRUCT)
        FOR_EACH_WITHIN (child, column)
            grown = grown && grow_cells(f, c + (child - column), rows);
    return grown;
}

INLINE bool reserve_rows(lj_filler *f, lj_cells *c, size_t *capacity, size_t used, size_t more) {
    f->size += (uint64_t)more * c->column->width;
    if (likely(used + more <= *capacity))
        return true;
    const size_t rows = max_size(used + more, *capacity + *capacity / 2 + 8);
    return grow_cells(f, c, rows) && (*capacity = rows);
}

static bool index_cells(lj_filler *f, lj_cells *c) {
    const lj_column *column = c->column;
    c->slot_count = power_of_two_from(2 * column->children + 2);
    c->slots = lj_arena_take(&f->doc.allocator, &f->memory, c->slot_count * sizeof(void *));
    if (!c->slots)
        return false;
    memset(c->slots, 0, c->slot_count * sizeof(void *));
    FOR_EACH_WITHIN (child, column) {
        lj_cells *member = c + (child - column);
        if (member != f->cells + f->layout->rest)
            *slot_for_column(c->slots, c->slot_count, member->key) = &member->key;
    }
    return true;
}

bool lj_filler_init(lj_filler *f, const lj_layout *layout, const libjson_allocator *allocator) {
    memset(f, 0, sizeof *f);
    f->layout = layout;
    lj_doc_init(&f->doc, allocator);
    f->cells = lj_arena_take(allocator, &f->memory, layout->count * sizeof *f->cells);
    for (size_t i = 0; f->cells && i < layout->count; i++) {
        const lj_column *c = &layout->columns[i];
        f->cells[i] =
            (lj_cells){column_key((const uint8_t *)c->name, strlen(c->name)), .type = c->type,
                       .word_kind = c->type == COLUMN_INT64    ? TAPE_INT64
                                    : c->type == COLUMN_DOUBLE ? TAPE_DOUBLE
                                                               : NO_KIND,
                       .doubts_null = !(c->expected & 1 << SORT_NULL), .column = c};
    }
    f->json.allocator = &f->doc.allocator;
    bool is_ready =
        f->cells &&
        lj_output_start(&f->json, &(libjson_write_options){.flags = LIBJSON_KEEP_REALS});
    for (size_t i = 0; is_ready && i < layout->count; i++)
        is_ready = f->cells[i].type != COLUMN_STRUCT || index_cells(f, &f->cells[i]);
    return is_ready;
}

static void free_cells(lj_filler *f) {
    for (size_t i = 0; f->cells && i < f->layout->count; i++) {
        lj_buffer_free(&f->doc.allocator, &f->cells[i].states);
        lj_buffer_free(&f->doc.allocator, &f->cells[i].values);
        lj_buffer_free(&f->doc.allocator, &f->cells[i].text);
        f->cells[i].capacity = 0;
    }
    f->capacity = 0;
}

/* Each column would otherwise keep the most that it has ever needed. */
void lj_filler_empty(lj_filler *f) {
    uint64_t held = 0;
    for (const lj_cells *c = f->cells; c < f->cells + f->layout->count; c++)
        held += (uint64_t)c->states.capacity + c->values.capacity + c->text.capacity;
    if (held > MOST_KEPT)
        free_cells(f);
    f->rows = 0;
    f->size = 0;
}

void lj_filler_destroy(lj_filler *f) {
    const libjson_allocator *allocator = &f->doc.allocator;
    free_cells(f);
    lj_buffer_free(allocator, &f->json.buffer);
    lj_arena_free(allocator, &f->memory);
    lj_doc_destroy(&f->doc);
}

/* ---- Leaves ---- */

INLINE uint8_t *state_at(const lj_cells *c, size_t row) {
    return (uint8_t *)c->states.data + row;
}

INLINE void put_word(lj_cells *c, size_t row, uint64_t word) {
    ((uint64_t *)c->values.data)[row] = word;
    *state_at(c, row) = HAS_VALUE;
}

INLINE void put_null(lj_filler *f, lj_cells *c, size_t row) {
    if (unlikely(c->doubts_null))
        f->has_doubt = true;
    *state_at(c, row) = WAS_MET;
}

INLINE void put_length(lj_cells *c, size_t row, size_t length) {
    ((uint32_t *)c->values.data)[row] = (uint32_t)length;
    c->used += length;
    *state_at(c, row) = HAS_VALUE;
}

static NOINLINE void put_long_text(lj_filler *f, lj_cells *c, size_t row, const void *text,
                                   size_t length) {
    if ((uint64_t)c->used + length > INT32_MAX) {
        f->has_failed = true;
        lj_fail(&f->doc.error, LIBJSON_ERROR_SIZE, "a record has over 2 GiB for one column");
    } else if (lj_buffer_reserve(&f->doc.allocator, &c->text,
                                 (uint64_t)c->used + length + SHORT_TEXT) ||
               lack_room(f)) {
        memcpy((uint8_t *)c->text.data + c->used, text, length);
        put_length(c, row, length);
    }
}

/* A string of a tape has padding after it. */
INLINE void put_string(lj_filler *f, lj_cells *c, size_t row, const uint8_t *all, uint64_t span) {
    const uint8_t *text = all + low_half(span) + 1;
    const size_t length = high_half(span) - low_half(span) - 1;
    if (likely(length <= SHORT_TEXT && c->used + SHORT_TEXT <= c->text.capacity)) {
        memcpy((uint8_t *)c->text.data + c->used, text, SHORT_TEXT);
        put_length(c, row, length);
    } else {
        put_long_text(f, c, row, text, length);
    }
}

static void put_json(lj_filler *f, lj_cells *c, size_t row, const lj_tape *tape, size_t at) {
    lj_output *out = &f->json;
    out->at = out->buffer.data;
    if (tape_opens(tape->kinds[at]))
        lj_active_kernel()->write_tape(out, tape, at);
    else
        lj_active_kernel()->write_leaf(out, tape_value(tape, at));
    if (likely(out->at)) /* without the comma */
        put_long_text(f, c, row, out->buffer.data,
                      (size_t)(out->at - (uint8_t *)out->buffer.data) - 1);
    else
        lack_room(f);
}

static void put_any_as_json(lj_filler *f, lj_cells *c, size_t row, const lj_tape *tape, size_t at) {
    const uint8_t kind = tape->kinds[at];
    const unsigned sorts = kind == TAPE_INT64             ? 1 << SORT_INTEGER | 1 << SORT_REAL
                           : kind == TAPE_DOUBLE          ? 1 << SORT_REAL
                           : (kind | 0x20) == TAPE_STRING ? 1 << SORT_STRING
                                                          : 0;
    f->has_doubt |= !(c->column->expected & sorts);
    put_json(f, c, row, tape, at);
}

/* The column has the instant, so an offset, a leap second or a tenth digit is only in `_rest`. */
static enum lj_fit word_for_time(libjson_value string, uint64_t *word) {
    libjson_time time;
    const uint8_t *text = text_of(string);
    if (libjson_kind_of(string) != LIBJSON_STRING ||
        !lj_read_time(text, length_of(string), false, &time) ||
        time.seconds >= INT64_MAX / 1000000000 || time.seconds <= INT64_MIN / 1000000000)
        return DOES_NOT_FIT;
    *word = (uint64_t)(time.seconds * 1000000000 + time.nanoseconds);
    const size_t offset = (text[length_of(string) - 1] | 0x20) == 'z' ? 1 : 6;
    return time.offset_minutes || text[17] == '6' || length_of(string) - offset > 29 ? FITS_IN_PART
                                                                                     : FITS;
}

enum lj_fit lj_word_for(const lj_cells *c, libjson_value value, uint64_t *word) {
    uint32_t traits = 0;
    if (c->type == COLUMN_TIME)
        return word_for_time(value, word);
    if (libjson_kind_of(value) != LIBJSON_NUMBER)
        return DOES_NOT_FIT;
    if (c->type != COLUMN_DOUBLE)
        return (c->type == COLUMN_INT64 ? libjson_as_int64(value, (int64_t *)word)
                                        : libjson_as_uint64(value, word))
                   ? FITS
                   : DOES_NOT_FIT;
    lj_sort_number(value, &traits);
    *word = lj_double_bits(value);
    return traits & (NEEDS_JSON | HAS_PAST_DOUBLE) ? DOES_NOT_FIT : FITS;
}

/* ---- Any value ---- */

static void put_members(lj_filler *f, lj_cells *c, size_t row, const lj_tape *tape, size_t open);
static void put_items(lj_filler *f, lj_cells *c, size_t row, const lj_tape *tape, size_t open);
static void put_entries(lj_filler *f, lj_cells *c, size_t row, const lj_tape *tape, size_t open);

static NOINLINE void put_other(lj_filler *f, lj_cells *c, size_t row, const lj_tape *tape,
                               size_t at) {
    const uint8_t kind = tape_unmarked(tape->kinds[at]);
    uint64_t word;
    *state_at(c, row) = WAS_MET;
    if (kind == TAPE_OBJECT && c->type >= COLUMN_MAP) {
        (c->type == COLUMN_MAP ? put_entries : put_members)(f, c, row, tape, at);
    } else if (kind == TAPE_ARRAY && c->type == COLUMN_LIST) {
        put_items(f, c, row, tape, at);
    } else if (c->type == COLUMN_JSON) {
        put_any_as_json(f, c, row, tape, at);
    } else {
        const enum lj_fit fit =
            has_words(c->column) ? lj_word_for(c, tape_value(tape, at), &word) : DOES_NOT_FIT;
        f->has_misfit |= fit != FITS;
        f->has_doubt |= kind != TAPE_INT64 || c->type != COLUMN_DOUBLE;
        if (fit != DOES_NOT_FIT)
            put_word(c, row, word);
    }
}

INLINE void put_value(lj_filler *f, lj_cells *c, size_t row, const lj_tape *tape, size_t at,
                      uint8_t kind, uint64_t word) {
    if (kind == c->word_kind)
        put_word(c, row, word);
    else if (c->type == COLUMN_TEXT && (kind | 0x20) == TAPE_STRING)
        put_string(f, c, row, tape->text, word);
    else if (kind == TAPE_NULL)
        put_null(f, c, row);
    else if (c->type == COLUMN_BOOL && ((kind == TAPE_TRUE) | (kind == TAPE_FALSE)))
        *state_at(c, row) = HAS_VALUE | (kind == TAPE_TRUE ? IS_SET : 0);
    else
        put_other(f, c, row, tape, at);
}

/* For the member whose value is at this entry. */
static NOINLINE lj_cells *find_cells(lj_filler *f, const lj_cells *c, const lj_tape *tape,
                                     size_t at) {
    lj_cells *member = member_cells(c, column_key_at(tape->text, tape->words[at - 1]));
    f->has_misfit |= !member && tape->kinds[at] != TAPE_NULL;
    f->has_doubt |= !member;
    return member;
}

/* From the last to the first, so that the last of a repeated key is the one that is met first. */
static void put_members(lj_filler *f, lj_cells *c, size_t row, const lj_tape *tape, size_t open) {
    const uint8_t *kinds = tape->kinds, *text = tape->text;
    const uint64_t *words = tape->words;
    lj_cells **guess = &c->last_guess;
    *state_at(c, row) = HAS_VALUE;
    for (size_t at = open + low_half(words[open]) - 1; at != open; at -= 2) {
        if (tape_closes(kinds[at]))
            at -= low_half(words[at]);
        lj_cells *member = *guess;
        if (unlikely(!member ||
                     !is_same_column_key(&member->key, column_key_at(text, words[at - 1])))) {
            if (!(member = find_cells(f, c, tape, at)))
                continue;
            *guess = member;
        }
        guess = &member->guess;
        if (likely(!*state_at(member, row)))
            put_value(f, member, row, tape, at, kinds[at], words[at]);
    }
}

static void put_items(lj_filler *f, lj_cells *c, size_t row, const lj_tape *tape, size_t open) {
    const size_t count = high_half(tape->words[open]), first = c->used;
    if (!reserve_rows(f, c + 1, &c->capacity, first, count))
        return;
    put_length(c, row, count);
    for (size_t i = 0, at = open + 1; i < count; i++, at = tape_skip(tape, at))
        put_value(f, c + 1, first + i, tape, at, tape->kinds[at], tape->words[at]);
}

/* A map must not have a key twice. An editable object drops the others of a key that is set. */
static const lj_tape *without_repeats(lj_filler *f, const lj_tape *tape, size_t *open,
                                      lj_tape *made) {
    const size_t count = high_half(tape->words[*open]) / 2, size = power_of_two_from(2 * count + 2);
    lj_column_key *keys = lj_doc_take(&f->doc, size_of_many(count, sizeof *keys) +
                                                   size_of_many(size, sizeof(void *)));
    if (!keys)
        return NULL;
    lj_column_key **slots = memset(keys + count, 0, size * sizeof(void *));
    bool has_repeats = false;
    for (size_t i = 0, at = *open + 1; i < count; i++, at = tape_skip(tape, at + 1)) {
        lj_column_key **slot =
            slot_for_column(slots, size, keys[i] = column_key_at(tape->text, tape->words[at]));
        has_repeats |= *slot != NULL;
        *slot = &keys[i];
    }
    if (!has_repeats)
        return tape;
    const libjson_value object = libjson_object(&f->doc);
    for (size_t i = 0, at = *open + 1; i < count; i++, at = tape_skip(tape, at + 1))
        if (libjson_set_n(object, (const char *)keys[i].text, keys[i].length,
                          tape_value(tape, at + 1)))
            return NULL;
    return lj_tape_with(object, open, &f->doc, made);
}

static void put_entries(lj_filler *f, lj_cells *c, size_t row, const lj_tape *tape, size_t open) {
    lj_tape made;
    if (high_half(tape->words[open]) > 2 && !(tape = without_repeats(f, tape, &open, &made))) {
        lack_room(f);
        return;
    }
    lj_cells *entries = c + 1, *keys = c + 2, *values = c + 3;
    size_t next = c->used;
    if (!reserve_rows(f, entries, &c->capacity, next, high_half(tape->words[open]) / 2))
        return;
    for (size_t at = open + 1; !tape_closes(tape->kinds[at]); at = tape_skip(tape, at + 1)) {
        if (unlikely(tape_unmarked(tape->kinds[at]) == TAPE_SURROGATES)) {
            f->has_misfit = true;
            continue;
        }
        *state_at(entries, next) = HAS_VALUE;
        put_string(f, keys, next, tape->text, tape->words[at]);
        put_value(f, values, next++, tape, at + 1, tape->kinds[at + 1], tape->words[at + 1]);
    }
    put_length(c, row, next - c->used);
}

/* ---- A row ---- */

/* How much the rows within a value need. An empty object in a list has a row in every member. */
static uint64_t weigh_items(const lj_cells *c, const lj_tape *tape, size_t open) {
    const uint8_t kind = tape_unmarked(tape->kinds[open]);
    if (c->type < COLUMN_LIST || kind != (c->type == COLUMN_LIST ? TAPE_ARRAY : TAPE_OBJECT))
        return 0;
    uint64_t size = 0;
    for (size_t at = open + 1; !tape_closes(tape->kinds[at]); at = tape_skip(tape, at)) {
        const lj_cells *child = c->type == COLUMN_STRUCT
                                    ? member_cells(c, column_key_at(tape->text, tape->words[at]))
                                    : c + (c->type == COLUMN_LIST ? 1 : 3);
        at += kind == TAPE_OBJECT;
        size += (c->type == COLUMN_STRUCT ? 0 : c[1].column->width) +
                (child ? weigh_items(child, tape, at) : 0);
    }
    return size;
}

static void put_rest(lj_filler *f, libjson_value record) {
    const lj_layout *layout = f->layout;
    const libjson_value rest = !layout->record && !is_object(record)
                                   ? record
                                   : lj_rest_of(&f->doc, f->cells + layout->record, record);
    if (is_undefined(rest) && !is_failure(rest))
        return;
    lj_tape made;
    size_t at;
    const lj_tape *tape = is_failure(rest) ? NULL : lj_tape_with(rest, &at, &f->doc, &made);
    if (!tape) {
        lack_room(f);
    } else if (layout->rest) {
        put_json(f, f->cells + layout->rest, f->rows, tape, at);
    } else {
        f->has_failed = true;
        lj_fail_hinting(
            &f->doc.error, LIBJSON_ERROR_SHAPE,
            "a record does not fit the columns, so the input has changed since they were learned",
            "read a copy of it, or give a schema");
    }
}

enum lj_row lj_add_row(lj_filler *f, libjson_value record, uint64_t size) {
    lj_tape made;
    size_t at;
    lj_doc_reset(&f->doc);
    const lj_tape *tape = lj_tape_with(record, &at, &f->doc, &made);
    if (!tape)
        return ROW_FAILED;
    lj_cells *c = f->cells + f->layout->record;
    if (unlikely(size + size_of_many(tape_skip(tape, at) - at, f->layout->widest) > LARGEST_ROW) &&
        size + weigh_items(c, tape, at) > LARGEST_ROW)
        return ROW_TOO_LARGE;
    if (!reserve_rows(f, f->cells, &f->capacity, f->rows, 1))
        return ROW_FAILED;
    f->has_doubt = false;
    f->has_misfit = !f->layout->record && !is_object(record);
    if (likely(!f->layout->record && !f->has_misfit))
        put_members(f, c, f->rows, tape, at);
    else if (f->layout->record)
        put_value(f, c, f->rows, tape, at, tape->kinds[at], tape->words[at]);
    *state_at(f->cells, f->rows) = HAS_VALUE;
    if (unlikely(f->has_misfit) && !f->has_failed)
        put_rest(f, record);
    f->size += size;
    f->rows++;
    return f->has_failed ? ROW_FAILED : ROW_ADDED;
}

static void drop_cell(lj_cells *c, size_t row) {
    const lj_column *column = c->column;
    const bool has_value = *state_at(c, row) & HAS_VALUE;
    if (has_value && has_words(column))
        put_word(c, row, 0);
    if (has_value && has_offsets(column)) {
        uint32_t *length = (uint32_t *)c->values.data + row;
        for (size_t item = c->used - *length; !has_texts(column) && item < c->used; item++)
            drop_cell(c + 1, item);
        c->used -= *length;
        *length = 0;
    }
    if (has_value && c->type == COLUMN_STRUCT)
        FOR_EACH_WITHIN (child, column)
            drop_cell(c + (child - column), row);
    *state_at(c, row) = 0;
}

void lj_drop_row(lj_filler *f) {
    drop_cell(f->cells, --f->rows);
}
