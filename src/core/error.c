#include "core/error.h"

#include "core/system.h"
#include "core/utf8.h"

#include <stdarg.h>
#include <stdio.h>

const char *libjson_status_text(libjson_status status) {
    switch (status) {
    case LIBJSON_OK: return "no error";
    case LIBJSON_NO_TEXT: return "the value is undefined, and has no JSON text";
    case LIBJSON_NEED_INPUT: return "more input is needed";
    case LIBJSON_END: return "end of the stream";
    case LIBJSON_ERROR_SYNTAX: return "invalid JSON";
    case LIBJSON_ERROR_EMPTY: return "the input is empty";
    case LIBJSON_ERROR_TRUNCATED: return "the input is cut short";
    case LIBJSON_ERROR_TRAILING: return "text after the value";
    case LIBJSON_ERROR_ENCODING: return "invalid UTF-8";
    case LIBJSON_ERROR_REPEATED_KEY: return "repeated key";
    case LIBJSON_ERROR_DEPTH: return "nested too deep";
    case LIBJSON_ERROR_SIZE: return "too large";
    case LIBJSON_ERROR_SHAPE: return "the value does not have the shape that is needed";
    case LIBJSON_ERROR_WORK: return "too much work";
    case LIBJSON_ERROR_MISMATCH: return "a test has found another value";
    case LIBJSON_ERROR_ROUNDING: return "a number would be rounded";
    case LIBJSON_ERROR_MEMORY: return "out of memory";
    case LIBJSON_ERROR_IO: return "input or output failed";
    case LIBJSON_ERROR_MISUSE: return "a wrong argument, or a call out of turn";
    case LIBJSON_ERROR_READ_ONLY: return "a parsed container is read-only";
    case LIBJSON_ERROR_NOT_FOUND: return "no such key, index or path";
    case LIBJSON_ERROR_CYCLE: return "a container holds itself";
    case LIBJSON_ERROR_BIGINT: return "JavaScript cannot write a big integer";
    case LIBJSON_ERROR_CALLBACK: return "a callback failed";
    }
    return "unknown status";
}

#define NO_DETAILS .excerpt = "", .hint = "", .path = "", .schema_path = "", .keyword_path = ""

const libjson_error *lj_error_view(const lj_error *error) {
    static const libjson_error none = {LIBJSON_OK, "no error", NO_DETAILS};
    static const libjson_error no_object = {LIBJSON_ERROR_MEMORY, "out of memory", NO_DETAILS};
    return !error ? &no_object : error->shown.code == LIBJSON_OK ? &none : &error->shown;
}

/* Drops the part of a character that is left where a message was cut to fit. */
static void trim_partial_character(char *message, size_t length) {
    const uint8_t *start = (const uint8_t *)message, *end = start + length, *last = end - 1;
    while (last > start && is_continuation(*last))
        last--;
    if (utf8_decode(last, end, true).code == NOT_A_CHARACTER)
        message[last - start] = '\0';
}

libjson_status lj_fail(lj_error *error, libjson_status code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    if (length >= (int)sizeof error->message)
        trim_partial_character(error->message, sizeof error->message - 1);
    error->shown = (libjson_error){code, error->message, NO_DETAILS};
    error->may_change = false;
    return code;
}

libjson_status lj_hint(lj_error *error, const char *hint) {
    error->shown.hint = hint;
    return error->shown.code;
}

libjson_status lj_fail_hinting(lj_error *error, libjson_status code, const char *message,
                               const char *hint) {
    lj_fail(error, code, "%s", message);
    return lj_hint(error, hint);
}

libjson_status lj_fail_plainly(lj_error *error, libjson_status code) {
    return lj_fail(error, code, "%s", libjson_status_text(code));
}

libjson_status lj_fail_with_errno(lj_error *error, const char *action, int number) {
    char buffer[128];
    const char *reason = lj_system_error_text(number, buffer, sizeof buffer);
    return reason ? lj_fail(error, LIBJSON_ERROR_IO, "cannot %s: %s", action, reason)
                  : lj_fail(error, LIBJSON_ERROR_IO, "cannot %s: error %d", action, number);
}

libjson_status lj_fail_to_read(lj_error *error, int number) {
    return number == ENOMEM ? lj_fail_plainly(error, LIBJSON_ERROR_MEMORY)
                            : lj_fail_with_errno(error, "read", number);
}

lj_place lj_place_after(lj_place start, const uint8_t *text, size_t length) {
    const uint8_t *end = text + length;
    for (const uint8_t *lf; text < end && (lf = memchr(text, '\n', (size_t)(end - text)));) {
        start = (lj_place){start.line + 1, 1};
        text = lf + 1;
    }
    for (; text < end; text++)
        start.column += !is_continuation(*text);
    return start;
}

/* ---- The excerpt ---- */

enum { BYTES_BEFORE = 48, BYTES_AFTER = 24, LONGEST_SHOWN = sizeof "\\uFFFF" - 1 };

bool lj_is_unsafe_to_print(uint32_t code) {
    if (code < 0x7F)
        return code < 0x20;
    return code <= 0x9F || (code >= 0x200B && code <= 0x200F) ||
           (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069) ||
           code == BYTE_ORDER_MARK;
}

lj_quotation lj_quote(const void *text, size_t length) {
    const uint8_t *at = text, *end = at + length;
    lj_quotation q;
    uint8_t *start = (uint8_t *)q.text, *to = start;
    for (lj_character c; at < end && to < start + MOST_QUOTED; at += c.size) {
        c = utf8_decode(at, end, true);
        const bool is_safe =
            c.code != NOT_A_CHARACTER && !is_surrogate(c.code) && !lj_is_unsafe_to_print(c.code);
        to = utf8_encode(to, is_safe ? c.code : REPLACEMENT_CHARACTER);
    }
    memcpy(to, at < end ? "..." : "", at < end ? 4 : 1);
    return q;
}

/* Near enough for a caret: combining accents take no cell, and CJK and emoji take two. */
static size_t cells_of(uint32_t code) {
    if (code < 0x300)
        return 1;
    if (code <= 0x36F || (code >= 0xFE00 && code <= 0xFE0F))
        return 0;
    return 1U + ((code >= 0x2E80 && code <= 0xA4CF) || (code >= 0xAC00 && code <= 0xD7A3) ||
                 (code >= 0xFF01 && code <= 0xFF60) || (code >= 0x1F300 && code <= 0x3FFFD));
}

/* Writes the character at `*at` so that it is safe to print, moves both on, and returns its
 * cells. */
INLINE size_t show(char **to, const uint8_t **at, const uint8_t *end) {
    lj_character c = utf8_decode(*at, end, false);
    if (likely(c.code != NOT_A_CHARACTER && !lj_is_unsafe_to_print(c.code))) {
        *to = (char *)utf8_encode((uint8_t *)*to, c.code);
        *at += c.size;
        return cells_of(c.code);
    }
    bool is_byte = c.code == NOT_A_CHARACTER || c.size == 1;
    int length = c.code == '\t' || c.code == '\r'
                     ? snprintf(*to, LONGEST_SHOWN + 1, "\\%c", lj_escapes[c.code][1])
                 : is_byte ? snprintf(*to, LONGEST_SHOWN + 1, "\\x%02X", **at)
                           : snprintf(*to, LONGEST_SHOWN + 1, "\\u%04X", c.code & 0xFFFF);
    *to += length;
    *at += is_byte ? 1 : c.size;
    return (size_t)length;
}

/* Goes back along the line. A byte that may grow to four when it is shown counts as two, so what
 * stands before the place never takes more than twice BYTES_BEFORE. */
static const uint8_t *excerpt_start(const uint8_t *text, const uint8_t *place) {
    const uint8_t *at = place;
    for (size_t used = 0; at > text && at[-1] != '\n' && used < BYTES_BEFORE; at--)
        used += at[-1] < ' ' || at[-1] >= 0x7F ? 2 : 1;
    while (at < place && at > text && at[-1] != '\n' && is_continuation(*at))
        at++;
    return at;
}

static void quote_excerpt(lj_error *error, const uint8_t *text, const uint8_t *place,
                          const uint8_t *end) {
    static const char dots[] = "...";
    const uint8_t *at = excerpt_start(text, place);
    char *to = error->excerpt, *last = to + sizeof error->excerpt - LONGEST_SHOWN - sizeof dots;
    if (at > text && at[-1] != '\n')
        to = put_text(to, dots);
    size_t caret = (size_t)(to - error->excerpt);
    while (at < place)
        caret += show(&to, &at, end);
    while (at < end && *at != '\n' &&
           !(*at == '\r' && at > place && end - at > 1 && at[1] == '\n')) {
        if (at - place >= BYTES_AFTER || to > last) {
            to = put_text(to, dots);
            break;
        }
        show(&to, &at, end);
    }
    *to = '\0';
    error->shown.excerpt = error->excerpt;
    error->shown.caret = caret;
}

void lj_error_locate(lj_error *error, lj_place start, const uint8_t *text, size_t length,
                     size_t offset) {
    lj_place place = lj_place_after(start, text, offset);
    error->shown.offset = offset;
    error->shown.line = place.line;
    error->shown.column = place.column;
    quote_excerpt(error, text, text + offset, text + length);
}
