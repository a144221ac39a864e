#include "schema.h"

#include <stdio.h>
#include <string.h>

static const char *const times[] = {"1970-01-02T00:00:00Z", "1970-01-01T00:00:01.5-01:00",
                                    "1970-01-01T00:00:01+0130"};

typedef struct author {
    text *t;
    rng *r;
    uint64_t style;
    size_t odds, depth, budget;
    bool newlines;
} author;

static bool strays(author *a) {
    return !below(a->r, a->odds);
}

static void add_token(author *a, const char *token) {
    static const char *const spaces[] = {"", "", " ", "\t ", "\n    ", "\r\n"};
    const size_t choices = a->newlines ? 6 : 4;
    add(a->t, token);
    add(a->t, spaces[strays(a) ? below(a->r, choices) : a->style % choices]);
    if (a->style % 29 == 0)
        add_repeated(a->t, " ", 9 * a->depth);
}

static void add_string(author *a) {
    add_random_string(a->t, a->r);
    for (size_t more = below(a->r, 400) ? 0 : below(a->r, 300); more; more--) { /* past the view */
        const size_t joint = --a->t->size;
        add_random_string(a->t, a->r);
        memmove(a->t->data + joint, a->t->data + joint + 1, a->t->size-- - joint);
    }
}

static void add_integer(author *a, const libjson_field *f, size_t size) {
    const bool is_signed = f->value.type == LIBJSON_TYPE_SIGNED;
    const uint64_t bits = below(a->r, 8) ? next_random(a->r) >> below(a->r, 64) : UINT64_MAX;
    const uint64_t magnitude = bits >> (64 - 8 * size + is_signed);
    const bool negative = is_signed && below(a->r, 2);
    add_format(a->t, "%s%llu%s", negative ? "-" : "",
               (unsigned long long)magnitude + negative + strays(a), strays(a) ? ".0" : "");
}

static void add_encoded(author *a, const libjson_field *f) {
    static const char base64[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_";
    const bool is_hex = f->encoding == LIBJSON_HEX;
    const size_t size = f->value.type == LIBJSON_TYPE_BYTE_ARRAY
                            ? size_of_target(f)
                            : below(a->r, below(a->r, 4) ? 20 : 300);
    const size_t length = (is_hex ? 2 * size : (4 * size + 2) / 3) + strays(a);
    add(a->t, "\"");
    for (size_t i = 0; i < length; i++) {
        add_bytes(a->t,
                  is_hex ? &"0123456789abcdefABCDEF"[below(a->r, 22)] : &base64[below(a->r, 66)],
                  1);
        add(a->t, i % 32 == 31 && strays(a) ? "\\n" : "");
    }
    add_repeated(a->t, "=", is_hex || a->style % 2 ? 0 : -length % 4);
    add(a->t, "\"");
}

static void add_scaled(author *a, const libjson_field *f) {
    const bool is_signed = f->value.type != LIBJSON_TYPE_UNSIGNED;
    if (strays(a))
        return add_random_number(a->t, a->r);
    add_format(
        a->t, "%s%llu", is_signed && !below(a->r, 4) ? "-" : "",
        (unsigned long long)(next_random(a->r) >> (f->since_1970 ? 2 + below(a->r, 60) : 44)));
    if (below(a->r, 2))
        add_format(a->t, ".%0*zu", (int)(1 + below(a->r, f->since_1970 ? 11 : f->decimals)),
                   below(a->r, 10));
}

static void add_unquoted(author *a, const libjson_field *f) {
    static const char *const short_strings[] = {"\"key\"", "\"a\"", "\"\"", "\"k\\u0065y\""};
    rng same = {a->style + (size_t)f->offset};
    if (f->encoding)
        return add_encoded(a, f);
    if (f->decimals || f->since_1970)
        return add_scaled(a, f);
    if (f->names.count > 3 && !below(a->r, 3))
        return add_string(a);
    if (f->names.count || f->value.type == LIBJSON_TYPE_CHARS)
        return add(a->t, PICK(a->r, short_strings));
    switch (f->value.type) {
    case LIBJSON_TYPE_BOOL: return add(a->t, below(a->r, 2) ? "true" : "false");
    case LIBJSON_TYPE_SIGNED:
    case LIBJSON_TYPE_UNSIGNED: return add_integer(a, f, size_of_target(f));
    case LIBJSON_TYPE_FLOAT:
    case LIBJSON_TYPE_DOUBLE: return add_random_number(a->t, a->r);
    case LIBJSON_TYPE_C_STRING:
        return strays(a) ? add_string(a) : add_format(a->t, "\"é%zu\\n\"", below(a->r, 999));
    case LIBJSON_TYPE_TEXT: return add_string(a);
    case LIBJSON_TYPE_TIME:
        return add_format(a->t, "\"%s\"", times[below(a->r, f->loose_offset || strays(a) ? 3 : 2)]);
    default:
        return add_random_value(a->t, below(a->r, 4) ? &same : a->r, below(&same, 4), a->newlines);
    }
}

static void add_leaf(author *a, const libjson_field *f) {
    const char *quote = f->quoted && below(a->r, 4) ? "\"" : "";
    add(a->t, quote);
    if (*quote && strays(a))
        add(a->t, below(a->r, 2) ? "NaN" : "-Infinity");
    else
        add_unquoted(a, f);
    add(a->t, quote);
}

static void add_struct(author *a, const libjson_struct *type);

/* NOLINTBEGIN(misc-no-recursion) */
static void add_item(author *a, const libjson_field *f) {
    if (strays(a) && !below(a->r, 3))
        add_random_value(a->t, a->r, below(a->r, 3), a->newlines);
    else if (!f->size ||
             (f->pointee_size && (!a->budget || a->depth > 6 || (!f->number && !below(a->r, 3)))))
        add(a->t, "null");
    else
        f->of ? add_struct(a, f->of) : add_leaf(a, f);
}

static void add_field(author *a, const libjson_field *f) {
    a->budget -= a->budget != 0;
    if (f->layout == LIBJSON_LAYOUT_ONE || f->layout == LIBJSON_LAYOUT_CASE)
        return add_item(a, f);
    const bool is_map = f->layout == LIBJSON_LAYOUT_MAP;
    size_t count = f->layout == LIBJSON_LAYOUT_FIXED_LIST ? f->size / f->stride
                   : !a->budget || a->depth > 6           ? 0
                                                          : below(a->r, below(a->r, 16) ? 4 : 70);
    add_token(a, is_map ? "{" : "[");
    for (a->depth++, count += a->budget && strays(a); count; count--) {
        if (is_map)
            add_format(a->t, "\"k%zu\":", below(a->r, 500));
        add_item(a, f);
        add_token(a, count > 1 ? "," : "");
    }
    a->depth--;
    add(a->t, is_map ? "}" : "]");
}

static void add_name(author *a, const char *name) {
    if (*name == 'a' && (a->style % 7 == 0 || strays(a)))
        add_format(a->t, "\"\\u0061%s\"", name + 1);
    else
        add_format(a->t, "\"%s\"", strchr(name, '"') ? "q\\\"" : name);
}

static void add_key(author *a, const char *key, bool *is_first) {
    add_token(a, *is_first ? "" : ",");
    *is_first = false;
    add_name(a, key);
    add_token(a, ":");
}

static void add_unknown(author *a, size_t place, bool *is_first) {
    rng same = {a->style + place};
    char key[32];
    (void)snprintf(key, sizeof key, "unknown%zu", a->style % 11 ? place : below(a->r, 5000));
    add_key(a, key, is_first);
    switch (below(&same, 4)) {
    case 0: return add_string(a);
    case 1: return add_random_number(a->t, a->r);
    case 2: return add(a->t, below(a->r, 2) ? "true" : below(a->r, 4) ? "false" : "null");
    default: return add_random_value(a->t, strays(a) ? a->r : &same, below(&same, 9), a->newlines);
    }
}

static bool may_be_absent(const libjson_field *f) {
    return f->optional || f->present || f->default_json || f->omit_empty;
}

static void add_value_of(author *a, const libjson_field *f) {
    (may_be_absent(f) || f->null) && !below(a->r, 8) ? add(a->t, "null") : add_field(a, f);
}

static const char *either_key(author *a, const libjson_field *f) {
    return f->alias && (a->style % 3 == 0) != strays(a) ? f->alias : key_of_field(f);
}

/* An object that is being written, and the tags that it has. */
typedef struct sheet {
    bool is_first, refuses_unknown;
    const char *tags[2 * SCHEMA_STRUCTS];
    size_t tag_count;
} sheet;

static void add_members(author *a, const libjson_struct *type, sheet *s);

/* Mostly a style keeps to few cases. */
static const libjson_field *pick_case(author *a, const libjson_struct *type) {
    return &type->fields[(a->style + below(a->r, a->style % 5 ? 2 : SCHEMA_FIELDS)) %
                         type->field_count];
}

static void add_tagged(author *a, const libjson_struct *type, sheet *s) {
    const libjson_field *f = pick_case(a, type);
    const bool is_last = (a->style % 8 == 3) != strays(a);
    s->tags[s->tag_count++] = type->tag;
    for (int turn = 0; turn < 2; turn++) {
        if (turn == is_last ? !strays(a) || below(a->r, 3) : strays(a)) {
            add_key(a, type->tag, &s->is_first);
            add_name(a, f->key && !strays(a) ? either_key(a, f) : "other");
        }
        if (!turn && f->of && s->tag_count < SCHEMA_STRUCTS && a->depth < 12)
            add_members(a, f->of, s);
        else if (!turn && !s->refuses_unknown)
            add_unknown(a, 9, &s->is_first);
    }
}

static void add_one_of(author *a, const libjson_struct *type, sheet *s) {
    for (size_t count = 1 + (size_t)(strays(a) || a->style % 13 == 0); count; count--) {
        const libjson_field *f = pick_case(a, type);
        if (!f->key) {
            add_unknown(a, 8, &s->is_first);
            continue;
        }
        add_key(a, either_key(a, f), &s->is_first);
        count > 1 && !strays(a) ? add(a->t, "null") : f->size ? add_field(a, f) : add(a->t, "{}");
    }
}

static bool is_tag(const sheet *s, const char *key) {
    for (size_t i = 0; i < s->tag_count; i++)
        if (s->tags[i] == key)
            return true;
    return false;
}

static void add_members(author *a, const libjson_struct *type, sheet *s) {
    s->refuses_unknown |= type->refuse_unknown;
    if (type->kind_size)
        return (type->tag ? add_tagged : add_one_of)(a, type, s);
    const size_t count = type->field_count + (a->budget && strays(a)); /* one more is a repeat */
    for (size_t i = 0, first = strays(a) ? below(a->r, count) : 0; i < count; i++) {
        const libjson_field *f = &type->fields[(first + i) % type->field_count];
        if (s->refuses_unknown ? strays(a) : a->style >> (8 + i) & 1)
            add_unknown(a, i, &s->is_first);
        if (f->flatten && s->tag_count < SCHEMA_STRUCTS)
            add_members(a, f->of, s);
        if (f->flatten || f->layout == LIBJSON_LAYOUT_REST || is_tag(s, f->name) ||
            (may_be_absent(f) ? !below(a->r, 5) : strays(a) && !below(a->r, 3)))
            continue;
        add_key(a, either_key(a, f), &s->is_first);
        add_value_of(a, f);
    }
}

static void add_elements(author *a, const libjson_struct *type) {
    size_t count = type->field_count;
    while (count && (may_be_absent(&type->fields[count - 1]) ? !below(a->r, 3) : strays(a)))
        count--;
    count += type->field_count && a->budget && strays(a);
    for (size_t i = 0; i < count; i++) {
        add_token(a, i ? "," : "");
        add_value_of(a, &type->fields[i < type->field_count ? i : 0]);
    }
}

static void add_struct(author *a, const libjson_struct *type) {
    if (type->bare || is_choice(type))
        return add_field(a, type->bare ? type->fields : pick_case(a, type));
    add(a->t, type->tuple ? "[" : "{");
    a->depth++;
    type->tuple ? add_elements(a, type) : add_members(a, type, &(sheet){.is_first = true});
    a->depth--;
    add_token(a, "");
    add(a->t, type->tuple ? "]" : "}");
}

void add_instance(text *t, const schema *s, rng *r, uint64_t style, size_t odds, bool newlines) {
    add_struct(&(author){t, r, style, odds, 0, below(r, 8) ? 20 : 300, newlines}, s->structs);
}
/* NOLINTEND(misc-no-recursion) */
