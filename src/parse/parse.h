/* The way into the parser, for the public calls and for streams. */
#ifndef LJ_PARSE_H
#define LJ_PARSE_H

#include "parse/encoding.h"
#include "parse/readers.h"

/* A text, and where it stands in a larger one, which its errors then refer to. */
typedef struct lj_passage {
    const uint8_t *text;
    size_t length;        /* SIZE_MAX for a record that is longer still */
    lj_encoding encoding; /* if not known, UTF-8 unless the flags say to detect it */
    uint64_t offset;
    lj_place place;
    bool is_inner; /* it stands within a JSON text, where a byte-order mark means nothing */
} lj_passage;

/* What a libjson_schema starts with. A program that has none thus links none of their code. */
typedef struct lj_judge {
    /* Judges the root of the document's tape, whose text has this length. A failure sets the error.
     * `*is_in_doubt` is set if the verdict could have been another, had no decimal been rounded. */
    libjson_status (*judge)(libjson_doc *doc, const libjson_schema *schema, size_t length,
                            bool *is_in_doubt);
    libjson_status (*validate)(libjson_doc *doc, libjson_value value, const libjson_schema *schema);
} lj_judge;

/* Whether a text may have a number with more digits than a double keeps. */
bool lj_may_have_long_number(const lj_tape *tape, const uint8_t *text, size_t length);

/* If the text is cut short and has something so far, this points `input` to a whole one. One in
 * SCRATCH_UTF8 is mended where it is, so it needs room to double. Returns false if memory runs out.
 */
bool lj_mend_cut_text(libjson_doc *doc, lj_input *input, bool *is_cut);

/* Copies the options, or makes them for NULL, with every limit filled in. */
libjson_status lj_settle_options(libjson_parse_options *settled,
                                 const libjson_parse_options *options, lj_error *error);

INLINE lj_passage lj_whole_passage(const char *text, size_t length) {
    return (lj_passage){
        (const uint8_t *)(text ? text : ""), length, ENCODING_UNKNOWN, 0, FIRST_PLACE, false};
}

/* The long way, for any text and options, into a document that has been reset. It makes a tape
 * first, without the follower. */
libjson_status lj_parse(libjson_doc *doc, const lj_passage *passage,
                        const libjson_parse_options *settled, lj_goal goal);

/* What libjson_parse_struct does, with a `result` of any contents. */
libjson_status lj_parse_into(libjson_doc *doc, const char *text, size_t length,
                             const lj_program *program, void *result,
                             const libjson_parse_options *options);

/* What a public call checks before it parses a text. */
libjson_status lj_check_call(libjson_doc *doc, const char *text, size_t length,
                             const libjson_parse_options *options);

COLD libjson_status lj_fail_too_large(lj_error *error, size_t limit);

/* For an INVALID_UNIT. */
COLD libjson_status lj_fail_at_unit(lj_error *error, lj_encoding encoding);

/* Opens a file for libjson_parse_fd or libjson_validate_fd. */
libjson_status
lj_with_file(libjson_doc *doc, const char *path, const libjson_parse_options *options,
             libjson_status (*use)(libjson_doc *, int, const libjson_parse_options *));

/* A raw value that points into `json`, and so has no NUL or padding after it; or a failure. */
libjson_value lj_check_fragment(libjson_doc *doc, const char *json, size_t length);

/* Refuses a document that is lent, and resets any other. */
INLINE libjson_status lj_begin_parse(libjson_doc *doc) {
    if (unlikely(!doc))
        return LIBJSON_ERROR_MEMORY;
    if (unlikely(doc->lent))
        return lj_fail_hinting(&doc->error, LIBJSON_ERROR_MISUSE,
                               "this document belongs to a parse, a writer or a stream",
                               "parse into your own");
    lj_doc_reset(doc);
    lj_error_clear(&doc->error);
    return LIBJSON_OK;
}

/* For what a writer has made, at any depth. One that `spares_stack` does without the batch parser,
 * which takes most of what a call may have. */
libjson_status lj_parse_own_text(libjson_doc *doc, const char *text, size_t length, uint32_t flags,
                                 bool spares_stack);

#endif
