/* libjson: JSON Schema, from draft 4 to 2020-12, and OpenAPI 3. The rules at the top of json.h hold
 * here too. SPDX-License-Identifier: MIT
 *
 * Make a schema once, and use it for every text:
 *
 *     libjson_parse_file(doc, "order.schema.json", NULL);
 *     libjson_schema *schema = libjson_schema_new(doc, libjson_root(doc), NULL);
 *
 *     if (libjson_schema_parse(doc, body, length, schema, NULL) != LIBJSON_OK)
 *         reply(422, libjson_doc_error(doc)->path, libjson_doc_error(doc)->message);
 *
 * Nothing is ever fetched from a network. */
#ifndef LIBJSON_SCHEMA_H
#define LIBJSON_SCHEMA_H

#include "query.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum libjson_draft {
    LIBJSON_DRAFT_4 = 1,
    LIBJSON_DRAFT_6 = 2,
    LIBJSON_DRAFT_7 = 3,
    LIBJSON_DRAFT_2019_09 = 4,
    LIBJSON_DRAFT_2020_12 = 5, /**< which OpenAPI 3.1 uses too */
    LIBJSON_OPENAPI_3_0 = 6
} libjson_draft;

/** Gives the document that has this URI, which is absolute if the schema has an address, and has no
 *  fragment. It returns a value, such as the root of what it has parsed into `doc`; or undefined if
 *  it has none; or a failure. */
typedef libjson_value (*libjson_resolver)(void *user, libjson_doc *doc, const char *uri);

typedef struct libjson_schema_options {
    /** For `pattern` and `patternProperties`, such as libjson_pcre2() of <libjson/extra.h>. It is
     *  copied. If it is NULL, a schema that has either is refused. */
    const libjson_regex_engine *regex;
    /** A JSON Pointer to the schema, if it is not all of the value, such as
     *  "/components/schemas/Order". Its references may lead anywhere in the value. */
    const char *pointer;
    /** The file that the value is from. Only if this is set are other files read, for references
     *  that are relative or are file: URIs. */
    const char *path;
    libjson_resolver resolve; /**< asked first for any other document; may be NULL */
    void *user;
    /** For a schema that has no $schema. 0 means what the version of an OpenAPI file implies, and
     *  otherwise 2020-12. */
    libjson_draft draft;
    bool assert_formats; /**< `format` is checked, and not just noted */
    /** In OpenAPI 3.0, a request need not have a required member that is `readOnly`, and a response
     *  need not have one that is `writeOnly`. */
    bool is_for_responses;
    uint8_t reserved8_[2];
    /** How many errors to find in one document; 0 means 1. They are linked by their `next`. */
    uint64_t max_errors;
    /** How many steps one document may take. A step is about one rule for one value, or one of a
     *  metered engine's. 0 means a million, with 500 more for each value and 100 for each byte. */
    uint64_t max_work;
    uint64_t reserved_[6];
} libjson_schema_options;

/** Compiles a schema, which many threads may share. It keeps no pointer into `value` or the
 *  options. It takes its memory from the allocator of `doc`, which keeps its values and may be
 * freed.
 *
 *  If it returns NULL, libjson_doc_error says why. For a bad schema the code is
 *  LIBJSON_ERROR_SHAPE, `schema_path` is the place at fault, and `path` is a pointer to that within
 *  its document. A reference that leads nowhere is LIBJSON_ERROR_NOT_FOUND. */
LIBJSON_API libjson_schema *libjson_schema_new(libjson_doc *doc, libjson_value value,
                                               const libjson_schema_options *options);

/** NULL is allowed. */
LIBJSON_API void libjson_schema_free(libjson_schema *schema);

/** As libjson_parse, for a text that must conform. One that does not is LIBJSON_ERROR_SHAPE, and
 * the error has its path, its line and column, and its place in the schema. If a key is repeated,
 * only its last value counts. A NULL schema is LIBJSON_ERROR_MISUSE.
 *
 *  For a file, a struct or a stream, set `schema` in the parse options. */
LIBJSON_API libjson_status libjson_schema_parse(libjson_doc *doc, const char *text, size_t length,
                                                const libjson_schema *schema,
                                                const libjson_parse_options *options);

/** The same for a value, which may be parsed or built. `doc` lends memory and gets the error, which
 *  has no line; its values stay valid. */
LIBJSON_API libjson_status libjson_schema_validate(libjson_doc *doc, libjson_value value,
                                                   const libjson_schema *schema);

/** Makes the standard's "basic" output in `doc`, from an error and those after it. An error whose
 *  code is LIBJSON_OK gives {"valid":true}. */
LIBJSON_API libjson_value libjson_schema_output(libjson_doc *doc, const libjson_error *error);

enum {
    LIBJSON_HEADER_CPP = 1, /**< the owning types of types.hpp, in place of those of struct.h */
    /** A number, a time or bytes has its plain type, with no union for what that cannot hold. Then
     *  some documents that conform are refused, rounded, or written back in another spelling. */
    LIBJSON_HEADER_PLAIN = 2
};

/** Makes a string in `doc`, or a failure: a header that defines the type `name`, and in C its
 *  description `name_struct`. That reads each document that conforms, and writes it back as the
 *  same data. `ljson structs` prints this. A later release may give other types and names. */
LIBJSON_API libjson_value libjson_schema_header(libjson_doc *doc, const libjson_schema *schema,
                                                const char *name, uint32_t flags);

#ifdef __cplusplus
}
#endif

#endif
