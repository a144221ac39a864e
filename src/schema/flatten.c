/* Makes a tape of any value, as that is all that the validator and the columns read. It walks the
 * value twice: to count, and to fill in. */
#include "dom/node.h"
#include "dom/path.h"
#include "schema/schema.h"

typedef struct layer {
    lj_tape *tape; /* has no arrays while this only counts */
    uint64_t count, size;
} layer;

static void add_entry(layer *l, uint8_t kind, uint64_t word) {
    if (l->tape->kinds) {
        l->tape->kinds[l->count] = kind;
        l->tape->words[l->count] = word;
    }
    l->count++;
}

/* A string's span starts at the byte before it. */
static void add_text(layer *l, uint8_t kind, libjson_value text) {
    const size_t start = (size_t)l->size + 1;
    if (l->tape->kinds)
        memcpy(l->tape->text + start, text_of(text), length_of(text) + 1);
    add_entry(l, kind, halves(start - (kind != TAPE_NUMBER_TEXT), start + length_of(text)));
    l->size += 1 + (uint64_t)length_of(text);
}

/* Returns false for a value that JSON does not have. */
static bool add_value(layer *l, libjson_value value, uint8_t mark) {
    static const uint8_t kinds[256] = {[TYPE_NULL] = TAPE_NULL,
                                       [TYPE_FALSE] = TAPE_FALSE,
                                       [TYPE_TRUE] = TAPE_TRUE,
                                       [TYPE_INT64] = TAPE_INT64,
                                       [TYPE_DOUBLE] = TAPE_DOUBLE,
                                       [TYPE_ROUNDED] = TAPE_ROUNDED,
                                       [TYPE_UINT64] = TAPE_UINT64,
                                       [TYPE_MINUS_ZERO] = TAPE_MINUS_ZERO,
                                       [TYPE_NUMBER_TEXT] = TAPE_NUMBER_TEXT,
                                       [TYPE_BIGINT] = TAPE_NUMBER_TEXT,
                                       [TYPE_STRING] = TAPE_STRING,
                                       [TYPE_ESCAPED] = TAPE_ESCAPED,
                                       [TYPE_SURROGATES] = TAPE_SURROGATES,
                                       [TYPE_TAPE_ARRAY] = TAPE_ARRAY,
                                       [TYPE_NODE_ARRAY] = TAPE_ARRAY,
                                       [TYPE_TAPE_OBJECT] = TAPE_OBJECT,
                                       [TYPE_NODE_OBJECT] = TAPE_OBJECT};
    const uint8_t kind = kinds[type_of(value)];
    if (has_own_text(value) && kind)
        add_text(l, kind | mark, value);
    else
        add_entry(l, kind | mark, value.as_.bits_);
    return kind;
}

/* A frame's `count` is the entry of its opening bracket, and `made` how many children it has. */
static libjson_status walk(libjson_doc *doc, layer *l, libjson_value value) {
    lj_path path = path_in(doc, SCRATCH_PATH);
    for (;;) {
        if (is_failure(value = unless_dead(value)))
            return lj_fail_with(&doc->error, value);
        const bool is_member = path.depth && is_object(path_top(&path)->container);
        if (!add_value(l, value, is_member && is_container(value) ? TAPE_MARK : 0))
            return lj_fail(&doc->error, LIBJSON_ERROR_MISUSE,
                           "there is a value that JSON does not have");
        if (l->count + l->size > LONGEST_TEXT)
            return lj_fail_too_large(&doc->error, LONGEST_TEXT);
        if (is_container(value)) {
            const libjson_status status = path_enter(&path, value);
            if (status)
                return status == LIBJSON_ERROR_CYCLE ? lj_fail_cycle(&doc->error, &path, value)
                                                     : lj_fail_plainly(&doc->error, status);
            path_top(&path)->count = (size_t)l->count - 1;
            path_top(&path)->made = 0;
        }
        for (value = UNDEFINED; type_of(value) == TYPE_UNDEFINED;) { /* such a member is left out */
            if (!path.depth)
                return LIBJSON_OK;
            lj_frame *f = path_top(&path);
            if (next_child(f->container, &f->position, &f->key, &value)) {
                f->visited++;
                value = is_array(f->container) ? null_for_hole(value) : value;
                continue;
            }
            const size_t distance = (size_t)l->count - f->count;
            if (l->tape->kinds)
                l->tape->words[f->count] = halves(distance, f->made);
            add_entry(l, l->tape->kinds ? l->tape->kinds[f->count] + 2 : 0,
                      distance); /* as in ASCII */
            path_leave(&path);
        }
        lj_frame *f = path_top(&path);
        f->made += 1U + (is_object(f->container) && add_value(l, f->key, TAPE_MARK));
    }
}

libjson_status lj_flatten(libjson_doc *doc, libjson_value value, lj_tape *tape) {
    *tape = (lj_tape){.types = lj_type_of_kind};
    layer l = {tape, 0, 0};
    const libjson_status status = walk(doc, &l, value);
    if (status)
        return status;
    if (!(tape->words = lj_doc_take(doc, 9 * l.count + l.size + 1 + LJ_PADDING)))
        return lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY);
    tape->count = (size_t)l.count;
    tape->kinds = (uint8_t *)(tape->words + l.count);
    tape->text = memset(tape->kinds + l.count, 0, (size_t)l.size + 1 + LJ_PADDING);
    return walk(doc, &(layer){tape, 0, 0}, value);
}
