/* A value that may be of several kinds is a choice, with a case for each. Several objects are told
 * apart by a tag or by their one key, if they can be; and otherwise by which fits first. */
#include "dom/node.h"
#include "generate/generator.h"

enum { MOST_TAGGED_CASES = 1 << 13 }; /* in all, so that a binding can be made */

/* `key` stands for the cases. */
static lj_outline *union_of(lj_generator *g, uint8_t form, const void *key,
                            const lj_outline_slot *cases, size_t count) {
    lj_outline *o = lj_outline_for_key(g, lj_chain(g, key, form));
    if (!o || o->is.form || !(o->slots = lj_make_room(g, count, sizeof *cases)))
        return o ? o : &g->anything;
    o->is.form = form;
    for (; o->count < count; o->count++) {
        o->slots[o->count] = cases[o->count];
        o->is.classes |= form == AS_CHOICE ? cases[o->count].type->is.classes : IS_OBJECT;
    }
    return o;
}

lj_outline *lj_choice_of(lj_generator *g, lj_outline *const *cases, size_t count) {
    lj_outline_slot *slots = count > 1 ? lj_make_room(g, count, sizeof *slots) : NULL;
    const void *key = &g->anything;
    for (size_t i = 0; slots && i < count; i++)
        key = lj_chain(g, key, (uintptr_t)(slots[i].type = cases[i]));
    return slots ? union_of(g, AS_CHOICE, key, slots, count) : count == 1 ? *cases : &g->anything;
}

/* The first that has a name for it gives it that. */
static lj_outline *named_union(lj_outline *o, const lj_rule *origin) {
    if (is_union_outline(o) && is_undefined(o->own_name) && !o->is_definition)
        lj_name_after(o, origin);
    return o;
}

/* ---- By a tag ---- */

static const lj_outline_slot *required_member(const lj_outline *o, libjson_value key) {
    FOR_EACH_SLOT (s, o)
        if (o->is.form == AS_STRUCT && !s->is_optional && !s->is_flattened &&
            has_text(s->key, text_of(key), length_of(key)))
            return s;
    return NULL;
}

/* The strings that a member is limited to; or NULL. */
static const lj_choices *tag_values(lj_generator *g, const lj_outline_slot *s) {
    const lj_choices *values =
        s && lj_classes_passing(s->rules) == IS_STRING
            ? lj_fewest_choices(lj_find_alternatives(g, s->rules, IS_STRING).base.parts)
            : NULL;
    for (size_t i = 0; values && i < values->count; i++)
        if (!lj_can_spell(values->list[i]))
            return NULL;
    return values;
}

/* Each case has a key, and is the alternative with that index. */
typedef struct tagging {
    libjson_value tag, seen;
    libjson_value keys[MOST_ALTERNATIVES];
    uint8_t indexes[MOST_ALTERNATIVES];
    size_t count;
} tagging;

static bool add_tagged(lj_generator *g, tagging *t, libjson_value key, size_t index) {
    if (t->count == MOST_ALTERNATIVES || !lj_can_spell(key) ||
        !lj_join_set(g, t->seen, key.as_.text_, length_of(key)))
        return false;
    t->keys[t->count] = key;
    t->indexes[t->count++] = (uint8_t)index;
    return true;
}

/* NULL if there are too many. In C++ a variant is known by its alternatives, so one list of those
 * can have only one description. */
static lj_outline *tagged_union(lj_generator *g, const lj_alternatives *all, const tagging *t) {
    lj_outline_slot *cases = lj_make_room(g, t->count, sizeof *cases);
    if (!cases || (g->tagged_cases += t->count) > MOST_TAGGED_CASES)
        return NULL;
    const void *key = &g->anything;
    for (size_t i = 0; i < t->count; i++) {
        cases[i] = (lj_outline_slot){
            t->keys[i], .type = lj_outline_object(g, &all->list[t->indexes[i]], t->tag)};
        key = lj_chain(g, key, (uintptr_t)cases[i].type);
    }
    lj_outline *o = union_of(g, AS_TAGGED, key, cases, t->count);
    for (size_t i = 0; i < o->count; i++)
        if (!has_text(o->slots[i].key, text_of(t->keys[i]), length_of(t->keys[i])))
            return NULL;
    o->tag = t->tag;
    return named_union(o, all->base.origin);
}

static lj_outline *union_by_tag(lj_generator *g, const lj_alternatives *all,
                                lj_outline *const *objects) {
    FOR_EACH_SLOT (candidate, *objects) {
        if ((*objects)->is.form != AS_STRUCT || candidate->is_optional || g->work_left < 0)
            continue;
        tagging t = {candidate->key, .seen = libjson_object(g->doc)};
        bool tells_apart = true;
        for (size_t i = 0; tells_apart && i < all->count; i++) {
            const lj_choices *values = tag_values(g, required_member(objects[i], t.tag));
            tells_apart = values != NULL;
            for (size_t j = 0; tells_apart && j < values->count; j++)
                tells_apart = add_tagged(g, &t, values->list[j], i);
        }
        if (tells_apart)
            return tagged_union(g, all, &t);
    }
    return NULL;
}

/* OpenAPI's discriminator says which definition is meant, but does not make a value conform. */
static lj_outline *union_by_discriminator(lj_generator *g, const lj_alternatives *all,
                                          lj_outline *const *objects) {
    const libjson_value mapping = libjson_get(all->discriminator, "mapping");
    tagging t = {libjson_get(all->discriminator, "propertyName"), .seen = libjson_object(g->doc)};
    if (!lj_can_spell(t.tag))
        return NULL;
    for (size_t i = 0; i < all->count; i++) {
        lj_outline named = {.is.classes = IS_OBJECT};
        lj_name_after(&named, all->list[i].origin);
        if (objects[i]->is.form != AS_STRUCT || !named.is_definition ||
            is_undefined(named.own_name))
            return NULL;
        const size_t before = t.count;
        libjson_value key, reference;
        for (size_t at = 0; is_object(mapping) && next_child(mapping, &at, &key, &reference);)
            if (libjson_kind_of(reference) == LIBJSON_STRING &&
                lj_discriminates(all->discriminator, key, named.own_name) &&
                !add_tagged(g, &t, key, i))
                return NULL;
        if (t.count == before && !add_tagged(g, &t, named.own_name, i))
            return NULL;
    }
    lj_outline *const cases[] = {tagged_union(g, all, &t),
                                 lj_leaf_outline(g, (lj_traits){AS_VALUE, .classes = IS_OBJECT})};
    return *cases ? lj_choice_of(g, cases, 2) : NULL;
}

/* ---- By a key ---- */

/* In C++, variants of strings would all be one type, which cannot have several descriptions. */
static lj_outline *union_by_key(lj_generator *g, lj_outline *const *objects, size_t count) {
    const libjson_value seen = libjson_object(g->doc);
    lj_outline_slot *cases = g->is_cpp ? NULL : lj_make_room(g, count, sizeof *cases);
    const void *key = &g->anything;
    for (size_t i = 0; cases && i < count; i++) {
        const lj_outline *o = objects[i];
        if (o->is.form != AS_STRUCT || !o->is_closed || o->count != 1 || !o->required_count ||
            lj_classes_passing(o->slots->rules) & IS_NULL_VALUE ||
            !lj_join_set(g, seen, o->slots->key.as_.text_, length_of(o->slots->key)))
            return NULL;
        cases[i] = (lj_outline_slot){o->slots->key, o->slots->rules,
                                     .description = is_undefined(o->slots->description)
                                                        ? o->description
                                                        : o->slots->description};
        key = lj_chain(g, key, (uintptr_t)o);
    }
    return cases ? union_of(g, AS_KEYED, key, cases, count) : NULL;
}

/* ---- By the first that fits ---- */

/* One that takes more comes later. */
static bool should_come_before(const lj_outline *a, const lj_outline *b) {
    return a->is.form != AS_VALUE &&
           (b->is.form == AS_VALUE || a->required_count > b->required_count);
}

/* Returns how many differ. */
static size_t sort_cases(lj_outline **cases, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        lj_outline *o = cases[i];
        size_t at = 0;
        while (at < kept && cases[at] != o)
            at++;
        if (at < kept)
            continue;
        for (at = kept++; at && should_come_before(o, cases[at - 1]); at--)
            cases[at] = cases[at - 1];
        cases[at] = o;
    }
    return kept;
}

static lj_outline *outline_containers(lj_generator *g, const lj_alternatives *all, uint8_t class) {
    lj_outline *cases[MOST_ALTERNATIVES] = {&g->anything}, *found = NULL;
    for (size_t i = 0; i < all->count; i++)
        cases[i] = class == IS_ARRAY ? lj_outline_array(g, &all->list[i])
                                     : lj_outline_object(g, &all->list[i], UNDEFINED);
    if (class == IS_OBJECT && all->count > 1) {
        if ((found = union_by_tag(g, all, cases)) ||
            (found = union_by_discriminator(g, all, cases)) ||
            (found = union_by_key(g, cases, all->count)))
            return found;
        /* Cases that add no member to what is common to them are one struct. */
        found = lj_outline_object(g, &all->base, UNDEFINED);
        for (size_t i = 0; found && i < all->count; i++)
            found = found->is.form == AS_STRUCT && cases[i]->count <= found->count ? found : NULL;
    }
    return found ? found : lj_choice_of(g, cases, sort_cases(cases, all->count));
}

/* ---- Any value ---- */

static lj_outline *outline_class(lj_generator *g, lj_rules rules, uint8_t class) {
    if (class == IS_NULL_VALUE || class == IS_BOOL)
        return lj_leaf_outline(g,
                               (lj_traits){class == IS_BOOL ? AS_BOOL : AS_NULL, .classes = class});
    const lj_alternatives all = lj_find_alternatives(g, rules, class);
    return !all.count           ? &g->anything
           : class == IS_NUMBER ? lj_outline_numbers(g, &all)
           : class == IS_STRING ? lj_outline_strings(g, &all)
                                : outline_containers(g, &all, class);
}

static lj_outline *bare_struct_of(lj_generator *g, lj_outline *leaf, const void *key) {
    lj_outline *o = lj_outline_for_key(g, lj_chain(g, key, AS_BARE));
    if (!o || o->is.form || !(o->slots = lj_make_room(g, 1, sizeof *o->slots)))
        return o ? o : &g->anything;
    o->is = (lj_traits){AS_BARE, .classes = leaf->is.classes};
    o->slots[o->count++].type = leaf;
    return o;
}

/* In C++, the options of a variant reach every leaf within it that can take them. */
static void keep_options_apart(lj_generator *g, lj_outline **cases, size_t count) {
    size_t takers = 0;
    for (size_t i = 0; i < count; i++) {
        const uint8_t form = cases[i]->is.form;
        takers +=
            is_collection(cases[i]) || (form >= AS_BOOL && form <= AS_ENUM && form != AS_TEXT);
    }
    for (size_t i = 0; takers > 1 && i < count; i++)
        if (lj_has_options(cases[i]))
            cases[i] = bare_struct_of(g, cases[i], cases[i]);
}

/* A schema that has no `type` describes its containers, and lets anything else pass. */
static lj_outline *outline_value(lj_generator *g, lj_rules rules, uint8_t classes) {
    static const uint8_t kinds[] = {IS_NULL_VALUE, IS_BOOL,  IS_NUMBER,
                                    IS_STRING,     IS_ARRAY, IS_OBJECT};
    lj_outline *cases[MOST_ALTERNATIVES];
    size_t count = 0;
    bool has_type = false;
    for (size_t i = classes == IS_ANY ? 4 : 0; i < COUNT_OF(kinds) && g->work_left > 0; i++) {
        lj_outline *o = classes & kinds[i] ? outline_class(g, rules, kinds[i]) : NULL;
        const size_t own = !o ? 0 : o->is.form == AS_CHOICE ? o->count : 1;
        if (count + own >= MOST_ALTERNATIVES)
            return &g->anything;
        for (size_t j = 0; j < own; j++) {
            lj_outline *each = o->is.form == AS_CHOICE ? o->slots[j].type : o;
            has_type |= each->is.form > AS_NULL;
            if (classes != IS_ANY || each->is.form != AS_VALUE)
                cases[count++] = each;
        }
    }
    if (classes == IS_ANY)
        cases[count++] = &g->anything;
    if (g->is_cpp)
        keep_options_apart(g, cases, count);
    return has_type && g->work_left > 0
               ? named_union(lj_choice_of(g, cases, count), rules.count ? rules.list[0] : NULL)
               : &g->anything;
}

/* A member has a flag for null, unless it may be anything. */
static void make_type(lj_generator *g, const lj_outline *o, lj_outline_slot *s) {
    uint8_t classes = lj_classes_passing(s->rules);
    s->has_null_flag = is_record_outline(o) && classes & IS_NULL_VALUE && classes != IS_ANY;
    s->type = outline_value(g, s->rules, s->has_null_flag ? classes ^ IS_NULL_VALUE : classes);
    s->has_null_flag &= s->type != &g->anything;
}

void lj_outline_schema(lj_generator *g, const lj_rule *root) {
    lj_outline *last = outline_value(g, (lj_rules){&root, 1}, root->may);
    if (last->is.form <= AS_ENUM)
        last = bare_struct_of(g, last, root);
    last->description = lj_description_for(root);
    last->is_listed = last->is_definition = true;
    for (lj_outline *o = g->root = last; o && !g->lacks_memory; o = o->next) {
        FOR_EACH_SLOT (s, o) {
            if (o->is.form == AS_ENUM)
                break;
            if (!s->type)
                make_type(g, o, s);
            if (s->type->is_listed)
                continue;
            last = last->next = s->type;
            last->is_listed = true;
            last->parent = o;
            last->slot_in_parent = s;
        }
    }
}
