/* From a settled survey to batches of columns.
 *
 *   layout.c    the columns, as Arrow will have them
 *   fill.c      from a record to a row
 *   rest.c      what a row could not hold, as a merge patch
 *   batch.c     from rows to Arrow's structs
 *   batches.c   the ArrowArrayStream, and its threads
 *   ipc.c, csv.c */
#ifndef LJ_COLUMNS_H
#define LJ_COLUMNS_H

#include "columns/survey.h"
#include "core/system.h"
#include "dom/doc.h"
#include "simd/write/output.h"

#include <stdatomic.h>

/* ---- The layout, which never changes ---- */

/* They stand in one array, each before those within it. The first is the batch itself. */
typedef struct lj_column {
    const char *name;
    uint8_t type;
    bool is_never_null;
    unsigned expected;     /* a bit for each sort that the survey or the schema had there */
    size_t children, span; /* how many are directly within it; and in all, with itself */
    size_t width;          /* the bytes that a filler needs for each row of it, or of its members */
} lj_column;

typedef struct lj_layout {
    lj_column *columns;
    size_t count;
    size_t record, rest; /* the column that takes a record; and `_rest`, or 0 */
    size_t widest;
    lj_arena memory;
} lj_layout;

#define FOR_EACH_WITHIN(child, parent)                                                             \
    for (const lj_column *(child) = (parent) + 1; (child) < (parent) + (parent)->span;             \
         (child) += (child)->span)

INLINE bool has_offsets(const lj_column *c) {
    return c->type >= COLUMN_TEXT && c->type <= COLUMN_MAP;
}

INLINE bool has_words(const lj_column *c) {
    return c->type >= COLUMN_INT64 && c->type <= COLUMN_TIME;
}

INLINE bool has_texts(const lj_column *c) {
    return c->type == COLUMN_TEXT || c->type == COLUMN_JSON;
}

/* `layout` is all zeros. Its memory must be freed even if this fails. */
bool lj_lay_out(lj_layout *layout, const libjson_allocator *allocator, const lj_surveyed *root,
                bool has_rest);

/* ---- Rows ---- */

/* A row's state in one column. It is 0 until the record has had the key. */
enum { HAS_VALUE = 1, WAS_MET = 2, IS_SET = 4 /* for true */ };

/* What a filler has of a column. Its arrays are zeros ahead of the rows, so an absent member costs
 * nothing. For the same reason it has lengths, which become offsets in the batch. */
typedef struct lj_cells {
    lj_column_key key;
    struct lj_cells *guess, *last_guess; /* the member before it, last time; and its own last */
    uint8_t type, word_kind; /* the second is the tape's kind that needs no converting */
    bool doubts_null;
    bool is_blank; /* no row of the batch that is being made has met it */
    lj_buffer states, values, text;
    size_t used;     /* of the text; or the items of a list or a map */
    size_t capacity; /* for those items */
    const lj_column *column;
    lj_column_key **slots; /* of a struct's members */
    size_t slot_count;
} lj_cells;

typedef struct lj_filler {
    const lj_layout *layout;
    lj_cells *cells;
    size_t rows, capacity;
    uint64_t size; /* about, of the batch so far */
    bool has_misfit, has_failed;
    bool has_doubt; /* the row has a value that is not just what its column is for */
    lj_output json;
    lj_arena memory;
    libjson_doc doc; /* for one record; it has the error */
} lj_filler;

/* It must be destroyed even if this fails. */
bool lj_filler_init(lj_filler *f, const lj_layout *layout, const libjson_allocator *allocator);
void lj_filler_destroy(lj_filler *f);

/* For when a batch has taken all that the cells had. */
void lj_filler_empty(lj_filler *f);

enum lj_row { ROW_ADDED, ROW_TOO_LARGE /* and so not begun */, ROW_FAILED };

/* `size` is that of the record's text. */
enum lj_row lj_add_row(lj_filler *f, libjson_value record, uint64_t size);

/* Undoes that. */
void lj_drop_row(lj_filler *f);

/* The cells of a struct's member; or NULL. */
INLINE lj_cells *member_cells(const lj_cells *c, lj_column_key key) {
    return (lj_cells *)*slot_for_column(c->slots, c->slot_count, key);
}

enum lj_fit { DOES_NOT_FIT, FITS, FITS_IN_PART };

/* For a column of numbers or of times. */
enum lj_fit lj_word_for(const lj_cells *c, libjson_value value, uint64_t *word);

/* The patch that makes the value of what the cells have taken from it. It is undefined if they have
 * all of it, and a failure if memory runs out. */
libjson_value lj_rest_of(libjson_doc *doc, const lj_cells *c, libjson_value value);

/* ---- Batches ---- */

/* The header of one block, which is freed when the last struct in it has been released. */
typedef struct lj_shared_block {
    atomic_size_t users;
    libjson_allocator allocator;
    size_t size;
    struct lj_shared_block *slab; /* that it is a part of; or NULL */
} lj_shared_block;

/* A consumer that keeps its batches needs fresh memory for each, and the page faults can take a
 * quarter of all the time. So after the first MiB, batches are cut from slabs of huge pages. */
typedef struct lj_slabs {
    lj_lock lock;
    bool are_wanted;
    lj_shared_block *slab; /* the latest, of which this is a user too */
    uint64_t used;         /* of that; or before the first, by all the batches */
} lj_slabs;

void lj_slabs_destroy(lj_slabs *slabs);

typedef struct lj_batch {
    lj_shared_block block;
    struct lj_batch *next;
    struct ArrowArray *arrays; /* one for each column */
    lj_bytes *buffers;         /* of them all, in order; each is padded with zeros to 8 bytes */
    size_t buffer_count;
} lj_batch;

/* Empties the filler into a new batch; NULL if memory runs out. */
lj_batch *lj_make_batch(lj_filler *f, lj_slabs *slabs);

INLINE void release_batch(lj_batch *batch) {
    batch->arrays->release(batch->arrays);
}

bool lj_export_schema(const lj_layout *layout, const libjson_allocator *allocator,
                      struct ArrowSchema *out);

/* ---- Files ---- */

typedef struct lj_table_file {
    const lj_layout *layout;
    const libjson_allocator *allocator;
    libjson_sink sink;
    void *user;
    libjson_status status;
    uint64_t written;
    lj_buffer text; /* that is being made */
    size_t length;

    lj_buffer blocks; /* of an IPC file: where each batch is */
    size_t block_count;

    bool guards_formulas; /* of CSV */
    libjson_writer *writer;
} lj_table_file;

/* Room at the end of the text; or NULL, with the status set. */
INLINE uint8_t *file_room(lj_table_file *f, uint64_t size) {
    if (!f->status && !lj_buffer_reserve(f->allocator, &f->text, f->length + size + 1))
        f->status = LIBJSON_ERROR_MEMORY;
    return f->status ? NULL : (uint8_t *)f->text.data + f->length;
}

INLINE void file_write(lj_table_file *f, const void *data, size_t size) {
    if (!f->status && size && !f->sink(f->user, data, size))
        f->status = LIBJSON_ERROR_IO;
    f->written += size;
}

INLINE void file_flush(lj_table_file *f) {
    file_write(f, f->text.data, f->length);
    f->length = 0;
}

typedef struct lj_table_writer {
    void (*begin)(lj_table_file *f);
    void (*add)(lj_table_file *f, const lj_batch *batch);
    void (*end)(lj_table_file *f, bool is_whole);
} lj_table_writer;

extern const lj_table_writer lj_ipc_writer, lj_csv_writer;

#endif
