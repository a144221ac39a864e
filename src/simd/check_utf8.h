/* UTF-8 validation by three table look-ups: John Keiser and Daniel Lemire, "Validating UTF-8 In
 * Less Than One Instruction Per Byte", 2021. */
#ifndef LJ_CHECK_UTF8_H
#define LJ_CHECK_UTF8_H

#include "dom/value.h"
#include "simd/isa/vector.h"

/* Nonzero where `current` cannot follow the three bytes before it. */
INLINE bytes utf8_faults(bytes current, bytes previous) {
    /* A fault is a set of pairs of bytes. Each nibble of the first byte and the high nibble of the
     * second vote on it, and it takes all three votes. */
    enum {
        CUT = 1,        /* a lead, then no continuation */
        STRAY = 2,      /* ASCII, then a continuation */
        LONG2 = 4,      /* C0 or C1, then a continuation */
        LONG3 = 8,      /* E0, then 80 to 9F */
        SURROGATE = 16, /* ED, then A0 to BF */
        PAST_90 = 32,   /* F4 to FF, then 90 to BF */
        PAST_80 = 64,   /* F0, or F5 to FF, then 80 to 8F */
        TWO = 128,      /* two continuations: right only in a longer character */

        ANY = CUT | STRAY | TWO,
        PAST = ANY | PAST_80 | PAST_90,
        FOLLOWS = STRAY | LONG2 | TWO,
    };
    const bytes first_high =
        REPEATED(STRAY, STRAY, STRAY, STRAY, STRAY, STRAY, STRAY, STRAY, TWO, TWO, TWO, TWO,
                 CUT | LONG2, CUT, CUT | LONG3 | SURROGATE, CUT | PAST_80 | PAST_90);
    const bytes first_low =
        REPEATED(ANY | LONG2 | LONG3 | PAST_80, ANY | LONG2, ANY, ANY, ANY | PAST_90, PAST, PAST,
                 PAST, PAST, PAST, PAST, PAST, PAST, PAST | SURROGATE, PAST, PAST);
    const bytes second_high =
        REPEATED(CUT, CUT, CUT, CUT, CUT, CUT, CUT, CUT, FOLLOWS | LONG3 | PAST_80,
                 FOLLOWS | LONG3 | PAST_90, FOLLOWS | SURROGATE | PAST_90,
                 FOLLOWS | SURROGATE | PAST_90, CUT, CUT, CUT, CUT);

    bytes before[3];
    bytes_before(current, previous, before);
    bytes faults = by_high_nibble(first_high, before[0]) & by_low_nibble(first_low, before[0]) &
                   by_high_nibble(second_high, current);

    /* The top bit is left where a lead two or three places back calls for TWO. */
    bytes third = bytes_minus(before[1], bytes_all(0xE0 - 0x80));
    bytes fourth = bytes_minus(before[2], bytes_all(0xF0 - 0x80));
    return faults ^ ((third | fourth) & bytes_all(TWO));
}

INLINE bytes block_utf8_faults(block b, bytes previous) {
    bytes faults = {0};
    FOR_EACH_VECTOR (i)
        faults |= utf8_faults(b.v[i], i ? b.v[i - 1] : previous);
    return faults;
}

/* Whether the three bytes before `end` begin a character that needs more. */
INLINE bool ends_unfinished(const uint8_t *end) {
    return (end[-1] >= 0xC0) | (end[-2] >= 0xE0) | (end[-3] >= 0xF0);
}

/* Whether some blocks are valid, given which of them are not all ASCII, and what came before the
 * first. A character that is cut off at their end is not found. */
INLINE bool are_blocks_utf8(const uint8_t *text, uint64_t mixed, size_t blocks, bytes previous) {
    bytes faults = block_utf8_faults(block_load(text), previous);
    FOR_EACH_BIT (rest, mixed & ~UINT64_C(1)) {
        const uint8_t *at = text + lowest_bit(rest) * BLOCK_SIZE;
        faults |= block_utf8_faults(block_load(at), bytes_load(at - VECTOR_SIZE));
    }
    bool cut = false;
    FOR_EACH_BIT (rest, mixed << 1 & ~mixed & first_bits(blocks))
        cut |= ends_unfinished(text + lowest_bit(rest) * BLOCK_SIZE);
    return !cut && !bytes_any(faults);
}

/* Whether the chunk is valid, given what came before it. A character that is cut off at its end is
 * for the next chunk to find. Finding the blocks that are not ASCII first costs less than a branch
 * on each, which mixed text makes unpredictable. */
static NOINLINE bool check_utf8(const uint8_t *text, size_t size, bool is_first, bool is_last,
                                block tail) {
    const size_t blocks = size / BLOCK_SIZE;
    uint64_t mixed = 0;
#pragma GCC unroll 4
    for (size_t index = blocks; index-- > 0;)
        mixed = 2 * mixed + !block_is_ascii(block_load(text + index * BLOCK_SIZE));

    const bytes before = is_first ? bytes_of(0) : bytes_load(text - VECTOR_SIZE);
    if (size && !are_blocks_utf8(text, mixed, blocks, before))
        return false;
    return !is_last || !bytes_any(block_utf8_faults(
                           tail, size ? bytes_load(text + size - VECTOR_SIZE) : before));
}

static uint8_t inspect_string(const uint8_t *text, size_t length) {
    uint64_t special = 0;
    bytes faults = {0}, previous = {0};
    for (size_t at = 0; at <= length; at += BLOCK_SIZE) {
        block b = block_load_until(text + at, text + length);
        bytes all = previous;
        FOR_EACH_VECTOR (i) {
            special |= bytes_special(b.v[i]);
            all |= b.v[i];
        }
        if (!bytes_are_ascii(all))
            faults |= block_utf8_faults(b, previous);
        previous = b.v[BLOCK_VECTORS - 1];
    }
    return bytes_any(faults) ? 0 : special ? TYPE_ESCAPED : TYPE_STRING;
}

#endif
