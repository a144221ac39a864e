/* format, minify, check and get: the commands that read a whole document. */
#include "input.h"

#include <string.h>
#include <unistd.h>

/* `must_stop` is set if no other file should be tried. */
static enum status read_document(const arguments *a, libjson_doc *doc, const char *path,
                                 bool *must_stop) {
    input in;
    if (open_input(&in, path, a->encoding))
        return TROUBLE;
    const enum status starting = start_input(&in);
    const libjson_status parsed =
        starting
            ? LIBJSON_OK
            : (a->command == CHECK ? libjson_validate_fd : libjson_parse_fd)(doc, in.fd, &a->parse);
    const enum status status = worse(close_input(&in), starting);
    *must_stop = in.needs_library;
    return status || !parsed ? status : report_error(a, in.name, libjson_doc_error(doc));
}

/* An array of the keys in "a,b,c", or a failure. */
static libjson_value split_keys(libjson_doc *doc, const char *keys) {
    libjson_value list = libjson_array(doc);
    for (size_t length;; keys += length + 1) {
        length = strcspn(keys, ",");
        libjson_value key = libjson_string_n(doc, keys, length);
        if (libjson_append(list, key))
            return libjson_status_of(key) ? key : libjson_fail(doc, "out of memory");
        if (!keys[length])
            return list;
    }
}

static enum status write_document(const arguments *a, libjson_doc *doc, libjson_value value) {
    output out = {"standard output", STDOUT_FILENO, 0};
    libjson_write_options options = a->write;
    options.sink = write_output;
    options.sink_user = &out;
    if (a->keys)
        options.keys = split_keys(doc, a->keys);

    libjson_writer *writer = libjson_writer_new(NULL);
    const char *text;
    size_t length;
    enum status status;
    const bool is_bare = a->raw && libjson_as_string(value, &text, &length);
    if (is_bare)
        write_bare(write_output, &out, text, length, isatty(out.fd));
    if (!is_bare && libjson_stringify(writer, value, &options) && !out.error) {
        status = complain("%s", libjson_writer_error(writer)->message);
    } else {
        write_output(&out, "\n", 1);
        status = check_output(&out);
    }
    libjson_writer_free(writer);
    return status;
}

static enum status check(const arguments *a, libjson_doc *doc) {
    enum status worst = FINE;
    bool must_stop = false;
    for (size_t i = 0; !must_stop && (i == 0 || i < a->operand_count); i++)
        worst = worse(worst, read_document(a, doc, a->operands[i], &must_stop));
    return worst;
}

static enum status get(const arguments *a, libjson_doc *doc) {
    const char *pointer = a->operands[0];
    if (libjson_status_of(libjson_get_pointer(libjson_null(), pointer)))
        return complain("'%s' is no JSON Pointer: one is empty or starts with '/', as in "
                        "/users/0/name, and writes '~' as ~0 and '/' as ~1",
                        pointer);
    enum status status = read_document(a, doc, a->operands[1], &(bool){false});
    if (status)
        return status;
    libjson_value value = libjson_get_pointer(libjson_root(doc), pointer);
    if (libjson_kind_of(value) != LIBJSON_UNDEFINED)
        return write_document(a, doc, value);
    complain("there is no value at '%s'", pointer);
    return INVALID;
}

static enum status rewrite(const arguments *a, libjson_doc *doc) {
    enum status status = read_document(a, doc, a->operands[0], &(bool){false});
    return status ? status : write_document(a, doc, libjson_root(doc));
}

enum status run_document_command(arguments *a) {
    libjson_doc *doc = libjson_doc_new(NULL);
    enum status status = (a->command == CHECK ? check : a->command == GET ? get : rewrite)(a, doc);
    libjson_doc_free(doc);
    return status;
}
