/* Deep copy. A container that has several parents is copied for each of them, so that the copies
 * can be edited apart. But a few dozen levels of such sharing would fill any memory, so a copy that
 * grows large stops to measure, and if it finds that, starts again and keeps the sharing. */
#include "dom/build.h"
#include "dom/memo.h"
#include "dom/path.h"
#include "dom/thaw.h"

enum { MEASURED_AFTER = 8 << 20, MOST_UNSHARED = 256 << 20 }; /* bytes */

/* About how much memory the copy of a child takes, without its own children. */
static size_t cost_of(libjson_value key, libjson_value value) {
    return sizeof value + (is_undefined(key) ? 0 : sizeof key + length_of(key)) +
           (is_container(value)   ? sizeof(lj_node)
            : has_own_text(value) ? length_of(value)
                                  : 0);
}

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
    if (has_own_text(value))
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

/* Returns undefined if it gives up, after `most` bytes. */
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
        if (__builtin_sub_overflow(most, cost_of(frame->key, value), &most))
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

/* ---- Measuring. A frame's `count` is the cost of what its container has led to so far. ---- */

enum { SMALL_COST = 512 }; /* is quicker to count again than to remember */

typedef struct survey {
    lj_path path;
    lj_memo costs;
    size_t total, distinct; /* the cost with every copy, and with one of each container */
    size_t repeats;         /* how often a container has been met again */
} survey;

static void add_cost(survey *s, size_t cost) {
    size_t *sum = s->path.depth ? &path_top(&s->path)->count : &s->total;
    *sum = *sum + cost < cost ? SIZE_MAX : *sum + cost;
}

static libjson_status begin_measuring(survey *s, libjson_value key, libjson_value value) {
    add_cost(s, cost_of(key, value));
    s->distinct += cost_of(key, value);
    if (!is_container(value) || is_dead(value))
        return LIBJSON_OK;
    libjson_value known = lj_memo_find(&s->costs, value, UNDEFINED);
    if (!is_undefined(known)) {
        add_cost(s, (size_t)known.as_.bits_);
        s->repeats++;
        return LIBJSON_OK;
    }
    libjson_status status = path_enter(&s->path, value);
    if (!status)
        path_top(&s->path)->count = 0;
    return status;
}

static libjson_status end_measuring(survey *s) {
    const lj_frame *frame = path_top(&s->path);
    path_leave(&s->path);
    add_cost(s, frame->count);
    return frame->count <= SMALL_COST || lj_memo_add(&s->costs, frame->container, UNDEFINED,
                                                     word_value(TYPE_UINT64, frame->count))
               ? LIBJSON_OK
               : LIBJSON_ERROR_MEMORY;
}

/* Finds whether the copies of what is shared would be too large, and multiply. If they only add up,
 * each repeat costs no more than the whole. A cycle counts too. Returns false if memory runs
 * out. */
static bool measure(libjson_doc *doc, libjson_value value, bool *explodes) {
    survey s = {.path = path_in(doc, SCRATCH_PATH), .costs = memo_in(doc)};
    libjson_value key = UNDEFINED;
    libjson_status status = begin_measuring(&s, key, value);
    while (!status && s.path.depth) {
        lj_frame *frame = path_top(&s.path);
        status = next_child(frame->container, &frame->position, &key, &value)
                     ? begin_measuring(&s, key, value)
                     : end_measuring(&s);
    }
    *explodes = status || (s.total > MOST_UNSHARED && s.total / s.distinct > s.repeats + 1);
    return status != LIBJSON_ERROR_MEMORY;
}

libjson_value libjson_copy(libjson_doc *doc, libjson_value value) {
    if (!doc)
        return OUT_OF_MEMORY;
    if (is_on_tape(value) && !is_dead(value))
        return lj_thaw(doc, tape_of(value), index_of(value), THAW_TEXT, NULL);
    const lj_arena_mark mark = doc->arena.top;
    libjson_value copy = copy_tree(doc, value, false, MEASURED_AFTER);
    if (!is_node(value) || type_of(copy) != TYPE_UNDEFINED)
        return copy;
    doc->arena.top = mark;
    bool explodes = false;
    return measure(doc, value, &explodes) ? copy_tree(doc, value, explodes, SIZE_MAX)
                                          : OUT_OF_MEMORY;
}
