#include "reshape.h"

workbench open_workbench(void) {
    libjson_doc *fields_doc = libjson_doc_new(NULL);
    return (workbench){libjson_writer_new(NULL), libjson_doc_new(NULL), fields_doc,
                       libjson_object(fields_doc), libjson_search_new(NULL)};
}

void close_workbench(workbench *w) {
    libjson_writer_free(w->writer);
    libjson_doc_free(w->doc);
    libjson_doc_free(w->fields_doc);
    libjson_search_free(w->search);
}

static libjson_value out_of_memory(const libjson_record *record) {
    return libjson_fail(record->doc, "out of memory");
}

static libjson_value unwrap(const arguments *a, const workbench *w, const libjson_record *record,
                            libjson_value root, const char *pointer) {
    const char *text;
    size_t length;
    if (!libjson_as_string(libjson_get_pointer(root, pointer), &text, &length))
        return root;
    const libjson_status status = libjson_parse(w->doc, text, length, &a->parse);
    if (status)
        return status == LIBJSON_ERROR_MEMORY ? out_of_memory(record) : root;
    const libjson_value value = libjson_copy(record->doc, libjson_root(w->doc));
    return libjson_set_pointer(record->doc, &root, pointer, value) ? out_of_memory(record) : root;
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

static libjson_value add_prefix(const arguments *a, const workbench *w,
                                const libjson_record *record, libjson_value object) {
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

libjson_value reshape(const arguments *a, const workbench *w, const libjson_query *filter,
                      const libjson_record *record) {
    libjson_value value = record->value;
    if (!can_pick(a)) {
        for (size_t i = 0; i < a->unwrap_count; i++)
            value = unwrap(a, w, record, value, a->unwraps[i]);
        if (a->prefix_key && record->prefix_length && libjson_kind_of(value) == LIBJSON_OBJECT)
            value = add_prefix(a, w, record, value);
        if (filter && !libjson_status_of(value)) {
            libjson_search_start(w->search, filter, value);
            if (libjson_search_next(w->search, &value))
                return value;
        }
        if (a->select_count)
            value = select_from(a, record, value);
    }
    if (a->field_count)
        return name_fields(a, w, record, value);
    if (!a->raw || !a->select_count || libjson_status_of(value))
        return value;
    value = libjson_get_at(value, 0);
    return libjson_kind_of(value) == LIBJSON_UNDEFINED ? libjson_null() : value;
}
