/* From a compiled schema to a header of types, by way of *outlines*, which say what a value is in
 * terms that both C and C++ have.
 *
 *   parts.c       which rules apply to one value, and which alternatives they leave
 *   leaves.c      the outlines of numbers and strings
 *   containers.c  those of objects and arrays
 *   unions.c      those of values that may be several things
 *   order.c       the order of the definitions, and where a pointer must break a cycle
 *   names.c       identifiers
 *   page.c        text, comments and string literals
 *   write_c.c, write_cpp.c
 *   header.c      the public call
 *
 * An outline may take more than its schema does, so a keyword that is ignored does no harm. But it
 * must take all that conforms, and lose nothing of it. Where that cannot be known, or a limit has
 * been reached, or memory has run out, it is a libjson_value. */
#ifndef LJ_GENERATOR_H
#define LJ_GENERATOR_H

#include "schema/compile/compiler.h"

enum lj_outline_form {
    AS_VALUE,
    AS_NULL, /* only as a case */
    AS_BOOL,
    AS_INTEGER,
    AS_DOUBLE,
    AS_TEXT,
    AS_TIME,
    AS_BYTES,

    /* From here on, each has slots. */
    AS_ENUM,
    AS_LIST, /* these three stand in a struct as members, and are a type of their own elsewhere */
    AS_FIXED_LIST,
    AS_MAP,
    AS_ENTRY, /* of a map */
    AS_BARE,  /* a leaf in a struct of its own, as a root must be */
    AS_TUPLE,
    AS_STRUCT,
    AS_CHOICE, /* a union whose first fitting case is taken */
    AS_TAGGED,
    AS_KEYED,
};

/* Two leaves with the same traits are one outline. */
typedef struct lj_traits {
    uint8_t form;
    uint8_t classes; /* of the values that it is for */
    uint8_t bits, decimals, encoding;
    bool is_unsigned, is_quoted, is_exact;
} lj_traits;

typedef struct lj_outline lj_outline;

/* A member, an element, a case, or a name of an enum. */
typedef struct lj_outline_slot {
    libjson_value key; /* or undefined */
    lj_rules rules;    /* all that its value must pass, from which `type` is made */
    lj_outline *type;
    libjson_value description;
    bool is_optional, has_null_flag, is_pointer, is_flattened;
    const char *name, *count_name, *present_name, *null_name, *constant;
} lj_outline_slot;

struct lj_outline {
    lj_traits is;
    lj_outline_slot *slots;
    size_t count;
    size_t length;         /* of a fixed list */
    size_t required_count; /* of a struct */
    bool is_closed;        /* a struct that has no other members */
    bool is_piece;         /* a struct that is flattened into another */
    libjson_value tag;
    libjson_value own_name, description; /* from the schema; or undefined */
    bool is_definition;

    /* Who has first led to it. They are listed in that order. */
    lj_outline *parent, *next;
    lj_outline_slot *slot_in_parent;
    bool is_listed;

    /* Of order.c. */
    bool is_contested; /* a value that is meant for another case may be tried on it */
    bool is_early;     /* it is mentioned before its definition */
    bool stands_alone; /* somewhere it is no struct's member */
    uint8_t state;
    uint8_t nesting; /* of the templates that spell it out in C++ */
    size_t visited;  /* how many of its slots */
    uint64_t size;   /* about, in bytes */
    lj_outline *visitor, *next_to_visit, *next_in_order;

    /* Of names.c. */
    const char *stem; /* with which the names of its parts start */
    const char *name; /* NULL if it needs none */
    const char *struct_name, *table_name, *rest_name;
};

typedef struct lj_generator {
    libjson_doc *doc; /* holds all of this */
    bool is_cpp, is_plain, lacks_memory;
    lj_memo known;
    int64_t work_left;
    size_t tagged_cases;
    lj_outline anything;
    lj_outline *root, *first_in_order;
    const char *guard;
    size_t length; /* of the text, which is in SCRATCH_FILE */
} lj_generator;

INLINE bool is_leaf_outline(const lj_outline *o) {
    return o->is.form < AS_ENUM;
}

INLINE bool is_collection(const lj_outline *o) {
    return o->is.form >= AS_LIST && o->is.form <= AS_MAP;
}

INLINE bool is_union_outline(const lj_outline *o) {
    return o->is.form >= AS_CHOICE;
}

/* Whether its slots can have counts and flags beside them. */
INLINE bool is_record_outline(const lj_outline *o) {
    return o->is.form == AS_STRUCT || o->is.form == AS_TUPLE;
}

/* The other case, if it is a choice of null and one more; or NULL. */
INLINE lj_outline *apart_from_null(const lj_outline *o) {
    return o->is.form == AS_CHOICE && o->count == 2 && o->slots->type->is.form == AS_NULL
               ? o->slots[1].type
               : NULL;
}

#define FOR_EACH_SLOT(s, o)                                                                        \
    for (lj_outline_slot * (s) = (o)->slots; (s) && (s) < (o)->slots + (o)->count; (s)++)

/* ---- header.c ---- */

/* Zeros; or NULL, with `lacks_memory` set. */
void *lj_make_room(lj_generator *g, size_t count, size_t each);

/* A set of texts is an object. This returns whether the text is new to it. */
bool lj_join_set(lj_generator *g, libjson_value set, const char *text, size_t length);

/* A key for `known`, which the same two things always give. */
const void *lj_chain(lj_generator *g, const void *before, uint64_t more);

/* The outline that has this key, which is made now if `is.form` is still AS_VALUE; or NULL. */
lj_outline *lj_outline_for_key(lj_generator *g, const void *key);

/* ---- parts.c ---- */

enum { MOST_APPLYING = 64, MOST_ALTERNATIVES = 255 };

/* Rules that all apply to one value. None of them is only a reference. */
typedef struct lj_parts {
    const lj_rule *list[MOST_APPLYING];
    size_t count;
    bool is_partial; /* there are more */
} lj_parts;

/* One of the things that a value of some class may be. */
typedef struct lj_alternative {
    lj_rules parts;
    const lj_rule *origin; /* the case that it comes from, or the value's own rule */
    bool is_partial;
} lj_alternative;

typedef struct lj_alternatives {
    lj_alternative base; /* what holds for all of them */
    lj_alternative *list;
    size_t count;
    libjson_value discriminator; /* OpenAPI's; or undefined */
} lj_alternatives;

/* The classes that may pass them all. */
uint8_t lj_classes_passing(lj_rules rules);

/* There are none if no such value passes, or if memory has run out. */
lj_alternatives lj_find_alternatives(lj_generator *g, lj_rules rules, uint8_t classes);

/* The shortest `enum` or `const` among them; or NULL. */
const lj_choices *lj_fewest_choices(lj_rules parts);

/* A member of the rule's own JSON, such as its title; or undefined. */
libjson_value lj_annotation(const lj_rule *r, const char *keyword);

/* The first description or title on the way from a rule to what it refers to; or undefined. */
libjson_value lj_description_for(const lj_rule *r);

/* Gives an outline the name and the description of the definition that `origin` stands for. */
void lj_name_after(lj_outline *o, const lj_rule *origin);

/* Whether a string can be written in a table, as a key or a name. */
bool lj_can_spell(libjson_value string);

/* ---- leaves.c, containers.c and unions.c. These never return NULL. ---- */

lj_outline *lj_leaf_outline(lj_generator *g, lj_traits traits);
lj_outline *lj_outline_numbers(lj_generator *g, const lj_alternatives *all);
lj_outline *lj_outline_strings(lj_generator *g, const lj_alternatives *all);

/* These leave the types of their slots to be made. An object lacks the member `tag`, if that is
 * given. */
lj_outline *lj_outline_array(lj_generator *g, const lj_alternative *a);
lj_outline *lj_outline_object(lj_generator *g, const lj_alternative *a, libjson_value tag);

/* The same cases always give the same union. */
lj_outline *lj_choice_of(lj_generator *g, lj_outline *const *cases, size_t count);

/* Sets `root`, makes all that it leads to, and lists those. */
void lj_outline_schema(lj_generator *g, const lj_rule *root);

/* ---- order.c and names.c ---- */

void lj_order_outlines(lj_generator *g);
bool lj_is_free_identifier(const char *name);
void lj_name_outlines(lj_generator *g, const char *name);

/* ---- page.c ---- */

/* These two give a text in the generator's document, which is "" if memory runs out. */
const char *lj_spell(lj_generator *g, const char *format, ...) PRINTF_LIKE(2, 3);
const char *lj_literal(lj_generator *g, libjson_value string);

void lj_print(lj_generator *g, const char *format, ...) PRINTF_LIKE(2, 3);

/* Prints a comma and an argument, on a new line with this indent if it would not fit. */
void lj_print_argument(lj_generator *g, size_t indent, const char *argument);

/* These print nothing if there is nothing to say. */
void lj_print_comment(lj_generator *g, size_t indent, libjson_value text);
void lj_comment_on_type(lj_generator *g, const lj_outline *o);
void lj_comment_on_slot(lj_generator *g, size_t indent, const lj_outline_slot *s);

/* ---- write_c.c and write_cpp.c ---- */

const char *lj_c_type_of_leaf(lj_generator *g, const lj_outline *o);

/* The libjson_kind of a libjson_value that is for only one; or NULL. */
const char *lj_name_of_kind(const lj_outline *o);

/* An element of a list, or the value of a map. */
const lj_outline *lj_item_of(const lj_outline *collection);

/* Whether a slot needs the option `exact`. The target is its type, or that of its items. */
bool lj_must_be_exact(const lj_outline *o, const lj_outline_slot *s, const lj_outline *target);

bool lj_has_options(const lj_outline *leaf);

/* Whether an outline needs a struct of its own in C++, where it would otherwise be spelled out. */
bool lj_needs_wrapper(const lj_outline *o);

void lj_write_c(lj_generator *g);
void lj_write_cpp(lj_generator *g);

#endif
