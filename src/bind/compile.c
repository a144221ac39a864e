/* From a description to shapes. Descriptions may form cycles, so a struct or a field gets its shape
 * when it is first met, and a list of tasks says which shapes are still to be filled in. */
#include "bind/binding.h"
#include "bind/script.h"
#include "dom/build.h"
#include "dom/memo.h"

#include <stdarg.h>
#include <stdio.h>

/* Bare structs that wrap one another more often than this are taken for a cycle. */
enum { MOST_WRAPPINGS = 64 };

typedef struct task {
    struct task *next;
    lj_shape *shape;
    const libjson_struct *type;
    const libjson_field *field; /* NULL for the struct itself */
} task;

typedef struct compiler {
    libjson_doc *doc;
    lj_program *program;
    lj_memo known; /* the shape of each struct and field */
    task *first, **last;
    size_t shape_count;
    const libjson_struct *type; /* these two are to blame for a fault */
    const libjson_field *field;
} compiler;

/* Every function here that can fail returns false or NULL, with the document's error set. */
static COLD PRINTF_LIKE(2, 3) bool refuse(const compiler *c, const char *format, ...) {
    char reason[160];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(reason, sizeof reason, format, values);
    va_end(values);
    const char *member = c->field && c->field->name ? c->field->name : "";
    lj_fail(&c->doc->error, LIBJSON_ERROR_MISUSE, "%.40s%s%.40s: %s",
            c->type && c->type->name ? c->type->name : "the struct", *member ? "." : "", member,
            reason);
    return false;
}

static bool run_out_of_memory(const compiler *c) {
    lj_fail_plainly(&c->doc->error, LIBJSON_ERROR_MEMORY);
    return false;
}

static void *take_zeros(const compiler *c, uint64_t size) {
    void *taken = lj_doc_take(c->doc, size);
    return taken ? memset(taken, 0, (size_t)size) : (run_out_of_memory(c), NULL);
}

static lj_shape *new_shape(compiler *c, enum lj_form form, size_t size) {
    lj_shape *shape = take_zeros(c, sizeof *shape);
    if (shape)
        *shape = (lj_shape){(uint8_t)form, .id = c->shape_count++, .size = size};
    return shape;
}

/* ---- Checks that need no shapes ---- */

static bool lies_within(size_t offset, size_t size, size_t whole) {
    return size && size <= whole && offset <= whole - size;
}

static bool is_integer(libjson_type type, size_t size) {
    return (type == LIBJSON_TYPE_SIGNED || type == LIBJSON_TYPE_UNSIGNED) && size && size <= 8 &&
           !(size & (size - 1));
}

static bool is_counted(const libjson_field *f) {
    return f->layout == LIBJSON_LAYOUT_LIST || f->layout == LIBJSON_LAYOUT_MAP;
}

static bool sizes_agree(const libjson_field *f) {
    const libjson_member value = f->value, key = f->entry_key;
    if (f->pointee_size && value.size != sizeof(void *))
        return false;
    if (is_counted(f) && (f->size != sizeof(void *) || !is_integer(f->count.type, f->count.size)))
        return false;
    if (f->layout == LIBJSON_LAYOUT_MAP)
        return lies_within(value.offset, value.size, f->stride) &&
               lies_within(key.offset, key.size, f->stride) &&
               (value.offset + value.size <= key.offset || key.offset + key.size <= value.offset);
    if (value.offset || !value.size)
        return false;
    return f->layout == LIBJSON_LAYOUT_ONE
               ? value.size == f->size
               : value.size == f->stride && (is_counted(f) || f->size % f->stride == 0);
}

/* `taken` has a byte for each of the struct's. */
static bool claim(const compiler *c, uint8_t *taken, size_t offset, size_t size) {
    if (!lies_within(offset, size, c->type->size))
        return refuse(c, "it, its count or its flag does not lie within the struct");
    if (memchr(taken + offset, 1, size))
        return refuse(c, "it, its count or its flag overlaps another member that is described");
    memset(taken + offset, 1, size);
    return true;
}

static bool check_field(const compiler *c, uint8_t *taken) {
    const libjson_field *f = c->field;
    if ((unsigned)f->layout > LIBJSON_LAYOUT_MAP || !all_zero(f->reserved_, COUNT_OF(f->reserved_)))
        return refuse(c, "it has an option that this version does not know");
    if (f->stride > LONGEST_TEXT || f->pointee_size > LONGEST_TEXT ||
        f->names.count > LONGEST_TEXT / sizeof(lj_member))
        return refuse(c, "its elements, what it points to and its names must be " UNDER_THE_LIMIT);
    if (!sizes_agree(f))
        return refuse(c, "its sizes disagree, or its count is no integer");
    if ((f->of != NULL) + (f->codec != NULL) + (f->names.count != 0) > 1)
        return refuse(c, "only one of `of`, `names` and `codec` may be given");
    if (f->default_json && f->omit_empty)
        return refuse(c, "what `omit_empty` leaves out would be read back as the default");
    if (c->type->bare && (f->key || f->default_json || f->present || f->optional || f->omit_empty))
        return refuse(c, "the field of a bare struct has no key, and cannot be absent");
    return claim(c, taken, f->offset, f->size) &&
           (!is_counted(f) || claim(c, taken, f->count.offset, f->count.size)) &&
           (!f->present || claim(c, taken, f->present - 1, sizeof(bool)));
}

static bool check_struct(compiler *c, const libjson_struct *type) {
    c->type = type;
    c->field = NULL;
    if (!all_zero(type->reserved_, COUNT_OF(type->reserved_)))
        return refuse(c, "it has an option that this version does not know");
    if (!type->size || type->size > LONGEST_TEXT || (!type->fields && type->field_count))
        return refuse(c, "it needs its fields, and a size " UNDER_THE_LIMIT);
    if (type->bare && (type->field_count != 1 || type->refuse_unknown))
        return refuse(c, "a bare struct has one field, and no keys to refuse");
    lj_buffer *taken = &c->doc->scratch[SCRATCH_MEMBERS];
    if (!lj_buffer_reserve(&c->doc->allocator, taken, type->size))
        return run_out_of_memory(c);
    memset(taken->data, 0, type->size);
    for (size_t i = 0; i < type->field_count; i++) {
        c->field = &type->fields[i];
        if (!check_field(c, taken->data))
            return false;
    }
    return true;
}

/* ---- Shapes that are filled in later ---- */

static lj_shape *shape_for(compiler *c, const libjson_struct *type, const libjson_field *field) {
    const libjson_value name = pointer_value(TYPE_RAW, field ? (const void *)field : type, 0);
    const libjson_value known = lj_memo_find(&c->known, name, UNDEFINED);
    if (!is_undefined(known))
        return (lj_shape *)known.as_.pointer_;
    lj_shape *shape = new_shape(c, FORM_STRUCT, field ? field->size : type->size);
    task *t = shape ? take_zeros(c, sizeof *t) : NULL;
    if (!t || !lj_memo_add(&c->known, name, UNDEFINED, pointer_value(TYPE_RAW, shape, 0)))
        return run_out_of_memory(c), NULL;
    *t = (task){NULL, shape, type, field};
    *c->last = t;
    c->last = &t->next;
    return shape;
}

static bool holds_struct(const libjson_field *f) {
    return f->layout == LIBJSON_LAYOUT_ONE && f->of && !f->pointee_size;
}

static bool check_of(const compiler *c, const libjson_field *f, size_t size) {
    if (f->value.type != LIBJSON_TYPE_OTHER)
        return refuse(c, "`of` is only for a struct");
    return f->of->size == size ||
           refuse(c, "it has %zu bytes, but what `of` describes has %zu", size, f->of->size);
}

/* Finds the part for a field; or with `field` NULL, for a struct. A bare struct has no shape of its
 * own, and neither has a field that only holds a struct. */
static bool find_part(compiler *c, const libjson_struct *type, const libjson_field *field,
                      lj_part *part) {
    compiler before = *c;
    for (size_t wrappings = 0; field ? holds_struct(field) : type->bare; wrappings++) {
        c->type = type;
        c->field = field;
        if (wrappings > 2 * MOST_WRAPPINGS)
            return refuse(c, "it holds itself");
        if (field ? !check_of(c, field, field->size) : !check_struct(c, type))
            return false;
        part->offset += field ? 0 : type->fields->offset;
        type = field ? field->of : type;
        field = field ? NULL : type->fields;
    }
    c->type = before.type;
    c->field = before.field;
    return (part->shape = shape_for(c, type, field)) != NULL;
}

/* ---- Members ---- */

static lj_member *make_members(const compiler *c, lj_shape *shape, size_t count) {
    const size_t places = power_of_two_from(2 * count + 2);
    lj_member *members = take_zeros(c, size_of_many(count, sizeof *members));
    shape->table =
        (lj_member_table){take_zeros(c, size_of_many(places, sizeof(lj_member *))), places - 1};
    shape->members = members;
    shape->member_count = count;
    return shape->table.places ? members : NULL;
}

static bool name_member(const compiler *c, lj_shape *shape, lj_member *m, const char *name) {
    const libjson_value key = libjson_string(c->doc, name);
    if (is_failure(key))
        return status_of(key) == LIBJSON_ERROR_MEMORY
                   ? run_out_of_memory(c)
                   : refuse(c, "a key or a name is NULL, or is not UTF-8");
    const lj_member **place = member_place(shape->table, shape->id, text_of(key), length_of(key));
    if (*place)
        return refuse(c, "\"%.40s\" is given twice", name);
    m->key = make_key(key.as_.text_, length_of(key));
    m->key_type = type_of(key);
    m->owner = shape->id;
    *place = m;
    shape->key_lengths |= UINT64_C(1) << (m->key.length & 63);
    return true;
}

static bool fill_struct(compiler *c, lj_shape *shape, const libjson_struct *type) {
    lj_member *members = check_struct(c, type) ? make_members(c, shape, type->field_count) : NULL;
    shape->refuses_unknown = type->refuse_unknown;
    for (size_t i = 0; members && i < type->field_count; i++) {
        const libjson_field *f = c->field = &type->fields[i];
        lj_member *m = &members[i];
        *m = (lj_member){.part.offset = f->offset,
                         .number = i,
                         .optional = f->optional || f->omit_empty || f->present || f->default_json,
                         .omit_empty = f->omit_empty,
                         .present = f->present};
        if (!name_member(c, shape, m, f->key ? f->key : f->name) ||
            !find_part(c, type, f, &m->part))
            return false;
    }
    return members != NULL;
}

/* ---- Fields ---- */

static bool fill_leaf(const compiler *c, lj_shape *shape, libjson_type type, size_t size) {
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
    };
    if (type == LIBJSON_TYPE_OTHER || (unsigned)type >= COUNT_OF(leaves))
        return refuse(c,
                      "its type needs `of` or `codec`, or if it is an array, LIBJSON_FIXED_LIST");
    shape->form = leaves[type].form;
    shape->size = size;
    if (shape->form == FORM_INTEGER ? !is_integer(type, size)
                                    : leaves[type].size && leaves[type].size != size)
        return refuse(c, "its type cannot have %zu bytes", size);
    shape->is_signed = type == LIBJSON_TYPE_SIGNED;
    shape->most = first_bits(8 * size - shape->is_signed);
    c->program->has_float |= shape->form == FORM_FLOAT;
    return true;
}

static bool make_leaf(compiler *c, libjson_member member, lj_part *part) {
    lj_shape *shape = new_shape(c, FORM_BOOL, member.size);
    *part = (lj_part){shape, member.offset};
    return shape && fill_leaf(c, shape, member.type, member.size);
}

static bool fill_enum(const compiler *c, lj_shape *shape, const libjson_field *f) {
    if (shape->form != FORM_INTEGER || !f->names.list)
        return refuse(c, "`names` needs a list, and is only for an enum or an integer");
    shape->form = FORM_ENUM;
    lj_member *names = make_members(c, shape, f->names.count);
    for (size_t i = 0; names && i < f->names.count; i++) {
        const libjson_name given = f->names.list[i];
        names[i].number = (uint64_t)given.number;
        if (!name_member(c, shape, &names[i], given.name))
            return false;
        if (given.number < 0 ? !shape->is_signed || ~names[i].number > shape->most
                             : names[i].number > shape->most)
            return refuse(c, "the number of \"%.40s\" does not fit it", given.name);
    }
    return names != NULL;
}

static bool fill_codec(const compiler *c, lj_shape *shape, const libjson_field *f) {
    const libjson_codec *codec = f->codec;
    if (!all_zero(codec->reserved_, COUNT_OF(codec->reserved_)))
        return refuse(c, "its codec has an option that this version does not know");
    if (codec->size && codec->size != shape->size)
        return refuse(c, "it has %zu bytes, but its codec is for %zu", shape->size, codec->size);
    const char *words = codec->expected ? codec->expected : "another value";
    const libjson_value expected = libjson_mended_string(c->doc, words);
    shape->form = FORM_CODEC;
    c->program->has_codec = true;
    shape->codec = *codec;
    shape->codec.expected = expected.as_.text_;
    return !is_failure(expected) || run_out_of_memory(c);
}

/* What a value is, apart from being behind a pointer, if it is no struct. */
static bool fill_target(const compiler *c, lj_shape *shape, const libjson_field *f) {
    if (f->codec)
        return fill_codec(c, shape, f);
    return fill_leaf(c, shape, f->value.type, shape->size) &&
           (!f->names.count || fill_enum(c, shape, f));
}

static bool make_target(compiler *c, const libjson_field *f, size_t size, lj_part *part) {
    if (f->of)
        return check_of(c, f, size) && find_part(c, f->of, NULL, part);
    lj_shape *shape = new_shape(c, FORM_BOOL, size);
    part->shape = shape;
    return shape && fill_target(c, shape, f);
}

/* A codec gets a pointer as it gets anything else. */
static bool is_pointer(const libjson_field *f) {
    return f->pointee_size && !f->codec;
}

static bool fill_pointer(compiler *c, lj_shape *shape, const libjson_field *f) {
    shape->form = FORM_POINTER;
    shape->stride = f->pointee_size;
    return make_target(c, f, f->pointee_size, &shape->item);
}

static bool make_item(compiler *c, const libjson_field *f, lj_part *item) {
    item->offset = f->value.offset;
    if (!is_pointer(f))
        return make_target(c, f, f->value.size, item);
    lj_shape *pointer = new_shape(c, FORM_POINTER, f->value.size);
    item->shape = pointer;
    return pointer && fill_pointer(c, pointer, f);
}

static bool fill_field(compiler *c, lj_shape *shape, const libjson_field *f) {
    if (f->layout == LIBJSON_LAYOUT_ONE)
        return is_pointer(f) ? fill_pointer(c, shape, f) : fill_target(c, shape, f);
    shape->form = f->layout == LIBJSON_LAYOUT_LIST  ? FORM_LIST
                  : f->layout == LIBJSON_LAYOUT_MAP ? FORM_MAP
                                                    : FORM_FIXED_LIST;
    shape->stride = f->stride;
    if (!make_item(c, f, &shape->item) ||
        (is_counted(f) && !make_leaf(c, f->count, &shape->counter)))
        return false;
    shape->counter.offset -= f->offset;
    if (shape->form != FORM_MAP)
        return true;
    const libjson_type key = f->entry_key.type;
    if (key != LIBJSON_TYPE_C_STRING && key != LIBJSON_TYPE_TEXT && key != LIBJSON_TYPE_CHARS)
        return refuse(c, "the key of its entries must be a string");
    return make_leaf(c, f->entry_key, &shape->entry_key);
}

/* ---- What needs all the shapes ---- */

static bool parse_default(const compiler *c, libjson_doc *spare, lj_member *m, const char *json) {
    const lj_shape *shape = m->part.shape;
    const uint8_t form = shape->form == FORM_POINTER ? shape->item.shape->form : shape->form;
    const bool may_have_float = c->program->has_float && form != FORM_VALUE && form != FORM_CODEC;
    const libjson_parse_options options = {.flags = may_have_float ? LIBJSON_KEEP_NUMBERS : 0};
    const libjson_status status = libjson_parse(spare, json, strlen(json), &options);
    if (status)
        return status == LIBJSON_ERROR_MEMORY
                   ? run_out_of_memory(c)
                   : refuse(c, "its default: %.120s", spare->error.message);
    m->fallback = libjson_copy(c->doc, spare->root);
    return !is_failure(m->fallback) || run_out_of_memory(c);
}

static bool finish_member(const compiler *c, libjson_doc *spare, lj_shape *shape, lj_member *m) {
    const uint8_t form = m->part.shape->form;
    if (m->omit_empty && (form == FORM_STRUCT || form == FORM_FIXED_LIST || form == FORM_CODEC))
        return refuse(c, "it is never empty, so use `present` and not `omit_empty`");
    m->optional |= form == FORM_POINTER;
    if (m->number < 64 && (!m->optional || c->field->default_json))
        shape->watched |= UINT64_C(1) << m->number;
    return !c->field->default_json || parse_default(c, spare, m, c->field->default_json);
}

static bool try_default(const compiler *c, libjson_doc *spare, lj_shape *shape, lj_member *m) {
    if (is_undefined(m->fallback))
        return true;
    lj_doc_reset(spare);
    uint8_t *trial = take_items(spare, shape->size, shape->size);
    const libjson_status status =
        trial ? lj_bind(spare, m->part.shape, libjson_copy(spare, m->fallback),
                        (uint8_t *)memset(trial, 0, shape->size) + m->part.offset, false)
              : LIBJSON_ERROR_MEMORY;
    return !status || (status == LIBJSON_ERROR_MEMORY
                           ? run_out_of_memory(c)
                           : refuse(c, "its default: %.120s", spare->error.shown.message));
}

static bool for_each_member(compiler *c, libjson_doc *spare,
                            bool (*visit)(const compiler *, libjson_doc *, lj_shape *,
                                          lj_member *)) {
    for (const task *t = c->first; t; t = t->next) {
        for (size_t i = 0; !t->field && i < t->shape->member_count; i++) {
            c->type = t->type;
            c->field = &t->type->fields[i];
            if (!visit(c, spare, t->shape, (lj_member *)&t->shape->members[i]))
                return false;
        }
    }
    return true;
}

static bool finish_members(compiler *c) {
    libjson_doc spare;
    lj_doc_init(&spare, &c->doc->allocator);
    bool fine =
        for_each_member(c, &spare, finish_member) && for_each_member(c, &spare, try_default);
    lj_doc_destroy(&spare);
    return fine;
}

static bool index_structs(const compiler *c) {
    for (const task *t = c->first; t; t = t->next) {
        if (t->field)
            continue;
        lj_key_slot *slots =
            take_zeros(c, size_of_many(slots_for(t->shape->member_count), sizeof *slots));
        if (!slots)
            return false;
        lj_index_members(t->shape, slots);
        t->shape->keeps_order = c->program->has_codec;
    }
    return true;
}

static bool points_to_pointer(const lj_shape *shape) {
    const lj_shape *pointer = shape->form == FORM_POINTER ? shape : shape->item.shape;
    return pointer && pointer->form == FORM_POINTER && pointer->item.shape->form == FORM_POINTER;
}

/* A shape gets its script after those that lie within it. If none can, some struct holds itself. */
static bool write_scripts(compiler *c) {
    task *waiting = NULL;
    for (task *t = c->first, *next; t; t = next) { /* the latest first, as they are the innermost */
        next = t->next;
        t->next = waiting;
        waiting = t;
    }
    for (bool progress = true; waiting && progress;) {
        progress = false;
        for (task **link = &waiting, *t; (t = *link);) {
            c->type = t->type;
            c->field = t->field;
            if (!lj_can_write_script(t->shape)) {
                link = &t->next;
                continue;
            }
            if (!lj_write_script(c->doc, t->shape))
                return run_out_of_memory(c);
            *link = t->next;
            progress = true;
        }
    }
    return !waiting || refuse(c, "it holds itself");
}

static bool compile(libjson_binding *binding, const libjson_struct *type) {
    lj_program *program = &binding->program;
    compiler c = {.doc = &binding->doc, .program = program, .known = memo_in(&binding->doc)};
    c.last = &c.first;
    if (!type)
        return refuse(&c, "the description is NULL");
    *program = (lj_program){.id = lj_new_program_id(), .size = type->size, .bind = lj_bind};
    if (!find_part(&c, type, NULL, &program->root))
        return false;
    for (const task *t = c.first; t; t = t->next) {
        c.type = t->type;
        c.field = t->field;
        if (!(t->field ? fill_field(&c, t->shape, t->field) : fill_struct(&c, t->shape, t->type)))
            return false;
    }
    for (const task *t = c.first; t; t = t->next) {
        c.type = t->type;
        c.field = t->field;
        if (points_to_pointer(t->shape))
            return refuse(&c, "null could not tell a pointer to a pointer from that pointer");
    }
    return finish_members(&c) && index_structs(&c) && write_scripts(&c);
}

/* ---- The public calls ---- */

libjson_binding *libjson_binding_new(const libjson_allocator *allocator, const libjson_struct *type,
                                     libjson_status *status) {
    allocator = lj_choose_allocator(allocator);
    libjson_binding *binding =
        allocator ? allocator->allocate(allocator->user, sizeof *binding) : NULL;
    libjson_status outcome = LIBJSON_ERROR_MEMORY;
    if (binding) {
        lj_doc_init(&binding->doc, allocator);
        outcome = compile(binding, type) ? LIBJSON_OK : binding->doc.error.shown.code;
    }
    if (status)
        *status = outcome;
    if (outcome)
        libjson_binding_free(binding);
    return outcome ? NULL : binding;
}

void libjson_binding_free(libjson_binding *binding) {
    if (!is_made(binding))
        return;
    lj_doc_destroy(&binding->doc);
    binding->doc.allocator.release(binding->doc.allocator.user, binding, sizeof *binding);
}

libjson_status libjson_check_struct(libjson_doc *doc, const libjson_struct *type) {
    libjson_status status = lj_begin_parse(doc);
    if (status)
        return status;
    libjson_binding binding;
    lj_doc_init(&binding.doc, &doc->allocator);
    if (!compile(&binding, type))
        lj_error_copy(&doc->error, &binding.doc.error);
    lj_doc_destroy(&binding.doc);
    return doc->error.shown.code;
}
