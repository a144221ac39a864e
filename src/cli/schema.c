/* --schema and the options that go with it, and ljson structs. */
#include "cli.h"

#include <libjson/extra.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FAULTS = 10000 };

static const libjson_parse_options exactly = {.flags = LIBJSON_KEEP_NUMBERS};

/* `length` bytes of the first, and then the second; or NULL. */
static char *join(const char *first, size_t length, const char *second) {
    const size_t size = length + strlen(second) + 1;
    char *text = malloc(size);
    if (text)
        (void)snprintf(text, size, "%.*s%s", (int)length, first, second);
    return text;
}

/* Of the --ref options that fit, the longest counts. */
static libjson_value resolve(void *user, libjson_doc *doc, const char *uri) {
    const arguments *a = user;
    const char *folder = NULL;
    size_t longest = 0;
    for (size_t i = 0; i < a->ref_count; i++) {
        const size_t length = strcspn(a->refs[i], "=");
        if (length >= longest && !strncmp(uri, a->refs[i], length)) {
            folder = a->refs[i] + length + 1;
            longest = length;
        }
    }
    if (!folder)
        return libjson_undefined();
    char *path = join(folder, strlen(folder), uri + longest);
    if (!path)
        return libjson_fail(doc, "out of memory");
    libjson_parse_file(doc, path, &exactly);
    free(path);
    return libjson_root(doc);
}

/* Types do not depend on patterns, so ljson structs needs no real engine. */

static void *compile_nothing(void *user, const char *pattern) {
    (void)user;
    return (void *)pattern;
}

static libjson_status match_nothing(void *user, const void *regex, const char *text,
                                    size_t length) {
    (void)user, (void)regex, (void)text, (void)length;
    return LIBJSON_ERROR_MISUSE;
}

static void release_nothing(void *user, void *regex) {
    (void)user, (void)regex;
}

static const libjson_regex_engine idle_engine = {compile_nothing, match_nothing, release_nothing,
                                                 NULL};

static void report_bad_schema(const arguments *a, const char *path, libjson_error error) {
    if (error.code == LIBJSON_ERROR_MISUSE && !libjson_pcre2())
        error.hint = "this ljson was built without PCRE2";
    if (*error.schema_path)
        complain("%s: %s", short_uri(error.schema_path), describe_reason(a, &error).text);
    else
        report_error(a, path, &error);
}

/* Messages spell a pointer as a URI does, and so may the user. */
static void decode_percents(char *text) {
    for (char *to = text; to; text++) {
        const bool is_escape = *text == '%' && strspn(text + 1, "0123456789abcdefABCDEF") >= 2;
        *to = is_escape ? (char)strtol((char[]){text[1], text[2], '\0'}, NULL, 16) : *text;
        to = *to ? to + 1 : NULL;
        text += is_escape ? 2 : 0;
    }
}

libjson_schema *load_schema(const arguments *a) {
    const char *fragment = strstr(a->schema_file, "#/");
    size_t length = fragment ? (size_t)(fragment - a->schema_file) : strlen(a->schema_file);
    length -= !fragment && a->schema_file[length - 1] == '#';
    char *path = join(a->schema_file, length, ""),
         *pointer = join("", 0, fragment ? fragment + 1 : "");
    decode_percents(pointer);
    libjson_doc *doc = path && pointer ? libjson_doc_new(NULL) : NULL;
    libjson_schema_options options = a->schema;
    options.regex = a->command == STRUCTS ? &idle_engine : libjson_pcre2();
    options.path = path;
    options.pointer = pointer;
    options.resolve = resolve;
    options.user = (void *)a;
    options.max_errors = a->command == CHECK ? MOST_FAULTS : 1;
    options.max_work = a->query.max_work;
    libjson_schema *schema = libjson_parse_file(doc, path, &exactly)
                                 ? NULL
                                 : libjson_schema_new(doc, libjson_root(doc), &options);
    if (!schema)
        report_bad_schema(a, path ? path : a->schema_file, *libjson_doc_error(doc));
    libjson_doc_free(doc);
    free(path);
    free(pointer);
    return schema;
}

enum status run_structs(const arguments *a) {
    libjson_doc *doc = libjson_doc_new(NULL);
    const libjson_value header =
        libjson_schema_header(doc, a->parse.schema, a->type_name, a->header_flags);
    output out = {"standard output", .fd = STANDARD_OUTPUT};
    const char *text;
    size_t length;
    if (libjson_as_string(header, &text, &length))
        write_output(&out, text, length);
    libjson_doc_free(doc);
    if (libjson_status_of(header) == LIBJSON_ERROR_MISUSE)
        return complain(
            "--name needs an identifier that C and C++ leave free, such as order, not '%s'",
            a->type_name);
    return libjson_status_of(header)
               ? complain("%s", libjson_status_text(libjson_status_of(header)))
               : check_output(&out);
}
