#include "schema.h"

#include <string.h>

static const char *const keys[] = {
    "a",  "b",
    "0",  "é",
    "id", "q\"",
    "",   "a_key_that_is_longer_than_the_widest_vector_which_any_kernel_has_to_compare"};
enum { KEY_COUNT = sizeof keys / sizeof *keys };

/* Each struct may have keys of its own, so that it can share an object with another. */
#define OWN(n)                                                                                     \
    { "u" n, "v" n, "w" n, "x" n, "y" n, "z" n, "a_key_of_over_sixteen_bytes" n }
static const char *const own_keys[SCHEMA_STRUCTS][SCHEMA_FIELDS] = {OWN("0"), OWN("1"), OWN("2"),
                                                                    OWN("3")};
static const char *const aliases[SCHEMA_STRUCTS][SCHEMA_FIELDS] = {OWN("_0"), OWN("_1"), OWN("_2"),
                                                                   OWN("_3")};
static const char *const tags[SCHEMA_STRUCTS] = {
    "type", "a_tag_that_is_too_long_for_the_glue_of_a_stroke", "op", "t"};

static const libjson_name names[] = {{"key", 1}, {"a", 0}, {"", 100}, {NULL, 1}};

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
        f->names.count = 3;
    }
}

static void choose_wire_form(libjson_field *f, rng *r) {
    const libjson_type type = f->value.type;
    if (f->names.count) {
        f->names.count = 4;
    } else if (type == LIBJSON_TYPE_TIME) {
        f->since_1970 = (uint8_t)below(r, 5);
        f->loose_offset = !f->since_1970;
        f->quoted = f->since_1970 && below(r, 2);
    } else if (type >= LIBJSON_TYPE_SIGNED && type <= LIBJSON_TYPE_DOUBLE) {
        f->decimals =
            type <= LIBJSON_TYPE_UNSIGNED && f->value.size >= 4 ? (uint8_t)below(r, 4) : 0;
        f->quoted = !f->decimals || below(r, 2);
    } else if (type == LIBJSON_TYPE_TEXT || type == LIBJSON_TYPE_CHARS) {
        f->value.type = type == LIBJSON_TYPE_TEXT ? LIBJSON_TYPE_BYTES : LIBJSON_TYPE_BYTE_ARRAY;
        f->encoding = (uint8_t)(1 + below(r, 3));
    }
}

static void choose_absence(libjson_field *f, libjson_struct *type, rng *r) {
    const libjson_type leaf = f->value.type;
    f->optional = !below(r, 4);
    f->present = below(r, 5) ? 0 : take_room(type, 1) + 1;
    if (!below(r, 4) && f->layout == LIBJSON_LAYOUT_ONE && !f->names.count && !f->of &&
        !f->encoding)
        f->default_json = leaf == LIBJSON_TYPE_BOOL     ? "true"
                          : leaf <= LIBJSON_TYPE_DOUBLE ? "7"
                          : leaf == LIBJSON_TYPE_TIME   ? NULL
                                                        : "\"key\"";
    else
        f->omit_empty =
            !below(r, 5) && !f->of && !f->codec && f->layout != LIBJSON_LAYOUT_FIXED_LIST;
}

typedef struct designer {
    schema *s;
    rng *r;
    size_t sizes[SCHEMA_STRUCTS];
    bool is_rich;
} designer;

/* All of a field but its key and whether it may be absent. */
static void choose_field(const designer *d, size_t index, libjson_field *f, bool is_single) {
    schema *s = d->s;
    rng *r = d->r;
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
    f->layout = is_single ? LIBJSON_LAYOUT_ONE : PICK(r, layouts);
    const bool is_counted = f->layout == LIBJSON_LAYOUT_LIST || f->layout == LIBJSON_LAYOUT_MAP;
    bool points = !below(r, 6);
    if (below(r, d->is_rich ? 2 : 3)) {
        choose_leaf(f, r);
        if (d->is_rich && below(r, 2))
            choose_wire_form(f, r);
    } else {
        const size_t other = below(r, SCHEMA_STRUCTS);
        f->of = &s->structs[other];
        f->value.size = d->sizes[other];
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
}

static bool can_share_object(const libjson_struct *type) {
    return !type->bare && !type->tuple && !is_choice(type);
}

static void hold_value(libjson_struct *type, libjson_field *f) {
    f->value = (libjson_member){0, f->size = sizeof(libjson_value), LIBJSON_TYPE_VALUE};
    f->offset = take_room(type, f->size);
}

static void choose_member(const designer *d, size_t index, size_t j, const char *name) {
    libjson_struct *type = &d->s->structs[index];
    libjson_field *f = &d->s->fields[index][j];
    rng *r = d->r;
    const bool has_key = d->is_rich && can_share_object(type);
    f->name = name;
    if (has_key && !j && !type->refuse_unknown && !below(r, 4)) {
        f->layout = LIBJSON_LAYOUT_REST;
        return hold_value(type, f);
    }
    if (has_key && j == 1 && index && !below(r, 4)) { /* it may come to hold a tag */
        f->name = tags[below(r, index)];
        f->value = (libjson_member){0, f->size = sizeof(libjson_text), LIBJSON_TYPE_TEXT};
        f->offset = take_room(type, f->size);
        return;
    }
    choose_field(d, index, f, false);
    f->flatten = has_key && f->of && !f->layout && !f->pointee_size && can_share_object(f->of) &&
                 below(r, 2);
    if (type->bare || f->flatten)
        return;
    choose_absence(f, type, r);
    f->null = d->is_rich && !below(r, 6) ? take_room(type, 1) + 1 : 0;
    f->alias = has_key && !below(r, 6) ? aliases[index][j] : NULL;
}

/* The cases all lie in one place, after the kind. */
static void choose_case(const designer *d, size_t index, size_t j, const char *name) {
    libjson_struct *type = &d->s->structs[index];
    libjson_field *f = &d->s->fields[index][j];
    rng *r = d->r;
    const size_t size = type->size, other = below(r, SCHEMA_STRUCTS);
    const bool is_other = !is_choice(type) && j == 2;
    type->size = 8;
    if (is_other ? type->by_key && below(r, 2) : !below(r, 6)) {
        *f = (libjson_field){0};
    } else if (is_other ||
               (type->tag && (other == index || !can_share_object(&d->s->structs[other])))) {
        hold_value(type, f);
    } else if (type->tag) {
        const bool points = other < index || !below(r, 4);
        f->of = &d->s->structs[other];
        f->pointee_size = points ? d->sizes[other] : 0;
        f->size = f->value.size = points ? sizeof(void *) : d->sizes[other];
        f->offset = take_room(type, f->size);
    } else {
        choose_field(d, index, f, true);
    }
    type->size = type->size > size ? type->size : size;
    f->layout = LIBJSON_LAYOUT_CASE;
    f->number = (int64_t)(index % 2 ? j : 3 * j + 1) - (index == 2);
    f->key = is_choice(type) || is_other ? NULL : name;
    f->alias = f->key && !below(r, 6) ? aliases[index][j] : NULL;
}

static void choose_form(const designer *d, size_t index) {
    libjson_struct *type = &d->s->structs[index];
    const size_t form = below(d->r, d->is_rich ? 10 : 6);
    type->bare = form == 0;
    type->tuple = form == 9;
    if (!d->is_rich || form < 5 || form == 9)
        return;
    type->size = 8;
    type->kind_size = (uint8_t)(1 << index);
    type->kind_type = LIBJSON_TYPE_SIGNED;
    type->tag = form < 7 ? tags[index] : NULL;
    type->by_key = form == 7;
}

/* A struct holds only later ones, but may point to any. So the second pass knows all the sizes. */
static void draw_schema(schema *s, uint64_t seed, bool is_rich) {
    rng r;
    designer d = {s, &r, {8, 8, 8, 8}, is_rich};
    for (int pass = 0; pass < 2; pass++) {
        r = (rng){seed};
        memset(s, 0, sizeof *s);
        for (size_t i = 0; i < SCHEMA_STRUCTS; i++)
            choose_form(&d, i);
        for (size_t i = SCHEMA_STRUCTS; i-- > 0;) {
            libjson_struct *type = &s->structs[i];
            const bool has_own_keys = is_rich && below(&r, 4);
            type->fields = s->fields[i];
            type->field_count = type->bare ? 1 : 1 + below(&r, SCHEMA_FIELDS);
            type->refuse_unknown = can_share_object(type) && !below(&r, is_rich ? 10 : 6);
            for (size_t j = 0, first = below(&r, KEY_COUNT); j < type->field_count; j++)
                (type->kind_size ? choose_case : choose_member)(
                    &d, i, j, has_own_keys ? own_keys[i][j] : keys[(first + j) % KEY_COUNT]);
            d.sizes[i] = type->size;
        }
    }
}

/* Pieces that share an object may clash, and then another description is drawn. */
void make_schema(schema *s, uint64_t seed) {
    libjson_doc *checker = libjson_doc_new(NULL);
    const bool is_rich = seed % 3;
    do
        draw_schema(s, seed += UINT64_C(1) << 32, is_rich);
    while (is_rich && libjson_check_struct(checker, s->structs));
    libjson_doc_free(checker);
}
