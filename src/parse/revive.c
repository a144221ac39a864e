/* ECMA-262, InternalizeJSONProperty, with source text access. */
#include "parse/revive.h"

#include "dom/build.h"
#include "dom/order.h"
#include "dom/path.h"
#include "dom/thaw.h"
#include "number/powers.h"

/* A frame's `members` and `count` are the children that its container had when it was entered. If
 * it is still the container that was parsed there, `partner` maps each key or index to the child's
 * entry on the tape. But mostly its children are still those on the tape, in that order. Then the
 * frame is `in_place`: it needs neither, its `position` is the next child's entry, and until the
 * node is changed each member is in the slot where it began. */
typedef struct walk {
    libjson_doc *doc;
    const libjson_parse_options *options;
    const uint8_t *text;
    const libjson_value *made;
    lj_path path;
    libjson_value result;
} walk;

#define NO_ENTRY SIZE_MAX

/* SameValue, for a value as it is now and as it was parsed. */
static bool is_unchanged(libjson_value now, libjson_value parsed, bool ecmascript) {
    if (libjson_kind_of(now) != libjson_kind_of(parsed) || is_identical(now, parsed))
        return is_identical(now, parsed);
    if (libjson_kind_of(now) == LIBJSON_STRING)
        return has_text(now, text_of(parsed), length_of(parsed));
    if (libjson_kind_of(now) != LIBJSON_NUMBER)
        return !is_container(now) && type_of(now) == type_of(parsed);
    const uint64_t bits = lj_double_bits(now), parsed_bits = lj_double_bits(parsed);
    const bool both_nan = bits << 1 > DOUBLE_INFINITY << 1 && parsed_bits << 1 > DOUBLE_INFINITY
                                                                                     << 1;
    return type_of(now) != TYPE_BIGINT && (bits == parsed_bits || both_nan) &&
           (ecmascript || !lj_compare_numbers(now, parsed));
}

static libjson_value map_entries(libjson_doc *doc, size_t open) {
    const lj_tape *tape = &doc->tape;
    libjson_value parsed = tape_value(tape, open);
    bool keyed = is_object(parsed);
    lj_node *map = lj_node_new(doc, keyed, libjson_size(parsed));
    for (size_t i = open + 1; map && !tape_closes(tape->kinds[i]); i = tape_skip(tape, i + keyed))
        lj_node_add(map, tape_value(tape, i), word_value(TYPE_INT64, i + keyed)); /* has room */
    return node_value(map);
}

INLINE bool has_its_slots(const lj_frame *frame) {
    return frame->in_place && is_object(frame->container) && !node_of(frame->container)->version;
}

/* The child of the top frame that is being visited, in its container or in its map. */
static libjson_value current_in(const lj_frame *frame, libjson_value container) {
    return is_array(frame->container)
               ? libjson_get_at(container, frame->visited - 1)
               : libjson_get_n(container, frame->key.as_.text_, length_of(frame->key));
}

/* Puts a result in place of the child that is being visited. */
static bool store(const lj_frame *frame, libjson_value value) {
    lj_node *node = node_of(frame->container);
    if (has_its_slots(frame) && !is_undefined(value))
        node->slots[2 * frame->visited - 1] = value;
    else if (node->is_object && is_undefined(value))
        lj_node_remove(node, text_of(frame->key), length_of(frame->key));
    else if (node->is_object)
        return lj_node_put(node, frame->key, value);
    else if (frame->visited <= node->used || !is_undefined(value)) {
        while (node->used < frame->visited) /* the reviver has shortened the array */
            if (!lj_node_add(node, UNDEFINED, UNDEFINED))
                return false;
        node->slots[frame->visited - 1] = value;
    }
    return true;
}

/* Each of the next three returns undefined, or a failure. */

static libjson_value enter(walk *w, libjson_value container, size_t entry) {
    if (w->path.depth > w->options->max_depth)
        return failure(LIBJSON_ERROR_DEPTH, "the reviver has nested values past the depth limit");
    container = libjson_edit(w->doc, container);
    if (is_failure(container))
        return container;
    libjson_status status = path_enter(&w->path, container);
    if (status)
        return failure(status, NULL);

    lj_frame *frame = path_top(&w->path);
    const lj_node *node = node_of(container);
    frame->count = node->size;
    frame->position = entry + 1;
    frame->in_place = entry != NO_ENTRY && !node->version;
    if (frame->in_place)
        return UNDEFINED;
    frame->partner = entry == NO_ENTRY ? UNDEFINED : map_entries(w->doc, entry);
    if (node->is_object)
        frame->members = lj_node_members(w->doc, node, w->options->flags & LIBJSON_ECMASCRIPT);
    return is_failure(frame->partner) || (node->is_object && !frame->members) ? OUT_OF_MEMORY
                                                                              : UNDEFINED;
}

static libjson_value call_reviver(walk *w, libjson_value value, size_t entry) {
    const lj_frame *frame = path_top(&w->path);
    libjson_visit visit = {w->options->user, w->doc, frame->container, frame->key, value, NULL, 0};
    if (is_array(frame->container))
        visit.key = lj_index_key(w->doc, frame->visited - 1);
    if (is_failure(visit.key))
        return visit.key;
    if (entry != NO_ENTRY) {
        uint64_t span = ((const uint64_t *)w->doc->scratch[SCRATCH_SOURCES].data)[entry];
        visit.source = (const char *)w->text + low_half(span);
        visit.source_length = high_half(span) - low_half(span);
    }
    value = unless_dead(w->options->reviver(&visit));
    if (is_failure(value))
        return value;
    if (w->path.depth == 1) /* the root's result is the call's, and leaves its holder as it is */
        w->result = value;
    return w->path.depth == 1 || store(frame, value) ? UNDEFINED : OUT_OF_MEMORY;
}

/* Moves on to the next child, and returns its entry on the tape. */
INLINE size_t next_entry(const walk *w, lj_frame *frame) {
    const lj_tape *tape = &w->doc->tape;
    const size_t keyed = is_object(frame->container), index = frame->position;
    frame->visited++;
    if (unlikely(!frame->in_place)) {
        frame->key = keyed ? frame->members[2 * frame->visited - 2] : UNDEFINED;
        const libjson_value entry = current_in(frame, frame->partner);
        return is_undefined(entry) ? NO_ENTRY : (size_t)entry.as_.bits_;
    }
    if (unlikely(tape_closes(tape->kinds[index]))) /* an array has grown */
        return NO_ENTRY;
    if (keyed)
        frame->key = w->made[index];
    frame->position = tape_skip(tape, index + keyed);
    return index + keyed;
}

static libjson_value visit_next_child(walk *w) {
    lj_frame *frame = path_top(&w->path);
    size_t entry = next_entry(w, frame);
    const libjson_value value = has_its_slots(frame)
                                    ? node_of(frame->container)->slots[2 * frame->visited - 1]
                                    : current_in(frame, frame->container);
    if (entry != NO_ENTRY && !is_identical(value, w->made[entry]) &&
        !is_unchanged(value, w->made[entry], w->options->flags & LIBJSON_ECMASCRIPT))
        entry = NO_ENTRY;
    return is_container(value) ? enter(w, value, entry) : call_reviver(w, value, entry);
}

static libjson_value run_reviver(walk *w, libjson_value root) {
    libjson_value holder = lj_root_holder(w->doc, root), result = enter(w, holder, NO_ENTRY);
    if (is_failure(result))
        return result;
    result = path_top(&w->path)->partner = lj_root_holder(w->doc, word_value(TYPE_INT64, 0));
    while (!is_failure(result)) {
        const lj_frame *frame = path_top(&w->path);
        if (frame->visited < frame->count) {
            result = visit_next_child(w);
            continue;
        }
        path_leave(&w->path);
        if (!w->path.depth)
            return w->result;
        result = call_reviver(w, frame->container, NO_ENTRY);
    }
    return result;
}

libjson_value lj_revive(libjson_doc *doc, const uint8_t *text,
                        const libjson_parse_options *options) {
    const bool ecmascript = options->flags & LIBJSON_ECMASCRIPT;
    const unsigned how =
        THAW_COLLAPSE | (ecmascript ? THAW_ORDER : 0U) |
        (ecmascript && !(options->flags & LIBJSON_KEEP_NUMBERS) ? THAW_NUMBERS : 0U);
    if (!options->reviver)
        return lj_thaw(doc, &doc->tape, 0, how, NULL);
    libjson_value *made = lj_doc_take(doc, size_of_many(doc->tape.count, sizeof *made));
    libjson_value root = made ? lj_thaw(doc, &doc->tape, 0, how, made) : OUT_OF_MEMORY;
    if (is_failure(root))
        return root;
    bool was_lent = doc->lent;
    doc->lent = true;
    root = run_reviver(&(walk){doc, options, text, made, path_in(doc, SCRATCH_REVIVER), UNDEFINED},
                       root);
    doc->lent = was_lent;
    return root;
}

/* ---- Sources, from a kernel's tape ---- */

/* A string that had escapes has become shorter. */
static size_t end_of_string(const uint8_t *text, size_t length, size_t start) {
    for (const uint8_t *quote = text + start;;) {
        quote = memchr(quote + 1, '"', (size_t)(text + length - quote - 1));
        size_t backslashes = 0;
        while (*(quote - 1 - backslashes) == '\\')
            backslashes++;
        if (backslashes % 2 == 0)
            return (size_t)(quote + 1 - text);
    }
}

bool lj_find_sources(libjson_doc *doc, const uint8_t *text, size_t length) {
    lj_tape *tape = &doc->tape;
    if (!lj_buffer_reserve(&doc->allocator, &doc->scratch[SCRATCH_SOURCES],
                           size_of_many(tape->count, sizeof(uint64_t))))
        return false;
    uint64_t *sources = doc->scratch[SCRATCH_SOURCES].data;
    for (size_t i = 0; i < tape->count; i++) {
        const uint8_t kind = tape->kinds[i];
        const uint64_t span = tape->words[i];
        sources[i] = span + halves(0, kind == TAPE_STRING);
        if (unlikely(kind == TAPE_ESCAPED || kind == TAPE_SURROGATES))
            sources[i] = halves(low_half(span), end_of_string(text, length, low_half(span)));
    }
    tape_finish_numbers(tape, 0, tape->count);
    return true;
}
