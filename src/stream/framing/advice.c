#include "stream/framing/advice.h"

#include "stream/framing/clues.h"
#include "stream/framing/cri.h"

#include <stdio.h>

static bool starts_with(lj_bytes text, const char *start) {
    return bytes_left(text) >= strlen(start) && !memcmp(text.at, start, strlen(start));
}

bool lj_starts_archive(const uint8_t *text, size_t length) {
    const lj_bytes all = {text, text + length};
    return starts_with(all, "\x1F\x8B") || starts_with(all, "\x28\xB5\x2F\xFD");
}

/* Whether a brace and a key follow. */
static bool has_object(lj_bytes text) {
    while ((text.at = memchr(text.at, '{', bytes_left(text)))) {
        do
            text.at++;
        while (text.at < text.end && is_space(*text.at));
        if (starts_with(text, "\""))
            return true;
    }
    return false;
}

/* What kind of text log has such a line of UTF-8; or NULL. */
static const char *name_text_log(const libjson_error *error, const lj_passage *passage) {
    const lj_bytes line = trimmed((lj_bytes){passage->text, passage->text + passage->length});
    const lj_bytes rest = {passage->text + (error->offset - passage->offset), line.end};
    if (bytes_left(line) == 1 && *line.at == '{')
        return "an object that goes on over several lines";
    if (rest.at >= rest.end)
        return NULL;
    if (error->code == LIBJSON_ERROR_TRAILING && *line.at == '{')
        return *rest.at == ','    ? "a comma after the record"
               : *rest.at == '\0' ? "a NUL byte after the record, as GELF has between them"
               : *rest.at == '{'  ? "several objects on one line"
                                  : NULL;
    if (*rest.at == '/' || (*line.at == '[' && line.end[-1] == ']'))
        return NULL;
    if (*line.at == '{')
        return line.end[-1] == '}' && (*rest.at == '{' ||
                                       (rest.at - line.at > 2 && !memcmp(rest.at - 2, "{\"", 2)))
                   ? "a record that seems to be torn, with another after it"
                   : NULL;
    if (!has_object(rest))
        return NULL;
    return *line.at == '<' && is_digit(line.at[1])
               ? "a syslog header before the JSON"
               : "text before the JSON, such as a time or a level";
}

static void reword(lj_error *error, const char *message, const char *hint) {
    error->shown.message = message;
    lj_hint(error, hint);
}

const char *lj_hint_at_framing(lj_error *error, const lj_passage *line) {
    const lj_bytes text = {line->text, line->text + line->length};
    if (lj_read_cri_header(line->text, line->length, line->encoding).size)
        return lj_hint(error, "read it with LIBJSON_FRAMING_CRI"),
               "a line of a container's log, as Kubernetes keeps it";
    if (starts_with(text, "data:") || starts_with(text, "event:"))
        return lj_hint(error, "read it with LIBJSON_FRAMING_SSE"), "a line of a server-sent event";
    if (starts_with(text, "{\"log\":\"") && !memcmp(text.end - 3, "Z\"}", 3) &&
        !strstr(error->shown.message, "Docker"))
        return lj_hint(error, "read it with LIBJSON_FRAMING_DOCKER"), NULL;
    if (line->length >= 4 && text.at[0] - 1U < 2 && !text.at[1] && !text.at[2] && !text.at[3])
        return lj_hint(error, "read it with LIBJSON_FRAMING_DOCKER"), "a frame of Docker's API";
    return NULL;
}

static const char split_it[] = "split the input there, and read each part by itself";

void lj_advise_on_wide_text(lj_error *error, size_t unit) {
    reword(error,
           unit == 2   ? "this seems to be UTF-16, though the input began as UTF-8"
           : unit == 4 ? "this seems to be UTF-32, though the input began as UTF-8"
                       : "this seems to be UTF-16 or UTF-32, though the input began as UTF-8",
           split_it);
}

void lj_blame_cut_on(lj_error *error, const char *what) {
    static const char input[] = "the input";
    const size_t length = strlen(what), old = sizeof input - 1;
    if (error->shown.code != LIBJSON_ERROR_TRUNCATED || error->shown.message != error->message ||
        strncmp(error->message, input, old) != 0)
        return;
    memmove(error->message + length, error->message + old, strlen(error->message + old) + 1);
    memcpy(error->message, what, length);
}

/* Whatever the byte order, a line starts with a byte that is no NUL, as NULs before it are a piece
 * of their own. */
bool lj_advise_on_encoding(lj_error *error, const lj_passage *line) {
    const lj_bytes text = {line->text, line->text + line->length};
    if (!error->shown.line || error->shown.code == LIBJSON_ERROR_SIZE || line->length < 4)
        return false;
    const uint8_t *b = text.at;
    if (line->encoding.unit > 1) {
        const bool is_utf8 = starts_with(text, "\xEF\xBB\xBF") ||
                             (opens_container(b[0]) && b[1] && b[2] && b[3] && b[1] < 0x80);
        if (is_utf8)
            reword(error, "this seems to be UTF-8, though the input began as UTF-16 or UTF-32",
                   split_it);
        return is_utf8;
    }
    const bool has_mark = starts_with(text, "\xFF\xFE") || starts_with(text, "\xFE\xFF");
    const bool is_utf32 = line->length == 4 && b[0] && (has_mark || !b[1]) && !b[2] && !b[3];
    if (!has_mark && !is_utf32 && !(b[0] && !b[1] && b[2] && !b[3]))
        return false;
    lj_advise_on_wide_text(error, is_utf32 ? 4 : 2);
    return true;
}

void lj_advise_on_line(lj_error *error, const lj_passage *line, bool has_cr) {
    static const char only_cr[] = "the lines end in CR alone, which ends no line here";
    const libjson_status code = error->shown.code;
    const size_t unit = line->encoding.unit, at = error->shown.offset - (size_t)line->offset;
    const bool is_syntax =
        code >= LIBJSON_ERROR_SYNTAX && code <= LIBJSON_ERROR_TRAILING && error->shown.line;
    const uint32_t before =
        is_syntax && at >= unit ? read_unit(line->text + at - unit, line->encoding) : 0;
    const char *text_log = is_syntax && unit == 1 ? name_text_log(&error->shown, line) : NULL;
    const char *framed =
        is_syntax || code == LIBJSON_ERROR_ENCODING ? lj_hint_at_framing(error, line) : NULL;
    if (framed) {
        error->shown.message = framed;
    } else if (code == LIBJSON_ERROR_SIZE && has_cr) {
        size_t length = strlen(error->message);
        (void)snprintf(error->message + length, sizeof error->message - length,
                       "; it seems that %s", only_cr);
        lj_hint(error, "read them with LIBJSON_FRAMING_VALUES, or raise the limit with max_size");
    } else if (code == LIBJSON_ERROR_TRAILING && before == '\r') {
        reword(error, only_cr, "read them with LIBJSON_FRAMING_VALUES");
    } else if (code == LIBJSON_ERROR_TRUNCATED && line->offset == 0 && before < 0x80 &&
               opens_container((uint8_t)before)) {
        reword(error, "the input is cut short at the end of its first line",
               "if it is indented JSON, use LIBJSON_FRAMING_VALUES or LIBJSON_FRAMING_ARRAY");
    } else if (code == LIBJSON_ERROR_TRUNCATED && before == ':') {
        lj_hint(error,
                "if the record is torn, or goes on in the next line, use LIBJSON_FRAMING_MIXED");
    } else if (text_log) {
        reword(error, text_log, "read it with LIBJSON_FRAMING_MIXED");
    } else if (strstr(error->shown.hint, "LIBJSON_FRAMING_LINES")) { /* which this is already */
        lj_hint(error, "try LIBJSON_FRAMING_VALUES");
    }
}
