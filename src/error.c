#include "error.h"

#include "utf8.h"
#include "value.h"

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
    case LIBJSON_ERROR_MEMORY: return "out of memory";
    case LIBJSON_ERROR_IO: return "input or output failed";
    case LIBJSON_ERROR_MISUSE: return "a wrong argument, or a call out of turn";
    case LIBJSON_ERROR_READ_ONLY: return "a parsed container is read-only: use libjson_edit";
    case LIBJSON_ERROR_NOT_FOUND: return "no such key, index or path";
    case LIBJSON_ERROR_CYCLE: return "a container holds itself";
    case LIBJSON_ERROR_BIGINT: return "JavaScript cannot write a big integer";
    case LIBJSON_ERROR_CALLBACK: return "a callback failed";
    }
    return "unknown status";
}

const libjson_error *lj_error_view(const lj_error *error) {
    static const libjson_error none = {LIBJSON_OK, "no error", .excerpt = ""};
    static const libjson_error no_object = {LIBJSON_ERROR_MEMORY, "out of memory", .excerpt = ""};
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
    error->shown = (libjson_error){code, error->message, .excerpt = ""};
    return code;
}

libjson_status lj_fail_plainly(lj_error *error, libjson_status code) {
    return lj_fail(error, code, "%s", libjson_status_text(code));
}

libjson_status lj_fail_with(lj_error *error, libjson_value failure) {
    const char *message = failure.as_.text_;
    return message ? lj_fail(error, status_of(failure), "%s", message)
                   : lj_fail_plainly(error, status_of(failure));
}

libjson_status lj_fail_with_errno(lj_error *error, const char *action, int number) {
    char reason[128];
    if (strerror_r(number, reason, sizeof reason) != 0)
        return lj_fail(error, LIBJSON_ERROR_IO, "cannot %s: error %d", action, number);
    return lj_fail(error, LIBJSON_ERROR_IO, "cannot %s: %s", action, reason);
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

/* Controls, and the invisible characters that break lines or turn the text around. */
static bool is_unsafe_to_print(uint32_t code) {
    return code < 0x20 || (code >= 0x7F && code <= 0x9F) || (code >= 0x200B && code <= 0x200F) ||
           (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069) ||
           code == BYTE_ORDER_MARK;
}

/* Near enough for a caret: combining accents take no cell, and CJK and emoji take two. */
static size_t cells_of(uint32_t code) {
    if ((code >= 0x300 && code <= 0x36F) || (code >= 0xFE00 && code <= 0xFE0F))
        return 0;
    return 1U + ((code >= 0x2E80 && code <= 0xA4CF) || (code >= 0xAC00 && code <= 0xD7A3) ||
                 (code >= 0xFF01 && code <= 0xFF60) || (code >= 0x1F300 && code <= 0x3FFFD));
}

typedef struct shown {
    char text[LONGEST_SHOWN + 1];
    size_t length, cells, source_size;
} shown;

static shown show(const uint8_t *at, const uint8_t *end) {
    lj_character c = utf8_decode(at, end, false);
    shown s = {.source_size = c.code == NOT_A_CHARACTER ? 1 : c.size};
    if (c.code != NOT_A_CHARACTER && !is_unsafe_to_print(c.code)) {
        memcpy(s.text, at, c.size);
        s.length = c.size;
        s.cells = cells_of(c.code);
        return s;
    }
    if (c.code == '\t' || c.code == '\r')
        (void)snprintf(s.text, sizeof s.text, "\\%c", lj_escapes[c.code][1]);
    else if (s.source_size == 1)
        (void)snprintf(s.text, sizeof s.text, "\\x%02X", *at);
    else
        (void)snprintf(s.text, sizeof s.text, "\\u%04X", c.code & 0xFFFF);
    s.length = s.cells = strlen(s.text);
    return s;
}

static size_t shown_length(const uint8_t *at, const uint8_t *end) {
    size_t length = 0;
    for (shown s; at < end; at += s.source_size, length += s.length)
        s = show(at, end);
    return length;
}

static void quote_excerpt(lj_error *error, const uint8_t *text, const uint8_t *place,
                          const uint8_t *end) {
    const uint8_t *at = place;
    while (at > text && at[-1] != '\n' && place - at < BYTES_BEFORE)
        at--;
    while (at < place && ((at > text && at[-1] != '\n' && is_continuation(*at)) ||
                          shown_length(at, place) > sizeof error->excerpt / 2))
        at++;

    static const char dots[] = "...";
    char *to = error->excerpt, *last = to + sizeof error->excerpt - LONGEST_SHOWN - sizeof dots;
    if (at > text && at[-1] != '\n')
        to = stpcpy(to, dots);
    error->shown.caret = (size_t)(to - error->excerpt);
    for (shown s; at < end && *at != '\n'; at += s.source_size) {
        if (*at == '\r' && at > place && end - at > 1 && at[1] == '\n')
            break;
        if (at - place >= BYTES_AFTER || to > last) {
            to = stpcpy(to, dots);
            break;
        }
        s = show(at, end);
        to = stpcpy(to, s.text);
        error->shown.caret += at < place ? s.cells : 0;
    }
    *to = '\0';
    error->shown.excerpt = error->excerpt;
}

void lj_error_locate(lj_error *error, lj_place start, const uint8_t *text, size_t length,
                     size_t offset) {
    lj_place place = lj_place_after(start, text, offset);
    error->shown.offset = offset;
    error->shown.line = place.line;
    error->shown.column = place.column;
    quote_excerpt(error, text, text + offset, text + length);
}
