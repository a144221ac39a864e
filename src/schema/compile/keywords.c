#include "dom/node.h"
#include "schema/compile/compiler.h"

enum expectation {
    A_SCHEMA,
    SCHEMAS,
    A_SCHEMA_OR_SEVERAL,
    NAMED_SCHEMAS,
    NAMED_SCHEMAS_OR_KEYS, /* these hold subschemas */
    A_STRING,
    A_BOOL,
    A_NUMBER,
    A_DIVISOR,
    A_COUNT,
    AN_ARRAY,
    KEYS,
    NAMED_KEYS,
    TYPES,
    ANYTHING
};

enum { V4 = LIBJSON_DRAFT_4, V6, V7, V2019, V2020 };

static const struct keyword {
    const char *name;
    uint8_t expects, vocabulary, first, last; /* the drafts that have it; 0 for no limit */
} keywords[] = {
    [KW_SCHEMA] = {"$schema", A_STRING, CORE, 0, 0},
    [KW_OLD_ID] = {"id", A_STRING, CORE, 0, V4},
    [KW_ID] = {"$id", A_STRING, CORE, V6, 0},
    [KW_ANCHOR] = {"$anchor", A_STRING, CORE, V2019, 0},
    [KW_DYNAMIC_ANCHOR] = {"$dynamicAnchor", A_STRING, CORE, V2020, 0},
    [KW_RECURSIVE_ANCHOR] = {"$recursiveAnchor", A_BOOL, CORE, V2019, V2019},
    [KW_REF] = {"$ref", A_STRING, CORE, 0, 0},
    [KW_DYNAMIC_REF] = {"$dynamicRef", A_STRING, CORE, V2020, 0},
    [KW_RECURSIVE_REF] = {"$recursiveRef", A_STRING, CORE, V2019, V2019},
    [KW_DEFINITIONS] = {"definitions", NAMED_SCHEMAS, CORE, 0, 0},
    [KW_DEFS] = {"$defs", NAMED_SCHEMAS, CORE, V2019, 0},
    [KW_ALL_OF] = {"allOf", SCHEMAS, APPLICATORS, 0, 0},
    [KW_ANY_OF] = {"anyOf", SCHEMAS, APPLICATORS, 0, 0},
    [KW_ONE_OF] = {"oneOf", SCHEMAS, APPLICATORS, 0, 0},
    [KW_NOT] = {"not", A_SCHEMA, APPLICATORS, 0, 0},
    [KW_IF] = {"if", A_SCHEMA, APPLICATORS, V7, 0},
    [KW_THEN] = {"then", A_SCHEMA, APPLICATORS, V7, 0},
    [KW_ELSE] = {"else", A_SCHEMA, APPLICATORS, V7, 0},
    [KW_PROPERTIES] = {"properties", NAMED_SCHEMAS, APPLICATORS, 0, 0},
    [KW_PATTERN_PROPERTIES] = {"patternProperties", NAMED_SCHEMAS, APPLICATORS, 0, 0},
    [KW_ADDITIONAL_PROPERTIES] = {"additionalProperties", A_SCHEMA, APPLICATORS, 0, 0},
    [KW_PROPERTY_NAMES] = {"propertyNames", A_SCHEMA, APPLICATORS, V6, 0},
    [KW_DEPENDENCIES] = {"dependencies", NAMED_SCHEMAS_OR_KEYS, APPLICATORS, 0, 0},
    [KW_DEPENDENT_SCHEMAS] = {"dependentSchemas", NAMED_SCHEMAS, APPLICATORS, V2019, 0},
    [KW_OLD_ITEMS] = {"items", A_SCHEMA_OR_SEVERAL, APPLICATORS, 0, V2019},
    [KW_ADDITIONAL_ITEMS] = {"additionalItems", A_SCHEMA, APPLICATORS, 0, V2019},
    [KW_PREFIX_ITEMS] = {"prefixItems", SCHEMAS, APPLICATORS, V2020, 0},
    [KW_ITEMS] = {"items", A_SCHEMA, APPLICATORS, V2020, 0},
    [KW_CONTAINS] = {"contains", A_SCHEMA, APPLICATORS, V6, 0},
    [KW_UNEVALUATED_ITEMS] = {"unevaluatedItems", A_SCHEMA, UNEVALUATED, V2019, 0},
    [KW_UNEVALUATED_PROPERTIES] = {"unevaluatedProperties", A_SCHEMA, UNEVALUATED, V2019, 0},
    [KW_TYPE] = {"type", TYPES, VALIDATION, 0, 0},
    [KW_NULLABLE] = {"nullable", A_BOOL, VALIDATION, 0, V4},
    [KW_ENUM] = {"enum", AN_ARRAY, VALIDATION, 0, 0},
    [KW_CONST] = {"const", ANYTHING, VALIDATION, V6, 0},
    [KW_MULTIPLE_OF] = {"multipleOf", A_DIVISOR, VALIDATION, 0, 0},
    [KW_MINIMUM] = {"minimum", A_NUMBER, VALIDATION, 0, 0},
    [KW_MAXIMUM] = {"maximum", A_NUMBER, VALIDATION, 0, 0},
    [KW_EXCLUDES_MINIMUM] = {"exclusiveMinimum", A_BOOL, VALIDATION, 0, V4},
    [KW_EXCLUDES_MAXIMUM] = {"exclusiveMaximum", A_BOOL, VALIDATION, 0, V4},
    [KW_EXCLUSIVE_MINIMUM] = {"exclusiveMinimum", A_NUMBER, VALIDATION, V6, 0},
    [KW_EXCLUSIVE_MAXIMUM] = {"exclusiveMaximum", A_NUMBER, VALIDATION, V6, 0},
    [KW_MIN_LENGTH] = {"minLength", A_COUNT, VALIDATION, 0, 0},
    [KW_MAX_LENGTH] = {"maxLength", A_COUNT, VALIDATION, 0, 0},
    [KW_PATTERN] = {"pattern", A_STRING, VALIDATION, 0, 0},
    [KW_MIN_ITEMS] = {"minItems", A_COUNT, VALIDATION, 0, 0},
    [KW_MAX_ITEMS] = {"maxItems", A_COUNT, VALIDATION, 0, 0},
    [KW_UNIQUE_ITEMS] = {"uniqueItems", A_BOOL, VALIDATION, 0, 0},
    [KW_MIN_CONTAINS] = {"minContains", A_COUNT, VALIDATION, V2019, 0},
    [KW_MAX_CONTAINS] = {"maxContains", A_COUNT, VALIDATION, V2019, 0},
    [KW_MIN_PROPERTIES] = {"minProperties", A_COUNT, VALIDATION, 0, 0},
    [KW_MAX_PROPERTIES] = {"maxProperties", A_COUNT, VALIDATION, 0, 0},
    [KW_REQUIRED] = {"required", KEYS, VALIDATION, 0, 0},
    [KW_DEPENDENT_REQUIRED] = {"dependentRequired", NAMED_KEYS, VALIDATION, V2019, 0},
    [KW_FORMAT] = {"format", A_STRING, CORE, 0, 0},
};

_Static_assert(COUNT_OF(keywords) == KEYWORD_COUNT && KEYWORD_COUNT <= 64, "each has a bit");

const char *lj_name_of_keyword(enum lj_keyword keyword) {
    return keywords[keyword].name;
}

bool lj_has_subschemas(enum lj_keyword keyword) {
    return keywords[keyword].expects < A_STRING;
}

bool lj_takes_several(enum lj_keyword keyword) {
    return keywords[keyword].expects == SCHEMAS || keywords[keyword].expects == A_SCHEMA_OR_SEVERAL;
}

bool lj_has_named_subschemas(enum lj_keyword keyword) {
    return keywords[keyword].expects == NAMED_SCHEMAS ||
           keywords[keyword].expects == NAMED_SCHEMAS_OR_KEYS;
}

uint8_t lj_classes_of_type(libjson_value name) {
    static const struct {
        const char *name;
        uint8_t classes;
    } types[] = {{"null", IS_NULL_VALUE}, {"boolean", IS_BOOL},  {"integer", IS_INTEGER},
                 {"number", IS_NUMBER},   {"string", IS_STRING}, {"array", IS_ARRAY},
                 {"object", IS_OBJECT}};
    for (size_t i = 0; libjson_kind_of(name) == LIBJSON_STRING && i < COUNT_OF(types); i++)
        if (has_text(name, types[i].name, strlen(types[i].name)))
            return types[i].classes;
    return 0;
}

/* ---- Values. Whether a subschema is one is seen when that is scanned. ---- */

typedef bool test(libjson_value value);

static bool has_only(libjson_value container, test *is_fine) {
    libjson_value key, child;
    for (size_t at = 0; next_child(container, &at, &key, &child);)
        if (!is_fine(child))
            return false;
    return true;
}

static bool is_string(libjson_value value) {
    return libjson_kind_of(value) == LIBJSON_STRING;
}

static bool is_type(libjson_value value) {
    return lj_classes_of_type(value);
}

static bool are_keys(libjson_value value) {
    return is_array(value) && has_only(value, is_string);
}

static bool is_no_array_or_keys(libjson_value value) {
    return !is_array(value) || are_keys(value);
}

static bool is_as_expected(enum expectation expects, libjson_value value) {
    const bool is_number = libjson_kind_of(value) == LIBJSON_NUMBER && is_finite_number(value);
    const int sign = is_number ? lj_compare_numbers(value, libjson_int64(0)) : -1;
    switch (expects) {
    case SCHEMAS: return is_array(value) && libjson_size(value);
    case NAMED_SCHEMAS: return is_object(value);
    case NAMED_SCHEMAS_OR_KEYS: return is_object(value) && has_only(value, is_no_array_or_keys);
    case A_STRING: return is_string(value);
    case A_BOOL: return libjson_kind_of(value) == LIBJSON_BOOL;
    case A_NUMBER: return is_number;
    case A_DIVISOR: return sign > 0 && lj_can_divide(value);
    case A_COUNT: return sign >= 0 && lj_is_whole(value);
    case AN_ARRAY: return is_array(value);
    case KEYS: return are_keys(value);
    case NAMED_KEYS: return is_object(value) && has_only(value, are_keys);
    case TYPES:
        return is_array(value) ? libjson_size(value) && has_only(value, is_type) : is_type(value);
    default: return true;
    }
}

static bool counts_in(lj_dialect dialect, size_t index) {
    const struct keyword *k = &keywords[index];
    return dialect.draft >= k->first && (!k->last || dialect.draft <= k->last) &&
           dialect.vocabularies & k->vocabulary &&
           (index == KW_NULLABLE ? dialect.is_openapi_3_0
                                 : index != KW_OLD_ID || !dialect.is_openapi_3_0);
}

bool lj_find_keywords(const lj_schema_compiler *c, lj_subschema *s) {
    static const char *const words[] = {
        [SCHEMAS] = "an array of schemas that is not empty",
        [NAMED_SCHEMAS] = "an object of schemas",
        [NAMED_SCHEMAS_OR_KEYS] = "an object of schemas, or of arrays of strings",
        [A_STRING] = "a string",
        [A_BOOL] = "true or false",
        [A_NUMBER] = "a number",
        [A_DIVISOR] = "a number above 0, of at most 19 significant digits",
        [A_COUNT] = "a whole number from 0",
        [AN_ARRAY] = "an array",
        [KEYS] = "an array of strings",
        [NAMED_KEYS] = "an object of arrays of strings",
        [TYPES] = "\"object\", \"array\", \"string\", \"number\", \"integer\", \"boolean\", "
                  "\"null\" or an array of those"};
    /* Before 2019-09, a reference hides what stands beside it. Files rely on these all the same. */
    const bool is_hidden = s->dialect.draft < V2019 && is_string(libjson_get(s->value, "$ref"));
    const uint64_t shown = !is_hidden ? UINT64_MAX
                                      : 1 << KW_REF | 1 << KW_DEFINITIONS |
                                            (s->site.parent ? 0 : 1 << KW_ID | 1 << KW_OLD_ID);
    libjson_value key, value;
    for (size_t at = 0; next_child(s->value, &at, &key, &value);) {
        for (size_t i = 0; i < KEYWORD_COUNT; i++) {
            const struct keyword *k = &keywords[i];
            if (*k->name != *key.as_.text_ || !has_text(key, k->name, strlen(k->name)) ||
                !(shown >> i & 1) || !counts_in(s->dialect, i))
                continue;
            if (!is_as_expected(k->expects, value))
                return lj_reject(c, LIBJSON_ERROR_SHAPE, &s->site, k->name, "expected %s, found %s",
                                 words[k->expects], lj_words_for(value).text);
            s->keywords |= UINT64_C(1) << i;
        }
    }
    return true;
}
