/* Validates a text as it comes, a part at a time, in memory that follows only its depth. It takes
 * each token with the reference parser, and can go on from the middle of one. */
#ifndef LJ_CHECKER_H
#define LJ_CHECKER_H

#include "dom/doc.h"
#include "parse/reference.h"

/* Plain data. The open brackets are in the document's SCRATCH_CHECKER. */
typedef struct lj_checker {
    size_t at; /* where it goes on. It needs nothing before that again */
    size_t depth;
    size_t comma;                  /* where the last one stood */
    size_t leap_after, leap_depth; /* it tries a kernel after this place, or outside this depth */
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

/* For a text that starts at `at`. If it `may_leap`, it uses the document's tape. */
lj_checker lj_checker_start(size_t at, const libjson_parse_options *settled, bool may_leap);

/* Goes on through the first `size` bytes of a text in UTF-8. */
lj_progress lj_check(lj_checker *checker, libjson_doc *doc, lj_parser *parser, const uint8_t *text,
                     size_t size, bool is_last);

/* Says that the text has lost its first `size` bytes. */
INLINE void checker_shift(lj_checker *c, size_t size) {
    c->at -= size;
    c->comma = c->comma >= size && c->comma != SIZE_MAX ? c->comma - size : SIZE_MAX;
    if (c->leap_after != SIZE_MAX)
        c->leap_after -= min_size(c->leap_after, size);
}

/* The open brackets, the outermost first. */
INLINE uint8_t *checker_brackets(const libjson_doc *doc) {
    return doc->scratch[SCRATCH_CHECKER].data;
}

#endif
