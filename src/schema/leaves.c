/* Numbers are compared as the decimals that they were written as. A double stands for its shortest
 * decimal; where the text could have been another, the trial is in doubt. */
#include "dom/node.h"
#include "number/write.h"
#include "schema/trial.h"

#define FAULT_IF(condition, fault) ((uint32_t)(bool)(condition) << (fault))

/* ---- Numbers ---- */

enum { MOST_DIGITS_OF_DIVISOR = 19 };

static lj_significant significant_of(libjson_value number) {
    uint8_t buffer[NUMBER_ROOM];
    const lj_numeral numeral = lj_spell_number(number, buffer);
    return lj_significant_digits(&numeral);
}

bool lj_is_whole(libjson_value number) {
    const lj_significant digits = significant_of(number);
    return !digits.count || digits.exponent >= 0;
}

bool lj_can_divide(libjson_value number) {
    return significant_of(number).count <= MOST_DIGITS_OF_DIVISOR;
}

/* (10 * remainder + digit) % divisor, which could overflow if it were written so. */
static uint64_t shift_in(uint64_t remainder, unsigned digit, uint64_t divisor) {
    if (divisor < UINT64_MAX / 16)
        return (10 * remainder + digit) % divisor;
    uint64_t sum = digit;
    for (int i = 0; i < 10; i++)
        sum = sum >= divisor - remainder ? sum - (divisor - remainder) : sum + remainder;
    return sum;
}

/* Neither's digits end in a zero. So the number needs at least the divisor's exponent; and more
 * than 64 further zeros add no factor that a divisor of 64 bits could need. */
static bool is_multiple(libjson_value number, libjson_value of) {
    if (type_of(number) == TYPE_INT64 && type_of(of) == TYPE_INT64)
        return number.as_.integer_ % of.as_.integer_ == 0;
    uint8_t buffers[2][NUMBER_ROOM];
    const lj_numeral x = lj_spell_number(number, buffers[0]), y = lj_spell_number(of, buffers[1]);
    const lj_significant xs = lj_significant_digits(&x), ys = lj_significant_digits(&y);
    uint64_t divisor = 0, remainder = 0;
    for (size_t i = 0; i < ys.count; i++)
        divisor = 10 * divisor + numeral_digit(&y, ys.first + i);
    if (!xs.count || !divisor || xs.exponent < ys.exponent)
        return !xs.count;
    const size_t zeros = at_most((uint64_t)(xs.exponent - ys.exponent), 64);
    for (size_t i = 0; i < xs.count + zeros; i++)
        remainder =
            shift_in(remainder, i < xs.count ? numeral_digit(&x, xs.first + i) : 0, divisor);
    return !remainder;
}

static bool is_integer(lj_trial *t, const lj_rule *r, libjson_value number) {
    t->is_in_doubt |= is_double(number);
    if (!r->wants_plain_integer)
        return type_of(number) != TYPE_ROUNDED && is_finite_number(number) && lj_is_whole(number);
    return type_of(number) == TYPE_NUMBER_TEXT
               ? lj_numeral_of(number).plain
               : !is_double(number) || type_of(number) == TYPE_MINUS_ZERO;
}

/* Whether the sign of the number less the bound is `sign`; or 0, if that will do. */
static bool is_on_side(lj_trial *t, libjson_value number, libjson_value bound, int sign,
                       bool may_equal) {
    if (is_undefined(bound))
        return true;
    t->is_in_doubt |=
        is_double(number) && equal_doubles(number.as_.real_, double_of_bits(lj_double_bits(bound)));
    const int order = lj_compare_numbers(number, bound);
    return order == sign || (may_equal && !order);
}

uint32_t lj_faults_of_number(lj_trial *t, const lj_rule *r, size_t at) {
    const libjson_value number = tape_value(t->tape, at);
    const bool divides = !is_undefined(r->multiple_of);
    int64_t whole = 0;
    spend(t, 4 + (is_number_text(number) ? length_of(number) : 0));
    t->is_in_doubt |= (divides || r->integer_bits) && is_double(number);
    return FAULT_IF((r->types & IS_NUMBER) == IS_INTEGER && class_at(t, at) == IS_REAL &&
                        !is_integer(t, r, number),
                    FAULT_TYPE) |
           FAULT_IF(!is_on_side(t, number, r->minimum, 1, true), FAULT_MINIMUM) |
           FAULT_IF(!is_on_side(t, number, r->above, 1, false), FAULT_ABOVE) |
           FAULT_IF(!is_on_side(t, number, r->maximum, -1, true), FAULT_MAXIMUM) |
           FAULT_IF(!is_on_side(t, number, r->below, -1, false), FAULT_BELOW) |
           FAULT_IF(divides && !(is_finite_number(number) && is_multiple(number, r->multiple_of)),
                    FAULT_MULTIPLE) |
           FAULT_IF(r->integer_bits && (!libjson_as_int64(number, &whole) ||
                                        (r->integer_bits == 32 && whole != (int32_t)whole)),
                    FAULT_FORMAT);
}

/* ---- Strings ---- */

size_t lj_count_characters(libjson_value string) {
    size_t count = 0;
    for (size_t i = 0; i < length_of(string); i++)
        count += (text_of(string)[i] & 0xC0) != 0x80;
    return count;
}

bool lj_matches(lj_trial *t, const lj_pattern *pattern, size_t at) {
    const libjson_value text = tape_value(t->tape, at);
    if (!spend(t, 1 + length_of(text) / 4))
        return false;
    if (pattern->plain.is_plain)
        return lj_match_plainly(&pattern->plain,
                                (lj_bytes){text_of(text), text_of(text) + length_of(text)});
    uint64_t steps = (uint64_t)t->fuel;
    bool matches;
    const libjson_status status =
        lj_match_regex(t->doc, &t->schema->engine, pattern->regex, text, &steps, &matches);
    t->fuel = (int64_t)steps;
    return status ? give_up(t, status) : matches;
}

uint32_t lj_faults_of_string(lj_trial *t, const lj_rule *r, size_t at) {
    const libjson_value text = tape_value(t->tape, at);
    const size_t size = length_of(text);
    const bool is_clear = size <= r->max_length && (size + 3) / 4 >= r->min_length;
    const size_t length = is_clear || !spend(t, size / 8) ? size : lj_count_characters(text);
    return FAULT_IF(length < r->min_length, FAULT_MIN_LENGTH) |
           FAULT_IF(length > r->max_length, FAULT_MAX_LENGTH) |
           FAULT_IF(r->pattern && length <= r->max_length && !lj_matches(t, r->pattern, at),
                    FAULT_PATTERN) |
           FAULT_IF(r->format && !(spend(t, size) &&
                                   r->format((lj_bytes){text_of(text), text_of(text) + size})),
                    FAULT_FORMAT);
}

/* ---- Containers ---- */

size_t lj_count_members(lj_trial *t, size_t at) {
    const lj_arena_mark before = t->doc->arena.top;
    const lj_node *distinct = lj_node_from(t->doc, tape_value(t->tape, at), true);
    const size_t count = distinct ? distinct->size : give_up(t, LIBJSON_ERROR_MEMORY);
    spend(t, 4 * size_at(t, at));
    t->doc->arena.top = before;
    return count;
}

uint32_t lj_faults_of_size(lj_trial *t, const lj_rule *r, size_t at) {
    size_t size = size_at(t, at);
    if (class_at(t, at) == IS_ARRAY)
        return FAULT_IF(size < r->min_items, FAULT_MIN_ITEMS) |
               FAULT_IF(size > r->max_items, FAULT_MAX_ITEMS);
    if (size > r->max_properties || (r->min_properties > 1 && size >= r->min_properties))
        size = lj_count_members(t, at);
    return FAULT_IF(size < r->min_properties, FAULT_MIN_PROPERTIES) |
           FAULT_IF(size > r->max_properties, FAULT_MAX_PROPERTIES);
}

/* ---- enum and const ---- */

bool lj_are_equal(lj_trial *t, libjson_value a, libjson_value b) {
    if (!spend(t, 1) || libjson_kind_of(a) != libjson_kind_of(b))
        return false;
    if (type_of(a) == TYPE_INT64 && type_of(b) == TYPE_INT64)
        return a.as_.bits_ == b.as_.bits_;
    uint64_t steps = is_number_text(a) ? length_of(a) : 0;
    bool are_equal;
    const libjson_status status = lj_equal(t->doc, a, b, &are_equal, &steps);
    t->is_in_doubt |= is_container(a) || is_double(a) || is_double(b);
    return status ? give_up(t, status) : spend(t, steps) && are_equal;
}

INLINE bool is_among(lj_trial *t, const lj_choices *choices, size_t at) {
    if (!choices->list)
        return true;
    if (class_at(t, at) == IS_STRING)
        return name_at(t, choices->strings, at)->key.text;
    if (class_at(t, at) == IS_INTEGER && !choices->has_other_numbers)
        return *slot_of_name(choices->integers, (const uint8_t *)&t->tape->words[at], 8);
    for (size_t i = 0; i < choices->count && t->fuel >= 0; i++)
        if (lj_are_equal(t, tape_value(t->tape, at), choices->list[i]))
            return true;
    return false;
}

uint32_t lj_faults_of_choices(lj_trial *t, const lj_rule *r, size_t at) {
    return FAULT_IF(!is_among(t, &r->constant, at), FAULT_CONST) |
           FAULT_IF(!is_among(t, &r->enumeration, at), FAULT_ENUM);
}
