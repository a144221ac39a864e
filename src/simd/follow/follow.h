/* The follower's stage 2: from step to step, with one comparison for each run of glue. */
#include "simd/follow/leaves.h"

/* So much of the glue is compared at once. Most is shorter, and a whole block would nearly always
 * span two lines of the cache. */
enum { GLUE_AT_ONCE = 32 };

INLINE bool has_glue(const lj_step *step, const uint8_t *text) {
    if (unlikely(bytes_differ(text, step->glue) & step->mask))
        return false;
    const size_t length = step->length;
    if (likely(length <= GLUE_AT_ONCE))
        return true;
    uint32_t differences =
        bytes_differ(text + length - GLUE_AT_ONCE, step->glue + length - GLUE_AT_ONCE);
    for (size_t at = GLUE_AT_ONCE; at + GLUE_AT_ONCE < length; at += GLUE_AT_ONCE)
        differences |= bytes_differ(text + at, step->glue + at);
    return likely(!differences);
}

/* A step that was made for an odd key takes that as a leaf, and so would fit any key. It must not
 * get ordinary ones, whose own steps predict far better what follows. */
INLINE bool is_for_odd_key(const lj_step *step) {
    return step->details->to.after == AFTER_KEY && !is_map(step->details->to.scope);
}

INLINE bool is_ordinary_key(const lj_view *view, size_t at) {
    return view->text[at + lowest_bit(bits_from(view->stops, at) | UINT64_C(1) << 63)] == '"';
}

/* Finds the step for the glue at `at`, when it is not the one that was expected after `last`. One
 * that is found moves up only now and then, so that the commonest tends to stay in front. */
static NOINLINE lj_step *miss(lj_follower *f, lj_step *last, size_t at) {
    const uint8_t *text = f->view.text + at;
    if (!follower_pays(f, f->view.origin + at, COST_OF_MISS))
        return NULL;
    lj_step **alternatives = last->details->alternatives;
    for (size_t i = 0; i < ALTERNATIVES && alternatives[i]; i++) {
        lj_step *step = alternatives[i], **ahead = i ? &alternatives[i - 1] : &last->next;
        if (!has_glue(step, text) || !leaf_can_start(step->details->leaf, text[step->length]))
            continue;
        if (unlikely(is_for_odd_key(step))) {
            if (is_ordinary_key(&f->view, at + step->length))
                continue;
        } else if (i || (f->misses = f->misses * 1664525 + 1013904223) >> 30 == 0) {
            alternatives[i] = *ahead;
            *ahead = step;
        }
        return step;
    }
    return follower_pays(f, f->view.origin + at, COST_OF_LEARNING) ? lj_learn(f, last, at) : NULL;
}

/* Where in the view to start. */
INLINE size_t look_at(lj_follower *f, size_t start) {
    if (start < f->view.origin || start - f->view.origin > f->view.horizon)
        move_view(f, start);
    return start - f->view.origin;
}

/* Whether the step is there, with its leaf in sight. */
INLINE bool is_next(const lj_view *view, const lj_step *step, size_t at) {
    __builtin_prefetch((const void *)(view->ahead + at)); /* NOLINT(performance-no-int-to-ptr) */
    return likely(has_glue(step, view->text + at) && at + step->length <= view->horizon);
}

/* The step to try when `expected` is not there, or NULL. Near the horizon that may be only the
 * view's fault, so then the view moves, and `*at` with it. */
INLINE lj_step *recover(lj_follower *f, lj_step *last, lj_step *expected, size_t *at) {
    if (f->view.is_last || *at + MOST_GLUE + 8 <= f->view.horizon)
        return miss(f, last, *at);
    move_view(f, f->view.origin + *at);
    *at = 0;
    return expected;
}

/* ---- Actions ---- */

INLINE bool close_struct(lj_follower *f, const lj_scope *scope) {
    const lj_shape *shape = scope->shape;
    return likely(!(shape->watched & ~scope->seen[0]) && shape->member_count <= 64) ||
           lj_complete_struct(f, scope);
}

INLINE void open_struct(lj_scope *scope, uint8_t *base) {
    scope->base = base;
    scope->seen[0] = 0;
    if (unlikely(scope->shape->member_count > 64))
        memset(scope->seen, 0, seen_words(scope->shape) * sizeof *scope->seen);
}

INLINE bool append(lj_follower *f, lj_scope *list, size_t at, bool zeros) {
    if (unlikely(list->next == list->end) && !lj_grow_list(f, list, f->view.origin + at))
        return false;
    const size_t stride = list->shape->stride;
    uint8_t *item = list->next;
    list->base = item;
    list->next = item + stride;
    if (zeros && likely(stride <= LIST_SLACK))
        memset(item, 0, LIST_SLACK);
    else if (zeros)
        memset(item, 0, stride);
    return true;
}

INLINE bool act(lj_follower *f, const lj_action *a, size_t at) {
    lj_scope *scope = a->of.scope;
    switch (a->operation) {
    case NEXT_STRUCT:
        if (!close_struct(f, scope) || !append(f, scope->parent, at, true))
            return false;
        open_struct(scope, scope->parent->base);
        return true;
    case CLOSE_STRUCT: return close_struct(f, scope);
    case APPEND_ZEROS: return append(f, scope, at, true);
    case OPEN_STRUCT: open_struct(scope, address_of(&a->target)); return claim_target(&a->target);
    case APPEND: return append(f, scope, at, false);
    case MARK: return claim_target(&a->target);
    default: return lj_act(f, a, f->view.origin + at);
    }
}

INLINE bool act_on_glue(lj_follower *f, const lj_step *step, size_t at) {
    const lj_action *action = step->details->actions, *end = action + step->details->action_count;
    do
        if (unlikely(!act(f, action, at)))
            return false;
    while (++action < end);
    return true;
}

/* ---- The loop ---- */

INLINE size_t take_leaf(lj_follower *f, const lj_step *step, size_t at,
                        size_t (*take)(lj_follower *, size_t, const lj_shape *, uint8_t *)) {
    const lj_details *d = step->details;
    return likely(claim_target(&d->target)) ? take(f, at, d->shape, address_of(&d->target))
                                            : REFUSED;
}

/* See lj_kernel. A step is only ever acted on if its leaf can start where its glue ends. A leaf
 * that cannot is found out by failing, and then it has stored nothing that the right step does not
 * replace. */
static NOINLINE size_t follow_to_shapes(lj_follower *f, lj_step *last, size_t start) {
    lj_view *view = &f->view;
    size_t at = look_at(f, start);
    for (lj_step *step = last->next;;) {
        const size_t leaf = at + step->length;
        size_t end;
        uint64_t stops;
        uint8_t way = step->way;
        if (!is_next(view, step, at))
            goto missed;
    dispatch:
        switch (way) {
        case STEADY_STRING:
            if (likely(is_as_guessed(view, step, leaf, STEADY_STRING)))
                goto guessed;
            goto adapt;
        case STEADY_LONG_STRING:
            if (likely(is_as_guessed(view, step, leaf, STEADY_LONG_STRING)))
                goto guessed;
            goto adapt;
        case STEADY_INTEGER:
            if (likely(is_as_guessed(view, step, leaf, STEADY_INTEGER)))
                goto guessed;
            goto adapt;
        case STEADY_TRUE:
            if (likely(is_as_guessed(view, step, leaf, STEADY_TRUE)))
                goto guessed;
            goto adapt;
        case STEADY_FALSE:
            if (likely(is_as_guessed(view, step, leaf, STEADY_FALSE)))
                goto guessed;
            goto adapt;
        guessed:
            step->steadiness++;
            end = leaf + step->leaf_length;
            goto advance;
        case SKIP_STRING:
            if (unlikely(!(stops = bits_from(view->stops, leaf))))
                goto adapt;
            end = leaf + lowest_bit(stops);
            goto advance;
        adapt:
        case ADAPT: end = skip_and_adapt(f, step, leaf); break;
        case SKIP_LONG_STRING: end = skip_string(f, leaf); break;
        case SKIP_NUMBER: end = skip_number(f, leaf); break;
        case SKIP_BOOL: end = skip_bool(f, leaf); break;
        case TAKE_STRING: end = take_leaf(f, step, leaf, take_string); break;
        case TAKE_INTEGER: end = take_leaf(f, step, leaf, take_integer); break;
        case TAKE_DOUBLE: end = take_leaf(f, step, leaf, take_double); break;
        case TAKE_FLOAT: end = take_leaf(f, step, leaf, take_float); break;
        case TAKE_NUMBER: end = take_leaf(f, step, leaf, take_number_as_value); break;
        case TAKE_BOOL: end = take_leaf(f, step, leaf, take_bool); break;
        case NO_LEAF: end = leaf; break;
        case END_OF_ROOT: return view->origin + leaf;
        case ACT:
            if (unlikely(!leaf_can_start(step->details->leaf, view->text[leaf])))
                goto missed;
            if (unlikely(!act_on_glue(f, step, at)))
                goto refused;
            way = step->way_after_actions;
            goto dispatch;
        case NEVER: goto missed;
        default: __builtin_unreachable();
        }
        if (likely(end < REFUSED)) {
        advance:
            at = end;
            last = step;
            step = step->next;
            continue;
        }
        if (end == REFUSED || step->way == ACT ||
            leaf_can_start(step->details->leaf, view->text[leaf]))
            goto refused;
        if (step->details->shape)
            *step->details->target.seen &= ~step->details->target.bit;
    missed:
        if (!(step = recover(f, last, step, &at)))
            goto refused;
    }
refused:
    f->reached = view->origin + at;
    return 0;
}
