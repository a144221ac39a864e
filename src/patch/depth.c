#include "patch/depth.h"

#include "dom/node.h"
#include "dom/path.h"

/* What was built may have nothing to do with the text that its document has parsed. */
uint32_t lj_depth_limit_of(libjson_value value) {
    if (is_on_tape(value))
        return tape_of(value)->max_depth;
    const uint32_t parsed = is_node(value) ? node_of(value)->doc->tape.max_depth : 0;
    return parsed > LJ_DEFAULT_DEPTH ? parsed : LJ_DEFAULT_DEPTH;
}

/* On a tape, each level takes two entries. */
bool lj_may_be_too_deep(libjson_value value, size_t above, uint32_t limit) {
    if (!is_on_tape(value) || is_dead(value))
        return is_node(value);
    return above + (tape_skip(tape_of(value), index_of(value)) - index_of(value)) / 2 > limit;
}

/* With LIBJSON_ERROR_DEPTH, the path leads to the first container that is too deep. */
static libjson_status look_through(lj_path *path, libjson_value value, uint32_t limit) {
    while (path->depth)
        path_leave(path);
    for (;;) {
        if (lj_may_be_too_deep(value, path->depth, limit)) {
            const libjson_status status =
                path->depth == limit ? LIBJSON_ERROR_DEPTH : path_enter(path, value);
            if (status)
                return status;
        }
        for (lj_frame *top; path->depth; path_leave(path)) {
            top = path_top(path);
            top->visited++;
            if (next_child(top->container, &top->position, &top->key, &value))
                break;
        }
        if (!path->depth)
            return LIBJSON_OK;
    }
}

bool lj_is_shallow(libjson_doc *doc, libjson_value value, size_t above, uint32_t limit) {
    lj_path path = path_in(doc, SCRATCH_PATCH);
    return above < limit && look_through(&path, value, limit - (uint32_t)above) == LIBJSON_OK;
}

/* A cycle has no depth, and is for a writer to refuse. */
libjson_status lj_check_depth(libjson_doc *doc, libjson_value original, libjson_value result,
                              uint32_t limit) {
    lj_path path = path_in(doc, SCRATCH_PATCH);
    libjson_status status = look_through(&path, original, limit);
    if (status || (status = look_through(&path, result, limit)) != LIBJSON_ERROR_DEPTH)
        return status == LIBJSON_ERROR_MEMORY ? status : LIBJSON_OK;
    lj_fail(&doc->error, status, "the result would be nested deeper than %u levels", limit);
    lj_hint(&doc->error, "raise the limit with max_depth");
    lj_trail trail = {.doc = doc};
    lj_trail_add_frames(&trail, &path, 0);
    return lj_trail_finish(&trail);
}
