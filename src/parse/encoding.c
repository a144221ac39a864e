#include "parse/encoding.h"

#include "core/utf8.h"
#include "parse/reference.h"

enum verdict { NO, YES, TOO_EARLY };

static bool is_ascii(uint32_t unit) {
    return unit != 0 && unit < 0x80;
}

static bool is_quote(uint32_t unit) {
    return unit == '"' || unit == '\'';
}

/* A stream that starts with a NUL and a quote may be a string in UTF-16BE, or a log in UTF-8 with a
 * stray NUL. Whichever shows first decides: a unit that is ASCII, or a string that ends its line.
 * If neither does, it is UTF-8 if it can be. */
static enum verdict string_is_utf16(const uint8_t *text, size_t length, bool whole) {
    const size_t evidence = min_size(length, ENCODING_EVIDENCE);
    bool after_quote = false;
    for (size_t i = 3; i < evidence; i++) {
        after_quote = is_quote(text[i - 1]) || (after_quote && is_space(text[i - 1]));
        if (i % 2 && text[i - 1] == '\0' && is_ascii(text[i]))
            return YES;
        if (text[i] == '\n' && after_quote)
            return NO;
    }
    if (!whole && length < ENCODING_EVIDENCE)
        return TOO_EARLY;
    for (const uint8_t *at = text; at + 4 <= text + evidence;) {
        lj_character c = utf8_decode(at, text + evidence, false);
        if (c.code == NOT_A_CHARACTER)
            return YES;
        at += c.size;
    }
    return NO;
}

/* A text fits an encoding if it starts with that one's byte-order mark, or as JSON must: with two
 * characters that are ASCII or space, or with a quote and any character. Asking for two keeps a
 * stray NUL in UTF-8 from passing for half of a unit. A document also shows itself by ending in
 * ASCII. */
static enum verdict fits(const uint8_t *text, size_t length, enum lj_extent extent,
                         lj_encoding encoding) {
    const bool whole = extent != PART_OF_STREAM;
    uint8_t padded[8] = {0};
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
    if (second == 0 || second >= NOT_A_CHARACTER)
        return NO;
    if (is_ascii(second) || lj_is_json5_space(second) || extent == START_OF_DOCUMENT ||
        (extent == WHOLE_DOCUMENT && length % encoding.unit == 0 &&
         is_ascii(read_unit(text + length - encoding.unit, encoding))))
        return YES;
    if (!is_quote(first))
        return NO;
    bool could_be_utf8 = encoding.big_endian && is_ascii(padded[2]) && is_ascii(padded[3]);
    return could_be_utf8 ? string_is_utf16(text, length, whole) : YES;
}

lj_encoding lj_detect_encoding(const uint8_t *text, size_t length, enum lj_extent extent) {
    if (length >= 2 && is_ascii(text[0]) && text[1] != 0)
        return ENCODING_UTF8;
    static const lj_encoding candidates[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        enum verdict verdict = fits(text, length, extent, candidates[i]);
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

size_t lj_length_of_whole_characters(const uint8_t *text, size_t length, lj_encoding encoding) {
    length -= length % encoding.unit;
    const bool ends_in_half =
        encoding.unit == 2 && length && is_high_surrogate(read_unit(text + length - 2, encoding));
    return length - (ends_in_half ? 2 : 0);
}

void lj_narrow(uint8_t *to, const uint8_t *from, size_t length, lj_encoding encoding,
               uint32_t flags) {
    for (size_t at = 0; at < length; at += encoding.unit) {
        const uint32_t unit =
            length - at < encoding.unit ? NOT_A_CHARACTER : read_unit(from + at, encoding);
        const bool is_blank =
            flags & LIBJSON_JSON5 ? lj_is_json5_space(unit) : unit == BYTE_ORDER_MARK;
        *to++ = unit < 0x80 ? (uint8_t)unit : is_blank ? ' ' : 'z';
    }
}

size_t lj_original_length(const uint8_t *utf8, size_t length, lj_encoding encoding) {
    size_t original = 0;
    for (size_t i = 0; i < length; i++)
        if (!is_continuation(utf8[i]))
            original += utf8[i] >= 0xF0 && utf8[i] != INVALID_UNIT ? 4 : encoding.unit;
    return original;
}
