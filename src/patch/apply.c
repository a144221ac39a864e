/* JSON Patch, RFC 6902. A container that an operation changes is first copied, with those above it,
 * and the copies are *drafts*, which later operations change in place. So the original stays as it
 * is, and a patch that fails needs nothing undone. Every draft but the root has one parent, which
 * is a draft. */
#include "dom/pointer.h"
#include "patch/depth.h"
#include "patch/outcome.h"
#include "patch/rope.h"

#include <stdio.h>

enum { DEFAULT_MAX_COPIED = 64 << 20, MOST_SCANNED = 1 << 20 };

/* Once a patch has shifted so many elements, an array that would shift many more becomes a rope. */
enum { MOST_SHIFTED = 1 << 20, MANY_TO_SHIFT = 256 };

enum { MOST_MOVES_DOWN = 8 };

enum verb { ADD, REMOVE, REPLACE, MOVE, COPY, TEST, NO_VERB };

static const char *const verbs[] = {"add", "remove", "replace", "move", "copy", "test"};

typedef struct patcher {
    libjson_doc *doc;
    libjson_value root;
    size_t may_copy;  /* bytes */
    uint64_t scanned; /* how many children of parsed containers `find` may have passed */
    uint64_t shifted; /* how many elements have made way for others, or closed a gap */
    uint32_t max_depth, moves_down;
    bool may_be_too_deep;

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

/* The step that ends at `rest` finds nothing in `parent`. */
static COLD void name_dead_end(const patcher *p, libjson_value pointer, lj_bytes rest,
                               libjson_value parent) {
    static const char *const kinds[] = {"undefined", "null", "a boolean", "a number",
                                        "a string",  "",     "an object", "a value"};
    const uint8_t *slash = rest.at - 1;
    while (*slash != '/')
        slash--;
    const size_t before = (size_t)(slash - text_of(pointer));
    const lj_quotation step = lj_quote(slash + 1, (size_t)(rest.at - slash - 1)),
                       way = lj_quote(text_of(pointer), before);
    char what[48], why[192];
    if (is_array(parent))
        (void)snprintf(what, sizeof what, "an array of %zu", libjson_size(parent));
    else
        (void)snprintf(what, sizeof what, "%s",
                       kinds[min_size(libjson_kind_of(parent), LIBJSON_RAW)]);
    (void)snprintf(why, sizeof why, "the path leads nowhere: %s is %s, which has no \"%s\"",
                   before ? way.text : "the root", what, step.text);
    fail(p, LIBJSON_ERROR_NOT_FOUND, pointer, why);
}

INLINE libjson_status leads_nowhere(const patcher *p, libjson_value pointer, lj_bytes rest,
                                    libjson_value parent) {
    name_dead_end(p, pointer, rest, parent);
    return LIBJSON_ERROR_NOT_FOUND;
}

static size_t count_steps(libjson_value pointer) {
    size_t count = 0;
    for (size_t i = 0; i < length_of(pointer); i++)
        count += text_of(pointer)[i] == '/';
    return count;
}

/* ---- Drafts ---- */

static bool is_draft(libjson_value value) {
    return is_node(value) && node_of(value)->is_draft;
}

static bool has_rope(libjson_value value) {
    return is_array(value) && is_draft(value) && node_of(value)->rope;
}

/* NULL past the end. */
static libjson_value *element_of(const lj_node *draft, size_t index) {
    return index >= draft->used ? NULL
           : draft->rope        ? lj_rope_at(draft, index)
                                : &draft->slots[index];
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
        found->child = element_of(node, found->index);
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

enum need { MAY_BE_NEW, MUST_EXIST };

/* Makes drafts of the containers on the way to a child, for a pointer that is not empty. */
static libjson_status open_way(patcher *p, libjson_value pointer, enum need need, place *found) {
    libjson_value *at = &p->root;
    lj_bytes steps = steps_of(pointer);
    for (bool is_last = false; !is_last; at = found->child) {
        const lj_pointer_step step = next_step(&steps);
        is_last = !bytes_left(steps);
        if (!is_container(unless_dead(*at)))
            return leads_nowhere(p, pointer, steps, unless_dead(*at));
        if (!find_place(p, at, step, found))
            return LIBJSON_ERROR_MEMORY;
        if (!found->child && (!is_last || need == MUST_EXIST ||
                              (is_array(*at) && found->index > found->parent->used)))
            return leads_nowhere(p, pointer, steps, *at);
    }
    return LIBJSON_OK;
}

/* A parsed container is scanned for its child, and a draft is not. So once scanning has become
 * costly, the containers on the way are made drafts, although nothing in them changes. */
static libjson_status find(patcher *p, libjson_value pointer, libjson_value *value) {
    place unused;
    const libjson_status status = p->scanned > MOST_SCANNED && length_of(pointer)
                                      ? open_way(p, pointer, MUST_EXIST, &unused)
                                      : LIBJSON_OK;
    if (status)
        return status;
    libjson_value at = p->root;
    for (lj_bytes steps = steps_of(pointer); bytes_left(steps);) {
        const lj_pointer_step step = next_step(&steps);
        const libjson_value parent = at;
        size_t index;
        p->scanned += is_on_tape(at) ? libjson_size(at) : 0;
        if (!is_array(at) || !read_index((const uint8_t *)step.text, step.length, &index))
            at = is_array(at) ? UNDEFINED : lj_follow_step(at, step);
        else if (has_rope(at) && index < libjson_size(at))
            at = null_for_hole(*lj_rope_at(node_of(at), index));
        else
            at = element_at(at, index);
        if (is_undefined(at = unless_dead(at)))
            return leads_nowhere(p, pointer, steps, parent);
    }
    *value = at;
    return LIBJSON_OK;
}

/* Ends the ropes within a value, so that any code can read it; and if it `is_final`, makes its
 * drafts ordinary containers. Those that wait are chained through their `parent`. */
static libjson_status settle(libjson_doc *doc, libjson_value value, bool is_final) {
    lj_node *waiting = is_draft(value) ? node_of(value) : NULL;
    if (waiting)
        waiting->parent = NULL;
    while (waiting) {
        lj_node *node = waiting;
        waiting = node->parent;
        node->doc = doc;
        node->is_draft = !is_final;
        if (!node->is_object && node->rope && !lj_rope_end(doc, node))
            return LIBJSON_ERROR_MEMORY;
        for (size_t slot = node->is_object; slot < node->used; slot += 1U + node->is_object) {
            if (is_draft(node->slots[slot])) {
                node_of(node->slots[slot])->parent = waiting;
                waiting = node_of(node->slots[slot]);
            }
        }
    }
    return LIBJSON_OK;
}

/* For an operation that goes through all of the value in any case. */
static libjson_status find_whole(patcher *p, libjson_value pointer, libjson_value *value) {
    const libjson_status status = find(p, pointer, value);
    return status || p->shifted <= MOST_SHIFTED ? status : settle(p->doc, *value, false);
}

/* ---- The operations ---- */

static libjson_status set_member(const place *at, libjson_value value) {
    if (at->child) /* its own key will do */
        return lj_node_put(at->parent, at->child[-1], value) ? LIBJSON_OK : LIBJSON_ERROR_MEMORY;
    return libjson_set_n(node_value(at->parent), at->key.text, at->key.length, value);
}

/* Before an element is inserted or removed. Returns false if memory runs out. */
static bool prepare_to_shift(patcher *p, const place *at) {
    const size_t count = at->parent->used - at->index;
    p->shifted += count;
    return at->parent->rope || p->shifted <= MOST_SHIFTED || count < MANY_TO_SHIFT ||
           lj_rope_begin(p->doc, at->parent);
}

static libjson_status insert_element(patcher *p, const place *at, libjson_value value) {
    if (!prepare_to_shift(p, at))
        return LIBJSON_ERROR_MEMORY;
    if (!at->parent->rope)
        return libjson_insert_at(node_value(at->parent), at->index, value);
    return lj_rope_insert(p->doc, at->parent, at->index, value) ? LIBJSON_OK : LIBJSON_ERROR_MEMORY;
}

/* Looking through each value that is stored spares a look through the whole result. But a large one
 * can be moved again and again, and that costs a patch nothing. */
static bool may_be_too_deep(patcher *p, libjson_value value) {
    const size_t above = is_container(value) ? count_steps(p->path) : 0;
    if ((p->verb == MOVE && above <= count_steps(p->from)) ||
        !lj_may_be_too_deep(value, above, p->max_depth))
        return false;
    if (p->verb == MOVE && (p->shifted > MOST_SHIFTED || ++p->moves_down > MOST_MOVES_DOWN))
        return true;
    return !lj_is_shallow(p->doc, value, above, p->max_depth);
}

static libjson_status store(patcher *p, libjson_value value, bool replaces) {
    p->may_be_too_deep = p->may_be_too_deep || may_be_too_deep(p, value);
    if (!length_of(p->path)) {
        p->root = value;
        return LIBJSON_OK;
    }
    place at;
    libjson_status status = open_way(p, p->path, replaces ? MUST_EXIST : MAY_BE_NEW, &at);
    if (status || at.parent->is_object)
        return status ? status : set_member(&at, value);
    if ((status = status_of(unless_dead(value))) || !replaces)
        return status ? status : insert_element(p, &at, value);
    *at.child = value;
    return LIBJSON_OK;
}

static libjson_status take_out(patcher *p, libjson_value pointer, libjson_value *value) {
    if (!length_of(pointer))
        return fail(p, LIBJSON_ERROR_SHAPE, pointer, "the whole document cannot be removed");
    place at;
    const libjson_status status = open_way(p, pointer, MUST_EXIST, &at);
    if (status)
        return status;
    *value = null_for_hole(*at.child);
    if (at.parent->is_object)
        lj_node_remove(at.parent, at.key.text, at.key.length);
    else if (!prepare_to_shift(p, &at))
        return LIBJSON_ERROR_MEMORY;
    else if (at.parent->rope)
        lj_rope_remove(at.parent, at.index);
    else
        libjson_remove_at(node_value(at.parent), at.index);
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
    libjson_status status = find_whole(p, p->from, &value);
    if (status || (status = charge_for_copy(p, value)))
        return status;
    value = is_node(value) ? libjson_copy(p->doc, value) : value;
    return is_failure(value) ? status_of(value) : store(p, value, false);
}

static libjson_status test(patcher *p) {
    libjson_value value = UNDEFINED;
    bool is_equal = false;
    libjson_status status = find_whole(p, p->path, &value);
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
    if (!status)
        p.max_depth = options && options->max_depth ? options->max_depth : lj_depth_limit_of(value);
    if (!status && options &&
        (options->reserved32_ || !all_zero(options->reserved_, COUNT_OF(options->reserved_))))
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
        status = settle(doc, p.root, true);
    if (!status && p.may_be_too_deep)
        status = lj_check_depth(doc, value, p.root, p.max_depth);
    return end_with(doc, mark, status, p.root);
}
