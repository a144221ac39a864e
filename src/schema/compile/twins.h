/* Most of the logic of a schema only asks what class a value has, or what a member such as "type"
 * is. So a rule gets a *twin* for each class: the same rule, without what that class settles, and
 * with its parts merged. The twin for objects may be a *fork*, which looks at one member and leads
 * to a twin for each of its strings:
 *
 *   oneOf ┬ type: array, items: A                 array  →  items: A
 *         └ allOf ┬ B                             object →  "kind" ┬ "cat"  →  B and C, as one
 *                 └ if kind is "cat", then C                       └ other  →  B
 *
 * A twin only gives verdicts: errors are found with the rules as they were written. */
#ifndef LJ_SCHEMA_TWINS_H
#define LJ_SCHEMA_TWINS_H

#include "schema/compile/compiler.h"

/* Past these, the rules that are left are their own twins. */
enum {
    MOST_VISITS = 400000, /* to rules and strings */
    MOST_COPIES = 40000,  /* of names; and of rules, which count for several */
    COPIES_FOR_RULE = 8,
    MOST_PARTS = 24
};

INLINE bool may_visit(lj_schema_compiler *c, size_t count) {
    return (c->visits += count) <= MOST_VISITS;
}

INLINE const lj_rule *past_forwards(const lj_rule *r) {
    while (r->forward)
        r = r->forward;
    return r;
}

/* The rules that must hold for the same value, whatever it is. Any of them may be NULL. */
INLINE size_t count_parts(const lj_rule *r) {
    return 2 + r->all.count;
}

INLINE const lj_rule *part_of(const lj_rule *r, size_t i) {
    return i == 0 ? r->ref : i == 1 ? r->dynamic_ref : r->all.list[i - 2];
}

/* ---- foresee.c ---- */

/* What a fork has found of a member. */
typedef struct lj_fact {
    const struct lj_fact *before;
    const lj_fork *fork;
    const lj_name *string; /* one of the fork's; or NULL if the member is missing */
} lj_fact;

/* A value that has not come yet. Facts are about an object's members, or a string itself. */
typedef struct lj_subject {
    uint8_t class;
    const lj_fact *facts;
} lj_subject;

INLINE bool is_same_key(lj_key a, lj_key b) {
    return a.length == b.length && !memcmp(a.text, b.text, a.length);
}

INLINE const lj_fact *fact_about(const lj_fact *facts, lj_key key) {
    while (facts && !is_same_key(facts->fork->tag, key))
        facts = facts->before;
    return facts;
}

enum lj_outlook { FAILS, IS_OPEN, PASSES };

typedef struct lj_tally {
    size_t passing, open;
    uint64_t failing;    /* a bit for each of the first 64 */
    const lj_rule *last; /* of those that are open */
} lj_tally;

enum lj_outlook lj_foresee(lj_schema_compiler *c, lj_subject subject, const lj_rule *r);
lj_tally lj_foresee_cases(lj_schema_compiler *c, lj_subject subject, lj_rules cases);

INLINE enum lj_outlook outlook_of_cases(lj_tally tally, bool is_one) {
    return is_one && tally.passing > 1                ? FAILS
           : tally.open && (is_one || !tally.passing) ? IS_OPEN
           : tally.passing                            ? PASSES
                                                      : FAILS;
}

/* ---- tags.c ---- */

/* It has no text if no fork is worth its look-up. */
lj_key lj_tag_for_fork(lj_schema_compiler *c, const lj_fact *facts, const lj_rule *r);

/* Fills in the strings that the rule has for the fork's tag. Some may be left out. */
bool lj_strings_for_fork(lj_schema_compiler *c, const lj_rule *r, lj_fork *fork);

/* ---- merge.c ---- */

enum { OPEN_ANY = 1, OPEN_ONE = 2, OPEN_CONDITION = 4, OPEN_NEGATION = 8 };

/* The keywords of a rule that apply no other to the same value, and its logic that is open. One
 * with unevaluatedItems or unevaluatedProperties counts whole. */
typedef struct lj_portion {
    const lj_rule *rule;
    uint64_t ruled_out[2]; /* of anyOf and of oneOf */
    unsigned open;
} lj_portion;

typedef struct lj_portions {
    lj_portion list[MOST_PARTS];
    size_t count;
} lj_portions;

/* One enum for the strings or the integers of cases that only list values, as those of a `const`
 * with a title do. Returns NULL with no error if they do more. */
const lj_rule *lj_merge_choices(lj_schema_compiler *c, lj_rules cases, bool is_one, uint8_t class);

/* For values of this class. Returns NULL with no error if they are too many to merge. */
const lj_rule *lj_merge_parts(lj_schema_compiler *c, const lj_portions *parts, uint8_t class,
                              const lj_rule *like);

#endif
