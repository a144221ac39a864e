#include "bind/compile/compiler.h"
#include "dom/build.h"
#include "simd/kernel.h"

enum { MOST_DECIMALS = 18 };

/* ---- Leaves ---- */

static bool fill_leaf(const lj_compiler *c, lj_shape *shape, libjson_type type) {
    static const struct {
        uint8_t form, size; /* 0 for any */
    } leaves[] = {
        [LIBJSON_TYPE_BOOL] = {FORM_BOOL, sizeof(bool)},
        [LIBJSON_TYPE_SIGNED] = {FORM_INTEGER, 0},
        [LIBJSON_TYPE_UNSIGNED] = {FORM_INTEGER, 0},
        [LIBJSON_TYPE_FLOAT] = {FORM_FLOAT, sizeof(float)},
        [LIBJSON_TYPE_DOUBLE] = {FORM_DOUBLE, sizeof(double)},
        [LIBJSON_TYPE_C_STRING] = {FORM_C_STRING, sizeof(char *)},
        [LIBJSON_TYPE_TEXT] = {FORM_TEXT, sizeof(libjson_text)},
        [LIBJSON_TYPE_CHARS] = {FORM_CHARS, 0},
        [LIBJSON_TYPE_TIME] = {FORM_TIME, sizeof(libjson_time)},
        [LIBJSON_TYPE_VALUE] = {FORM_VALUE, sizeof(libjson_value)},
        [LIBJSON_TYPE_BYTES] = {FORM_BYTES, sizeof(libjson_bytes)},
    };
    if (type == LIBJSON_TYPE_OTHER || (unsigned)type >= COUNT_OF(leaves))
        return lj_refuse(c, "its type needs `of` or `codec`; an array needs LIBJSON_FIXED_LIST, "
                            "or if it is of uint8_t, `encoding`");
    const size_t size = shape->size;
    shape->form = leaves[type].form;
    if (shape->form == FORM_INTEGER ? !is_integer_type(type, size)
                                    : leaves[type].size && leaves[type].size != size)
        return lj_refuse(c, "its type cannot have %zu bytes", size);
    shape->is_signed = type == LIBJSON_TYPE_SIGNED;
    shape->most = first_bits(8 * size - shape->is_signed);
    return true;
}

static lj_shape *make_leaf(lj_compiler *c, libjson_member member, lj_part *part) {
    lj_shape *shape = lj_new_shape(c, FORM_BOOL, member.size);
    *part = (lj_part){shape, member.offset};
    return shape && fill_leaf(c, shape, member.type) ? shape : NULL;
}

static bool choose_wire_form(const lj_compiler *c, lj_shape *shape, const libjson_field *f) {
    const uint8_t form = shape->form;
    const bool is_bytes = form == FORM_BYTES || form == FORM_FIXED_BYTES;
    if (f->decimals && (form != FORM_INTEGER || f->decimals > MOST_DECIMALS))
        return lj_refuse(c, "`decimals` is for an integer, and is at most %d", MOST_DECIMALS);
    if ((f->since_1970 || f->loose_offset) &&
        (form != FORM_TIME || (f->since_1970 && f->loose_offset)))
        return lj_refuse(c,
                         "`since_1970` and `loose_offset` are for a libjson_time, one at a time");
    if (f->quoted && (form < FORM_INTEGER || form > FORM_DOUBLE) && !f->since_1970)
        return lj_refuse(c, "`quoted` is for a number, or for a time that has `since_1970`");
    if (f->encoding && !is_bytes)
        return lj_refuse(c, "`encoding` is for libjson_bytes or an array of uint8_t");
    if (f->exact && (form == FORM_FLOAT || (form == FORM_DOUBLE && f->quoted) || f->since_1970))
        return lj_refuse(c, "`exact` is not for a float, a quoted double or `since_1970`");
    /* The readers would store a number that lacks its quotes straight into a FORM_INTEGER. */
    const bool is_decimal = f->decimals || (f->exact && f->quoted);
    shape->form = is_decimal ? FORM_DECIMAL : f->since_1970 ? FORM_EPOCH : form;
    shape->wire.is_exact =
        f->exact && (f->quoted || is_bytes || form == FORM_DOUBLE || form == FORM_TIME);
    shape->wire.only = f->only;
    shape->wire.is_quoted = f->quoted;
    shape->wire.has_loose_offset = f->loose_offset;
    shape->wire.places =
        f->since_1970 ? (uint8_t)(3 * (f->since_1970 - LIBJSON_SECONDS)) : f->decimals;
    shape->wire.encoding = f->encoding;
    shape->wire.decode = lj_active_kernel()->decode_base64;
    shape->wire.encode = lj_active_kernel()->encode_base64;
    return true;
}

static bool fill_enum(const lj_compiler *c, lj_shape *shape, const libjson_field *f) {
    if (shape->form != FORM_INTEGER || !f->names.list)
        return lj_refuse(c, "`names` needs a list, and is only for an enum or an integer");
    shape->form = FORM_ENUM;
    lj_member *names = lj_make_members(c, shape, f->names.count, f->names.count);
    for (size_t i = 0; names && i < f->names.count; i++) {
        const libjson_name given = f->names.list[i];
        names[i].number = (uint64_t)given.number;
        if (!given.name && shape->other)
            return lj_refuse(c, "only one name may be NULL");
        if (!given.name)
            shape->other = &names[i];
        else if (!lj_name_member(c, shape, &names[i], given.name))
            return false;
        if (!fits_integer(given.number, shape->is_signed, shape->size))
            return lj_refuse(c, "the number of \"%.40s\" does not fit it",
                             given.name ? given.name : "NULL");
    }
    return names != NULL;
}

static bool fill_codec(const lj_compiler *c, lj_shape *shape, const libjson_field *f) {
    const libjson_codec *codec = f->codec;
    if (!all_zero(codec->reserved_, COUNT_OF(codec->reserved_)))
        return lj_refuse(c, "its codec has an option that this version does not know");
    if (codec->size && codec->size != shape->size)
        return lj_refuse(c, "it has %zu bytes, but its codec is for %zu", shape->size, codec->size);
    const char *words = codec->expected ? codec->expected : "another value";
    const libjson_value expected = libjson_mended_string(c->doc, words);
    shape->form = FORM_CODEC;
    c->program->has_codec = true;
    shape->codec = *codec;
    shape->codec.expected = expected.as_.text_;
    return !is_failure(expected) || lj_run_out_of_memory(c);
}

/* ---- Values ---- */

/* What a value is, apart from being behind a pointer, if it is no struct. */
static bool fill_target(const lj_compiler *c, lj_shape *shape, const libjson_field *f) {
    if (f->codec)
        return fill_codec(c, shape, f);
    if (f->encoding && f->value.type == LIBJSON_TYPE_BYTE_ARRAY)
        shape->form = FORM_FIXED_BYTES;
    else if (!fill_leaf(c, shape, f->value.type))
        return false;
    return f->names.count ? fill_enum(c, shape, f) : choose_wire_form(c, shape, f);
}

static bool make_target(lj_compiler *c, const libjson_field *f, size_t size, lj_part *part) {
    if (f->of)
        return lj_check_of(c, f, size) && lj_find_part(c, (lj_origin){f->of, NULL}, part);
    lj_shape *shape = lj_new_shape(c, FORM_BOOL, size);
    part->shape = shape;
    return shape && fill_target(c, shape, f);
}

/* A codec gets a pointer as it gets anything else. */
static bool is_pointer(const libjson_field *f) {
    return f->pointee_size && !f->codec;
}

static bool fill_pointer(lj_compiler *c, lj_shape *shape, const libjson_field *f) {
    shape->form = FORM_POINTER;
    shape->stride = f->pointee_size;
    return make_target(c, f, f->pointee_size, &shape->item);
}

static bool make_item(lj_compiler *c, const libjson_field *f, lj_part *item) {
    item->offset = f->value.offset;
    if (!is_pointer(f))
        return make_target(c, f, f->value.size, item);
    lj_shape *pointer = lj_new_shape(c, FORM_POINTER, f->value.size);
    item->shape = pointer;
    return pointer && fill_pointer(c, pointer, f);
}

/* ---- Lists and maps ---- */

static bool make_entry_key(lj_compiler *c, lj_shape *map, libjson_member key) {
    const bool is_integer = is_integer_type(key.type, key.size);
    if (!is_integer && key.type != LIBJSON_TYPE_C_STRING && key.type != LIBJSON_TYPE_TEXT &&
        key.type != LIBJSON_TYPE_CHARS)
        return lj_refuse(c, "the key of its entries must be a string or an integer");
    lj_shape *shape = make_leaf(c, key, &map->entry_key);
    if (shape)
        shape->wire.is_quoted = shape->wire.is_key = is_integer;
    return shape != NULL;
}

bool lj_fill_field(lj_compiler *c, lj_task *task) {
    const libjson_field *f = task->origin.field;
    lj_shape *shape = task->shape;
    if (is_single(f) || f->layout == LIBJSON_LAYOUT_REST)
        return is_pointer(f) ? fill_pointer(c, shape, f) : fill_target(c, shape, f);
    shape->form = f->layout == LIBJSON_LAYOUT_LIST  ? FORM_LIST
                  : f->layout == LIBJSON_LAYOUT_MAP ? FORM_MAP
                                                    : FORM_FIXED_LIST;
    shape->stride = f->stride;
    if (!make_item(c, f, &shape->item) ||
        (is_counted(f) && !make_leaf(c, f->count, &shape->counter)))
        return false;
    shape->counter.offset -= f->offset;
    return shape->form != FORM_MAP || make_entry_key(c, shape, f->entry_key);
}
