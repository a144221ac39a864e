#include "parse/encoding.h"

#include "core/utf8.h"

enum verdict { NO, YES, TOO_EARLY };

static bool is_ascii(uint32_t unit) {
    return unit != 0 && unit < 0x80;
}

/* A text fits an encoding if it starts with that one's byte-order mark, or as JSON must: with two
 * ASCII characters, or with a quote and any character. Asking for two keeps a stray NUL in UTF-8
 * from passing for half of a unit. */
static enum verdict fits(const uint8_t *text, size_t length, bool whole, lj_encoding encoding) {
    uint8_t padded[ENCODING_EVIDENCE] = {0};
    memcpy(padded, text, min_size(length, sizeof padded));
    uint32_t first = read_unit(padded, encoding),
             second = read_unit(padded + encoding.unit, encoding);

    if (length < encoding.unit) { /* with zeros for the missing bytes */
        bool possible = first < 0x80 || (first | BYTE_ORDER_MARK) == BYTE_ORDER_MARK;
        return possible && !whole ? TOO_EARLY : NO;
    }
    if (!is_ascii(first))
        return first == BYTE_ORDER_MARK ? YES : NO;
    if (length < 2U * encoding.unit)
        return !whole ? TOO_EARLY : length == encoding.unit ? YES : NO;
    bool after_a_nul =
        encoding.big_endian && is_ascii(padded[2]) && is_ascii(padded[3]); /* as UTF-8 */
    bool in_string = (first == '"' || first == '\'') && !after_a_nul;
    return (in_string ? second != 0 && second < NOT_A_CHARACTER : is_ascii(second)) ? YES : NO;
}

lj_encoding lj_detect_encoding(const uint8_t *text, size_t length, bool whole) {
    if (length >= 2 && is_ascii(text[0]) && text[1] != 0)
        return ENCODING_UTF8;
    static const lj_encoding candidates[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        enum verdict verdict = fits(text, length, whole, candidates[i]);
        if (verdict != NO)
            return verdict == YES ? candidates[i] : ENCODING_UNKNOWN;
    }
    return ENCODING_UTF8;
}

const char *lj_encoding_name(lj_encoding encoding) {
    if (encoding.unit == 2)
        return encoding.big_endian ? "UTF-16BE" : "UTF-16LE";
    return encoding.big_endian ? "UTF-32BE" : "UTF-32LE";
}

static lj_character read_character(const uint8_t *at, size_t left, lj_encoding encoding) {
    if (left < encoding.unit)
        return (lj_character){NOT_A_CHARACTER, (uint32_t)left};
    uint32_t code = read_unit(at, encoding);
    if (encoding.unit == 2 && is_high_surrogate(code) && left >= 4) {
        uint32_t low = read_unit(at + 2, encoding);
        if (is_low_surrogate(low))
            return (lj_character){join_surrogates(code, low), 4};
    }
    bool valid = code < NOT_A_CHARACTER && !is_surrogate(code);
    return (lj_character){valid ? code : NOT_A_CHARACTER, encoding.unit};
}

size_t lj_transcode(uint8_t *to, const uint8_t *from, size_t length, lj_encoding encoding) {
    size_t written = 0;
    for (size_t at = 0; at < length;) {
        lj_character c = read_character(from + at, length - at, encoding);
        uint8_t unused[4], *next = to ? to + written : unused;
        *next = INVALID_UNIT;
        written += c.code == NOT_A_CHARACTER ? 1 : (size_t)(utf8_encode(next, c.code) - next);
        at += c.size;
    }
    return written;
}

size_t lj_original_length(const uint8_t *utf8, size_t length, lj_encoding encoding) {
    size_t original = 0;
    for (size_t i = 0; i < length; i++)
        if (!is_continuation(utf8[i]))
            original += utf8[i] >= 0xF0 && utf8[i] != INVALID_UNIT ? 4 : encoding.unit;
    return original;
}
