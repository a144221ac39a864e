/* Deep copy. A container that has several parents is copied for each of them, so that the copies
 * can be edited apart. But a few dozen levels of such sharing would fill any memory, so a copy that
 * grows large stops to measure, and if it finds that, starts again and keeps the sharing. */
#include "dom/build.h"
#include "dom/memo.h"
#include "dom/node.h"
#include "dom/path.h"

enum { MEASURED_AFTER = 1 << 18, MOST_UNSHARED = 1 << 24 }; /* values */

/* A frame's partner is the copy of its container. */
typedef struct copier {
    libjson_doc *doc;
    lj_path path;
    lj_memo copies; /* of each container so far, if sharing is kept */
    bool keeps_sharing;
} copier;

static libjson_value cycle(libjson_doc *doc, const lj_path *path, libjson_value container) {
    lj_error error;
    lj_fail_cycle(&error, path, container);
    libjson_value message = lj_copy_text(doc, TYPE_RAW, error.message, strlen(error.message));
    return failure(LIBJSON_ERROR_CYCLE, message.as_.text_);
}

/* A container comes back empty, with a frame that will fill it. */
static libjson_value begin_copy(copier *c, libjson_value value) {
    value = unless_dead(value);
    if (libjson_kind_of(value) == LIBJSON_STRING || type_of(value) == TYPE_RAW ||
        is_number_text(value))
        return lj_copy_text(c->doc, type_of(value), text_of(value), length_of(value));
    if (type_of(value) == TYPE_CUSTOM) {
        const lj_custom *custom = value.as_.pointer_;
        return libjson_custom(c->doc, custom->to_json, custom->user);
    }
    if (!is_container(value))
        return value;
    libjson_value copy = c->keeps_sharing ? lj_memo_find(&c->copies, value, UNDEFINED) : UNDEFINED;
    if (!is_undefined(copy))
        return copy;

    libjson_status status = path_enter(&c->path, value);
    if (status)
        return status == LIBJSON_ERROR_CYCLE ? cycle(c->doc, &c->path, value) : OUT_OF_MEMORY;
    copy = node_value(lj_node_new(c->doc, is_object(value), libjson_size(value)));
    return path_top(&c->path)->partner = copy;
}

/* Returns undefined if it gives up, after `most` values. */
static libjson_value copy_tree(libjson_doc *doc, libjson_value value, bool keeps_sharing,
                               size_t most) {
    copier c = {doc, path_in(doc, SCRATCH_PATH), memo_in(doc), keeps_sharing};
    libjson_value root = begin_copy(&c, value);
    while (c.path.depth && !is_failure(root)) {
        lj_frame *frame = path_top(&c.path);
        if (!next_child(frame->container, &frame->position, &frame->key, &value)) {
            if (keeps_sharing &&
                !lj_memo_add(&c.copies, frame->container, UNDEFINED, frame->partner))
                return OUT_OF_MEMORY;
            path_leave(&c.path);
            continue;
        }
        if (!most--)
            return UNDEFINED;
        frame->visited++;
        lj_node *copy = node_of(frame->partner);
        libjson_value key = begin_copy(&c, frame->key);
        value = is_failure(key) ? key : begin_copy(&c, value);
        if (is_failure(value))
            return value;
        lj_node_add(copy, key, value); /* has room */
    }
    return root;
}

/* ---- Measuring. A frame's `count` is how many values its container has led to so far. ---- */

enum { FEW_VALUES = 16 }; /* are quicker to count again than to remember */

static size_t add_saturating(size_t a, size_t b) {
    return a + b < a ? SIZE_MAX : a + b;
}

/* Whether the copies of what is shared would be too many: over MOST_UNSHARED values, and over the
 * square of the number that there are. A cycle counts as that. Returns false if memory runs out. */
static bool measure(libjson_doc *doc, libjson_value value, bool *explodes) {
    lj_path path = path_in(doc, SCRATCH_PATH);
    lj_memo sizes = memo_in(doc);
    size_t distinct = 0, size = 0;
    libjson_value key;
    do {
        libjson_value known = is_container(value) && !is_dead(value)
                                  ? lj_memo_find(&sizes, value, UNDEFINED)
                                  : word_value(TYPE_UINT64, 0);
        libjson_status status = is_undefined(known) ? path_enter(&path, value) : LIBJSON_OK;
        if (status)
            return *explodes = status == LIBJSON_ERROR_CYCLE;
        lj_frame *frame = path_top(&path);
        frame->count = is_undefined(known) ? 0 : add_saturating(frame->count, known.as_.bits_);
        while (!next_child(frame->container, &frame->position, &key, &value)) {
            size = frame->count;
            if (size > FEW_VALUES &&
                !lj_memo_add(&sizes, frame->container, UNDEFINED, word_value(TYPE_UINT64, size)))
                return false;
            path_leave(&path);
            if (!path.depth)
                break;
            frame = path_top(&path);
            frame->count = add_saturating(frame->count, size);
        }
        frame->count = add_saturating(frame->count, 1);
        distinct++;
    } while (path.depth);
    *explodes = size > MOST_UNSHARED && size / distinct > distinct;
    return true;
}

libjson_value libjson_copy(libjson_doc *doc, libjson_value value) {
    if (!doc)
        return OUT_OF_MEMORY;
    const lj_arena_mark mark = doc->arena.top;
    libjson_value copy = copy_tree(doc, value, false, is_node(value) ? MEASURED_AFTER : SIZE_MAX);
    if (!is_node(value) || type_of(copy) != TYPE_UNDEFINED)
        return copy;
    doc->arena.top = mark;
    bool explodes = false;
    return measure(doc, value, &explodes) ? copy_tree(doc, value, explodes, SIZE_MAX)
                                          : OUT_OF_MEMORY;
}
