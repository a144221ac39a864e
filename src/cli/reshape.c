#include "reshape.h"

#include <stdatomic.h>

workbench open_workbench(void) {
    libjson_doc *fields_doc = libjson_doc_new(NULL);
    return (workbench){libjson_writer_new(NULL),
                       libjson_doc_new(NULL),
                       libjson_doc_new(NULL),
                       fields_doc,
                       libjson_object(fields_doc),
                       libjson_search_new(NULL),
                       NULL};
}

void close_workbench(workbench *w) {
    libjson_writer_free(w->writer);
    libjson_doc_free(w->doc);
    libjson_doc_free(w->check);
    libjson_doc_free(w->fields_doc);
    libjson_search_free(w->search);
}

static libjson_value out_of_memory(const libjson_record *record) {
    return libjson_fail(record->doc, "out of memory");
}

static uint32_t depth_limit(const arguments *a) {
    return a->parse.max_depth ? a->parse.max_depth : 1024;
}

/* A string stays as it is if its value would make the record too deep. */
static libjson_value unwrap(const arguments *a, const workbench *w, const libjson_record *record,
                            libjson_value root, const char *pointer) {
    const char *text;
    size_t length;
    if (!libjson_as_string(libjson_get_pointer(root, pointer), &text, &length))
        return root;
    uint32_t room = depth_limit(a);
    for (const char *at = pointer; *at; at++)
        room -= *at == '/';
    libjson_parse_options options = a->parse;
    options.max_depth = room ? room : 1;
    options.schema = NULL; /* which is for the whole record */
    const libjson_status status = libjson_parse(w->doc, text, length, &options);
    if (status || (!room && libjson_kind_of(libjson_root(w->doc)) >= LIBJSON_ARRAY))
        return status == LIBJSON_ERROR_MEMORY ? out_of_memory(record) : root;
    const libjson_value value = libjson_copy(record->doc, libjson_root(w->doc));
    return libjson_set_pointer(record->doc, &root, pointer, value) ? out_of_memory(record) : root;
}

/* Returns whether the record can go on with both members. */
static bool allow_repeated_prefix(const arguments *a, workbench *w) {
    static const libjson_error repeated = {
        LIBJSON_ERROR_REPEATED_KEY, "the record has a member with the key of --prefix-key already",
        .hint = "choose another key", .path = ""};
    static atomic_flag has_warned = ATOMIC_FLAG_INIT;
    if (a->parse.flags & LIBJSON_REJECT_REPEATED_KEYS)
        w->refusal = &repeated;
    else if (!atomic_flag_test_and_set(&has_warned))
        complain("warning: --prefix-key '%s' makes a repeated key, as a record has that key "
                 "already; both are written, so choose another",
                 a->prefix_key);
    return !w->refusal;
}

/* Setting a member merges it with others of its key. So an object in which a key would repeat is
 * written and parsed again, which loses none. */
static libjson_value add_repeating_prefix(const arguments *a, const workbench *w,
                                          const libjson_record *record, libjson_value prefix,
                                          libjson_value object) {
    libjson_write_start(w->writer, &(libjson_write_options){.flags = LIBJSON_KEEP_REALS});
    libjson_write_begin_object(w->writer);
    libjson_write_key(w->writer, a->prefix_key);
    libjson_write_value(w->writer, prefix);
    libjson_value key, item;
    const char *name;
    size_t length;
    for (libjson_iter it = libjson_iterate(object);
         libjson_next(&it, &key, &item) && libjson_as_string(key, &name, &length);) {
        libjson_write_key_n(w->writer, name, length);
        libjson_write_value(w->writer, item);
    }
    libjson_write_end_object(w->writer);
    libjson_write_finish(w->writer);

    const char *text = libjson_writer_text(w->writer, &length);
    const libjson_parse_options options = {
        a->parse.flags & (LIBJSON_ECMASCRIPT | LIBJSON_KEEP_NUMBERS), .max_depth = UINT32_MAX};
    return text && !libjson_parse(w->doc, text, length, &options) ? libjson_root(w->doc)
                                                                  : out_of_memory(record);
}

static libjson_value add_prefix(const arguments *a, workbench *w, const libjson_record *record,
                                libjson_value object) {
    if (libjson_kind_of(libjson_get(object, a->prefix_key)) && !allow_repeated_prefix(a, w))
        return libjson_undefined();
    const libjson_value prefix = libjson_mended_string_n(record->doc, record->prefix,
                                                         record->prefix_length),
                        all = libjson_object(record->doc);
    libjson_status status = libjson_set(all, a->prefix_key, prefix);
    libjson_value key, item;
    const char *name;
    size_t length;
    for (libjson_iter it = libjson_iterate(object);
         !status && libjson_next(&it, &key, &item) && libjson_as_string(key, &name, &length);)
        status = libjson_set_n(all, name, length, item);
    return libjson_size(all) > libjson_size(object)
               ? all
               : add_repeating_prefix(a, w, record, prefix, object);
}

static libjson_value select_from(const arguments *a, const libjson_record *record,
                                 libjson_value root) {
    const libjson_value all = libjson_array(record->doc);
    for (size_t i = 0; i < a->select_count; i++)
        if (libjson_append(all, libjson_get_pointer(root, a->selects[i])))
            return out_of_memory(record);
    return all;
}

/* A member that is undefined keeps its place, and is not written. */
static libjson_value name_fields(const arguments *a, const workbench *w,
                                 const libjson_record *record, libjson_value picked) {
    for (size_t i = 0; i < a->field_count; i++) {
        const size_t length = (size_t)(a->selects[i] - a->fields[i]) - 1; /* before the '=' */
        if (libjson_set_n(w->fields, a->fields[i], length, libjson_get_at(picked, i)))
            return out_of_memory(record);
    }
    return w->fields;
}

/* Picking the whole record puts it one level further down. */
static libjson_value check_depth(const arguments *a, workbench *w, const libjson_record *record,
                                 libjson_value picked) {
    static const libjson_error too_deep = {
        LIBJSON_ERROR_DEPTH, "with its container, the whole record would be nested too deep",
        .hint = "raise the limit with max_depth", .path = ""};
    if (!picks_whole_record(a) || (!a->unwrap_count && record->raw_length / 2 < depth_limit(a)))
        return picked;
    size_t size;
    libjson_stringify(w->writer, picked, NULL);
    const char *text = libjson_writer_text(w->writer, &size);
    const libjson_parse_options options = {.max_depth = depth_limit(a)};
    if (text && libjson_validate(w->check, text, size, &options) == LIBJSON_ERROR_DEPTH)
        w->refusal = &too_deep;
    return w->refusal ? libjson_undefined() : picked;
}

libjson_value reshape(const arguments *a, workbench *w, const libjson_query *filter,
                      const libjson_record *record) {
    libjson_value value = record->value;
    w->refusal = NULL;
    if (!can_pick(a)) {
        for (size_t i = 0; i < a->unwrap_count; i++)
            value = unwrap(a, w, record, value, a->unwraps[i]);
        if (a->prefix_key && record->prefix_length && libjson_kind_of(value) == LIBJSON_OBJECT)
            value = add_prefix(a, w, record, value);
        if (filter && libjson_kind_of(value) != LIBJSON_UNDEFINED) {
            libjson_search_start(w->search, filter, value);
            if (libjson_search_next(w->search, &value) > LIBJSON_END)
                w->refusal = libjson_search_error(w->search);
        }
        if (libjson_kind_of(value) == LIBJSON_UNDEFINED)
            return value;
        if (a->select_count)
            value = select_from(a, record, value);
    }
    if (a->field_count)
        value = name_fields(a, w, record, value);
    if (!a->raw || !a->select_count || libjson_status_of(value))
        return a->select_count ? check_depth(a, w, record, value) : value;
    value = libjson_get_at(value, 0);
    return libjson_kind_of(value) == LIBJSON_UNDEFINED ? libjson_null() : value;
}
