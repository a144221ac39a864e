/* Deep copy. A frame's partner is the copy of its container. */
#include "dom/build.h"
#include "dom/node.h"
#include "dom/path.h"

static libjson_value cycle(libjson_doc *doc, const lj_path *path, libjson_value container) {
    lj_error error;
    lj_fail_cycle(&error, path, container);
    libjson_value message = lj_copy_text(doc, TYPE_RAW, error.message, strlen(error.message));
    return failure(LIBJSON_ERROR_CYCLE, message.as_.text_);
}

/* A container comes back empty, with a frame that will fill it. */
static libjson_value begin_copy(libjson_doc *doc, lj_path *path, libjson_value value) {
    value = unless_dead(value);
    if (libjson_kind_of(value) == LIBJSON_STRING || type_of(value) == TYPE_RAW ||
        is_number_text(value))
        return lj_copy_text(doc, type_of(value), text_of(value), length_of(value));
    if (type_of(value) == TYPE_CUSTOM) {
        const lj_custom *custom = value.as_.pointer_;
        return libjson_custom(doc, custom->to_json, custom->user);
    }
    if (!is_container(value))
        return value;

    libjson_status status = path_enter(path, value);
    if (status)
        return status == LIBJSON_ERROR_CYCLE ? cycle(doc, path, value) : OUT_OF_MEMORY;
    path_top(path)->partner = node_value(lj_node_new(doc, is_object(value), libjson_size(value)));
    return path_top(path)->partner;
}

libjson_value libjson_copy(libjson_doc *doc, libjson_value value) {
    if (!doc)
        return OUT_OF_MEMORY;
    lj_path path = path_in(doc, SCRATCH_PATH);
    libjson_value root = begin_copy(doc, &path, value);
    while (path.depth && !is_failure(root)) {
        lj_frame *frame = path_top(&path);
        if (!next_child(frame->container, &frame->position, &frame->key, &value)) {
            path_leave(&path);
            continue;
        }
        frame->visited++;
        lj_node *copy = node_of(frame->partner);
        libjson_value key = begin_copy(doc, &path, frame->key);
        value = is_failure(key) ? key : begin_copy(doc, &path, value);
        if (is_failure(value))
            return value;
        lj_node_add(copy, key, value); /* has room */
    }
    return root;
}
