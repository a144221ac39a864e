/* What is written for a struct reads back as the same struct. */
#include "support/schema.h"
#include "support/structs.h"

typedef struct address {
    const char *city;
} address;
DESCRIBE(address, LIBJSON_FIELD(address, city));

typedef struct point {
    int x;
} point;
DESCRIBE(point, LIBJSON_FIELD(point, x));

typedef struct entry {
    const char *key;
    int *value;
} entry;

typedef struct order {
    address to;
    libjson_time at;
    const char *tags[2];
    point place;
    entry *counts;
    size_t count;
} order;
DESCRIBE(order, LIBJSON_FIELD(order, to, .of = &address_struct, .optional = true),
         LIBJSON_FIELD(order, at, .optional = true),
         LIBJSON_FIXED_LIST(order, tags, .optional = true),
         LIBJSON_FIELD(order, place, .of = &point_struct, .optional = true),
         LIBJSON_MAP(order, counts, count, entry, .omit_empty = true));

TEST(an_absent_member_that_has_no_json_for_zeros_stays_absent) {
    static const char whole[] =
        "{\"to\":{\"city\":\"\"},\"at\":\"1970-01-01T00:00:01Z\","
        "\"tags\":[\"a\",\"b\"],\"place\":{\"x\":1},\"counts\":{\"a\":null}}";
    assert_string_equal(rewritten(&order_struct, "{}"), "{\"place\":{\"x\":0}}");
    assert_string_equal(rewritten(&order_struct, whole), whole);
    assert_string_equal(
        text_of_struct(&order_struct, &(order){0}, &(libjson_write_options){.indent = 1}),
        "{\n \"place\": {\n  \"x\": 0\n }\n}");
}

/* ---- Random bindings ---- */

static bool same_structs(const libjson_struct *type, const char *a, const char *b);

static const char *pointer_at(const char *at) {
    const char *pointer;
    memcpy(&pointer, at, sizeof pointer);
    return pointer;
}

static bool same_values(const libjson_field *f, libjson_type type, size_t size, const char *a,
                        const char *b) {
    if (f && f->of)
        return same_structs(f->of, a, b);
    if (type == LIBJSON_TYPE_VALUE)
        return is_equal(*(const libjson_value *)a, *(const libjson_value *)b);
    if (type != LIBJSON_TYPE_C_STRING && type != LIBJSON_TYPE_TEXT && type != LIBJSON_TYPE_BYTES)
        return !memcmp(a, b, size);
    const char *x = pointer_at(a), *y = pointer_at(b);
    if (!x || !y || type == LIBJSON_TYPE_C_STRING)
        return x && y ? !strcmp(x, y) : x == y;
    const size_t length = ((const libjson_text *)a)->length;
    return length == ((const libjson_text *)b)->length && !memcmp(x, y, length);
}

static bool same_items(const libjson_field *f, const char *a, const char *b) {
    if (f->layout == LIBJSON_LAYOUT_MAP && !same_values(NULL, LIBJSON_TYPE_TEXT, 0, a, b))
        return false;
    a += f->value.offset, b += f->value.offset;
    if (!f->pointee_size)
        return same_values(f, f->value.type, f->value.size, a, b);
    a = pointer_at(a), b = pointer_at(b);
    return a && b ? same_values(f, f->value.type, f->pointee_size, a, b) : a == b;
}

static bool same_structs(const libjson_struct *type, const char *a, const char *b) {
    for (const libjson_field *f = type->fields; f < type->fields + type->field_count; f++) {
        const char *x = a + f->offset, *y = b + f->offset;
        uint64_t count = f->stride ? f->size / f->stride : 1;
        if ((f->present && a[f->present - 1] != b[f->present - 1]) ||
            (f->null && a[f->null - 1] != b[f->null - 1]) || memcmp(a, b, type->kind_size) != 0)
            return false;
        if (!f->size || memcmp(a, &f->number, type->kind_size) != 0)
            continue;
        if (f->count.size) {
            memcpy(&count, a + f->count.offset, sizeof count);
            if (memcmp(&count, b + f->count.offset, sizeof count) != 0)
                return false;
            x = pointer_at(x), y = pointer_at(y);
        }
        for (size_t i = 0; i < count; i++)
            if (!same_items(f, x + i * f->stride, y + i * f->stride))
                return false;
    }
    return true;
}

/* The schema's codec does not write what it has read, `omit_empty` makes "" and NULL alike, and
 * what is written for one case may fit an earlier one. */
static void make_reversible(schema *s, bool keeps_omit_empty) {
    for (size_t i = 0; i < SCHEMA_STRUCTS; i++) {
        for (size_t j = 0, holding = 0; is_choice(&s->structs[i]) && j < s->structs[i].field_count;
             j++)
            if (s->fields[i][j].size && holding++)
                s->structs[i].field_count = j;
        for (libjson_field *f = s->fields[i]; f < s->fields[i] + SCHEMA_FIELDS; f++) {
            if (f->codec)
                f->codec = NULL, f->value.type = LIBJSON_TYPE_SIGNED;
            f->alias = s->structs[i].tag ? NULL : f->alias; /* a member could have kept it */
            f->optional |= f->omit_empty;
            f->omit_empty &= keeps_omit_empty;
        }
    }
}

TEST(whatever_has_been_parsed_is_written_so_that_it_reads_back_the_same) {
    libjson_doc *second = libjson_doc_new(NULL);
    text input = {0}, written = {0};
    size_t tried = 0;
    for (uint64_t seed = 0; seed < 2000; seed++) {
        schema s;
        rng r = {seed};
        make_schema(&s, seed);
        make_reversible(&s, seed % 4 == 0);
        const libjson_struct *type = s.structs;
        const libjson_binding *binding = bound(type);
        char *a = malloc(type->size), *b = malloc(type->size);
        for (size_t round = 0; round < 10; round++) {
            clear(&input);
            add_instance(&input, &s, &r, next_random(&r), round % 2 ? 1000 : 12, false);
            if (libjson_parse_struct(doc, input.data, input.size, binding, a, NULL))
                continue;
            const libjson_write_options options = {.indent = round % 3 == 0};
            assert_ok(libjson_stringify_struct(writer, binding, a, &options));
            clear(&written);
            add(&written, libjson_writer_text(writer, NULL));
            if (libjson_parse_struct(second, written.data, written.size, binding, b, NULL) ||
                (seed % 4 && !same_structs(type, a, b)))
                fail_msg("with the seed %zu, %s (%s) was written for %s", (size_t)seed,
                         written.data, libjson_doc_error(second)->message, input.data);
            assert_ok(libjson_stringify_struct(writer, binding, b, &options));
            assert_string_equal(libjson_writer_text(writer, NULL), written.data);
            tried++;
        }
        free(a);
        free(b);
    }
    assert_true(tried > 8000);
    release(&input);
    release(&written);
    libjson_doc_free(second);
}
