/* One character at a time: UTF-8, surrogates, and JSON's escapes. */
#ifndef LJ_UTF8_H
#define LJ_UTF8_H

#include "core/base.h"

enum { LONGEST_ESCAPE = 12 };
enum { REPLACEMENT_CHARACTER = 0xFFFD, BYTE_ORDER_MARK = 0xFEFF, NOT_A_CHARACTER = 0x110000 };

INLINE bool is_surrogate(uint32_t code) {
    return (code & ~0x7FFU) == 0xD800;
}

INLINE bool is_high_surrogate(uint32_t code) {
    return (code & ~0x3FFU) == 0xD800;
}

INLINE bool is_low_surrogate(uint32_t code) {
    return (code & ~0x3FFU) == 0xDC00;
}

INLINE uint32_t join_surrogates(uint32_t high, uint32_t low) {
    return 0x10000 + ((high & 0x3FF) << 10) + (low & 0x3FF);
}

INLINE bool is_continuation(uint8_t byte) {
    return (byte & 0xC0) == 0x80;
}

INLINE bool starts_with_bom(const uint8_t *text, size_t length) {
    return length >= 3 && text[0] == 0xEF && text[1] == 0xBB && text[2] == 0xBF;
}

/* Writes up to four bytes and returns their end. A surrogate comes out as WTF-8. */
INLINE uint8_t *utf8_encode(uint8_t *to, uint32_t code) {
    if (code < 0x80) {
        *to++ = (uint8_t)code;
        return to;
    }
    if (code < 0x800) {
        *to++ = (uint8_t)(0xC0 | code >> 6);
    } else {
        if (code < 0x10000) {
            *to++ = (uint8_t)(0xE0 | code >> 12);
        } else {
            *to++ = (uint8_t)(0xF0 | code >> 18);
            *to++ = (uint8_t)(0x80 | (code >> 12 & 0x3F));
        }
        *to++ = (uint8_t)(0x80 | (code >> 6 & 0x3F));
    }
    *to++ = (uint8_t)(0x80 | (code & 0x3F));
    return to;
}

typedef struct lj_character {
    uint32_t code; /* NOT_A_CHARACTER if the bytes are invalid */
    uint32_t size; /* of invalid bytes: as many as the WHATWG decoder replaces by one U+FFFD */
} lj_character;

/* The character at `at`, which is before `end`. With `wtf8`, a surrogate counts as one. */
INLINE lj_character utf8_decode(const uint8_t *at, const uint8_t *end, bool wtf8) {
    uint32_t lead = at[0];
    if (lead < 0x80)
        return (lj_character){lead, 1};
    if (lead < 0xC2 || lead > 0xF4)
        return (lj_character){NOT_A_CHARACTER, 1};

    /* The second byte's range rules out overlong forms, surrogates, and codes past U+10FFFF. */
    uint32_t lowest = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    uint32_t highest = lead == 0xED && !wtf8 ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    uint32_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    uint32_t code = lead & (0x7FU >> size);
    for (uint32_t i = 1; i < size; i++, lowest = 0x80, highest = 0xBF) {
        if (at + i == end || at[i] < lowest || at[i] > highest)
            return (lj_character){NOT_A_CHARACTER, i};
        code = code << 6 | (at[i] & 0x3F);
    }
    return (lj_character){code, size};
}

/* What a backslash and this letter stand for, or 0. */
extern const uint8_t lj_unescaped[256];

/* For each byte that needs an escape: that escape, and in the last byte its length less one. */
extern const uint8_t lj_escapes['\\' + 1][8];

/* The value of a hex digit, or -1. */
extern const int8_t lj_hex_digit[256];

/* The value of four hex digits; past 0xFFFF if they are not. */
INLINE uint32_t read_hex4(const uint8_t *at) {
    return (uint32_t)lj_hex_digit[at[0]] << 12 | (uint32_t)lj_hex_digit[at[1]] << 8 |
           (uint32_t)lj_hex_digit[at[2]] << 4 | (uint32_t)lj_hex_digit[at[3]];
}

/* The \uXXXX at `at`, together with the next one if the two are a surrogate pair. */
INLINE lj_character read_unicode_escape(const uint8_t *at, const uint8_t *end) {
    uint32_t code = end - at >= 6 ? read_hex4(at + 2) : NOT_A_CHARACTER;
    if (unlikely(code > 0xFFFF))
        return (lj_character){NOT_A_CHARACTER, 0};
    if (unlikely(is_high_surrogate(code)) && end - at >= 12 && at[6] == '\\' && at[7] == 'u') {
        uint32_t low = read_hex4(at + 8);
        if (is_low_surrogate(low))
            return (lj_character){join_surrogates(code, low), 12};
    }
    return (lj_character){code, 6};
}

/* Any escape of strict JSON, or else NOT_A_CHARACTER. */
INLINE lj_character read_strict_escape(const uint8_t *at, const uint8_t *end) {
    const uint8_t letter = end - at > 1 ? at[1] : 0;
    if (letter == 'u')
        return read_unicode_escape(at, end);
    return (lj_character){likely(lj_unescaped[letter]) ? lj_unescaped[letter] : NOT_A_CHARACTER, 2};
}

/* The top bit of each byte that is a quote, a backslash or a control character. */
INLINE uint64_t word_special(uint64_t word) {
    uint64_t low = word & EACH_BYTE(0x7F);
    uint64_t no_quote = (low ^ EACH_BYTE('"')) + EACH_BYTE(0x7F);
    uint64_t no_backslash = (low ^ EACH_BYTE('\\')) + EACH_BYTE(0x7F);
    uint64_t no_control = low + EACH_BYTE(0x80 - ' ');
    return ~((no_quote & no_backslash & no_control) | word) & EACH_BYTE(0x80);
}

/* The backslashes that begin an escape: the first of each run, the third, and so on. Adding a run's
 * first bit to it clears the run, which singles out the runs that start at odd places.
 *
 *   text        a \ \ \ " . \ \ n
 *   odd runs    . 1 1 1 . . . . .
 *   escapes     . 1 . 1 . . 1 . .
 */
INLINE uint64_t escapes_of(uint64_t backslash) {
    const uint64_t even = 0x5555555555555555;
    uint64_t odd_starts = backslash & ~(backslash << 1) & ~even;
    uint64_t odd_runs = backslash & ~(backslash + odd_starts);
    return backslash & (odd_runs ^ even);
}

INLINE bool needs_escape(uint32_t code) {
    return code < ' ' || code == '"' || code == '\\';
}

#endif
