/* Tables of names, and what a rule can know ahead of the members that it names. */
#include "schema/compile/compiler.h"

bool lj_make_names(const lj_schema_compiler *c, lj_names *names, size_t count) {
    names->mask = count ? power_of_two_from((count < 64 ? 8 : 3) * count) - 1 : 0;
    return (names->places = lj_take_cleared(c, names->mask + 1, sizeof *names->places)) != NULL;
}

lj_name *lj_add_name(lj_names names, lj_key key) {
    lj_name *name = place_of_name(names, (const uint8_t *)key.text, key.length);
    name->key = key;
    name->tail = tail_of((const uint8_t *)key.text, key.length);
    return name;
}

/* Whether it is known that no pattern matches the key, and that propertyNames allows it. */
static bool is_cleared(const lj_rule *r, lj_key key) {
    const lj_bytes text = {(const uint8_t *)key.text, (const uint8_t *)key.text + key.length};
    for (size_t i = 0; i < r->pattern_count; i++)
        if (i == 16 || !r->patterns[i].pattern->plain.is_plain ||
            lj_match_plainly(&r->patterns[i].pattern->plain, text))
            return false;
    const lj_rule *keys = r->property_names;
    return !keys ||
           (keys->strings.places && place_of_name(keys->strings, text.at, key.length)->key.text);
}

void lj_add_shortcuts(lj_rule *r) {
    size_t count = 0;
    for (lj_name *name = r->names.places; r->names.mask && name <= r->names.places + r->names.mask;
         name++) {
        const lj_rule *member = name->rule ? name->rule : r->additional;
        name->is_cleared =
            name->key.text ? is_cleared(r, name->key) : !r->pattern_count && !r->property_names;
        name->sure = !name->is_cleared ? 0 : member ? member->sure : IS_ANY;
        if (name->key.text && count++ < COUNT_OF(r->few))
            r->few[count - 1] = name;
    }
    r->few_count =
        (uint8_t)(count <= COUNT_OF(r->few) && !r->additional && !r->has_rare_keywords ? count : 0);
}
