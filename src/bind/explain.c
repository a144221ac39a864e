/* "expected ..., found ...", in words that are fit to send to whoever sent the text. */
#include "bind/binding.h"
#include "number/write.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

typedef struct phrase {
    char text[120];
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

/* "a", "b" or "c", as far as there is room. */
static void add_keys(phrase *p, const lj_shape *shape) {
    for (size_t i = 0; i < shape->member_count; i++) {
        const lj_key key = shape->members[i].key;
        if (p->length + min_size(key.length, MOST_QUOTED) + 32 > sizeof p->text) {
            add(p, " or %zu more", shape->member_count - i);
            return;
        }
        add(p, "%s", !i ? "" : i + 1 < shape->member_count ? ", " : " or ");
        add_text(p, key.text, key.length, "\"");
    }
}

static phrase expected_of(const lj_shape *shape, libjson_value value) {
    static const char *const words[] = {
        [FORM_BOOL] = "true or false",
        [FORM_FLOAT] = "a number from -3.4028235e38 to 3.4028235e38",
        [FORM_DOUBLE] = "a number from -1.7976931348623157e308 to 1.7976931348623157e308",
        [FORM_C_STRING] = "a string",
        [FORM_TEXT] = "a string",
        [FORM_TIME] = "a time such as \"2026-12-31T23:59:59Z\"",
        [FORM_VALUE] = "a value",
        [FORM_STRUCT] = "an object",
        [FORM_LIST] = "an array",
        [FORM_MAP] = "an object",
    };
    const uint8_t form = shape->form;
    phrase p = {0};
    if (form == FORM_INTEGER) {
        add(&p, "a whole number from %" PRId64 " to %" PRIu64,
            shape->is_signed ? (int64_t)~shape->most : 0, shape->most);
    } else if ((form == FORM_FLOAT || form == FORM_DOUBLE) &&
               libjson_kind_of(value) != LIBJSON_NUMBER) {
        add(&p, "a number");
    } else if (form == FORM_CHARS) {
        add(&p, "a string of at most ");
        add_count(&p, shape->size - 1, "byte");
    } else if (form == FORM_ENUM) {
        add_keys(&p, shape);
    } else if (form == FORM_FIXED_LIST) {
        add(&p, "an array of ");
        add_count(&p, shape->size / shape->stride, "element");
    } else {
        add(&p, "%.100s", form == FORM_CODEC ? shape->codec.expected : words[form]);
    }
    if (form == FORM_LIST ? is_array(value) : form == FORM_MAP && is_object(value))
        add(&p, " of at most %" PRIu64, shape->counter.shape->most);
    if ((form == FORM_C_STRING || form == FORM_CHARS) && libjson_kind_of(value) == LIBJSON_STRING &&
        has_nul(value))
        add(&p, " with no NUL in it");
    return p;
}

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

libjson_status lj_fail_to_fit(lj_error *error, const lj_shape *shape, libjson_value value) {
    return lj_fail(error, LIBJSON_ERROR_SHAPE, "expected %s, found %s",
                   expected_of(shape, value).text, found_of(value).text);
}

libjson_status lj_fail_unknown_key(lj_error *error, const lj_shape *shape, libjson_value key) {
    phrase keys = {0};
    add(&keys, shape->member_count ? "the key " : "no key");
    add_keys(&keys, shape);
    lj_fail(error, LIBJSON_ERROR_SHAPE, "expected %s, found the unknown key %s", keys.text,
            found_of(key).text);
    return lj_hint(error, "passed over without the option refuse_unknown");
}

libjson_status lj_fail_unbound(lj_error *error) {
    return lj_fail_hinting(error, LIBJSON_ERROR_MISUSE, "the binding or the struct is NULL",
                           "libjson_check_struct says why no binding was made");
}
