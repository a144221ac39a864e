/* A JSON Schema is compiled into *rules*, one for each subschema, and those are held against a
 * tape.
 *
 *   compile/     from the schema's documents to rules
 *   validate.c   the verdict, as quickly as it can be had
 *   recall.c     the verdicts that are kept, or put off
 *   leaves.c     the keywords of numbers, strings and enums
 *   unique.c     uniqueItems
 *   explain.c    after a no: which keywords have failed, and where
 *   guess.c      which of several cases was meant
 *   words.c      the messages for those
 *   flatten.c    a tape for a value that was built
 *   calls.c      the public calls
 *   pattern.c    ECMAScript's regular expressions, for an engine or for plain matching
 *   formats.c    `format`, with hostnames.c
 *
 * $dynamicRef is settled by the compiler, which makes a rule anew for each dynamic scope that it is
 * met in. So a verdict depends only on the rule and the value, and can be remembered. */
#ifndef LJ_SCHEMA_H
#define LJ_SCHEMA_H

#include "parse/parse.h"
#include "schema/pattern.h"

#include <libjson/schema.h>

/* The classes of values. A real is any number that a tape does not hold as an int64. */
enum {
    IS_NULL_VALUE = 1,
    IS_FALSE = 2,
    IS_TRUE = 4,
    IS_INTEGER = 8,
    IS_REAL = 16,
    IS_STRING = 32,
    IS_ARRAY = 64,
    IS_OBJECT = 128,

    IS_BOOL = IS_FALSE | IS_TRUE,
    IS_NUMBER = IS_INTEGER | IS_REAL,
    IS_ANY = 255,
};

extern const uint8_t lj_class_of_kind[256];

/* Where a subschema stands in its document. */
typedef struct lj_site {
    const struct lj_site *parent;
    const char *keyword; /* these two are the steps from the parent, and either may be missing */
    libjson_value step;
    const char *uri; /* if a resource starts here; or NULL */
} lj_site;

typedef struct lj_rule lj_rule;

typedef struct lj_rules {
    const lj_rule **list;
    size_t count;
} lj_rules;

/* A key that a rule names, or a string of an enum. */
typedef struct lj_name {
    lj_key key; /* with padding after it */
    uint64_t tail;
    uint64_t bit;             /* if it is one of the first 64 that are required */
    const lj_rule *rule;      /* or NULL */
    const lj_rule *only_rule; /* if a member with this key needs just one; or NULL */
    uint8_t sure;             /* a member with this key passes if it is of one of these classes */
} lj_name;

typedef struct lj_names {
    lj_name *list;   /* from 1 to `count`; the first has no text, and stands for any other */
    uint32_t *slots; /* a hash table of indexes, mostly 0 */
    uint32_t mask, count;
} lj_names;

/* The last eight bytes, if there are more than that. The text has padding after it. */
INLINE uint64_t tail_of(const uint8_t *text, size_t length) {
    return load64(text + max_size(length, 8) - 8) & -(uint64_t)(length > 8);
}

/* The slot that has this name, or would. No branch asks how short it is, or which of the two. */
INLINE uint32_t *slot_of_name(lj_names names, const uint8_t *text, size_t length) {
    static const uint64_t ones_then_zeros[2] = {UINT64_MAX};
    const uint64_t head = load64(text) &
                          load64((const uint8_t *)ones_then_zeros + 8 - min_size(length, 8)),
                   tail = tail_of(text, length);
    for (size_t at = (size_t)((head + (tail >> 3) + length) * UINT64_C(0x9E3779B97F4A7C15) >> 40);;
         at++) {
        uint32_t *slot = &names.slots[at & names.mask];
        const lj_name *name = &names.list[*slot];
        uint64_t difference =
            (name->key.head ^ head) | (name->tail ^ tail) | (name->key.length ^ length);
        for (size_t i = 8; unlikely(i + 8 < length) && !difference; i += 8)
            difference = load64(text + i) ^ load64(name->key.text + i);
        if (likely(!(difference & -(uint64_t)(*slot != 0))))
            return slot;
    }
}

INLINE lj_name *name_of_key(lj_names names, lj_key key) {
    return &names.list[*slot_of_name(names, (const uint8_t *)key.text, key.length)];
}

/* The values of `enum` or of `const`. */
typedef struct lj_choices {
    const libjson_value *list; /* NULL if the keyword is not there */
    size_t count;
    lj_names strings, integers; /* an int64 is known by its eight bytes */
    bool has_other_numbers;
} lj_choices;

typedef struct lj_pattern_rule {
    const lj_pattern *pattern;
    const lj_rule *rule;
} lj_pattern_rule;

/* What an object that has a key must also have, or be. */
typedef struct lj_dependency {
    lj_key key;
    const char *keyword;
    const libjson_value *needed; /* keys */
    size_t needed_count;
    const lj_rule *rule; /* or NULL */
} lj_dependency;

/* The cases of anyOf or oneOf. If several limit one member to a few values, that is looked at
 * first. */
typedef struct lj_cases {
    lj_rules rules;
    lj_key tag;
    const lj_rule **tag_rules;   /* if there is a tag: each case's rule for it, or NULL */
    libjson_value discriminator; /* OpenAPI's; or undefined */
    uint64_t ruled_out;          /* in a twin: a bit for each of the first 64 that cannot fit */
} lj_cases;

/* Chooses among twins by one member of an object. A twin that is NULL fails. */
typedef struct lj_fork {
    lj_key tag;
    lj_names strings; /* each with its twin */
    const lj_rule *without_tag, *for_other_class;
} lj_fork;

typedef bool lj_format(lj_bytes text);

struct lj_trial;
typedef bool lj_rule_check(struct lj_trial *t, const lj_rule *r, size_t at);

/* A rule that gives the same verdict as another for one class of values: see compile/twins.h. */
typedef struct lj_twin {
    lj_rule_check *check;
    const lj_rule *rule;
} lj_twin;

/* A rule that is missing is NULL, and a bound is undefined. */
struct lj_rule {
    uint8_t may;     /* a value of any other class fails */
    uint8_t sure;    /* one of these passes */
    uint8_t checked; /* the classes for which it has keywords of their own */
    uint8_t types;   /* of `type` */
    bool has_choices, has_logic, has_unevaluated;
    bool has_rare_keywords; /* for objects: any but properties, required and additionalProperties */
    bool is_unique, contains_marks;
    bool wants_plain_integer; /* so 1.0 is none */

    lj_twin twins[8];            /* for each class; the rule may be this one */
    lj_rule_check *check_object; /* for a fork that leads here */
    const lj_fork *fork;         /* in a twin that is no more than this */

    lj_names names;
    uint64_t required_bits;
    const lj_rule *items;
    size_t min_items, max_items;
    lj_names strings; /* if a string passes just when it is one of these; or without a list */
    const lj_rule *additional;
    lj_rules prefix;

    lj_choices enumeration, constant;
    const lj_rule *ref, *dynamic_ref;
    lj_rules all;
    lj_cases any, one;
    const lj_rule *negation, *condition, *then, *otherwise;

    int64_t least, most; /* an int64 between these is within the next four */
    libjson_value minimum, maximum, above, below, multiple_of;

    size_t min_length, max_length;
    const lj_pattern *pattern;
    lj_format *format;
    const char *format_name;
    uint8_t integer_bits; /* of OpenAPI's formats int32 and int64; or 0 */

    const lj_rule *contains, *unevaluated_items;
    size_t min_contains, max_contains;

    const libjson_value *required;
    size_t required_count;
    const lj_pattern_rule *patterns;
    size_t pattern_count;
    const lj_dependency *dependencies;
    size_t dependency_count;
    const lj_rule *property_names, *unevaluated_properties;
    size_t min_properties, max_properties;

    const lj_site *site;
    const lj_rule *forward; /* if it is only a $ref: its target, of which all the above is a copy */
    bool has_exclusive_flags; /* as in draft 4, where `above` is spelled minimum */
    const char *dynamic_keyword, *forward_keyword;
};

struct libjson_schema {
    lj_judge judge;
    const lj_rule *root;
    lj_engine engine;
    lj_pattern *patterns; /* all of them, to be released */
    uint64_t max_errors, max_work;
    libjson_doc doc; /* holds the rules, and copies of the documents */
};

/* Whether a discriminator gives this string to the definition with this name. */
bool lj_discriminates(libjson_value discriminator, libjson_value string, libjson_value name);

/* The simplest function that will do. */
lj_rule_check *lj_check_for(const lj_rule *r, uint8_t class);

/* See lj_judge. */
libjson_status lj_judge_tape(libjson_doc *doc, const libjson_schema *schema, size_t length,
                             bool *is_in_doubt);

/* The tape lies in the arena. A failure sets the error. */
libjson_status lj_flatten(libjson_doc *doc, libjson_value value, lj_tape *tape);

/* Whether a finite number has no fraction; and whether `multipleOf` can have it. */
bool lj_is_whole(libjson_value number);
bool lj_can_divide(libjson_value number);

typedef struct lj_words {
    char text[176];
} lj_words;

/* For a message: a leaf as it is, and a container by its kind. */
lj_words lj_words_for(libjson_value value);

/* The same for a URI, which is quoted more fully. */
lj_words lj_harmless(const char *text);

/* NULL if there is no such format. */
lj_format *lj_format_named(libjson_value name);

/* In `doc`: the URI of a keyword at a site, or with `is_pointer` a JSON Pointer to it from the root
 * of its document. The keyword may be NULL. Returns NULL if memory runs out. */
const char *lj_spell_site(libjson_doc *doc, const lj_site *site, const char *keyword,
                          bool is_pointer);

#endif
