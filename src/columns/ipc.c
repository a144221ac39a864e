/* Arrow's IPC file, whose metadata are FlatBuffers:
 *
 *   ARROW1 | schema | metadata, body | metadata, body | … | end mark | footer, its size | ARROW1
 *
 * A reference in a FlatBuffer points forward, so each table is written before what it refers to.
 * Every field of a table gets eight bytes here, which aligns them all. The numbers of the fields
 * and the cases are those of Schema.fbs, Message.fbs and File.fbs. */
#include "columns/columns.h"

enum { METADATA_V5 = 4, HEADER_SCHEMA = 1, HEADER_RECORD_BATCH = 3, PREFIX_SIZE = 8 };

#define LEFT_OUT UINT64_MAX

/* ---- FlatBuffers. A place is an offset in the file's text. ---- */

/* Zeros, at a place that is `skew` past a multiple of eight. */
static size_t add_zeros(lj_table_file *f, size_t size, size_t skew) {
    const size_t gap = (skew - f->length) % 8;
    uint8_t *to = file_room(f, (uint64_t)gap + size);
    if (to)
        memset(to, 0, gap + size);
    f->length += gap + size;
    return f->length - size;
}

static void set_bytes(const lj_table_file *f, size_t place, const void *bytes, size_t size) {
    if (!f->status && size)
        memcpy((uint8_t *)f->text.data + place, bytes, size);
}

static void set_number(const lj_table_file *f, size_t place, uint64_t number, size_t size) {
    set_bytes(f, place, &number, size);
}

static size_t refer(const lj_table_file *f, size_t from, size_t to) {
    set_number(f, from, to - from, 4);
    return to;
}

static size_t field_at(size_t table, size_t index) {
    return table + 8 + 8 * index;
}

/* These three add something, make the reference at `from` point to it, and return its place. */

static size_t add_table(lj_table_file *f, size_t from, const uint64_t *fields, size_t count) {
    const size_t index = add_zeros(f, 4 + 2 * count, 0),
                 table = add_zeros(f, field_at(0, count), 0);
    set_number(f, index, 4 + 2 * count, 2);
    set_number(f, index + 2, field_at(0, count), 2);
    set_number(f, table, table - index, 4);
    for (size_t i = 0; i < count; i++) {
        set_number(f, index + 4 + 2 * i, fields[i] == LEFT_OUT ? 0 : field_at(0, i), 2);
        set_number(f, field_at(table, i), fields[i] == LEFT_OUT ? 0 : fields[i], 8);
    }
    return refer(f, from, table);
}

#define ADD_TABLE(f, from, ...)                                                                    \
    add_table(f, from, (const uint64_t[]){__VA_ARGS__}, COUNT_OF(((const uint64_t[]){__VA_ARGS__})))

/* The place is that of its first element. */
static size_t add_vector(lj_table_file *f, size_t from, size_t count, size_t each) {
    const size_t vector = add_zeros(f, 4 + count * each + 1, 4);
    set_number(f, vector, count, 4);
    return refer(f, from, vector) + 4;
}

static void add_string(lj_table_file *f, size_t from, const char *text) {
    set_bytes(f, add_vector(f, from, strlen(text), 1), text, strlen(text));
}

/* ---- The schema ---- */

static void add_type(lj_table_file *f, size_t from, enum lj_column_type type) {
    enum { DOUBLE_PRECISION = 2, NANOSECOND = 3 };
    if (type == COLUMN_TIME)
        add_string(f, field_at(ADD_TABLE(f, from, NANOSECOND, 0), 1), "UTC");
    else if (type == COLUMN_INT64 || type == COLUMN_UINT64)
        ADD_TABLE(f, from, 64, type == COLUMN_INT64);
    else
        ADD_TABLE(f, from, type == COLUMN_DOUBLE ? DOUBLE_PRECISION : LEFT_OUT);
}

static void add_key_and_value(lj_table_file *f, size_t from, const char *key, const char *value) {
    const size_t pair = ADD_TABLE(f, from, 0, 0);
    add_string(f, field_at(pair, 0), key);
    add_string(f, field_at(pair, 1), value);
}

static void add_fields(lj_table_file *f, size_t from, const lj_column *parent) {
    static const uint8_t cases[] = {
        [COLUMN_NULL] = 1,   [COLUMN_BOOL] = 6,  [COLUMN_INT64] = 2,  [COLUMN_UINT64] = 2,
        [COLUMN_DOUBLE] = 3, [COLUMN_TIME] = 10, [COLUMN_TEXT] = 5,   [COLUMN_JSON] = 5,
        [COLUMN_LIST] = 12,  [COLUMN_MAP] = 17,  [COLUMN_STRUCT] = 13};
    enum { NAME, TYPE = 3, CHILDREN = 5, METADATA };
    size_t next = add_vector(f, from, parent->children, 4);
    FOR_EACH_WITHIN (c, parent) {
        const size_t field = ADD_TABLE(f, next, 0, !c->is_never_null, cases[c->type], 0, LEFT_OUT,
                                       0, c->type == COLUMN_JSON ? 0 : LEFT_OUT);
        next += 4;
        add_string(f, field_at(field, NAME), c->name);
        add_type(f, field_at(field, TYPE), c->type);
        add_fields(f, field_at(field, CHILDREN), c);
        if (c->type == COLUMN_JSON) {
            const size_t pairs = add_vector(f, field_at(field, METADATA), 2, 4);
            add_key_and_value(f, pairs, "ARROW:extension:name", "arrow.json");
            add_key_and_value(f, pairs + 4, "ARROW:extension:metadata", "");
        }
    }
}

static void add_schema(lj_table_file *f, size_t from) {
    add_fields(f, field_at(ADD_TABLE(f, from, LEFT_OUT, 0), 1), f->layout->columns);
}

/* ---- Messages ---- */

/* Returns the reference to its header. */
static size_t begin_message(lj_table_file *f, uint64_t header, uint64_t body_size) {
    set_number(f, add_zeros(f, PREFIX_SIZE, 0), UINT32_MAX, 4);
    const size_t root = add_zeros(f, 4, 0);
    return field_at(ADD_TABLE(f, root, METADATA_V5, header, 0, body_size), 2);
}

static size_t end_message(lj_table_file *f) {
    const size_t size = add_zeros(f, 0, 0);
    set_number(f, 4, size - PREFIX_SIZE, 4);
    file_flush(f);
    return size;
}

static void begin_ipc(lj_table_file *f) {
    file_write(f, "ARROW1\0", 8);
    add_schema(f, begin_message(f, HEADER_SCHEMA, 0));
    end_message(f);
}

static size_t padded_size(lj_bytes buffer) {
    return round_up(bytes_left(buffer), 8);
}

/* In a file the buffers stand end to end, so each of those that share zeros gets its own. */
static void write_body(lj_table_file *f, const lj_bytes *buffer, const lj_bytes *end) {
    enum { WORTH_A_CALL = 16 << 10 };
    for (; buffer < end; buffer++) {
        const size_t size = padded_size(*buffer);
        if (size >= WORTH_A_CALL || f->length >= WORTH_A_CALL)
            file_flush(f);
        uint8_t *room = size < WORTH_A_CALL ? file_room(f, size) : NULL;
        if (room)
            memcpy(room, buffer->at, size), f->length += size;
        else
            file_write(f, buffer->at, size);
    }
    file_flush(f);
}

/* The batch itself is no column of the file, and has one buffer. */
static void add_to_ipc(lj_table_file *f, const lj_batch *b) {
    uint64_t body_size = 0, offset = 0;
    for (size_t i = 1; i < b->buffer_count; i++)
        body_size += padded_size(b->buffers[i]);
    const size_t from = begin_message(f, HEADER_RECORD_BATCH, body_size),
                 batch = ADD_TABLE(f, from, (uint64_t)b->arrays->length, 0, 0),
                 nodes = add_vector(f, field_at(batch, 1), f->layout->count - 1, 16),
                 buffers = add_vector(f, field_at(batch, 2), b->buffer_count - 1, 16);
    for (size_t i = 1; i < f->layout->count; i++)
        set_bytes(f, nodes + 16 * (i - 1),
                  (const int64_t[]){b->arrays[i].length, b->arrays[i].null_count}, 16);
    for (size_t i = 1; i < b->buffer_count; offset += padded_size(b->buffers[i++]))
        set_bytes(f, buffers + 16 * (i - 1), (const uint64_t[]){offset, bytes_left(b->buffers[i])},
                  16);

    uint64_t block[3] = {f->written, 0, body_size};
    block[1] = end_message(f);
    write_body(f, b->buffers + 1, b->buffers + b->buffer_count);
    if (lj_buffer_reserve(f->allocator, &f->blocks, size_of_many(f->block_count + 1, sizeof block)))
        memcpy((uint8_t *)f->blocks.data + f->block_count++ * sizeof block, block, sizeof block);
    else if (!f->status)
        f->status = LIBJSON_ERROR_MEMORY;
}

/* No reader takes a file that has no footer. */
static void end_ipc(lj_table_file *f, bool is_whole) {
    if (is_whole) {
        file_write(f, "\xFF\xFF\xFF\xFF\0\0\0", 8);
        const size_t root = add_zeros(f, 4, 0), footer = ADD_TABLE(f, root, METADATA_V5, 0, 0, 0);
        add_schema(f, field_at(footer, 1));
        add_vector(f, field_at(footer, 2), 0, 24);
        set_bytes(f, add_vector(f, field_at(footer, 3), f->block_count, 24), f->blocks.data,
                  24 * f->block_count);
        const size_t size = add_zeros(f, 10, 0);
        set_number(f, size, size, 4);
        set_bytes(f, size + 4, "ARROW1", 6);
        file_flush(f);
    }
    lj_buffer_free(f->allocator, &f->blocks);
}

const lj_table_writer lj_ipc_writer = {begin_ipc, add_to_ipc, end_ipc};
