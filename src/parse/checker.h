/* Validates a text as it comes, a part at a time, in memory that follows only its depth. It takes
 * each token with the reference parser, and can go on from the middle of one. */
#ifndef LJ_CHECKER_H
#define LJ_CHECKER_H

#include "dom/doc.h"
#include "parse/reference.h"

enum lj_expect { A_VALUE, FIRST_CHILD, NEXT_CHILD, A_COLON, A_COMMA, NOTHING };

/* Plain data, which may be copied. */
typedef struct lj_checker {
    lj_buffer *brackets; /* those that are open; NULL for the document's SCRATCH_CHECKER */
    size_t at;           /* where it goes on. It needs nothing before that again */
    size_t depth;
    size_t comma;                  /* where the last one stood */
    size_t bulk_after, bulk_depth; /* it tries a kernel after this place, or outside this depth */
    uint32_t flags, max_depth;
    uint8_t expect, within;
    bool has_begun; /* it has met more than white space and comments */
} lj_checker;

typedef enum lj_progress {
    CHECK_GOES_ON,   /* there is no fault so far, and it needs more text */
    CHECK_WHOLE,     /* the value ends at `at`. Called again, it checks that nothing follows */
    CHECK_FAULT,     /* no text could mend this. The parser says where it is, as for lj_diagnose */
    CHECK_NO_MEMORY, /* it can be called again */
} lj_progress;

/* For a text that starts at `at`. If it `may_check_in_bulk`, it uses the document's tape. */
lj_checker lj_checker_start(size_t at, const libjson_parse_options *settled,
                            bool may_check_in_bulk);

/* Goes on through the first `size` bytes of a text in UTF-8. */
lj_progress lj_check(lj_checker *checker, libjson_doc *doc, lj_parser *parser, const uint8_t *text,
                     size_t size, bool is_last);

/* For a caller that finds the tokens itself: takes a bracket, a comma or a colon; or '"' for any
 * string or key, or '0' for any other leaf. CHECK_WHOLE means that it may stand there. Then the
 * parser has the innermost bracket, and otherwise also the problem. */
lj_progress lj_check_token(lj_checker *checker, libjson_doc *doc, lj_parser *parser, uint8_t token);

/* Says that the text has lost its first `size` bytes. */
INLINE void checker_shift(lj_checker *c, size_t size) {
    c->at -= size;
    c->comma = c->comma >= size && c->comma != SIZE_MAX ? c->comma - size : SIZE_MAX;
    if (c->bulk_after != SIZE_MAX)
        c->bulk_after -= min_size(c->bulk_after, size);
}

/* The open brackets, the outermost first. */
INLINE lj_buffer *checker_brackets(const lj_checker *c, libjson_doc *doc) {
    return c->brackets ? c->brackets : &doc->scratch[SCRATCH_CHECKER];
}

#endif
