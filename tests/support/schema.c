#include "schema.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PICK(r, array) (array)[below(r, sizeof(array) / sizeof *(array))]

static const char *const keys[] = {
    "a",  "b",
    "0",  "é",
    "id", "q\"",
    "",   "a_key_that_is_longer_than_the_widest_vector_which_any_kernel_has_to_compare"};
static const char *const written_keys[] = {
    "a",  "b",
    "0",  "é",
    "id", "q\\\"",
    "",   "a_key_that_is_longer_than_the_widest_vector_which_any_kernel_has_to_compare"};
enum { KEY_COUNT = sizeof keys / sizeof *keys };

static const libjson_name names[] = {{"key", 1}, {"a", 0}, {"", 100}};

static const char *const times[] = {"1970-01-02T00:00:00Z", "1970-01-01T00:00:01.5-01:00"};

/* A codec that takes anything but false, and keeps its kind and its size. */
static libjson_status summarize(void *user, libjson_doc *in, libjson_value value, void *member) {
    (void)user, (void)in;
    bool truth = true;
    *(int64_t *)member += 1 + (int64_t)libjson_kind_of(value) + 16 * (int64_t)libjson_size(value);
    return libjson_as_bool(value, &truth) && !truth ? LIBJSON_ERROR_SHAPE : LIBJSON_OK;
}

static libjson_value write_summary(void *user, libjson_doc *in, const void *member) {
    (void)user, (void)in;
    return libjson_int64(*(const int64_t *)member);
}

static const libjson_codec summary = {summarize, write_summary};

/* ---- Descriptions ---- */

static size_t take_room(libjson_struct *type, size_t size) {
    type->size += (size + 7) / 8 * 8;
    return type->size - (size + 7) / 8 * 8;
}

static void choose_leaf(libjson_field *f, rng *r) {
    static const libjson_member leaves[] = {{0, 1, LIBJSON_TYPE_BOOL},
                                            {0, 1, LIBJSON_TYPE_SIGNED},
                                            {0, 2, LIBJSON_TYPE_UNSIGNED},
                                            {0, 4, LIBJSON_TYPE_SIGNED},
                                            {0, 8, LIBJSON_TYPE_SIGNED},
                                            {0, 8, LIBJSON_TYPE_UNSIGNED},
                                            {0, 4, LIBJSON_TYPE_FLOAT},
                                            {0, 8, LIBJSON_TYPE_DOUBLE},
                                            {0, sizeof(char *), LIBJSON_TYPE_C_STRING},
                                            {0, sizeof(libjson_text), LIBJSON_TYPE_TEXT},
                                            {0, 5, LIBJSON_TYPE_CHARS},
                                            {0, sizeof(libjson_time), LIBJSON_TYPE_TIME},
                                            {0, sizeof(libjson_value), LIBJSON_TYPE_VALUE},
                                            {0, 8, LIBJSON_TYPE_OTHER}};
    f->value = PICK(r, leaves);
    f->codec = f->value.type == LIBJSON_TYPE_OTHER ? &summary : NULL;
    if (f->value.type == LIBJSON_TYPE_SIGNED && !below(r, 4)) {
        f->names.list = names;
        f->names.count = sizeof names / sizeof *names;
    }
}

static void choose_absence(libjson_field *f, libjson_struct *type, rng *r) {
    const libjson_type leaf = f->value.type;
    f->optional = !below(r, 4);
    f->present = below(r, 5) ? 0 : take_room(type, 1) + 1;
    if (!below(r, 4) && f->layout == LIBJSON_LAYOUT_ONE && !f->names.count && !f->of)
        f->default_json = leaf == LIBJSON_TYPE_BOOL     ? "true"
                          : leaf <= LIBJSON_TYPE_DOUBLE ? "7"
                          : leaf == LIBJSON_TYPE_TIME   ? NULL
                                                        : "\"key\"";
    else
        f->omit_empty =
            !below(r, 5) && !f->of && !f->codec && f->layout != LIBJSON_LAYOUT_FIXED_LIST;
}

static void choose_field(schema *s, size_t index, libjson_field *f, const size_t *sizes, rng *r) {
    static const libjson_layout layouts[] = {0,
                                             0,
                                             0,
                                             0,
                                             0,
                                             LIBJSON_LAYOUT_LIST,
                                             LIBJSON_LAYOUT_LIST,
                                             LIBJSON_LAYOUT_FIXED_LIST,
                                             LIBJSON_LAYOUT_MAP};
    libjson_struct *type = &s->structs[index];
    f->layout = PICK(r, layouts);
    const bool is_counted = f->layout == LIBJSON_LAYOUT_LIST || f->layout == LIBJSON_LAYOUT_MAP;
    bool points = !below(r, 6);
    if (below(r, 3)) {
        choose_leaf(f, r);
    } else {
        const size_t other = below(r, SCHEMA_STRUCTS);
        f->of = &s->structs[other];
        f->value.size = sizes[other];
        points = !f->of->bare && (points || (other <= index && !is_counted));
        if (other <= index && !is_counted && !points)
            f->of = NULL, choose_leaf(f, r);
    }
    if (points && !f->codec && !type->bare) {
        f->pointee_size = f->value.size;
        f->value.size = sizeof(void *);
    } else if (f->of && f->of <= type && !is_counted) {
        f->of = NULL, choose_leaf(f, r);
    }
    f->size = is_counted ? sizeof(void *) : f->value.size * (f->layout ? 1 + below(r, 3) : 1);
    f->stride = f->layout ? f->value.size : 0;
    f->offset = take_room(type, f->size);
    if (is_counted)
        f->count = (libjson_member){take_room(type, 8), 8, LIBJSON_TYPE_UNSIGNED};
    if (f->layout == LIBJSON_LAYOUT_MAP) {
        f->entry_key = (libjson_member){0, sizeof(libjson_text), LIBJSON_TYPE_TEXT};
        f->value.offset = sizeof(libjson_text);
        f->stride = sizeof(libjson_text) + (f->value.size + 7) / 8 * 8;
    }
    if (!type->bare)
        choose_absence(f, type, r);
}

/* A struct holds only later ones, but may point to any. So the second pass knows all the sizes. */
void make_schema(schema *s, uint64_t seed) {
    size_t sizes[SCHEMA_STRUCTS] = {8, 8, 8, 8};
    for (int pass = 0; pass < 2; pass++) {
        rng r = {seed};
        memset(s, 0, sizeof *s);
        for (size_t i = 0; i < SCHEMA_STRUCTS; i++)
            s->structs[i].bare = !below(&r, 6);
        for (size_t i = SCHEMA_STRUCTS; i-- > 0;) {
            libjson_struct *type = &s->structs[i];
            type->fields = s->fields[i];
            type->field_count = type->bare ? 1 : 1 + below(&r, SCHEMA_FIELDS);
            type->refuse_unknown = !type->bare && !below(&r, 6);
            for (size_t j = 0, first = below(&r, KEY_COUNT); j < type->field_count; j++) {
                s->fields[i][j].name = keys[(first + j) % KEY_COUNT];
                choose_field(s, i, &s->fields[i][j], sizes, &r);
            }
            sizes[i] = type->size;
        }
    }
}

/* ---- Texts ---- */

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

static void add_leaf(author *a, const libjson_field *f) {
    static const char *const short_strings[] = {"\"key\"", "\"a\"", "\"\"", "\"k\\u0065y\""};
    rng same = {a->style + (size_t)f->offset};
    if (f->names.count || f->value.type == LIBJSON_TYPE_CHARS)
        return add(a->t, PICK(a->r, short_strings));
    switch (f->value.type) {
    case LIBJSON_TYPE_BOOL: return add(a->t, below(a->r, 2) ? "true" : "false");
    case LIBJSON_TYPE_SIGNED:
    case LIBJSON_TYPE_UNSIGNED:
        return add_integer(a, f, f->pointee_size ? f->pointee_size : f->value.size);
    case LIBJSON_TYPE_FLOAT:
    case LIBJSON_TYPE_DOUBLE: return add_random_number(a->t, a->r);
    case LIBJSON_TYPE_C_STRING:
        return strays(a) ? add_string(a) : add_format(a->t, "\"é%zu\\n\"", below(a->r, 999));
    case LIBJSON_TYPE_TEXT: return add_string(a);
    case LIBJSON_TYPE_TIME: return add_format(a->t, "\"%s\"", PICK(a->r, times));
    default:
        return add_random_value(a->t, below(a->r, 4) ? &same : a->r, below(&same, 4), a->newlines);
    }
}

static void add_struct(author *a, const libjson_struct *type);

/* NOLINTBEGIN(misc-no-recursion) */
static void add_item(author *a, const libjson_field *f) {
    if (strays(a) && !below(a->r, 3))
        add_random_value(a->t, a->r, below(a->r, 3), a->newlines);
    else if (f->pointee_size && (!a->budget || a->depth > 6 || !below(a->r, 3)))
        add(a->t, "null");
    else
        f->of ? add_struct(a, f->of) : add_leaf(a, f);
}

static void add_field(author *a, const libjson_field *f) {
    a->budget -= a->budget != 0;
    if (f->layout == LIBJSON_LAYOUT_ONE)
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

static void add_key(author *a, const char *key, bool *is_first) {
    add_token(a, *is_first ? "" : ",");
    *is_first = false;
    if (*key == 'a' && (a->style % 7 == 0 || strays(a)))
        add_format(a->t, "\"\\u0061%s\"", key + 1);
    else
        add_format(a->t, "\"%s\"", key);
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

static void add_struct(author *a, const libjson_struct *type) {
    if (type->bare)
        return add_field(a, type->fields);
    bool is_first = true;
    add(a->t, "{");
    a->depth++;
    const size_t count = type->field_count + (a->budget && strays(a)); /* one more is a repeat */
    for (size_t i = 0, first = strays(a) ? below(a->r, count) : 0; i < count; i++) {
        const libjson_field *f = &type->fields[(first + i) % type->field_count];
        const bool may_be_absent = f->optional || f->present || f->default_json || f->omit_empty;
        if (type->refuse_unknown ? strays(a) : a->style >> (8 + i) & 1)
            add_unknown(a, i, &is_first);
        if (may_be_absent ? !below(a->r, 5) : strays(a) && !below(a->r, 3))
            continue;
        size_t key = 0;
        while (keys[key] != f->name)
            key++;
        add_key(a, written_keys[key], &is_first);
        may_be_absent && !below(a->r, 8) ? add(a->t, "null") : add_field(a, f);
    }
    a->depth--;
    add_token(a, "");
    add(a->t, "}");
}

void add_instance(text *t, const schema *s, rng *r, uint64_t style, size_t odds, bool newlines) {
    add_struct(&(author){t, r, style, odds, 0, below(r, 8) ? 20 : 300, newlines}, s->structs);
}
/* NOLINTEND(misc-no-recursion) */
