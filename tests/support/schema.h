/* Random descriptions of structs, texts that mostly fit them, and a plain statement of what parsing
 * into one must give: what libjson_parse and look-ups give. */
#ifndef TESTS_SCHEMA_H
#define TESTS_SCHEMA_H

#include "generate.h"

#include <libjson/struct.h>

#define PICK(r, array) (array)[below(r, sizeof(array) / sizeof *(array))]

enum { SCHEMA_STRUCTS = 4, SCHEMA_FIELDS = 7 };

/* The first struct is the root. It points into itself, so it must not be moved. */
typedef struct schema {
    libjson_struct structs[SCHEMA_STRUCTS];
    libjson_field fields[SCHEMA_STRUCTS][SCHEMA_FIELDS];
} schema;

/* One seed in three gives only structs, lists and maps of plain leaves. */
void make_schema(schema *s, uint64_t seed);

static inline const char *key_of_field(const libjson_field *f) {
    return f->key || f->layout == LIBJSON_LAYOUT_CASE ? f->key : f->name;
}

static inline size_t size_of_target(const libjson_field *f) {
    return f->pointee_size ? f->pointee_size : f->value.size;
}

static inline bool is_choice(const libjson_struct *type) {
    return type->kind_size && !type->tag && !type->by_key;
}

/* A text for the root. `style` decides its white space and its unknown keys, so that texts of one
 * style repeat themselves as real ones do. One time in `odds`, a part strays from the style or the
 * schema. */
void add_instance(text *t, const schema *s, rng *r, uint64_t style, size_t odds, bool newlines);

/* The same value from two parses: one plain, and one in which numbers keep their text. */
typedef struct twin {
    libjson_value value, kept;
} twin;

/* Whether the value fits the struct; and if `object` is not NULL, whether that holds just the
 * value. */
bool struct_holds(const libjson_struct *type, twin value, const void *object);

/* The same for a leaf. */
bool leaf_holds(const libjson_field *f, twin value, const void *at);

/* Whether the two are written the same. */
bool value_holds(libjson_value value, const libjson_value *held);

#endif
