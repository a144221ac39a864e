/* Deep equality. A frame walks `a`, and its partner is the same place in `b`. */
#include "dom/memo.h"
#include "dom/node.h"
#include "dom/path.h"

/* For two values of one kind that are not containers. */
static bool equal_leaves(libjson_value a, libjson_value b) {
    switch (libjson_kind_of(a)) {
    case LIBJSON_NUMBER: return lj_compare_numbers(a, b) == 0;
    case LIBJSON_STRING:
    case LIBJSON_RAW: return has_text(a, text_of(b), length_of(b));
    case LIBJSON_DATE: return equal_doubles(a.as_.real_, b.as_.real_);
    case LIBJSON_CUSTOM: {
        const lj_custom *x = a.as_.pointer_, *y = b.as_.pointer_;
        return x->to_json == y->to_json && x->user == y->user;
    }
    default: return type_of(a) == type_of(b);
    }
}

/* An editable container may share a child with others, so two that have proved equal are
 * remembered, unless that took fewer steps than this. */
enum { FEW_STEPS = 32 };

typedef struct comparison {
    libjson_doc *doc;
    lj_path path;
    lj_memo equals;
    size_t steps; /* so far, where a pair that is remembered counts as one */
    uint64_t *work;
} comparison;

/* Whether the pairs within the top frame may be met again. Its `key` is the container of `b`. */
static bool may_meet_again(const lj_path *path) {
    return path->depth && (is_node(path_top(path)->container) || is_node(path_top(path)->key));
}

/* Compares leaves, or makes a frame for containers. The two objects of a frame are copied, so that
 * each key stands once and is found at once. An array's partner keeps its position in `count`. */
static libjson_status begin_pair(comparison *c, libjson_value a, libjson_value b, bool *same) {
    libjson_doc *doc = c->doc;
    lj_path *path = &c->path;
    if (is_dead(a) || is_dead(b))
        return LIBJSON_ERROR_MISUSE;
    *c->work += 1 + libjson_size(a) + libjson_size(b) +
                (libjson_kind_of(a) == LIBJSON_STRING ? length_of(a) / 32 : 0);
    *same = libjson_kind_of(a) == libjson_kind_of(b) && (is_container(a) || equal_leaves(a, b));
    if (!*same || !is_container(a) ||
        (may_meet_again(path) && !is_undefined(lj_memo_find(&c->equals, a, b))))
        return LIBJSON_OK;
    libjson_status status = path_enter(path, a);
    if (status)
        return status;
    lj_frame *frame = path_top(path);
    frame->mark = doc->arena.top;
    frame->count = 0;
    frame->key = b;
    frame->visited = c->steps;
    c->steps += libjson_size(a) + libjson_size(b);
    if (is_object(a)) {
        a = node_value(lj_node_from(doc, a, true));
        b = node_value(lj_node_from(doc, b, true));
        if (is_failure(a) || is_failure(b))
            return LIBJSON_ERROR_MEMORY;
        frame->members = node_of(a)->slots;
        frame->count = node_of(a)->used;
    }
    frame->partner = b;
    *same = libjson_size(a) == libjson_size(b);
    return LIBJSON_OK;
}

/* Returns false when the frame has no more. A member that `b` lacks gives a pair that differs. */
static bool next_pair(lj_frame *frame, libjson_value *a, libjson_value *b) {
    libjson_value key;
    if (is_array(frame->container))
        return next_child(frame->container, &frame->position, &key, a) &&
               next_child(frame->partner, &frame->count, &key, b);
    if (frame->position == frame->count)
        return false;
    key = frame->members[frame->position++];
    *a = frame->members[frame->position++];
    const libjson_value *found =
        lj_node_find(node_of(frame->partner), text_of(key), length_of(key));
    *b = found ? *found : failure(LIBJSON_ERROR_NOT_FOUND, NULL);
    return true;
}

static libjson_status end_pair(comparison *c) {
    const lj_frame *frame = path_top(&c->path);
    c->doc->arena.top = frame->mark;
    path_leave(&c->path);
    if (c->steps - frame->visited < FEW_STEPS || !may_meet_again(&c->path))
        return LIBJSON_OK;
    c->steps = frame->visited;
    return lj_memo_add(&c->equals, frame->container, frame->key, libjson_bool(true))
               ? LIBJSON_OK
               : LIBJSON_ERROR_MEMORY;
}

libjson_status lj_equal(libjson_doc *doc, libjson_value a, libjson_value b, bool *equal,
                        uint64_t *work) {
    *equal = false;
    if (!doc || is_failure(a) || is_failure(b))
        return !doc ? LIBJSON_ERROR_MEMORY : status_of(is_failure(a) ? a : b);
    lj_arena_mark mark = doc->arena.top;
    comparison c = {doc, path_in(doc, SCRATCH_PATH), memo_in(doc), 0, work};
    bool same = false;
    libjson_status status = begin_pair(&c, a, b, &same);
    while (!status && same && c.path.depth)
        status = next_pair(path_top(&c.path), &a, &b) ? begin_pair(&c, a, b, &same) : end_pair(&c);
    doc->arena.top = mark;
    *equal = same && !status;
    return status;
}

libjson_status libjson_equal(libjson_doc *doc, libjson_value a, libjson_value b, bool *equal) {
    return lj_equal(doc, a, b, equal, &(uint64_t){0});
}
