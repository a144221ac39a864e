#include "bind/compile/compiler.h"
#include "dom/build.h"

#include <stdarg.h>
#include <stdio.h>

bool lj_refuse(const lj_compiler *c, const char *format, ...) {
    char reason[160];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(reason, sizeof reason, format, values);
    va_end(values);
    const lj_origin at = c->at;
    const char *member = at.field && at.field->name ? at.field->name : "";
    lj_fail(&c->doc->error, LIBJSON_ERROR_MISUSE, "%.40s%s%.40s: %s",
            at.type && at.type->name ? at.type->name : "the struct", *member ? "." : "", member,
            reason);
    return false;
}

bool lj_run_out_of_memory(const lj_compiler *c) {
    lj_fail_plainly(&c->doc->error, LIBJSON_ERROR_MEMORY);
    return false;
}

void *lj_take_zeros(const lj_compiler *c, uint64_t size) {
    void *taken = lj_doc_take(c->doc, size);
    return taken ? memset(taken, 0, (size_t)size) : (lj_run_out_of_memory(c), NULL);
}

/* ---- Shapes ---- */

lj_shape *lj_new_shape(lj_compiler *c, enum lj_form form, size_t size) {
    lj_shape *shape = lj_take_zeros(c, sizeof *shape);
    lj_task *task = shape ? lj_take_zeros(c, sizeof *task) : NULL;
    if (!task)
        return NULL;
    *shape = (lj_shape){(uint8_t)form, .id = c->shape_count++, .size = size};
    *task = (lj_task){NULL, c->last, shape, .origin = c->at};
    *(c->last ? &c->last->next : &c->first) = task;
    c->last = task;
    return shape;
}

/* That of the struct or the field that the compiler is at. */
static lj_shape *shape_here(lj_compiler *c) {
    const libjson_field *field = c->at.field;
    const libjson_value name = pointer_value(TYPE_RAW, field ? (const void *)field : c->at.type, 0);
    const libjson_value known = lj_memo_find(&c->known, name, UNDEFINED);
    if (!is_undefined(known))
        return (lj_shape *)known.as_.pointer_;
    lj_shape *shape = lj_new_shape(c, FORM_STRUCT, field ? field->size : c->at.type->size);
    if (!shape || !lj_memo_add(&c->known, name, UNDEFINED, pointer_value(TYPE_RAW, shape, 0)))
        return lj_run_out_of_memory(c), NULL;
    c->last->fill = field ? lj_fill_field : lj_fill_struct;
    return shape;
}

/* A bare struct has no shape of its own, and neither has a field that only holds a struct. */
bool lj_find_part(lj_compiler *c, lj_origin origin, lj_part *part) {
    const lj_origin before = c->at;
    c->at = origin;
    for (size_t steps = 0; c->at.field ? holds_struct(c->at.field) : c->at.type->bare; steps++) {
        const libjson_field *f = c->at.field;
        if (steps > 2 * MOST_WRAPPINGS)
            return lj_refuse(c, "it holds itself");
        if (f ? !lj_check_of(c, f, f->size) : !lj_check_struct(c, c->at.type))
            return false;
        part->offset += f ? 0 : c->at.type->fields->offset;
        c->at = f ? (lj_origin){f->of, NULL} : (lj_origin){c->at.type, c->at.type->fields};
    }
    part->shape = shape_here(c);
    c->at = before;
    return part->shape != NULL;
}

/* ---- Members ---- */

lj_member *lj_make_members(const lj_compiler *c, lj_shape *shape, size_t count, size_t key_count) {
    const size_t places = power_of_two_from(2 * key_count + 2);
    lj_member *members = lj_take_zeros(c, size_of_many(count, sizeof *members));
    shape->table =
        (lj_member_table){lj_take_zeros(c, size_of_many(places, sizeof(lj_member *))), places - 1};
    shape->members = members;
    shape->member_count = count;
    return shape->table.places ? members : NULL;
}

bool lj_name_member(const lj_compiler *c, lj_shape *owner, lj_member *m, const char *name) {
    const libjson_value key = libjson_string(c->doc, name);
    if (is_failure(key))
        return status_of(key) == LIBJSON_ERROR_MEMORY
                   ? lj_run_out_of_memory(c)
                   : lj_refuse(c, "a key or a name is NULL, or is not UTF-8");
    m->key = make_key(key.as_.text_, length_of(key));
    m->key_type = type_of(key);
    if (!owner)
        return true;
    const lj_member **place = member_place(owner->table, owner->id, text_of(key), length_of(key));
    if (*place)
        return lj_refuse(c, "\"%.40s\" is given twice", name);
    m->owner = owner->id;
    *place = m;
    owner->key_lengths |= UINT64_C(1) << (m->key.length & 63);
    return true;
}

/* ---- The whole ---- */

static bool compile(libjson_binding *binding, const libjson_struct *type) {
    lj_program *program = &binding->program;
    lj_compiler c = {.doc = &binding->doc, .program = program, .known = memo_in(&binding->doc)};
    if (!type)
        return lj_refuse(&c, "the description is NULL");
    *program = (lj_program){.id = lj_new_program_id(), .size = type->size, .bind = lj_bind};
    lj_shape *holder = lj_new_shape(&c, FORM_FIXED_LIST, type->size);
    if (!holder || !lj_find_part(&c, (lj_origin){type, NULL}, &program->root))
        return false;
    holder->item = program->root;
    holder->stride = type->size;
    binding->holder = holder;
    for (lj_task *task = c.first; task; task = task->next) {
        c.at = task->origin;
        if (task->fill && !task->fill(&c, task))
            return false;
    }
    return lj_finish_shapes(&c);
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
