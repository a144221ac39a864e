/* A path gets the sorts and the children that any rule for it speaks of. That need not be exact, as
 * `_rest` takes whatever a column cannot hold. */
#include "columns/survey.h"
#include "generate/generator.h"

enum { MOST_NESTED_RULES = 128, MOST_RULES_MET = 1000000 };

typedef struct learning {
    libjson_survey *survey;
    const lj_rule *open[MOST_NESTED_RULES];
    size_t depth;
    uint64_t met;
    bool has_only_types;
} learning;

static void allow_sort(lj_surveyed *p, enum lj_sort sort) {
    p->sorts[sort].count = 1;
}

static void learn_choices(lj_surveyed *p, const lj_choices *choices) {
    static const uint8_t sorts[] = {[LIBJSON_BOOL] = SORT_BOOL,
                                    [LIBJSON_STRING] = SORT_STRING,
                                    [LIBJSON_ARRAY] = SORT_ARRAY,
                                    [LIBJSON_OBJECT] = SORT_OBJECT};
    for (size_t i = 0; choices->list && i < choices->count; i++) {
        const libjson_value value = choices->list[i];
        allow_sort(p, libjson_kind_of(value) == LIBJSON_NUMBER ? lj_sort_number(value, &p->traits)
                                                               : sorts[libjson_kind_of(value)]);
    }
}

static void learn_leaves(lj_surveyed *p, const lj_rule *r, uint8_t classes) {
    static const uint8_t of_sort[] = {IS_NULL_VALUE, IS_BOOL,  IS_INTEGER, IS_REAL,
                                      IS_STRING,     IS_ARRAY, IS_OBJECT};
    const bool has_type = r->types != IS_ANY || !is_undefined(lj_annotation(r, "type"));
    for (unsigned i = 0; has_type && i < SORT_COUNT; i++)
        if (r->types & classes & of_sort[i])
            allow_sort(p, i);
    learn_choices(p, &r->enumeration);
    learn_choices(p, &r->constant);
    const libjson_value format = lj_annotation(r, "format");
    uint64_t least, most;
    p->traits |= libjson_is_string(format, "date-time") ? HAS_TIMES : 0;
    p->traits |= libjson_is_string(lj_annotation(r, "x-column"), "json") ? NEEDS_JSON : 0;
    if (libjson_is_string(format, "uint64") ||
        (libjson_as_uint64(r->minimum, &least) && libjson_as_uint64(r->maximum, &most) &&
         most > INT64_MAX))
        p->traits |= HAS_PAST_INT64;
}

static void learn_rule(learning *l, lj_surveyed *p, const lj_rule *r, uint8_t classes);

static void learn_child(learning *l, lj_surveyed *child, const lj_rule *r) {
    if (child) {
        note_place(child, 0, l->met++);
        learn_rule(l, child, r, IS_ANY);
    }
}

static void learn_members(learning *l, lj_surveyed *p, const lj_rule *r) {
    libjson_iter members = libjson_iterate(lj_annotation(r, "properties"));
    for (libjson_value key; r->names.list && libjson_next(&members, &key, NULL);) {
        const lj_rule *own =
            r->names.list[*slot_of_name(r->names, text_of(key), length_of(key))].rule;
        allow_sort(p, SORT_OBJECT);
        if (!own || own->may)
            learn_child(l, lj_path_for_key(l->survey, p, key), own);
    }
    const lj_rule *other = r->pattern_count ? r->patterns->rule : r->additional;
    if (p->depth && !p->count && other && other->may && other->sure != IS_ANY) {
        allow_sort(p, SORT_OBJECT);
        learn_child(l, lj_path_for_values(l->survey, p), other);
    }
}

static void learn_items(learning *l, lj_surveyed *p, const lj_rule *r) {
    for (size_t i = 0; i <= r->prefix.count; i++) {
        const lj_rule *item = i < r->prefix.count ? r->prefix.list[i] : r->items;
        if (item) {
            allow_sort(p, SORT_ARRAY);
            learn_child(l, lj_path_for_items(l->survey, p), item);
        }
    }
}

/* It may also have the bounds of a uint64, as each value of such a column is in doubt. */
static bool says_only_types(const lj_surveyed *p, const lj_rule *r) {
    static const char *const words[] = {
        "type",     "properties", "additionalProperties", "items",    "format",  "$schema", "$id",
        "$comment", "title",      "description",          "x-column", "minimum", "maximum"};
    const lj_subschema *place = ((const lj_draft_rule *)r)->place;
    const size_t count =
        COUNT_OF(words) - (p->traits == HAS_PAST_INT64 && sorts_of(p) == 1 << SORT_INTEGER ? 0 : 2);
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        found += !is_undefined(lj_annotation(r, words[i]));
    return place && r->may && found == libjson_size(place->value) && !r->prefix.count &&
           !r->format && !r->integer_bits &&
           !(p->values && libjson_size(lj_annotation(r, "properties")));
}

static void learn_rules(learning *l, lj_surveyed *p, lj_rules rules, uint8_t classes) {
    for (size_t i = 0; i < rules.count; i++)
        learn_rule(l, p, rules.list[i], classes);
}

static void learn_rule(learning *l, lj_surveyed *p, const lj_rule *r, uint8_t classes) {
    if (!r)
        return;
    bool is_endless = l->depth == MOST_NESTED_RULES || ++l->met > MOST_RULES_MET;
    for (size_t i = 0; i < l->depth; i++)
        is_endless |= l->open[i] == r;
    if (is_endless) {
        p->traits |= p->depth ? NEEDS_JSON : 0;
        l->has_only_types = false;
        return;
    }
    l->open[l->depth++] = r;
    learn_leaves(p, r, classes &= r->may);
    if (r->forward) {
        learn_rule(l, p, r->forward, classes);
    } else {
        if (classes & IS_OBJECT)
            learn_members(l, p, r);
        if (classes & IS_ARRAY)
            learn_items(l, p, r);
        learn_rules(l, p, (lj_rules){(const lj_rule *[]){r->ref, r->dynamic_ref}, 2}, classes);
        learn_rules(l, p, r->all, classes);
        learn_rules(l, p, r->any.rules, classes);
        learn_rules(l, p, r->one.rules, classes);
        learn_rules(l, p, (lj_rules){(const lj_rule *[]){r->then, r->otherwise}, 2}, classes);
    }
    l->has_only_types &= says_only_types(p, r);
    l->depth--;
}

/* Where the schema has said nothing, anything may come. */
static void allow_the_unsaid(libjson_survey *s, lj_surveyed *p) {
    if (!p)
        return;
    p->traits |= count_values(p) || !p->depth ? 0 : NEEDS_JSON;
    if (has_sort(p, SORT_ARRAY))
        allow_the_unsaid(s, lj_path_for_items(s, p));
    allow_the_unsaid(s, p->values);
    for (size_t i = 0; i < p->count; i++)
        allow_the_unsaid(s, members_of(p)[i]);
}

bool lj_survey_schema(libjson_survey *s, const libjson_schema *schema) {
    learning l = {.survey = s, .has_only_types = true};
    learn_rule(&l, s->root, schema->root, IS_ANY);
    allow_the_unsaid(s, s->root);
    return l.has_only_types;
}
