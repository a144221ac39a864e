/* A search: the state of one run of a query. walk.c follows segments, and filter.c works out the
 * filters in them, whose own routes walk.c follows in turn. So the two recurse as deep as the query
 * nests, and no deeper. */
#ifndef LJ_SEARCH_H
#define LJ_SEARCH_H

#include "query/compiled.h"

/* A value, and how far a segment has got with it. With no segment left, it is a match. */
typedef struct lj_visit {
    libjson_value value;
    libjson_value key; /* under which it was found: a string, or an index */
    const lj_segment *segment;
    const lj_selector *selector; /* NULL once the segment goes on to the descendants */
    bool has_begun;              /* with that selector */
    size_t position;             /* as for next_child */
    int64_t index, stop;         /* of the element at that position; and where a slice ends */
} lj_visit;

/* What all the patterns of a search start with, and the most that they can save up. */
enum { SPARE_STEPS = 1 << 23 };

struct libjson_search {
    const libjson_query *query;
    libjson_value root;
    const libjson_value *fields; /* those of a filter on its own, in place of the root; or NULL */
    lj_buffer visits;            /* a stack, with those of the routes in filters on top */
    size_t depth;
    uint64_t work_left;
    libjson_status outcome; /* LIBJSON_OK while there may be more matches */
    bool has_match;

    /* The last pattern that came from the document. It is kept until the call returns. */
    libjson_value pattern;
    bool pattern_is_whole;
    lj_regex regex;
    uint64_t spare_steps; /* that patterns may take beyond their pace */

    uint64_t known; /* a bit for each of these that has been worked out */
    struct lj_constant {
        size_t count;
        libjson_value last;
    } constants[MOST_CONSTANTS];

    libjson_doc work; /* its error is the search's */
};

/* Ends the search with an error whose details have been set, unless it has one. Returns false. */
INLINE bool search_fail(libjson_search *s, libjson_status status) {
    s->outcome = s->outcome ? s->outcome : status;
    return false;
}

COLD bool lj_search_exhausted(libjson_search *s);

/* Returns false once the search has failed. */
INLINE bool search_spend(libjson_search *s, uint64_t steps) {
    return likely(!__builtin_sub_overflow(s->work_left, steps, &s->work_left) && !s->outcome) ||
           lj_search_exhausted(s);
}

/* ---- walk.c ---- */

/* Starts a walk, above those that are on the stack. */
bool lj_begin_walk(libjson_search *s, const lj_segment *segments, libjson_value from);

/* The next match of the walk that began at the depth `base`, which stays on top of the stack; or
 * undefined. */
libjson_value lj_next_match(libjson_search *s, size_t base);

/* The match of singular segments, or undefined. */
libjson_value lj_find_singular(libjson_search *s, const lj_segment *segments, libjson_value from);

/* ---- filter.c ---- */

/* Whether the filter holds, where @ is `current`. After a failure, that means nothing. */
bool lj_filter_holds(libjson_search *s, const lj_expression *filter, libjson_value current);

void lj_release_pattern(libjson_search *s);

/* ---- search.c ---- */

/* For a stream: LIBJSON_OK if a filter on its own holds, LIBJSON_END if not, or an error. `fields`
 * has the value at each of its pointers, or else is NULL. */
libjson_status lj_test_record(libjson_search *s, const libjson_query *filter, libjson_value root,
                              const libjson_value *fields);

#endif
