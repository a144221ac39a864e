/* The follower's stage 2: from step to step, with one comparison for each run of glue. */

/* ---- Actions ---- */

INLINE bool close_struct(lj_follower *f, const lj_scope *scope) {
    return likely(is_complete(scope)) ||
           lj_complete_struct(f->doc, scope->shape, scope->base, scope->seen);
}

/* Returns the new element, or NULL. */
INLINE uint8_t *append(lj_follower *f, lj_scope *scope, size_t at, bool zeros) {
    lj_list *list = &scope->list;
    if (unlikely(list->next == list->end) && !lj_extend_list(f, scope, f->view.origin + at))
        return NULL;
    const size_t stride = scope->shape->stride;
    uint8_t *item = scope->base = never_null(list->next);
    list->next = item + stride;
    if (zeros)
        clear_item(item, stride);
    return item;
}

INLINE bool act(lj_follower *f, const lj_action *a, size_t at) {
    lj_scope *scope = a->of.scope;
    uint8_t *item;
    if (a->operation == NEXT_STRUCT) {
        if (!close_struct(f, scope) || !(item = append(f, scope->parent, at, true)))
            return false;
        open_struct(scope, item);
        return true;
    }
    if (a->operation == OPEN_STRUCT) {
        open_struct(scope, address_of(&a->target));
        return claim_target(&a->target);
    }
    switch (a->operation) {
    case CLOSE_STRUCT: return close_struct(f, scope);
    case APPEND_ZEROS: return append(f, scope, at, true);
    case APPEND: return append(f, scope, at, false);
    case MARK: return claim_target(&a->target);
    case NOTE_PRESENCE: return note_presence(a->of.member, address_of(&a->target)), true;
    default: return lj_act(f, a, f->view.origin + at);
    }
}

INLINE bool act_on_glue(lj_follower *f, const lj_step *step, size_t at) {
    for (const lj_action *action = step->details->actions; likely(act(f, action, at)); action++)
        if (action->is_last)
            return true;
    return false;
}

/* ---- The loop ---- */

INLINE size_t take_leaf(lj_follower *f, const lj_step *step, size_t at,
                        size_t (*take)(lj_follower *, size_t, const lj_shape *, uint8_t *)) {
    const lj_details *d = step->details;
    return likely(claim_target(&d->target)) ? take(f, at, d->shape, address_of(&d->target))
                                            : REFUSED;
}

/* The loop is threaded code: each handler of a leaf has its own copy of what leads to the
 * next. The loop for tapes shares these macros, but has a TRY_STEP of its own. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpedantic" /* for the addresses of labels */

#define TRY_STEP()                                                                                 \
    do {                                                                                           \
        fetch(ahead + at);                                                                         \
        leaf = at + step->length;                                                                  \
        if (!is_next(view, step, at))                                                              \
            goto missed;                                                                           \
        gain += step->gain;                                                                        \
        goto *handlers[step->handler];                                                             \
    } while (0)

/* Goes on from a leaf that ends at `end`. */
#define GO_ON()                                                                                    \
    do {                                                                                           \
        at = end;                                                                                  \
        last = step;                                                                               \
        step = step->next;                                                                         \
        TRY_STEP();                                                                                \
    } while (0)

#define GO_ON_AFTER(call)                                                                          \
    do {                                                                                           \
        if (unlikely((end = (call)) >= REFUSED))                                                   \
            goto failed;                                                                           \
        GO_ON();                                                                                   \
    } while (0)

#define GO_ON_IF(is_as_expected)                                                                   \
    do {                                                                                           \
        if (unlikely(!(is_as_expected)))                                                           \
            goto adapt;                                                                            \
        GO_ON();                                                                                   \
    } while (0)

/* See lj_kernel. A step is only ever acted on if its leaf can start where its glue ends. A leaf
 * that cannot is found out by failing, and then it has stored nothing that the right step does not
 * replace. */
static size_t follow_to_shapes(lj_follower *f, size_t start) {
    /* clang-format off */
    static const void *const handlers[] = {
        [FIXED_STRING] = &&fixed_string, [FIXED_INTEGER] = &&fixed_integer,
        [SKIP_STRING] = &&short_string,    [SKIP_LONG_STRING] = &&long_string,
        [SKIP_NUMBER] = &&number,          [SKIP_BOOL] = &&boolean,
        [TAKE_STRING] = &&taken_string,    [TAKE_INTEGER] = &&taken_integer,
        [TAKE_DOUBLE] = &&taken_double,    [TAKE_NUMBER] = &&taken_number,
        [TAKE_BOOL] = &&taken_bool,        [NO_LEAF] = &&no_leaf,
        [END_OF_ROOT] = &&end_of_root,     [ADAPT] = &&adapt,
        [ACT] = &&act,                     [NEVER] = &&missed};
    lj_view *view = &f->view;
    lj_step *last = start_step(f), *step = last->next;
    size_t at = look_at(f, start), leaf, end;
    uintptr_t ahead = view->ahead;
    int64_t gain = 0;
    TRY_STEP();

fixed_string:  GO_ON_IF(skip_fixed(view, step, leaf, FIXED_STRING, &end));
fixed_integer: GO_ON_IF(skip_fixed(view, step, leaf, FIXED_INTEGER, &end));
short_string:   GO_ON_IF(find_near_stop(view, leaf, &end));
adapt:          GO_ON_AFTER(skip_and_adapt(f, step, leaf));
long_string:    gain -= COST_OF_LONG_STRING;
                GO_ON_AFTER(skip_string(f, leaf));
number:         GO_ON_AFTER(skip_number(f, leaf));
boolean:        GO_ON_AFTER(skip_bool(f, leaf));
taken_string:   GO_ON_AFTER(take_leaf(f, step, leaf, take_string));
taken_integer:  GO_ON_AFTER(take_leaf(f, step, leaf, take_integer));
taken_double:   GO_ON_AFTER(take_leaf(f, step, leaf, take_double));
taken_number:   GO_ON_AFTER(take_leaf(f, step, leaf, take_number));
taken_bool:     GO_ON_AFTER(take_leaf(f, step, leaf, take_bool));
no_leaf:        GO_ON_AFTER(leaf);
    /* clang-format on */
end_of_root:
    f->gain = gain;
    return f->reached = view->origin + leaf;
act:
    if (unlikely(!leaf_can_start(step, view->text[leaf])))
        goto missed;
    if (unlikely(!act_on_glue(f, step, at)))
        goto refused;
    goto *handlers[step->handler_after_actions];
failed:
    if (end == REFUSED || step->handler == ACT || leaf_can_start(step, view->text[leaf]))
        goto refused;
    if (step->details->shape)
        *step->details->target.seen &= ~step->details->target.bit;
missed:
    f->gain = gain;
    if ((step = recover(f, last, step, &at))) {
        ahead = view->ahead;
        TRY_STEP();
    }
refused:
    f->reached = view->origin + at;
    return 0;
}

#pragma GCC diagnostic pop
