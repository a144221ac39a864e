#include "parse/policy.h"

#include "core/hash.h"

/* ---- Signs that input repeats. Neither needs the text to be valid. ---- */

enum { OUTLINE_COMMAS = 6, LONGEST_OUTLINE = 1024, REPEATS_NEEDED = 2 };

/* A hash of how a text begins, without its values. `length` becomes how much that has looked at. */
static uint16_t outline_of(const uint8_t *text, size_t *length) {
    const size_t end = min_size(*length, LONGEST_OUTLINE);
    uint64_t outline = 0, string = 0;
    size_t at = 0;
    for (size_t commas = 0; at < end && commas < OUTLINE_COMMAS; at++) {
        const uint8_t byte = text[at];
        if (byte == '"') {
            for (string = 0, at++; at < end && text[at] != '"'; at += 1U + (text[at] == '\\'))
                string = 33 * string + text[at];
        } else if (byte <= ' ' || byte == ',' || byte == ':' || (byte | 0x20) >= '{') {
            outline = 33 * outline + (byte == ':' ? string : byte);
            commas += byte == ',';
        }
    }
    *length = at;
    return (uint16_t)(stir(outline) | 1);
}

/* Texts of two kinds may take turns. */
static bool is_like_earlier_texts(lj_policy *policy, const uint8_t *text, size_t length) {
    const uint16_t outline = outline_of(text, &length);
    const bool is_known = outline == policy->outlines[0] || outline == policy->outlines[1];
    if (outline != policy->outlines[0]) {
        policy->outlines[1] = policy->outlines[0];
        policy->outlines[0] = outline;
    }
    policy->repeats = is_known ? policy->repeats + 1 : 0;
    if (policy->repeats >= REPEATS_NEEDED)
        return true;
    policy->rested =
        SHORTEST_REST - (int64_t)(length + 16) * COST_OF_PLAIN_BYTE * BYTES_FOR_A_CYCLE;
    return false;
}

enum { KEYS_SAMPLED = 8, SAMPLE_SIZE = 16 << 10, MOST_KEYS_PASSED = 400 };

/* Whether one of the first keys past the middle of a long text comes again soon. A key is known by
 * the eight bytes up to its colon. */
static bool repeats_itself(const uint8_t *text, size_t length) {
    const uint8_t *at = text + length / 2, *end = at + SAMPLE_SIZE;
    uint64_t keys[KEYS_SAMPLED];
    for (size_t count = 0; count < MOST_KEYS_PASSED && (at = memchr(at, ':', (size_t)(end - at)));
         count++) {
        uint64_t key = load64(++at - 8);
        const uint64_t quotes = zero_bytes(key ^ EACH_BYTE('"')) & first_bits(48);
        if (quotes) /* leave out what stands before a short key */
            key >>= 56 - leading_zeros(quotes);
        for (size_t i = 0; i < min_size(count, KEYS_SAMPLED); i++)
            if (keys[i] == key)
                return true;
        if (count < KEYS_SAMPLED)
            keys[count] = key;
    }
    return false;
}

/* ---- Waking and resting ---- */

bool lj_policy_wakes(lj_policy *policy, const uint8_t *text, size_t length) {
    if (policy->is_frugal && policy->rested != (int64_t)length) {
        policy->rested = 1;
        return false;
    }
    if (!(length >= SHORTEST_REST && repeats_itself(text, length)) &&
        (policy->is_frugal || !is_like_earlier_texts(policy, text, length)))
        return false;
    if (!policy->setbacks)
        policy->credit = (int32_t)min_size(
            max_size(length, SHORTEST_REST) / BYTES_FOR_A_FIRST_CYCLE, MOST_CREDIT);
    policy->is_frugal = false;
    return policy->is_following = true;
}

/* Each failure doubles the wait, and so also the credit that the next try gets. */
void lj_policy_rests(lj_policy *policy, int64_t debt) {
    if (SHORTEST_REST << policy->setbacks < LONGEST_REST)
        policy->setbacks++;
    const int64_t wait = SHORTEST_REST << policy->setbacks;
    policy->credit = (int32_t)(wait / BYTES_FOR_A_CYCLE);
    policy->rested = SHORTEST_REST - wait - debt * BYTES_FOR_A_CYCLE;
    policy->repeats = 0;
    policy->is_following = false;
}
