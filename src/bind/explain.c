/* "expected ..., found ...", in words that are fit to send to whoever sent the text. */
#include "bind/binding.h"
#include "dom/node.h"
#include "dom/presence.h"
#include "dom/wire.h"
#include "number/time.h"
#include "number/write.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

typedef struct phrase {
    char text[160];
    size_t length;
} phrase;

static PRINTF_LIKE(2, 3) void add(phrase *p, const char *format, ...) {
    va_list values;
    va_start(values, format);
    int length = vsnprintf(p->text + p->length, sizeof p->text - p->length, format, values);
    va_end(values);
    p->length = min_size(p->length + (size_t)length, sizeof p->text - 1);
}

static void add_text(phrase *p, const void *text, size_t length, const char *quote) {
    add(p, "%s%s%s", quote, lj_quote(text, length).text, quote);
}

static void add_count(phrase *p, size_t count, const char *noun) {
    add(p, "%zu %s%s", count, noun, count == 1 ? "" : "s");
}

/* ---- What was expected ---- */

/* "a", "b" or "c", as far as there is room. */
static void add_keys(phrase *p, const lj_shape *shape) {
    size_t left = 0;
    for (size_t i = 0; i < shape->member_count; i++)
        left += shape->members[i].key.text != NULL;
    const size_t start = p->length;
    for (const lj_member *m = shape->members; left; m++) {
        if (!m->key.text)
            continue;
        if (p->length + min_size(m->key.length, MOST_QUOTED) + 72 > sizeof p->text) {
            add(p, " or %zu more", left);
            return;
        }
        add(p, "%s", p->length == start ? "" : left > 1 ? ", " : " or ");
        add_text(p, m->key.text, m->key.length, "\"");
        left--;
    }
}

static void add_decimal(phrase *p, const lj_shape *shape, uint64_t bits) {
    uint8_t text[WIRE_NUMBER_ROOM], stored[sizeof bits];
    store_integer(stored, shape->size, bits);
    const size_t quotes = shape->wire.is_quoted,
                 length = (size_t)(lj_write_wire_number(text, shape, stored) - text);
    add_text(p, text + quotes, length - 2 * quotes, "");
}

static void add_number(phrase *p, const lj_shape *shape, libjson_value value) {
    static const char *const units[] = {"seconds", "milliseconds", "microseconds", "nanoseconds"};
    const uint64_t least = shape->is_signed ? ~shape->most : 0;
    if (shape->form == FORM_INTEGER || (shape->form == FORM_DECIMAL && !shape->wire.places)) {
        add(p, "a whole number from %" PRId64 " to %" PRIu64, (int64_t)least, shape->most);
    } else if (shape->form == FORM_EPOCH) {
        add(p, "a number of %s since 1970", units[shape->wire.places / 3]);
    } else if (libjson_kind_of(value) != LIBJSON_NUMBER &&
               (shape->form != FORM_DECIMAL || !may_take(shape, libjson_kind_of(value)))) {
        add(p, "a number");
    } else if (shape->form == FORM_DECIMAL) {
        add(p, "a number from ");
        add_decimal(p, shape, least);
        add(p, " to ");
        add_decimal(p, shape, shape->most);
        add(p, " with at most ");
        add_count(p, shape->wire.places, "decimal place");
    } else {
        const char *most = shape->form == FORM_FLOAT ? "3.4028235e38" : "1.7976931348623157e308";
        add(p, "a number from -%s to %s", most, most);
    }
}

static void add_string(phrase *p, const lj_shape *shape, libjson_value value) {
    if (shape->form == FORM_ENUM && !shape->other) {
        add_keys(p, shape);
    } else if (shape->form == FORM_TIME) {
        add(p, "a time such as \"2026-12-31T23:59:59Z\"");
    } else if (shape->form == FORM_BYTES || shape->form == FORM_FIXED_BYTES) {
        if (shape->form == FORM_FIXED_BYTES)
            add_count(p, shape->size, "byte");
        add(p, "%s in %s", shape->form == FORM_BYTES ? "bytes" : "",
            shape->wire.encoding == LIBJSON_HEX ? "hex" : "base64");
    } else {
        add(p, shape->form == FORM_CHARS ? "a string of at most " : "a string");
        if (shape->form == FORM_CHARS)
            add_count(p, shape->size - 1, "byte");
    }
    if ((shape->form == FORM_C_STRING || shape->form == FORM_CHARS) &&
        libjson_kind_of(value) == LIBJSON_STRING && has_nul(value))
        add(p, " with no NUL in it");
}

static void add_container(phrase *p, const lj_shape *shape, libjson_value value) {
    add(p, may_take(shape, LIBJSON_OBJECT) ? "an object" : "an array");
    if (shape->form == FORM_FIXED_LIST || shape->form == FORM_TUPLE) {
        add(p, " of ");
        if (shape->form == FORM_TUPLE && lj_least_length(shape) != shape->member_count)
            add(p, "%zu to ", lj_least_length(shape));
        add_count(p, shape->form == FORM_TUPLE ? shape->member_count : shape->size / shape->stride,
                  "element");
    } else if (shape->counter.shape && may_take(shape, libjson_kind_of(value))) {
        add(p, " of at most %" PRIu64, shape->counter.shape->most);
    }
}

static phrase expected_of(const lj_shape *shape, libjson_value value);

static bool is_exact(const lj_shape *shape) {
    return shape->form < FORM_TAG && shape->wire.is_exact;
}

/* What its cases expect, each once. */
static void add_cases(phrase *p, const lj_shape *choice, libjson_value value) {
    for (size_t i = 0; i < choice->member_count; i++) {
        const phrase own = expected_of(choice->members[i].part.shape, value);
        const char *known = strstr(p->text, own.text), *after = known ? known + own.length : "?";
        if (*after && strncmp(after, " or ", 4) != 0)
            add(p, "%s%s", i ? " or " : "", own.text);
    }
}

static phrase expected_of(const lj_shape *shape, libjson_value value) {
    static const char *const kinds[] = {"a value",  "null",     "true or false", "a number",
                                        "a string", "an array", "an object"};
    phrase p = {0};
    if (shape->form == FORM_POINTER || (shape->form == FORM_TAG && shape->item.shape))
        return expected_of(shape->item.shape, value);
    if (shape->form == FORM_CHOICE)
        add_cases(&p, shape, value);
    else if (shape->form == FORM_CODEC || shape->form == FORM_VALUE)
        add(&p, "%.100s",
            shape->form == FORM_CODEC ? shape->codec.expected : kinds[shape->wire.only]);
    else if (shape->form == FORM_BOOL || shape->form == FORM_NULL)
        add(&p, "%s", kinds[shape->form == FORM_BOOL ? LIBJSON_BOOL : LIBJSON_NULL]);
    else if (may_take(shape, LIBJSON_NUMBER) || is_wire_number(shape))
        add_number(&p, shape, value);
    else if (may_take(shape, LIBJSON_STRING))
        add_string(&p, shape, value);
    else
        add_container(&p, shape, value);
    if (is_exact(shape) && (shape->wire.is_quoted || may_take(shape, libjson_kind_of(value))))
        add(&p, shape->wire.is_quoted        ? ", plainly and in quotes"
                : shape->form == FORM_DOUBLE ? " that a double holds exactly"
                                             : ", in the usual spelling");
    return p;
}

/* ---- What was found ---- */

static phrase found_of(libjson_value value) {
    phrase p = {0};
    uint8_t number[NUMBER_ROOM];
    switch (libjson_kind_of(value)) {
    case LIBJSON_UNDEFINED: add(&p, "nothing: it is missing"); break;
    case LIBJSON_NULL: add(&p, "null"); break;
    case LIBJSON_BOOL: add(&p, type_of(value) == TYPE_TRUE ? "true" : "false"); break;
    case LIBJSON_STRING: add_text(&p, text_of(value), length_of(value), "\""); break;
    case LIBJSON_OBJECT: add(&p, "an object"); break;
    case LIBJSON_ARRAY:
        add(&p, "an array of ");
        add_count(&p, libjson_size(value), "element");
        break;
    case LIBJSON_NUMBER:
        if (is_number_text(value))
            add_text(&p, text_of(value), length_of(value), "");
        else if (is_double(value) && (value.as_.bits_ & DOUBLE_INFINITY) == DOUBLE_INFINITY)
            add(&p, "a number that is not finite");
        else
            add(&p, "%s%.*s",
                type_of(value) == TYPE_ROUNDED ? "a number that is only close to " : "",
                (int)(lj_write_number(number, value) - number), number);
        break;
    default: add(&p, "a value that JSON does not have");
    }
    return p;
}

/* ---- Hints. Each names the option that would have let the value in. ---- */

static bool has_fraction(libjson_value number) {
    double real;
    return libjson_as_double(number, &real) && real > -1e15 && real < 1e15 &&
           real != (double)(int64_t)real;
}

static const char *hint_for_string(const lj_shape *shape, libjson_value string) {
    const lj_shape *item =
        shape->form == FORM_LIST || shape->form == FORM_FIXED_LIST ? shape->item.shape : NULL;
    libjson_time time;
    if (item && item->form == FORM_INTEGER && item->size == 1)
        return "base64 or hex is read into a libjson_bytes, or into an array with the option "
               "encoding";
    if (shape->form == FORM_ENUM)
        return "among its names, one that is NULL stands for any other string";
    if (shape->form == FORM_BYTES || shape->form == FORM_FIXED_BYTES)
        return "the option encoding chooses between base64 and hex";
    if (shape->form == FORM_TIME && lj_read_time(text_of(string), length_of(string), true, &time))
        return "such an offset is read with the option loose_offset";
    if (is_undefined(lj_number_in_quotes(string)))
        return NULL;
    if (shape->form == FORM_TIME)
        return "a time that is a number in quotes is read with the options since_1970 and quoted";
    return shape->form < FORM_VALUE && shape->kinds == 1 << LIBJSON_NUMBER
               ? "a number in quotes is read with the option quoted"
               : NULL;
}

/* NULL if no option of this shape, or of one of its cases, would have helped. */
static const char *option_for(const lj_shape *shape, libjson_value value) {
    const libjson_kind kind = libjson_kind_of(value);
    if (shape->form == FORM_POINTER)
        return option_for(shape->item.shape, value);
    if (shape->form == FORM_CHOICE) {
        const char *hint = NULL;
        for (size_t i = 0; !hint && i < shape->member_count; i++)
            hint = option_for(shape->members[i].part.shape, value);
        return hint;
    }
    const libjson_value number =
        kind == LIBJSON_STRING && may_take(shape, kind) ? lj_number_in_quotes(value) : value;
    const char *hint = kind == LIBJSON_STRING ? hint_for_string(shape, value) : NULL;
    if (hint)
        return hint;
    if (shape->form == FORM_TIME && kind == LIBJSON_NUMBER)
        return "a time that is a number is read with the option since_1970; if it may be either, "
               "use a LIBJSON_UNION";
    if ((shape->form == FORM_INTEGER || shape->form == FORM_DECIMAL) && has_fraction(number))
        return "the option decimals says how many places an integer counts in";
    return shape->form == FORM_STRUCT && kind == LIBJSON_ARRAY
               ? "a struct is read from an array with the option tuple"
               : NULL;
}

static const char *hint_for(const lj_shape *shape, libjson_value value) {
    const libjson_kind kind = libjson_kind_of(value);
    const char *hint = is_exact(shape) ? "with the option exact, only what would be written back "
                                         "in the same way is read"
                                       : option_for(shape, value);
    if (hint || kind == LIBJSON_UNDEFINED || may_take(shape, kind))
        return hint ? hint : "";
    if (shape->form == FORM_CHOICE)
        return kind == LIBJSON_NULL ? "null is read by a LIBJSON_EMPTY_CASE, or a std::monostate"
                                    : "the union needs a case for it";
    return kind == LIBJSON_NULL
               ? "null is read into a pointer or a std::optional, or by a LIBJSON_EMPTY_CASE of a "
                 "union"
               : "a LIBJSON_UNION or a std::variant reads a value that has one of several types";
}

/* Whether they differ only in case, underscores and hyphens. */
static bool is_alike(lj_key a, libjson_value b) {
    const uint8_t *x = (const uint8_t *)a.text, *x_end = x + a.length, *y = text_of(b),
                  *y_end = y + length_of(b);
    while (x < x_end && y < y_end) {
        if (*x == '_' || *x == '-')
            x++;
        else if (*y == '_' || *y == '-')
            y++;
        else if ((*x++ | 0x20) != (*y++ | 0x20))
            return false;
    }
    return x == x_end && y == y_end;
}

static const char *hint_for_missing(const lj_shape *owner, const lj_member *m,
                                    libjson_value object) {
    const lj_shape *shape = m->part.shape;
    libjson_value key, value;
    for (size_t position = 0; is_object(object) && next_child(object, &position, &key, &value);) {
        if (member_named(owner, text_of(key), length_of(key)))
            continue;
        if (is_alike(m->key, key))
            return "the object has a key like it, which is read with the option alias or key";
        if (shape->form == FORM_STRUCT
                ? member_named(shape, text_of(key), length_of(key)) != NULL
                : shape->form == FORM_UNION && is_alike(shape->tag->key, key))
            return "members that stand in the parent's object are read with the option flatten";
    }
    return "a member may be absent with the option optional, present or default_json, or as a "
           "std::optional";
}

/* ---- Errors ---- */

static libjson_status fail_with_hint(lj_error *error, phrase expected, libjson_value value,
                                     const char *hint) {
    lj_fail(error, LIBJSON_ERROR_SHAPE, "expected %s, found %s", expected.text,
            found_of(value).text);
    return lj_hint(error, hint);
}

libjson_status lj_fail_to_fit(lj_error *error, const lj_shape *shape, libjson_value value) {
    return fail_with_hint(error, expected_of(shape, value), value, hint_for(shape, value));
}

void lj_hint_at_any_case(lj_error *error, const lj_shape *choice, libjson_value value) {
    const char *hint = option_for(choice, value);
    if (hint)
        lj_hint(error, hint);
}

libjson_status lj_fail_to_find(lj_error *error, const lj_shape *owner, const lj_member *m,
                               libjson_value object, libjson_value value) {
    return fail_with_hint(error, expected_of(m->part.shape, value), value,
                          is_undefined(value) ? hint_for_missing(owner, m, object)
                                              : "null is kept with the option null, and counts as "
                                                "absent with optional or in a std::optional");
}

#define OTHER_CASE_HINT "a LIBJSON_CASE that has no key takes any other"

libjson_status lj_fail_unknown_tag(lj_error *error, const lj_shape *shape, libjson_value tag) {
    phrase tags = {0};
    if (shape->other)
        add(&tags, "a string");
    else
        add_keys(&tags, shape);
    return fail_with_hint(error, tags, tag,
                          libjson_kind_of(tag) == LIBJSON_STRING ? OTHER_CASE_HINT : "");
}

libjson_status lj_fail_one_of(lj_error *error, const lj_shape *shape, const lj_member *first,
                              const lj_member *second) {
    phrase keys = {0};
    add_keys(&keys, shape);
    if (first)
        return lj_fail(error, LIBJSON_ERROR_SHAPE,
                       "expected only one of the keys %s, found \"%s\" and \"%s\"", keys.text,
                       lj_quote(first->key.text, first->key.length).text,
                       lj_quote(second->key.text, second->key.length).text);
    lj_fail(error, LIBJSON_ERROR_SHAPE, "expected the key %s, found none of them", keys.text);
    return lj_hint(error, OTHER_CASE_HINT);
}

libjson_status lj_fail_unknown_key(lj_error *error, const lj_shape *shape, libjson_value key) {
    const char *hint = "passed over without the option refuse_unknown, or kept by a LIBJSON_REST";
    const lj_shape *one_of = NULL;
    size_t key_count = 0;
    for (const lj_member *m = shape->members; m < shape->members + shape->member_count; m++) {
        one_of = m->part.shape->form == FORM_ONE_OF ? m->part.shape : one_of;
        key_count += m->key.text != NULL;
        hint = m->key.text && is_alike(m->key, key)
                   ? "it is like a member's key, and is read with the option alias"
                   : hint;
    }
    phrase keys = {0};
    add(&keys, key_count || one_of ? "the key " : "no key");
    add_keys(&keys, shape);
    add(&keys, "%s", key_count && one_of ? " or " : "");
    if (one_of)
        add_keys(&keys, one_of);
    lj_fail(error, LIBJSON_ERROR_SHAPE, "expected %s, found the unknown key %s", keys.text,
            found_of(key).text);
    return lj_hint(error, hint);
}

libjson_status lj_fail_unbound(lj_error *error) {
    return lj_fail_hinting(
        error, LIBJSON_ERROR_MISUSE, "the binding or the struct is NULL",
        "libjson_check_struct, or libjson::check in C++, says why no binding was made");
}
