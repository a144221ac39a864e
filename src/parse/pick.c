#include "parse/pick.h"

#include "dom/node.h"
#include "dom/pointer.h"
#include "number/read.h"

typedef struct step {
    lj_key key;   /* unescaped; with no text, it ends a pointer */
    size_t index; /* SIZE_MAX if the key is no index */
} step;

/* One block: this, the steps of every pointer in turn, and their keys. */
struct libjson_picker {
    libjson_allocator allocator;
    size_t size, count;
    step steps[];
};

static void compile(libjson_picker *picker, const char *const *pointers, size_t step_count) {
    step *next = picker->steps;
    char *keys = (char *)(picker->steps + step_count);
    for (size_t i = 0; i < picker->count; i++) {
        for (const char *pointer = pointers[i]; *pointer; keys += next++->key.length) {
            next->key = make_key(keys, lj_step_key(keys, take_step(&pointer)));
            if (!read_index((const uint8_t *)keys, next->key.length, &next->index))
                next->index = SIZE_MAX;
        }
        *next++ = (step){.index = 0};
    }
}

static libjson_picker *refuse(libjson_status *status, libjson_status reason) {
    if (status)
        *status = reason;
    return NULL;
}

libjson_picker *libjson_picker_new(const libjson_allocator *allocator, const char *const *pointers,
                                   size_t count, libjson_status *status) {
    allocator = lj_choose_allocator(allocator);
    size_t step_count = count, size = sizeof(libjson_picker);
    for (size_t i = 0; i < count; i++) {
        if (!pointers || !lj_is_pointer(pointers[i]))
            return refuse(status, LIBJSON_ERROR_MISUSE);
        for (const char *at = pointers[i]; *at; at++, size++)
            step_count += *at == '/';
    }
    size += step_count * sizeof(step);
    libjson_picker *picker = allocator ? allocator->allocate(allocator->user, size) : NULL;
    if (!picker)
        return refuse(status, LIBJSON_ERROR_MEMORY);
    *picker = (libjson_picker){*allocator, size, count};
    compile(picker, pointers, step_count);
    if (status)
        *status = LIBJSON_OK;
    return picker;
}

void libjson_picker_free(libjson_picker *picker) {
    if (picker)
        picker->allocator.release(picker->allocator.user, picker, picker->size);
}

libjson_value lj_pick(libjson_doc *doc, const libjson_picker *picker, libjson_value root) {
    lj_node *picked = lj_array_of_size(doc, picker->count);
    const step *s = picker->steps;
    for (size_t i = 0; picked && i < picker->count; i++, s++) {
        libjson_value value = root;
        for (; s->key.text; s++)
            value = is_array(value) ? libjson_get_at(value, s->index)
                                    : libjson_get_n(value, s->key.text, s->key.length);
        picked->slots[i] = value;
    }
    return node_value(picked);
}

#define NOWHERE SIZE_MAX

static size_t follow(const lj_tape *tape, size_t index, const step *s) {
    if (index == NOWHERE || !tape_opens(tape->kinds[index]))
        return NOWHERE;
    index = tape_unmarked(tape->kinds[index]) == TAPE_OBJECT
                ? tape_find_key(tape, index, s->key)
                : tape_find_element(tape, index, s->index);
    return index ? index : NOWHERE;
}

static libjson_value finish_value(lj_tape *tape, size_t first) {
    for (size_t index = first, end = tape_skip(tape, first); index < end; index++) {
        if (!is_digit(tape->kinds[index]) && tape->kinds[index] != '-')
            continue;
        uint64_t span = tape->words[index];
        lj_number number =
            lj_read_number(tape->text + low_half(span), tape->text + high_half(span));
        tape_set_number(tape, index, number.kind, number.word, span);
    }
    return tape_value(tape, first);
}

libjson_value lj_pick_from_tape(libjson_doc *doc, const libjson_picker *picker, size_t root) {
    lj_node *picked = lj_array_of_size(doc, picker->count);
    const step *s = picker->steps;
    for (size_t i = 0; picked && i < picker->count; i++, s++) {
        size_t index = root;
        for (; s->key.text; s++)
            index = follow(&doc->tape, index, s);
        picked->slots[i] = index == NOWHERE ? UNDEFINED : finish_value(&doc->tape, index);
    }
    return node_value(picked);
}
