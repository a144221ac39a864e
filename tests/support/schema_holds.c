/* What a struct must hold, by look-ups and the C library. Throughout, `at` may be NULL. */
#include "schema.h"

#include "number/time.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* NOLINTBEGIN(misc-no-recursion) */

static const uint8_t *past(const void *at, size_t offset) {
    return at ? (const uint8_t *)at + offset : NULL;
}

static const void *pointer_at(const void *at) {
    return at ? *(const void *const *)at : NULL;
}

static bool has_bytes(const void *at, const void *expected, size_t size) {
    return !at || !memcmp(at, expected, size);
}

static bool has_zeros(const uint8_t *at, size_t size) {
    return !at || (!*at && !memcmp(at, at + 1, size - 1));
}

static bool integer_holds(bool is_signed, size_t size, libjson_value value, const void *at) {
    int64_t number = 0;
    uint64_t bits = 0;
    const uint64_t most = UINT64_MAX >> (64 - 8 * size + is_signed);
    if (is_signed)
        return libjson_as_int64(value, &number) && number <= (int64_t)most &&
               number >= -(int64_t)most - 1 && has_bytes(at, &number, size);
    return libjson_as_uint64(value, &bits) && bits <= most && has_bytes(at, &bits, size);
}

static bool real_holds(size_t size, libjson_value kept, const void *at) {
    const char *digits = NULL;
    if (libjson_kind_of(kept) != LIBJSON_NUMBER || !libjson_as_text(kept, &digits, NULL))
        return false;
    const float narrow = strtof(digits, NULL);
    const double wide = strtod(digits, NULL);
    return size == sizeof narrow ? !isinf(narrow) && has_bytes(at, &narrow, size)
                                 : !isinf(wide) && has_bytes(at, &wide, size);
}

static bool text_holds(libjson_text string, const libjson_text *at) {
    return !at ||
           (at->length == string.length && !memcmp(at->data, string.data, string.length + 1));
}

static bool string_holds(const libjson_field *f, size_t size, libjson_value value, const void *at) {
    libjson_text s;
    if (!libjson_as_string(value, &s.data, &s.length))
        return false;
    if (f->value.type == LIBJSON_TYPE_TEXT)
        return text_holds(s, at);
    if (strlen(s.data) != s.length)
        return false;
    for (size_t i = 0; i < f->names.count; i++)
        if (!strcmp(s.data, f->names.list[i].name))
            return has_bytes(at, &f->names.list[i].number, size);
    libjson_time time;
    if (f->value.type == LIBJSON_TYPE_TIME) /* test_struct_members.c tests this function */
        return lj_read_time((const uint8_t *)s.data, s.length, &time) && has_bytes(at, &time, size);
    if (f->value.type == LIBJSON_TYPE_CHARS)
        return s.length < size && has_bytes(at, s.data, s.length) &&
               has_zeros(past(at, s.length), size - s.length);
    return !f->names.count && (!at || !strcmp(pointer_at(at), s.data));
}

bool value_holds(libjson_value value, const libjson_value *held) {
    static libjson_writer *writers[2];
    const libjson_value both[] = {value, held ? *held : value};
    for (size_t i = 0; i < 2; i++) {
        writers[i] = writers[i] ? writers[i] : libjson_writer_new(NULL);
        if (libjson_kind_of(both[i]) == LIBJSON_UNDEFINED)
            return libjson_kind_of(both[0]) == libjson_kind_of(both[1]);
        if (libjson_stringify(writers[i], both[i], &(libjson_write_options){LIBJSON_KEEP_REALS}))
            return false;
    }
    return !strcmp(libjson_writer_text(writers[0], NULL), libjson_writer_text(writers[1], NULL));
}

static bool item_holds(const libjson_field *f, twin v, const void *at) {
    const size_t size = f->pointee_size ? f->pointee_size : f->value.size;
    bool truth = false;
    int64_t summary = 0;
    if (f->pointee_size && libjson_kind_of(v.value) == LIBJSON_NULL)
        return !pointer_at(at);
    if (f->pointee_size && at && !(at = pointer_at(at)))
        return false;
    if (f->of)
        return struct_holds(f->of, v, at);
    if (f->codec)
        return !f->codec->read(NULL, NULL, v.value, &summary) && has_bytes(at, &summary, size);
    switch (f->names.count ? LIBJSON_TYPE_C_STRING : f->value.type) {
    case LIBJSON_TYPE_BOOL: return libjson_as_bool(v.value, &truth) && has_bytes(at, &truth, size);
    case LIBJSON_TYPE_SIGNED:
    case LIBJSON_TYPE_UNSIGNED:
        return integer_holds(f->value.type == LIBJSON_TYPE_SIGNED, size, v.value, at);
    case LIBJSON_TYPE_FLOAT:
    case LIBJSON_TYPE_DOUBLE: return real_holds(size, v.kept, at);
    case LIBJSON_TYPE_VALUE: return value_holds(v.value, at);
    default: return string_holds(f, size, v.value, at);
    }
}

static twin member_of(twin object, libjson_text key) {
    return (twin){libjson_get_n(object.value, key.data, key.length),
                  libjson_get_n(object.kept, key.data, key.length)};
}

static bool came_before(libjson_value object, size_t position, libjson_text key) {
    libjson_value name, value;
    libjson_text other;
    for (libjson_iter it = libjson_iterate(object); position-- && libjson_next(&it, &name, &value);)
        if (libjson_as_string(name, &other.data, &other.length) && text_holds(key, &other))
            return true;
    return false;
}

static bool field_holds(const libjson_field *f, twin v, const void *object) {
    const uint8_t *at = past(object, f->offset);
    if (f->layout == LIBJSON_LAYOUT_ONE)
        return item_holds(f, v, at);
    const bool is_map = f->layout == LIBJSON_LAYOUT_MAP,
               is_fixed = f->layout == LIBJSON_LAYOUT_FIXED_LIST;
    if (libjson_kind_of(v.value) != (is_map ? LIBJSON_OBJECT : LIBJSON_ARRAY))
        return false;
    const uint8_t *items = is_fixed ? at : pointer_at(at);
    const uint64_t held = is_fixed ? f->size / f->stride
                          : object ? *(const uint64_t *)past(object, f->count.offset)
                                   : UINT64_MAX;
    size_t count = 0, position = 0;
    libjson_value name;
    twin child;
    libjson_iter kept = libjson_iterate(v.kept);
    for (libjson_iter it = libjson_iterate(v.value); libjson_next(&it, &name, &child.value);
         position++) {
        libjson_text key = {"", 0};
        libjson_next(&kept, NULL, &child.kept);
        if (is_map && libjson_as_string(name, &key.data, &key.length) &&
            came_before(v.value, position, key))
            continue;
        const uint8_t *item = past(items, count * f->stride);
        if (count++ == held || (is_map && !text_holds(key, (const void *)item)) ||
            !item_holds(f, is_map ? member_of(v, key) : child, past(item, f->value.offset)))
            return false;
    }
    return held == UINT64_MAX || (count == held && (!at || !items == !count));
}

static bool default_holds(const libjson_field *f, const void *object) {
    libjson_doc *docs[] = {libjson_doc_new(NULL), libjson_doc_new(NULL)};
    for (size_t i = 0; i < 2; i++)
        libjson_parse(docs[i], f->default_json, strlen(f->default_json),
                      &(libjson_parse_options){i ? LIBJSON_KEEP_NUMBERS : 0});
    const bool holds = field_holds(f, (twin){libjson_root(docs[0]), libjson_root(docs[1])}, object);
    libjson_doc_free(docs[0]);
    libjson_doc_free(docs[1]);
    return holds;
}

static bool member_holds(const libjson_field *f, twin v, const void *object) {
    const bool is_one = f->layout == LIBJSON_LAYOUT_ONE;
    const bool may_be_absent = f->optional || f->present || f->default_json || f->omit_empty ||
                               (is_one && f->pointee_size);
    const libjson_field *inner = f;
    while (inner->of && inner->of->bare && inner->layout == LIBJSON_LAYOUT_ONE)
        inner = inner->of->fields;
    const bool keeps_null =
        !inner->layout && !inner->pointee_size && inner->value.type == LIBJSON_TYPE_VALUE;
    const libjson_kind kind = libjson_kind_of(v.value);
    const bool is_there =
        kind != LIBJSON_UNDEFINED && (kind != LIBJSON_NULL || !may_be_absent || keeps_null);
    if (f->present && !has_bytes(past(object, f->present - 1), &is_there, 1))
        return false;
    return is_there          ? field_holds(f, v, object)
           : f->default_json ? default_holds(f, object)
                             : may_be_absent && has_zeros(past(object, f->offset), f->size);
}

static bool has_unknown_key(const libjson_struct *type, libjson_value object) {
    libjson_value name, value;
    for (libjson_iter it = libjson_iterate(object); libjson_next(&it, &name, &value);) {
        libjson_text key = {"", 0};
        bool is_known = false;
        libjson_as_string(name, &key.data, &key.length);
        for (const libjson_field *f = type->fields; f < type->fields + type->field_count; f++)
            is_known |= text_holds(key, &(libjson_text){f->name, strlen(f->name)});
        if (!is_known)
            return true;
    }
    return false;
}

bool struct_holds(const libjson_struct *type, twin value, const void *object) {
    if (type->bare)
        return field_holds(type->fields, value, object);
    if (libjson_kind_of(value.value) != LIBJSON_OBJECT ||
        (type->refuse_unknown && has_unknown_key(type, value.value)))
        return false;
    for (const libjson_field *f = type->fields; f < type->fields + type->field_count; f++)
        if (!member_holds(f, member_of(value, (libjson_text){f->name, strlen(f->name)}), object))
            return false;
    return true;
}
/* NOLINTEND(misc-no-recursion) */
