/* A *tag* is a member that rules limit to a few values, so that it tells cases apart. */
#include "schema/compile/twins.h"

enum { MOST_TAGS_TRIED = 8 };

/* ---- The tag of an anyOf or a oneOf, which also says which case a sender meant ---- */

/* The rule that the value of this member must pass, if that has few values. */
static const lj_rule *tag_rule_in(const lj_rule *r, lj_key key, size_t levels) {
    const lj_rule *own = name_of_key(r->names, key)->rule;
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
    for (size_t i = 1; i <= r->names.count && s->tried < MOST_TAGS_TRIED; i++) {
        const lj_name *name = &r->names.list[i];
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

bool lj_find_tag(lj_schema_compiler *c, lj_cases *cases) {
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

/* ---- The tag for a fork: the one that most of the open questions ask about ---- */

typedef struct poll {
    lj_schema_compiler *c;
    lj_subject subject;
    struct {
        lj_key key;
        size_t votes;
    } tags[MOST_TAGS_TRIED];
    size_t count;
} poll;

static void vote(poll *p, lj_key key, size_t votes) {
    size_t i = 0;
    while (i < p->count && !is_same_key(p->tags[i].key, key))
        i++;
    if (i == MOST_TAGS_TRIED)
        return;
    p->count = max_size(p->count, i + 1);
    p->tags[i].key = key;
    p->tags[i].votes += votes;
}

/* A rule that must hold in any event has no votes. A condition has enough by itself. */
static void ask(poll *p, const lj_rule *r, size_t votes) {
    if (!r || r->sure & IS_OBJECT || !(r->may & IS_OBJECT) || !may_visit(p->c, 1))
        return;
    r = past_forwards(r);
    for (size_t i = 1; votes && i <= r->names.count && may_visit(p->c, 1); i++) {
        const lj_name *name = &r->names.list[i];
        if (name->rule &&
            (name->rule->constant.strings.count || name->rule->enumeration.strings.count) &&
            !fact_about(p->subject.facts, name->key))
            vote(p, name->key, votes);
    }
    if (r->has_unevaluated)
        return;
    for (size_t i = 0; i < count_parts(r); i++)
        ask(p, part_of(r, i), votes);
    for (size_t kind = 0; kind < 2; kind++) {
        const lj_rules cases = kind ? r->one.rules : r->any.rules;
        const lj_tally tally = lj_foresee_cases(p->c, p->subject, cases);
        for (size_t i = 0; i < cases.count; i++)
            if (i >= 64 || !(tally.failing >> i & 1))
                ask(p, cases.list[i], votes ? votes : tally.open > 1);
    }
    if (r->condition) {
        const enum lj_outlook outlook = lj_foresee(p->c, p->subject, r->condition);
        ask(p,
            outlook == IS_OPEN  ? r->condition
            : outlook == PASSES ? r->then
                                : r->otherwise,
            outlook == IS_OPEN ? 2 : votes);
    }
}

lj_key lj_tag_for_fork(lj_schema_compiler *c, const lj_fact *facts, const lj_rule *r) {
    poll p = {.c = c, .subject = {IS_OBJECT, facts}};
    size_t best = 0;
    ask(&p, r, 0);
    for (size_t i = 1; i < p.count; i++)
        best = p.tags[i].votes > p.tags[best].votes ? i : best;
    return p.tags[best].votes > 1 ? p.tags[best].key : (lj_key){0};
}

/* ---- The strings for a fork ---- */

typedef struct harvest {
    lj_names *strings; /* NULL while they are counted */
    size_t count;
} harvest;

/* From the rules for the member `tag`; or with no tag, from the rule itself. */
static void gather_strings(harvest *h, const lj_rule *r, const lj_key *tag, size_t *visits) {
    if (!r || !*visits)
        return;
    --*visits;
    if (tag)
        gather_strings(h, name_of_key(r->names, *tag)->rule, NULL, visits);
    for (size_t kind = 0; !tag && kind < 2; kind++) {
        const lj_names given = kind ? r->constant.strings : r->enumeration.strings;
        for (size_t i = 1; i <= given.count && *visits; i++, h->count++, --*visits)
            if (h->strings)
                lj_add_name(h->strings, given.list[i].key);
    }
    const lj_rule *const singles[] = {r->ref,       r->dynamic_ref, r->negation,
                                      r->condition, r->then,        r->otherwise};
    const lj_rules lists[] = {
        {(const lj_rule **)singles, COUNT_OF(singles)}, r->all, r->any.rules, r->one.rules};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (size_t j = 0; j < lists[i].count && *visits; j++)
            gather_strings(h, lists[i].list[j], tag, visits);
}

bool lj_strings_for_fork(lj_schema_compiler *c, const lj_rule *r, lj_fork *fork) {
    enum { MOST_FOR_ONE = 4096 };
    harvest h = {0};
    size_t visits = MOST_FOR_ONE;
    gather_strings(&h, r, &fork->tag, &visits);
    c->visits += 2 * (MOST_FOR_ONE - visits);
    c->copies += h.count;
    if (!lj_make_names(c, h.strings = &fork->strings, h.count))
        return false;
    gather_strings(&h, r, &fork->tag, &(size_t){MOST_FOR_ONE});
    return true;
}
