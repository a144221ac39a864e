/* The settings are given as JSON, which _settings.py has made and checked. */
#include "core.h"

static const libjson_parse_options for_schemas = {.flags = LIBJSON_KEEP_NUMBERS |
                                                           LIBJSON_DETECT_ENCODING};

static const char *text_in(libjson_value given, const char *name) {
    const char *text = NULL;
    libjson_as_string(libjson_get(given, name), &text, NULL);
    return text;
}

static uint64_t number_in(libjson_value given, const char *name) {
    uint64_t number = 0;
    libjson_as_uint64(libjson_get(given, name), &number);
    return number;
}

/* From malloc, with NULL after the last. */
static const char **texts_of(libjson_value array) {
    const char **texts = calloc(libjson_size(array) + 1, sizeof *texts);
    for (size_t i = 0; texts && i < libjson_size(array); i++)
        libjson_as_string(libjson_get_at(array, i), &texts[i], NULL);
    return texts;
}

/* ---- The schema ---- */

/* The schema's own document has the empty URI. */
static libjson_value resolve_in_python(void *user, libjson_doc *doc, const char *uri) {
    PyObject *text = PyErr_Occurred() ? NULL : PyObject_CallFunction(user, "y", uri);
    libjson_value value = text ? libjson_undefined() : libjson_fail(doc, "it could not be read");
    if (text && PyBytes_Check(text)) {
        libjson_parse(doc, PyBytes_AS_STRING(text), (size_t)PyBytes_GET_SIZE(text), &for_schemas);
        value = libjson_root(doc);
    }
    Py_XDECREF(text);
    return value;
}

static libjson_schema *compile_schema(libjson_doc *doc, libjson_value given, PyObject *resolve) {
    const libjson_value document = resolve_in_python(resolve, doc, "");
    if (!libjson_kind_of(document))
        return NULL;
    const libjson_schema_options options = {libjson_pcre2(),
                                            text_in(given, "schema_pointer"),
                                            text_in(given, "schema_path"),
                                            resolve_in_python,
                                            resolve,
                                            (libjson_draft)number_in(given, "draft"),
                                            .assert_formats = number_in(given, "assert_formats"),
                                            .is_for_responses = number_in(given, "responses"),
                                            .max_work = number_in(given, "max_work")};
    return libjson_schema_new(doc, document, &options);
}

/* ---- The settings ---- */

/* `doc` gets any error but a lack of memory. */
static bool compile_parts(settings *p, libjson_doc *doc, libjson_value given, PyObject *resolve) {
    const libjson_value pointers = libjson_get(given, "pointers");
    if (libjson_size(pointers)) {
        const char **texts = texts_of(pointers);
        p->picker = texts ? libjson_picker_new(NULL, texts, libjson_size(pointers), NULL) : NULL;
        free((void *)texts);
        if (!p->picker)
            return false;
    }
    const char *where = text_in(given, "where");
    const libjson_query_options options = {libjson_pcre2(),
                                           .max_work = number_in(given, "max_work")};
    return (!where || (p->filter = libjson_filter_new(doc, where, &options))) &&
           (!text_in(given, "schema_pointer") || (p->schema = compile_schema(doc, given, resolve)));
}

static void set_stream_options(settings *p, libjson_value given) {
    const libjson_reshaping *r = &p->reshaping;
    const bool reshapes =
        r->text_key || r->each || *r->bytes_as_text || *r->unwrap || r->prefix_key;
    p->stream = (libjson_stream_options){
        {(uint32_t)number_in(given, "flags"), (uint32_t)number_in(given, "max_depth"),
         (size_t)number_in(given, "max_record"), .picker = p->picker, .schema = p->schema},
        (libjson_framing)number_in(given, "framing"),
        .array_at = text_in(given, "at"),
        .where = p->filter,
        .reshaping = reshapes ? r : NULL};
}

/* The stream knows which options do not go together. */
static bool try_stream(const settings *p, fault *f) {
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_open(stream, &p->stream);
    keep_fault(f, libjson_stream_error(stream));
    libjson_stream_free(stream);
    return !f->code;
}

bool make_settings(settings *p, const char *text, size_t size, PyObject *resolve, fault *f) {
    *f = (fault){.code = LIBJSON_ERROR_MEMORY};
    if (libjson_parse(p->doc = libjson_doc_new(NULL), text, size, NULL))
        return false;
    const libjson_value given = libjson_root(p->doc);
    p->names = libjson_get(given, "names");
    p->threads = (size_t)number_in(given, "threads");
    p->reshaping = (libjson_reshaping){text_in(given, "text_key"), text_in(given, "each"),
                                       texts_of(libjson_get(given, "bytes_as_text")),
                                       texts_of(libjson_get(given, "unwrap")),
                                       .prefix_key = text_in(given, "prefix_key")};
    libjson_doc *doc = libjson_doc_new(NULL);
    const bool is_compiled = compile_parts(p, doc, given, resolve);
    if (libjson_doc_error(doc)->code)
        keep_fault(f, libjson_doc_error(doc));
    libjson_doc_free(doc);
    if (!is_compiled || !p->reshaping.bytes_as_text || !p->reshaping.unwrap)
        return false;
    set_stream_options(p, given);
    return try_stream(p, f);
}

void destroy_settings(settings *p) {
    free((void *)p->reshaping.bytes_as_text);
    free((void *)p->reshaping.unwrap);
    libjson_picker_free(p->picker);
    libjson_query_free(p->filter);
    libjson_schema_free(p->schema);
    libjson_doc_free(p->doc);
}
