/* libjson: JSONPath, all of RFC 9535. The rules at the top of json.h hold here too.
 * SPDX-License-Identifier: MIT
 *
 * Compile a query once, and run it with a search, of which each thread has its own:
 *
 *     libjson_query *query = libjson_query_new(doc, "$.books[?@.price < 10].title", NULL);
 *     libjson_search_start(search, query, root);
 *     for (libjson_value title; libjson_search_next(search, &title) == LIBJSON_OK;)
 *         puts(libjson_search_path(search, NULL));
 */
#ifndef LIBJSON_QUERY_H
#define LIBJSON_QUERY_H

#include "json.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Compiling ------------------------------------------------------------------------------ */

/** A library of regular expressions, for the functions match() and search().
 *
 *  libjson checks each pattern as an I-Regexp (RFC 9485), and rewrites it in the syntax that PCRE2
 *  and RE2 share, anchored at the start of the text. So the engine needs no options but UTF-8, and
 *  any limit that it has on one attempt is a limit on the whole call. */
typedef struct libjson_regex_engine {
    /** Returns NULL if it cannot, which fails the query with LIBJSON_ERROR_WORK. The pattern is
     *  ASCII. */
    void *(*compile)(void *user, const char *pattern);
    /** Returns LIBJSON_OK for a match, LIBJSON_ERROR_NOT_FOUND for none, or an error that ends the
     *  search. The text is valid UTF-8. Several threads may call this at once, with the same
     *  `regex`. */
    libjson_status (*match)(void *user, const void *regex, const char *text, size_t length);
    void (*release)(void *user, void *regex);
    void *user;
} libjson_regex_engine;

/** An engine that counts its work, so that one limit holds for all the patterns of a search. Make a
 *  libjson_regex_engine of it with LIBJSON_METERED. It must outlive the queries that use it. */
typedef struct libjson_metered_engine {
    void *(*compile)(void *user, const char *pattern);
    /** It may take up to `*steps` steps, and subtracts those that it has taken. If they are not
     *  enough, it returns LIBJSON_ERROR_WORK. A step is about one try at one character. */
    libjson_status (*match)(void *user, const void *regex, const char *text, size_t length,
                            uint64_t *steps);
    void (*release)(void *user, void *regex);
    void *user;
    uint64_t reserved_[4];
} libjson_metered_engine;

/** const libjson_regex_engine engine = LIBJSON_METERED(&metered); Its own functions are NULL. */
#define LIBJSON_METERED(engine)                                                                    \
    { NULL, NULL, NULL, (void *)(engine) }

typedef struct libjson_query_options {
    /** It is copied. If it is NULL, a query that has match() or search() is refused. */
    const libjson_regex_engine *regex;
    /** How many steps one search may take; 0 for no limit. A step is about one value visited, or
     *  one of a metered engine's. Set it if queries come from strangers, since $..*..*..*
     *  multiplies. */
    uint64_t max_work;
    uint64_t reserved_[6];
} libjson_query_options;

/** Compiles a query of up to 64 KiB, whose filters, parentheses and functions nest up to 32 deep.
 *  Many threads may share the result. It takes its memory from the allocator of `doc`, which keeps
 *  its values and may be freed.
 *
 *  If it returns NULL, libjson_doc_error has the cause and the column. */
LIBJSON_API libjson_query *libjson_query_new(libjson_doc *doc, const char *text,
                                             const libjson_query_options *options);
LIBJSON_API libjson_query *libjson_query_new_n(libjson_doc *doc, const char *text, size_t length,
                                               const libjson_query_options *options);

/** Compiles a filter on its own, such as "@.status >= 500", in which both @ and $ mean the root.
 *  The result is a query that matches the root if the filter is true, and otherwise matches
 *  nothing. A stream takes it as its `where` option. There NULL means that every record passes,
 *  so pass the result through libjson_required_filter. */
LIBJSON_API libjson_query *libjson_filter_new(libjson_doc *doc, const char *text,
                                              const libjson_query_options *options);
LIBJSON_API libjson_query *libjson_filter_new_n(libjson_doc *doc, const char *text, size_t length,
                                                const libjson_query_options *options);

/** What is valid in a query, but cannot be what was meant. So far that is a literal pattern that is
 *  not I-Regexp, such as "\\d+", which by the RFC matches nothing. The message names it and says
 * how to write it, and the place is in the query's text. This gives the first 16 different
 * warnings, from index 0, and NULL past the last. They live as long as the query. */
LIBJSON_API const libjson_error *libjson_query_warning(const libjson_query *query, size_t index);

/** NULL is allowed. */
LIBJSON_API void libjson_query_free(libjson_query *query);

/* ---- Searching ------------------------------------------------------------------------------ */

typedef struct libjson_search libjson_search;

/** A new search, which can be used for one query after another. `allocator` is copied; NULL means
 *  malloc. */
LIBJSON_API libjson_search *libjson_search_new(const libjson_allocator *allocator);

/** NULL is allowed. */
LIBJSON_API void libjson_search_free(libjson_search *search);

/** Starts a search of `root`. The query and the value, which may be parsed or built, must stay
 *  valid and unchanged until you have taken the last match. If this call fails, libjson_search_next
 *  returns the same error, so you need check only that. */
LIBJSON_API libjson_status libjson_search_start(libjson_search *search, const libjson_query *query,
                                                libjson_value root);

/** Stores the next match and returns LIBJSON_OK, or returns LIBJSON_END after the last. Any error
 *  is final. `match` may be NULL.
 *
 *  Matches come in the order that the RFC gives, and an object's members in the order that they
 *  have. If a key is repeated, a name finds the last member that has it, while a wildcard or a
 *  filter sees them all. As in writing, an undefined member counts as absent, and an undefined
 *  element as null. Numbers are compared by their exact values, and containers by libjson_equal. */
LIBJSON_API libjson_status libjson_search_next(libjson_search *search, libjson_value *match);

/** The normalized path of the latest match, such as $['books'][0], valid until the next call on the
 *  search. NULL if there is no match, or memory runs out. `length` may be NULL. */
LIBJSON_API const char *libjson_search_path(libjson_search *search, size_t *length);

/** Why the search failed. Never NULL. Valid until it starts again. */
LIBJSON_API const libjson_error *libjson_search_error(const libjson_search *search);

#ifdef __cplusplus
}
#endif

#endif
