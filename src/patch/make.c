/* Making a patch of either kind from two values. One walk finds the places where they differ, and
 * each kind notes those in its own way. A frame's container is from the second value, and its
 * partner from the first. */
#include "dom/pointer.h"
#include "patch/outcome.h"

typedef struct differ {
    libjson_doc *doc;
    lj_path path;
    bool is_merge;
    libjson_value patch;
    size_t in_patch; /* how many frames have their object in a merge patch */
} differ;

/* What a frame has as its `members`. */
enum { SECOND, IN_PATCH, FRAME_VALUES };

/* ---- JSON Patch ---- */

/* The pointer to the latest child of the top frame. */
static libjson_value pointer_here(const differ *d) {
    libjson_doc *doc = d->doc;
    lj_buffer *text = &doc->scratch[SCRATCH_TRAIL];
    size_t length = 0;
    for (const lj_frame *frame = d->path.frames; frame && frame < d->path.frames + d->path.depth;
         frame++) {
        const libjson_value key = is_array(frame->container)
                                      ? lj_index_key(doc, (size_t)frame->key.as_.bits_)
                                      : frame->key;
        if (is_failure(key) ||
            !lj_buffer_reserve(&doc->allocator, text, length + 1 + size_of_many(length_of(key), 2)))
            return OUT_OF_MEMORY;
        length =
            (size_t)(lj_spell_step((uint8_t *)text->data + length, key) - (uint8_t *)text->data);
    }
    return libjson_string_n(doc, text->data, length);
}

static libjson_status add_operation(const differ *d, const char *verb, libjson_value value) {
    const libjson_value operation = libjson_object(d->doc);
    libjson_status status = libjson_set(operation, "op", libjson_string(d->doc, verb));
    status = status ? status : libjson_set(operation, "path", pointer_here(d));
    status = status || is_undefined(value) ? status : libjson_set(operation, "value", value);
    return status ? status : libjson_append(d->patch, operation);
}

/* ---- Merge Patch ----
 *
 * A frame gets its object in the patch only when there is something to put there. */

static libjson_value *object_of(const differ *d, size_t level) {
    return (libjson_value *)d->path.frames[level].members + IN_PATCH;
}

/* The object under the latest key of a frame, which is made if it is not there; or a failure. */
static libjson_value object_within(const differ *d, size_t level) {
    const libjson_value key = d->path.frames[level].key;
    lj_node *node = node_of(*object_of(d, level));
    const libjson_value *found = lj_node_find(node, text_of(key), length_of(key));
    const libjson_value object = found ? *found : libjson_object(d->doc);
    return found || is_failure(object) || lj_node_put(node, key, object) ? object : OUT_OF_MEMORY;
}

static libjson_status add_change(differ *d, libjson_value change) {
    const size_t depth = d->path.depth;
    for (; d->in_patch < depth && !is_failure(change); d->in_patch++) {
        *object_of(d, d->in_patch) = d->in_patch ? object_within(d, d->in_patch - 1) : d->patch;
        if (is_failure(*object_of(d, d->in_patch)))
            return LIBJSON_ERROR_MEMORY;
    }
    if (is_failure(change) ||
        (depth && !lj_node_put(node_of(*object_of(d, depth - 1)), path_top(&d->path)->key, change)))
        return LIBJSON_ERROR_MEMORY;
    d->patch = depth ? d->patch : change;
    return LIBJSON_OK;
}

static libjson_status cannot_set_null(const differ *d) {
    lj_fail(&d->doc->error, LIBJSON_ERROR_SHAPE, "a merge patch cannot set a member to null");
    lj_trail trail = {.doc = d->doc};
    lj_trail_add_frames(&trail, &d->path, 0);
    return lj_trail_finish(&trail);
}

/* ---- The walk ---- */

/* Either value may be undefined, for one that is absent. */
static libjson_status note_difference(differ *d, libjson_value from, libjson_value to) {
    if (!d->is_merge)
        return add_operation(d,
                             is_undefined(to)     ? "remove"
                             : is_undefined(from) ? "add"
                                                  : "replace",
                             to);
    if (type_of(to) == TYPE_NULL && d->path.depth)
        return cannot_set_null(d);
    return add_change(d, is_undefined(to) ? libjson_null() : to);
}

static libjson_value element_of(const lj_node *array, size_t index) {
    return element_at(node_value(array), index);
}

/* Arrays of two sizes have probably gained or lost a stretch. So what is the same at both ends is
 * left out. */
static libjson_status trim(const differ *d, lj_frame *frame, lj_node *from, size_t *to_size) {
    libjson_status status = LIBJSON_OK;
    const lj_node *to = node_of(frame->members[SECOND]);
    for (bool is_equal = true;
         !status && is_equal && frame->position < min_size(from->used, *to_size);
         frame->position += is_equal)
        status = libjson_equal(d->doc, element_of(from, frame->position),
                               element_of(to, frame->position), &is_equal);
    for (bool is_equal = true;
         !status && is_equal && frame->position < min_size(from->used, *to_size);
         from->used -= is_equal, *to_size -= is_equal)
        status = libjson_equal(d->doc, element_of(from, from->used - 1),
                               element_of(to, *to_size - 1), &is_equal);
    return status;
}

/* Both are copied, so that each key stands once and each child is found at once. */
static libjson_status enter(differ *d, libjson_value from, libjson_value to) {
    libjson_value *values = lj_doc_take(d->doc, FRAME_VALUES * sizeof *values);
    lj_node *first =
        is_container(from) ? lj_node_from(d->doc, from, true) : lj_node_new(d->doc, true, 0);
    const lj_node *second = lj_node_from(d->doc, to, true);
    const libjson_status status =
        values && first && second ? path_enter(&d->path, to) : LIBJSON_ERROR_MEMORY;
    if (status)
        return status;
    lj_frame *frame = path_top(&d->path);
    values[SECOND] = node_value(second);
    frame->members = values;
    frame->partner = node_value(first);
    frame->count = second->size;
    return is_array(to) && first->size != second->size ? trim(d, frame, first, &frame->count)
                                                       : LIBJSON_OK;
}

static libjson_status compare(differ *d, libjson_value from, libjson_value to) {
    from = unless_dead(from);
    to = unless_dead(to);
    if (is_failure(from) || is_failure(to))
        return LIBJSON_ERROR_MISUSE;
    const bool are_alike = libjson_kind_of(from) == libjson_kind_of(to);
    if (are_alike && (is_object(to) || (is_array(to) && !d->is_merge)))
        return is_identical(from, to) ? LIBJSON_OK : enter(d, from, to);
    if (d->is_merge && is_object(to)) { /* a new one is merged too, so it must be looked through */
        const libjson_status status = add_change(d, libjson_object(d->doc));
        return status ? status : enter(d, UNDEFINED, to);
    }
    bool is_equal = false;
    const libjson_status status =
        are_alike ? libjson_equal(d->doc, from, to, &is_equal) : LIBJSON_OK;
    return status || (is_equal && (d->path.depth || !d->is_merge)) ? status
                                                                   : note_difference(d, from, to);
}

/* These two give the next pair of children, and set the frame's key. */

/* Elements that are left over are removed from the last to the first. */
static bool next_elements(lj_frame *frame, libjson_value *from, libjson_value *to) {
    lj_node *first = node_of(frame->partner);
    const bool has_second = frame->position < frame->count;
    if (!has_second && first->used <= frame->count)
        return false;
    const size_t index = has_second ? frame->position++ : first->used - 1;
    *from = index < first->used ? element_of(first, index) : UNDEFINED;
    *to = has_second ? element_of(node_of(frame->members[SECOND]), index) : UNDEFINED;
    first->used -= !has_second;
    frame->key = index_step(index);
    return true;
}

/* First the members that the second object lacks, and then all of its own. */
static bool next_members(lj_frame *frame, libjson_value *from, libjson_value *to) {
    const lj_node *first = node_of(frame->partner), *second = node_of(frame->members[SECOND]);
    for (*to = UNDEFINED; next_child(frame->partner, &frame->visited, &frame->key, from);)
        if (!lj_node_find(second, text_of(frame->key), length_of(frame->key)))
            return true;
    if (!next_child(frame->members[SECOND], &frame->position, &frame->key, to))
        return false;
    const libjson_value *found = lj_node_find(first, text_of(frame->key), length_of(frame->key));
    *from = found ? *found : UNDEFINED;
    return true;
}

static libjson_value make(libjson_doc *doc, libjson_value from, libjson_value to, bool is_merge) {
    if (!doc)
        return OUT_OF_MEMORY;
    const lj_arena_mark mark = doc->arena.top;
    differ d = {doc, path_in(doc, SCRATCH_PATCH), is_merge,
                .patch = is_merge ? libjson_object(doc) : libjson_array(doc)};
    libjson_status status = begin_with(doc, from, to);
    status = status ? status : is_failure(d.patch) ? LIBJSON_ERROR_MEMORY : compare(&d, from, to);
    while (!status && d.path.depth) {
        lj_frame *frame = path_top(&d.path);
        if ((is_array(frame->container) ? next_elements : next_members)(frame, &from, &to))
            status = compare(&d, from, to);
        else
            path_leave(&d.path);
        d.in_patch = min_size(d.in_patch, d.path.depth);
    }
    return end_with(doc, mark, status, d.patch);
}

libjson_value libjson_make_patch(libjson_doc *doc, libjson_value from, libjson_value to) {
    return make(doc, from, to, false);
}

libjson_value libjson_make_merge_patch(libjson_doc *doc, libjson_value from, libjson_value to) {
    return make(doc, from, to, true);
}
