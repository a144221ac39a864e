#include "dom/build.h"

#include "dom/node.h"
#include "number/write.h"

libjson_value lj_copy_text(libjson_doc *doc, uint8_t type, const void *text, size_t length) {
    uint8_t *copy = doc ? lj_doc_take(doc, length + 1) : NULL;
    if (!copy)
        return OUT_OF_MEMORY;
    if (length)
        memcpy(copy, text, length);
    copy[length] = '\0';
    return pointer_value(type, copy, length);
}

libjson_value libjson_custom(libjson_doc *doc, libjson_callback to_json, void *user) {
    if (!to_json)
        return failure(LIBJSON_ERROR_MISUSE, "a custom value needs a callback");
    lj_custom *custom = doc ? lj_doc_take(doc, sizeof *custom) : NULL;
    if (!custom)
        return OUT_OF_MEMORY;
    *custom = (lj_custom){to_json, user};
    return pointer_value(TYPE_CUSTOM, custom, 0);
}

libjson_value libjson_fail(libjson_doc *doc, const char *message) {
    libjson_value copy =
        message ? lj_copy_text(doc, TYPE_RAW, message, strlen(message)) : UNDEFINED;
    return is_failure(copy) ? copy : failure(LIBJSON_ERROR_CALLBACK, copy.as_.text_);
}

libjson_value libjson_array(libjson_doc *doc) {
    return node_value(doc ? lj_node_new(doc, false, 0) : NULL);
}

libjson_value libjson_object(libjson_doc *doc) {
    return node_value(doc ? lj_node_new(doc, true, 0) : NULL);
}

libjson_value lj_index_key(libjson_doc *doc, size_t index) {
    uint8_t *digits = lj_doc_take(doc, index < 10000000 ? 8 : 24);
    if (!digits)
        return OUT_OF_MEMORY;
    uint8_t *end = write_uint64(digits, index);
    *end = '\0';
    return pointer_value(TYPE_STRING, digits, (size_t)(end - digits));
}

libjson_value lj_empty_key(void) {
    static const char nothing[LJ_PADDING + 1];
    return pointer_value(TYPE_STRING, nothing, 0);
}

libjson_value lj_root_holder(libjson_doc *doc, libjson_value root) {
    lj_node *holder = lj_node_new(doc, true, 1);
    return node_value(holder && lj_node_add(holder, lj_empty_key(), root) ? holder : NULL);
}
