/* The way into the parser, for the public calls and for streams. */
#ifndef LJ_PARSE_H
#define LJ_PARSE_H

#include "dom/shape.h"
#include "parse/encoding.h"
#include "parse/pick.h"
#include "simd/kernel.h"

/* A text, and where it stands in a larger one, which its errors then refer to. */
typedef struct lj_passage {
    const uint8_t *text;
    size_t length;        /* SIZE_MAX for a record that is longer still */
    lj_encoding encoding; /* if not known, UTF-8 unless the flags say to detect it */
    uint64_t offset;
    lj_place place;
    bool is_inner; /* it stands within a JSON text, where a byte-order mark means nothing */
} lj_passage;

/* Copies the options, or makes them for NULL, with every limit filled in. */
libjson_status lj_settle_options(libjson_parse_options *settled,
                                 const libjson_parse_options *options, lj_error *error);

INLINE lj_passage lj_whole_passage(const char *text, size_t length) {
    return (lj_passage){
        (const uint8_t *)(text ? text : ""), length, ENCODING_UNKNOWN, 0, FIRST_PLACE, false};
}

/* What a text is parsed for. */
typedef struct lj_goal {
    bool build;                /* if not, it is only validated */
    const lj_program *program; /* if set, the root is made into `result`, which is all zeros */
    void *result;
} lj_goal;

#define TO_VALIDATE ((lj_goal){.build = false})
#define TO_BUILD ((lj_goal){.build = true})

/* Parses into a document that has been reset. It does not try the follower. */
libjson_status lj_parse(libjson_doc *doc, const lj_passage *passage,
                        const libjson_parse_options *settled, lj_goal goal);

/* What a public call does before it parses: see lj_begin_parse and lj_settle_options. */
libjson_status lj_begin_text(libjson_doc *doc, const char *text, size_t length,
                             libjson_parse_options *settled, const libjson_parse_options *options);

COLD libjson_status lj_fail_too_large(lj_error *error, size_t limit);

/* For an INVALID_UNIT. */
COLD libjson_status lj_fail_at_unit(lj_error *error, lj_encoding encoding);

/* Opens a file for libjson_parse_fd or libjson_validate_fd. */
libjson_status
lj_with_file(libjson_doc *doc, const char *path, const libjson_parse_options *options,
             libjson_status (*use)(libjson_doc *, int, const libjson_parse_options *));

/* A raw value that points into `json`, and so has no NUL or padding after it; or a failure. */
libjson_value lj_check_fragment(libjson_doc *doc, const char *json, size_t length);

/* Whether a text that a kernel accepts needs no further work under these options. */
INLINE bool lj_kernel_suffices(const libjson_parse_options *options) {
    return !options->reviver &&
           !(options->flags & (LIBJSON_ECMASCRIPT | LIBJSON_REJECT_REPEATED_KEYS));
}

INLINE lj_input lj_input_for(const uint8_t *text, size_t length,
                             const libjson_parse_options *settled) {
    bool skim = settled->picker && !(settled->flags & LIBJSON_KEEP_NUMBERS);
    return (lj_input){text, length, settled->max_depth, settled->flags | (skim ? SKIM : 0), NULL};
}

/* Whether numbers are left as text for this program, which may be NULL, to convert. */
INLINE bool lj_skims_for(const lj_program *program, const libjson_parse_options *settled) {
    return program && program->has_float && !settled->picker && !settled->reviver &&
           !(settled->flags & (LIBJSON_KEEP_NUMBERS | LIBJSON_ECMASCRIPT));
}

/* The root, or a failure, for the value at `index` on a tape made with lj_input_for. */
INLINE libjson_value lj_root_at(libjson_doc *doc, size_t index,
                                const libjson_parse_options *settled) {
    return settled->picker ? lj_pick_from_tape(doc, settled->picker, index)
                           : tape_value(&doc->tape, index);
}

/* Makes the root, with a kernel that has `parse`. */
INLINE bool lj_build_by_kernel(libjson_doc *doc, const lj_kernel *kernel, const lj_input *input,
                               const libjson_parse_options *settled) {
    if (unlikely(!kernel->parse(&doc->tape, input)))
        return false;
    libjson_value root = lj_root_at(doc, 0, settled);
    if (likely(!is_failure(root)))
        doc->root = root;
    return !is_failure(root);
}

/* The short way, for such options. If it returns false, lj_parse takes the long one. */
INLINE bool lj_parse_by_kernel(libjson_doc *doc, const uint8_t *text, size_t length,
                               const libjson_parse_options *settled, bool build) {
    const lj_kernel *kernel = lj_active_kernel();
    const lj_input input = lj_input_for(text, length, settled);
    if (unlikely(length > settled->max_size || !kernel->parse))
        return false;
    return build ? lj_build_by_kernel(doc, kernel, &input, settled)
                 : kernel->validate(&doc->tape, &input);
}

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

#endif
