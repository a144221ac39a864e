/* The follower's guesses at the leaves that it skips, and how a step comes by its way. */
#include "simd/follow/leaves.h"

/* Whether the leaf at `at` is as long as the step expects. `way` is the step's, as a constant. */
INLINE bool is_as_guessed(const lj_view *view, const lj_step *step, size_t at, enum lj_leaf way) {
    const uint8_t *text = view->text + at;
    const size_t length = step->leaf_length;
    switch (way) {
    case STEADY_STRING: return lowest_bit(bits_from(view->stops, at) | UINT64_C(1) << 63) == length;
    case STEADY_LONG_STRING:
        return next_stop(view, at) - at == length && at + length <= view->horizon;
    case STEADY_TRUE: return !memcmp(text, "true", 4);
    case STEADY_FALSE: return !memcmp(text, "false", 5);
    default:
        return lowest_bit(bytes_not_among(text, DIGITS) | UINT32_C(1) << 31) == length &&
               text[length] == step->byte_after && !has_leading_zero(text);
    }
}

/* The same, and if it is, gives its end. */
INLINE bool skip_steady(lj_follower *f, lj_step *step, size_t at, enum lj_leaf way, size_t *end) {
    if (unlikely(!is_as_guessed(&f->view, step, at, way)))
        return false;
    if (unlikely(++step->steadiness == RIPE_STEADINESS) && way != STEADY_LONG_STRING)
        lj_plan_leap(&f->cache, step);
    *end = at + step->leaf_length;
    return true;
}

/* If the text from the step's leaf on is as its leap expects, moves on to the last step of that,
 * and gives the end of its leaf. */
INLINE bool leap_from(lj_follower *f, lj_step **step, size_t at, size_t *end) {
    const lj_leap *leap = leap_of(&f->cache, *step);
    const block text = block_load(f->view.text + at), lowest = block_load(leap->lowest),
                range = block_load(leap->range);
    bytes beyond = {0};
    FOR_EACH_VECTOR (i)
        beyond |= bytes_minus(text.v[i] - lowest.v[i], range.v[i]);
    if (unlikely(bytes_any(beyond) ||
                 (bits_from(f->view.stops, at) & leap->strings) != leap->stops))
        return false;
    (*step)->steadiness++;
    *step = leap->last;
    *end = at + leap->length;
    return true;
}

/* The quickest way to skip a leaf like one that ends at `end`, with no guess at its length. */
INLINE enum lj_leaf plain_way(const lj_follower *f, enum lj_leaf leaf, size_t length, size_t end) {
    if (leaf == SKIP_STRING)
        return length <= NEAR_STOP     ? SKIP_STRING
               : length <= MEDIUM_STOP ? SKIP_MEDIUM_STRING
                                       : SKIP_LONG_STRING;
    return leaf == SKIP_NUMBER && length <= end &&
                   skip_short_number(&f->view, end - length, !f->tape, &end)
               ? SKIP_SHORT_NUMBER
               : leaf;
}

/* Chooses a step's way by the leaf that it has just had, which was `length` long and ends at
 * `end`. A leap is kept for as long as it is mostly right. */
INLINE void adapt(const lj_follower *f, lj_step *step, size_t length, size_t end) {
    const enum lj_leaf leaf = step->details->leaf;
    if (step->steadiness < WRONG_GUESS) {
        set_way(step, plain_way(f, leaf, length, end));
        return;
    }
    step->steadiness = (uint16_t)(min_size(step->steadiness, MOST_STEADINESS) - WRONG_GUESS);
    if (step->way_after_actions == LEAP && step->steadiness > FIRST_STEADINESS)
        return;
    step->leaf_length = (uint8_t)length;
    step->byte_after = f->view.text[end];
    if (leaf == SKIP_STRING)
        set_way(step, length <= NEAR_STOP   ? STEADY_STRING
                      : length <= UINT8_MAX ? STEADY_LONG_STRING
                                            : ADAPT);
    else if (leaf == SKIP_BOOL)
        set_way(step, length == 4 ? STEADY_TRUE : STEADY_FALSE);
    else
        set_way(step, length <= SHORT_INTEGER && can_end_number(step->byte_after) ? STEADY_INTEGER
                                                                                  : ADAPT);
}

static NOINLINE size_t skip_and_adapt(lj_follower *f, lj_step *step, size_t at) {
    const enum lj_leaf leaf = step->details->leaf;
    const size_t start = f->view.origin + at;
    const size_t end = leaf == SKIP_STRING   ? skip_string(f, at)
                       : leaf == SKIP_NUMBER ? skip_number(f, at)
                                             : skip_bool(f, at);
    if (end != NOT_A_LEAF)
        adapt(f, step, f->view.origin + end - start, end);
    return end;
}
