/* A C type that holds most of what a schema allows, but not all, is the first case of a union. */
#include "generate/generator.h"
#include "number/fixed.h"
#include "number/write.h"

#include <libjson/struct.h>

enum { MOST_PLACES = 9, MOST_CPP_NAMES = 96 };

lj_outline *lj_leaf_outline(lj_generator *g, lj_traits traits) {
    _Static_assert(sizeof traits == sizeof(uint64_t), "it is its own key");
    lj_outline *o = lj_outline_for_key(g, lj_chain(g, g, load64(&traits)));
    if (o)
        o->is = traits;
    return o ? o : &g->anything;
}

static lj_outline *with_fallback(lj_generator *g, lj_traits usual) {
    if (g->is_plain)
        return lj_leaf_outline(g, usual);
    const bool is_string = usual.classes == IS_STRING;
    usual.is_exact = is_string || usual.form == AS_DOUBLE;
    lj_outline *const cases[] = {
        lj_leaf_outline(g, usual),
        lj_leaf_outline(g, (lj_traits){is_string ? AS_TEXT : AS_VALUE, .classes = usual.classes})};
    return lj_choice_of(g, cases, COUNT_OF(cases));
}

/* Whether each alternative has a part with this annotation. */
static bool all_say(const lj_alternatives *all, const char *keyword, const char *word) {
    for (const lj_alternative *a = all->list; a < all->list + all->count; a++) {
        bool says = false;
        for (size_t i = 0; !says && i < a->parts.count; i++) {
            const libjson_value said = lj_annotation(a->parts.list[i], keyword);
            says = libjson_kind_of(said) == LIBJSON_STRING && has_text(said, word, strlen(word));
        }
        if (!says)
            return false;
    }
    return true;
}

/* ---- Numbers ---- */

static const struct integer_type {
    const char *format;
    uint8_t bits;
    bool is_unsigned;
} integer_types[] = {
    {"int32", 32, false}, {"uint32", 32, true}, {"int64", 64, false}, {"uint64", 64, true}};

static lj_traits integer_traits(const struct integer_type *type, uint8_t classes) {
    return (lj_traits){AS_INTEGER, classes, type->bits, .is_unsigned = type->is_unsigned,
                       .is_quoted = classes == IS_STRING};
}

static const struct integer_type *integer_type_by_format(const lj_alternatives *all) {
    for (size_t i = 0; i < COUNT_OF(integer_types); i++)
        if (all_say(all, "format", integer_types[i].format))
            return &integer_types[i];
    return NULL;
}

/* The places p of a number that is 10^-p; 0 for any whole number; and otherwise -1. */
static int places_of_step(libjson_value step) {
    if (is_undefined(step) || lj_is_whole(step))
        return is_undefined(step) ? -1 : 0;
    uint8_t digits[NUMBER_ROOM];
    const lj_numeral numeral = lj_spell_number(step, digits);
    lj_fixed n;
    for (int places = 1; places <= MOST_PLACES; places++)
        if (lj_fixed_of_numeral(&numeral, places, &n) && n.whole == 1 && !n.billionths &&
            n.is_exact)
            return places;
    return -1;
}

static bool has_only_whole_numbers(const lj_choices *choices) {
    for (size_t i = 0; i < choices->count; i++)
        if (libjson_kind_of(choices->list[i]) == LIBJSON_NUMBER && !lj_is_whole(choices->list[i]))
            return false;
    return true;
}

/* How many decimal places its numbers have at most; or -1. */
static int places_of_alternative(const lj_alternative *a) {
    const lj_choices *choices = lj_fewest_choices(a->parts);
    int fewest = choices && has_only_whole_numbers(choices) ? 0 : -1;
    for (size_t i = 0; i < a->parts.count; i++) {
        const lj_rule *r = a->parts.list[i];
        const int own = (r->types & IS_NUMBER) == IS_INTEGER ? 0 : places_of_step(r->multiple_of);
        fewest = own >= 0 && (fewest < 0 || own < fewest) ? own : fewest;
    }
    return fewest;
}

static bool is_in_order(libjson_value low, libjson_value high) {
    return !is_undefined(low) && !is_undefined(high) && lj_compare_numbers(low, high) <= 0;
}

typedef struct number_range {
    libjson_value least, most, beyond; /* nothing that matters lies between the last two */
} number_range;

static bool lies_in_range(const lj_alternative *a, number_range range) {
    const lj_choices *choices = lj_fewest_choices(a->parts);
    bool has_floor = choices, has_ceiling = choices;
    for (size_t i = 0; choices && i < choices->count; i++) {
        if (libjson_kind_of(choices->list[i]) == LIBJSON_NUMBER) {
            has_floor &= is_in_order(range.least, choices->list[i]);
            has_ceiling &= is_in_order(choices->list[i], range.most);
        }
    }
    for (size_t i = 0; i < a->parts.count; i++) {
        const lj_rule *r = a->parts.list[i];
        const int64_t by_format = r->integer_bits ? (int64_t)first_bits(r->integer_bits - 1U) : 0;
        has_floor |= is_in_order(range.least, r->minimum) || is_in_order(range.least, r->above) ||
                     (by_format && is_in_order(range.least, libjson_int64(-by_format - 1)));
        has_ceiling |= is_in_order(r->maximum, range.most) || is_in_order(r->below, range.beyond) ||
                       (by_format && is_in_order(libjson_int64(by_format), range.most));
    }
    return has_floor && has_ceiling;
}

static bool all_lie_in_range(const lj_alternatives *all, number_range range) {
    for (size_t i = 0; i < all->count; i++)
        if (!lies_in_range(&all->list[i], range))
            return false;
    return true;
}

static number_range range_of_type(const struct integer_type *type) {
    const uint64_t most = first_bits(type->bits - !type->is_unsigned);
    return (number_range){libjson_int64(type->is_unsigned ? 0 : -(int64_t)most - 1),
                          libjson_uint64(most), libjson_double((double)most + 1)};
}

static number_range range_around_zero(int64_t most) {
    return (number_range){libjson_int64(-most), libjson_int64(most), libjson_int64(most)};
}

lj_outline *lj_outline_numbers(lj_generator *g, const lj_alternatives *all) {
    int places = 0;
    for (size_t i = 0; i < all->count && places >= 0; i++) {
        const int own = places_of_alternative(&all->list[i]);
        places = own < 0 || own > places ? own : places;
    }
    for (size_t i = 0; !places && i < COUNT_OF(integer_types); i++)
        if (all_lie_in_range(all, range_of_type(&integer_types[i])))
            return lj_leaf_outline(g, integer_traits(&integer_types[i], IS_NUMBER));
    lj_traits traits = {AS_DOUBLE, .classes = IS_NUMBER};
    int64_t most = places < 0 ? INT64_C(1) << 53 : INT64_MAX;
    if (places >= 0) {
        const struct integer_type *named = places ? NULL : integer_type_by_format(all);
        traits = integer_traits(named ? named : &integer_types[2], IS_NUMBER);
        traits.decimals = (uint8_t)places;
    }
    for (int i = 0; i < places; i++)
        most /= 10;
    return places && all_lie_in_range(all, range_around_zero(most)) ? lj_leaf_outline(g, traits)
                                                                    : with_fallback(g, traits);
}

/* ---- Strings ---- */

/* How many strings the alternatives list; or 0, unless a table can have all that they allow. */
static size_t count_listed_strings(const lj_alternatives *all) {
    size_t count = 0;
    for (size_t i = 0; i < all->count; i++) {
        const lj_choices *choices = lj_fewest_choices(all->list[i].parts);
        if (!choices)
            return 0;
        for (size_t j = 0; j < choices->count; j++) {
            const bool is_string = libjson_kind_of(choices->list[j]) == LIBJSON_STRING;
            if (is_string && !lj_can_spell(choices->list[j]))
                return 0;
            count += is_string;
        }
    }
    return count;
}

static lj_outline *outline_enum(lj_generator *g, const lj_alternatives *all, size_t count) {
    const void *key = lj_chain(g, NULL, AS_ENUM);
    for (size_t i = 0; i < all->count; i++)
        key = lj_chain(g, key, (uintptr_t)lj_fewest_choices(all->list[i].parts));
    lj_outline *o = lj_outline_for_key(g, key);
    if (!o || o->is.form || !(o->slots = lj_make_room(g, count, sizeof *o->slots)))
        return o ? o : &g->anything;
    o->is = (lj_traits){AS_ENUM, .classes = IS_STRING};
    lj_name_after(o, all->base.origin);
    const libjson_value seen = libjson_object(g->doc);
    for (const lj_alternative *a = all->list; a < all->list + all->count; a++) {
        const lj_choices *choices = lj_fewest_choices(a->parts);
        const bool is_described = all->count > 1 && choices->count == 1;
        for (const libjson_value *name = choices->list; name < choices->list + choices->count;
             name++)
            if (libjson_kind_of(*name) == LIBJSON_STRING &&
                lj_join_set(g, seen, name->as_.text_, length_of(*name)))
                o->slots[o->count++] = (lj_outline_slot){
                    *name, .description = is_described ? lj_description_for(a->origin) : UNDEFINED};
    }
    return o;
}

lj_outline *lj_outline_strings(lj_generator *g, const lj_alternatives *all) {
    const size_t count = count_listed_strings(all);
    if (count && (!g->is_cpp || count <= MOST_CPP_NAMES))
        return outline_enum(g, all, count);
    const struct integer_type *quoted = integer_type_by_format(all);
    if (quoted)
        return with_fallback(g, integer_traits(quoted, IS_STRING));
    if (all_say(all, "format", "date-time"))
        return with_fallback(g, (lj_traits){AS_TIME, .classes = IS_STRING});
    if (all_say(all, "format", "byte") || all_say(all, "contentEncoding", "base64"))
        return with_fallback(g, (lj_traits){AS_BYTES, IS_STRING, .encoding = LIBJSON_BASE64});
    if (all_say(all, "format", "base64url") || all_say(all, "contentEncoding", "base64url"))
        return with_fallback(g, (lj_traits){AS_BYTES, IS_STRING, .encoding = LIBJSON_BASE64URL});
    return lj_leaf_outline(g, (lj_traits){AS_TEXT, .classes = IS_STRING});
}
