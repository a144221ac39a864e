#include "print.h"

#include "characters.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool terminal_wants_colour(void) {
    const char *refusal = getenv("NO_COLOR"), *kind = getenv("TERM");
    return !(refusal && *refusal) && !(kind && !strcmp(kind, "dumb"));
}

style style_for(const arguments *a, int fd) {
    style s = {a->write, a->raw, .to_terminal = is_terminal(fd)};
    s.in_colour = !a->in_place && !has_odd_indent(a) &&
                  (a->colour == COLOUR_ALWAYS ||
                   (a->colour == COLOUR_AUTO && s.to_terminal && terminal_wants_colour()));
    /* A value may be refused halfway, and then nothing must have been written. */
    s.streams = a->command != LINES && !s.in_colour && !s.to_terminal && !may_refuse_values(a);
    return s;
}

/* ---- Text ---- */

/* A lone surrogate, which UTF-8 cannot hold, becomes U+FFFD. Unless `kept` is NULL, the control
 * characters that are not in it become JSON's escapes. */
static bool write_text(libjson_sink sink, void *user, const char *text, size_t length,
                       const char *kept) {
    const char *plain = text, *end = text + length;
    for (size_t size; text < end; text += size) {
        const unsigned char *at = (const unsigned char *)text;
        size = character_size(at);
        const bool is_surrogate = at[0] == 0xED && at[1] >= 0xA0;
        if (!is_surrogate && (!kept || !is_control(at, size) || (*at && strchr(kept, *at))))
            continue;
        char escape[8] = "\xEF\xBF\xBD";
        if (!is_surrogate)
            (void)snprintf(escape, sizeof escape, "\\u%04x", character_code(at, size) & 0xFFFF);
        if (!sink(user, plain, (size_t)(text - plain)) || !sink(user, escape, strlen(escape)))
            return false;
        plain = text + size;
    }
    return sink(user, plain, (size_t)(end - plain));
}

/* JSON lets a string hold DEL, the C1 controls and those that turn text around. A terminal would
 * act on them. An ESC can only be the user's own, in the indent. */
static bool write_json(const style *s, libjson_sink sink, void *user, const char *json,
                       size_t size) {
    return s->to_terminal ? write_text(sink, user, json, size, "\t\n\r\033")
                          : sink(user, json, size);
}

/* ---- Colour ---- */

static const char *end_of_token(const char *at) {
    if (*at != '"')
        return at + strcspn(at, ",]} \t\r\n");
    for (at++; *at != '"'; at++)
        at += *at == '\\';
    return at + 1;
}

static const char *colour_of(const char *token, const char *end) {
    static const char key[] = "\033[1;34m", string[] = "\033[32m", number[] = "\033[36m",
                      word[] = "\033[33m";
    return *token == '"' ? (*end == ':' ? key : string) : *token >= 'a' ? word : number;
}

static bool write_in_colour(const style *s, libjson_sink sink, void *user, const char *json) {
    static const char plain[] = "\033[0m";
    for (const char *end; *json; json = end) {
        const size_t marks = strspn(json, "{}[],: \t\r\n");
        end = marks ? json + marks : end_of_token(json);
        const char *colour = marks ? NULL : colour_of(json, end);
        if ((colour && !sink(user, colour, strlen(colour))) ||
            !write_json(s, sink, user, json, (size_t)(end - json)) ||
            (colour && !sink(user, plain, strlen(plain))))
            return false;
    }
    return true;
}

/* ---- Values ---- */

libjson_status print_value(const style *s, libjson_writer *writer, libjson_value value,
                           libjson_sink sink, void *user) {
    const char *text;
    size_t size;
    bool is_written = true;
    if (s->raw && libjson_as_string(value, &text, &size)) {
        is_written = write_text(sink, user, text, size, s->to_terminal ? "\t\n" : NULL);
    } else if (s->streams) {
        libjson_write_options options = s->options;
        options.sink = sink;
        options.sink_user = user;
        const libjson_status status = libjson_stringify(writer, value, &options);
        if (status)
            return status;
    } else {
        const libjson_status status = libjson_stringify(writer, value, &s->options);
        if (status)
            return status;
        text = libjson_writer_text(writer, &size);
        is_written = s->in_colour ? write_in_colour(s, sink, user, text)
                                  : write_json(s, sink, user, text, size);
    }
    return is_written && sink(user, "\n", 1) ? LIBJSON_OK : LIBJSON_ERROR_IO;
}
