#include "fields.h"

#include "input.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { WIDEST_PATH = 48 };

static void put(output *out, const char *text) {
    write_output(out, text, strlen(text));
}

static uint64_t number_in(libjson_value object, const char *key) {
    uint64_t number = 0;
    libjson_as_uint64(libjson_get(object, key), &number);
    return number;
}

static const char *text_in(libjson_value object, const char *key) {
    const char *text = "";
    libjson_as_string(libjson_get(object, key), &text, NULL);
    return text;
}

static size_t count_characters(const char *text) {
    size_t count = 0;
    for (; *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

/* One with a space, a control or a mark that turns the text around is shown as a JSON string. */
static const char *shown_path(libjson_value field, libjson_writer *writer) {
    const char *path = text_in(field, "path");
    bool is_plain = !strstr(path, "\xE2\x80") && !strstr(path, "\xE2\x81");
    for (const unsigned char *at = (const unsigned char *)path; *at; at++)
        is_plain &= *at > ' ' && *at != 0x7F && !(*at == 0xC2 && at[1] < 0xA0);
    if (is_plain)
        return *path ? path : "(record)";
    libjson_stringify(writer, libjson_get(field, "path"),
                      &(libjson_write_options){.flags = LIBJSON_ASCII});
    return libjson_writer_text(writer, NULL);
}

/* Integers and other numbers share a column, and null goes with any kind. */
static bool has_conflict(libjson_value kinds) {
    const size_t integers = libjson_size(libjson_get(kinds, "integer")) &&
                            libjson_size(libjson_get(kinds, "number")),
                 nulls = libjson_size(libjson_get(kinds, "null")) != 0;
    return libjson_size(kinds) - integers - nulls > 1;
}

static void print_kinds(const arguments *a, libjson_value kinds, output *out) {
    libjson_iter all = libjson_iterate(kinds);
    const char *name = "", *comma = "";
    for (libjson_value key, kind; libjson_next(&all, &key, &kind); comma = ", ") {
        char words[80];
        libjson_as_string(key, &name, NULL);
        (void)snprintf(words, sizeof words, "%s%s %" PRIu64, comma, name, number_in(kind, "count"));
        put(out, words);
        if (!has_conflict(kinds) || !strcmp(name, "null"))
            continue;
        const char *file = a->operands[(size_t)number_in(kind, "input")];
        (void)snprintf(words, sizeof words, "%" PRIu64 ")", number_in(kind, "line"));
        put(out, " (first at ");
        put(out, a->operand_count == 1 ? "line " : is_standard_input(file) ? "<stdin>" : file);
        put(out, a->operand_count == 1 ? "" : ":");
        put(out, words);
    }
}

static void print_cells(output *out, size_t width, const char *path, const char *records,
                        const char *column) {
    char rest[WIDEST_PATH + 64];
    const size_t length = count_characters(path);
    (void)snprintf(rest, sizeof rest, "%*s %10s  %-8s ", (int)(length < width ? width - length : 0),
                   "", records, column);
    put(out, path);
    put(out, rest);
}

enum status print_fields(const arguments *a, libjson_value fields, libjson_writer *writer,
                         output *out) {
    const size_t count = libjson_size(fields);
    size_t width = 0;
    for (size_t i = 0; i < count; i++) {
        const char *path = shown_path(libjson_get_at(fields, i), writer);
        if (!path)
            return complain("out of memory");
        width = count_characters(path) > width && count_characters(path) <= WIDEST_PATH
                    ? count_characters(path)
                    : width;
    }
    out->is_buffered = true;
    print_cells(out, width, "path", "records", "column");
    put(out, "values\n");
    for (size_t i = 0; i < count; i++) {
        const libjson_value field = libjson_get_at(fields, i);
        char records[24] = "";
        if (libjson_kind_of(libjson_get(field, "records")))
            (void)snprintf(records, sizeof records, "%" PRIu64, number_in(field, "records"));
        print_cells(out, width, shown_path(field, writer), records, text_in(field, "column"));
        print_kinds(a, libjson_get(field, "kinds"), out);
        put(out, "\n");
    }
    end_buffering(out);
    if (libjson_kind_of(libjson_get(libjson_get_at(fields, 0), "has_more")))
        complain("warning: the records have other members too, which would go to the column _rest");
    return FINE;
}
