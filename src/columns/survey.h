/* A survey is a tree with a node for each *path*. Every change to it is a sum, a least or a union,
 * or makes a map of an object that has too many keys. So the order of the input does not matter.
 *
 *   paths.c         the tree, its limits, and merging
 *   survey.c        from records to paths
 *   saved.c         the stored form
 *   from_schema.c   from a JSON Schema to paths
 *   settle.c        what each path's column is to be
 *   describe.c      from paths to a JSON Schema, or to a list for people */
#ifndef LJ_SURVEY_H
#define LJ_SURVEY_H

#include "core/hash.h"
#include "dom/value.h"

#include <libjson/columns.h>

enum {
    MOST_ROOT_KEYS = 4096, /* beyond these, the least likely to be names are dropped */
    MOST_KEYS = 512,       /* of any other object that is no map */
    LONGEST_NAME = 256,
    DEEPEST_PATH = 24, /* Arrow's readers take 64 levels, and a map needs two */
    MOST_PATHS = 50000,
    MOST_COLUMNS = 2000
};

/* ---- Keys ---- */

/* Its text can be read for sixteen bytes past its end. */
typedef struct lj_column_key {
    uint64_t words[2], masks[2]; /* its first sixteen bytes, and which of them it has */
    size_t length;
    const uint8_t *text;
} lj_column_key;

INLINE lj_column_key column_key(const uint8_t *text, size_t length) {
    static const uint64_t ones_then_zeros[4] = {UINT64_MAX, UINT64_MAX};
    const uint8_t *masks = (const uint8_t *)ones_then_zeros + 16 - min_size(length, 16);
    return (lj_column_key){
        {load64(text), load64(text + 8)}, {load64(masks), load64(masks + 8)}, length, text};
}

INLINE lj_column_key column_key_at(const uint8_t *text, uint64_t span) {
    return column_key(text + low_half(span) + 1, high_half(span) - low_half(span) - 1);
}

/* Only the text and the length of the second are used, so no more of it is worked out. */
INLINE bool is_same_column_key(const lj_column_key *a, lj_column_key b) {
    uint64_t difference = ((a->words[0] ^ load64(b.text)) & a->masks[0]) |
                          ((a->words[1] ^ load64(b.text + 8)) & a->masks[1]) |
                          (a->length ^ b.length);
    for (size_t end = b.length; unlikely(end > 16) && !difference; end -= 8)
        difference = load64(a->text + end - 8) ^ load64(b.text + end - 8);
    return !difference;
}

/* In a hash table whose items start with their keys: the slot that has this one, or would. */
INLINE lj_column_key **slot_for_column(lj_column_key **slots, size_t size, lj_column_key key) {
    size_t at = (size_t)quick_hash(key.text, key.length, (uintptr_t)slots) & (size - 1);
    while (slots[at] && !is_same_column_key(slots[at], key))
        at = (at + 1) & (size - 1);
    return &slots[at];
}

/* ---- Paths ---- */

enum lj_sort {
    SORT_NULL,
    SORT_BOOL,
    SORT_INTEGER,
    SORT_REAL,
    SORT_STRING,
    SORT_ARRAY,
    SORT_OBJECT,
    SORT_COUNT
};

extern const char *const lj_sort_names[SORT_COUNT];

/* A saved survey has these bits, so they keep their meaning for good. */
enum {
    HAS_NEGATIVE = 1,
    HAS_PAST_INT64 = 2,
    HAS_PAST_DOUBLE = 4, /* an integer that no double holds */
    NEEDS_JSON = 8,      /* a wider number, a lone surrogate, or a container that is too deep */
    HAS_DATA_KEYS = 16,  /* so it is a map */
    HAS_MORE_KEYS = 32,  /* at the root, than it has members for */
    SAVED_TRAITS = 63,

    HAS_TIMES = 64 /* only a schema says so */
};

enum lj_column_type {
    COLUMN_NULL,
    COLUMN_BOOL,
    COLUMN_INT64,
    COLUMN_UINT64,
    COLUMN_DOUBLE,
    COLUMN_TIME,
    COLUMN_TEXT,
    COLUMN_JSON,
    COLUMN_LIST,
    COLUMN_MAP,
    COLUMN_STRUCT
};

/* A place in the input is the number of the input, above the line. */
enum { LINE_BITS = 40 };
#define NOWHERE UINT64_MAX

typedef struct lj_sighting {
    uint64_t count, first; /* of values; and the place of the first, or NOWHERE */
} lj_sighting;

typedef struct lj_surveyed {
    lj_column_key key;
    struct lj_surveyed *next_guess, *first_guess; /* which members came next, last time */
    uint64_t records, last_record;
    uint32_t traits;
    uint8_t depth;
    uint8_t type; /* once it is settled */
    lj_sighting sorts[SORT_COUNT];
    uint64_t first, order; /* its first place, and how far into that record */

    struct lj_surveyed *items, *values; /* of its arrays; and of its objects, if they are maps */
    lj_buffer members;                  /* `count` pointers, and then a table of 2 * `room` */
    size_t count, room;
    uint8_t text[];
} lj_surveyed;

struct libjson_survey {
    libjson_allocator allocator;
    lj_surveyed *root;
    size_t path_count;
    uint64_t serial; /* of the latest record */
    bool lacks_memory;
};

INLINE lj_surveyed **members_of(const lj_surveyed *p) {
    return p->members.data;
}

INLINE bool has_sort(const lj_surveyed *p, enum lj_sort sort) {
    return p->sorts[sort].count;
}

/* A bit for each but null. */
INLINE unsigned sorts_of(const lj_surveyed *p) {
    unsigned sorts = 0;
    for (unsigned i = SORT_BOOL; i < SORT_COUNT; i++)
        sorts |= (unsigned)has_sort(p, i) << i;
    return sorts;
}

INLINE uint64_t count_values(const lj_surveyed *p) {
    uint64_t count = 0;
    for (unsigned i = 0; i < SORT_COUNT; i++)
        count += p->sorts[i].count;
    return count;
}

INLINE void note_place(lj_surveyed *p, uint64_t place, uint64_t order) {
    if (place < p->first || (place == p->first && order < p->order))
        p->first = place, p->order = order;
}

/* For the JSON that is made of a survey. A failure takes the object's place. */
INLINE void put_or_fail(libjson_value *object, const char *key, libjson_value value) {
    if (is_failure(*object) || libjson_set(*object, key, value))
        *object = OUT_OF_MEMORY;
}

/* ---- paths.c ---- */

/* It must be destroyed even if this fails. */
bool lj_survey_init(libjson_survey *s, const libjson_allocator *allocator);
void lj_survey_destroy(libjson_survey *s);

/* The same, with all that another has. */
bool lj_survey_copy(libjson_survey *s, const libjson_survey *other);

/* These two give the path that a child of `p` belongs to. For NULL, `p` has noted that it cannot
 * have one, or memory has run out. */
lj_surveyed *lj_path_for_items(libjson_survey *s, lj_surveyed *p);
lj_surveyed *lj_path_for_key(libjson_survey *s, lj_surveyed *p, libjson_value key);

/* The same for any key of a map. It makes `p` one. */
lj_surveyed *lj_path_for_values(libjson_survey *s, lj_surveyed *p);

void lj_merge_paths(libjson_survey *s, lj_surveyed *to, const lj_surveyed *from);

/* Sorts the members by a comparison of two lj_surveyed **, and keeps the first `most`. */
void lj_keep_members(libjson_survey *s, lj_surveyed *p, int (*compare)(const void *, const void *),
                     size_t most);

/* Gives up all that is below it, and so makes it JSON text. */
void lj_cut_path(libjson_survey *s, lj_surveyed *p);

int lj_compare_first_places(const void *a, const void *b);
bool lj_has_digit(lj_column_key key);

/* ---- survey.c ---- */

/* The tape that has a value, at `*at`. It is the value's own, or else `made` in `doc`. For NULL,
 * the document has an error. */
const lj_tape *lj_tape_with(libjson_value value, size_t *at, libjson_doc *doc, lj_tape *made);

/* The sort of a number, and what traits it has. */
enum lj_sort lj_sort_number(libjson_value number, uint32_t *traits);

/* `doc` lends memory, and gets any error. */
libjson_status lj_survey_value(libjson_survey *s, libjson_doc *doc, libjson_value value,
                               uint64_t place);

/* ---- from_schema.c and settle.c ---- */

/* Returns whether the schema speaks of nothing but types. Then a row conforms if each of its values
 * is just what its column is for. */
bool lj_survey_schema(libjson_survey *s, const libjson_schema *schema);

/* Sets each `type`, and puts the members in order. What has no column is dropped. */
void lj_settle_survey(libjson_survey *s);

#endif
