#include "generate/generator.h"

enum {
    DEEPEST_CASES = 8,     /* within one another, for one value */
    LONGEST_LITERAL = 4095 /* that every compiler must take */
};

uint8_t lj_classes_passing(lj_rules rules) {
    uint8_t classes = IS_ANY;
    for (size_t i = 0; i < rules.count; i++)
        classes &= rules.list[i]->may;
    return classes;
}

static void add_applying(lj_parts *p, const lj_rule *r) {
    while (r && r->forward)
        r = r->forward;
    for (size_t i = 0; r && i < p->count; i++)
        r = p->list[i] == r ? NULL : r;
    if (r && p->count < MOST_APPLYING)
        p->list[p->count++] = r;
    else
        p->is_partial |= r != NULL;
}

/* How many of the cases a value of these classes may pass. `*last` gets one of those. */
static size_t count_open_cases(lj_rules cases, uint8_t classes, const lj_rule **last) {
    size_t count = 0;
    for (size_t i = 0; i < cases.count; i++) {
        if (cases.list[i]->may & classes) {
            *last = cases.list[i];
            count++;
        }
    }
    return count;
}

/* Adds a rule, and all that must then apply too. */
static void gather_applying(lj_generator *g, lj_parts *p, const lj_rule *r, uint8_t classes) {
    size_t next = p->count;
    for (add_applying(p, r); next < p->count; next++) {
        const lj_rule *only = NULL;
        r = p->list[next];
        g->work_left -= (int64_t)(1 + r->all.count + r->any.rules.count + r->one.rules.count);
        add_applying(p, r->ref);
        add_applying(p, r->dynamic_ref);
        for (size_t i = 0; i < r->all.count; i++)
            add_applying(p, r->all.list[i]);
        if (count_open_cases(r->any.rules, classes, &only) == 1)
            add_applying(p, only);
        if (count_open_cases(r->one.rules, classes, &only) == 1)
            add_applying(p, only);
    }
}

/* ---- Alternatives ---- */

typedef struct expansion {
    lj_generator *g;
    uint8_t classes;
    lj_parts parts;
    lj_alternative found[MOST_ALTERNATIVES];
    size_t count;
    libjson_value discriminator;
} expansion;

static lj_alternative alternative_here(expansion *e, const lj_rule *origin) {
    const lj_rule **list = lj_make_room(e->g, e->parts.count, sizeof(lj_rule *));
    return (lj_alternative){
        {list ? memcpy(list, e->parts.list, e->parts.count * sizeof(lj_rule *)) : NULL,
         list ? e->parts.count : 0},
        origin,
        e->parts.is_partial};
}

/* Cases that only say which members are required make no difference to a type. */
static bool may_give_a_type(const lj_rule *r, uint8_t classes) {
    return classes != IS_OBJECT || r->has_logic || r->additional || r->pattern_count ||
           libjson_size(lj_annotation(r, "properties")) || r->forward;
}

static bool is_worth_expanding(lj_rules cases, uint8_t classes) {
    const lj_rule *last;
    for (size_t i = count_open_cases(cases, classes, &last) > 1 ? 0 : cases.count; i < cases.count;
         i++)
        if (cases.list[i]->may & classes && may_give_a_type(cases.list[i], classes))
            return true;
    return false;
}

/* Goes into the first list of cases that the parts from `first` on have. Others are ignored, as
 * their product would be no type that anyone wants. Returns false if there are too many. */
static bool expand_cases(expansion *e, size_t first, const lj_rule *origin, size_t depth) {
    const size_t count = e->parts.count;
    for (size_t i = 2 * first; i < 2 * count && depth < DEEPEST_CASES; i++) {
        const lj_rule *owner = e->parts.list[i / 2];
        const lj_rules cases = i % 2 ? owner->any.rules : owner->one.rules;
        if (!is_worth_expanding(cases, e->classes))
            continue;
        if (!depth)
            e->discriminator = owner->one.discriminator;
        for (size_t j = 0; j < cases.count; j++) {
            if (!(cases.list[j]->may & e->classes))
                continue;
            gather_applying(e->g, &e->parts, cases.list[j], e->classes);
            const bool fits = expand_cases(e, count, cases.list[j], depth + 1);
            e->parts.count = count;
            if (!fits)
                return false;
        }
        return true;
    }
    if (e->count < MOST_ALTERNATIVES)
        e->found[e->count] = alternative_here(e, origin);
    return e->count++ < MOST_ALTERNATIVES;
}

lj_alternatives lj_find_alternatives(lj_generator *g, lj_rules rules, uint8_t classes) {
    expansion e = {g, .classes = classes};
    for (size_t i = 0; i < rules.count; i++)
        gather_applying(g, &e.parts, rules.list[i], classes);
    const lj_alternative base = alternative_here(&e, rules.count ? rules.list[0] : NULL);
    if (!expand_cases(&e, 0, base.origin, 0)) {
        e.found[0] = base;
        e.count = 1;
    }
    lj_alternative *list = lj_make_room(g, e.count, sizeof *list);
    return (lj_alternatives){base, list ? memcpy(list, e.found, e.count * sizeof *list) : NULL,
                             g->lacks_memory ? 0 : e.count, e.discriminator};
}

const lj_choices *lj_fewest_choices(lj_rules parts) {
    const lj_choices *fewest = NULL;
    for (size_t i = 0; i < 2 * parts.count; i++) {
        const lj_rule *r = parts.list[i / 2];
        const lj_choices *own = i % 2 ? &r->enumeration : &r->constant;
        fewest = own->list && (!fewest || own->count < fewest->count) ? own : fewest;
    }
    return fewest;
}

/* ---- What a schema says for people ---- */

libjson_value lj_annotation(const lj_rule *r, const char *keyword) {
    const lj_subschema *place = r ? ((const lj_draft_rule *)r)->place : NULL;
    return place ? libjson_get(place->value, keyword) : UNDEFINED;
}

static libjson_value text_annotation(const lj_rule *r, const char *keyword) {
    const libjson_value text = lj_annotation(r, keyword);
    return libjson_kind_of(text) == LIBJSON_STRING && length_of(text) ? text : UNDEFINED;
}

/* The one rule that says all that this one does about such values; or NULL. */
static const lj_rule *rule_stood_for(const lj_rule *r, uint8_t classes) {
    if (r->forward || r->checked & classes & (IS_ARRAY | IS_OBJECT) || r->has_choices)
        return r->forward;
    const lj_rule *found = r->ref;
    size_t count = found != NULL;
    for (size_t i = 0; i < r->all.count; i++) {
        if (r->all.list[i]->sure != IS_ANY) {
            found = r->all.list[i];
            count++;
        }
    }
    count += count_open_cases(r->any.rules, classes, &found);
    count += count_open_cases(r->one.rules, classes, &found);
    return count == 1 ? found : NULL;
}

/* A title is either a name, or says what a description would. */
static bool is_sentence(libjson_value title) {
    size_t spaces = 0;
    for (size_t i = 0; i < length_of(title); i++)
        spaces += text_of(title)[i] == ' ' || text_of(title)[i] >= 0x80;
    return spaces > 2;
}

libjson_value lj_description_for(const lj_rule *r) {
    libjson_value title = UNDEFINED;
    for (; r; r = rule_stood_for(r, IS_ANY & ~IS_NULL_VALUE)) {
        if (!is_undefined(text_annotation(r, "description")))
            return text_annotation(r, "description");
        title = is_undefined(title) && is_sentence(text_annotation(r, "title"))
                    ? text_annotation(r, "title")
                    : title;
    }
    return title;
}

/* Its key among the definitions, or the name of its file; or undefined. */
static libjson_value name_of_site(const lj_site *site) {
    if (libjson_kind_of(site->step) == LIBJSON_STRING || !site->uri || site->parent)
        return libjson_kind_of(site->step) == LIBJSON_STRING ? site->step : UNDEFINED;
    const char *slash = strrchr(site->uri, '/'), *file = slash ? slash + 1 : site->uri;
    return *file ? pointer_value(TYPE_ESCAPED, file, strcspn(file, ".")) : UNDEFINED;
}

void lj_name_after(lj_outline *o, const lj_rule *origin) {
    const lj_rule *source = origin;
    libjson_value title = UNDEFINED, key = UNDEFINED;
    for (const lj_rule *r = origin, *next; r; r = next) {
        next = rule_stood_for(r, o->is.classes);
        const libjson_value own = text_annotation(r, "title");
        title = !is_undefined(own) && !is_sentence(own) ? own : title;
        if (next && (next == r->forward || next == r->ref)) {
            key = name_of_site((source = next)->site);
            o->is_definition = true;
        }
    }
    o->own_name = is_undefined(key) ? title : key;
    o->description = lj_description_for(source);
}

bool lj_can_spell(libjson_value string) {
    return libjson_kind_of(string) == LIBJSON_STRING && type_of(string) != TYPE_SURROGATES &&
           !has_nul(string) && length_of(string) <= LONGEST_LITERAL;
}
