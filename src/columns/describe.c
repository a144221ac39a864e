#include "columns/survey.h"
#include "dom/doc.h"

static void put_item(libjson_value *array, libjson_value value) {
    if (is_failure(*array) || libjson_append(*array, value))
        *array = OUT_OF_MEMORY;
}

static libjson_value describe_settled(libjson_doc *doc, const libjson_survey *survey,
                                      libjson_value (*describe)(libjson_doc *,
                                                                const lj_surveyed *)) {
    libjson_survey settled = {0};
    if (survey && doc && lj_survey_copy(&settled, survey))
        lj_settle_survey(&settled);
    else
        settled.lacks_memory = true;
    const libjson_value result = settled.lacks_memory ? OUT_OF_MEMORY : describe(doc, settled.root);
    lj_survey_destroy(&settled);
    return result;
}

/* ---- As a JSON Schema ---- */

static libjson_value types_of(libjson_doc *doc, const lj_surveyed *p) {
    libjson_value types = libjson_array(doc);
    for (unsigned i = SORT_BOOL; i < SORT_COUNT; i++)
        if (has_sort(p, i) && !(i == SORT_INTEGER && has_sort(p, SORT_REAL)))
            put_item(&types, libjson_string(doc, lj_sort_names[i]));
    if (has_sort(p, SORT_NULL) || !count_values(p))
        put_item(&types,
                 libjson_string(doc, has_sort(p, SORT_NULL) || p->depth ? "null" : "object"));
    return libjson_size(types) == 1 ? libjson_get_at(types, 0) : types;
}

static libjson_value schema_for(libjson_doc *doc, const lj_surveyed *p) {
    libjson_value schema = libjson_object(doc);
    if (!p->depth)
        put_or_fail(&schema, "$schema",
                    libjson_string(doc, "https://json-schema.org/draft/2020-12/schema"));
    put_or_fail(&schema, "type", types_of(doc, p));
    const unsigned sorts = sorts_of(p) & ~((unsigned)has_sort(p, SORT_REAL) << SORT_INTEGER);
    if (p->type == COLUMN_JSON && !(sorts & (sorts - 1)) &&
        (sorts != 1 << SORT_OBJECT || !p->depth))
        put_or_fail(&schema, "x-column",
                    libjson_string(doc, "json")); /* which the type would not give */
    if (p->type == COLUMN_UINT64) {
        put_or_fail(&schema, "minimum", libjson_int64(0));
        put_or_fail(&schema, "maximum", libjson_uint64(UINT64_MAX));
    }
    if (p->type == COLUMN_LIST)
        put_or_fail(&schema, "items", schema_for(doc, p->items));
    if (p->type == COLUMN_MAP)
        put_or_fail(&schema, "additionalProperties", schema_for(doc, p->values));
    if (p->type == COLUMN_STRUCT) {
        libjson_value members = libjson_object(doc);
        for (size_t i = 0; i < p->count; i++)
            put_or_fail(&members, (const char *)members_of(p)[i]->text,
                        schema_for(doc, members_of(p)[i]));
        put_or_fail(&schema, "properties", members);
    }
    return schema;
}

libjson_value libjson_survey_schema(libjson_doc *doc, const libjson_survey *survey) {
    return describe_settled(doc, survey, schema_for);
}

/* ---- As a list ---- */

typedef struct listing {
    libjson_doc *doc;
    libjson_value fields;
    char *pointer;
} listing;

static libjson_value kinds_of(libjson_doc *doc, const lj_surveyed *p) {
    libjson_value kinds = libjson_object(doc);
    for (unsigned i = 0; i < SORT_COUNT; i++) {
        if (!has_sort(p, i))
            continue;
        libjson_value kind = libjson_object(doc);
        put_or_fail(&kind, "count", libjson_uint64(p->sorts[i].count));
        put_or_fail(&kind, "input", libjson_uint64(p->sorts[i].first >> LINE_BITS));
        put_or_fail(&kind, "line", libjson_uint64(p->sorts[i].first & first_bits(LINE_BITS)));
        put_or_fail(&kinds, lj_sort_names[i], kind);
    }
    return kinds;
}

/* A key that is a star gets an escape of its own, as a star stands for every child. */
static size_t add_step(char *pointer, size_t length, const lj_surveyed *member) {
    char *to = put_text(pointer + length, member ? "/" : "/*");
    for (const uint8_t *at = member ? member->text : NULL; member && *at; at++)
        to = put_text(to, *at == '~'                              ? "~0"
                          : *at == '/'                            ? "~1"
                          : *at == '*' && member->key.length == 1 ? "~2"
                                                                  : (const char[]){(char)*at, 0});
    return (size_t)(to - pointer);
}

static void list_path(listing *l, const lj_surveyed *p, size_t length, bool has_column,
                      bool is_in_map) {
    static const char *const type_names[] = {"null",    "boolean",   "int64", "uint64",
                                             "float64", "timestamp", "utf8",  "json",
                                             "list",    "map",       "struct"};
    if (!p || (p->depth && !count_values(p)))
        return;
    libjson_value field = libjson_object(l->doc);
    put_or_fail(&field, "path", libjson_string_n(l->doc, l->pointer, length));
    if (has_column)
        put_or_fail(&field, "column", libjson_string(l->doc, type_names[p->type]));
    if (!is_in_map)
        put_or_fail(&field, "records", libjson_uint64(p->records));
    put_or_fail(&field, "kinds", kinds_of(l->doc, p));
    if (p->traits & HAS_MORE_KEYS)
        put_or_fail(&field, "has_more", libjson_bool(true));
    put_item(&l->fields, field);
    has_column &= p->type != COLUMN_JSON;
    for (size_t i = 0; i < p->count; i++)
        list_path(l, members_of(p)[i], add_step(l->pointer, length, members_of(p)[i]), has_column,
                  is_in_map);
    list_path(l, p->items, add_step(l->pointer, length, NULL), has_column, is_in_map);
    list_path(l, p->values, add_step(l->pointer, length, NULL), has_column, true);
}

static libjson_value fields_for(libjson_doc *doc, const lj_surveyed *root) {
    listing l = {doc, libjson_array(doc),
                 lj_doc_take(doc, size_of_many(DEEPEST_PATH + 1, 2 * LONGEST_NAME + 2))};
    if (!l.pointer)
        return OUT_OF_MEMORY;
    list_path(&l, root, 0, true, false);
    return l.fields;
}

libjson_value libjson_survey_fields(libjson_doc *doc, const libjson_survey *survey) {
    return describe_settled(doc, survey, fields_for);
}
