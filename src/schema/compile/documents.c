#include "dom/node.h"
#include "schema/compile/compiler.h"

enum { MOST_DOCUMENTS = 1 << 14, MOST_META_SCHEMAS = 8 };

/* ---- Getting a document ---- */

/* The file: URI that stands for this one, or NULL. The way to it from the schema's $id, if they are
 * on one host, is also the way from its file. */
static const char *file_for(const lj_schema_compiler *c, const char *uri) {
    if (!c->file_uri || !strncmp(uri, "file:", 5))
        return c->file_uri ? uri : NULL;
    const char *root = c->root_uri ? c->root_uri : "";
    size_t shared = 0;
    for (size_t i = 0; root[i] && root[i] == uri[i]; i++)
        shared = root[i] == '/' ? i + 1 : shared;
    const char *relative =
        shared > lj_start_of_path(root) ? lj_join_texts(c, "./", 2, uri + shared) : NULL;
    for (const char *at = root + shared; relative && *at; at++)
        relative = *at == '/' ? lj_join_texts(c, "../", 3, relative) : relative;
    return relative ? lj_resolve_uri(c, c->file_uri, relative) : NULL;
}

/* A value in `spare`, a failure, or undefined. One on another host is never opened. */
static libjson_value fetch(const lj_schema_compiler *c, libjson_doc *spare, const char *uri) {
    const libjson_value given =
        c->options->resolve ? c->options->resolve(c->options->user, spare, uri) : UNDEFINED;
    const char *file =
        type_of(given) == TYPE_UNDEFINED && !spare->error.shown.code ? file_for(c, uri) : NULL;
    const char *path =
        file ? lj_decode_percents(c, file + (strncmp(file, "file:///", 8) ? 5 : 7)) : NULL;
    if (!path || strspn(path, "/\\") > 1)
        return given;
    libjson_parse_file(spare, path, &(libjson_parse_options){.flags = LIBJSON_KEEP_NUMBERS});
    return libjson_root(spare);
}

/* Copies it to the schema's document. Returns undefined after an error. */
static libjson_value get_document(lj_schema_compiler *c, const lj_subschema *from,
                                  const char *keyword, const char *uri) {
    libjson_doc spare;
    lj_doc_init(&spare, &c->doc->allocator);
    libjson_value value = ++c->document_count > MOST_DOCUMENTS
                              ? failure(LIBJSON_ERROR_WORK, "there are too many documents")
                              : fetch(c, &spare, uri);
    if (is_failure(value) ||
        (!is_undefined(value) && is_failure(value = libjson_copy(c->doc, value))))
        lj_fail_with(&spare.error, value);
    const libjson_error *why = &spare.error.shown;
    if (is_undefined(value) && (why->code == LIBJSON_ERROR_MEMORY || c->caller->error.shown.code)) {
        lj_lack_memory(c);
    } else if (is_undefined(value) && why->code) {
        lj_reject(c, why->code == LIBJSON_ERROR_IO ? LIBJSON_ERROR_NOT_FOUND : why->code,
                  &from->site, keyword, why->line ? "%.100s: %.100s (line %zu)" : "%.100s: %.100s",
                  lj_harmless(uri).text, why->message, why->line);
    } else if (is_undefined(value)) {
        lj_reject(c, LIBJSON_ERROR_NOT_FOUND, &from->site, keyword, "there is no document for %s",
                  lj_harmless(uri).text);
        lj_hint(&c->caller->error, "nothing is fetched from a network; supply it with the option "
                                   "resolve, or set path for files");
    }
    lj_doc_destroy(&spare);
    return is_undefined(value) ? UNDEFINED : value;
}

/* ---- Dialects ---- */

lj_dialect lj_dialect_of_draft(libjson_draft draft) {
    return (lj_dialect){(uint8_t)(draft == LIBJSON_OPENAPI_3_0 ? LIBJSON_DRAFT_4 : draft),
                        CORE | APPLICATORS | VALIDATION | UNEVALUATED,
                        draft == LIBJSON_OPENAPI_3_0};
}

/* What follows its scheme, as files differ on that. */
static const char *past_http(const char *uri) {
    return uri + (!strncmp(uri, "http://", 7) ? 7 : !strncmp(uri, "https://", 8) ? 8 : 0);
}

static bool is_uri(const char *uri, const char *known) {
    const size_t length = strlen(known);
    return !strncmp(past_http(uri), known, length) &&
           (!past_http(uri)[length] || !strcmp(past_http(uri) + length, "#"));
}

/* 0 if it is none. */
static libjson_draft draft_named(const char *uri) {
    static const char *const names[] = {
        "json-schema.org/draft-04/schema", "json-schema.org/draft-06/schema",
        "json-schema.org/draft-07/schema", "json-schema.org/draft/2019-09/schema",
        "json-schema.org/draft/2020-12/schema"};
    static const char openapi[] = "spec.openapis.org/oas/3.1/dialect/";
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (is_uri(uri, names[i]))
            return (libjson_draft)(LIBJSON_DRAFT_4 + i);
    return strncmp(past_http(uri), openapi, sizeof openapi - 1) ? 0 : LIBJSON_DRAFT_2020_12;
}

static bool choose_vocabularies(const lj_schema_compiler *c, lj_subschema *s,
                                libjson_value listed) {
    static const struct {
        const char *name;
        uint8_t bits;
    } known[] = {{"2019-09/vocab/applicator", APPLICATORS | UNEVALUATED},
                 {"2020-12/vocab/applicator", APPLICATORS},
                 {"2019-09/vocab/validation", VALIDATION},
                 {"2020-12/vocab/validation", VALIDATION},
                 {"2020-12/vocab/unevaluated", UNEVALUATED},
                 {"2020-12/vocab/format-assertion", FORMAT_ASSERTION},
                 {"2019-09/vocab/format", FORMAT_ASSERTION}};
    static const char standard[] = "https://json-schema.org/draft/",
                      openapi[] = "https://spec.openapis.org/";
    s->dialect.vocabularies = CORE;
    libjson_value key, is_required;
    for (size_t at = 0; next_child(listed, &at, &key, &is_required);) {
        const char *uri = key.as_.text_;
        const bool is_standard = !strncmp(uri, standard, sizeof standard - 1),
                   must = type_of(is_required) == TYPE_TRUE;
        if (must && !is_standard && strncmp(uri, openapi, sizeof openapi - 1) != 0)
            return lj_reject(c, LIBJSON_ERROR_SHAPE, &s->site, "$schema",
                             "it requires the unknown vocabulary %s", lj_harmless(uri).text);
        for (size_t i = 0; is_standard && i < COUNT_OF(known) - !must;
             i++) /* the last asserts only if it must */
            s->dialect.vocabularies |=
                strcmp(uri + sizeof standard - 1, known[i].name) ? 0 : known[i].bits;
    }
    return true;
}

bool lj_choose_dialect(lj_schema_compiler *c, lj_subschema *s, libjson_value uri) {
    libjson_value vocabularies = UNDEFINED;
    for (size_t i = 0; i < MOST_META_SCHEMAS && libjson_kind_of(uri) == LIBJSON_STRING; i++) {
        const char *name = uri.as_.text_;
        if (draft_named(name))
            s->dialect = lj_dialect_of_draft(draft_named(name));
        if (draft_named(name) || is_uri(name, "json-schema.org/schema"))
            break;
        if (is_uri(name, "json-schema.org/draft-03/schema"))
            return lj_reject(c, LIBJSON_ERROR_SHAPE, &s->site, "$schema",
                             "drafts before 4 are not supported");
        if (!(name = lj_join_texts(c, name, strcspn(name, "#"), "")))
            return false;
        const lj_subschema *known = libjson_get(c->places, name).as_.pointer_;
        const libjson_value meta = known ? known->value : get_document(c, s, "$schema", name);
        if (is_undefined(meta))
            return false;
        vocabularies = is_object(vocabularies) ? vocabularies : libjson_get(meta, "$vocabulary");
        uri = libjson_get(meta, "$schema");
    }
    return !is_object(vocabularies) || s->dialect.draft < LIBJSON_DRAFT_2019_09 ||
           choose_vocabularies(c, s, vocabularies);
}

/* ---- References ---- */

lj_subschema *lj_follow_reference(lj_schema_compiler *c, lj_subschema *s, enum lj_keyword keyword) {
    const char *name = lj_name_of_keyword(keyword),
               *reference = value_of_keyword(s, keyword).as_.text_;
    const char *whole = lj_resolve_uri(c, s->resource->uri, reference);
    const size_t length = whole ? strcspn(whole, "#") : 0;
    const char *uri = whole ? lj_join_texts(c, whole, length, "") : NULL;
    const char *fragment = uri ? lj_decode_percents(c, whole + length) : NULL;
    if (!fragment)
        return NULL;
    lj_subschema *root = *reference == '#'
                             ? s->resource->root
                             : (lj_subschema *)libjson_get(c->places, uri).as_.pointer_;
    if (!root) {
        const libjson_value value = get_document(c, s, name, uri);
        if (is_undefined(value) || !(root = lj_add_document(c, value, uri, s->dialect)))
            return NULL;
    }
    lj_subschema *target = NULL;
    if (!*fragment || !fragment[1] || fragment[1] == '/')
        target = lj_subschema_at(c, root, fragment + (*fragment != '\0'));
    else if ((uri = lj_join_texts(c, root->resource->uri, strlen(root->resource->uri), fragment)))
        target = (lj_subschema *)libjson_get(c->places, uri).as_.pointer_;
    if (target && !target->is_schema)
        target = NULL;
    if (!target && !c->caller->error.shown.code)
        lj_reject(c, LIBJSON_ERROR_NOT_FOUND, &s->site, name, "%s leads to no schema",
                  lj_harmless(reference).text);
    return target;
}
