/* How the follower finds the step for the glue that it has come to. */

/* So much of the glue is compared at once. Most is shorter, and a whole block would nearly always
 * span two lines of the cache. */
enum { GLUE_AT_ONCE = 32 };

INLINE bool has_glue(const lj_step *step, const uint8_t *text) {
    if (unlikely(bytes_differ(text, step->glue) & step->mask))
        return false;
    const size_t length = step->length;
    if (likely(length <= GLUE_AT_ONCE))
        return true;
    size_t at = length - GLUE_AT_ONCE;
    while (likely(!bytes_differ(text + at, step->glue + at))) {
        if (at <= GLUE_AT_ONCE)
            return true;
        at -= GLUE_AT_ONCE;
    }
    return false;
}

/* The CPU learns when a step will miss, unless what is expected keeps changing. So an alternative
 * takes the front only once in so many times, which still tends to keep the commonest there. */
enum { FINDS_TO_LEAD = 64 };

/* Finds the step for the glue at `at`, when it is not the one that was expected after `last`. */
static NOINLINE lj_step *miss(lj_follower *f, lj_step *last, size_t at) {
    const uint8_t *text = f->view.text + at;
    if (!follower_pays(f, at, COST_OF_MISS))
        return NULL;
    lj_step **alternatives = last->details->alternatives;
    for (size_t i = 0; i < ALTERNATIVES && alternatives[i]; i++) {
        lj_step *step = alternatives[i], **ahead = i ? &alternatives[i - 1] : &last->next;
        if (!has_glue(step, text) || !leaf_can_start(step, text[step->length]))
            continue;
        if (i || unlikely(step->details->finds++ % FINDS_TO_LEAD == 1)) {
            alternatives[i] = *ahead;
            *ahead = step;
        }
        return step;
    }
    return follower_pays(f, at, COST_OF_LEARNING) ? lj_learn(f, last, at) : NULL;
}

/* Where in the view to start. */
INLINE size_t look_at(lj_follower *f, size_t start) {
    if (start < f->view.origin || start - f->view.origin > f->view.horizon)
        move_view(f, start);
    return start - f->view.origin;
}

INLINE void fetch(uintptr_t address) {
    __builtin_prefetch((const void *)address); /* NOLINT(performance-no-int-to-ptr) */
}

/* Whether the step is there, with its leaf in sight. */
INLINE bool is_next(const lj_view *view, const lj_step *step, size_t at) {
    return likely(has_glue(step, view->text + at) && at + step->length <= view->horizon);
}

/* The step to try when `expected` is not there, or NULL. Near the horizon that may be only the
 * view's fault, so then the view moves, and `*at` with it. */
INLINE lj_step *recover(lj_follower *f, lj_step *last, lj_step *expected, size_t *at) {
    if (f->view.is_last || *at + MOST_GLUE + 8 <= f->view.horizon)
        return miss(f, last, *at);
    move_view(f, f->view.origin + *at);
    *at = 0;
    return follower_pays(f, 0, 0) ? expected : NULL;
}
