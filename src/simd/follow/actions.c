/* What the follower does too seldom to have it in its loop. */
#include "simd/follow/cursor.h"

static void open_large_struct(lj_scope *scope, uint8_t *base) {
    scope->base = base;
    memset(scope->seen, 0, seen_words(scope->shape) * sizeof *scope->seen);
}

bool lj_extend_list(lj_follower *f, lj_scope *scope, size_t offset) {
    const size_t left = f->length - offset;
    if (scope->list.first)
        return lj_grow_list(f->doc, scope->shape, &scope->list, left);
    const size_t guess = max_size(scope->guess, first_guess(scope->shape->stride));
    return reserve_list(f->doc, scope->shape, &scope->list, min_size(guess, left / 2 + 1));
}

/* The next list here gets the same room, if this has used half of it. So the same text again needs
 * no more memory. */
static bool end_list(const lj_follower *f, lj_scope *scope) {
    const lj_list *list = &scope->list;
    const size_t stride = scope->shape->stride,
                 count = ((uintptr_t)list->next - (uintptr_t)list->first) / stride;
    scope->guess = min_size(2 * count, ((uintptr_t)list->end - (uintptr_t)list->first) / stride);
    return close_list(f->doc, scope->shape, list, count);
}

bool lj_act(lj_follower *f, const lj_action *action, size_t start) {
    libjson_doc *doc = f->doc;
    lj_scope *scope = action->of.scope;
    if (action->operation == CLOSE_LIST)
        return end_list(f, scope);
    if (action->operation == CLOSE_LARGE_STRUCT)
        return lj_complete_struct(doc, scope->shape, scope->base, scope->seen);
    if (action->operation == END_SPAN) { /* nothing within a span adds a chore */
        chores_of(doc)[doc->chore_count - 1].end = start + action->at;
        return true;
    }
    if (!claim_target(&action->target))
        return false;
    uint8_t *to = address_of(&action->target);
    switch (action->operation) {
    case OPEN_LARGE_STRUCT: open_large_struct(scope, to); return true;
    case OPEN_LIST: scope->list = open_list(doc, scope->shape, to); return true;
    case SET_FLAG: *to = true; return true;
    case ALLOCATE: return (f->pointee = lj_allocate_pointee(doc, action->of.shape, to)) != NULL;
    case TAKE_NULL: return lj_take_leaf(doc, action->of.shape, word_value(TYPE_NULL, 0), to);
    case TAKE_DEFAULT: return lj_add_default(doc, action->of.member, to);
    default:
        return lj_add_chore(doc, (lj_chore){to, action->of.shape, .start = start + action->at});
    }
}
