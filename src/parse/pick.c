/* A picker is a tree: pointers that start alike share their first steps. So picking visits each
 * container once, however many pointers lead through it. */
#include "parse/pick.h"

#include "dom/node.h"
#include "dom/pointer.h"
#include "number/write.h"

/* A container is searched once for each of this many steps. For more, its children are looked
 * up. */
enum { FEW_STEPS = 8 };

/* A picker with more steps than this gets no program, and picks from a tape. */
enum { MOST_PROGRAM_STEPS = 256, SLOTS_FOR_A_STEP = 8 };

typedef struct step {
    lj_member member; /* its owner is its parent's place among the steps */
    size_t index;     /* SIZE_MAX if the key is no index */
    size_t children;
    bool is_picked;
    bool is_within_picked;
} step;

/* One block: this, and then its arrays. Step 0 is the root, and parents come before children. */
struct libjson_picker {
    libjson_allocator allocator;
    size_t size;
    size_t count, *ends;  /* the last step of each pointer */
    const char *pointers; /* one after another, each with its NUL */
    lj_member_table table;
    lj_program program; /* its id is 0 if there is none */
    size_t step_count;
    step steps[];
};

/* The step out of `parent` that has this key, or 0. */
static size_t find_step(const libjson_picker *picker, size_t parent, const void *key,
                        size_t length) {
    const lj_member *found = *member_place(picker->table, parent, key, length);
    return found ? (size_t)((const step *)found - picker->steps) : 0;
}

/* ---- Compiling ---- */

/* Returns the pointer's last step. New keys go to `*keys`. */
static size_t add_pointer(libjson_picker *picker, const char *pointer, char **keys) {
    size_t at = 0;
    while (*pointer) {
        const size_t length = lj_step_key(*keys, take_step(&pointer));
        const lj_member **place = member_place(picker->table, at, *keys, length);
        if (!*place) {
            step *s = &picker->steps[picker->step_count++];
            s->member =
                (lj_member){make_key(*keys, length), at, .number = picker->steps[at].children++};
            if (!read_index((const uint8_t *)*keys, length, &s->index))
                s->index = SIZE_MAX;
            *place = &s->member;
            *keys += length;
        }
        at = (size_t)((const step *)*place - picker->steps);
    }
    picker->steps[at].is_picked = true;
    return at;
}

/* Each step has room for a shape, and for SLOTS_FOR_A_STEP slots. */
static void make_program(libjson_picker *picker, lj_shape *shapes, lj_key_slot *slots) {
    for (size_t i = 0; i < picker->step_count; i++) {
        step *s = &picker->steps[i];
        shapes[i] = (lj_shape){s->is_picked ? FORM_VALUE : FORM_PICK, .kinds = UINT8_MAX, .id = i,
                               .member_count = s->children, .table = picker->table};
        s->member.part = (lj_part){&shapes[i], s->is_picked ? SIZE_MAX : 0};
        lj_shape *parent = &shapes[s->member.owner];
        if (i && s->index != SIZE_MAX) {
            parent->last_position = max_size(parent->last_position, s->index + 1);
            parent->positions |= UINT64_C(1) << s->index % 64;
        }
    }
    for (size_t i = 0; i < picker->count; i++) {
        step *s = &picker->steps[picker->ends[i]];
        if (s->children || s == picker->steps || s->member.part.offset != SIZE_MAX)
            return;
        s->member.part.offset = i * sizeof(libjson_value);
    }
    for (lj_shape *shape = shapes; shape < shapes + picker->step_count; shape++) {
        if (shape->form == FORM_PICK) {
            lj_index_members(shape, slots, shape->member_count);
            slots += slots_for(shape->member_count);
        }
    }
    picker->program = (lj_program){
        lj_new_program_id(), {shapes, 0}, picker->count * sizeof(libjson_value), .bind = lj_store};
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
    const size_t shape_count = most_steps <= MOST_PROGRAM_STEPS ? most_steps : 0;
    if (is_beyond_reach(size_of_many(most_steps + count, sizeof(step) + 4 * sizeof(lj_member *)) +
                        size_of_many(key_size, 2)))
        return refuse(status, LIBJSON_ERROR_MEMORY);
    const size_t size = sizeof(libjson_picker) + most_steps * sizeof(step) +
                        shape_count * (sizeof(lj_shape) + SLOTS_FOR_A_STEP * sizeof(lj_key_slot)) +
                        count * sizeof(size_t) + places * sizeof(lj_member *) + 2 * key_size +
                        count;
    libjson_picker *picker = allocator ? allocator->allocate(allocator->user, size) : NULL;
    if (!picker)
        return refuse(status, LIBJSON_ERROR_MEMORY);
    memset(picker, 0, size);
    lj_shape *shapes = (lj_shape *)(picker->steps + most_steps);
    lj_key_slot *slots = (lj_key_slot *)(shapes + shape_count);
    size_t *ends = (size_t *)(slots + SLOTS_FOR_A_STEP * shape_count);
    *picker = (libjson_picker){*allocator,
                               size,
                               count,
                               ends,
                               .table = {(const lj_member **)(ends + count), places - 1},
                               .step_count = 1};

    char *keys = (char *)(picker->table.places + places);
    picker->pointers = keys;
    for (size_t i = 0; i < count; i++)
        keys = put_text(keys, pointers[i]) + 1;
    for (size_t i = 0; i < count; i++)
        ends[i] = add_pointer(picker, pointers[i], &keys);
    for (step *s = picker->steps + 1; s < picker->steps + picker->step_count; s++) {
        const step *parent = &picker->steps[s->member.owner];
        s->is_within_picked = parent->is_picked || parent->is_within_picked;
    }
    if (shape_count)
        make_program(picker, shapes, slots);
    if (status)
        *status = LIBJSON_OK;
    return picker;
}

void libjson_picker_free(libjson_picker *picker) {
    if (is_made(picker))
        picker->allocator.release(picker->allocator.user, picker, picker->size);
}

libjson_picker *lj_picker_with(const libjson_allocator *allocator, const libjson_picker *picker,
                               const char *const *more, size_t count, size_t *places) {
    lj_buffer list = {0};
    if (!lj_buffer_resize(allocator, &list,
                          size_of_many(picker->count + count + 1, sizeof(char *))))
        return NULL;
    const char **all = list.data;
    size_t total = 0;
    for (const char *pointer = picker->pointers; total < picker->count;
         pointer += strlen(pointer) + 1)
        all[total++] = pointer;
    for (size_t i = 0; i < count; i++) {
        for (places[i] = 0; places[i] < total && strcmp(all[places[i]], more[i]) != 0;)
            places[i]++;
        if (places[i] == total)
            all[total++] = more[i];
    }
    libjson_picker *larger = libjson_picker_new(allocator, all, total, NULL);
    lj_buffer_free(allocator, &list);
    return larger;
}

size_t lj_picker_count(const libjson_picker *picker) {
    return picker->count;
}

/* ---- Picking ---- */

const lj_program *lj_program_of_picker(const libjson_picker *picker) {
    return picker->program.id ? &picker->program : NULL;
}

/* Only a document's own tape is ever skimmed, so no other is written to. */
INLINE libjson_value finished_value(const lj_tape *tape, size_t index) {
    tape_finish_numbers((lj_tape *)tape, index, index + 1);
    return tape_value(tape, index);
}

INLINE libjson_value child_at(libjson_value parent, const step *s) {
    if (!is_on_tape(parent) || is_dead(parent))
        return is_array(parent) ? libjson_get_at(parent, s->index)
                                : libjson_get_n(parent, s->member.key.text, s->member.key.length);
    const lj_tape *tape = tape_of(parent);
    size_t index = is_array(parent) ? tape_find_element(tape, index_of(parent), s->index)
                                    : tape_find_key(tape, index_of(parent), s->member.key);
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
        size_t child = find_step(picker, parent, text_of(key), length_of(key));
        if (child)
            found[child] = finished_value(tape, index + keyed);
    }
}

libjson_value lj_pick(libjson_doc *doc, const libjson_picker *picker, libjson_value root) {
    lj_node *picked = lj_array_of_size(doc, picker->count);
    libjson_value *found = lj_doc_take(doc, size_of_many(picker->step_count, sizeof *found));
    if (!picked || !found)
        return OUT_OF_MEMORY;
    if (picker->step_count > FEW_STEPS)
        memset(found, 0, picker->step_count * sizeof *found);
    for (size_t i = 0; i < picker->step_count; i++) {
        const step *s = &picker->steps[i];
        if (!i || !has_many_steps(&picker->steps[s->member.owner], found[s->member.owner]))
            found[i] = i ? child_at(found[s->member.owner], s) : root;
        if (s->is_picked && !s->is_within_picked && is_on_tape(found[i]) &&
            tape_of(found[i]) == &doc->tape && !is_dead(found[i]))
            tape_finish_numbers(&doc->tape, index_of(found[i]),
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
