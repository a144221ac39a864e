/* A picker is a tree: pointers that start alike share their first steps. So picking visits each
 * container once, however many pointers lead through it. */
#include "parse/pick.h"

#include "core/hash.h"
#include "dom/node.h"
#include "dom/pointer.h"
#include "number/write.h"

/* A container is searched once for each of this many steps. For more, its children are looked up.
 */
enum { FEW_STEPS = 8 };

typedef struct step {
    lj_key key;   /* unescaped */
    size_t index; /* SIZE_MAX if the key is no index */
    size_t parent, children;
    bool is_picked;
    bool is_within_picked;
} step;

/* One block: this, and then its arrays. Step 0 is the root, and parents come before children. */
struct libjson_picker {
    libjson_allocator allocator;
    size_t size;
    size_t count, *ends; /* the last step of each pointer */
    size_t mask, *table; /* steps by the hash of their parent and key; 0 is free */
    size_t step_count;
    step steps[];
};

/* The place in the table that has this step, or would. The key has padding after it. */
static size_t *place_of(const libjson_picker *picker, size_t parent, const void *key,
                        size_t length) {
    for (uint64_t hash = quick_hash(key, length, parent);; hash++) {
        size_t *place = &picker->table[hash & picker->mask];
        const step *s = &picker->steps[*place];
        if (!*place || (s->parent == parent && s->key.length == length &&
                        !memcmp(s->key.text, key,
                                length))) /* NOLINT(clang-analyzer-core.NonNullParamChecker) */
            return place;
    }
}

/* ---- Compiling ---- */

/* Returns the pointer's last step. New keys go to `*keys`. */
static size_t add_pointer(libjson_picker *picker, const char *pointer, char **keys) {
    size_t at = 0;
    while (*pointer) {
        size_t length = lj_step_key(*keys, take_step(&pointer));
        size_t *place = place_of(picker, at, *keys, length);
        if (!*place) {
            step *s = &picker->steps[ *place = picker->step_count++];
            *s = (step){make_key(*keys, length), .parent = at};
            if (!read_index((const uint8_t *)*keys, length, &s->index))
                s->index = SIZE_MAX;
            picker->steps[at].children++;
            *keys += length;
        }
        at = *place;
    }
    picker->steps[at].is_picked = true;
    return at;
}

static libjson_picker *refuse(libjson_status *status, libjson_status reason) {
    if (status)
        *status = reason;
    return NULL;
}

libjson_picker *libjson_picker_new(const libjson_allocator *allocator, const char *const *pointers,
                                   size_t count, libjson_status *status) {
    allocator = lj_choose_allocator(allocator);
    size_t most_steps = 1, key_size = LJ_PADDING;
    for (size_t i = 0; i < count; i++) {
        if (!pointers || !lj_is_pointer(pointers[i]))
            return refuse(status, LIBJSON_ERROR_MISUSE);
        for (const char *at = pointers[i]; *at; at++, key_size++)
            most_steps += *at == '/';
    }
    const size_t places = power_of_two_from(2 * most_steps);
    const size_t size = sizeof(libjson_picker) + most_steps * sizeof(step) +
                        (count + places) * sizeof(size_t) + key_size;
    libjson_picker *picker = allocator ? allocator->allocate(allocator->user, size) : NULL;
    if (!picker)
        return refuse(status, LIBJSON_ERROR_MEMORY);
    memset(picker, 0, size);
    size_t *ends = (size_t *)(picker->steps + most_steps);
    *picker = (libjson_picker){*allocator, size, count, ends, places - 1, ends + count, 1};

    char *keys = (char *)(picker->table + places);
    for (size_t i = 0; i < count; i++)
        ends[i] = add_pointer(picker, pointers[i], &keys);
    for (step *s = picker->steps + 1; s < picker->steps + picker->step_count; s++)
        s->is_within_picked =
            picker->steps[s->parent].is_picked || picker->steps[s->parent].is_within_picked;
    if (status)
        *status = LIBJSON_OK;
    return picker;
}

void libjson_picker_free(libjson_picker *picker) {
    if (picker)
        picker->allocator.release(picker->allocator.user, picker, picker->size);
}

/* ---- Picking ---- */

/* Converts the numbers among these entries that a kernel has only skimmed. */
INLINE void finish_numbers(lj_tape *tape, size_t index, size_t end) {
    for (; index < end; index++) {
        if (!is_digit(tape->kinds[index]) && tape->kinds[index] != '-')
            continue;
        uint64_t span = tape->words[index];
        lj_number number =
            lj_read_number(tape->text + low_half(span), tape->text + high_half(span));
        tape_set_number(tape, index, number.kind, number.word, span);
    }
}

/* Only a document's own tape is ever skimmed, so no other is written to. */
INLINE libjson_value finished_value(const lj_tape *tape, size_t index) {
    finish_numbers((lj_tape *)tape, index, index + 1);
    return tape_value(tape, index);
}

INLINE libjson_value child_at(libjson_value parent, const step *s) {
    if (!is_on_tape(parent) || is_dead(parent))
        return is_array(parent) ? libjson_get_at(parent, s->index)
                                : libjson_get_n(parent, s->key.text, s->key.length);
    const lj_tape *tape = tape_of(parent);
    size_t index = is_array(parent) ? tape_find_element(tape, index_of(parent), s->index)
                                    : tape_find_key(tape, index_of(parent), s->key);
    return index ? finished_value(tape, index) : UNDEFINED;
}

INLINE bool has_many_steps(const step *s, libjson_value value) {
    return s->children > FEW_STEPS && is_on_tape(value) && !is_dead(value);
}

/* Gives each step out of `parent` its value, in one pass over the container. */
static void find_children(const libjson_picker *picker, size_t parent, libjson_value *found) {
    const lj_tape *tape = tape_of(found[parent]);
    const size_t keyed = is_object(found[parent]);
    uint8_t digits[NUMBER_ROOM] = {0};
    size_t index = index_of(found[parent]) + 1;
    for (size_t n = 0; !tape_closes(tape->kinds[index]); index = tape_skip(tape, index + keyed)) {
        libjson_value key = keyed ? tape_value(tape, index)
                                  : pointer_value(TYPE_STRING, digits,
                                                  (size_t)(write_uint64(digits, n++) - digits));
        size_t child = *place_of(picker, parent, text_of(key), length_of(key));
        if (child)
            found[child] = finished_value(tape, index + keyed);
    }
}

libjson_value lj_pick(libjson_doc *doc, const libjson_picker *picker, libjson_value root) {
    lj_node *picked = lj_array_of_size(doc, picker->count);
    libjson_value *found = lj_doc_take(doc, picker->step_count * sizeof *found);
    if (!picked || !found)
        return OUT_OF_MEMORY;
    if (picker->step_count > FEW_STEPS)
        memset(found, 0, picker->step_count * sizeof *found);
    for (size_t i = 0; i < picker->step_count; i++) {
        const step *s = &picker->steps[i];
        if (!i || !has_many_steps(&picker->steps[s->parent], found[s->parent]))
            found[i] = i ? child_at(found[s->parent], s) : root;
        if (s->is_picked && !s->is_within_picked && is_on_tape(found[i]) &&
            tape_of(found[i]) == &doc->tape && !is_dead(found[i]))
            finish_numbers(&doc->tape, index_of(found[i]),
                           tape_skip(&doc->tape, index_of(found[i])));
        if (has_many_steps(s, found[i]))
            find_children(picker, i, found);
    }
    for (size_t i = 0; i < picker->count; i++)
        picked->slots[i] = found[picker->ends[i]];
    return node_value(picked);
}

libjson_value lj_pick_from_tape(libjson_doc *doc, const libjson_picker *picker, size_t root) {
    return lj_pick(doc, picker, finished_value(&doc->tape, root));
}
