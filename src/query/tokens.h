/* The text of a query, and its smallest parts. A function that fails sets the error, and returns
 * false, NULL or undefined. */
#ifndef LJ_QUERY_TOKENS_H
#define LJ_QUERY_TOKENS_H

#include "query/compiled.h"

typedef struct lj_scanner {
    const uint8_t *text, *at, *end;
    libjson_doc *memory; /* the query's */
    lj_error *error;
} lj_scanner;

/* The first error counts. Both return false. */
COLD bool lj_query_fault(lj_scanner *s, const uint8_t *where, libjson_status code,
                         const char *message);
COLD bool lj_query_expected(lj_scanner *s, const char *what);

INLINE uint8_t scanner_peek(const lj_scanner *s) {
    return s->at < s->end ? *s->at : '\0';
}

INLINE bool scanner_take(lj_scanner *s, const char *text) {
    const size_t length = strlen(text);
    const bool found = (size_t)(s->end - s->at) >= length && !memcmp(s->at, text, length);
    s->at += found ? length : 0;
    return found;
}

INLINE void scanner_skip_space(lj_scanner *s) {
    while (s->at < s->end && is_space(*s->at))
        s->at++;
}

/* Takes white space and then the text, or else nothing. */
INLINE bool scanner_take_spaced(lj_scanner *s, const char *text) {
    const uint8_t *before = s->at;
    scanner_skip_space(s);
    const bool found = scanner_take(s, text);
    s->at = found ? s->at : before;
    return found;
}

/* Zeros in the query's memory. */
void *lj_query_take(lj_scanner *s, size_t size);

libjson_value lj_scan_quoted(lj_scanner *s);
libjson_value lj_scan_bare_name(lj_scanner *s);
libjson_value lj_scan_number(lj_scanner *s);

/* An index, or a part of a slice. */
bool lj_scan_integer(lj_scanner *s, int64_t *integer);

#endif
