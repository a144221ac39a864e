/* The reference parser: numbers and literals. */
#include "core/utf8.h"
#include "number/powers.h"
#include "number/read.h"
#include "parse/reference.h"

static bool take_word(lj_parser *p, const uint8_t *at, const char *word) {
    size_t length = strlen(word);
    if ((size_t)(p->end - at) < length || memcmp(at, word, length) != 0)
        return false;
    p->at = at + length;
    return true;
}

static bool is_next(const lj_parser *p, const uint8_t *at, uint8_t byte) {
    return at < p->end && *at == byte;
}

static const uint8_t *skip_digits(const lj_parser *p, const uint8_t *at) {
    while (at < p->end && is_digit(*at))
        at++;
    return at;
}

static uint8_t *append(uint8_t *to, const void *from, size_t length) {
    memcpy(to, from, length);
    return to + length;
}

/* Gives the entry the number whose JSON text has been put at parser_text. */
static bool keep_or_convert(lj_parser *p, uint8_t *end, lj_entry *entry) {
    if (p->flags & SKIM) {
        entry->kind = *parser_text(p);
        return parser_keep_text(p, end, entry);
    }
    lj_number number = lj_read_number(parser_text(p), end);
    *entry =
        (lj_entry){number.word, p->flags & LIBJSON_KEEP_NUMBERS ? TAPE_NUMBER_TEXT : number.kind};
    return entry->kind != TAPE_NUMBER_TEXT || parser_keep_text(p, end, entry);
}

static bool parse_json_number(lj_parser *p, lj_entry *entry) {
    lj_numeral numeral;
    if (!lj_scan_numeral(&p->at, p->end, &numeral))
        return parser_stop(p, PROBLEM_DIGIT, p->at);
    if (p->at < p->end && is_digit(*p->at))
        return parser_stop(p, PROBLEM_LEADING_ZERO, numeral.integer);
    if (!p->build)
        return true;
    if (!(p->flags & (LIBJSON_KEEP_NUMBERS | SKIM))) {
        lj_number number = lj_number_of_numeral(&numeral);
        *entry = (lj_entry){number.word, number.kind};
        if (number.kind != TAPE_NUMBER_TEXT)
            return true;
    }
    entry->kind = p->flags & SKIM ? *p->token : TAPE_NUMBER_TEXT;
    return parser_keep_text(p, append(parser_text(p), p->token, (size_t)(p->at - p->token)), entry);
}

enum { MOST_HEX_DIGITS = 256 }; /* any more are past the range of a double */

/* Spells a hexadecimal number again in decimal. That takes quadratic time, hence the limit. */
static bool keep_hex_number(lj_parser *p, const uint8_t *digits, bool negative, lj_entry *entry) {
    uint8_t decimal[MOST_HEX_DIGITS * 5 / 4] = {0}; /* the last digit first */
    size_t count = 1;
    for (; digits < p->at; digits++) {
        unsigned carry = (uint8_t)lj_hex_digit[*digits];
        for (size_t i = 0; i < count || carry; i++, carry /= 10) {
            carry += 16U * decimal[i];
            decimal[i] = (uint8_t)(carry % 10);
            count = max_size(count, i + 1);
        }
    }
    uint8_t *to = append(parser_text(p), "-", negative);
    while (count)
        *to++ = '0' + decimal[--count];
    entry->kind = TAPE_NUMBER_TEXT;
    return parser_keep_text(p, to, entry);
}

/* Exact within 64 bits, and the nearest double past them, unless it is to keep its text. */
static bool parse_hex_number(lj_parser *p, const uint8_t *digits, bool negative, lj_entry *entry) {
    uint64_t value = 0, lost = 0;
    int64_t exponent = 0;
    for (p->at = digits; p->at < p->end && lj_hex_digit[*p->at] >= 0; p->at++) {
        uint64_t digit = (uint8_t)lj_hex_digit[*p->at];
        if (value >> 60) {
            lost |= digit;
            exponent += 4;
        } else {
            value = value << 4 | digit;
        }
    }
    if (p->at == digits)
        return parser_stop(p, PROBLEM_DIGIT, digits);
    if (p->flags & LIBJSON_KEEP_NUMBERS && p->build && 16 + exponent / 4 <= MOST_HEX_DIGITS)
        return keep_hex_number(p, digits, negative, entry);
    if (exponent || (negative && value - 1 > INT64_MAX)) {
        uint64_t bits = lj_round_binary(value, exponent, lost != 0) | (uint64_t)negative << 63;
        *entry = (lj_entry){bits, value ? TAPE_ROUNDED : TAPE_MINUS_ZERO};
    } else {
        *entry = (lj_entry){negative ? -value : value,
                            !negative && value > INT64_MAX ? TAPE_UINT64 : TAPE_INT64};
    }
    return true;
}

/* +1, .5 and 5. are spelled again as JSON, so that a number that keeps its text stays valid. */
static bool parse_json5_number(lj_parser *p, const uint8_t *integer, bool negative,
                               lj_entry *entry) {
    if (is_next(p, integer, '0') && p->end - integer > 1 && (integer[1] | 0x20) == 'x')
        return parse_hex_number(p, integer + 2, negative, entry);

    const uint8_t *point = skip_digits(p, integer), *fraction = point + is_next(p, point, '.');
    const uint8_t *exponent = skip_digits(p, fraction), *end = exponent;
    if (point == integer && exponent == fraction)
        return parser_stop(p, PROBLEM_DIGIT, fraction);
    if (point - integer > 1 && *integer == '0')
        return parser_stop(p, PROBLEM_LEADING_ZERO, integer);
    if (is_next(p, end, 'e') || is_next(p, end, 'E')) {
        const uint8_t *digits = end + 1 + (is_next(p, end + 1, '+') || is_next(p, end + 1, '-'));
        end = skip_digits(p, digits);
        if (end == digits)
            return parser_stop(p, PROBLEM_DIGIT, digits);
    }
    p->at = end;
    if (!p->build)
        return true;

    uint8_t *to = append(parser_text(p), "-", negative);
    to = point == integer ? append(to, "0", 1) : append(to, integer, (size_t)(point - integer));
    const uint8_t *rest = exponent == fraction ? exponent : point;
    return keep_or_convert(p, append(to, rest, (size_t)(end - rest)), entry);
}

bool lj_parse_scalar(lj_parser *p, lj_entry *entry) {
    const uint8_t *at = p->at;
    if (at == p->end)
        return parser_stop(p, PROBLEM_VALUE, at);
    if (*at >= 'a' &&
        (take_word(p, at, "true") || take_word(p, at, "false") || take_word(p, at, "null"))) {
        entry->kind = *at;
        return true;
    }

    bool json5 = p->flags & LIBJSON_JSON5, negative = *at == '-';
    const uint8_t *magnitude = at + (negative || (json5 && *at == '+'));
    if (unlikely(p->flags & LIBJSON_ALLOW_NAN)) {
        *entry = (lj_entry){DOUBLE_INFINITY | (uint64_t)negative << 63, TAPE_DOUBLE};
        const bool as_in_c = p->flags & ALLOW_C_WORDS;
        if (take_word(p, magnitude, "Infinity") || (as_in_c && take_word(p, magnitude, "inf")))
            return true;
        entry->word = DOUBLE_NAN;
        if (take_word(p, magnitude, "NaN") || (as_in_c && take_word(p, magnitude, "nan")))
            return true;
    }
    if (magnitude == at && !is_digit(*at) && !(json5 && *at == '.'))
        return parser_stop(p, PROBLEM_VALUE, at);
    return json5 ? parse_json5_number(p, magnitude, negative, entry) : parse_json_number(p, entry);
}

bool lj_is_cut_word(const lj_parser *p) {
    static const char *const words[] = {"true", "false", "null", "NaN", "Infinity", "nan", "inf"};
    const bool is_signed = *p->token == '-' || (*p->token == '+' && p->flags & LIBJSON_JSON5);
    const uint8_t *word = p->token + is_signed;
    const size_t length = (size_t)(p->end - word), count = p->flags & ALLOW_C_WORDS       ? 7
                                                           : p->flags & LIBJSON_ALLOW_NAN ? 5
                                                                                          : 3;
    for (size_t i = is_signed ? 3 : 0; i < count; i++)
        if (length < strlen(words[i]) && !memcmp(word, words[i], length))
            return true;
    return false;
}
