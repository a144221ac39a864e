/* What a struct must hold, by look-ups and plain recursion. */
#include "holds.h"

/* NOLINTBEGIN(misc-no-recursion) */

static bool item_holds(const libjson_field *f, twin v, const void *at) {
    if (f->pointee_size && libjson_kind_of(v.value) == LIBJSON_NULL)
        return f->layout != LIBJSON_LAYOUT_CASE && !pointer_at(at);
    if (f->pointee_size && at && !(at = pointer_at(at)))
        return false;
    return f->of ? struct_holds(f->of, v, at) : leaf_holds(f, v, at);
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
    if (f->layout == LIBJSON_LAYOUT_ONE || f->layout == LIBJSON_LAYOUT_CASE)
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

static bool keeps_null(const libjson_field *f) {
    if (!f->size || f->pointee_size || (f->layout && f->layout != LIBJSON_LAYOUT_CASE))
        return !f->size;
    for (size_t i = 0; f->of && (f->of->bare || is_choice(f->of)) && i < f->of->field_count; i++)
        if (keeps_null(&f->of->fields[i]))
            return true;
    return f->value.type == LIBJSON_TYPE_VALUE;
}

static bool member_holds(const libjson_field *f, twin v, const void *object) {
    const bool may_be_absent = f->optional || f->present || f->default_json || f->omit_empty ||
                               (!f->layout && f->pointee_size);
    const libjson_kind kind = libjson_kind_of(v.value);
    const bool is_flagged = f->null && kind == LIBJSON_NULL;
    const bool is_there = kind != LIBJSON_UNDEFINED &&
                          (kind != LIBJSON_NULL || is_flagged || !may_be_absent || keeps_null(f));
    if ((f->present && !has_bytes(past(object, f->present - 1), &is_there, 1)) ||
        (f->null && !has_bytes(past(object, f->null - 1), &is_flagged, 1)))
        return false;
    return is_there && !is_flagged ? field_holds(f, v, object)
           : f->default_json && !is_flagged
               ? default_holds(f, object)
               : (may_be_absent || is_flagged) && has_zeros(past(object, f->offset), f->size);
}

/* ---- Objects ---- */

/* What the pieces of one object have laid claim to. */
typedef struct claims {
    const char *keys[128];
    size_t count;
    const char *open_tags[2 * SCHEMA_STRUCTS]; /* these are not unknown, but the rest has them */
    size_t open_count;
    bool refuses_unknown, is_kept_whole;
    const libjson_value *rest;
} claims;

static bool is_named(libjson_value string, const char *name) {
    libjson_text s;
    return name && libjson_as_string(string, &s.data, &s.length) &&
           text_holds(s, &(libjson_text){name, strlen(name)});
}

static bool is_among(libjson_value key, const char *const *names, size_t count) {
    while (count && !is_named(key, names[count - 1]))
        count--;
    return count;
}

/* The last value that has either of its keys. */
static twin claim(claims *c, const libjson_field *f, twin object) {
    c->keys[c->count++] = key_of_field(f);
    c->keys[c->count++] = f->alias;
    twin found = {0}, child;
    libjson_value key;
    libjson_iter kept = libjson_iterate(object.kept);
    for (libjson_iter it = libjson_iterate(object.value);
         libjson_next(&it, &key, &child.value) && libjson_next(&kept, NULL, &child.kept);)
        found = is_among(key, c->keys + c->count - 2, 2) ? child : found;
    return found;
}

static bool kind_holds(const libjson_struct *type, const libjson_field *f, const void *object) {
    return f && has_bytes(past(object, (size_t)type->kind_offset), &f->number, type->kind_size);
}

static const libjson_field *other_case(const libjson_struct *type) {
    for (const libjson_field *f = type->fields; f < type->fields + type->field_count; f++)
        if (!f->key)
            return f;
    return NULL;
}

static bool members_hold(const libjson_struct *type, twin v, const void *object, claims *c,
                         bool is_alone);

static bool tagged_holds(const libjson_struct *type, twin v, const void *object, claims *c,
                         bool is_alone) {
    const libjson_value tag = libjson_get(v.value, type->tag);
    const libjson_field *f = other_case(type);
    for (const libjson_field *each = type->fields; each < type->fields + type->field_count; each++)
        f = is_named(tag, each->key) || is_named(tag, each->alias) ? each : f;
    if (libjson_kind_of(tag) != LIBJSON_STRING || !kind_holds(type, f, object))
        return false;
    *(f->key ? &c->keys[c->count++] : &c->open_tags[c->open_count++]) = type->tag;
    const void *at = past(object, f->offset);
    if (f->of)
        return (!f->pointee_size || !at || (at = pointer_at(at))) &&
               members_hold(f->of, v, at, c, is_alone);
    c->is_kept_whole = f->size && is_alone;
    c->rest = f->size && !is_alone ? at : c->rest;
    return !c->is_kept_whole || value_holds(v.value, at);
}

static bool one_of_holds(const libjson_struct *type, twin v, const void *object, claims *c) {
    const libjson_field *chosen = NULL;
    twin value = {0};
    for (const libjson_field *f = type->fields; f < type->fields + type->field_count; f++) {
        const twin own = f->key ? claim(c, f, v) : (twin){0};
        const libjson_kind kind = libjson_kind_of(own.value);
        if (kind == LIBJSON_UNDEFINED || (kind == LIBJSON_NULL && (!f->size || !keeps_null(f))))
            continue;
        if (chosen)
            return false;
        chosen = f, value = own;
    }
    if (chosen)
        return kind_holds(type, chosen, object) &&
               (chosen->size ? field_holds(chosen, value, object)
                             : libjson_kind_of(value.value) == LIBJSON_OBJECT);
    const libjson_field *other = other_case(type);
    c->rest = other && other->size ? (const void *)past(object, other->offset) : c->rest;
    return kind_holds(type, other, object);
}

static bool members_hold(const libjson_struct *type, twin v, const void *object, claims *c,
                         bool is_alone) {
    c->refuses_unknown |= type->refuse_unknown;
    if (type->kind_size)
        return type->tag ? tagged_holds(type, v, object, c, is_alone)
                         : one_of_holds(type, v, object, c);
    for (const libjson_field *f = type->fields; f < type->fields + type->field_count; f++) {
        if (f->layout == LIBJSON_LAYOUT_REST)
            c->rest = (const void *)past(object, f->offset);
        else if (!(f->flatten ? members_hold(f->of, v, past(object, f->offset), c, false)
                              : member_holds(f, claim(c, f, v), object)))
            return false;
    }
    return true;
}

static bool others_hold(const claims *c, libjson_value object) {
    libjson_value key, value, kept_key, kept;
    libjson_iter rest = libjson_iterate(c->rest ? *c->rest : libjson_null());
    for (libjson_iter it = libjson_iterate(object);
         !c->is_kept_whole && libjson_next(&it, &key, &value);) {
        if (is_among(key, c->keys, c->count))
            continue;
        if (c->refuses_unknown && !is_among(key, c->open_tags, c->open_count))
            return false;
        if (c->rest && !(libjson_next(&rest, &kept_key, &kept) && value_holds(key, &kept_key) &&
                         value_holds(value, &kept)))
            return false;
    }
    return !c->rest ||
           (libjson_kind_of(*c->rest) == LIBJSON_OBJECT && !libjson_next(&rest, NULL, &kept));
}

/* ---- Any struct ---- */

static bool choice_holds(const libjson_struct *type, twin v, const void *object) {
    for (const libjson_field *f = type->fields; f < type->fields + type->field_count; f++)
        if (f->size ? field_holds(f, v, NULL) : libjson_kind_of(v.value) == LIBJSON_NULL)
            return !object ||
                   (kind_holds(type, f, object) && (!f->size || field_holds(f, v, object)));
    return false;
}

static bool tuple_holds(const libjson_struct *type, twin v, const void *object) {
    for (size_t i = 0; i < type->field_count; i++)
        if (!member_holds(&type->fields[i],
                          (twin){libjson_get_at(v.value, i), libjson_get_at(v.kept, i)}, object))
            return false;
    return libjson_size(v.value) <= type->field_count;
}

bool struct_holds(const libjson_struct *type, twin value, const void *object) {
    if (type->bare || is_choice(type))
        return type->bare ? field_holds(type->fields, value, object)
                          : choice_holds(type, value, object);
    if (libjson_kind_of(value.value) != (type->tuple ? LIBJSON_ARRAY : LIBJSON_OBJECT))
        return false;
    claims c = {0};
    return type->tuple
               ? tuple_holds(type, value, object)
               : members_hold(type, value, object, &c, true) && others_hold(&c, value.value);
}
/* NOLINTEND(misc-no-recursion) */
