/* Messages on standard error. */
#include "characters.h"
#include "cli.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Text for a terminal, cut where it no longer fits. */
typedef struct line {
    char text[1024];
    size_t length;
} line;

static void add(line *l, const char *text, size_t length) {
    length = length < sizeof l->text - 1 - l->length ? length : sizeof l->text - 1 - l->length;
    memcpy(l->text + l->length, text, length);
    l->text[l->length += length] = '\0';
}

/* A file's name, or any other word of the user's, must not be able to command the terminal. */
static line harmless(const char *text) {
    line l = {0};
    for (size_t size; *text; text += size) {
        const unsigned char *at = (const unsigned char *)text;
        char escape[8];
        size = character_size(at);
        if (!is_control(at, size))
            add(&l, text, size);
        for (size_t i = 0; i < size && is_control(at, size); i++)
            add(&l, escape, (size_t)snprintf(escape, sizeof escape, "\\x%02X", at[i]));
    }
    return l;
}

enum status complain(const char *format, ...) {
    char message[1024];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(message, sizeof message, format, values);
    va_end(values);
    (void)fprintf(stderr, "ljson: %s\n", harmless(message).text);
    return TROUBLE;
}

/* Adds the option for the flag or framing at `name`, as --allow-nan for LIBJSON_ALLOW_NAN. Returns
 * the end of the name. */
static const char *add_option(line *l, const arguments *a, const char *name) {
    static const char framing[] = "FRAMING_", lines[] = "FRAMING_LINES";
    const char *end = name + strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    name += strlen("LIBJSON_");
    bool is_framing = !strncmp(name, framing, strlen(framing));
    if (is_framing && !(a->command & LOGS)) {
        add(l, "ljson lines ", strlen("ljson lines "));
        if (!strncmp(name, lines, strlen(lines)))
            return l->length--, end; /* which is the default */
    }
    add(l, "--", 2);
    for (; name < end; name++)
        add(l, &(char){(char)(*name != '_' ? tolower(*name) : is_framing ? ' ' : '-')}, 1);
    return end;
}

/* The library's hint, with the names of C turned into options, in parentheses. */
static line hint_for(const arguments *a, const char *hint) {
    const char *const phrases[][2] = {
        {"array_at", "--at POINTER"},
        {"max_copied", "--max-copied"},
        {"max_work", "--max-work"},
        {"max_depth", "--max-depth"},
        {"max_size", a->command & LOGS ? "--max-record" : "--max-size"},
        {"the option resolve, or set path for files", "--ref URI=PATH"},
        {"with the option pointer, such as ", "after the file, as in FILE#"},
        {"convert it to UTF-8 first", "name it, as in --encoding WINDOWS-1252"},
    };
    const size_t count = sizeof phrases / sizeof *phrases;
    line l = {0};
    if (!*hint)
        return l;
    add(&l, " (", 2);
    while (*hint) {
        size_t i = 0;
        while (i < count && strncmp(hint, phrases[i][0], strlen(phrases[i][0])) != 0)
            i++;
        if (i < count) {
            add(&l, phrases[i][1], strlen(phrases[i][1]));
            hint += strlen(phrases[i][0]);
        } else if (!strncmp(hint, "LIBJSON_", strlen("LIBJSON_"))) {
            hint = add_option(&l, a, hint);
        } else {
            add(&l, hint++, 1);
        }
    }
    add(&l, ")", 1);
    return l;
}

static report describe(const arguments *a, const libjson_error *error, const char *path) {
    const char *message = error->message, *hint = error->hint;
    if (a->encoding && strstr(message, "invalid UTF-8 (byte 0xFF)")) {
        message = "a byte that means nothing in this --encoding";
        hint = "try another, or LIBJSON_REPLACE_INVALID";
    }
    report r;
    (void)snprintf(r.text, sizeof r.text, "%.300s%s%.200s%.200s", harmless(message).text,
                   *path ? " at " : "", harmless(path).text, hint_for(a, hint).text);
    return r;
}

const char *short_uri(const char *uri) {
    const char *name = uri;
    for (const char *at = uri; !strncmp(uri, "file:", 5) && *at && *at != '#'; at++)
        name = *at == '/' ? at + 1 : name;
    return name;
}

report describe_reason(const arguments *a, const libjson_error *error) {
    return describe(a, error, "");
}

report describe_error(const arguments *a, const char *name, const libjson_error *error,
                      const char *note) {
    /* The message of any other wrong shape has the path in it already. */
    const bool has_rule = error->schema_path && *error->schema_path;
    const char *path = error->code == LIBJSON_ERROR_SHAPE && !has_rule ? "" : error->path;
    report r;
    int length = snprintf(
        r.text, sizeof r.text, "%.800s:%zu:%zu: %.720s%s%.300s%s%.100s\n", harmless(name).text,
        error->line, error->column, describe(a, error, path).text, has_rule ? " (" : "",
        has_rule ? harmless(short_uri(error->schema_path)).text : "", has_rule ? ")" : "", note);
    if (*error->excerpt)
        (void)snprintf(r.text + length, sizeof r.text - (size_t)length, "  %s\n  %*s^\n",
                       error->excerpt, (int)error->caret, "");
    return r;
}

enum status report_error(const arguments *a, const char *name, const libjson_error *error) {
    if (!error->line)
        return complain("%s: %s", name, error->message);
    for (; error; error = error->next)
        (void)fputs(describe_error(a, name, error, "").text, stderr);
    return INVALID;
}
