#include "dom/node.h"
#include "generate/generator.h"

enum {
    LONGEST_FIXED_LIST = 16,
    MOST_CPP_SLOTS = 95, /* LIBJSON_DESCRIBE takes one more, for the rest or for a further piece */
    MOST_CPP_MEMBERS = 32 * (MOST_CPP_SLOTS - 1)
};

/* What is said about one container, by the parts that say anything. */
typedef struct builder {
    lj_generator *g;
    const lj_alternative *a;
    uint8_t class;
    lj_parts own;
    const void *key;
} builder;

static builder start_building(lj_generator *g, const lj_alternative *a, uint8_t class) {
    builder b = {g, a, class, .key = lj_chain(g, NULL, class)};
    for (size_t i = 0; i < a->parts.count; i++)
        if (a->parts.list[i]->checked & class)
            b.key = lj_chain(g, b.key, (uintptr_t)(b.own.list[b.own.count++] = a->parts.list[i]));
    return b;
}

static lj_outline *untyped_container(const builder *b) {
    return lj_leaf_outline(b->g, (lj_traits){AS_VALUE, .classes = b->class});
}

/* Gives it room for so many slots, and returns whether there was any. */
static bool begin_outline(const builder *b, lj_outline *o, uint8_t form, size_t count) {
    if (!o || !(o->slots = lj_make_room(b->g, count, sizeof *o->slots)))
        return false;
    o->is = (lj_traits){form, .classes = b->class};
    lj_name_after(o, b->a->origin);
    return true;
}

/* Takes the rules that are not NULL. */
static lj_outline_slot slot_for_rules(lj_generator *g, const lj_rule *const *rules, size_t count) {
    lj_outline_slot slot = {.rules.list = lj_make_room(g, count, sizeof(lj_rule *))};
    for (size_t i = 0; slot.rules.list && i < count; i++) {
        if (!rules[i])
            continue;
        slot.rules.list[slot.rules.count++] = rules[i];
        if (is_undefined(slot.description))
            slot.description = lj_description_for(rules[i]);
    }
    return slot;
}

static bool says_nothing(lj_rules rules) {
    for (size_t i = 0; i < rules.count; i++)
        if (rules.list[i]->sure != IS_ANY)
            return !lj_classes_passing(rules);
    return true;
}

/* ---- Arrays ---- */

/* With SIZE_MAX, for those after every prefix. */
static lj_outline_slot slot_for_element(const builder *b, size_t index) {
    const lj_rule *rules[MOST_APPLYING] = {0};
    for (size_t i = 0; i < b->own.count; i++) {
        const lj_rule *r = b->own.list[i];
        rules[i] = index < r->prefix.count ? r->prefix.list[index] : r->items;
    }
    return slot_for_rules(b->g, rules, b->own.count);
}

static lj_outline *outline_tuple(const builder *b, lj_outline *o, size_t least, size_t most) {
    if ((b->g->is_cpp && most > MOST_CPP_SLOTS) || !begin_outline(b, o, AS_TUPLE, most))
        return untyped_container(b);
    for (; o->count < most; o->count++) {
        o->slots[o->count] = slot_for_element(b, o->count);
        o->slots[o->count].is_optional = o->count >= least;
    }
    return o;
}

lj_outline *lj_outline_array(lj_generator *g, const lj_alternative *a) {
    const builder b = start_building(g, a, IS_ARRAY);
    lj_outline *o = lj_outline_for_key(g, b.key);
    if (o && o->is.form)
        return o;
    size_t least = 0, most = SIZE_MAX, prefix = 0;
    for (size_t i = 0; i < b.own.count; i++) {
        const lj_rule *r = b.own.list[i];
        least = max_size(least, r->min_items);
        most = min_size(most, r->items && !r->items->may ? r->prefix.count : SIZE_MAX);
        most = min_size(most, r->max_items);
        prefix = max_size(prefix, r->prefix.count);
    }
    if (prefix)
        return most && most <= prefix ? outline_tuple(&b, o, least, most) : untyped_container(&b);
    const lj_outline_slot item = slot_for_element(&b, SIZE_MAX);
    const bool is_fixed = least && least == most && most <= LONGEST_FIXED_LIST &&
                          !(lj_classes_passing(item.rules) & (IS_ARRAY | IS_OBJECT));
    if (says_nothing(item.rules) || !begin_outline(&b, o, is_fixed ? AS_FIXED_LIST : AS_LIST, 1))
        return untyped_container(&b);
    o->slots[o->count++] = item;
    o->length = most;
    return o;
}

/* ---- Maps ---- */

/* A rule that each member passes which the part does not name; or NULL. */
static const lj_rule *rule_for_others(lj_generator *g, const lj_rule *r) {
    if (!r->additional || !r->pattern_count)
        return r->additional;
    lj_draft_rule *made = lj_make_room(g, 1, sizeof *made);
    const lj_rule **cases = lj_make_room(g, r->pattern_count + 1, sizeof(lj_rule *));
    if (!made || !cases)
        return NULL;
    made->rule = (lj_rule){.types = IS_ANY, .any.rules = {cases, r->pattern_count + 1}};
    for (size_t i = 0; i <= r->pattern_count; i++) {
        cases[i] = i < r->pattern_count ? r->patterns[i].rule : r->additional;
        made->rule.may |= cases[i]->may;
    }
    return &made->rule;
}

static lj_outline *outline_map(const builder *b, lj_outline *o) {
    const lj_rule *rules[MOST_APPLYING] = {0};
    for (size_t i = 0; i < b->own.count; i++)
        rules[i] = rule_for_others(b->g, b->own.list[i]);
    const lj_outline_slot value = slot_for_rules(b->g, rules, b->own.count);
    lj_outline *entry = says_nothing(value.rules) ? NULL : lj_make_room(b->g, 1, sizeof *entry);
    if (!begin_outline(b, entry, AS_ENTRY, 1) || !begin_outline(b, o, AS_MAP, 1))
        return untyped_container(b);
    entry->own_name = entry->description = UNDEFINED;
    entry->slots[entry->count++] = value;
    o->slots[o->count++].type = entry;
    return o;
}

/* ---- Structs ---- */

static lj_outline_slot slot_for_member(const builder *b, libjson_value key) {
    const lj_rule *rules[MOST_APPLYING] = {0};
    for (size_t i = 0; i < b->own.count; i++) {
        const lj_rule *r = b->own.list[i],
                      *named = name_of_key(r->names, make_key(key.as_.text_, length_of(key)))->rule;
        rules[i] = named || r->pattern_count ? named : r->additional;
    }
    lj_outline_slot slot = slot_for_rules(b->g, rules, b->own.count);
    slot.key = key;
    return slot;
}

/* Whether an object has no members but those that the parts name. */
static bool allows_no_others(const lj_alternative *a) {
    bool refuses_unevaluated = false, may_evaluate_more = a->is_partial;
    for (size_t i = 0; i < a->parts.count; i++) {
        const lj_rule *r = a->parts.list[i];
        if (r->additional && !r->additional->may && !r->pattern_count)
            return true;
        refuses_unevaluated |= r->unevaluated_properties && !r->unevaluated_properties->may;
        may_evaluate_more |= r->additional || r->pattern_count || r->dependency_count ||
                             r->condition || r->any.rules.count || r->one.rules.count ||
                             (r->unevaluated_properties && r->unevaluated_properties->may);
    }
    return refuses_unevaluated && !may_evaluate_more;
}

static libjson_value properties_of(const lj_rule *r) {
    return value_of_keyword(((const lj_draft_rule *)r)->place, KW_PROPERTIES);
}

/* An object that has each key once, in the schema's order, and says whether it is required. */
static libjson_value gather_keys(const builder *b) {
    const libjson_value keys = libjson_object(b->g->doc);
    libjson_status status = status_of(keys);
    libjson_value key, unused;
    for (size_t i = 0; i < b->own.count; i++) {
        const libjson_value given = properties_of(b->own.list[i]);
        for (size_t at = 0; !status && is_object(given) && next_child(given, &at, &key, &unused);)
            status = libjson_set_n(keys, key.as_.text_, length_of(key), libjson_bool(false));
    }
    for (size_t i = 0; libjson_size(keys) && i < b->own.count; i++) {
        const lj_rule *r = b->own.list[i];
        for (size_t j = 0; !status && j < r->required_count; j++)
            status = libjson_set_n(keys, r->required[j].as_.text_, length_of(r->required[j]),
                                   libjson_bool(true));
    }
    b->g->lacks_memory |= status != LIBJSON_OK;
    return keys;
}

/* Moves the members that LIBJSON_DESCRIBE has no room for into structs that are flattened. */
static void split_into_pieces(const builder *b, lj_outline *o) {
    for (lj_outline *piece; o->count > MOST_CPP_SLOTS; o = piece) {
        const size_t kept = MOST_CPP_SLOTS - 1, moved = o->count - kept;
        if (!begin_outline(b, piece = lj_make_room(b->g, 1, sizeof *piece), AS_STRUCT, moved))
            return;
        memcpy(piece->slots, o->slots + kept, moved * sizeof *o->slots);
        piece->own_name = piece->description = UNDEFINED;
        piece->count = moved;
        piece->is_piece = true;
        o->slots[kept] = (lj_outline_slot){libjson_string(b->g->doc, "more"), .type = piece,
                                           .is_flattened = true};
        b->g->lacks_memory |= is_failure(o->slots[kept].key);
        o->count = MOST_CPP_SLOTS;
    }
}

lj_outline *lj_outline_object(lj_generator *g, const lj_alternative *a, libjson_value tag) {
    const builder b = start_building(g, a, IS_OBJECT);
    const bool is_closed = allows_no_others(a), has_tag = !is_undefined(tag);
    const void *link = lj_chain(g, b.key, is_closed + 2U * has_tag);
    for (size_t i = 0; has_tag && i < length_of(tag); i++)
        link = lj_chain(g, link, text_of(tag)[i]);
    lj_outline *o = lj_outline_for_key(g, link);
    if (o && o->is.form)
        return o;
    const libjson_value keys = gather_keys(&b);
    if (!libjson_size(keys) && !has_tag)
        return outline_map(&b, o);
    if (g->lacks_memory || !begin_outline(&b, o, AS_STRUCT, libjson_size(keys)))
        return untyped_container(&b);
    o->is_closed = is_closed;
    libjson_value key, is_required;
    for (size_t at = 0; next_child(keys, &at, &key, &is_required);) {
        lj_outline_slot slot = slot_for_member(&b, key);
        slot.is_optional = type_of(is_required) == TYPE_FALSE;
        if (!lj_classes_passing(slot.rules) ||
            (has_tag && has_text(key, text_of(tag), length_of(tag))))
            continue;
        if (!lj_can_spell(key) || (g->is_cpp && o->count == MOST_CPP_MEMBERS)) {
            o->is_closed = false;
            continue;
        }
        o->required_count += !slot.is_optional;
        o->slots[o->count++] = slot;
    }
    o->is_closed &= o->count > 0; /* C has no empty struct */
    if (g->is_cpp)
        split_into_pieces(&b, o);
    return o;
}
