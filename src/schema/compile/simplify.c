/* Most values are settled by their class alone. This works out, for each rule, the classes that
 * fail it and those that pass it, from the rules that it applies to the same value. Those may not
 * lead back to it, or no validation would end. */
#include "schema/compile/compiler.h"

/* How many rules may be applied to one value, each within the last. It bounds the stack. */
enum { MOST_HEIGHT = 64, UNDER_WAY = UINT8_MAX };

static uint8_t class_of_value(libjson_value value) {
    static const uint8_t classes[16] = {
        [LIBJSON_NULL] = IS_NULL_VALUE, [LIBJSON_BOOL] = IS_FALSE,  [LIBJSON_NUMBER] = IS_NUMBER,
        [LIBJSON_STRING] = IS_STRING,   [LIBJSON_ARRAY] = IS_ARRAY, [LIBJSON_OBJECT] = IS_OBJECT};
    return type_of(value) == TYPE_TRUE ? IS_TRUE : classes[libjson_kind_of(value)];
}

static void limit(lj_rule *r, unsigned may, unsigned sure) {
    r->may &= (uint8_t)may;
    r->sure &= (uint8_t)(may & sure);
}

static void limit_by_choices(lj_rule *r, const lj_choices *choices) {
    unsigned classes = choices->list ? 0 : IS_ANY;
    for (size_t i = 0; choices->list && i < choices->count; i++)
        classes |= class_of_value(choices->list[i]);
    limit(r, classes, choices->list ? IS_NULL_VALUE | IS_BOOL : IS_ANY);
}

void lj_limit_by_own_keywords(lj_rule *r) {
    r->has_rare_keywords = r->pattern_count || r->dependency_count || r->property_names ||
                           r->min_properties || r->max_properties != SIZE_MAX ||
                           r->required_count > 64;
    r->has_unevaluated = r->unevaluated_items || r->unevaluated_properties;
    r->has_logic = r->ref || r->dynamic_ref || r->all.count || r->any.rules.count ||
                   r->one.rules.count || r->negation || r->condition;
    const bool has_bounds = !is_undefined(r->minimum) || !is_undefined(r->maximum) ||
                            !is_undefined(r->above) || !is_undefined(r->below) ||
                            !is_undefined(r->multiple_of) || r->integer_bits;
    const bool wants_integer = (r->types & IS_NUMBER) == IS_INTEGER;
    r->checked =
        (uint8_t)((has_bounds ? IS_NUMBER : 0) | (wants_integer ? IS_REAL : 0) |
                  (r->min_length || r->max_length != SIZE_MAX || r->pattern || r->format ? IS_STRING
                                                                                         : 0) |
                  (r->items || r->prefix.count || r->contains || r->is_unique || r->min_items ||
                           r->max_items != SIZE_MAX || r->unevaluated_items
                       ? IS_ARRAY
                       : 0) |
                  (r->names.count || r->additional || r->has_rare_keywords ||
                           r->unevaluated_properties
                       ? IS_OBJECT
                       : 0));
    const bool is_one_list = !r->enumeration.list != !r->constant.list;
    r->strings = is_one_list && r->types & IS_STRING && !(r->checked & IS_STRING) && !r->has_logic
                     ? (r->constant.list ? r->constant : r->enumeration).strings
                     : (lj_names){0};
    r->may = r->sure = IS_ANY;
    limit(r, r->types | (wants_integer ? IS_REAL : 0), ~(unsigned)r->checked);
    limit_by_choices(r, &r->enumeration);
    limit_by_choices(r, &r->constant);
}

static void limit_by_cases(lj_rule *r, lj_rules cases, bool is_one) {
    unsigned may = 0, twice = 0, sure = 0;
    for (size_t i = 0; i < cases.count; i++) {
        twice |= may & cases.list[i]->may;
        may |= cases.list[i]->may;
        sure |= cases.list[i]->sure;
    }
    if (cases.count)
        limit(r, may, is_one ? sure & ~twice : sure);
}

static void limit_by_logic(lj_rule *r) {
    const lj_rule *refs[] = {r->ref, r->dynamic_ref};
    for (size_t i = 0; i < 2 + r->all.count; i++) {
        const lj_rule *each = i < 2 ? refs[i] : r->all.list[i - 2];
        if (each)
            limit(r, each->may, each->sure);
    }
    limit_by_cases(r, r->any.rules, false);
    limit_by_cases(r, r->one.rules, true);
    if (r->negation)
        limit(r, ~(unsigned)r->negation->sure, ~(unsigned)r->negation->may);
    if (r->then)
        limit(r, IS_ANY, r->then->sure | ~(unsigned)r->condition->may);
    if (r->otherwise)
        limit(r, IS_ANY, r->otherwise->sure | r->condition->sure);
}

/* ---- From the inside out ---- */

static bool settle(const lj_schema_compiler *c, const lj_rule *rule, size_t depth, uint8_t *height);

static bool settle_each(const lj_schema_compiler *c, const lj_rule *const *list, size_t count,
                        size_t depth, uint8_t *height) {
    for (size_t i = 0; i < count; i++)
        if (list[i] && !settle(c, list[i], depth, height))
            return false;
    return true;
}

/* Raises `*height` to one more than that of the rule. */
static bool settle(const lj_schema_compiler *c, const lj_rule *rule, size_t depth,
                   uint8_t *height) {
    lj_draft_rule *draft = (lj_draft_rule *)rule;
    lj_rule *r = &draft->rule;
    if (draft->height == UNDER_WAY)
        return lj_reject(c, LIBJSON_ERROR_SHAPE, r->site, NULL,
                         "it leads back to itself for the same value, so no validation would end"),
               lj_hint(&c->caller->error, "if cases inherit from the schema that lists them, give "
                                          "their common members a schema of their own"),
               false;
    if (depth + draft->height > MOST_HEIGHT)
        return lj_reject(c, LIBJSON_ERROR_DEPTH, r->site, NULL,
                         "over %d schemas apply to one value, each within the last", MOST_HEIGHT);
    if (!draft->height) {
        const lj_rule *const singles[] = {r->ref,       r->dynamic_ref, r->negation,
                                          r->condition, r->then,        r->otherwise};
        uint8_t own = 1;
        draft->height = UNDER_WAY;
        bool fine = settle_each(c, singles, COUNT_OF(singles), depth + 1, &own) &&
                    settle_each(c, r->all.list, r->all.count, depth + 1, &own) &&
                    settle_each(c, r->any.rules.list, r->any.rules.count, depth + 1, &own) &&
                    settle_each(c, r->one.rules.list, r->one.rules.count, depth + 1, &own);
        for (size_t i = 0; fine && i < r->dependency_count; i++)
            fine = settle_each(c, &r->dependencies[i].rule, 1, depth + 1, &own);
        if (!fine)
            return false;
        draft->height = own;
        lj_limit_by_own_keywords(r);
        limit_by_logic(r);
    }
    *height = (uint8_t)max_size(*height, draft->height + 1U);
    return true;
}

/* The rule that it is no more than a reference to; or NULL. */
static const lj_rule *only_target(const lj_rule *r) {
    const bool has_more = r->checked || r->types != IS_ANY || r->has_choices ||
                          r->any.rules.count || r->one.rules.count || r->all.count || r->negation ||
                          r->condition || (r->ref && r->dynamic_ref);
    return has_more ? NULL : r->ref ? r->ref : r->dynamic_ref;
}

static void copy_target(lj_rule *r) {
    const lj_rule *first = r->forward ? NULL : only_target(r), *target = first;
    if (!first)
        return;
    while (!target->forward && only_target(target))
        target = only_target(target);
    const lj_rule before = *r;
    *r = *target;
    r->site = before.site;
    r->forward = first;
    r->forward_keyword = before.ref ? "$ref" : before.dynamic_keyword;
}

bool lj_simplify_rules(lj_schema_compiler *c) {
    for (lj_draft_rule *draft = c->first; draft; draft = draft->next)
        if (!settle(c, &draft->rule, 0, &(uint8_t){0}))
            return false;
    for (lj_draft_rule *draft = c->first; draft; draft = draft->next)
        copy_target(&draft->rule);
    for (lj_draft_rule *draft = c->first; draft; draft = draft->next) {
        lj_rule *r = &draft->rule;
        if (r->forward)
            continue;
        lj_add_shortcuts(r);
        if (!lj_find_tag(c, &r->any) || !lj_find_tag(c, &r->one))
            return false;
    }
    return lj_make_twins(c);
}
