/* A compiled query: a tree that never changes, in a document of its own. */
#ifndef LJ_COMPILED_H
#define LJ_COMPILED_H

#include "dom/doc.h"

#include <libjson/query.h>

enum {
    LONGEST_QUERY = 64 << 10,
    DEEPEST_QUERY = 32, /* which bounds the recursion of compiling and of filters */
    MOST_FIELDS = 32,
    MOST_CONSTANTS = 64,
    MOST_WARNINGS = 16,
};

enum lj_selector_kind { SELECT_NAME, SELECT_INDEX, SELECT_SLICE, SELECT_ALL, SELECT_FILTER };

/* A bound of a slice that is left out. */
#define NO_BOUND INT64_MIN

typedef struct lj_selector {
    enum lj_selector_kind kind;
    libjson_value name;
    int64_t start, end, step; /* an index is its `start` */
    const struct lj_expression *filter;
    const struct lj_selector *next;
} lj_selector;

typedef struct lj_segment {
    bool descends;
    const lj_selector *selectors;
    const struct lj_segment *next;
} lj_segment;

/* From @ or $, through some segments. */
typedef struct lj_route {
    const lj_segment *segments;
    bool is_absolute;
    bool is_singular; /* it has only names and indexes, one in each segment */

    /* Within a selector, a route from the root finds the same for every child. So the first few
     * are numbered, from 1, and a search remembers what they have found. */
    size_t constant;

    /* In a filter on its own, the first names of a route from the root lead to one of its
     * fields. */
    bool has_field;
    size_t field;
    const lj_segment *after_field;
} lj_route;

enum lj_operator {
    /* These are true or false. */
    OP_OR,
    OP_AND,
    OP_NOT,
    OP_EQUAL,
    OP_LESS,
    OP_LESS_OR_EQUAL,
    OP_MATCH,
    OP_SEARCH,
    /* This is true if it has a match, and if it is singular it also has a value. */
    OP_ROUTE,
    /* These have a value, or nothing. */
    OP_LITERAL,
    OP_LENGTH,
    OP_COUNT,
    OP_VALUE,
};

/* Of a metered engine, `plain` has all but `match`. */
typedef struct lj_engine {
    libjson_regex_engine plain;
    const libjson_metered_engine *meter;
} lj_engine;

typedef struct lj_regex {
    void *compiled; /* the engine's; NULL if the pattern is no I-Regexp */
    uint64_t pace;  /* how many steps it may take for each byte of a text */
} lj_regex;

typedef struct lj_expression {
    enum lj_operator op;
    struct lj_expression *operands, *next; /* the first of its own; and its parent's next */
    lj_route route;
    libjson_value literal;
    lj_regex regex; /* for a pattern that is a literal */
    struct lj_expression *other_regex;
} lj_expression;

struct libjson_query {
    const lj_segment *segments;
    const lj_expression *filter; /* if it is one on its own */
    lj_engine engine;
    uint64_t max_work;
    lj_expression *regexes; /* to release */
    size_t regex_count;
    const lj_error *warnings[MOST_WARNINGS];
    size_t warning_count;

    /* JSON Pointers to all that a filter on its own looks at. */
    const char *fields[MOST_FIELDS];
    size_t field_count;

    libjson_doc memory;
};

#endif
