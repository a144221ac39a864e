/* The patterns of a schema are ECMAScript's, with the flag u. As Annex B of that standard has it, a
 * brace or a bracket that means nothing else stands for itself, and any punctuation may be escaped.
 */
#ifndef LJ_PATTERN_H
#define LJ_PATTERN_H

#include "query/regex.h"

/* A set of characters that has all or none of those beyond ASCII, and how often they stand. */
typedef struct lj_atom {
    bool ascii[256]; /* the other half is false */
    bool takes_others;
    bool stops_at_lines; /* but for U+2028 and U+2029, as a dot has it */
    uint32_t least, most;
} lj_atom;

enum { MOST_ATOMS = 24 };

/* Most patterns are one row of atoms, each of which can take all that it finds. */
typedef struct lj_plain_pattern {
    bool is_plain, has_start, has_end;
    size_t count;
    lj_atom atoms[MOST_ATOMS];
} lj_plain_pattern;

typedef struct lj_pattern {
    struct lj_pattern *next;
    libjson_value source;
    lj_regex regex; /* only if it is not plain */
    lj_plain_pattern plain;
} lj_pattern;

INLINE uint64_t room_to_translate(size_t length) {
    return size_of_many(length, 128) + 32;
}

/* Writes the pattern in the syntax of PCRE2, anchored at the start of the text, unless `to` is
 * NULL. Returns NULL, or else what is wrong with it. */
const char *lj_translate_pattern(char *to, lj_bytes pattern, lj_plain_pattern *plain);

bool lj_match_plainly(const lj_plain_pattern *plain, lj_bytes text);

#endif
