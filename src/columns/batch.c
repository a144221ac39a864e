/* A batch or a schema is one block with all of Arrow's structs in it. The consumer may move any of
 * them elsewhere and release it by itself, so each counts as a user of the block. */
#include "columns/columns.h"

static void *new_shared_block(const libjson_allocator *allocator, uint64_t size, size_t users) {
    lj_shared_block *block =
        is_beyond_reach(size) ? NULL : allocator->allocate(allocator->user, (size_t)size);
    if (block) {
        atomic_init(&block->users, users);
        block->allocator = *allocator;
        block->size = (size_t)size;
    }
    return block;
}

static void leave_block(lj_shared_block *block) {
    if (atomic_fetch_sub_explicit(&block->users, 1, memory_order_acq_rel) == 1)
        block->allocator.release(block->allocator.user, block, block->size);
}

static void *carve(uint8_t **at, size_t size) {
    *at += round_up(size, 8);
    return *at - round_up(size, 8);
}

/* ---- Arrays ---- */

static void release_array(struct ArrowArray *array) {
    for (int64_t i = 0; i < array->n_children; i++)
        if (array->children[i]->release)
            array->children[i]->release(array->children[i]);
    array->release = NULL;
    leave_block(array->private_data);
}

typedef struct packing {
    lj_batch *batch;
    struct ArrowArray **children;
    const void **buffers;
    uint8_t *at; /* in the body */
} packing;

/* Its padding is zeros. */
static void *add_buffer(packing *p, struct ArrowArray *array, size_t size) {
    lj_batch *b = p->batch;
    b->buffers[b->buffer_count][0] = (uint64_t)(p->at - b->body);
    b->buffers[b->buffer_count++][1] = size;
    array->n_buffers++;
    *p->buffers++ = p->at;
    if (size % 8)
        store64(p->at + size / 8 * 8, 0);
    return carve(&p->at, size);
}

/* One bit of each state. Returns how many are set. */
static size_t pack_bits(uint8_t *to, const uint8_t *states, size_t rows, unsigned shift) {
    size_t count = 0;
    for (size_t i = 0; i < rows; i += 8) {
        const uint64_t bits = load64(states + i) >> shift & EACH_BYTE(1);
        to[i / 8] = (uint8_t)(bits * UINT64_C(0x0102040810204080) >> 56);
        count += (size_t)(bits * EACH_BYTE(1) >> 56);
    }
    return count;
}

static void pack_validity(packing *p, struct ArrowArray *array, const lj_cells *c, size_t rows) {
    uint8_t *bits = add_buffer(p, array, (rows + 7) / 8);
    array->null_count = (int64_t)(rows - pack_bits(bits, c->states.data, rows, 0));
    if (!array->null_count) { /* then there need be none */
        p->at = bits;
        p->buffers[-1] = NULL;
        p->batch->buffers[p->batch->buffer_count - 1][1] = 0;
    }
}

static void pack_offsets(uint32_t *offsets, uint32_t *lengths, size_t rows) {
    uint32_t offset = *offsets++ = 0;
    for (size_t i = 0; i < rows; i++) {
        offsets[i] = offset += lengths[i];
        lengths[i] = 0;
    }
}

static void move_bytes(void *to, void *from, size_t size, bool leaves_zeros) {
    if (size)
        memcpy(to, from, size);
    if (size && leaves_zeros)
        memset(from, 0, size);
}

static void pack_cells(packing *p, struct ArrowArray *array, lj_cells *c, size_t rows) {
    const lj_column *column = c->column;
    *array = (struct ArrowArray){.length = (int64_t)rows,
                                 .null_count = (int64_t)rows,
                                 .buffers = p->buffers,
                                 .children = p->children,
                                 .release = release_array,
                                 .private_data = p->batch};
    p->children += column->children;
    if (c->type != COLUMN_NULL)
        pack_validity(p, array, c, rows);
    if (c->type == COLUMN_BOOL)
        pack_bits(add_buffer(p, array, (rows + 7) / 8), c->states.data, rows, 2);
    if (has_words(column))
        move_bytes(add_buffer(p, array, 8 * rows), c->values.data, 8 * rows, true);
    if (has_offsets(column))
        pack_offsets(add_buffer(p, array, 4 * rows + 4), c->values.data, rows);
    if (has_texts(column))
        move_bytes(add_buffer(p, array, c->used), c->text.data, c->used, false);
    FOR_EACH_WITHIN (child, column)
        pack_cells(p, array->children[array->n_children++] = array + (child - column),
                   c + (child - column), c->type == COLUMN_STRUCT ? rows : c->used);
    if (rows)
        memset(c->states.data, 0, rows);
    c->used = 0;
}

static uint64_t most_for_body(const lj_cells *c, uint64_t rows) {
    const lj_column *column = c->column;
    uint64_t size = 32 + rows / 4 +
                    rows * (has_words(column)     ? 8
                            : has_offsets(column) ? 4
                                                  : 0) +
                    (has_texts(column) ? c->used : 0);
    FOR_EACH_WITHIN (child, column)
        size += most_for_body(c + (child - column), c->type == COLUMN_STRUCT ? rows : c->used);
    return size;
}

lj_batch *lj_make_batch(lj_filler *f) {
    const size_t count = f->layout->count,
                 each = sizeof(struct ArrowArray) + 8 + 3 * (8 + sizeof(uint64_t[2]));
    lj_batch *b = new_shared_block(
        &f->doc.allocator,
        sizeof *b + 64 + size_of_many(count, each) + most_for_body(f->cells, f->rows), count);
    if (!b)
        return NULL;
    uint8_t *at = (uint8_t *)b + round_up(sizeof *b, 8);
    b->arrays = carve(&at, count * sizeof *b->arrays);
    b->buffers = carve(&at, 3 * count * sizeof *b->buffers);
    packing p = {.batch = b, .children = carve(&at, count * sizeof(void *))};
    p.buffers = carve(&at, 3 * count * sizeof(void *));
    b->body = p.at = at;
    b->next = NULL;
    b->buffer_count = 0;
    pack_cells(&p, b->arrays, f->cells, f->rows);
    b->body_size = (size_t)(p.at - b->body);
    lj_filler_empty(f);
    return b;
}

/* ---- Schemas ---- */

static void release_schema(struct ArrowSchema *schema) {
    for (int64_t i = 0; i < schema->n_children; i++)
        if (schema->children[i]->release)
            schema->children[i]->release(schema->children[i]);
    schema->release = NULL;
    leave_block(schema->private_data);
}

bool lj_export_schema(const lj_layout *layout, const libjson_allocator *allocator,
                      struct ArrowSchema *out) {
    static const char *const formats[] = {"n", "b", "l",  "L",  "g", "tsn:UTC",
                                          "u", "u", "+l", "+m", "+s"};
    /* A count, and then each key and value after its length. */
    static const _Alignas(4) char json[] = "\2\0\0\0"
                                           "\24\0\0\0ARROW:extension:name\12\0\0\0arrow.json"
                                           "\30\0\0\0ARROW:extension:metadata\0\0\0";
    const size_t count = layout->count;
    size_t size = sizeof(lj_shared_block) + 32 + count * (sizeof *out + sizeof(void *));
    for (size_t i = 0; i < count; i++)
        size += strlen(layout->columns[i].name) + 8;
    lj_shared_block *block = new_shared_block(allocator, size, count);
    if (!block)
        return false;
    uint8_t *at = (uint8_t *)block + round_up(sizeof *block, 8);
    struct ArrowSchema *all = carve(&at, count * sizeof *all),
                       **children = carve(&at, count * sizeof(void *));
    for (size_t i = 0; i < count; i++) {
        const lj_column *c = &layout->columns[i];
        const size_t name_size = strlen(c->name) + 1;
        all[i] = (struct ArrowSchema){formats[c->type],
                                      memcpy(carve(&at, name_size), c->name, name_size),
                                      c->type == COLUMN_JSON ? json : NULL,
                                      c->is_never_null ? 0 : ARROW_FLAG_NULLABLE,
                                      (int64_t)c->children,
                                      children,
                                      NULL,
                                      release_schema,
                                      block};
        FOR_EACH_WITHIN (child, c)
            *children++ = all + (child - layout->columns);
    }
    *out = *all;
    return true;
}
