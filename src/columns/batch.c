/* A batch or a schema is one block with all of Arrow's structs in it. The consumer may move any of
 * them elsewhere and release it by itself, so each counts as a user of the block. */
#include "columns/columns.h"

/* ---- Memory ---- */

static void *new_shared_block(const libjson_allocator *allocator, uint64_t size, size_t users) {
    lj_shared_block *block =
        is_beyond_reach(size) ? NULL : allocator->allocate(allocator->user, (size_t)size);
    if (block)
        *block = (lj_shared_block){users, *allocator, (size_t)size, NULL};
    return block;
}

static void leave_block(lj_shared_block *block) {
    if (!block || atomic_fetch_sub_explicit(&block->users, 1, memory_order_acq_rel) != 1)
        return;
    if (block->slab)
        leave_block(block->slab);
    else
        block->allocator.release(block->allocator.user, block, block->size);
}

/* Returns whether the latest slab has room. One whose batches have all been released starts again.
 */
static bool make_room_in_slab(lj_slabs *s, const libjson_allocator *allocator, uint64_t size) {
    if (!s->are_wanted || size > HUGE_BLOCK / 4 ||
        (!s->slab && (s->used += size) < size + (1 << 20)))
        return false;
    const bool is_idle = s->slab && atomic_load(&s->slab->users) == 1;
    if (!is_idle && s->slab && s->used + size <= HUGE_BLOCK)
        return true;
    if (!is_idle) {
        leave_block(s->slab);
        s->slab = new_shared_block(allocator, HUGE_BLOCK, 1);
    }
    s->used = round_up(sizeof *s->slab, CACHE_LINE);
    return s->slab;
}

static void *new_batch_block(lj_slabs *s, const libjson_allocator *allocator, uint64_t size,
                             size_t users) {
    lj_shared_block *block = NULL;
    lj_lock_take(&s->lock);
    if (make_room_in_slab(s, allocator, size)) {
        block = (void *)((uint8_t *)s->slab + s->used);
        *block = (lj_shared_block){users, .slab = s->slab};
        s->used += round_up((size_t)size, CACHE_LINE);
        atomic_fetch_add(&s->slab->users, 1);
    }
    lj_lock_release(&s->lock);
    return block ? block : new_shared_block(allocator, size, users);
}

void lj_slabs_destroy(lj_slabs *slabs) {
    leave_block(slabs->slab);
    lj_lock_destroy(&slabs->lock);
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
    const uint8_t *zeros; /* which all the blank columns share, so a sparse table stays small */
    uint8_t *at;
} packing;

static void list_buffer(packing *p, struct ArrowArray *array, const uint8_t *at, size_t size) {
    p->batch->buffers[p->batch->buffer_count++] = (lj_bytes){at, at + size};
    array->n_buffers++;
    *p->buffers++ = at;
}

static void *add_buffer(packing *p, struct ArrowArray *array, size_t size) {
    list_buffer(p, array, p->at, size);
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
        p->batch->buffers[p->batch->buffer_count - 1].end = bits;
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

/* The size of the buffer that comes after the validity. */
static uint64_t size_of_values(const lj_column *column, uint64_t rows) {
    return has_words(column)             ? 8 * rows
           : has_offsets(column)         ? 4 * rows + 4
           : column->type == COLUMN_BOOL ? (rows + 7) / 8
                                         : 0;
}

static void pack_values(packing *p, struct ArrowArray *array, lj_cells *c, size_t rows) {
    const lj_column *column = c->column;
    const size_t size = (size_t)size_of_values(column, rows);
    if (c->is_blank)
        list_buffer(p, array, p->zeros, (rows + 7) / 8);
    else
        pack_validity(p, array, c, rows);
    if (c->type == COLUMN_STRUCT)
        return;
    if (c->is_blank)
        list_buffer(p, array, p->zeros, size);
    else if (c->type == COLUMN_BOOL)
        pack_bits(add_buffer(p, array, size), c->states.data, rows, 2);
    else if (has_words(column))
        move_bytes(add_buffer(p, array, size), c->values.data, size, true);
    else
        pack_offsets(add_buffer(p, array, size), c->values.data, rows);
    if (has_texts(column))
        move_bytes(add_buffer(p, array, c->used), c->text.data, c->used, false);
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
        pack_values(p, array, c, rows);
    FOR_EACH_WITHIN (child, column)
        pack_cells(p, array->children[array->n_children++] = array + (child - column),
                   c + (child - column), c->type == COLUMN_STRUCT ? rows : c->used);
    if (rows && !c->is_blank)
        memset(c->states.data, 0, rows);
    c->used = 0;
}

static bool are_zeros(const uint8_t *states, size_t rows) {
    return !*states && !memcmp(states, states + 1, rows - 1);
}

/* Finds the blank columns. Returns the most that the others need, and raises `*zeros` to what those
 * do. */
static uint64_t weigh_cells(lj_cells *c, size_t rows, bool is_within_blank, uint64_t *zeros) {
    const lj_column *column = c->column;
    const uint64_t values = size_of_values(column, rows) + rows / 8 + 24;
    c->is_blank = rows && (is_within_blank || are_zeros(c->states.data, rows));
    if (c->is_blank && values > *zeros)
        *zeros = values;
    uint64_t size = c->is_blank ? 0 : values + (has_texts(column) ? c->used : 0);
    FOR_EACH_WITHIN (child, column)
        size += weigh_cells(c + (child - column), c->type == COLUMN_STRUCT ? rows : c->used,
                            c->is_blank, zeros);
    return size;
}

lj_batch *lj_make_batch(lj_filler *f, lj_slabs *slabs) {
    const size_t count = f->layout->count,
                 each = sizeof(struct ArrowArray) + 8 + 3 * (8 + sizeof(lj_bytes));
    uint64_t zeros = 0;
    const uint64_t body = weigh_cells(f->cells, f->rows, false, &zeros);
    lj_batch *b = new_batch_block(slabs, &f->doc.allocator,
                                  sizeof *b + 64 + size_of_many(count, each) + zeros + body, count);
    if (!b)
        return NULL;
    uint8_t *at = (uint8_t *)b + round_up(sizeof *b, 8);
    b->arrays = carve(&at, count * sizeof *b->arrays);
    b->buffers = carve(&at, 3 * count * sizeof *b->buffers);
    packing p = {.batch = b, .children = carve(&at, count * sizeof(void *))};
    p.buffers = carve(&at, 3 * count * sizeof(void *));
    p.zeros = memset(carve(&at, (size_t)zeros), 0, (size_t)zeros);
    p.at = at;
    b->next = NULL;
    b->buffer_count = 0;
    pack_cells(&p, b->arrays, f->cells, f->rows);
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
