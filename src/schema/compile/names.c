/* Tables of names, and what a rule can know ahead of the members that it names. */
#include "schema/compile/compiler.h"

bool lj_make_names(const lj_schema_compiler *c, lj_names *names, size_t count) {
    const size_t size = count ? power_of_two_from((count < 1024 ? 16 : 2) * count) : 1;
    *names = (lj_names){.list = lj_take_cleared(c, count + 1, sizeof *names->list),
                        .slots = lj_take_cleared(c, size, sizeof *names->slots),
                        .mask = (uint32_t)(size - 1)};
    return names->list && names->slots;
}

lj_name *lj_add_name(lj_names *names, lj_key key) {
    const uint8_t *text = (const uint8_t *)key.text;
    uint32_t *slot = slot_of_name(*names, text, key.length);
    if (!*slot)
        names->list[ *slot = ++names->count] = (lj_name){key, .tail = tail_of(text, key.length)};
    return &names->list[*slot];
}

bool lj_make_choices(const lj_schema_compiler *c, lj_choices *choices, const libjson_value *list,
                     size_t count) {
    size_t strings = 0, integers = 0;
    for (size_t i = 0; i < count; i++) {
        strings += libjson_kind_of(list[i]) == LIBJSON_STRING;
        integers += type_of(list[i]) == TYPE_INT64;
    }
    *choices = (lj_choices){.list = list, .count = count};
    if (!lj_make_names(c, &choices->strings, strings) ||
        !lj_make_names(c, &choices->integers, integers))
        return false;
    for (const libjson_value *each = list; each < list + count; each++) {
        if (libjson_kind_of(*each) == LIBJSON_STRING)
            lj_add_name(&choices->strings, key_of_choice(each));
        else if (type_of(*each) == TYPE_INT64)
            lj_add_name(&choices->integers, key_of_choice(each));
        else
            choices->has_other_numbers |= libjson_kind_of(*each) == LIBJSON_NUMBER;
    }
    return true;
}

/* Whether it is known that no pattern matches the key, and that propertyNames allows it. */
static bool is_cleared(const lj_rule *r, lj_key key) {
    const lj_bytes text = {(const uint8_t *)key.text, (const uint8_t *)key.text + key.length};
    for (size_t i = 0; i < r->pattern_count; i++)
        if (i == 16 || !r->patterns[i].pattern->plain.is_plain ||
            lj_match_plainly(&r->patterns[i].pattern->plain, text))
            return false;
    const lj_rule *keys = r->property_names;
    return !keys || (keys->strings.list && name_of_key(keys->strings, key)->key.text);
}

void lj_add_shortcuts(lj_rule *r) {
    for (size_t i = 0; (r->names.count || r->additional) && i <= r->names.count; i++) {
        lj_name *name = &r->names.list[i];
        const lj_rule *member = name->rule ? name->rule : r->additional;
        const bool is_plain =
            i ? is_cleared(r, name->key) : !r->pattern_count && !r->property_names;
        name->only_rule = is_plain ? member : NULL;
        name->sure = !is_plain ? 0 : member ? member->sure : IS_ANY;
    }
    for (size_t i = 0; i < COUNT_OF(r->twins); i++)
        r->twins[i] = (lj_twin){lj_check_for(r, (uint8_t)(1 << i)), r};
    r->check_object = lj_check_for(r, IS_OBJECT);
}
