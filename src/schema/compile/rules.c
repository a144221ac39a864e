#include "dom/build.h"
#include "dom/node.h"
#include "dom/trail.h"
#include "schema/compile/compiler.h"

enum { MOST_RULES = 1 << 18 };

/* A rule that is being filled in. After a failure, each step returns nothing. */
typedef struct maker {
    lj_schema_compiler *c;
    lj_rule *rule;
    lj_subschema *s;
    const lj_anchor *scope;
} maker;

static bool has_failed(const maker *m) {
    return m->c->caller->error.shown.code;
}

/* ---- Finding rules ---- */

static lj_subschema *bound_in(const lj_anchor *scope, libjson_value name) {
    while (scope && !has_text(scope->name, text_of(name), length_of(name)))
        scope = scope->before;
    return scope ? scope->target : NULL;
}

/* The same steps always give the same chain. */
static bool enter_resource(lj_schema_compiler *c, const lj_anchor **scope,
                           const lj_resource *resource) {
    if (!resource->dynamic_anchors)
        return true;
    const libjson_value from = handle_of(*scope),
                        known = lj_memo_find(&c->known, from, handle_of(resource));
    if (!is_undefined(known))
        return *scope = known.as_.pointer_, true;
    for (const lj_anchor *own = resource->dynamic_anchors; own; own = own->before) {
        if (bound_in(*scope, own->name))
            continue;
        lj_anchor *added = lj_take_cleared(c, 1, sizeof *added);
        if (!added)
            return false;
        *added = (lj_anchor){*scope, own->name, own->target};
        *scope = added;
        c->rule_count++;
    }
    return lj_memo_add(&c->known, from, handle_of(resource), handle_of(*scope)) ||
           lj_lack_memory(c);
}

/* It is filled in later. */
static const lj_rule *rule_for(lj_schema_compiler *c, lj_subschema *s, const lj_anchor *scope) {
    if (!s || !enter_resource(c, &scope, s->resource))
        return NULL;
    const libjson_value known = lj_memo_find(&c->known, handle_of(s), handle_of(scope));
    if (!is_undefined(known))
        return known.as_.pointer_;
    if (++c->rule_count > MOST_RULES)
        return lj_reject(c, LIBJSON_ERROR_WORK, &s->site, NULL,
                         "it has over %d subschemas, counting each dynamic scope", MOST_RULES),
               NULL;
    lj_draft_rule *draft = lj_take_cleared(c, 1, sizeof *draft);
    if (!draft || !lj_memo_add(&c->known, handle_of(s), handle_of(scope), handle_of(draft)))
        return lj_lack_memory(c), NULL;
    draft->place = s;
    draft->scope = scope;
    *c->last = draft;
    c->last = &draft->next;
    return &draft->rule;
}

static const lj_rule *child_rule(const maker *m, enum lj_keyword keyword, libjson_value step,
                                 libjson_value value) {
    return has_failed(m)
               ? NULL
               : rule_for(m->c,
                          lj_subschema_in(m->c, m->s, lj_name_of_keyword(keyword), step, value),
                          m->scope);
}

static const lj_rule *one_rule(const maker *m, enum lj_keyword keyword) {
    return has_keyword(m->s, keyword)
               ? child_rule(m, keyword, UNDEFINED, value_of_keyword(m->s, keyword))
               : NULL;
}

static lj_rules several_rules(const maker *m, enum lj_keyword keyword) {
    const libjson_value array = value_of_keyword(m->s, keyword);
    const size_t count = libjson_size(array);
    const lj_rule **list = count ? lj_take_cleared(m->c, count, sizeof(lj_rule *)) : NULL;
    for (size_t i = 0; list && i < count; i++)
        list[i] = child_rule(m, keyword, index_step(i), libjson_get_at(array, i));
    return (lj_rules){list, count};
}

/* A dynamic one leads to the outermost anchor of its name, if its first target has that anchor. */
static const lj_rule *referred_rule(const maker *m, enum lj_keyword keyword) {
    lj_subschema *target = has_keyword(m->s, keyword) && !has_failed(m)
                               ? lj_follow_reference(m->c, m->s, keyword)
                               : NULL;
    if (!target)
        return NULL;
    const char *fragment = strchr(value_of_keyword(m->s, keyword).as_.text_, '#');
    libjson_value name =
        keyword == KW_DYNAMIC_REF ? value_of_keyword(target, KW_DYNAMIC_ANCHOR) : UNDEFINED;
    if (!is_undefined(name) && (!fragment || strcmp(fragment + 1, name.as_.text_) != 0))
        name = UNDEFINED;
    if (keyword == KW_RECURSIVE_REF &&
        type_of(value_of_keyword(target, KW_RECURSIVE_ANCHOR)) == TYPE_TRUE)
        name = lj_empty_key();
    lj_subschema *outermost = is_undefined(name) ? NULL : bound_in(m->scope, name);
    return rule_for(m->c, outermost ? outermost : target, m->scope);
}

/* ---- Leaves ---- */

/* In the form that compares soonest, if that loses nothing. */
static libjson_value settled(libjson_value value) {
    if (type_of(value) != TYPE_NUMBER_TEXT)
        return value;
    const lj_number number = lj_read_number(text_of(value), text_of(value) + length_of(value));
    const libjson_value converted = word_value(lj_type_of_kind[number.kind], number.word);
    return number.kind != NUMBER_TEXT && (!is_double(converted) || lj_survives_as_double(value))
               ? converted
               : value;
}

static size_t count_of(const maker *m, enum lj_keyword keyword, size_t otherwise) {
    uint64_t count = UINT64_MAX;
    libjson_as_uint64(settled(value_of_keyword(m->s, keyword)), &count);
    return has_keyword(m->s, keyword) ? at_most(count, SIZE_MAX) : otherwise;
}

static bool is_true(const maker *m, enum lj_keyword keyword) {
    return type_of(value_of_keyword(m->s, keyword)) == TYPE_TRUE;
}

static lj_name *add_name(lj_names *names, libjson_value key) {
    return lj_add_name(names, make_key(key.as_.text_, length_of(key)));
}

static void fill_choices(const maker *m, lj_choices *choices, enum lj_keyword keyword) {
    const libjson_value given = value_of_keyword(m->s, keyword);
    const size_t count = keyword == KW_CONST ? 1 : libjson_size(given);
    libjson_value *list = is_undefined(given) ? NULL : lj_take_cleared(m->c, count, sizeof *list);
    for (size_t i = 0; list && i < count; i++)
        list[i] = settled(keyword == KW_CONST ? given : libjson_get_at(given, i));
    m->rule->has_choices |= list && lj_make_choices(m->c, choices, list, count);
}

static void fill_types(const maker *m) {
    const libjson_value type = value_of_keyword(m->s, KW_TYPE);
    lj_rule *r = m->rule;
    r->types = is_undefined(type)
                   ? IS_ANY
                   : lj_classes_of_type(type) | (is_true(m, KW_NULLABLE) ? IS_NULL_VALUE : 0);
    for (size_t i = 0; i < libjson_size(type); i++)
        r->types |= lj_classes_of_type(libjson_get_at(type, i));
    r->wants_plain_integer = m->s->dialect.draft == LIBJSON_DRAFT_4;
}

/* Makes `*limit` an int64 that is surely within the bound, on the side of `sign`. */
static void narrow(int64_t *limit, libjson_value bound, int sign, bool is_exclusive) {
    if (is_undefined(bound))
        return;
    const double real = double_of_bits(lj_double_bits(bound)), far = 1e15;
    const int64_t near = (int64_t)(real > far ? far : real < -far ? -far : real);
    const bool is_within = lj_compare_numbers(libjson_int64(near), bound) * sign >= is_exclusive;
    const int64_t safe = is_within            ? near
                         : real * sign >= far ? sign * INT64_MAX + (sign < 0 ? -1 : 0)
                                              : near + sign;
    *limit = (safe > *limit) == (sign > 0) ? safe : *limit;
}

static void fill_numbers(const maker *m) {
    lj_rule *r = m->rule;
    r->above = settled(value_of_keyword(m->s, KW_EXCLUSIVE_MINIMUM));
    r->below = settled(value_of_keyword(m->s, KW_EXCLUSIVE_MAXIMUM));
    *(is_true(m, KW_EXCLUDES_MINIMUM) ? &r->above : &r->minimum) =
        settled(value_of_keyword(m->s, KW_MINIMUM));
    *(is_true(m, KW_EXCLUDES_MAXIMUM) ? &r->below : &r->maximum) =
        settled(value_of_keyword(m->s, KW_MAXIMUM));
    r->multiple_of = settled(value_of_keyword(m->s, KW_MULTIPLE_OF));
    r->has_exclusive_flags = m->s->dialect.draft == LIBJSON_DRAFT_4;
    r->least = INT64_MIN;
    r->most = INT64_MAX;
    narrow(&r->least, r->minimum, 1, false);
    narrow(&r->least, r->above, 1, true);
    narrow(&r->most, r->maximum, -1, false);
    narrow(&r->most, r->below, -1, true);
    if (!is_undefined(r->multiple_of) || r->integer_bits || r->least == INT64_MAX ||
        r->most == INT64_MIN)
        r->least = 1, r->most = 0;
}

static const lj_pattern *pattern_for(const maker *m, enum lj_keyword keyword,
                                     libjson_value source) {
    lj_schema_compiler *c = m->c;
    const lj_engine *engine = &c->schema->engine;
    const char *name = lj_name_of_keyword(keyword);
    lj_pattern *p =
        (lj_pattern *)libjson_get_n(c->patterns, source.as_.text_, length_of(source)).as_.pointer_;
    if (p || has_failed(m))
        return p;
    if (!engine->plain.compile) {
        lj_reject(c, LIBJSON_ERROR_MISUSE, &m->s->site, name,
                  "a pattern needs an engine for regular expressions");
        return lj_hint(&c->caller->error,
                       "set the option regex, as to libjson_pcre2() of <libjson/extra.h>"),
               NULL;
    }
    lj_buffer *text = &c->doc->scratch[SCRATCH_FILE];
    if (!(p = lj_take_cleared(c, 1, sizeof *p)) ||
        !lj_buffer_reserve(&c->doc->allocator, text, room_to_translate(length_of(source))) ||
        libjson_set_n(c->patterns, source.as_.text_, length_of(source), handle_of(p)))
        return lj_lack_memory(c), NULL;
    *p = (lj_pattern){c->schema->patterns, .source = source};
    c->schema->patterns = p;
    const char *fault = lj_translate_pattern(
        text->data, (lj_bytes){text_of(source), text_of(source) + length_of(source)}, &p->plain);
    if (!fault && !p->plain.is_plain &&
        !(p->regex.compiled = engine->plain.compile(engine->plain.user, text->data)))
        fault = "the engine cannot compile it, perhaps as it repeats a group too often";
    return fault ? (lj_reject(c, LIBJSON_ERROR_SHAPE, &m->s->site, name, "the pattern %s: %s",
                              lj_words_for(source).text, fault),
                    NULL)
                 : p;
}

static void fill_strings(const maker *m) {
    lj_rule *r = m->rule;
    r->min_length = count_of(m, KW_MIN_LENGTH, 0);
    r->max_length = count_of(m, KW_MAX_LENGTH, SIZE_MAX);
    r->pattern = has_keyword(m->s, KW_PATTERN)
                     ? pattern_for(m, KW_PATTERN, value_of_keyword(m->s, KW_PATTERN))
                     : NULL;
    const libjson_value format = value_of_keyword(m->s, KW_FORMAT);
    if (is_undefined(format) ||
        !(m->c->options->assert_formats || m->s->dialect.vocabularies & FORMAT_ASSERTION))
        return;
    r->format = lj_format_named(format);
    r->format_name = format.as_.text_;
    r->integer_bits = has_text(format, "int32", 5) ? 32 : has_text(format, "int64", 5) ? 64 : 0;
}

/* ---- Containers ---- */

static void fill_arrays(const maker *m) {
    lj_rule *r = m->rule;
    const bool is_old_tuple = is_array(value_of_keyword(m->s, KW_OLD_ITEMS));
    r->prefix = several_rules(m, is_old_tuple ? KW_OLD_ITEMS : KW_PREFIX_ITEMS);
    r->items = one_rule(m, is_old_tuple                  ? KW_ADDITIONAL_ITEMS
                           : has_keyword(m->s, KW_ITEMS) ? KW_ITEMS
                                                         : KW_OLD_ITEMS);
    r->contains = one_rule(m, KW_CONTAINS);
    r->contains_marks = m->s->dialect.draft >= LIBJSON_DRAFT_2020_12;
    r->unevaluated_items = one_rule(m, KW_UNEVALUATED_ITEMS);
    r->min_items = count_of(m, KW_MIN_ITEMS, 0);
    r->max_items = count_of(m, KW_MAX_ITEMS, SIZE_MAX);
    r->min_contains = count_of(m, KW_MIN_CONTAINS, 1);
    r->max_contains = count_of(m, KW_MAX_CONTAINS, SIZE_MAX);
    r->is_unique = is_true(m, KW_UNIQUE_ITEMS);
}

/* Whether a subschema or one of its parts says so of itself; or with a key, of that member. */
static bool goes_other_way(const maker *m, lj_subschema *s, libjson_value key, size_t *visits) {
    if (!s || !*visits || has_failed(m))
        return false;
    --*visits;
    if (has_keyword(s, KW_REF))
        return goes_other_way(m, lj_follow_reference(m->c, s, KW_REF), key, visits);
    const char *word = m->c->options->is_for_responses ? "writeOnly" : "readOnly";
    const libjson_value parts = value_of_keyword(s, KW_ALL_OF),
                        member = is_undefined(key)
                                     ? UNDEFINED
                                     : libjson_get_n(value_of_keyword(s, KW_PROPERTIES),
                                                     key.as_.text_, length_of(key));
    bool does = is_undefined(key)
                    ? type_of(libjson_get(s->value, word)) == TYPE_TRUE
                    : is_object(member) &&
                          goes_other_way(m, lj_subschema_in(m->c, s, "properties", key, member),
                                         UNDEFINED, visits);
    for (size_t i = 0; !does && *visits && i < libjson_size(parts); i++)
        does = goes_other_way(
            m, lj_subschema_in(m->c, s, "allOf", index_step(i), libjson_get_at(parts, i)), key,
            visits);
    return does;
}

/* In OpenAPI 3.0, a member that goes only the other way is not required. Another part of an allOf
 * may say so. */
static bool is_excused(const maker *m, libjson_value key) {
    lj_subschema *whole = m->s;
    while (whole->site.keyword && !strcmp(whole->site.keyword, "allOf"))
        whole = (lj_subschema *)whole->site.parent;
    return m->s->dialect.is_openapi_3_0 &&
           (goes_other_way(m, m->s, key, &(size_t){32}) ||
            (whole != m->s && goes_other_way(m, whole, key, &(size_t){32})));
}

static void fill_names(const maker *m) {
    lj_rule *r = m->rule;
    const libjson_value properties = value_of_keyword(m->s, KW_PROPERTIES),
                        required = value_of_keyword(m->s, KW_REQUIRED);
    const size_t count = libjson_size(properties) + libjson_size(required);
    libjson_value *keys = lj_take_cleared(m->c, libjson_size(required), sizeof *keys), key, value;
    if (!keys || !lj_make_names(m->c, &r->names, count))
        return;
    for (size_t at = 0; is_object(properties) && next_child(properties, &at, &key, &value);)
        add_name(&r->names, key)->rule = child_rule(m, KW_PROPERTIES, key, value);
    for (size_t at = 0;
         is_array(required) && !has_failed(m) && next_child(required, &at, &value, &key);) {
        lj_name *name = add_name(&r->names, key);
        if (name->bit || is_excused(m, key))
            continue;
        r->required_bits |= name->bit =
            r->required_count < 64 ? UINT64_C(1) << r->required_count : 0;
        keys[r->required_count++] = key;
    }
    r->required = keys;
}

static void fill_patterns(const maker *m) {
    const libjson_value given = value_of_keyword(m->s, KW_PATTERN_PROPERTIES);
    lj_pattern_rule *next =
        libjson_size(given) ? lj_take_cleared(m->c, libjson_size(given), sizeof *next) : NULL;
    libjson_value key, value;
    m->rule->patterns = next;
    for (size_t at = 0; next && next_child(given, &at, &key, &value);
         m->rule->pattern_count++, next++) {
        next->pattern = pattern_for(m, KW_PATTERN_PROPERTIES, key);
        next->rule = child_rule(m, KW_PATTERN_PROPERTIES, key, value);
    }
}

static void fill_dependencies(const maker *m) {
    static const enum lj_keyword keywords[] = {KW_DEPENDENCIES, KW_DEPENDENT_REQUIRED,
                                               KW_DEPENDENT_SCHEMAS};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        count += libjson_size(value_of_keyword(m->s, keywords[i]));
    lj_dependency *list = count ? lj_take_cleared(m->c, count, sizeof *list) : NULL;
    m->rule->dependencies = list;
    for (size_t i = 0; list && i < COUNT_OF(keywords); i++) {
        const libjson_value given = value_of_keyword(m->s, keywords[i]);
        libjson_value key, value;
        for (size_t at = 0; is_object(given) && next_child(given, &at, &key, &value);)
            list[m->rule->dependency_count++] = (lj_dependency){
                make_key(key.as_.text_, length_of(key)), lj_name_of_keyword(keywords[i]),
                is_array(value) ? node_of(value)->slots : NULL,
                is_array(value) ? libjson_size(value) : 0,
                is_array(value) ? NULL : child_rule(m, keywords[i], key, value)};
    }
}

static void fill_objects(const maker *m) {
    lj_rule *r = m->rule;
    fill_names(m);
    fill_patterns(m);
    fill_dependencies(m);
    r->additional = one_rule(m, KW_ADDITIONAL_PROPERTIES);
    r->property_names = one_rule(m, KW_PROPERTY_NAMES);
    r->unevaluated_properties = one_rule(m, KW_UNEVALUATED_PROPERTIES);
    r->min_properties = count_of(m, KW_MIN_PROPERTIES, 0);
    r->max_properties = count_of(m, KW_MAX_PROPERTIES, SIZE_MAX);
}

/* ---- The whole ---- */

static void fill_logic(const maker *m) {
    lj_rule *r = m->rule;
    const enum lj_keyword dynamic =
        has_keyword(m->s, KW_RECURSIVE_REF) ? KW_RECURSIVE_REF : KW_DYNAMIC_REF;
    r->ref = referred_rule(m, KW_REF);
    r->dynamic_ref = referred_rule(m, dynamic);
    r->dynamic_keyword = lj_name_of_keyword(dynamic);
    r->all = several_rules(m, KW_ALL_OF);
    r->any.rules = several_rules(m, KW_ANY_OF);
    r->one.rules = several_rules(m, KW_ONE_OF);
    if (is_object(libjson_get(m->s->value, "discriminator")))
        r->any.discriminator = r->one.discriminator = libjson_get(m->s->value, "discriminator");
    r->negation = one_rule(m, KW_NOT);
    r->condition = one_rule(m, KW_IF);
    r->then = r->condition ? one_rule(m, KW_THEN) : NULL;
    r->otherwise = r->condition ? one_rule(m, KW_ELSE) : NULL;
}

const lj_rule *lj_make_rules(lj_schema_compiler *c, lj_subschema *root) {
    const lj_rule *rule = rule_for(c, root, NULL);
    for (lj_draft_rule *draft = c->first; draft && rule; draft = draft->next) {
        const maker m = {c, &draft->rule, draft->place, draft->scope};
        m.rule->site = &m.s->site;
        fill_types(&m);
        m.rule->types = type_of(m.s->value) == TYPE_FALSE ? 0 : m.rule->types;
        fill_choices(&m, &m.rule->enumeration, KW_ENUM);
        fill_choices(&m, &m.rule->constant, KW_CONST);
        fill_strings(&m);
        fill_numbers(&m);
        fill_arrays(&m);
        fill_objects(&m);
        fill_logic(&m);
        rule = has_failed(&m) ? NULL : rule;
    }
    return rule;
}
