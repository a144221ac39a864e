/* format, minify, check and get: the commands that read a whole document. */
#include "cli.h"

#include <string.h>
#include <unistd.h>

static enum status read_document(const arguments *a, libjson_doc *doc, const char *path) {
    input in;
    if (open_input(&in, path))
        return TROUBLE;
    enum status decoding = decode_input(&in, a->encoding);
    libjson_status parsed = decoding ? LIBJSON_OK : libjson_parse_fd(doc, in.fd, &a->parse);
    if (close_input(&in) || decoding)
        return TROUBLE;
    return parsed ? report_error(a, in.name, libjson_doc_error(doc)) : FINE;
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
    enum status status;
    if (libjson_stringify(writer, value, &options) && !out.error) {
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
    for (size_t i = 0; i == 0 || i < a->operand_count; i++) {
        enum status status = read_document(a, doc, a->operands[i]);
        worst = status > worst ? status : worst;
    }
    return worst;
}

static enum status get(const arguments *a, libjson_doc *doc) {
    const char *pointer = a->operands[0];
    if (libjson_status_of(libjson_get_pointer(libjson_null(), pointer)))
        return complain("'%s' is no JSON Pointer: one is empty or starts with '/', as in "
                        "/users/0/name, and writes '~' as ~0 and '/' as ~1",
                        pointer);
    enum status status = read_document(a, doc, a->operands[1]);
    if (status)
        return status;
    libjson_value value = libjson_get_pointer(libjson_root(doc), pointer);
    if (libjson_kind_of(value) != LIBJSON_UNDEFINED)
        return write_document(a, doc, value);
    complain("there is no value at '%s'", pointer);
    return INVALID;
}

static enum status rewrite(const arguments *a, libjson_doc *doc) {
    enum status status = read_document(a, doc, a->operands[0]);
    return status ? status : write_document(a, doc, libjson_root(doc));
}

enum status run_document_command(arguments *a) {
    libjson_doc *doc = libjson_doc_new(NULL);
    enum status status = (a->command == CHECK ? check : a->command == GET ? get : rewrite)(a, doc);
    libjson_doc_free(doc);
    return status;
}
