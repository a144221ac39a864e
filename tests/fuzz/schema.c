/* The input is {"schema":..., "data":...}. The data gets one verdict as a text and as a built
 * value. Each no has an error that names a keyword and leads to a value; and `not` gives the
 * opposite. Each schema has a header of types. */
#include "fuzz.h"

#include <libjson/extra.h>
#include <libjson/schema.h>

static bool is_verdict(libjson_status status) {
    REQUIRE(status == LIBJSON_OK || status == LIBJSON_ERROR_SHAPE || status == LIBJSON_ERROR_WORK);
    return status != LIBJSON_ERROR_WORK;
}

static void check(libjson_doc *doc, libjson_value value, libjson_value data, libjson_draft draft) {
    const libjson_schema_options options = {libjson_pcre2(), .draft = draft, .assert_formats = true,
                                            .max_errors = 5, .max_work = 100000};
    libjson_schema *schema = libjson_schema_new(doc, value, &options);
    REQUIRE(!schema == (libjson_doc_error(doc)->code != LIBJSON_OK));
    if (!schema)
        return;
    REQUIRE(libjson_kind_of(libjson_schema_header(doc, schema, "t", draft % 4)) == LIBJSON_STRING);
    const libjson_status verdict = libjson_schema_validate(doc, libjson_copy(doc, data), schema);
    for (const libjson_error *e = libjson_doc_error(doc); verdict == LIBJSON_ERROR_SHAPE && e;
         e = e->next)
        REQUIRE(strchr(e->schema_path, '#') &&
                (strstr(e->path, "\xEF\xBF\xBD") ||
                 libjson_kind_of(libjson_get_pointer(data, e->path))));

    libjson_doc *own = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);
    size_t length;
    REQUIRE(!libjson_stringify(writer, data, NULL));
    const char *json = libjson_writer_text(writer, &length);
    const libjson_status of_text = libjson_schema_parse(own, json, length, schema, NULL);
    REQUIRE(!is_verdict(verdict) || !is_verdict(of_text) || verdict == of_text);
    libjson_schema_free(schema);

    const libjson_value opposite = libjson_object(doc);
    REQUIRE(!libjson_stringify(writer, value, NULL) && !libjson_set(opposite, "not", value));
    const bool can_move = !strchr(libjson_writer_text(writer, NULL), '$') &&
                          !libjson_kind_of(libjson_get(value, "openapi"));
    if (can_move && (schema = libjson_schema_new(doc, opposite, &options))) {
        const libjson_status other = libjson_schema_validate(doc, data, schema);
        REQUIRE(!is_verdict(verdict) || !is_verdict(other) || verdict != other);
        libjson_schema_free(schema);
    }
    libjson_writer_free(writer);
    libjson_doc_free(own);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_parse(doc, (const char *)data, size,
                  &(libjson_parse_options){.flags = LIBJSON_KEEP_NUMBERS});
    const libjson_value instance = libjson_get(libjson_root(doc), "data");
    if (libjson_kind_of(instance))
        check(doc, libjson_get(libjson_root(doc), "schema"), instance,
              (libjson_draft)(size % (LIBJSON_OPENAPI_3_0 + 1)));
    libjson_doc_free(doc);
    return 0;
}
