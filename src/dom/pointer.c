#include "dom/pointer.h"

#include "dom/node.h"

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

size_t lj_step_key(char *to, lj_pointer_step step) {
    size_t length = 0;
    for (const char *at = step.text; at < step.text + step.length;)
        to[length++] = take_byte(&at);
    return length;
}

uint8_t *lj_spell_step(uint8_t *to, libjson_value key) {
    *to++ = '/';
    for (const uint8_t *at = text_of(key), *end = at + length_of(key); at < end; at++) {
        if (*at == '~' || *at == '/')
            *to++ = '~';
        *to++ = *at == '~' ? '0' : *at == '/' ? '1' : *at;
    }
    return to;
}

bool lj_step_names(lj_pointer_step step, libjson_value key) {
    const char *at = step.text, *end = at + step.length;
    for (size_t i = 0; i < length_of(key); i++)
        if (at == end || take_byte(&at) != key.as_.text_[i])
            return false;
    return at == end;
}

libjson_value lj_follow_step(libjson_value from, lj_pointer_step step) {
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
        found = lj_step_names(step, key) ? value : found;
    return found;
}

#define MALFORMED                                                                                  \
    failure(LIBJSON_ERROR_MISUSE, "a JSON Pointer starts with '/', and has '~' only in ~0 and ~1")

libjson_value libjson_get_pointer(libjson_value root, const char *pointer) {
    if (!lj_is_pointer(pointer))
        return MALFORMED;
    while (*pointer)
        root = lj_follow_step(root, take_step(&pointer));
    return root;
}

size_t lj_entry_toward(libjson_doc *doc, const char *pointer) {
    const lj_tape *tape = &doc->tape;
    size_t entry = 0, index;
    for (size_t child = 0; *pointer && tape_opens(tape->kinds[entry]); entry = child) {
        const lj_pointer_step step = take_step(&pointer);
        char *key = lj_doc_take(doc, step.length);
        if (tape_unmarked(tape->kinds[entry]) == TAPE_OBJECT)
            child = key ? tape_find_key(tape, entry, make_key(key, lj_step_key(key, step))) : 0;
        else
            child = read_index((const uint8_t *)step.text, step.length, &index)
                        ? tape_find_element(tape, entry, index)
                        : 0;
        if (!child)
            break;
    }
    return entry;
}

/* ---- Editing ---- */

/* Sets the child that the step names, or with `value` NULL removes it. */
static libjson_status change(libjson_doc *doc, libjson_value node, lj_pointer_step step,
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
        step = (lj_pointer_step){key, lj_step_key(key, step)};
    }
    return value ? libjson_set_n(node, step.text, step.length, *value)
                 : libjson_remove_n(node, step.text, step.length);
}

/* A container on the way, made editable, and the step out of it. */
typedef struct stop {
    libjson_value node;
    lj_pointer_step step;
    bool is_copy;
} stop;

static libjson_status edit_by_pointer(libjson_doc *doc, libjson_value *root, const char *pointer,
                                      const libjson_value *value, bool makes_way) {
    if (!doc || !root || !lj_is_pointer(pointer))
        return doc ? LIBJSON_ERROR_MISUSE : LIBJSON_ERROR_MEMORY;
    libjson_status status = libjson_status_of(*root);
    if (status || (value && (status = libjson_status_of(*value))))
        return status;

    lj_buffer *storage = &doc->scratch[SCRATCH_PATH];
    size_t count = 0;
    for (libjson_value at = *root; *pointer; count++) {
        const bool is_made = makes_way && is_undefined(at);
        if (!is_container(at) && !is_made)
            return LIBJSON_ERROR_NOT_FOUND;
        libjson_value node = is_made ? libjson_object(doc) : libjson_edit(doc, at);
        if (is_failure(node) ||
            !lj_buffer_reserve(&doc->allocator, storage, size_of_many(count + 1, sizeof(stop))))
            return is_failure(node) ? status_of(node) : LIBJSON_ERROR_MEMORY;
        stop *next = (stop *)storage->data + count;
        *next = (stop){node, take_step(&pointer), !is_identical(node, at)};
        at = lj_follow_step(node, next->step);
    }
    if (!count) {
        *root = value ? *value : UNDEFINED;
        return LIBJSON_OK;
    }

    /* The copies are put in their places last, so that a failure leaves no trace of them. */
    const stop *stops = storage->data;
    status = change(doc, stops[count - 1].node, stops[count - 1].step, value);
    for (size_t i = count - 1; !status && i; i--)
        if (stops[i].is_copy)
            status = change(doc, stops[i - 1].node, stops[i - 1].step, &stops[i].node);
    if (!status)
        *root = stops[0].node;
    return status;
}

libjson_status libjson_set_pointer(libjson_doc *doc, libjson_value *root, const char *pointer,
                                   libjson_value value) {
    return edit_by_pointer(doc, root, pointer, &value, false);
}

libjson_status libjson_remove_pointer(libjson_doc *doc, libjson_value *root, const char *pointer) {
    return edit_by_pointer(doc, root, pointer, NULL, false);
}

libjson_status libjson_put_pointer(libjson_doc *doc, libjson_value *root, const char *pointer,
                                   libjson_value value) {
    return edit_by_pointer(doc, root, pointer, &value, true);
}
