#include "dom/fill.h"

#include "dom/node.h"

bool lj_defer_value(libjson_doc *doc, lj_deferred deferred) {
    if (doc->deferred_count == UINT32_MAX ||
        !lj_buffer_reserve(&doc->allocator, &doc->scratch[SCRATCH_DEFERRED],
                           size_of_many(doc->deferred_count + 1, sizeof deferred)))
        return false;
    deferred_values_of(doc)[doc->deferred_count++] = deferred;
    return true;
}

INLINE bool is_for_leaf(const lj_deferred *c) {
    return c->shape->form < FORM_CODEC;
}

static bool gather_rest(libjson_doc *doc, const lj_spare_member *last, uint8_t *to) {
    const size_t count = last ? last->count : 0;
    lj_node *rest = lj_node_new(doc, true, count);
    if (!rest)
        return false;
    for (; last; last = last->before) {
        rest->slots[2 * last->count - 2] = last->key;
        rest->slots[2 * last->count - 1] = last->value;
    }
    rest->used = (uint32_t)(2 * count);
    rest->may_be_irregular = count > 1;
    lj_node_rebuild(rest, false);
    store_value(to, node_value(rest));
    return true;
}

static bool bind_one_deferred(libjson_doc *doc, const lj_program *program, const lj_deferred *c) {
    if (c->shape->form == FORM_REST)
        return gather_rest(doc, c->value.as_.pointer_, c->to);
    const libjson_value value = c->is_default ? libjson_copy(doc, c->value) : c->value;
    return program->bind(doc, c->shape, value, c->to, true) == LIBJSON_OK;
}

bool lj_bind_deferred(libjson_doc *doc, const lj_program *program) {
    const lj_deferred *deferrals = deferred_values_of(doc);
    const size_t count = doc->deferred_count;
    bool fine = true;
    doc->deferred_count = 0;
    for (size_t i = 0; fine && i < count; i++)
        fine = !is_for_leaf(&deferrals[i]) || bind_one_deferred(doc, program, &deferrals[i]);
    for (size_t i = 0; fine && i < count; i++)
        fine = is_for_leaf(&deferrals[i]) || bind_one_deferred(doc, program, &deferrals[i]);
    lj_error_clear(&doc->error);
    return fine;
}

bool lj_stays_in_order(const libjson_doc *doc, lj_order *order, uint64_t member) {
    size_t i = order->deferrals;
    while (i < doc->deferred_count && (is_for_leaf(&deferred_values_of(doc)[i]) ||
                                       deferred_values_of(doc)[i].shape->form == FORM_REST))
        i++;
    const size_t last = order->member;
    *order = (lj_order){doc->deferred_count, i < doc->deferred_count ? (size_t)member : last};
    return order->member >= last;
}

bool lj_take_leaf(libjson_doc *doc, const lj_shape *shape, libjson_value value, uint8_t *to) {
    if (shape->form < FORM_CODEC)
        return lj_store(doc, shape, value, to, true) == LIBJSON_OK;
    value = shape->form == FORM_CODEC ? lj_unskim(doc, value) : value;
    return !is_failure(value) && lj_defer_value(doc, (lj_deferred){.to = to, shape, value});
}

size_t lj_take_number(libjson_doc *doc, const lj_shape *shape, const uint8_t *text,
                      const uint8_t *end, uint8_t *to) {
    lj_number number = {0, NUMBER_TEXT};
    const size_t length = lj_read_leading_number(text, end, needs_digits(shape) ? NULL : &number);
    if (shape->form == FORM_DOUBLE && number.kind == NUMBER_DOUBLE)
        return store64(to, number.word), length;
    const libjson_value value = number.kind == NUMBER_TEXT
                                    ? pointer_value(TYPE_NUMBER_TEXT, text, length)
                                    : word_value(lj_type_of_kind[number.kind], number.word);
    return length && lj_take_leaf(doc, shape, value, to) ? length : 0;
}

static bool add_default(libjson_doc *doc, const lj_member *member, uint8_t *to) {
    return lj_defer_value(
        doc, (lj_deferred){to, member->part.shape, member->fallback, .is_default = true});
}

bool lj_take_null(libjson_doc *doc, const lj_member *m, uint8_t *base, uint64_t *seen) {
    const uint64_t bit = UINT64_C(1) << m->number % 64;
    if (m->refuses_null)
        return false;
    if (m->is_case) /* it does not count, unless it undoes the same key */
        return !(*seen & bit) ||
               load_bits(base + m->present - 1, m->present_size) != m->present_value;
    if (*seen & bit)
        return false;
    *seen |= bit;
    if (m->null)
        note_null(m, base);
    return m->null || is_undefined(m->fallback) || add_default(doc, m, base + m->part.offset);
}

static bool do_without(libjson_doc *doc, const lj_member *m, uint8_t *base) {
    const lj_member *other = m->part.shape->form == FORM_ONE_OF ? m->part.shape->other : NULL;
    if (other)
        note_presence(other, base);
    return is_undefined(m->fallback) ? m->optional || other
                                     : add_default(doc, m, base + m->part.offset);
}

bool lj_complete_struct(libjson_doc *doc, const lj_shape *shape, uint8_t *base,
                        const uint64_t *seen) {
    for (size_t word = 0; 64 * word < shape->member_count; word++) {
        const uint64_t watched =
            word ? first_bits(shape->member_count - 64 * word) : shape->watched;
        FOR_EACH_BIT (rest, watched & ~seen[word]) {
            const lj_member *m = &shape->members[64 * word + lowest_bit(rest)];
            if (!do_without(doc, m, base))
                return false;
        }
    }
    return true;
}

uint8_t *lj_add_spare(libjson_doc *doc, const lj_spare_member **last, libjson_value key) {
    lj_spare_member *spare = lj_doc_take(doc, sizeof *spare);
    if (!spare)
        return NULL;
    *spare = (lj_spare_member){key, UNDEFINED, *last, *last ? (*last)->count + 1 : 1};
    *last = spare;
    return (uint8_t *)&spare->value;
}

/* If the rest is a case, it is for an object that has had no other. */
bool lj_complete_rest(libjson_doc *doc, const lj_shape *shape, uint8_t *base, const uint64_t *seen,
                      const lj_spare_member *last) {
    const lj_member *m = shape->rest;
    uint8_t *to = base + m->part.offset;
    if (m->present && seen[m->number / 64] >> m->number % 64 & 1)
        return true;
    return last ? lj_defer_value(doc, (lj_deferred){to, m->part.shape,
                                                    .value = pointer_value(TYPE_RAW, last, 0)})
                : gather_rest(doc, NULL, to);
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
    if (shape->form == FORM_FIXED_LIST || count >= shape->counter.shape->most)
        return false;
    if (is_last_taken(doc, list)) /* so it stays where it is, if its block has the room */
        doc->arena.top.next = old;
    if (!reserve_list(doc, shape, list, count + min_size(count, left / 2) + 1))
        return false;
    list->next = list->first + used;
    if (list->first == old)
        return true;
    memcpy(list->first, old, used);
    for (size_t i = list->first_deferred; i < doc->deferred_count; i++) {
        const size_t within = (uintptr_t)deferred_values_of(doc)[i].to - (uintptr_t)old;
        if (within < used)
            deferred_values_of(doc)[i].to = list->first + within;
    }
    return true;
}

/* ---- The keys of a map ---- */

/* Up to so many are compared in pairs. */
enum { FEW_ENTRIES = 12 };

INLINE libjson_text entry_key(const lj_shape *map, const uint8_t *first, size_t index) {
    const lj_shape *key = map->entry_key.shape;
    const uint8_t *from = first + index * map->stride + map->entry_key.offset;
    return key->form == FORM_INTEGER ? (libjson_text){(const char *)from, key->size}
                                     : load_text(key, from);
}

INLINE bool is_same_text(libjson_text a, libjson_text b) {
    return a.length == b.length && !memcmp(a.data, b.data, a.length);
}

static bool repeats_among_many(libjson_doc *doc, const lj_shape *map, const uint8_t *first,
                               size_t count) {
    const size_t mask = power_of_two_from(2 * count) - 1;
    lj_buffer *table = &doc->scratch[SCRATCH_BRIEF];
    if (!lj_buffer_reserve(&doc->allocator, table, size_of_many(mask + 1, sizeof(uint32_t))))
        return true;
    uint32_t *places = memset(table->data, 0, (mask + 1) * sizeof *places); /* entries, from 1 */
    if (!doc->hash_key[0] && !doc->hash_key[1])
        lj_make_hash_key(doc->hash_key);
    for (size_t i = 0; i < count; i++) {
        const libjson_text key = entry_key(map, first, i);
        size_t at = (size_t)lj_hash(doc->hash_key, (const uint8_t *)key.data, key.length);
        for (; places[at & mask]; at++)
            if (is_same_text(key, entry_key(map, first, places[at & mask] - 1)))
                return true;
        places[at & mask] = (uint32_t)i + 1;
    }
    return false;
}

bool lj_repeats_a_key(libjson_doc *doc, const lj_shape *map, const uint8_t *first, size_t count) {
    if (count > FEW_ENTRIES)
        return repeats_among_many(doc, map, first, count);
    for (size_t i = 1; i < count; i++)
        for (size_t j = 0; j < i; j++)
            if (is_same_text(entry_key(map, first, i), entry_key(map, first, j)))
                return true;
    return false;
}
