#include "bind/compile/compiler.h"

static bool lies_within(size_t offset, size_t size, size_t whole) {
    return size && size <= whole && offset <= whole - size;
}

static bool sizes_agree(const libjson_field *f) {
    const libjson_member value = f->value, key = f->entry_key;
    if (f->pointee_size && value.size != sizeof(void *))
        return false;
    if (is_counted(f) &&
        (f->size != sizeof(void *) || !is_integer_type(f->count.type, f->count.size)))
        return false;
    if (f->layout == LIBJSON_LAYOUT_MAP)
        return lies_within(value.offset, value.size, f->stride) &&
               lies_within(key.offset, key.size, f->stride) &&
               (value.offset + value.size <= key.offset || key.offset + key.size <= value.offset);
    if (value.offset || !value.size)
        return false;
    return is_single(f) || f->layout == LIBJSON_LAYOUT_REST
               ? value.size == f->size
               : value.size == f->stride && (is_counted(f) || f->size % f->stride == 0);
}

/* ---- Options ---- */

static bool has_wire_option(const libjson_field *f) {
    return f->quoted || f->decimals || f->encoding || f->since_1970 || f->loose_offset;
}

static bool has_absence_option(const libjson_field *f) {
    return f->default_json || f->present || f->null || f->optional || f->omit_empty;
}

static bool is_known(const libjson_field *f) {
    return (unsigned)f->layout <= LIBJSON_LAYOUT_CASE && f->encoding <= LIBJSON_HEX &&
           f->since_1970 <= LIBJSON_NANOSECONDS && f->only <= LIBJSON_OBJECT &&
           all_zero(f->reserved_, COUNT_OF(f->reserved_));
}

/* Each of the next four returns what is wrong, or NULL. */

static const char *fault_of_options(const libjson_field *f) {
    const int ways = (f->of != NULL) + (f->codec != NULL) + (f->names.count != 0);
    if (ways > 1)
        return "only one of `of`, `names` and `codec` may be given";
    if (ways && has_wire_option(f))
        return "`of`, `names` and `codec` leave no say in how a value is written";
    if (is_empty_case(f) && (ways || has_wire_option(f) || f->pointee_size))
        return "an empty case holds nothing, and takes only a key";
    if (f->default_json && f->omit_empty)
        return "what `omit_empty` leaves out would be read back as the default";
    if (f->layout == LIBJSON_LAYOUT_REST &&
        (f->value.type != LIBJSON_TYPE_VALUE || f->pointee_size || ways || f->key || f->alias ||
         has_absence_option(f)))
        return "the rest is a libjson_value, and takes no options";
    if (f->flatten &&
        (f->layout != LIBJSON_LAYOUT_ONE || !holds_struct(f) || !has_own_members(f->of)))
        return "`flatten` is for a struct, or for a union that has `tag` or `by_key`";
    if (f->flatten && (f->key || f->alias || has_absence_option(f)))
        return "what is flattened has no key, and cannot be absent";
    return NULL;
}

static const char *fault_in_struct(const libjson_struct *type, const libjson_field *f) {
    if (f->layout == LIBJSON_LAYOUT_CASE)
        return "a case belongs in a LIBJSON_UNION";
    if ((type->bare || type->tuple) &&
        (f->key || f->alias || f->flatten || f->layout == LIBJSON_LAYOUT_REST))
        return "a tuple or a bare struct has no keys";
    if (type->bare && has_absence_option(f))
        return "the field of a bare struct cannot be absent";
    return NULL;
}

static const char *fault_in_union(const libjson_struct *type, const libjson_field *f) {
    if (f->layout != LIBJSON_LAYOUT_CASE)
        return "a union has only cases, which LIBJSON_CASE makes";
    if (has_absence_option(f))
        return "a case cannot be absent or have flags, as the kind says whether it is there";
    if (!fits_integer(f->number, type->kind_type == LIBJSON_TYPE_SIGNED, type->kind_size))
        return "its number does not fit the kind";
    if (!has_own_members(type) && (f->key || f->alias))
        return "a case has a key only if its union has `tag` or `by_key`";
    if (f->alias && !f->key)
        return "a case that has `alias` needs `key` too";
    for (const libjson_field *other = type->fields; other < f; other++) {
        if (other->number == f->number)
            return "another case has the same number";
        if (has_own_members(type) && !other->key && !f->key)
            return "only one case may lack `key`";
    }
    return NULL;
}

static const char *fault_of_struct(const libjson_struct *type) {
    uint32_t reserved = 0;
    for (size_t i = 0; i < COUNT_OF(type->reserved32_); i++)
        reserved |= type->reserved32_[i];
    if (reserved || !all_zero(type->reserved_, COUNT_OF(type->reserved_)))
        return "it has an option that this version does not know";
    if (!type->size || type->size > LONGEST_TEXT || (!type->fields && type->field_count))
        return "it needs its fields, and a size " UNDER_THE_LIMIT;
    if (type->bare && type->field_count != 1)
        return "a bare struct has one field";
    if (type->bare + type->tuple + (type->kind_size != 0) > 1)
        return "it can be only one of a bare struct, a tuple and a union";
    if (type->refuse_unknown && !has_own_members(type))
        return "it has no keys of its own to refuse";
    if (!type->kind_size)
        return type->tag || type->by_key || type->kind_offset || type->kind_type
                   ? "`tag` and `by_key` are for a LIBJSON_UNION"
                   : NULL;
    if (type->tag && type->by_key)
        return "only one of `tag` and `by_key` may be given";
    if (!is_integer_type(type->kind_type, type->kind_size) || type->kind_offset > type->size ||
        !lies_within((size_t)type->kind_offset, type->kind_size, type->size))
        return "its kind must be an enum or an integer within it";
    return type->field_count ? NULL : "a union needs a case";
}

/* ---- Places. `taken` has a byte for each of the struct's. ---- */

static bool is_free(const lj_compiler *c, const uint8_t *taken, size_t offset, size_t size) {
    if (!lies_within(offset, size, c->at.type->size))
        return lj_refuse(c, "it, its count or its flag does not lie within the struct");
    return !memchr(taken + offset, 1, size) ||
           lj_refuse(c, "it, its count or its flag overlaps another member that is described");
}

static bool claim(const lj_compiler *c, uint8_t *taken, size_t offset, size_t size) {
    return is_free(c, taken, offset, size) && memset(taken + offset, 1, size);
}

static bool check_field(const lj_compiler *c, uint8_t *taken) {
    const libjson_struct *type = c->at.type;
    const libjson_field *f = c->at.field;
    if (!is_known(f))
        return lj_refuse(c, "it has an option that this version does not know");
    if (f->stride > LONGEST_TEXT || f->pointee_size > LONGEST_TEXT ||
        f->names.count > LONGEST_TEXT / sizeof(lj_member))
        return lj_refuse(c,
                         "its elements, what it points to and its names must be " UNDER_THE_LIMIT);
    if (!is_empty_case(f) && !sizes_agree(f))
        return lj_refuse(c, "its sizes disagree, or its count is no integer");
    const char *fault = fault_of_options(f);
    if (f->only && (!type->kind_size || has_own_members(type) ||
                    f->value.type != LIBJSON_TYPE_VALUE || f->pointee_size || f->codec))
        fault = "`only` is for a libjson_value, as a case of a union with no `tag` or `by_key`";
    if (fault || (fault = (type->kind_size ? fault_in_union : fault_in_struct)(type, f)))
        return lj_refuse(c, "%s", fault);
    if (type->kind_size) /* cases may overlap one another */
        return is_empty_case(f) || is_free(c, taken, f->offset, f->size);
    return claim(c, taken, f->offset, f->size) &&
           (!is_counted(f) || claim(c, taken, f->count.offset, f->count.size)) &&
           (!f->present || claim(c, taken, f->present - 1, sizeof(bool))) &&
           (!f->null || claim(c, taken, f->null - 1, sizeof(bool)));
}

bool lj_check_struct(lj_compiler *c, const libjson_struct *type) {
    const libjson_value name = pointer_value(TYPE_RAW, type, 0), checked = libjson_bool(true);
    c->at = (lj_origin){type, NULL};
    if (!is_undefined(lj_memo_find(&c->known, name, checked)))
        return true;
    const char *fault = fault_of_struct(type);
    if (fault)
        return lj_refuse(c, "%s", fault);
    lj_buffer *taken = &c->doc->scratch[SCRATCH_MEMBERS];
    if (!lj_buffer_reserve(&c->doc->allocator, taken, type->size) ||
        !lj_memo_add(&c->known, name, checked, checked))
        return lj_run_out_of_memory(c);
    memset((uint8_t *)memset(taken->data, 0, type->size) + type->kind_offset, 1, type->kind_size);
    for (size_t i = 0; i < type->field_count; i++) {
        c->at.field = &type->fields[i];
        if (!check_field(c, taken->data))
            return false;
    }
    c->at.field = NULL;
    return true;
}

bool lj_check_of(const lj_compiler *c, const libjson_field *f, size_t size) {
    if (f->value.type != LIBJSON_TYPE_OTHER && f->value.type != LIBJSON_TYPE_BYTE_ARRAY)
        return lj_refuse(c, "`of` is only for a struct");
    return f->of->size == size ||
           lj_refuse(c, "it has %zu bytes, but what `of` describes has %zu", size, f->of->size);
}
