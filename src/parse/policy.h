/* The follower's policy: when it is used. This is only arithmetic, on counts of bytes and of
 * cycles, with the constants of simd/tuning.h.
 *
 *              enough bytes, of input that repeats
 *    resting  ------------------------------------->  following
 *             <-------------------------------------
 *                       its credit is gone
 *
 * The follower is an investment. It starts with a little credit for each byte that the other
 * readers took while it rested. Learning spends that, and following earns more. So all that it can
 * ever lose is a small part of what the other readers have taken. */
#ifndef LJ_POLICY_H
#define LJ_POLICY_H

#include "dom/doc.h"
#include "simd/tuning.h"

/* For a rest that is over. See policy_follows. */
bool lj_policy_wakes(lj_policy *policy, const uint8_t *text, size_t length);

/* Whether the follower is to take this text, or these lines. If not, they count toward its rest. */
INLINE bool policy_follows(lj_policy *policy, const uint8_t *text, size_t length) {
    if (policy->is_following)
        return true;
    policy->rested += (int64_t)length;
    return unlikely(policy->rested >= SHORTEST_REST) && lj_policy_wakes(policy, text, length);
}

COLD void lj_policy_rests(lj_policy *policy, int64_t debt);

/* After each text that the follower has tried: what is left of its credit. */
INLINE void policy_settle(lj_policy *policy, int64_t credit) {
    if (likely(credit >= MOST_CREDIT)) {
        policy->credit = MOST_CREDIT;
        policy->setbacks = 0;
    } else if (likely(credit >= 0)) {
        policy->credit = (int32_t)credit;
    } else {
        lj_policy_rests(policy, -credit);
    }
}

#endif
