/* The verdicts that a trial keeps, so that its time and its stack are bounded.
 *
 * Choices within choices can take exponential time. So once a trial has taken more steps than its
 * tape explains, the costly verdicts are remembered.
 *
 * A child that lies too deep for the stack is taken to pass, and is decided later by itself. Then
 * the question that led to it is asked again. */
#include "schema/trial.h"

enum { FEW_STEPS = 64 }; /* a verdict that took no more is not remembered */

typedef struct question {
    const lj_rule *rule;
    size_t at;
} question;

static libjson_value recall(const lj_trial *t, const lj_rule *r, size_t at) {
    return lj_memo_find(&t->verdicts, pointer_value(TYPE_RAW, r, at), UNDEFINED);
}

static void remember(lj_trial *t, const lj_rule *r, size_t at, bool verdict) {
    if (spend(t, FEW_STEPS / 2) && !lj_memo_add(&t->verdicts, pointer_value(TYPE_RAW, r, at),
                                                UNDEFINED, libjson_bool(verdict)))
        give_up(t, LIBJSON_ERROR_MEMORY);
}

bool lj_check_once(lj_trial *t, const lj_twin *twin, size_t at) {
    const libjson_value known = t->fuel < 0 ? libjson_bool(false) : recall(t, twin->rule, at);
    if (!is_undefined(known))
        return type_of(known) == TYPE_TRUE;
    const int64_t fuel = t->fuel;
    const size_t waiting = t->put_off;
    const bool verdict = twin->check(t, twin->rule, at);
    if (fuel - t->fuel > FEW_STEPS && t->put_off == waiting)
        remember(t, twin->rule, at, verdict);
    return verdict;
}

bool lj_put_off(lj_trial *t, const lj_rule *r, size_t at) {
    const libjson_value known = recall(t, r, at);
    lj_buffer *waiting = &t->doc->scratch[SCRATCH_PATCH];
    if (!is_undefined(known) || !spend(t, 8))
        return type_of(known) == TYPE_TRUE;
    if (!lj_buffer_reserve(&t->doc->allocator, waiting,
                           size_of_many(t->put_off + 1, sizeof(question))))
        return give_up(t, LIBJSON_ERROR_MEMORY);
    ((question *)waiting->data)[t->put_off++] = (question){r, at};
    return true;
}

bool lj_decide_what_waits(lj_trial *t) {
    while (t->put_off && t->fuel >= 0) {
        const size_t count = t->put_off;
        const question q = ((const question *)t->doc->scratch[SCRATCH_PATCH].data)[count - 1];
        const bool verdict = lj_try_to_decide(t, q.rule, q.at);
        if (t->put_off != count)
            continue;
        t->put_off--;
        if (is_undefined(recall(t, q.rule, q.at)))
            remember(t, q.rule, q.at, verdict);
    }
    return t->fuel >= 0;
}
