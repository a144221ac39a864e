/* allOf and $ref would each take a pass over an object or an array. This makes one rule that has
 * the members and the items of all the parts. A member that several parts describe gets a new rule
 * that is the allOf of theirs, and which gets twins in its turn. */
#include "schema/compile/twins.h"

typedef struct rule_set {
    const lj_rule *list[MOST_PARTS];
    size_t count;
} rule_set;

/* Returns false if there are too many. */
static bool add_to_set(rule_set *p, const lj_rule *r) {
    for (size_t i = 0; i < p->count; i++)
        if (p->list[i] == r)
            return true;
    if (p->count < MOST_PARTS)
        p->list[p->count] = r;
    return p->count++ < MOST_PARTS;
}

static const lj_rule **copy_list(const lj_schema_compiler *c, const rule_set *p) {
    const lj_rule **list = lj_take_cleared(c, p->count, sizeof(lj_rule *));
    return list ? memcpy(list, p->list, p->count * sizeof(lj_rule *)) : NULL;
}

/* A rule that only has the defaults of its keywords. */
static lj_rule blank(const lj_rule *like) {
    static const lj_name no_name;
    static const uint32_t no_slot;
    return (lj_rule){.types = IS_ANY,
                     .names = {.list = (lj_name *)&no_name, .slots = (uint32_t *)&no_slot},
                     .max_items = SIZE_MAX,
                     .max_length = SIZE_MAX,
                     .max_properties = SIZE_MAX,
                     .site = like->site};
}

/* The rule that stands for all of these; NULL for none. The same ones always give the same. */
static const lj_rule *all_of(lj_schema_compiler *c, const rule_set *p) {
    if (p->count < 2)
        return p->count ? p->list[0] : NULL;
    const lj_rule *so_far = p->list[0];
    for (size_t i = 1; i < p->count; i++) {
        const libjson_value known =
            lj_memo_find(&c->known, handle_of(so_far), handle_of(p->list[i]));
        if (!is_undefined(known)) {
            so_far = known.as_.pointer_;
            continue;
        }
        lj_draft_rule *draft = lj_take_cleared(c, 1, sizeof *draft);
        const lj_rule **list = draft ? copy_list(c, p) : NULL;
        if (!list ||
            !lj_memo_add(&c->known, handle_of(so_far), handle_of(p->list[i]), handle_of(draft)))
            return lj_lack_memory(c), NULL;
        lj_rule *r = &draft->rule;
        *r = blank(so_far);
        r->all = (lj_rules){list, i + 1};
        r->has_logic = true;
        r->may = so_far->may & p->list[i]->may;
        r->sure = so_far->sure & p->list[i]->sure;
        lj_add_shortcuts(r);
        so_far = r;
        *c->last = draft;
        c->last = &draft->next;
        c->copies += COPIES_FOR_RULE;
    }
    return so_far;
}

/* A rule that all_of has made counts as its parts, so that recursive schemas come to an end. */
static bool add_child(rule_set *p, const lj_rule *r) {
    if (!r || ((const lj_draft_rule *)r)->place)
        return !r || add_to_set(p, past_forwards(r));
    bool fits = true;
    for (size_t i = 0; fits && i < r->all.count; i++)
        fits = add_to_set(p, r->all.list[i]);
    return fits;
}

/* The rule for the member with this key; or with no key, for any other. */
static bool merge_member(lj_schema_compiler *c, const rule_set *objects, lj_key key,
                         const lj_rule **merged) {
    rule_set own = {0};
    for (size_t i = 0; i < objects->count; i++) {
        const lj_rule *r = objects->list[i];
        const lj_rule *named = key.text ? name_of_key(r->names, key)->rule : NULL;
        if (!add_child(&own, named ? named : r->additional))
            return false;
    }
    return (*merged = all_of(c, &own)) || !own.count;
}

static bool merge_objects(lj_schema_compiler *c, const rule_set *objects, lj_rule *twin) {
    size_t count = 0, required = 0;
    for (size_t i = 0; i < objects->count; i++)
        count += objects->list[i]->names.count;
    c->copies += count;
    if (!lj_make_names(c, &twin->names, count))
        return false;
    for (size_t i = 0; i < objects->count; i++) {
        const lj_names names = objects->list[i]->names;
        for (const lj_name *given = names.list + 1; given <= names.list + names.count; given++) {
            lj_name *name = lj_add_name(&twin->names, given->key);
            if (given->bit && !name->bit && required == 64)
                return false;
            if (given->bit && !name->bit)
                twin->required_bits |= name->bit = UINT64_C(1) << required++;
            if (!name->rule && !merge_member(c, objects, given->key, &name->rule))
                return false;
        }
    }
    return merge_member(c, objects, (lj_key){0}, &twin->additional);
}

static bool merge_arrays(lj_schema_compiler *c, const rule_set *arrays, lj_rule *twin) {
    rule_set items = {0};
    for (size_t i = 0; i < arrays->count; i++) {
        const lj_rule *r = arrays->list[i];
        twin->min_items = max_size(twin->min_items, r->min_items);
        twin->max_items = min_size(twin->max_items, r->max_items);
        twin->is_unique |= r->is_unique;
        if (!add_child(&items, r->items))
            return false;
    }
    return (twin->items = all_of(c, &items)) || !items.count;
}

/* NULL unless that is all that the rule asks of this class. */
static const lj_choices *only_choices(const lj_rule *r, uint8_t class) {
    const lj_choices *choices = r->constant.list ? &r->constant : &r->enumeration;
    const bool has_more =
        r->checked & class || r->has_logic || !r->constant.list == !r->enumeration.list;
    return has_more || (class == IS_INTEGER && choices->has_other_numbers) ? NULL : choices;
}

const lj_rule *lj_merge_choices(lj_schema_compiler *c, lj_rules cases, bool is_one, uint8_t class) {
    size_t count = 0;
    for (size_t i = 0; i < cases.count; i++) {
        const lj_choices *own = only_choices(cases.list[i], class);
        if (!(class & (IS_STRING | IS_INTEGER)) || (cases.list[i]->may & class && !own))
            return NULL;
        count += own ? own->count : 0;
    }
    lj_names seen; /* `bit` counts the cases that have each */
    libjson_value *list = may_visit(c, 4 * count) ? lj_take_cleared(c, count, sizeof *list) : NULL;
    lj_rule *r = list ? lj_take_cleared(c, 1, sizeof *r) : NULL;
    if (!r || !lj_make_names(c, &seen, count))
        return NULL;
    for (size_t i = 0; i < cases.count; i++) {
        const lj_choices *own = only_choices(cases.list[i], class);
        if (!(cases.list[i]->may & class))
            continue;
        const lj_names given = class == IS_STRING ? own->strings : own->integers;
        for (size_t j = 1; j <= given.count; j++)
            lj_add_name(&seen, given.list[j].key)->bit++;
    }
    count = 0;
    for (const lj_name *name = seen.list + 1; name <= seen.list + seen.count; name++) {
        int64_t integer;
        memcpy(&integer, name->key.text, sizeof integer);
        if (name->bit == 1 || !is_one)
            list[count++] = class == IS_INTEGER
                                ? libjson_int64(integer)
                                : pointer_value(TYPE_ESCAPED, name->key.text, name->key.length);
    }
    *r = blank(cases.list[0]);
    if (!(r->has_choices = lj_make_choices(c, &r->enumeration, list, count)))
        return NULL;
    c->copies += COPIES_FOR_RULE;
    lj_limit_by_own_keywords(r);
    lj_add_shortcuts(r);
    return r;
}

/* What is left of a part, without its settled logic, and without the keywords that join one of the
 * two sets. */
static lj_rule remainder_of(const lj_portion *part, rule_set *objects, rule_set *arrays) {
    const lj_rule *r = part->rule, none = blank(r);
    lj_rule rest = *r;
    rest.ref = rest.dynamic_ref = NULL;
    rest.all = none.all;
    rest.any = part->open & OPEN_ANY ? r->any : none.any;
    rest.one = part->open & OPEN_ONE ? r->one : none.one;
    rest.any.ruled_out = part->ruled_out[0];
    rest.one.ruled_out = part->ruled_out[1];
    rest.condition = part->open & OPEN_CONDITION ? r->condition : NULL;
    rest.negation = part->open & OPEN_NEGATION ? r->negation : NULL;
    if (!r->pattern_count && r->required_count <= 64) {
        add_to_set(objects, r);
        rest.names = none.names;
        rest.additional = NULL;
        rest.required_bits = rest.required_count = 0;
    }
    if (!r->prefix.count) {
        add_to_set(arrays, r);
        rest.items = NULL;
        rest.is_unique = false;
        rest.min_items = 0;
        rest.max_items = SIZE_MAX;
    }
    lj_limit_by_own_keywords(&rest);
    rest.sure = rest.has_logic ? 0 : rest.sure;
    return rest;
}

/* The first remainder that has room for the merged keywords gets them. */
const lj_rule *lj_merge_parts(lj_schema_compiler *c, const lj_portions *parts, uint8_t class,
                              const lj_rule *like) {
    rule_set objects = {0}, arrays = {0}, others = {0};
    lj_rule *twin = NULL;
    for (const lj_portion *part = parts->list; part < parts->list + parts->count; part++) {
        if (part->rule->has_unevaluated) {
            add_to_set(&others, part->rule);
            continue;
        }
        const lj_rule rest = remainder_of(part, &objects, &arrays);
        if (!(rest.checked & class) && !rest.has_choices && !rest.has_logic)
            continue;
        lj_rule *kept = lj_take_cleared(c, 1, sizeof rest);
        if (!kept)
            return NULL;
        *kept = rest;
        c->copies += COPIES_FOR_RULE;
        if (!twin && !rest.pattern_count && !rest.required_count && !rest.prefix.count)
            twin = kept;
        else
            add_to_set(&others, kept), lj_add_shortcuts(kept);
    }
    if (!twin && (twin = lj_take_cleared(c, 1, sizeof *twin)))
        *twin = blank(like), c->copies += COPIES_FOR_RULE;
    if (!twin || (class == IS_OBJECT && !merge_objects(c, &objects, twin)) ||
        (class == IS_ARRAY && !merge_arrays(c, &arrays, twin)) ||
        !(twin->all.list = copy_list(c, &others)))
        return NULL;
    twin->all.count = others.count;
    lj_limit_by_own_keywords(twin);
    lj_add_shortcuts(twin);
    return twin;
}
