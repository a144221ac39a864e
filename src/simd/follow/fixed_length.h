/* The follower's guesses at its leaves, and how a step comes by its handler. */

/* If the leaf at `at` is as long as the step expects, gives its end. `handler` is the step's, as a
 * constant. */
INLINE bool skip_fixed(const lj_view *view, lj_step *step, size_t at, enum lj_leaf handler,
                       size_t *end) {
    const uint8_t *text = view->text + at;
    const size_t length = step->leaf_length;
    *end = at + length;
    step->confidence++;
    if (handler == FIXED_STRING)
        return lowest_bit(bits_from(view->stops, at) | UINT64_C(1) << 63) == length;
    return lowest_bit(bytes_not_among(text, DIGITS) | UINT32_C(1) << 31) == length &&
           text[length] == step->byte_after && !has_leading_zero(text);
}

/* Chooses a step's handler by the leaf that it has just had, from `start` in the input to `end` in
 * the view. Returns `end`, which may also say that there was no leaf. */
INLINE size_t adapt(const lj_follower *f, lj_step *step, size_t start, size_t end) {
    const enum lj_leaf leaf = step->details->leaf;
    const size_t length = f->view.origin + end - start;
    if (end >= REFUSED)
        return end;
    if (step->confidence <= WRONG_GUESS) {
        set_handler(step, leaf == SKIP_STRING && length > NEAR_STOP ? SKIP_LONG_STRING : leaf);
        return end;
    }
    step->confidence = (uint16_t)(min_size(step->confidence, MOST_CONFIDENCE) - WRONG_GUESS);
    step->leaf_length = (uint8_t)length;
    step->byte_after = f->view.text[end];
    if (leaf == SKIP_STRING)
        set_handler(step, length <= NEAR_STOP ? FIXED_STRING : ADAPT);
    else
        set_handler(step, length <= SHORT_INTEGER && can_end_number(step->byte_after)
                              ? FIXED_INTEGER
                              : ADAPT);
    return end;
}

static NOINLINE size_t skip_and_adapt(lj_follower *f, lj_step *step, size_t at) {
    const size_t start = f->view.origin + at;
    return adapt(f, step, start,
                 step->details->leaf == SKIP_STRING ? skip_string(f, at) : skip_number(f, at));
}
