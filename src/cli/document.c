/* The commands that read a whole document: all but lines and kernels. */
#include "in_place.h"
#include "input.h"
#include "print.h"

#include <string.h>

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
    if (!status && libjson_is_cut(doc))
        complain("warning: %s is cut short", in.name);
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

/* ---- Results ---- */

/* Gathers small writes, as a query may have millions of matches. */
typedef struct results {
    output *out;
    style style;
    libjson_writer *writer;
    size_t size;
    char held[8 << 10];
} results;

static bool flush(results *r) {
    const size_t size = r->size;
    r->size = 0;
    return write_output(r->out, r->held, size);
}

static bool gather(void *user, const char *data, size_t size) {
    results *r = user;
    if (size > sizeof r->held - r->size && !flush(r))
        return false;
    if (size > sizeof r->held)
        return write_output(r->out, data, size);
    memcpy(r->held + r->size, data, size);
    r->size += size;
    return true;
}

static results start_results(const arguments *a, output *out) {
    return (results){out, style_for(a, out->fd), .writer = libjson_writer_new(NULL)};
}

static enum status add_result(results *r, libjson_value value) {
    const libjson_status status = print_value(&r->style, r->writer, value, gather, r);
    if (!status || r->out->error)
        return status ? TROUBLE : FINE;
    const libjson_error *error = libjson_writer_error(r->writer);
    const bool needs_path = *error->path && !strstr(error->message, error->path);
    const bool is_named = r->out->fd != STANDARD_OUTPUT;
    complain("%s%s%s%s%s", is_named ? r->out->name : "", is_named ? ": " : "", error->message,
             needs_path ? " at " : "", needs_path ? error->path : "");
    return status == LIBJSON_ERROR_MEMORY || status == LIBJSON_ERROR_MISUSE ? TROUBLE : INVALID;
}

static enum status finish_results(results *r, enum status status) {
    flush(r);
    libjson_writer_free(r->writer);
    return worse(check_output(r->out), status);
}

static enum status write_to(output *out, const arguments *a, libjson_doc *doc,
                            libjson_value value) {
    results r = start_results(a, out);
    if (a->keys)
        r.style.options.keys = split_keys(doc, a->keys);
    return finish_results(&r, add_result(&r, value));
}

#define THE_OUTPUT (&(output){"standard output", .fd = STANDARD_OUTPUT})

/* ---- Commands ---- */

static enum status check(const arguments *a, libjson_doc *doc) {
    enum status worst = FINE;
    bool must_stop = false;
    for (size_t i = 0; !must_stop && i < a->operand_count; i++)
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
        return write_to(THE_OUTPUT, a, doc, value);
    complain("there is no value at '%s'", pointer);
    return INVALID;
}

static enum status write_matches(const arguments *a, libjson_search *search) {
    results r = start_results(a, THE_OUTPUT);
    libjson_doc *paths = libjson_doc_new(NULL);
    enum status status = FINE;
    bool has_match = false;
    for (libjson_value match; !status && !libjson_search_next(search, &match); has_match = true) {
        size_t length;
        const char *path = a->paths ? libjson_search_path(search, &length) : NULL;
        if (a->paths) {
            libjson_doc_reset(paths);
            match = libjson_string_n(path ? paths : NULL, path, length);
        }
        status = add_result(&r, match);
    }
    libjson_doc_free(paths);
    status = finish_results(&r, status);
    if (libjson_search_error(search)->code)
        return complain("%s", describe_reason(a, libjson_search_error(search)).text);
    return status || has_match ? status : INVALID;
}

static enum status query(const arguments *a, libjson_doc *doc) {
    libjson_query *compiled = compile_query(a, a->operands[0]);
    libjson_search *search = libjson_search_new(NULL);
    enum status status = compiled ? read_document(a, doc, a->operands[1], &(bool){false}) : TROUBLE;
    if (!status) {
        libjson_search_start(search, compiled, libjson_root(doc));
        status = write_matches(a, search);
    }
    libjson_search_free(search);
    libjson_query_free(compiled);
    return status;
}

static enum status write_patched(const arguments *a, libjson_doc *doc, libjson_value changes) {
    const libjson_value result = a->command == PATCH
                                     ? libjson_patch(doc, libjson_root(doc), changes, &a->patch)
                                     : libjson_merge_patch(doc, libjson_root(doc), changes);
    if (!libjson_status_of(result))
        return write_to(THE_OUTPUT, a, doc, result);
    complain("%s: %s", is_standard_input(a->operands[0]) ? "<stdin>" : a->operands[0],
             describe_reason(a, libjson_doc_error(doc)).text);
    return libjson_status_of(result) == LIBJSON_ERROR_MEMORY ? TROUBLE : INVALID;
}

static enum status patch(const arguments *a, libjson_doc *doc) {
    if (is_standard_input(a->operands[0]) && is_standard_input(a->operands[1]))
        return complain("the patch and the document cannot both be standard input");
    libjson_doc *changes = libjson_doc_new(NULL);
    enum status status = read_document(a, changes, a->operands[0], &(bool){false});
    if (!status && !(status = read_document(a, doc, a->operands[1], &(bool){false})))
        status = write_patched(a, doc, libjson_root(changes));
    libjson_doc_free(changes);
    return status;
}

static enum status replace(const arguments *a, libjson_doc *doc, const char *path) {
    replacement r;
    enum status status = check_replaceable(path);
    if (status || (status = read_document(a, doc, path, &(bool){false})) ||
        (status = begin_replacement(&r, path)))
        return status;
    return finish_replacement(&r, write_to(&r.out, a, doc, libjson_root(doc)));
}

static enum status rewrite(const arguments *a, libjson_doc *doc) {
    enum status status = FINE;
    for (size_t i = 0; a->in_place && i < a->operand_count; i++)
        status = worse(status, replace(a, doc, a->operands[i]));
    if (a->in_place || (status = read_document(a, doc, a->operands[0], &(bool){false})))
        return status;
    return write_to(THE_OUTPUT, a, doc, libjson_root(doc));
}

enum status run_document_command(arguments *a) {
    libjson_doc *doc = libjson_doc_new(NULL);
    const enum status status = a->command == CHECK            ? check(a, doc)
                               : a->command == GET            ? get(a, doc)
                               : a->command == QUERY          ? query(a, doc)
                               : a->command & (PATCH | MERGE) ? patch(a, doc)
                                                              : rewrite(a, doc);
    libjson_doc_free(doc);
    return status;
}
