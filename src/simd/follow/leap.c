/* Plans leaps. Logs have long runs of members that keep their lengths, such as flags, small counts
 * and times. One comparison with a range for each byte then does the work of several steps. */
#include "simd/follow/follower.h"

/* Over fewer, steps are as quick. */
enum { FEWEST_LEAVES = 3 };

static void expect_text(lj_leap *leap, size_t at, const void *text, size_t length) {
    memcpy(leap->lowest + at, text, length);
    memset(leap->range + at, 0, length);
}

static void expect_leaf(lj_leap *leap, size_t at, lj_step *step) {
    const size_t length = step->leaf_length;
    leap->last = step;
    leap->length = at + length;
    if (step->details->leaf == SKIP_BOOL) {
        expect_text(leap, at, length == 4 ? "true" : "false", length);
    } else if (step->details->leaf == SKIP_STRING) {
        leap->strings |= first_bits(length + 1) << at;
        leap->stops |= UINT64_C(1) << leap->length;
    } else {
        memset(leap->lowest + at, '0', length);
        memset(leap->range + at, 9, length);
        if (length > 1) {
            leap->lowest[at] = '1';
            leap->range[at] = 8;
        }
        expect_text(leap, leap->length, &step->byte_after, 1);
    }
}

/* Whether the step after the leap's last has nearly always come, and can be passed unseen. */
static bool can_extend(const lj_leap *leap) {
    const lj_step *next = leap->last->next;
    const bool is_steady =
        next->way == STEADY_STRING || (next->way >= STEADY_INTEGER && next->way <= LEAP);
    return leap->last->steadiness >= RIPE_STEADINESS - 10 && is_steady &&
           next->steadiness >= MOST_STEADINESS - WRONG_GUESS &&
           leap->length + next->length + next->leaf_length <= LONGEST_LEAP;
}

/* Leaps take only the first half of the room for steps, so that they seldom crowd any out. */
static bool make_room(lj_cache *cache, lj_step *step) {
    const size_t place = round_up(cache->steps_used, _Alignof(lj_leap));
    if (!step->leap && place < sizeof cache->steps / 2) {
        step->leap = (uint16_t)(place / 8);
        cache->steps_used = place + sizeof(lj_leap);
    }
    return step->leap != 0;
}

void lj_plan_leap(lj_cache *cache, lj_step *first) {
    lj_leap leap = {0};
    memset(leap.range, UINT8_MAX, sizeof leap.range);
    expect_leaf(&leap, 0, first);
    size_t leaves = 1;
    for (; can_extend(&leap); leaves++) {
        lj_step *next = leap.last->next;
        expect_text(&leap, leap.length, next->glue, next->length);
        expect_leaf(&leap, leap.length + next->length, next);
    }
    if (leaves >= FEWEST_LEAVES && make_room(cache, first)) {
        *leap_of(cache, first) = leap;
        set_way(first, LEAP);
    }
}
