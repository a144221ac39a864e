/* The public calls that change one container. */
#include "dom/build.h"
#include "dom/node.h"

libjson_value libjson_edit(libjson_doc *doc, libjson_value container) {
    container = unless_dead(container);
    if (is_failure(container))
        return container;
    if (!is_container(container))
        return failure(LIBJSON_ERROR_MISUSE, "only an array or an object can be edited");
    if (is_node(container) && node_of(container)->doc == doc)
        return container;
    return node_value(doc ? lj_node_from(doc, container, false) : NULL);
}

/* Whether `container` is an editable one of this kind, and can take `value`. */
static libjson_status check(libjson_value container, libjson_kind kind, libjson_value value) {
    if (is_failure(container))
        return status_of(container);
    if (libjson_kind_of(container) != kind)
        return LIBJSON_ERROR_MISUSE;
    return is_node(container) ? status_of(unless_dead(value)) : LIBJSON_ERROR_READ_ONLY;
}

libjson_status libjson_set_n(libjson_value object, const char *key, size_t length,
                             libjson_value value) {
    libjson_status status = check(object, LIBJSON_OBJECT, value);
    if (status || (!key && length))
        return status ? status : LIBJSON_ERROR_MISUSE;
    lj_node *node = node_of(object);

    /* Most keys are new, so copy first and search once; then give back a copy that was not
     * needed. */
    lj_arena_mark mark = node->doc->arena.top;
    libjson_value copy = libjson_string_n(node->doc, key, length);
    if (is_failure(copy))
        return status_of(copy);
    size_t size = node->size;
    if (!lj_node_put(node, copy, value))
        return LIBJSON_ERROR_MEMORY;
    if (node->size <= size)
        node->doc->arena.top = mark;
    return LIBJSON_OK;
}

libjson_status libjson_set(libjson_value object, const char *key, libjson_value value) {
    return libjson_set_n(object, key, length_or_invalid(key), value);
}

libjson_status libjson_remove_n(libjson_value object, const char *key, size_t length) {
    libjson_status status = check(object, LIBJSON_OBJECT, UNDEFINED);
    if (status || (!key && length))
        return status ? status : LIBJSON_ERROR_MISUSE;
    return lj_node_remove(node_of(object), key ? key : "", length) ? LIBJSON_OK
                                                                   : LIBJSON_ERROR_NOT_FOUND;
}

libjson_status libjson_remove(libjson_value object, const char *key) {
    return libjson_remove_n(object, key, length_or_invalid(key));
}

libjson_status libjson_rename_n(libjson_value object, const char *key, size_t length,
                                const char *new_key, size_t new_length) {
    libjson_status status = check(object, LIBJSON_OBJECT, UNDEFINED);
    if (status || (!key && length) || (!new_key && new_length))
        return status ? status : LIBJSON_ERROR_MISUSE;
    lj_node *node = node_of(object);
    if (!lj_node_find(node, key ? key : "", length))
        return LIBJSON_ERROR_NOT_FOUND;
    const libjson_value copy = libjson_string_n(node->doc, new_key, new_length);
    if (!is_failure(copy))
        lj_node_rename(node, key ? key : "", length, copy);
    return status_of(copy);
}

libjson_status libjson_rename(libjson_value object, const char *key, const char *new_key) {
    return libjson_rename_n(object, key, length_or_invalid(key), new_key,
                            length_or_invalid(new_key));
}

libjson_status libjson_append(libjson_value array, libjson_value value) {
    libjson_status status = check(array, LIBJSON_ARRAY, value);
    if (status)
        return status;
    return lj_node_add(node_of(array), UNDEFINED, value) ? LIBJSON_OK : LIBJSON_ERROR_MEMORY;
}

/* As check, for an index that may be up to `past` beyond the last element. */
static libjson_status check_index(libjson_value array, size_t index, size_t past,
                                  libjson_value value) {
    libjson_status status = check(array, LIBJSON_ARRAY, value);
    return status || index < node_of(array)->used + past ? status : LIBJSON_ERROR_NOT_FOUND;
}

libjson_status libjson_set_at(libjson_value array, size_t index, libjson_value value) {
    libjson_status status = check_index(array, index, 0, value);
    if (!status)
        node_of(array)->slots[index] = value;
    return status;
}

libjson_status libjson_insert_at(libjson_value array, size_t index, libjson_value value) {
    libjson_status status = check_index(array, index, 1, value);
    if (status || (status = libjson_append(array, value)))
        return status;
    lj_node *node = node_of(array);
    memmove(node->slots + index + 1, node->slots + index, (node->used - 1 - index) * sizeof value);
    node->slots[index] = value;
    return LIBJSON_OK;
}

libjson_status libjson_remove_at(libjson_value array, size_t index) {
    libjson_status status = check_index(array, index, 0, UNDEFINED);
    if (status)
        return status;
    lj_node *node = node_of(array);
    node->size = --node->used;
    memmove(node->slots + index, node->slots + index + 1,
            (node->used - index) * sizeof *node->slots);
    return LIBJSON_OK;
}

libjson_doc *libjson_doc_of(libjson_value container) {
    return is_node(container) ? node_of(container)->doc : NULL;
}
