/* A logic of three values. Whatever is in doubt, or would take too long, is open. */
#include "schema/compile/twins.h"

static enum lj_outlook both(enum lj_outlook a, enum lj_outlook b) {
    return a < b ? a : b;
}

/* A string that the fork does not list is known to be no choice only if the fork lists them all. */
static enum lj_outlook among(lj_schema_compiler *c, const lj_fact *fact,
                             const lj_choices *choices) {
    if (!choices->list)
        return PASSES;
    if (fact->string->key.text)
        return name_of_key(choices->strings, fact->string->key)->key.text ? PASSES : FAILS;
    for (size_t i = 1; i <= choices->strings.count; i++)
        if (!may_visit(c, 1) ||
            !name_of_key(fact->fork->strings, choices->strings.list[i].key)->key.text)
            return IS_OPEN;
    return FAILS;
}

static enum lj_outlook by_string(lj_schema_compiler *c, const lj_fact *fact, const lj_rule *r) {
    return both(r->checked & IS_STRING ? IS_OPEN : PASSES,
                both(among(c, fact, &r->constant), among(c, fact, &r->enumeration)));
}

static enum lj_outlook by_members(lj_schema_compiler *c, const lj_fact *facts, const lj_rule *r) {
    enum lj_outlook outlook = PASSES;
    size_t known = 0;
    for (const lj_fact *fact = facts; fact; fact = fact->before) {
        const lj_name *name = name_of_key(r->names, fact->fork->tag);
        const lj_rule *member = name->rule || r->pattern_count ? name->rule : r->additional;
        known += name->key.text != NULL;
        outlook = both(outlook, fact->string ? lj_foresee(c, (lj_subject){IS_STRING, fact}, member)
                                : name->bit  ? FAILS
                                             : PASSES);
    }
    const bool has_more = known < r->names.count || r->additional || r->has_rare_keywords ||
                          r->has_unevaluated || r->has_choices;
    return both(outlook, has_more ? IS_OPEN : PASSES);
}

lj_tally lj_foresee_cases(lj_schema_compiler *c, lj_subject subject, lj_rules cases) {
    lj_tally tally = {0};
    for (size_t i = 0; i < cases.count; i++) {
        const enum lj_outlook outlook = lj_foresee(c, subject, cases.list[i]);
        tally.passing += outlook == PASSES;
        tally.open += outlook == IS_OPEN;
        tally.failing |= outlook == FAILS && i < 64 ? UINT64_C(1) << i : 0;
        tally.last = outlook == IS_OPEN ? cases.list[i] : tally.last;
    }
    return tally;
}

enum lj_outlook lj_foresee(lj_schema_compiler *c, lj_subject subject, const lj_rule *r) {
    const bool has_time = may_visit(c, 1);
    if (!r || r->sure & subject.class)
        return PASSES;
    if (!(r->may & subject.class))
        return FAILS;
    if (!subject.facts || !has_time)
        return IS_OPEN;
    enum lj_outlook outlook =
        (subject.class == IS_STRING ? by_string : by_members)(c, subject.facts, r);
    for (size_t i = 0; outlook && r->has_logic && i < count_parts(r); i++)
        outlook = both(outlook, lj_foresee(c, subject, part_of(r, i)));
    for (size_t is_one = 0; outlook && is_one < 2; is_one++) {
        const lj_rules cases = is_one ? r->one.rules : r->any.rules;
        if (cases.count)
            outlook = both(outlook, outlook_of_cases(lj_foresee_cases(c, subject, cases), is_one));
    }
    if (outlook && r->negation)
        outlook = both(outlook, PASSES - lj_foresee(c, subject, r->negation));
    if (!outlook || !r->condition)
        return outlook;
    const enum lj_outlook condition = lj_foresee(c, subject, r->condition);
    return both(outlook, condition == IS_OPEN
                             ? IS_OPEN
                             : lj_foresee(c, subject, condition ? r->then : r->otherwise));
}
