/* Relaxed syntax and other encodings: they leave strict JSON as it is, give only values that can be
 * written as strict JSON, and fail with a message that is fit to print. */
#include "fuzz.h"

static void require_printable(libjson_doc *doc, const char *words) {
    REQUIRE(libjson_status_of(libjson_string(doc, words)) == LIBJSON_OK);
    for (; *words; words++)
        REQUIRE((unsigned char)*words >= ' ');
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint32_t harmless = LIBJSON_ALLOW_COMMENTS | LIBJSON_ALLOW_TRAILING_COMMAS |
                              LIBJSON_ALLOW_NAN | LIBJSON_JSON5 | LIBJSON_DETECT_ENCODING |
                              LIBJSON_REPLACE_INVALID;
    const char *json = (const char *)data;
    rng r = {size};
    libjson_doc *doc = libjson_doc_new(NULL), *strict = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);
    bool is_strict = libjson_parse(strict, json, size, NULL) == LIBJSON_OK;
    for (size_t round = 0; round < 3; round++) {
        libjson_parse_options options = {(uint32_t)below(&r, 2 * LIBJSON_REPLACE_SURROGATES) &
                                         (round ? ~0U : harmless)};
        libjson_status validated = libjson_validate(doc, json, size, &options);
        REQUIRE(libjson_parse(doc, json, size, &options) == validated);
        const libjson_error *error = libjson_doc_error(doc);
        bool same = false;
        if (is_strict && !round) {
            REQUIRE(!libjson_equal(doc, libjson_root(doc), libjson_root(strict), &same) && same);
        } else if (validated) {
            REQUIRE(error->offset <= size && error->line && error->column && *error->message);
            REQUIRE(error->caret <= strlen(error->excerpt));
            require_printable(doc, error->message);
            require_printable(doc, error->excerpt);
        } else {
            REQUIRE(libjson_stringify(writer, libjson_root(doc), NULL) == LIBJSON_OK);
            const char *written = libjson_writer_text(writer, NULL);
            REQUIRE(libjson_validate(doc, written, strlen(written), NULL) == LIBJSON_OK);
        }
    }
    libjson_writer_free(writer);
    libjson_doc_free(strict);
    libjson_doc_free(doc);
    return 0;
}
