/* From the documents of a schema to its rules.
 *
 *   uri.c        references, as RFC 3986 resolves them
 *   keywords.c   which keywords each draft has, and what their values must be
 *   places.c     finds the subschemas of a document, and their identifiers
 *   documents.c  gets other documents, and follows references into them
 *   rules.c      makes the rule for a subschema
 *   simplify.c   works out which values need no look at which rules
 *   names.c      tables of keys and strings
 *   tags.c       finds the members that tell cases apart
 *   foresee.c    what a rule will say, by the class of a value and by its tags
 *   twins.c      leaves out of a rule what that settles
 *   merge.c      makes one rule of the parts that are left
 *   compile.c    the public calls
 *
 * Nothing here recurses with the depth of the schema. Whatever can fail returns false or NULL, with
 * the error of the caller's document set. */
#ifndef LJ_SCHEMA_COMPILER_H
#define LJ_SCHEMA_COMPILER_H

#include "dom/memo.h"
#include "schema/schema.h"

enum lj_keyword {
    KW_SCHEMA,
    KW_OLD_ID,
    KW_ID,
    KW_ANCHOR,
    KW_DYNAMIC_ANCHOR,
    KW_RECURSIVE_ANCHOR,
    KW_REF,
    KW_DYNAMIC_REF,
    KW_RECURSIVE_REF,
    KW_DEFINITIONS,
    KW_DEFS,
    KW_ALL_OF,
    KW_ANY_OF,
    KW_ONE_OF,
    KW_NOT,
    KW_IF,
    KW_THEN,
    KW_ELSE,
    KW_PROPERTIES,
    KW_PATTERN_PROPERTIES,
    KW_ADDITIONAL_PROPERTIES,
    KW_PROPERTY_NAMES,
    KW_DEPENDENCIES,
    KW_DEPENDENT_SCHEMAS,
    KW_OLD_ITEMS,
    KW_ADDITIONAL_ITEMS,
    KW_PREFIX_ITEMS,
    KW_ITEMS,
    KW_CONTAINS,
    KW_UNEVALUATED_ITEMS,
    KW_UNEVALUATED_PROPERTIES,
    KW_TYPE,
    KW_NULLABLE,
    KW_ENUM,
    KW_CONST,
    KW_MULTIPLE_OF,
    KW_MINIMUM,
    KW_MAXIMUM,
    KW_EXCLUDES_MINIMUM,
    KW_EXCLUDES_MAXIMUM,
    KW_EXCLUSIVE_MINIMUM,
    KW_EXCLUSIVE_MAXIMUM,
    KW_MIN_LENGTH,
    KW_MAX_LENGTH,
    KW_PATTERN,
    KW_MIN_ITEMS,
    KW_MAX_ITEMS,
    KW_UNIQUE_ITEMS,
    KW_MIN_CONTAINS,
    KW_MAX_CONTAINS,
    KW_MIN_PROPERTIES,
    KW_MAX_PROPERTIES,
    KW_REQUIRED,
    KW_DEPENDENT_REQUIRED,
    KW_FORMAT,
    KEYWORD_COUNT
};

enum { CORE = 1, APPLICATORS = 2, VALIDATION = 4, UNEVALUATED = 8, FORMAT_ASSERTION = 16 };

typedef struct lj_dialect {
    uint8_t draft; /* OpenAPI 3.0 has that of 4 */
    uint8_t vocabularies;
    bool is_openapi_3_0;
} lj_dialect;

/* A subschema or a document that has an identifier, and all within it that has none. */
typedef struct lj_resource {
    const char *uri;
    struct lj_subschema *root;
    const struct lj_anchor *dynamic_anchors;
} lj_resource;

/* A dynamic anchor. A chain of them is the *scope* of a rule: for each name, the outermost. */
typedef struct lj_anchor {
    const struct lj_anchor *before;
    libjson_value name; /* "" for $recursiveAnchor */
    struct lj_subschema *target;
} lj_anchor;

/* Also for anything else that lies on the way to one. */
typedef struct lj_subschema {
    lj_site site;
    libjson_value value;
    lj_resource *resource;
    lj_dialect dialect;
    bool is_schema;
    uint64_t keywords; /* a bit for each that it has, and that counts */
    struct lj_subschema *next_to_scan;
} lj_subschema;

/* A rule, with what only the compiler needs of it. */
typedef struct lj_draft_rule {
    lj_rule rule;
    lj_subschema *place; /* NULL if merge.c has made it */
    const lj_anchor *scope;
    struct lj_draft_rule *next;
    uint8_t height; /* see simplify.c */
} lj_draft_rule;

typedef struct lj_schema_compiler {
    libjson_doc *caller, *doc;
    libjson_schema *schema;
    const libjson_schema_options *options;
    libjson_value places;   /* an object: for each URI, with or without an anchor, a subschema */
    libjson_value patterns; /* an object: each pattern that has been compiled */
    lj_memo known;          /* the subschema of each value, scopes, and rules */
    lj_subschema *unscanned, **last_unscanned;
    lj_draft_rule *first, **last;
    size_t rule_count, document_count;
    size_t visits, copies;           /* the work that has gone into twins */
    size_t serial;                   /* see twins.c */
    const char *root_uri, *file_uri; /* of the first document: by its $id, and by its path */
} lj_schema_compiler;

INLINE libjson_value handle_of(const void *pointer) {
    return pointer_value(TYPE_RAW, pointer, 0);
}

/* ---- compile.c ---- */

/* The keyword may be NULL. */
COLD bool lj_reject(const lj_schema_compiler *c, libjson_status code, const lj_site *site,
                    const char *keyword, const char *format, ...) PRINTF_LIKE(5, 6);
COLD bool lj_lack_memory(const lj_schema_compiler *c);
void *lj_take_cleared(const lj_schema_compiler *c, size_t count, size_t each);

/* ---- uri.c. These return a text in the compiler's document. ---- */

const char *lj_resolve_uri(const lj_schema_compiler *c, const char *base, const char *reference);
size_t lj_start_of_path(const char *uri);
const char *lj_uri_of_path(const lj_schema_compiler *c, const char *path);
char *lj_decode_percents(const lj_schema_compiler *c, const char *text);
char *lj_join_texts(const lj_schema_compiler *c, const char *first, size_t length,
                    const char *second);

/* ---- keywords.c ---- */

const char *lj_name_of_keyword(enum lj_keyword keyword);

/* Finds and checks the keywords of a subschema whose dialect is known. */
bool lj_find_keywords(const lj_schema_compiler *c, lj_subschema *s);

/* Whether its value is a subschema; or holds some, in an array or by name. */
bool lj_has_subschemas(enum lj_keyword keyword);
bool lj_takes_several(enum lj_keyword keyword);
bool lj_has_named_subschemas(enum lj_keyword keyword);

/* The classes that the name of a type stands for; 0 if it is none. */
uint8_t lj_classes_of_type(libjson_value name);

INLINE bool has_keyword(const lj_subschema *s, enum lj_keyword keyword) {
    return s->keywords >> keyword & 1;
}

INLINE libjson_value value_of_keyword(const lj_subschema *s, enum lj_keyword keyword) {
    return has_keyword(s, keyword) ? libjson_get(s->value, lj_name_of_keyword(keyword)) : UNDEFINED;
}

/* ---- places.c ---- */

/* Copies a document, and finds all in it that has an identifier. Returns its root. */
lj_subschema *lj_add_document(lj_schema_compiler *c, libjson_value value, const char *uri,
                              lj_dialect dialect);

/* The subschema that `value` is, at those steps from `parent`. */
lj_subschema *lj_subschema_in(lj_schema_compiler *c, lj_subschema *parent, const char *keyword,
                              libjson_value step, libjson_value value);

/* Returns NULL with no error if the pointer leads nowhere. */
lj_subschema *lj_subschema_at(lj_schema_compiler *c, lj_subschema *root, const char *pointer);

/* ---- documents.c ---- */

lj_dialect lj_dialect_of_draft(libjson_draft draft);

/* Sets the dialect that `uri`, the $schema of a subschema, names. */
bool lj_choose_dialect(lj_schema_compiler *c, lj_subschema *s, libjson_value uri);

/* What the reference in this keyword leads to, with no regard to a dynamic scope. */
lj_subschema *lj_follow_reference(lj_schema_compiler *c, lj_subschema *s, enum lj_keyword keyword);

/* ---- rules.c and simplify.c ---- */

/* Makes the rule for a root, and all that it leads to. */
const lj_rule *lj_make_rules(lj_schema_compiler *c, lj_subschema *root);
bool lj_simplify_rules(lj_schema_compiler *c);

/* Sets what follows from the keywords of a rule, but for those that apply others to the same value.
 */
void lj_limit_by_own_keywords(lj_rule *r);

/* ---- names.c ---- */

/* Of a string or an int64, which must stay where it is. */
INLINE lj_key key_of_choice(const libjson_value *choice) {
    return type_of(*choice) == TYPE_INT64 ? make_key((const char *)&choice->as_.integer_, 8)
                                          : make_key(choice->as_.text_, length_of(*choice));
}

/* With room for `count`. */
bool lj_make_names(const lj_schema_compiler *c, lj_names *names, size_t count);
lj_name *lj_add_name(lj_names *names, lj_key key);

bool lj_make_choices(const lj_schema_compiler *c, lj_choices *choices, const libjson_value *list,
                     size_t count);

/* Also makes the rule its own twin. */
void lj_add_shortcuts(lj_rule *r);

/* ---- tags.c and twins.c ---- */

bool lj_find_tag(lj_schema_compiler *c, lj_cases *cases);
bool lj_make_twins(lj_schema_compiler *c);

#endif
