/* Finds the member that tells the cases of an anyOf or a oneOf apart, and makes a switch on it. */
#include "schema/compile/compiler.h"

enum { MOST_TAGS_TRIED = 8, LEVELS_OF_CASES = 6, MOST_VISITS = 200000 /* for all switches */ };

/* ---- Choosing the tag ---- */

/* The rule that the value of this member must pass, if that has few values. */
static const lj_rule *tag_rule_in(const lj_rule *r, lj_key key, size_t levels) {
    const lj_rule *own = place_of_name(r->names, (const uint8_t *)key.text, key.length)->rule;
    if (own && own->has_choices)
        return own;
    const lj_rule *found = levels && r->ref ? tag_rule_in(r->ref, key, levels - 1) : NULL;
    for (size_t i = 0; levels && !found && i < min_size(r->all.count, MOST_TAGS_TRIED); i++)
        found = tag_rule_in(r->all.list[i], key, levels - 1);
    return found;
}

typedef struct tag_search {
    lj_cases *cases;
    size_t tried, best;
} tag_search;

/* The best is the one that tells most cases from the one before. */
static void try_tags_of(tag_search *s, const lj_rule *r, size_t levels) {
    for (size_t i = 0; i <= r->names.mask && s->tried < MOST_TAGS_TRIED; i++) {
        const lj_name *name = &r->names.places[i];
        if (!name->rule || !name->rule->has_choices)
            continue;
        size_t count = 0;
        const libjson_value *before = NULL;
        for (size_t j = 0; j < s->cases->rules.count; j++) {
            const lj_rule *tag = tag_rule_in(s->cases->rules.list[j], name->key, 2);
            const libjson_value *values = !tag                 ? NULL
                                          : tag->constant.list ? tag->constant.list
                                                               : tag->enumeration.list;
            count += values && values != before;
            before = values;
        }
        s->tried++;
        s->cases->tag = count > s->best ? name->key : s->cases->tag;
        s->best = max_size(count, s->best);
    }
    if (levels && r->ref)
        try_tags_of(s, r->ref, levels - 1);
    for (size_t i = 0; levels && i < min_size(r->all.count, MOST_TAGS_TRIED); i++)
        try_tags_of(s, r->all.list[i], levels - 1);
}

static bool choose_tag(const lj_schema_compiler *c, lj_cases *cases) {
    tag_search s = {cases, 0, 1};
    for (size_t i = 0; i < cases->rules.count; i++)
        try_tags_of(&s, cases->rules.list[i], 2);
    const lj_rule **tags =
        s.best > 1 ? lj_take_cleared(c, cases->rules.count, sizeof(lj_rule *)) : NULL;
    for (size_t i = 0; tags && i < cases->rules.count; i++)
        tags[i] = tag_rule_in(cases->rules.list[i], cases->tag, 2);
    cases->tag_rules = tags;
    return tags || s.best == 1;
}

/* ---- The switch. It errs on the side of trying a case. ---- */

typedef struct question {
    lj_schema_compiler *c;
    lj_key tag;
    enum { IS_MISSING, IS_OTHER, IS_GIVEN } value; /* the second is a string that no enum has */
    lj_key given;
    lj_names found; /* if it has places, the strings of each enum on the way are added */
    size_t count;   /* of those */
} question;

static bool may_choose(question *q, const lj_choices *choices) {
    for (size_t i = 0; q->value == IS_OTHER && i < choices->count; i++) {
        const libjson_value string = choices->list[i];
        q->count++;
        if (q->found.places && libjson_kind_of(string) == LIBJSON_STRING)
            lj_add_name(q->found, make_key(string.as_.text_, length_of(string)));
    }
    q->c->visits += q->value == IS_OTHER ? choices->count : 0;
    return !choices->list ||
           (q->value == IS_GIVEN &&
            place_of_name(choices->strings, (const uint8_t *)q->given.text, q->given.length)
                ->key.text);
}

static bool may_be_tag(question *q, const lj_rule *r) {
    const bool may_be_constant = may_choose(q, &r->constant),
               may_be_listed = may_choose(q, &r->enumeration);
    const bool is_excluded = r->negation && r->negation->strings.places &&
                             may_choose(q, &r->negation->enumeration) &&
                             may_choose(q, &r->negation->constant);
    return r->may & IS_STRING && may_be_constant && may_be_listed && !is_excluded;
}

/* Whether an object with that tag may pass. It visits the same rules for any. */
static bool may_pass(question *q, const lj_rule *r, size_t levels) {
    const lj_name *name = place_of_name(r->names, (const uint8_t *)q->tag.text, q->tag.length);
    bool may = q->value == IS_MISSING ? !name->bit : !name->rule || may_be_tag(q, name->rule);
    if (!(r->may & IS_OBJECT) || !levels || ++q->c->visits > MOST_VISITS)
        return may && r->may & IS_OBJECT;
    may &= !r->ref || may_pass(q, r->ref, levels - 1);
    for (size_t i = 0; i < r->all.count; i++)
        may &= may_pass(q, r->all.list[i], levels - 1);
    const lj_rules cases = r->one.rules.count ? r->one.rules : r->any.rules;
    bool has_case = !cases.count;
    for (size_t i = 0; i < cases.count; i++)
        has_case |= may_pass(q, cases.list[i], levels - 1);
    return may && has_case;
}

static uint64_t cases_for(question *q, const lj_cases *cases) {
    uint64_t bits = 0;
    for (size_t i = 0; i < cases->rules.count; i++)
        bits |= (uint64_t)may_pass(q, cases->rules.list[i], LEVELS_OF_CASES) << i;
    return bits;
}

static bool make_switch(lj_schema_compiler *c, lj_cases *cases) {
    question q = {c, cases->tag, .value = IS_OTHER};
    cases->for_other_tag = cases_for(&q, cases);
    if (c->visits > MOST_VISITS || !lj_make_names(c, &q.found, q.count))
        return c->visits > MOST_VISITS;
    cases_for(&q, cases);
    q.value = IS_MISSING;
    cases->for_no_tag = cases_for(&q, cases);
    q.value = IS_GIVEN;
    for (lj_name *name = q.found.places;
         name <= q.found.places + q.found.mask && c->visits <= MOST_VISITS; name++) {
        q.given = name->key;
        name->bit = name->key.text ? cases_for(&q, cases) : cases->for_other_tag;
    }
    cases->by_tag = c->visits <= MOST_VISITS ? q.found : cases->by_tag;
    return true;
}

bool lj_find_tag(lj_schema_compiler *c, lj_cases *cases) {
    return choose_tag(c, cases) &&
           (!cases->tag_rules || cases->rules.count > 64 || make_switch(c, cases));
}
