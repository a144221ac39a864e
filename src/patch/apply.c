/* JSON Patch, RFC 6902. A container that an operation changes is first copied, with those above it,
 * and the copies are *drafts*, which later operations change in place. So the original stays as it
 * is, and a patch that fails needs nothing undone. Every draft but the root has one parent, which
 * is a draft. */
#include "dom/pointer.h"
#include "patch/outcome.h"

enum { DEFAULT_MAX_COPIED = 64 << 20, MOST_SCANNED = 1 << 20 };

enum verb { ADD, REMOVE, REPLACE, MOVE, COPY, TEST, NO_VERB };

static const char *const verbs[] = {"add", "remove", "replace", "move", "copy", "test"};

typedef struct patcher {
    libjson_doc *doc;
    libjson_value root;
    size_t may_copy;  /* bytes */
    uint64_t scanned; /* how many children of parsed containers `find` may have passed */

    /* The operation that is under way. */
    size_t number;
    enum verb verb;
    libjson_value path, from, value;
} patcher;

/* `pointer` is the one at fault, or undefined. */
static COLD libjson_status fail(const patcher *p, libjson_status code, libjson_value pointer,
                                const char *why) {
    libjson_doc *doc = p->doc;
    const bool has_verb = p->verb != NO_VERB,
               has_path = !is_undefined(pointer) && length_of(pointer);
    const lj_quotation path =
        has_path ? lj_quote(text_of(pointer), length_of(pointer)) : (lj_quotation){""};
    lj_fail(&doc->error, code, "operation %zu%s%s%s%s%s: %s", p->number, has_verb ? " (" : "",
            has_verb ? verbs[p->verb] : "", has_verb ? ")" : "", has_path ? " at " : "", path.text,
            why);
    lj_trail trail = {.doc = doc};
    if (!is_undefined(pointer))
        lj_trail_add(&trail, pointer_value(TYPE_RAW, text_of(pointer), length_of(pointer)));
    return lj_trail_finish(&trail);
}

/* ---- Reading an operation ---- */

static bool is_pointer(libjson_value text) {
    if (libjson_kind_of(text) != LIBJSON_STRING || (length_of(text) && *text_of(text) != '/'))
        return false;
    const uint8_t *at = text_of(text), *end = at + length_of(text);
    while ((at = memchr(at, '~', (size_t)(end - at))))
        if (*++at != '0' && *at != '1')
            return false;
    return true;
}

static libjson_status read_operation(patcher *p, libjson_value operation) {
    libjson_value op = UNDEFINED, key, member;
    p->path = p->from = p->value = UNDEFINED;
    p->verb = NO_VERB;
    if (!is_object(operation))
        return fail(p, LIBJSON_ERROR_SHAPE, UNDEFINED, "it is not an object");
    for (size_t position = 0; next_child(operation, &position, &key, &member);) {
        libjson_value *place = has_text(key, "op", 2)      ? &op
                               : has_text(key, "path", 4)  ? &p->path
                               : has_text(key, "value", 5) ? &p->value
                               : has_text(key, "from", 4)  ? &p->from
                                                           : NULL;
        if (place && !is_undefined(*place))
            return fail(p, LIBJSON_ERROR_SHAPE, UNDEFINED, "it has a key twice");
        if (place)
            *place = unless_dead(member);
    }
    for (p->verb = ADD; p->verb != NO_VERB && !libjson_is_string(op, verbs[p->verb]);)
        p->verb++;
    const bool has_source = p->verb == MOVE || p->verb == COPY;
    const char *fault =
        p->verb == NO_VERB     ? "\"op\" must be add, remove, replace, move, copy or test"
        : !is_pointer(p->path) ? "\"path\" must be a JSON Pointer"
        : has_source && !is_pointer(p->from) ? "\"from\" must be a JSON Pointer"
        : !has_source && p->verb != REMOVE && is_undefined(p->value) ? "\"value\" is missing"
                                                                     : NULL;
    const bool are_pointers = is_pointer(p->path) && (!has_source || is_pointer(p->from));
    return fault ? fail(p, LIBJSON_ERROR_SHAPE, are_pointers ? p->path : UNDEFINED, fault)
                 : LIBJSON_OK;
}

/* ---- Pointers, which here may have a NUL in them ---- */

static lj_bytes steps_of(libjson_value pointer) {
    return (lj_bytes){text_of(pointer), text_of(pointer) + length_of(pointer)};
}

static lj_pointer_step next_step(lj_bytes *steps) {
    const uint8_t *start = ++steps->at;
    while (steps->at < steps->end && *steps->at != '/')
        steps->at++;
    return (lj_pointer_step){(const char *)start, (size_t)(steps->at - start)};
}

static libjson_status leads_nowhere(const patcher *p, libjson_value pointer) {
    fail(p, LIBJSON_ERROR_NOT_FOUND, pointer, "the path leads nowhere");
    return LIBJSON_ERROR_NOT_FOUND;
}

/* ---- Drafts ---- */

static bool is_draft(libjson_value value) {
    return is_node(value) && node_of(value)->is_draft;
}

/* Where a child is in a draft, or would go. */
typedef struct place {
    lj_node *parent;
    lj_pointer_step key;  /* in an object, with no ~0 or ~1 */
    size_t index;         /* in an array; SIZE_MAX if the step is none */
    libjson_value *child; /* NULL if there is none */
} place;

static bool find_place(const patcher *p, libjson_value *container, lj_pointer_step step,
                       place *found) {
    if (!is_draft(*container)) {
        lj_node *copy = lj_node_from(p->doc, *container, false);
        if (!copy)
            return false;
        copy->is_draft = true;
        *container = node_value(copy);
    }
    lj_node *node = node_of(*container);
    *found = (place){node, step, node->used, NULL};
    if (!node->is_object) {
        if ((step.length != 1 || *step.text != '-') &&
            !read_index((const uint8_t *)step.text, step.length, &found->index))
            found->index = SIZE_MAX;
        found->child = found->index < node->used ? &node->slots[found->index] : NULL;
        return true;
    }
    if (memchr(step.text, '~', step.length)) {
        char *key = lj_doc_take(p->doc, step.length);
        if (!key)
            return false;
        found->key = (lj_pointer_step){key, lj_step_key(key, step)};
    }
    found->child = lj_node_find(node, found->key.text, found->key.length);
    found->child = found->child && is_undefined(*found->child) ? NULL : found->child;
    return true;
}

/* Makes drafts of the containers on the way to a child, for a pointer that is not empty. */
static libjson_status open_way(patcher *p, libjson_value pointer, place *found) {
    libjson_value *at = &p->root;
    lj_bytes steps = steps_of(pointer);
    do {
        if (!at || !is_container(unless_dead(*at)))
            return leads_nowhere(p, pointer);
        if (!find_place(p, at, next_step(&steps), found))
            return LIBJSON_ERROR_MEMORY;
        at = found->child;
    } while (bytes_left(steps));
    return LIBJSON_OK;
}

/* A parsed container is scanned for its child, and a draft is not. So once scanning has become
 * costly, the containers on the way are made drafts, although nothing in them changes. */
static libjson_status find(patcher *p, libjson_value pointer, libjson_value *value) {
    place unused;
    const libjson_status status = p->scanned > MOST_SCANNED && length_of(pointer)
                                      ? open_way(p, pointer, &unused)
                                      : LIBJSON_OK;
    if (status)
        return status;
    libjson_value at = p->root;
    for (lj_bytes steps = steps_of(pointer); bytes_left(steps);) {
        const lj_pointer_step step = next_step(&steps);
        size_t index;
        p->scanned += is_on_tape(at) ? libjson_size(at) : 0;
        at = is_array(at) && read_index((const uint8_t *)step.text, step.length, &index)
                 ? element_at(at, index)
                 : lj_follow_step(at, step);
    }
    *value = unless_dead(at);
    return is_undefined(*value) ? leads_nowhere(p, pointer) : LIBJSON_OK;
}

/* Makes the drafts within a value ordinary containers. Those that wait are
 * chained through their `parent`. */
static void seal(libjson_doc *doc, libjson_value value) {
    lj_node *waiting = is_draft(value) ? node_of(value) : NULL;
    if (waiting)
        waiting->parent = NULL;
    while (waiting) {
        lj_node *node = waiting;
        waiting = node->parent;
        node->doc = doc;
        node->is_draft = false;
        for (size_t slot = node->is_object; slot < node->used; slot += 1U + node->is_object) {
            if (is_draft(node->slots[slot])) {
                node_of(node->slots[slot])->parent = waiting;
                waiting = node_of(node->slots[slot]);
            }
        }
    }
}

/* ---- The operations ---- */

static libjson_status set_member(const place *at, libjson_value value) {
    if (at->child) /* its own key will do */
        return lj_node_put(at->parent, at->child[-1], value) ? LIBJSON_OK : LIBJSON_ERROR_MEMORY;
    return libjson_set_n(node_value(at->parent), at->key.text, at->key.length, value);
}

static libjson_status store(patcher *p, libjson_value value, bool replaces) {
    if (!length_of(p->path)) {
        p->root = value;
        return LIBJSON_OK;
    }
    place at;
    const libjson_status status = open_way(p, p->path, &at);
    if (status)
        return status;
    if (replaces ? !at.child : !at.parent->is_object && at.index > at.parent->used)
        return leads_nowhere(p, p->path);
    const libjson_value parent = node_value(at.parent);
    return at.parent->is_object ? set_member(&at, value)
           : replaces           ? libjson_set_at(parent, at.index, value)
                                : libjson_insert_at(parent, at.index, value);
}

static libjson_status take_out(patcher *p, libjson_value pointer, libjson_value *value) {
    if (!length_of(pointer))
        return fail(p, LIBJSON_ERROR_SHAPE, pointer, "the whole document cannot be removed");
    place at;
    const libjson_status status = open_way(p, pointer, &at);
    if (status || !at.child)
        return status ? status : leads_nowhere(p, pointer);
    *value = null_for_hole(*at.child);
    if (!at.parent->is_object)
        return libjson_remove_at(node_value(at.parent), at.index);
    lj_node_remove(at.parent, at.key.text, at.key.length);
    return LIBJSON_OK;
}

static libjson_status move(patcher *p) {
    const size_t length = length_of(p->from);
    const bool starts_alike =
        length <= length_of(p->path) && !memcmp(text_of(p->from), text_of(p->path), length);
    if (starts_alike && length == length_of(p->path))
        return find(p, p->from, &p->value);
    if (starts_alike && text_of(p->path)[length] == '/')
        return fail(p, LIBJSON_ERROR_SHAPE, p->path, "a value cannot be moved into itself");
    libjson_value value = UNDEFINED;
    const libjson_status status = take_out(p, p->from, &value);
    return status ? status : store(p, value, false);
}

static bool charge(patcher *p, libjson_value value) {
    return is_undefined(value) ||
           !__builtin_sub_overflow(p->may_copy,
                                   sizeof value + (has_own_text(value) ? length_of(value) : 0),
                                   &p->may_copy);
}

/* A copy may only share its value, but it will be written out in full. */
static libjson_status charge_for_copy(patcher *p, libjson_value value) {
    lj_path path = path_in(p->doc, SCRATCH_PATCH);
    for (libjson_value key = UNDEFINED; charge(p, key) && charge(p, value);) {
        const libjson_status status =
            is_container(unless_dead(value)) ? path_enter(&path, value) : LIBJSON_OK;
        while (!status && path.depth &&
               !next_child(path_top(&path)->container, &path_top(&path)->position, &key, &value))
            path_leave(&path);
        if (status || !path.depth)
            return status;
    }
    fail(p, LIBJSON_ERROR_SIZE, p->from, "the patch copies more than the limit allows");
    return lj_hint(&p->doc->error, "raise it with max_copied");
}

/* A parsed container can be shared, as it never changes. An editable one cannot. */
static libjson_status copy(patcher *p) {
    libjson_value value = UNDEFINED;
    libjson_status status = find(p, p->from, &value);
    if (status || (status = charge_for_copy(p, value)))
        return status;
    value = is_node(value) ? libjson_copy(p->doc, value) : value;
    return is_failure(value) ? status_of(value) : store(p, value, false);
}

static libjson_status test(patcher *p) {
    libjson_value value = UNDEFINED;
    bool is_equal = false;
    libjson_status status = find(p, p->path, &value);
    if (!status)
        status = libjson_equal(p->doc, value, p->value, &is_equal);
    return status || is_equal ? status
                              : fail(p, LIBJSON_ERROR_MISMATCH, p->path, "another value is there");
}

static libjson_status operate(patcher *p) {
    switch (p->verb) {
    case REMOVE: return take_out(p, p->path, &p->value);
    case MOVE: return move(p);
    case COPY: return copy(p);
    case TEST: return test(p);
    default: return store(p, p->value, p->verb == REPLACE);
    }
}

libjson_value libjson_patch(libjson_doc *doc, libjson_value value, libjson_value patch,
                            const libjson_patch_options *options) {
    if (!doc)
        return OUT_OF_MEMORY;
    const lj_arena_mark mark = doc->arena.top;
    patcher p = {doc, value,
                 .may_copy =
                     options && options->max_copied ? options->max_copied : DEFAULT_MAX_COPIED};
    libjson_status status = begin_with(doc, value, patch);
    if (!status && options && !all_zero(options->reserved_, COUNT_OF(options->reserved_)))
        status = lj_fail_hinting(&doc->error, LIBJSON_ERROR_MISUSE, "unknown patch options",
                                 "start them from zero");
    if (!status && !is_array(patch))
        status =
            lj_fail(&doc->error, LIBJSON_ERROR_SHAPE, "a JSON Patch is an array of operations");
    libjson_value key, operation;
    for (size_t position = 0; !status && next_child(patch, &position, &key, &operation); p.number++)
        if (!(status = read_operation(&p, unless_dead(operation))))
            status = operate(&p);
    if (!status)
        seal(doc, p.root);
    return end_with(doc, mark, status, p.root);
}
