#include "pointer.h"

#include "edit/node.h"

bool lj_is_pointer(const char *pointer) {
    if (!pointer || (*pointer && *pointer != '/'))
        return false;
    while ((pointer = strchr(pointer, '~')))
        if (*++pointer != '0' && *pointer != '1')
            return false;
    return true;
}

static char take_byte(const char **at) {
    char byte = *(*at)++;
    return (char)(byte != '~' ? byte : *(*at)++ == '0' ? '~' : '/');
}

size_t lj_step_key(char *to, lj_step step) {
    size_t length = 0;
    for (const char *at = step.text; at < step.text + step.length;)
        to[length++] = take_byte(&at);
    return length;
}

static bool names_key(lj_step step, libjson_value key) {
    const char *at = step.text, *end = at + step.length;
    for (size_t i = 0; i < length_of(key); i++)
        if (at == end || take_byte(&at) != key.as_.text_[i])
            return false;
    return at == end;
}

static libjson_value follow(libjson_value from, lj_step step) {
    size_t index;
    from = unless_dead(from);
    if (is_array(from) && read_index((const uint8_t *)step.text, step.length, &index))
        return libjson_get_at(from, index);
    if (!memchr(step.text, '~', step.length))
        return libjson_get_n(from, step.text, step.length);

    char buffer[256];
    if (step.length <= sizeof buffer || !is_object(from))
        return libjson_get_n(from, buffer, is_object(from) ? lj_step_key(buffer, step) : 0);
    /* Reading takes no memory, so a longer key is compared as it stands. */
    libjson_value found = UNDEFINED, key, value;
    for (size_t position = 0; next_child(from, &position, &key, &value);)
        found = names_key(step, key) ? value : found;
    return found;
}

#define MALFORMED                                                                                  \
    failure(LIBJSON_ERROR_MISUSE, "a JSON Pointer starts with '/', and has '~' only in ~0 and ~1")

libjson_value libjson_get_pointer(libjson_value root, const char *pointer) {
    if (!lj_is_pointer(pointer))
        return MALFORMED;
    while (*pointer)
        root = follow(root, take_step(&pointer));
    return root;
}

/* ---- Editing ---- */

/* Sets the child that the step names, or with `value` NULL removes it. */
static libjson_status change(libjson_doc *doc, libjson_value node, lj_step step,
                             const libjson_value *value) {
    if (is_array(node)) {
        size_t size = libjson_size(node), index = size;
        if (*step.text != '-' || step.length != 1)
            if (!read_index((const uint8_t *)step.text, step.length, &index))
                return LIBJSON_ERROR_NOT_FOUND;
        if (!value)
            return libjson_remove_at(node, index);
        return index == size ? libjson_append(node, *value) : libjson_set_at(node, index, *value);
    }
    if (memchr(step.text, '~', step.length)) {
        char *key = lj_doc_take(doc, step.length);
        if (!key)
            return LIBJSON_ERROR_MEMORY;
        step = (lj_step){key, lj_step_key(key, step)};
    }
    return value ? libjson_set_n(node, step.text, step.length, *value)
                 : libjson_remove_n(node, step.text, step.length);
}

static libjson_status edit_by_pointer(libjson_doc *doc, libjson_value *root, const char *pointer,
                                      const libjson_value *value) {
    if (!root || !lj_is_pointer(pointer))
        return LIBJSON_ERROR_MISUSE;
    if (is_failure(*root) || (value && is_failure(*value)))
        return status_of(is_failure(*root) ? *root : *value);
    if (!*pointer) {
        *root = value ? *value : UNDEFINED;
        return LIBJSON_OK;
    }

    /* The first copy is put in its place last, so that a failure leaves no trace of the copies. */
    libjson_value parent = UNDEFINED, at = *root, first_parent = UNDEFINED, first_copy = UNDEFINED;
    lj_step step = {0}, first_step = {0};
    libjson_status status = LIBJSON_OK;
    while (!status && *pointer) {
        if (!is_container(at))
            return LIBJSON_ERROR_NOT_FOUND;
        libjson_value node = libjson_edit(doc, at);
        if (is_failure(node))
            return status_of(node);
        if (!is_identical(node, at) && is_undefined(first_copy))
            first_copy = node, first_parent = parent, first_step = step;
        else if (!is_identical(node, at))
            status = change(doc, parent, step, &node);
        parent = node;
        step = take_step(&pointer);
        at = follow(node, step);
    }
    if (status || (status = change(doc, parent, step, value)) || is_undefined(first_copy))
        return status;
    if (!is_undefined(first_parent))
        return change(doc, first_parent, first_step, &first_copy);
    *root = first_copy;
    return LIBJSON_OK;
}

libjson_status libjson_set_pointer(libjson_doc *doc, libjson_value *root, const char *pointer,
                                   libjson_value value) {
    return edit_by_pointer(doc, root, pointer, &value);
}

libjson_status libjson_remove_pointer(libjson_doc *doc, libjson_value *root, const char *pointer) {
    return edit_by_pointer(doc, root, pointer, NULL);
}
