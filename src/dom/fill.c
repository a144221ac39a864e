#include "dom/fill.h"

bool lj_add_chore(libjson_doc *doc, lj_chore chore) {
    if (doc->chore_count == UINT32_MAX ||
        !lj_buffer_reserve(&doc->allocator, &doc->scratch[SCRATCH_CHORES],
                           size_of_many(doc->chore_count + 1, sizeof chore)))
        return false;
    chores_of(doc)[doc->chore_count++] = chore;
    return true;
}

INLINE bool is_for_leaf(const lj_chore *c) {
    return c->shape->form < FORM_CODEC;
}

static bool do_chore(libjson_doc *doc, const lj_program *program, const lj_chore *c) {
    const libjson_value value = c->is_default ? libjson_copy(doc, c->value) : c->value;
    return program->bind(doc, c->shape, value, c->to, true) == LIBJSON_OK;
}

bool lj_do_chores(libjson_doc *doc, const lj_program *program) {
    const lj_chore *chores = chores_of(doc);
    const size_t count = doc->chore_count;
    bool fine = true;
    doc->chore_count = 0;
    for (size_t i = 0; fine && i < count; i++)
        fine = !is_for_leaf(&chores[i]) || do_chore(doc, program, &chores[i]);
    for (size_t i = 0; fine && i < count; i++)
        fine = is_for_leaf(&chores[i]) || do_chore(doc, program, &chores[i]);
    lj_error_clear(&doc->error);
    return fine;
}

bool lj_stays_in_order(const libjson_doc *doc, lj_order *order, uint64_t member) {
    size_t i = order->chores;
    while (i < doc->chore_count && is_for_leaf(&chores_of(doc)[i]))
        i++;
    const size_t last = order->member;
    *order = (lj_order){doc->chore_count, i < doc->chore_count ? (size_t)member : last};
    return order->member >= last;
}

bool lj_take_leaf(libjson_doc *doc, const lj_shape *shape, libjson_value value, uint8_t *to) {
    if (shape->form != FORM_CODEC)
        return lj_store(doc, shape, value, to, true) == LIBJSON_OK;
    value = lj_unskim(doc, value);
    return !is_failure(value) && lj_add_chore(doc, (lj_chore){.to = to, shape, value});
}

size_t lj_take_number(libjson_doc *doc, const lj_shape *shape, const uint8_t *text,
                      const uint8_t *end, uint8_t *to) {
    lj_number number = {0, NUMBER_TEXT};
    const size_t length = /* a float is rounded from the text */
        lj_read_leading_number(text, end, shape->form == FORM_FLOAT ? NULL : &number);
    if (shape->form == FORM_DOUBLE && number.kind == NUMBER_DOUBLE)
        return store64(to, number.word), length;
    const libjson_value value = number.kind == NUMBER_TEXT
                                    ? pointer_value(TYPE_NUMBER_TEXT, text, length)
                                    : word_value(lj_type_of_kind[number.kind], number.word);
    return length && lj_take_leaf(doc, shape, value, to) ? length : 0;
}

bool lj_add_default(libjson_doc *doc, const lj_member *member, uint8_t *to) {
    return lj_add_chore(doc,
                        (lj_chore){to, member->part.shape, member->fallback, .is_default = true});
}

bool lj_complete_struct(libjson_doc *doc, const lj_shape *shape, uint8_t *base,
                        const uint64_t *seen) {
    for (size_t word = 0; 64 * word < shape->member_count; word++) {
        const uint64_t watched =
            word ? first_bits(shape->member_count - 64 * word) : shape->watched;
        FOR_EACH_BIT (rest, watched & ~seen[word]) {
            const lj_member *m = &shape->members[64 * word + lowest_bit(rest)];
            if (is_undefined(m->fallback) ? !m->optional
                                          : !lj_add_default(doc, m, base + m->part.offset))
                return false;
        }
    }
    return true;
}

uint8_t *lj_allocate_pointee(libjson_doc *doc, const lj_shape *pointer, uint8_t *to) {
    uint8_t *pointee = take_items(doc, pointer->stride, pointer->stride);
    if (pointee)
        store_pointer(to, memset(pointee, 0, pointer->stride));
    return pointee;
}

bool lj_grow_list(libjson_doc *doc, const lj_shape *shape, lj_list *list, size_t left) {
    uint8_t *old = list->first;
    const size_t used = (size_t)(list->next - old), count = used / shape->stride;
    if (shape->form != FORM_LIST || count >= shape->counter.shape->most)
        return false;
    if (is_last_taken(doc, list)) /* so it stays where it is, if its block has the room */
        doc->arena.top.next = old;
    if (!reserve_list(doc, shape, list, count + min_size(count, left / 2) + 1))
        return false;
    list->next = list->first + used;
    if (list->first == old)
        return true;
    memcpy(list->first, old, used);
    for (size_t i = list->first_chore; i < doc->chore_count; i++) {
        const size_t within = (uintptr_t)chores_of(doc)[i].to - (uintptr_t)old;
        if (within < used)
            chores_of(doc)[i].to = list->first + within;
    }
    return true;
}
