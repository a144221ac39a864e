/* Which case of an anyOf or a oneOf the sender meant, when none fits. OpenAPI's
 * discriminator or a tag says it best. Without those, it is the case that knows most of the value's
 * members, and misses the fewest. */
#include "schema/trial.h"

enum { LEVELS_LOOKED_AT = 3 };

size_t lj_unknown_tag(lj_trial *t, const lj_cases *cases, size_t at) {
    const size_t tag = tag_of(t, cases, at);
    for (size_t i = 0; tag && i < cases->rules.count; i++)
        if (cases->rules.list[i]->may & IS_OBJECT && fits_tag(t, cases, i, tag))
            return 0;
    return tag;
}

static int64_t score_of_members(lj_trial *t, const lj_rule *r, size_t at) {
    int64_t score = -(int64_t)r->required_count;
    for (size_t i = 0, key = at + 1; i < size_at(t, at) && spend(t, 1);
         i++, key = tape_skip(t->tape, key + 1)) {
        const lj_name *name = name_at(t, r->names, key);
        score += name->bit ? 2 : 0;
        if (name->rule)
            score += decide(t, name->rule, key + 1) ? 3 : name->rule->constant.list ? -3 : 2;
        else if (r->additional && !r->pattern_count)
            score += decide(t, r->additional, key + 1) ? 1 : -1;
    }
    return score;
}

static int64_t score_of(lj_trial *t, const lj_rule *r, size_t at, size_t levels) {
    if (!spend(t, 1))
        return 0;
    int64_t score = class_at(t, at) == IS_OBJECT ? score_of_members(t, r, at) : 0;
    for (size_t i = 0, child = at + 1;
         class_at(t, at) == IS_ARRAY && i < size_at(t, at) && spend(t, 1);
         i++, child = tape_skip(t->tape, child)) {
        const lj_rule *item = i < r->prefix.count ? r->prefix.list[i] : r->items;
        score += item ? !!(item->may & class_at(t, child)) + decide(t, item, child) : 0;
    }
    if (!levels)
        return score;
    score += r->ref ? score_of(t, r->ref, at, levels - 1) : 0;
    for (size_t i = 0; i < r->all.count; i++)
        score += score_of(t, r->all.list[i], at, levels - 1);
    const lj_rules cases = r->one.rules.count ? r->one.rules : r->any.rules;
    int64_t best = 0;
    for (size_t i = 0; i < cases.count; i++) {
        const int64_t own = score_of(t, cases.list[i], at, levels - 1);
        best = own > best ? own : best;
    }
    return score + best;
}

bool lj_discriminates(libjson_value discriminator, libjson_value string, libjson_value name) {
    const libjson_value mapped =
        libjson_get_n(libjson_get(discriminator, "mapping"), string.as_.text_, length_of(string));
    if (libjson_kind_of(mapped) != LIBJSON_STRING)
        return has_text(name, text_of(string), length_of(string));
    const char *slash = strrchr(mapped.as_.text_, '/'),
               *last = slash ? slash + 1 : mapped.as_.text_;
    return has_text(name, last, strlen(last));
}

static const lj_rule *case_named(lj_trial *t, const lj_cases *cases, size_t at) {
    const libjson_value key = libjson_get(cases->discriminator, "propertyName");
    const size_t member = libjson_kind_of(key) == LIBJSON_STRING && class_at(t, at) == IS_OBJECT
                              ? tape_find_key(t->tape, at, make_key(key.as_.text_, length_of(key)))
                              : 0;
    for (size_t i = 0; member && class_at(t, member) == IS_STRING && i < cases->rules.count; i++) {
        const lj_rule *r = cases->rules.list[i], *target = r->forward ? r->forward : r->ref;
        if (target && libjson_kind_of(target->site->step) == LIBJSON_STRING &&
            lj_discriminates(cases->discriminator, tape_value(t->tape, member), target->site->step))
            return r;
    }
    return NULL;
}

const lj_rule *lj_case_meant(lj_trial *t, const lj_cases *cases, size_t at) {
    const size_t tag = tag_of(t, cases, at);
    const lj_rule *named = case_named(t, cases, at);
    if (named)
        return named;
    const lj_rule *best = NULL;
    int64_t best_score = 0;
    size_t count = 0;
    for (size_t i = 0; i < cases->rules.count; i++) {
        const lj_rule *r = cases->rules.list[i], *tag_rule = tag ? cases->tag_rules[i] : NULL;
        if (!(r->may & class_at(t, at)) || !fits_tag(t, cases, i, tag))
            continue;
        const int64_t score = score_of(t, r, at, LEVELS_LOOKED_AT) +
                              (tag_rule ? INT64_C(1) << 40 : 0) + !r->has_choices;
        if (!count++ || score > best_score) {
            best = r;
            best_score = score;
        }
    }
    return count > 1 && best->has_choices ? NULL : best; /* then all their values are listed */
}
