/* What the follower does too seldom to have it in its loop. */
#include "dom/build.h"
#include "simd/follow/cursor.h"

static void open_large_struct(lj_scope *scope, uint8_t *base) {
    scope->base = base;
    scope->last_spare = NULL;
    memset(scope->seen, 0, seen_words(scope->shape) * sizeof *scope->seen);
}

static bool close_large_struct(libjson_doc *doc, const lj_scope *scope) {
    const lj_shape *shape = scope->shape;
    return lj_complete_struct(doc, shape, scope->base, scope->seen) &&
           (!shape->rest ||
            lj_complete_rest(doc, shape, scope->base, scope->seen, scope->last_spare));
}

/* The tag or the key of an action, which has no escapes. */
static libjson_value copy_string(const lj_follower *f, const lj_action *action, size_t start) {
    return lj_copy_text(f->doc, TYPE_STRING, f->input + start + action->at, action->length);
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
        return close_large_struct(doc, scope);
    if (action->operation == TAKE_MEMBER_NULL)
        return lj_take_null(doc, action->of.member, *action->target.base, action->target.seen);
    if (action->operation == END_SPAN) { /* nothing within a span is deferred */
        deferred_values_of(doc)[doc->deferred_count - 1].end = start + action->at;
        return true;
    }
    if (action->operation == KEEP_MEMBER) {
        const libjson_value key = copy_string(f, action, start);
        return !is_failure(key) && (f->pointee = lj_add_spare(doc, &scope->last_spare, key));
    }
    if (!claim_target(&action->target))
        return false;
    uint8_t *to = address_of(&action->target);
    switch (action->operation) {
    case OPEN_LARGE_STRUCT: open_large_struct(scope, to); return true;
    case OPEN_LIST: scope->list = open_list(doc, scope->shape, to); return true;
    case ALLOCATE: return (f->pointee = lj_allocate_pointee(doc, action->of.shape, to)) != NULL;
    case TAKE_NULL: return lj_take_leaf(doc, action->of.shape, word_value(TYPE_NULL, 0), to);
    case TAKE_TAG: return lj_take_leaf(doc, action->of.shape, copy_string(f, action, start), to);
    default:
        return lj_defer_value(doc,
                              (lj_deferred){to, action->of.shape, .start = start + action->at});
    }
}
