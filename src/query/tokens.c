#include "query/tokens.h"

#include "core/utf8.h"
#include "dom/build.h"

#include <stdio.h>

bool lj_query_fault(lj_scanner *s, const uint8_t *where, libjson_status code, const char *message) {
    if (!s->error->shown.code) {
        lj_fail(s->error, code, "%s", message);
        if (code != LIBJSON_ERROR_MEMORY)
            lj_error_locate(s->error, FIRST_PLACE, s->text, (size_t)(s->end - s->text),
                            (size_t)(where - s->text));
    }
    return false;
}

bool lj_query_expected(lj_scanner *s, const char *what) {
    char message[sizeof s->error->message];
    const uint8_t next = scanner_peek(s);
    if (s->at == s->end || is_space(next))
        (void)snprintf(message, sizeof message, "expected %s, found %s", what,
                       s->at == s->end ? "the end" : "white space");
    else if (next > ' ' && next < 0x7F)
        (void)snprintf(message, sizeof message, "expected %s, found '%c'", what, next);
    else
        (void)snprintf(message, sizeof message, "expected %s", what);
    return lj_query_fault(s, s->at, LIBJSON_ERROR_SYNTAX, message);
}

static libjson_value refuse(lj_scanner *s, const char *message) {
    lj_query_fault(s, s->at, LIBJSON_ERROR_SYNTAX, message);
    return UNDEFINED;
}

static libjson_value unless_failure(lj_scanner *s, libjson_value value) {
    if (!is_failure(value))
        return value;
    lj_query_fault(s, s->at, LIBJSON_ERROR_MEMORY, libjson_status_text(LIBJSON_ERROR_MEMORY));
    return UNDEFINED;
}

void *lj_query_take(lj_scanner *s, size_t size) {
    void *block = lj_doc_take(s->memory, size);
    if (!block)
        unless_failure(s, OUT_OF_MEMORY);
    return block ? memset(block, 0, size) : NULL;
}

/* As in JSON, but only a string's own kind of quote is escaped, and surrogates must be pairs. */
static lj_character read_escape(const lj_scanner *s, uint8_t quote) {
    const uint8_t letter = s->end - s->at > 1 ? s->at[1] : '\0';
    if (letter == 'u') {
        const lj_character c = read_unicode_escape(s->at, s->end);
        return is_surrogate(c.code) ? (lj_character){NOT_A_CHARACTER, 0} : c;
    }
    const uint8_t byte = letter == quote ? quote : letter == '"' ? '\0' : lj_unescaped[letter];
    return (lj_character){byte ? byte : NOT_A_CHARACTER, 2};
}

libjson_value lj_scan_quoted(lj_scanner *s) {
    lj_buffer *decoded = &s->memory->scratch[SCRATCH_UTF8];
    if (!lj_buffer_reserve(&s->memory->allocator, decoded, (size_t)(s->end - s->at)))
        return unless_failure(s, OUT_OF_MEMORY);
    uint8_t *start = decoded->data, *to = start;
    const uint8_t quote = *s->at++;
    for (lj_character c; scanner_peek(s) != quote; s->at += c.size) {
        if (s->at == s->end)
            return refuse(s, "a string has no closing quote");
        c = *s->at == '\\' ? read_escape(s, quote) : utf8_decode(s->at, s->end, false);
        if (c.code == NOT_A_CHARACTER || *s->at < ' ')
            return refuse(s, *s->at == '\\' ? "an invalid escape; write a real backslash as \\\\"
                             : *s->at < ' ' ? "a control character in a string must be escaped"
                                            : "invalid UTF-8");
        to = utf8_encode(to, c.code);
    }
    s->at++;
    return unless_failure(s, lj_copy_text(s->memory, TYPE_ESCAPED, start, (size_t)(to - start)));
}

libjson_value lj_scan_bare_name(lj_scanner *s) {
    const uint8_t *start = s->at;
    for (lj_character c; s->at < s->end; s->at += c.size) {
        c = utf8_decode(s->at, s->end, false);
        const bool is_letter = (c.code | 0x20) - 'a' < 26 || c.code == '_' ||
                               (c.code >= 0x80 && c.code != NOT_A_CHARACTER);
        if (!is_letter && !(is_digit(c.code) && s->at > start))
            break;
    }
    if (s->at == start) {
        lj_query_expected(s, "a name or '*'");
        return UNDEFINED;
    }
    if (scanner_peek(s) == '-')
        return refuse(s, "a name with a '-' in it needs brackets and quotes, as in ['a-b']");
    return unless_failure(s, lj_copy_text(s->memory, TYPE_STRING, start, (size_t)(s->at - start)));
}

static bool scan_numeral(lj_scanner *s, lj_numeral *numeral) {
    if (!lj_scan_numeral(&s->at, s->end, numeral))
        return lj_query_expected(s, "a digit");
    return !is_digit(scanner_peek(s)) || lj_query_fault(s, numeral->integer, LIBJSON_ERROR_SYNTAX,
                                                        "a number with a leading zero");
}

libjson_value lj_scan_number(lj_scanner *s) {
    const uint8_t *start = s->at;
    lj_numeral numeral;
    if (!scan_numeral(s, &numeral))
        return UNDEFINED;
    const lj_number number = lj_number_of_numeral(&numeral);
    return number.kind == NUMBER_TEXT
               ? unless_failure(
                     s, lj_copy_text(s->memory, TYPE_NUMBER_TEXT, start, (size_t)(s->at - start)))
               : word_value(lj_type_of_kind[number.kind], number.word);
}

bool lj_scan_integer(lj_scanner *s, int64_t *integer) {
    const uint8_t *start = s->at;
    lj_numeral n;
    if (!scan_numeral(s, &n))
        return false;
    if (!n.plain || n.integer_digits > 16 || n.digits >> 53 || (n.negative && !n.digits))
        return lj_query_fault(s, start, LIBJSON_ERROR_SYNTAX,
                              "an index must be a whole number, under 2^53 either way, and not -0");
    *integer = n.negative ? -(int64_t)n.digits : (int64_t)n.digits;
    return true;
}
