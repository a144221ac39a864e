/* What the follower does too seldom to have it in its loop. */
#include "simd/follow/follower.h"

static lj_chore *chores_of(const lj_follower *f) {
    return f->doc->scratch[SCRATCH_CHORES].data;
}

static bool add_chore(lj_follower *f, lj_chore chore) {
    if (!lj_buffer_reserve(&f->doc->allocator, &f->doc->scratch[SCRATCH_CHORES],
                           size_of_many(f->chore_count + 1, sizeof chore)))
        return false;
    chores_of(f)[f->chore_count++] = chore;
    return true;
}

static bool add_default(lj_follower *f, const lj_member *m, uint8_t *to) {
    return add_chore(f, (lj_chore){to, m->part.shape, m->fallback, .is_default = true});
}

bool lj_take_leaf(lj_follower *f, const lj_shape *shape, libjson_value value, uint8_t *to) {
    if (shape->form != FORM_CODEC)
        return lj_store(f->doc, shape, value, to, true) == LIBJSON_OK;
    value = lj_unskim(f->doc, value);
    return !is_failure(value) && add_chore(f, (lj_chore){.to = to, shape, value});
}

bool lj_complete_struct(lj_follower *f, const lj_scope *scope) {
    const lj_shape *shape = scope->shape;
    for (size_t word = 0; 64 * word < shape->member_count; word++) {
        const uint64_t watched =
            word ? first_bits(shape->member_count - 64 * word) : shape->watched;
        FOR_EACH_BIT (rest, watched & ~scope->seen[word]) {
            const lj_member *m = &shape->members[64 * word + lowest_bit(rest)];
            if (is_undefined(m->fallback) ? !m->optional
                                          : !add_default(f, m, scope->base + m->part.offset))
                return false;
        }
    }
    return true;
}

static void open_large_struct(lj_scope *scope, uint8_t *base) {
    scope->base = base;
    memset(scope->seen, 0, seen_words(scope->shape) * sizeof *scope->seen);
}

/* ---- Lists. Each is guessed to be as long as it was last time. ---- */

static void open_list(const lj_follower *f, lj_scope *list, uint8_t *member) {
    const bool is_fixed = list->shape->form == FORM_FIXED_LIST;
    list->member = member;
    list->first = list->next = is_fixed ? member : NULL;
    list->end = is_fixed ? member + list->shape->size : NULL;
    list->first_chore = f->chore_count;
}

bool lj_grow_list(lj_follower *f, lj_scope *list, size_t offset) {
    const size_t stride = list->shape->stride,
                 used = (uintptr_t)list->next - (uintptr_t)list->first;
    const size_t guess =
        used ? used / stride : max_size(list->last_count + list->last_count / 8, 64 / stride);
    const uint64_t size =
        used + size_of_many(min_size(guess + 1, (f->length - offset) / 2 + 1), stride);
    uint8_t *items =
        list->shape->form == FORM_LIST && used / stride < list->shape->counter.shape->most
            ? take_items(f->doc, size + LIST_SLACK, stride)
            : NULL;
    if (!items)
        return false;
    if (used)
        memcpy(items, list->first, used);
    for (size_t i = list->first_chore; i < f->chore_count; i++) {
        const size_t within = (uintptr_t)chores_of(f)[i].to - (uintptr_t)list->first;
        if (within < used)
            chores_of(f)[i].to = items + within;
    }
    list->first = items;
    list->next = items + used;
    list->end = items + size;
    return true;
}

static bool close_list(const lj_follower *f, lj_scope *list) {
    const lj_shape *shape = list->shape;
    if (shape->form == FORM_FIXED_LIST || !list->first)
        return list->next == list->end;
    const size_t used = (size_t)(list->next - list->first), count = used / shape->stride;
    uint8_t **top = &f->doc->arena.top.next;
    /* The rest can be given back if nothing has been taken after it. */
    if ((uintptr_t)*top - (uintptr_t)list->end - LIST_SLACK < 8)
        *top = list->first + round_up(used, 8);
    store_pointer(list->member, list->first);
    store_integer(counter_of(shape, list->member), shape->counter.shape->size, count);
    list->last_count = count;
    return count <= shape->counter.shape->most;
}

static bool allocate(lj_follower *f, const lj_shape *pointer, uint8_t *to) {
    f->pointee = take_items(f->doc, pointer->stride, pointer->stride);
    if (f->pointee)
        store_pointer(to, memset(f->pointee, 0, pointer->stride));
    return f->pointee != NULL;
}

bool lj_act(lj_follower *f, const lj_action *action, size_t start) {
    if (action->operation == CLOSE_LIST)
        return close_list(f, action->of.scope);
    if (action->operation == CLOSE_LARGE_STRUCT)
        return lj_complete_struct(f, action->of.scope);
    if (action->operation == END_SPAN) { /* nothing within a span adds a chore */
        chores_of(f)[f->chore_count - 1].end = start + action->at;
        return true;
    }
    if (!claim_target(&action->target))
        return false;
    uint8_t *to = address_of(&action->target);
    switch (action->operation) {
    case OPEN_LARGE_STRUCT: open_large_struct(action->of.scope, to); return true;
    case OPEN_LIST: open_list(f, action->of.scope, to); return true;
    case SET_FLAG: *to = true; return true;
    case ALLOCATE: return allocate(f, action->of.shape, to);
    case TAKE_NULL: return lj_take_leaf(f, action->of.shape, word_value(TYPE_NULL, 0), to);
    case TAKE_DEFAULT: return add_default(f, action->of.member, to);
    default: return add_chore(f, (lj_chore){to, action->of.shape, .start = start + action->at});
    }
}
