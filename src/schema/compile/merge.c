/* allOf and $ref would each take a pass over an object or an array. This gives such a rule a
 * *quick* twin, which has the members and the items of all its parts, and takes one pass. A member
 * that several parts describe gets a new rule that is the allOf of theirs, which is merged in its
 * turn.
 *
 * A twin only gives verdicts: errors are found with the rules as they were written. */
#include "schema/compile/compiler.h"

enum {
    MOST_PARTS = 24,
    MOST_COPIES = 20000 /* of names and rules; after that, nothing more is merged */
};

typedef struct parts {
    const lj_rule *list[MOST_PARTS];
    size_t count;
} parts;

static const lj_rule *past_forwards(const lj_rule *r) {
    while (r->forward)
        r = r->forward;
    return r;
}

/* Returns false if there are too many. */
static bool add_part(parts *p, const lj_rule *r) {
    for (size_t i = 0; i < p->count; i++)
        if (p->list[i] == r)
            return true;
    if (p->count < MOST_PARTS)
        p->list[p->count] = r;
    return p->count++ < MOST_PARTS;
}

/* One that has unevaluatedItems or unevaluatedProperties must keep its own parts to itself. */
static bool gather_parts(parts *p, const lj_rule *r) {
    bool fits = add_part(p, r);
    for (size_t i = 0; fits && i < p->count; i++) {
        r = p->list[i];
        for (size_t j = 0; fits && !r->has_unevaluated && j < 2 + r->all.count; j++) {
            const lj_rule *part = j == 0 ? r->ref : j == 1 ? r->dynamic_ref : r->all.list[j - 2];
            fits = !part || add_part(p, past_forwards(part));
        }
    }
    return fits;
}

static const lj_rule **copy_list(const lj_schema_compiler *c, const parts *p) {
    const lj_rule **list = lj_take_cleared(c, p->count, sizeof(lj_rule *));
    return list ? memcpy(list, p->list, p->count * sizeof(lj_rule *)) : NULL;
}

/* A rule that only has the defaults of its keywords. */
static lj_rule blank(const lj_rule *like) {
    static const lj_name none;
    return (lj_rule){.types = IS_ANY,
                     .names.places = (lj_name *)&none,
                     .max_items = SIZE_MAX,
                     .max_length = SIZE_MAX,
                     .max_properties = SIZE_MAX,
                     .site = like->site};
}

/* The rule that stands for all of these; NULL for none. The same ones always give the same. */
static const lj_rule *all_of(lj_schema_compiler *c, const parts *p) {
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
        so_far = r->quick = r;
        *c->last = draft;
        c->last = &draft->next;
        c->copies += 8;
    }
    return so_far;
}

/* A rule that all_of has made counts as its parts, so that recursive schemas come to an end. */
static bool add_child(parts *p, const lj_rule *r) {
    if (!r || ((const lj_draft_rule *)r)->place)
        return !r || add_part(p, past_forwards(r));
    bool fits = true;
    for (size_t i = 0; fits && i < r->all.count; i++)
        fits = add_part(p, r->all.list[i]);
    return fits;
}

/* The rule for the member with this key; or with no key, for any other. */
static bool merge_member(lj_schema_compiler *c, const parts *objects, lj_key key,
                         const lj_rule **merged) {
    parts own = {0};
    for (size_t i = 0; i < objects->count; i++) {
        const lj_rule *r = objects->list[i];
        const lj_rule *named =
            key.text ? place_of_name(r->names, (const uint8_t *)key.text, key.length)->rule : NULL;
        if (!add_child(&own, named ? named : r->additional))
            return false;
    }
    return (*merged = all_of(c, &own)) || !own.count;
}

static bool merge_objects(lj_schema_compiler *c, const parts *objects, lj_rule *twin) {
    size_t count = 0, required = 0;
    for (size_t i = 0; i < objects->count; i++)
        for (size_t j = 0; j <= objects->list[i]->names.mask; j++)
            count += objects->list[i]->names.places[j].key.text != NULL;
    c->copies += count;
    if (!lj_make_names(c, &twin->names, count))
        return false;
    for (size_t i = 0; i < objects->count; i++) {
        const lj_names names = objects->list[i]->names;
        for (const lj_name *given = names.places; given <= names.places + names.mask; given++) {
            if (!given->key.text)
                continue;
            lj_name *name = lj_add_name(twin->names, given->key);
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

static bool merge_arrays(lj_schema_compiler *c, const parts *arrays, lj_rule *twin) {
    parts items = {0};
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

/* What is left of a part, when those of its keywords are gone that have joined the two lists. */
static lj_rule remainder_of(const lj_rule *r, parts *objects, parts *arrays) {
    lj_rule rest = *r;
    const lj_rule none = blank(r);
    rest.ref = rest.dynamic_ref = NULL;
    rest.all = none.all;
    if (!r->pattern_count && r->required_count <= 64) {
        add_part(objects, r);
        rest.names = none.names;
        rest.additional = NULL;
        rest.required_bits = rest.required_count = 0;
    }
    if (!r->prefix.count) {
        add_part(arrays, r);
        rest.items = NULL;
        rest.is_unique = false;
        rest.min_items = 0;
        rest.max_items = SIZE_MAX;
    }
    lj_limit_by_own_keywords(&rest);
    rest.sure = rest.has_logic ? 0 : rest.sure;
    return rest;
}

/* NULL if it has none. The first remainder that has room for the merged keywords is the twin. */
static lj_rule *make_twin(lj_schema_compiler *c, const lj_rule *r) {
    parts all = {0}, objects = {0}, arrays = {0}, others = {0};
    if (r->has_unevaluated || !gather_parts(&all, r) || all.count == 1)
        return NULL;
    lj_rule *twin = NULL;
    for (size_t i = 0; i < all.count; i++) {
        if (all.list[i]->has_unevaluated) {
            add_part(&others, all.list[i]);
            continue;
        }
        const lj_rule rest = remainder_of(all.list[i], &objects, &arrays);
        lj_rule *kept = rest.checked & r->may || rest.has_choices || rest.has_logic
                            ? lj_take_cleared(c, 1, sizeof rest)
                            : NULL;
        if (!kept)
            continue;
        *kept = rest;
        kept->quick = kept;
        c->copies += 8;
        if (!twin && !rest.pattern_count && !rest.required_count && !rest.prefix.count)
            twin = kept;
        else
            add_part(&others, kept), lj_add_shortcuts(kept);
    }
    if (!twin && (twin = lj_take_cleared(c, 1, sizeof *twin)))
        *twin = blank(r);
    if (!twin || !merge_objects(c, &objects, twin) || !merge_arrays(c, &arrays, twin) ||
        !(twin->all.list = copy_list(c, &others)))
        return NULL;
    twin->all.count = others.count;
    lj_limit_by_own_keywords(twin);
    lj_add_shortcuts(twin);
    return twin;
}

bool lj_merge_rules(lj_schema_compiler *c) {
    for (lj_draft_rule *draft = c->first; draft && c->copies < MOST_COPIES; draft = draft->next) {
        const lj_rule *twin = draft->rule.forward ? NULL : make_twin(c, &draft->rule);
        if (c->caller->error.shown.code)
            return false;
        draft->rule.quick = twin ? twin : &draft->rule;
    }
    for (lj_draft_rule *draft = c->first; draft; draft = draft->next)
        draft->rule.quick = past_forwards(&draft->rule)->quick;
    return true;
}
