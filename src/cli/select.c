#include "select.h"

workbench open_workbench(void) {
    libjson_doc *fields_doc = libjson_doc_new(NULL);
    return (workbench){libjson_writer_new(NULL), libjson_doc_new(NULL), fields_doc,
                       libjson_object(fields_doc), NULL};
}

void close_workbench(workbench *w) {
    libjson_writer_free(w->writer);
    libjson_doc_free(w->check);
    libjson_doc_free(w->fields_doc);
}

static uint32_t depth_limit(const arguments *a) {
    return a->parse.max_depth ? a->parse.max_depth : 1024;
}

/* A member that is undefined keeps its place, and is not written. A table has a column for each. */
static libjson_value name_fields(const arguments *a, const workbench *w,
                                 const libjson_record *record, libjson_value picked) {
    for (size_t i = 0; i < a->field_count; i++) {
        const size_t length = (size_t)(a->selects[i] - a->fields[i]) - 1; /* before the '=' */
        const libjson_value value = libjson_get_at(picked, i);
        if (libjson_set_n(w->fields, a->fields[i], length,
                          a->to_table && !libjson_kind_of(value) ? libjson_null() : value))
            return libjson_fail(record->doc, "out of memory");
    }
    return w->fields;
}

/* Picking the whole record puts it one level further down. */
static libjson_value check_depth(const arguments *a, workbench *w, const libjson_record *record,
                                 libjson_value picked) {
    static const libjson_error too_deep = {
        LIBJSON_ERROR_DEPTH, "with its container, the whole record would be nested too deep",
        .hint = "raise the limit with max_depth", .path = ""};
    if (!picks_whole_record(a) ||
        (!a->unwrap_count && !record->is_text && record->raw_length / 2 < depth_limit(a)))
        return picked;
    size_t size;
    libjson_stringify(w->writer, picked, NULL);
    const char *text = libjson_writer_text(w->writer, &size);
    const libjson_parse_options options = {.max_depth = depth_limit(a)};
    if (text && libjson_validate(w->check, text, size, &options) == LIBJSON_ERROR_DEPTH)
        w->refusal = &too_deep;
    return w->refusal ? libjson_undefined() : picked;
}

libjson_value arrange(const arguments *a, workbench *w, const libjson_record *record) {
    libjson_value value = record->value;
    w->refusal = NULL;
    if (a->field_count)
        value = name_fields(a, w, record, value);
    if (!a->raw || !a->select_count || libjson_status_of(value))
        return a->select_count ? check_depth(a, w, record, value) : value;
    value = libjson_get_at(value, 0);
    return libjson_kind_of(value) == LIBJSON_UNDEFINED ? libjson_null() : value;
}
