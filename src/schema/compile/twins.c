#include "schema/compile/twins.h"

enum { MOST_FORKS = 4 /* on the way to one twin */ };

static bool has_budget(const lj_schema_compiler *c) {
    return c->visits <= MOST_VISITS && c->copies <= MOST_COPIES && !c->caller->error.shown.code;
}

/* ---- The parts that are left ---- */

typedef struct gathering {
    lj_schema_compiler *c;
    lj_subject subject;
    lj_portions parts;
} gathering;

static bool gather(gathering *g, const lj_rule *r);

static bool gather_cases(gathering *g, lj_portion *part, bool is_one) {
    const lj_rules cases = is_one ? part->rule->one.rules : part->rule->any.rules;
    const lj_tally tally = lj_foresee_cases(g->c, g->subject, cases);
    if (!cases.count || outlook_of_cases(tally, is_one) == PASSES)
        return true;
    const lj_rule *only = tally.passing ? NULL
                          : tally.open == 1
                              ? tally.last
                              : lj_merge_choices(g->c, cases, is_one, g->subject.class);
    if (only)
        return gather(g, only);
    part->open |= is_one ? OPEN_ONE : OPEN_ANY;
    part->ruled_out[is_one] = tally.failing;
    return true;
}

static bool gather_logic(gathering *g, lj_portion *part) {
    const lj_rule *r = part->rule;
    for (size_t i = 0; i < count_parts(r); i++)
        if (!gather(g, part_of(r, i)))
            return false;
    if (r->negation && lj_foresee(g->c, g->subject, r->negation) != FAILS)
        part->open |= OPEN_NEGATION;
    const enum lj_outlook condition = lj_foresee(g->c, g->subject, r->condition);
    part->open |= condition == IS_OPEN ? OPEN_CONDITION : 0;
    return (!r->condition || condition == IS_OPEN ||
            gather(g, condition ? r->then : r->otherwise)) &&
           gather_cases(g, part, false) && gather_cases(g, part, true);
}

/* Returns false if there are too many, or if no value of this class can pass. */
static bool gather(gathering *g, const lj_rule *r) {
    if (!r || r->sure & g->subject.class)
        return true;
    lj_portion part = {.rule = r = past_forwards(r)};
    for (size_t i = 0; i < g->parts.count; i++)
        if (g->parts.list[i].rule == r)
            return true;
    if (!(r->may & g->subject.class) || !may_visit(g->c, 1) ||
        (r->has_logic && !r->has_unevaluated && !gather_logic(g, &part)))
        return false;
    if (!part.open && !(r->checked & g->subject.class) && !r->has_choices && !r->has_unevaluated)
        return true;
    if (g->parts.count == MOST_PARTS)
        return false;
    g->parts.list[g->parts.count++] = part;
    return true;
}

/* ---- A twin that is no fork ---- */

/* Extends a sequence, which is given by its serial number, and returns that of the longer one. */
static size_t extend(lj_schema_compiler *c, size_t sequence, libjson_value next) {
    const libjson_value key = pointer_value(TYPE_RAW, c, sequence),
                        known = lj_memo_find(&c->known, key, next);
    if (is_undefined(known) &&
        !lj_memo_add(&c->known, key, next, libjson_int64((int64_t)++c->serial)))
        lj_lack_memory(c);
    return is_undefined(known) ? c->serial : (size_t)known.as_.integer_;
}

/* The same parts always give the same twin. */
static NOINLINE const lj_rule *plain_twin(lj_schema_compiler *c, lj_subject subject,
                                          const lj_rule *r) {
    gathering g = {.c = c, .subject = subject};
    if (!gather(&g, r))
        return r;
    const lj_portion *parts = g.parts.list;
    if (g.parts.count == 1 && !parts->rule->has_logic)
        return parts->rule;
    size_t sequence = extend(c, 0, libjson_int64(subject.class));
    for (size_t i = 0; i < g.parts.count; i++) {
        sequence = extend(c, sequence, pointer_value(TYPE_RAW, parts[i].rule, parts[i].open));
        for (size_t j = 0; parts[i].open && j < 2; j++)
            sequence = extend(c, sequence, libjson_int64((int64_t)parts[i].ruled_out[j]));
    }
    const libjson_value key = pointer_value(TYPE_RAW, c, sequence),
                        known = lj_memo_find(&c->known, key, UNDEFINED);
    if (!is_undefined(known))
        return known.as_.pointer_;
    const lj_rule *twin = has_budget(c) ? lj_merge_parts(c, &g.parts, subject.class, r) : NULL;
    if (twin && !lj_memo_add(&c->known, key, UNDEFINED, handle_of(twin)))
        lj_lack_memory(c);
    return twin ? twin : r;
}

/* ---- Forks ---- */

/* `general` will do for any object. Returns NULL if no object with these facts can pass. */
static const lj_rule *twin_for_objects(lj_schema_compiler *c, const lj_fact *facts, size_t depth,
                                       const lj_rule *r, const lj_rule *general) {
    const lj_subject subject = {IS_OBJECT, facts};
    if (lj_foresee(c, subject, r) == FAILS)
        return NULL;
    if (!has_budget(c))
        return general;
    const lj_key tag = depth < MOST_FORKS ? lj_tag_for_fork(c, facts, r) : (lj_key){0};
    if (!tag.text)
        return plain_twin(c, subject, r);

    struct {
        lj_rule rule;
        lj_fork fork;
    } *made = lj_take_cleared(c, 1, sizeof *made);
    if (!made)
        return general;
    lj_fork *fork = &made->fork;
    *fork = (lj_fork){tag, .for_other_class = general};
    if (!lj_strings_for_fork(c, r, fork))
        return general;
    c->copies += COPIES_FOR_RULE;
    fork->without_tag = twin_for_objects(c, &(lj_fact){facts, fork, NULL}, depth + 1, r, general);
    for (lj_name *string = fork->strings.list; string <= fork->strings.list + fork->strings.count;
         string++)
        string->rule = twin_for_objects(c, &(lj_fact){facts, fork, string}, depth + 1, r, general);
    made->rule.fork = fork;
    lj_add_shortcuts(&made->rule);
    return &made->rule;
}

static void give_twins(lj_schema_compiler *c, lj_rule *r) {
    for (unsigned left = r->may & ~r->sure & IS_ANY; left && has_budget(c); left &= left - 1) {
        const lj_subject subject = {(uint8_t)(left & -left), NULL};
        const lj_rule *twin = plain_twin(c, subject, r);
        if (subject.class == IS_OBJECT)
            twin = twin_for_objects(c, NULL, 0, r, twin);
        r->twins[lowest_bit(left)] = (lj_twin){lj_check_for(twin, subject.class), twin};
    }
}

bool lj_make_twins(lj_schema_compiler *c) {
    for (lj_draft_rule *draft = c->first; draft; draft = draft->next)
        if (draft->rule.has_logic && !draft->rule.has_unevaluated && !draft->rule.forward)
            give_twins(c, &draft->rule);
    for (lj_draft_rule *draft = c->first; draft; draft = draft->next) {
        lj_rule *r = &draft->rule;
        const lj_rule *target = past_forwards(r);
        memmove(r->twins, target->twins, sizeof r->twins);
        r->any = target->any;
        r->one = target->one;
    }
    return !c->caller->error.shown.code;
}
