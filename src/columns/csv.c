/* RFC 4180. A null is an empty field, and an empty string is one in quotes. */
#include "columns/columns.h"
#include "number/time.h"
#include "number/write.h"

enum { FLUSHED_FROM = 64 << 10 };

/* ---- Reading a batch ---- */

typedef struct cell {
    const lj_column *column;
    const struct ArrowArray *array;
    size_t row;
} cell;

static cell cell_within(cell c, const lj_column *child, size_t row) {
    return (cell){child, c.array + (child - c.column), row};
}

static bool bit_of(cell c, size_t buffer) {
    return ((const uint8_t *)c.array->buffers[buffer])[c.row / 8] >> c.row % 8 & 1;
}

static bool is_null_cell(cell c) {
    return c.column->type == COLUMN_NULL || (c.array->null_count && !bit_of(c, 0));
}

static uint32_t offset_in(cell c, size_t ahead) {
    return ((const uint32_t *)c.array->buffers[1])[c.row + ahead];
}

/* That of a boolean, a number or a time is made in `room`. */
static lj_bytes text_of_leaf(cell c, uint8_t room[NUMBER_ROOM + 2]) {
    if (has_texts(c.column)) {
        const uint8_t *all = c.array->buffers[2];
        return (lj_bytes){all + offset_in(c, 0), all + offset_in(c, 1)};
    }
    if (c.column->type == COLUMN_BOOL)
        return (lj_bytes){room, (uint8_t *)put_text((char *)room, bit_of(c, 1) ? "true" : "false")};
    const uint64_t word = ((const uint64_t *)c.array->buffers[1])[c.row];
    if (c.column->type == COLUMN_TIME) {
        const int64_t rest = ((int64_t)word % 1000000000 + 1000000000) % 1000000000;
        return (lj_bytes){room,
                          lj_write_time(room, (libjson_time){((int64_t)word - rest) / 1000000000,
                                                             (int32_t)rest, 0})};
    }
    const libjson_value number = c.column->type == COLUMN_INT64    ? libjson_int64((int64_t)word)
                                 : c.column->type == COLUMN_UINT64 ? libjson_uint64(word)
                                                                   : word_value(TYPE_DOUBLE, word);
    if (!is_finite_number(number) || (is_double(number) && word == UINT64_C(1) << 63))
        return (lj_bytes){room, (uint8_t *)put_text((char *)room, !(word << 1) ? "-0.0"
                                                                  : word << 12 ? "NaN"
                                                                  : word >> 63 ? "-Infinity"
                                                                               : "Infinity")};
    uint8_t *end = lj_write_number(room, number);
    if (is_double(number) && !memchr(room, '.', (size_t)(end - room)) &&
        !memchr(room, 'e', (size_t)(end - room)))
        end = (uint8_t *)put_text((char *)end, ".0");
    return (lj_bytes){room, end};
}

/* The writer keeps its first error for the end. */
static void write_as_json(libjson_writer *w, cell c) {
    uint8_t room[NUMBER_ROOM + 2];
    const uint8_t type = c.column->type;
    if (is_null_cell(c)) {
        libjson_write_value(w, libjson_null());
    } else if (type == COLUMN_DOUBLE) {
        libjson_write_value(w, libjson_double(((const double *)c.array->buffers[1])[c.row]));
    } else if (type < COLUMN_LIST) {
        const lj_bytes text = text_of_leaf(c, room);
        (type == COLUMN_TEXT || type == COLUMN_TIME
             ? libjson_write_string_n
             : libjson_write_fragment_n)(w, (const char *)text.at, bytes_left(text));
    } else if (type == COLUMN_LIST) {
        libjson_write_begin_array(w);
        for (size_t row = offset_in(c, 0); row < offset_in(c, 1); row++)
            write_as_json(w, cell_within(c, c.column + 1, row));
        libjson_write_end_array(w);
    } else if (type == COLUMN_MAP) {
        libjson_write_begin_object(w);
        for (size_t row = offset_in(c, 0); row < offset_in(c, 1); row++) {
            const lj_bytes key = text_of_leaf(cell_within(c, c.column + 2, row), room);
            libjson_write_key_n(w, (const char *)key.at, bytes_left(key));
            write_as_json(w, cell_within(c, c.column + 3, row));
        }
        libjson_write_end_object(w);
    } else {
        libjson_write_begin_object(w);
        FOR_EACH_WITHIN (child, c.column)
            if (!is_null_cell(cell_within(c, child, c.row)) && !libjson_write_key(w, child->name))
                write_as_json(w, cell_within(c, child, c.row));
        libjson_write_end_object(w);
    }
}

/* ---- Fields, each with a comma after it ---- */

static void add_csv_field(lj_table_file *f, lj_bytes text, bool is_string) {
    uint8_t *to = file_room(f, size_of_many(bytes_left(text), 2) + 8);
    if (!to)
        return;
    bool is_quoted = is_string && !bytes_left(text);
    for (const uint8_t *at = text.at; at < text.end; at++)
        is_quoted |= (*at == '"') | (*at == ',') | (*at == '\n') | (*at == '\r');
    *to = '"';
    to += is_quoted;
    if (is_string && f->guards_formulas && bytes_left(text) && memchr("=+-@\t\r", *text.at, 6))
        *to++ = '\'';
    for (const uint8_t *at = text.at; at < text.end; at++) {
        to[0] = to[1] = *at;
        to += 1 + (*at == '"');
    }
    *to = '"';
    to[is_quoted] = ',';
    f->length = (size_t)(to + is_quoted + 1 - (uint8_t *)f->text.data);
}

/* The members of a struct that is null are null too. */
static void add_cell(lj_table_file *f, cell c) {
    uint8_t room[NUMBER_ROOM + 2];
    if (c.column->type == COLUMN_STRUCT) {
        FOR_EACH_WITHIN (child, c.column)
            add_cell(f, cell_within(c, child, c.row));
    } else if (is_null_cell(c)) {
        add_csv_field(f, (lj_bytes){room, room}, false);
    } else if (c.column->type < COLUMN_LIST) {
        add_csv_field(f, text_of_leaf(c, room), c.column->type == COLUMN_TEXT);
    } else {
        size_t length;
        libjson_write_start(f->writer, &(libjson_write_options){.flags = LIBJSON_KEEP_REALS,
                                                                .max_depth = UINT32_MAX});
        write_as_json(f->writer, c);
        const libjson_status status = libjson_write_finish(f->writer);
        const uint8_t *text = (const uint8_t *)libjson_writer_text(f->writer, &length);
        f->status = f->status ? f->status : status;
        if (!status)
            add_csv_field(f, (lj_bytes){text, text + length}, false);
    }
}

/* Readers pass over an empty line, so a row of one null gets quotes. */
static void end_row(lj_table_file *f, size_t start) {
    const char *ending = f->length - start > 1 ? "\r\n" : "\"\"\r\n";
    uint8_t *to = file_room(f, 4);
    if (to)
        f->length = (size_t)((uint8_t *)put_text((char *)to - 1, ending) - (uint8_t *)f->text.data);
    if (f->length >= FLUSHED_FROM)
        file_flush(f);
}

static void add_names(lj_table_file *f, const lj_column *parent, char *name, size_t length) {
    FOR_EACH_WITHIN (c, parent) {
        char *end = put_text(name + length, c->name);
        *end = '.';
        if (c->type == COLUMN_STRUCT)
            add_names(f, c, name, (size_t)(end - name) + 1);
        else
            add_csv_field(f, (lj_bytes){(uint8_t *)name, (uint8_t *)end}, true);
    }
}

static void begin_csv(lj_table_file *f) {
    char name[(DEEPEST_PATH + 1) * (LONGEST_NAME + 1) + 1];
    f->writer = libjson_writer_new(f->allocator);
    add_names(f, f->layout->columns, name, 0);
    end_row(f, 0);
}

static void add_to_csv(lj_table_file *f, const lj_batch *batch) {
    for (size_t row = 0; !f->status && row < (size_t)batch->arrays->length; row++) {
        const size_t start = f->length;
        add_cell(f, (cell){f->layout->columns, batch->arrays, row});
        end_row(f, start);
    }
    file_flush(f);
}

/* After a failure, the last line has a quote that is never closed. */
static void end_csv(lj_table_file *f, bool is_whole) {
    static const char sign[] = "\"this table is not complete\r\n";
    file_flush(f);
    if (!is_whole && (!f->status || f->status == LIBJSON_ERROR_MEMORY))
        f->sink(f->user, sign, sizeof sign - 1);
    libjson_writer_free(f->writer);
}

const lj_table_writer lj_csv_writer = {begin_csv, add_to_csv, end_csv};
