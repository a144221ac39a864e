/* JSON Merge Patch, RFC 7396. A frame walks an object of the patch, and its partner is the copy
 * that that changes. */
#include "patch/outcome.h"

/* Returns the object that will be the result, and makes the frame that sees to that. */
static libjson_value begin_merge(libjson_doc *doc, lj_path *path, libjson_value target,
                                 libjson_value patch) {
    target = unless_dead(target);
    patch = unless_dead(patch);
    if (!is_object(patch) || is_failure(target))
        return is_failure(target) ? target : patch;
    if (is_object(target) && !libjson_size(patch))
        return target;
    lj_node *copy = is_object(target) ? lj_node_from(doc, target, false)
                                      : lj_node_new(doc, true, libjson_size(patch));
    const lj_node *changes = lj_node_from(doc, patch, true); /* the last of repeats counts */
    const libjson_status status = copy && changes ? path_enter(path, patch) : LIBJSON_ERROR_MEMORY;
    if (status)
        return failure(status, NULL);
    path_top(path)->members = changes->slots;
    path_top(path)->count = changes->size;
    return path_top(path)->partner = node_value(copy);
}

static libjson_status merge_member(libjson_doc *doc, lj_path *path, lj_node *copy,
                                   libjson_value key, libjson_value change) {
    if (type_of(change) == TYPE_NULL)
        lj_node_remove(copy, text_of(key), length_of(key));
    if (type_of(change) == TYPE_NULL || type_of(change) == TYPE_UNDEFINED)
        return LIBJSON_OK;
    const libjson_value *old =
        is_object(change) ? lj_node_find(copy, text_of(key), length_of(key)) : NULL;
    const libjson_value merged = begin_merge(doc, path, old ? *old : UNDEFINED, change);
    return is_failure(merged)               ? status_of(merged)
           : lj_node_put(copy, key, merged) ? LIBJSON_OK
                                            : LIBJSON_ERROR_MEMORY;
}

libjson_value libjson_merge_patch(libjson_doc *doc, libjson_value value, libjson_value patch) {
    if (!doc)
        return OUT_OF_MEMORY;
    const lj_arena_mark mark = doc->arena.top;
    lj_path path = path_in(doc, SCRATCH_PATCH);
    libjson_status status = begin_with(doc, value, patch);
    const libjson_value result = status ? UNDEFINED : begin_merge(doc, &path, value, patch);
    for (status = status ? status : status_of(result); !status && path.depth;) {
        lj_frame *frame = path_top(&path);
        if (frame->visited == frame->count) {
            path_leave(&path);
            continue;
        }
        const libjson_value *member = frame->members + 2 * frame->visited++;
        status = merge_member(doc, &path, node_of(frame->partner), member[0], member[1]);
    }
    return end_with(doc, mark, status, result);
}
