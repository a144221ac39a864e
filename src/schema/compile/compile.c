#include "dom/pointer.h"
#include "schema/compile/compiler.h"

#include <stdarg.h>
#include <stdio.h>

bool lj_lack_memory(const lj_schema_compiler *c) {
    lj_fail_plainly(&c->caller->error, LIBJSON_ERROR_MEMORY);
    return false;
}

bool lj_reject(const lj_schema_compiler *c, libjson_status code, const lj_site *site,
               const char *keyword, const char *format, ...) {
    char message[sizeof c->caller->error.message + 8];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(message, sizeof message, format, values);
    va_end(values);
    const char *uri = lj_spell_site(c->caller, site, keyword, false),
               *pointer = lj_spell_site(c->caller, site, keyword, true);
    if (!uri || !pointer)
        return lj_lack_memory(c);
    lj_fail(&c->caller->error, code, "%s", message);
    c->caller->error.shown.schema_path = uri;
    c->caller->error.shown.path = pointer;
    return false;
}

void *lj_take_cleared(const lj_schema_compiler *c, size_t count, size_t each) {
    void *taken = lj_doc_take(c->doc, size_of_many(count, each));
    return taken ? memset(taken, 0, count * each) : (lj_lack_memory(c), NULL);
}

static libjson_status check_options(libjson_doc *doc, const libjson_schema_options *options,
                                    lj_engine *engine) {
    if ((unsigned)options->draft > LIBJSON_OPENAPI_3_0 || options->reserved8_[0] ||
        options->reserved8_[1] || !all_zero(options->reserved_, COUNT_OF(options->reserved_)) ||
        !lj_take_engine(engine, options->regex))
        return lj_fail_hinting(&doc->error, LIBJSON_ERROR_MISUSE, "unknown schema options",
                               "start them from zero, and give an engine all its functions");
    return !options->pointer || lj_is_pointer(options->pointer)
               ? LIBJSON_OK
               : lj_fail(&doc->error, LIBJSON_ERROR_MISUSE, "%s is no JSON Pointer",
                         lj_harmless(options->pointer).text);
}

/* Such as a request's body or a table of definitions, which as a schema would let anything pass. */
static bool only_holds_schemas(const lj_subschema *s) {
    static const char *const notes[] = {"default",      "example", "examples",
                                        "externalDocs", "xml",     "discriminator"};
    libjson_value key, child;
    for (size_t at = 0; s->site.parent && !s->keywords && is_object(s->value) &&
                        next_child(s->value, &at, &key, &child);) {
        bool is_note = !is_object(child) || !strncmp(key.as_.text_, "x-", 2);
        for (size_t i = 0; i < COUNT_OF(notes); i++)
            is_note |= has_text(key, notes[i], strlen(notes[i]));
        if (!is_note)
            return true;
    }
    return false;
}

static bool compile(libjson_doc *caller, libjson_schema *schema, libjson_value value,
                    const libjson_schema_options *options) {
    libjson_doc *doc = &schema->doc;
    lj_schema_compiler c = {caller,
                            doc,
                            schema,
                            options,
                            libjson_object(doc),
                            libjson_object(doc),
                            .known = memo_in(doc)};
    c.last_unscanned = &c.unscanned;
    c.last = &c.first;
    if (is_failure(c.places) || is_failure(c.patterns) ||
        (options->path && !(c.file_uri = lj_uri_of_path(&c, options->path))))
        return lj_lack_memory(&c);
    lj_subschema *document = lj_add_document(
        &c, value, c.file_uri ? c.file_uri : "",
        lj_dialect_of_draft(options->draft ? options->draft : LIBJSON_DRAFT_2020_12));
    if (!document)
        return false;
    c.root_uri = document->resource->uri;
    const char *pointer = options->pointer ? options->pointer : "";
    lj_subschema *root = lj_subschema_at(&c, document, pointer);
    if (root && !root->is_schema) {
        lj_reject(&c, LIBJSON_ERROR_SHAPE, &root->site, NULL,
                  "this is an OpenAPI file, and not one schema");
        lj_hint(&caller->error,
                "name one with the option pointer, such as /components/schemas/Order");
    } else if (root && only_holds_schemas(root)) {
        lj_reject(&c, LIBJSON_ERROR_SHAPE, &root->site, NULL, "this has no keyword of a schema");
        lj_hint(&caller->error, "let the pointer go on to one of the schemas within it");
    } else if (!root && !caller->error.shown.code) {
        lj_reject(&c, LIBJSON_ERROR_NOT_FOUND, &document->site, NULL, "there is no schema at %s",
                  lj_harmless(pointer).text);
    }
    return !caller->error.shown.code && (schema->root = lj_make_rules(&c, root)) &&
           lj_simplify_rules(&c);
}

libjson_schema *libjson_schema_new(libjson_doc *doc, libjson_value value,
                                   const libjson_schema_options *options) {
    static const libjson_schema_options defaults;
    lj_engine engine;
    options = options ? options : &defaults;
    if (!doc || (type_of(value) == TYPE_UNDEFINED &&
                 doc->error.shown.code)) /* which says why there is no value */
        return NULL;
    lj_error_clear(&doc->error);
    if (check_options(doc, options, &engine))
        return NULL;
    libjson_schema *schema = doc->allocator.allocate(doc->allocator.user, sizeof *schema);
    if (!schema)
        return lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY), NULL;
    *schema = (libjson_schema){{lj_judge_tape, libjson_schema_validate},
                               .engine = engine,
                               .max_errors = options->max_errors ? options->max_errors : 1,
                               .max_work = options->max_work < INT64_MAX / 8 ? options->max_work
                                                                             : INT64_MAX / 8};
    lj_doc_init(&schema->doc, &doc->allocator);
    const bool is_compiled = compile(doc, schema, value, options);
    for (size_t i = 0; i < SCRATCH_COUNT; i++)
        lj_buffer_free(&doc->allocator, &schema->doc.scratch[i]);
    if (!is_compiled)
        libjson_schema_free(schema);
    return is_compiled ? schema : NULL;
}

void libjson_schema_free(libjson_schema *schema) {
    if (!is_made(schema))
        return;
    for (lj_pattern *p = schema->patterns; p; p = p->next)
        lj_release_regex(&schema->engine, &p->regex);
    lj_doc_destroy(&schema->doc);
    schema->doc.allocator.release(schema->doc.allocator.user, schema, sizeof *schema);
}
