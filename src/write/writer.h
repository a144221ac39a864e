/* A writer: an output, and what it takes to walk values into it. */
#ifndef LJ_WRITER_H
#define LJ_WRITER_H

#include "dom/path.h"
#include "simd/write/output.h"

enum lj_writer_state {
    WRITER_IDLE,     /* no text: none was begun, or it failed */
    WRITER_OPEN,     /* between the calls that write with no tree */
    WRITER_BUSY,     /* within a call, where a callback or a sink might call again */
    WRITER_FINISHED, /* there is text */
};

struct libjson_writer {
    lj_output out;
    const lj_kernel *kernel;
    enum lj_writer_state state;

    libjson_callback replacer;
    void *user;
    const struct lj_node *keys; /* the replacer list as an object, or NULL */
    uint32_t max_depth;
    bool is_plain; /* no option needs a look at each value or each object */

    /* For one tree: see walk.c. */
    bool has_called;
    struct lj_regular_entries {
        const lj_tape *tape;
        /* What was looked through, and the first object there to be reordered. */
        size_t start, irregular, end;
        size_t wasted;
    } regular;

    /* For writing with no tree: see direct.c. */
    lj_buffer levels, key_text;
    size_t level_count;
    libjson_value key;
    bool has_root;

    struct libjson_writer *inner; /* for a struct that must become values first; NULL until then */

    libjson_doc lent; /* callbacks build here */
    libjson_doc work; /* frames and what they hold; its error is the writer's */
};

#define writer_error(writer) (&(writer)->work.error)

/* Starts a text, and leaves the writer busy if that works. */
libjson_status lj_writer_start(libjson_writer *writer, const libjson_write_options *options);

/* Ends the text: with the failure `status`, whose error has been set, or else finished. */
libjson_status lj_writer_end(libjson_writer *writer, libjson_status status);

/* The error for the failure that the output has met, if it has. */
INLINE libjson_status writer_output_status(libjson_writer *writer) {
    return likely(writer->out.at) ? LIBJSON_OK
                                  : lj_fail_plainly(writer_error(writer), writer->out.status);
}

/* A string of the program's own, and its comma. Its `type` is from lj_string_type, and if that is 0
 * the text is mended. See direct.c. */
libjson_status lj_write_text(libjson_writer *writer, const char *text, size_t length, uint8_t type);

/* The error for a "key" or a "string" that is not UTF-8. */
COLD libjson_status lj_fail_to_encode(libjson_writer *writer, const char *what);

/* The path to the latest value that was begun with no tree. See direct.c. */
lj_trail lj_writer_trail(libjson_writer *writer);

/* One call of the writing with no tree, whose value is written by other code. That code sees no
 * open containers, so the path of its error is completed afterwards. See direct.c. */
typedef struct lj_inner_value {
    libjson_value key;
    size_t level_count;
} lj_inner_value;

libjson_status lj_begin_inner_value(libjson_writer *writer, lj_inner_value *inner);
libjson_status lj_end_inner_value(libjson_writer *writer, lj_inner_value inner,
                                  libjson_status status);

/* The rest is in walk.c, and sets the error when it fails. */

/* Where a value stands. Both are undefined for the root; for an element, `key` is its index. */
typedef struct lj_slot {
    libjson_value holder, key;
} lj_slot;

/* Starts a child: its line, and for a member its key. */
libjson_status lj_write_child_start(libjson_writer *writer, libjson_value key);

void lj_write_open(libjson_writer *writer, bool is_object);
libjson_status lj_write_close(libjson_writer *writer, bool is_object);

/* Writes a value, all that it holds, and its key. LIBJSON_NO_TEXT if it is left out. */
libjson_status lj_write_tree(libjson_writer *writer, lj_slot slot, libjson_value value);

/* These refuse a leaf, or the latest key of a frame whose members are sorted. See canonical.c. */
libjson_status lj_check_canonical_leaf(libjson_writer *writer, libjson_value leaf);
libjson_status lj_check_canonical_key(libjson_writer *writer, const lj_frame *frame);

/* What Date's toJSON returns: a string in `doc`, or null. See date.c. */
libjson_value lj_date_to_json(libjson_doc *doc, double milliseconds);

#endif
