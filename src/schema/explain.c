/* After a no, this finds the keywords that have failed. A *lead* is a rule that a value is known to
 * fail. Following one gives errors and further leads, in the order of the document. */
#include "schema/trial.h"

#include <stdarg.h>
#include <stdio.h>

typedef struct lead {
    struct lead *next;
    const struct lead *parent;
    const lj_rule *rule;
    const char *reference; /* the keyword that has led here, if the rule stands elsewhere */
    size_t at;
    libjson_value step; /* from the parent's value to this one; undefined if they are the same */
    bool is_key;
} lead;

typedef struct finding {
    struct finding *next;
    lj_error error;
    size_t path, schema_path, keyword_path; /* where each starts in the trail */
} finding;

typedef struct inquiry {
    lj_trial *t;
    const lead *lead; /* that is being followed */
    lead **place;     /* for the next lead that it gives */
    uint64_t wanted;  /* how many more errors */
    uint64_t room;    /* how many more leads this one may give */
    finding *first, **last;
    lj_trail trail; /* all paths, each with a NUL after it */
} inquiry;

static bool goes_on(const inquiry *q) {
    return q->wanted && q->room && q->t->fuel >= 0;
}

static void *take(const inquiry *q, uint64_t size) {
    void *taken = lj_doc_take(q->t->doc, size);
    return taken ? taken : (give_up(q->t, LIBJSON_ERROR_MEMORY), NULL);
}

/* ---- Errors ---- */

static void add_bytes(lj_trail *trail, const void *bytes, size_t size) {
    lj_trail_add(trail, pointer_value(TYPE_RAW, bytes, size));
}

static void add_keyword(lj_trail *trail, const char *keyword) {
    if (keyword)
        lj_trail_add(trail, pointer_value(TYPE_STRING, keyword, strlen(keyword)));
}

static void add_step(lj_trail *trail, libjson_value step) {
    if (!is_undefined(step))
        lj_trail_add(trail, step);
}

static size_t start_path(lj_trail *trail) {
    add_bytes(trail, "", 1);
    return trail->length;
}

static void spell_paths(inquiry *q, finding *f, const lead *to, const char *keyword) {
    size_t count = 0;
    for (const lead *l = to; l->parent; l = l->parent)
        count++;
    const lj_arena_mark before = q->t->doc->arena.top;
    const lead **way = take(q, size_of_many(count, sizeof(lead *))), *l = to;
    if (!way)
        return;
    for (size_t i = count; i--; l = l->parent)
        way[i] = l;
    f->path = start_path(&q->trail);
    for (size_t i = 0; i < count; i++)
        add_step(&q->trail, way[i]->step);
    f->keyword_path = start_path(&q->trail);
    for (size_t i = 0; i < count; i++) {
        const lj_site *site = way[i]->rule->site;
        if (!way[i]->reference && way[i]->rule == way[i]->parent->rule)
            continue;
        add_keyword(&q->trail, way[i]->reference ? way[i]->reference : site->keyword);
        add_step(&q->trail, way[i]->reference ? UNDEFINED : site->step);
    }
    add_keyword(&q->trail, keyword);
    f->schema_path = start_path(&q->trail);
    lj_trail_add_site(&q->trail, to->rule->site, keyword, false);
    q->t->doc->arena.top = before;
}

static PRINTF_LIKE(3, 4) void report(inquiry *q, const char *keyword, const char *format, ...) {
    finding *f = q->wanted ? take(q, sizeof *f) : NULL;
    if (!f)
        return;
    char message[2 * sizeof(lj_words) + 64];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(message, sizeof message, format, values);
    va_end(values);
    f->next = NULL;
    lj_fail(&f->error, LIBJSON_ERROR_SHAPE, "%s%s", q->lead->is_key ? "for a key, " : "", message);
    f->error.shown.offset = q->lead->at;
    spell_paths(q, f, q->lead, keyword);
    *q->last = f;
    q->last = &f->next;
    q->wanted--;
}

static lj_words found_here(const inquiry *q) {
    return lj_words_for(tape_value(q->t->tape, q->lead->at));
}

/* The errors move to the end of the trail, which lasts as long as the document's error does. */
static void hand_over(inquiry *q) {
    libjson_doc *doc = q->t->doc;
    add_bytes(&q->trail, (char[8]){0}, 8 - q->trail.length % 8);
    const size_t start = q->trail.length;
    for (const finding *f = q->first->next; f; f = f->next)
        add_bytes(&q->trail, &f->error, sizeof f->error);
    if (q->trail.out_of_memory) {
        give_up(q->t, LIBJSON_ERROR_MEMORY);
        return;
    }
    char *text = doc->scratch[SCRATCH_TRAIL].data;
    lj_error *error = &doc->error, *next = (lj_error *)(void *)(text + start);
    for (const finding *f = q->first; f; f = f->next, error = next++) {
        lj_error_copy(error, &f->error);
        error->shown.path = text + f->path;
        error->shown.schema_path = text + f->schema_path;
        error->shown.keyword_path = text + f->keyword_path;
        error->shown.next = f->next ? &next->shown : NULL;
    }
}

/* ---- Leads ---- */

/* Notes a lead if its value fails its rule. One that is given no entry is about the same value. */
static void try_lead(inquiry *q, lead l) {
    l.parent = q->lead;
    l.at = l.at ? l.at : q->lead->at;
    l.is_key |= q->lead->is_key;
    if (!l.rule || !goes_on(q) || decide(q->t, l.rule, l.at) || q->t->fuel < 0)
        return;
    const bool is_member = libjson_kind_of(l.step) == LIBJSON_STRING;
    lead *kept = is_member && is_overridden(q->t, q->lead->at, l.at - !l.is_key)
                     ? NULL
                     : take(q, sizeof *kept);
    if (!kept)
        return;
    l.next = *q->place;
    *(*q->place = kept) = l;
    q->place = &kept->next;
    q->room--;
}

static void try_child(inquiry *q, const lj_rule *rule, size_t at, libjson_value step) {
    try_lead(q, (lead){.rule = rule, .at = at, .step = step});
}

static void follow_leaves(inquiry *q, const lj_rule *r, size_t at) {
    lj_trial *t = q->t;
    const uint8_t class = class_at(t, at);
    uint32_t faults = class >= IS_ARRAY    ? lj_faults_of_size(t, r, at)
                      : class == IS_STRING ? lj_faults_of_string(t, r, at)
                      : class & IS_NUMBER  ? lj_faults_of_number(t, r, at)
                                           : 0;
    faults |= lj_faults_of_choices(t, r, at) |
              (r->types & (class == IS_REAL ? IS_NUMBER : class) ? 0 : 1 << FAULT_TYPE);
    for (enum lj_fault fault = 0; fault < FAULT_COUNT && t->fuel >= 0; fault++) {
        const char *keyword;
        if (!(faults >> fault & 1))
            continue;
        const lj_words expected = lj_words_for_fault(r, fault, &keyword);
        if (fault == FAULT_MIN_LENGTH || fault == FAULT_MAX_LENGTH || fault >= FAULT_MIN_ITEMS)
            report(q, keyword, "expected %s, found %zu", expected.text,
                   class == IS_STRING   ? lj_count_characters(tape_value(t->tape, at))
                   : class == IS_OBJECT ? lj_count_members(t, at)
                                        : size_at(t, at));
        else
            report(q, keyword, "expected %s, found %s", expected.text, found_here(q).text);
    }
}

/* Whether its type or its values say all that it asks. */
static bool is_simple(const lj_rule *r) {
    return !(r->checked & ~IS_REAL) && !r->has_logic;
}

static void follow_array(inquiry *q, const lj_rule *r, size_t at) {
    lj_trial *t = q->t;
    size_t places[2], count = 0;
    if (r->is_unique && lj_find_repeat(t, at, places))
        report(q, "uniqueItems", "expected no element twice, but those at %zu and %zu are equal",
               places[0], places[1]);
    for (size_t i = 0, child = at + 1; i < size_at(t, at); i++, child = tape_skip(t->tape, child)) {
        try_child(q, i < r->prefix.count ? r->prefix.list[i] : r->items, child, index_step(i));
        count += r->contains && decide(t, r->contains, child);
    }
    const bool has_few = count < r->min_contains;
    if (r->contains && (has_few || count > r->max_contains) && t->fuel >= 0)
        report(q,
               !has_few              ? "maxContains"
               : r->min_contains > 1 ? "minContains"
                                     : "contains",
               "expected at %s %zu of its elements to be %s, found %zu", has_few ? "least" : "most",
               has_few ? r->min_contains : r->max_contains,
               is_simple(r->contains) ? lj_words_for_any(&r->contains, 1).text
                                      : "as \"contains\" describes",
               count);
}

static bool lacks(const inquiry *q, libjson_value key) {
    return !has_key(q->t, q->lead->at, make_key(key.as_.text_, length_of(key))) && q->t->fuel >= 0;
}

static void follow_keys(inquiry *q, const lj_rule *r) {
    for (size_t i = 0; i < r->required_count; i++)
        if (lacks(q, r->required[i]))
            report(q, "required", "the member %s is missing", lj_words_for(r->required[i]).text);
    for (size_t i = 0; i < r->dependency_count; i++) {
        const lj_dependency *d = &r->dependencies[i];
        const libjson_value key = pointer_value(TYPE_ESCAPED, d->key.text, d->key.length);
        if (lacks(q, key))
            continue;
        try_lead(q, (lead){.rule = d->rule});
        for (size_t j = 0; j < d->needed_count; j++)
            if (lacks(q, d->needed[j]))
                report(q, d->keyword, "the member %s is missing, which %s needs",
                       lj_words_for(d->needed[j]).text, lj_words_for(key).text);
    }
}

static void follow_object(inquiry *q, const lj_rule *r, size_t at) {
    lj_trial *t = q->t;
    follow_keys(q, r);
    for (size_t i = 0, entry = at + 1; i < size_at(t, at) && goes_on(q);
         i++, entry = tape_skip(t->tape, entry + 1)) {
        const libjson_value key = tape_value(t->tape, entry);
        const lj_rule *own = name_at(t, r->names, entry)->rule;
        bool is_named = own;
        try_lead(q, (lead){.rule = r->property_names, .at = entry, .step = key, .is_key = true});
        try_child(q, own, entry + 1, key);
        for (size_t j = 0; j < r->pattern_count; j++) {
            const bool matches = lj_matches(t, r->patterns[j].pattern, entry);
            try_child(q, matches ? r->patterns[j].rule : NULL, entry + 1, key);
            is_named |= matches;
        }
        try_child(q, is_named ? NULL : r->additional, entry + 1, key);
    }
}

static void follow_unevaluated(inquiry *q, const lj_rule *r, size_t at) {
    lj_trial *t = q->t;
    const size_t keyed = class_at(t, at) == IS_OBJECT;
    const lj_rule *rule = rule_for_unevaluated(t, r, at);
    const uint64_t *marks = rule ? lj_evaluated_children(t, r, at) : NULL;
    for (size_t i = 0, child = at + 1; marks && i < size_at(t, at);
         i++, child = tape_skip(t->tape, child + keyed))
        if (!has_mark(marks, i))
            try_child(q, rule, child + keyed, keyed ? tape_value(t->tape, child) : index_step(i));
}

/* Returns whether any case fits, or there are none. */
static bool follow_cases(inquiry *q, const lj_cases *cases, const char *keyword, size_t most) {
    lj_trial *t = q->t;
    const lead *here = q->lead;
    size_t fitting[2], count = 0;
    for (size_t i = 0; i < cases->rules.count && count < 2; i++)
        if (decide(t, cases->rules.list[i], here->at))
            fitting[count++] = i;
    if (count > most)
        report(q, keyword,
               "expected just one of the alternatives to fit, but those at %zu and %zu both do",
               fitting[0], fitting[1]);
    if (count || !cases->rules.count || t->fuel < 0)
        return true;
    const size_t tag = lj_unknown_tag(t, cases, here->at);
    const lj_rule *meant = tag ? NULL : lj_case_meant(t, cases, here->at);
    if (meant) {
        try_lead(q, (lead){.rule = meant});
        return false;
    }
    const lead of_tag = {
        NULL, here, here->rule, NULL, tag, tag ? tape_value(t->tape, tag - 1) : UNDEFINED, false};
    q->lead = tag ? &of_tag : here;
    report(q, keyword, "expected %s, found %s",
           lj_words_for_any(tag ? cases->tag_rules : cases->rules.list, cases->rules.count).text,
           found_here(q).text);
    q->lead = here;
    return false;
}

static void follow_negation(inquiry *q, const lj_rule *r) {
    const bool names_keys = class_at(q->t, q->lead->at) == IS_OBJECT &&
                            r->required_count == r->names.count && !r->has_logic &&
                            !r->has_choices && !r->has_rare_keywords && !r->additional;
    if (names_keys && r->required_count == 1 && !r->names.list[1].rule)
        report(q, "not", "the member %s is not allowed", lj_words_for(r->required[0]).text);
    else if (names_keys && r->required_count == 2 && !r->names.list[1].rule &&
             !r->names.list[2].rule)
        report(q, "not", "the members %s and %s are not allowed together",
               lj_words_for(r->required[0]).text, lj_words_for(r->required[1]).text);
    else
        report(q, "not",
               class_at(q->t, q->lead->at) < IS_ARRAY || (is_simple(r) && !r->has_choices)
                   ? "%s is not allowed here"
                   : "%s such as this is not allowed here",
               found_here(q).text);
}

/* If no case fits, then nothing counts as evaluated, through no fault of its own. */
static void follow_logic(inquiry *q, const lj_rule *r, size_t at) {
    try_lead(q, (lead){.rule = r->ref, .reference = "$ref"});
    try_lead(q, (lead){.rule = r->dynamic_ref, .reference = r->dynamic_keyword});
    for (size_t i = 0; i < r->all.count; i++)
        try_lead(q, (lead){.rule = r->all.list[i]});
    if (r->condition)
        try_lead(q, (lead){.rule = decide(q->t, r->condition, at) ? r->then : r->otherwise});
    if (r->negation && decide(q->t, r->negation, at))
        follow_negation(q, r->negation);
    const bool fits_any = goes_on(q) && follow_cases(q, &r->any, "anyOf", SIZE_MAX),
               fits_one = goes_on(q) && follow_cases(q, &r->one, "oneOf", 1);
    if (fits_any && fits_one)
        follow_unevaluated(q, r, at);
}

/* For the schema `false`, which is about the member or the element that has led to it. */
static void refuse_outright(inquiry *q) {
    const lead *l = q->lead;
    while (is_undefined(l->step) && l->parent)
        l = l->parent;
    if (libjson_kind_of(l->step) == LIBJSON_STRING)
        report(q, NULL, "the member %s is not allowed", lj_words_for(l->step).text);
    else
        report(q, NULL, "no %s is allowed here", is_undefined(l->step) ? "value" : "element");
}

static void follow(inquiry *q, const lj_rule *r, size_t at) {
    if (r->forward) {
        try_lead(q, (lead){.rule = r->forward, .reference = r->forward_keyword});
    } else if (!r->types) {
        refuse_outright(q);
    } else {
        follow_leaves(q, r, at);
        if (class_at(q->t, at) >= IS_ARRAY && goes_on(q))
            (class_at(q->t, at) == IS_ARRAY ? follow_array : follow_object)(q, r, at);
        if (goes_on(q))
            follow_logic(q, r, at);
    }
}

void lj_explain(lj_trial *t, const lj_rule *r, size_t at) {
    const lj_arena_mark before = t->doc->arena.top;
    lead root = {.rule = r, .at = at};
    inquiry q = {t, .wanted = t->schema->max_errors, .trail.doc = t->doc};
    q.last = &q.first;
    for (lead *l = &root; l && q.wanted && t->fuel >= 0; l = l->next) {
        q.lead = l;
        q.place = &l->next;
        q.room = q.wanted;
        follow(&q, l->rule, l->at);
    }
    q.lead = &root;
    if (!q.first)
        report(&q, NULL, "it does not conform, but finding out why takes too much work");
    if (t->failure != LIBJSON_ERROR_MEMORY)
        hand_over(&q);
    t->doc->arena.top = before;
}
