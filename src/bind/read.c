/* From a parsed value to a struct. */
#include "bind/binder.h"
#include "dom/node.h"
#include "dom/presence.h"
#include "dom/trail.h"
#include "number/float.h"

/* A value may be deeper than its text, by a reviver's doing or by its defaults. Those that never
 * end are stopped this far below the deepest that the text could be. */
enum { EXTRA_DEPTH = 4096 };

typedef lj_bind_frame frame;

static void find_frames(lj_binder *b) {
    frame *all = b->doc->scratch[SCRATCH_BINDER].data;
    b->frames = all ? all + b->first_frame : NULL;
}

frame *lj_push_frame(lj_binder *b, const lj_shape *shape, libjson_value container, uint8_t *base,
                     size_t count) {
    lj_buffer *storage = &b->doc->scratch[SCRATCH_BINDER];
    if (!lj_buffer_reserve(&b->doc->allocator, storage,
                           size_of_many(b->first_frame + b->depth + 1, sizeof(frame))))
        return NULL;
    b->frames = (frame *)storage->data + b->first_frame;
    frame *f = &b->frames[b->depth++];
    f->shape = shape;
    f->container = container;
    f->base = base;
    f->begun = f->position = 0;
    f->count = count;
    f->found = b->found;
    return f;
}

libjson_value *lj_spare_values(const lj_binder *b, size_t count) {
    lj_buffer *storage = &b->doc->scratch[SCRATCH_MEMBERS];
    return lj_buffer_reserve(&b->doc->allocator, storage,
                             size_of_many((uint64_t)b->found + count + 1, sizeof(libjson_value)))
               ? memset((libjson_value *)storage->data + b->found, 0, count * sizeof(libjson_value))
               : NULL;
}

/* ---- Beginning a value ---- */

/* Keys tend to come in the order of the members, so the one after the last is tried first. */
INLINE const lj_member *find_member(const lj_shape *shape, const lj_member *likeliest,
                                    const uint8_t *key, size_t length) {
    if (!(shape->key_lengths >> (length & 63) & 1))
        return NULL;
    if (likeliest < shape->members + shape->member_count && likeliest->key.text &&
        key_is(likeliest->key, key, length))
        return likeliest;
    return member_named(shape, key, length);
}

/* Finds the value of each member first, as only the last of a repeated key counts. Returns false at
 * a key that is refused. */
static bool find_members(lj_binder *b, const lj_shape *shape, libjson_value object,
                         libjson_value *found) {
    const lj_member *next = shape->members, *m;
    if (is_on_tape(object) &&
        !shape->refuses_unknown) { /* making only the values that are needed */
        const lj_tape *tape = tape_of(object);
        for (size_t i = index_of(object) + 1; !tape_closes(tape->kinds[i]);
             i = tape_skip(tape, i + 1)) {
            libjson_value key = tape_string(tape->text, TYPE_STRING, tape->words[i]);
            if ((m = find_member(shape, next, text_of(key), length_of(key)))) {
                found[m->number] = tape_value(tape, i + 1);
                next = shape->members + m->number + 1;
                b->progress++;
            }
        }
        return true;
    }
    libjson_value key, value;
    for (size_t position = 0; next_child(object, &position, &key, &value);) {
        if ((m = find_member(shape, next, text_of(key), length_of(key)))) {
            found[m->number] = value;
            next = shape->members + m->number + 1;
            b->progress++;
        } else if (shape->refuses_unknown && !is_undefined(value)) {
            b->last_step = key;
            return false;
        }
    }
    return true;
}

static bool find_elements(const lj_shape *tuple, libjson_value array, libjson_value *found) {
    const size_t count = libjson_size(array);
    if (count > tuple->member_count || count < lj_least_length(tuple))
        return false;
    libjson_value key;
    for (size_t position = 0, i = 0; i < count; i++)
        next_child(array, &position, &key, &found[i]);
    return true;
}

static libjson_status begin_members(lj_binder *b, const lj_shape *shape, libjson_value container,
                                    uint8_t *to) {
    libjson_value *found = lj_spare_values(b, shape->member_count);
    if (!found)
        return binder_out_of_memory(b);
    if (shape->form == FORM_TUPLE && !find_elements(shape, container, found))
        return MISFIT(b, lj_fail_to_fit, shape, container);
    if (shape->form == FORM_STRUCT && !find_members(b, shape, container, found))
        return MISFIT(b, lj_fail_unknown_key, shape, b->last_step);
    if (!lj_push_frame(b, shape, container, to, shape->member_count))
        return binder_out_of_memory(b);
    b->found += shape->member_count;
    return LIBJSON_OK;
}

static libjson_status begin_items(lj_binder *b, const lj_shape *shape, libjson_value container,
                                  uint8_t *to) {
    if (shape->form == FORM_MAP && libjson_size(container) > 1) /* one entry for each key */
        container = node_value(lj_node_from(b->doc, container, true));
    if (is_failure(container))
        return binder_out_of_memory(b);
    const size_t count = libjson_size(container);
    if (shape->form == FORM_FIXED_LIST ? count != shape->size / shape->stride
                                       : count > shape->counter.shape->most)
        return MISFIT(b, lj_fail_to_fit, shape, container);
    uint8_t *items = to;
    if (count && shape->form != FORM_FIXED_LIST) {
        items = take_items(b->doc, size_of_many(count, shape->stride), shape->stride);
        if (!items)
            return binder_out_of_memory(b);
        store_pointer(to, items);
        store_integer(counter_of(shape, to), shape->counter.shape->size, count);
    }
    return lj_push_frame(b, shape, container, items, count) ? LIBJSON_OK : binder_out_of_memory(b);
}

static libjson_status call_codec(lj_binder *b) {
    libjson_doc *doc = b->doc;
    const lj_shape *shape = b->waiting;
    b->waiting = NULL;
    if (!shape->codec.read)
        return lj_fail(&doc->error, LIBJSON_ERROR_MISUSE, "a member's codec cannot read");
    b->given = b->skimmed ? lj_unskim(doc, b->given) : b->given;
    if (is_failure(b->given))
        return binder_out_of_memory(b);
    lj_call call, *outer = doc->call;
    if (lj_begin_call(&call, outer, &shape->codec, &doc->error))
        return doc->error.shown.code;
    call.frames = b->first_frame + b->depth;
    call.members = b->found;
    call.choices = b->verdicts.first + b->verdicts.chains;
    const bool was_lent = doc->lent;
    doc->lent = true;
    doc->call = &call;
    const libjson_status status = shape->codec.read(shape->codec.user, doc, b->given, b->to);
    doc->lent = was_lent;
    doc->call = outer;
    find_frames(b);
    if (unlikely(status) && call.has_failed && status == doc->error.shown.code) {
        b->unfit = call.unfit;
        if (status != LIBJSON_ERROR_SHAPE && status != LIBJSON_ERROR_DEPTH &&
            status != LIBJSON_ERROR_ROUNDING && status != LIBJSON_ERROR_MEMORY)
            doc->error.shown.code = LIBJSON_ERROR_CALLBACK;
        return doc->error.shown.code;
    }
    lj_error_clear(&doc->error); /* which a wrong call of the codec's may have set */
    if (status == LIBJSON_OK || status == LIBJSON_ERROR_MEMORY)
        return status ? binder_out_of_memory(b) : LIBJSON_OK;
    return status == LIBJSON_ERROR_SHAPE
               ? MISFIT(b, lj_fail_to_fit, shape, b->given)
               : lj_fail(&doc->error, LIBJSON_ERROR_CALLBACK, "a member's codec failed: %s",
                         libjson_status_text(status));
}

static COLD libjson_status reject_rounding(const lj_binder *b, const lj_shape *shape,
                                           libjson_value number, const void *stored) {
    if (shape->form != FORM_FLOAT && shape->form != FORM_DOUBLE)
        return LIBJSON_OK;
    const uint64_t bits =
        shape->form == FORM_FLOAT ? lj_double_like_float(load32(stored)) : load64(stored);
    return lj_is_written_as(number, bits) ? LIBJSON_OK
                                          : lj_fail_to_round(&b->doc->error, number, bits);
}

INLINE libjson_status store_leaf(lj_binder *b, const lj_shape *shape, libjson_value value,
                                 void *to) {
    libjson_status status = lj_store(b->doc, shape, value, to, b->skimmed);
    if (!status && b->doc->call && unlikely(b->doc->call->flags & LIBJSON_REJECT_ROUNDING))
        return reject_rounding(b, shape, value, to);
    return likely(!status)                 ? LIBJSON_OK
           : status == LIBJSON_ERROR_SHAPE ? MISFIT(b, lj_fail_to_fit, shape, value)
                                           : lj_fail_plainly(&b->doc->error, status);
}

libjson_status lj_begin_binding(lj_binder *b, const lj_shape *shape, libjson_value value,
                                uint8_t *to) {
    if (unlikely(is_failure(value = unless_dead(value))))
        return lj_fail_with(&b->doc->error, value);
    if (shape->form == FORM_POINTER) {
        if (libjson_kind_of(value) <= LIBJSON_NULL)
            return LIBJSON_OK;
        uint8_t *pointee = take_items(b->doc, shape->stride, shape->stride);
        if (!pointee)
            return binder_out_of_memory(b);
        store_pointer(to, memset(pointee, 0, shape->stride));
        to = pointee + shape->item.offset;
        shape = shape->item.shape;
    }
    if (shape->form < FORM_CODEC)
        return store_leaf(b, shape, value, to);
    if (shape->form == FORM_CODEC) {
        b->waiting = shape;
        b->given = value;
        b->to = to;
        return is_container(value) ? LIBJSON_OK : call_codec(b);
    }
    if (shape->form == FORM_CHOICE)
        return lj_begin_choice(b, shape, value, to);
    if (!may_take(shape, libjson_kind_of(value)))
        return MISFIT(b, lj_fail_to_fit, shape, value);
    if (unlikely(b->depth - b->trials > b->deepest))
        return lj_fail(&b->doc->error, LIBJSON_ERROR_DEPTH, "values nest without end");
    return (has_members(shape)          ? begin_members
            : shape->form == FORM_UNION ? lj_begin_union
                                        : begin_items)(b, shape, value, to);
}

/* ---- The children of the top frame ---- */

/* Stores the commonest leaves, and returns whether this was one. */
INLINE bool store_plainly(const lj_shape *shape, libjson_value value, void *to) {
    const uint64_t word = value.as_.bits_;
    if (shape->form == FORM_DOUBLE && type_of(value) == TYPE_DOUBLE)
        store64(to, word);
    else if (shape->form == FORM_INTEGER && type_of(value) == TYPE_INT64 &&
             word <= (shape->most & INT64_MAX))
        store_integer(to, shape->size, word);
    else if (shape->form == FORM_TEXT && type_of(value) == TYPE_STRING)
        *(libjson_text *)to = (libjson_text){value.as_.text_, length_of(value)};
    else
        return false;
    return true;
}

static libjson_status bind_member(lj_binder *b, frame *f) {
    const lj_member *m = f->member = &f->shape->members[f->begun];
    const lj_shape *shape = m->part.shape;
    libjson_value value =
        ((libjson_value *)b->doc->scratch[SCRATCH_MEMBERS].data)[f->found + f->begun++];
    if (unlikely(shape->form >= FORM_ONE_OF))
        return (shape->form == FORM_REST ? lj_bind_rest : lj_bind_one_of)(b, f);
    const bool is_null = type_of(value) == TYPE_NULL;
    if (is_null && m->refuses_null)
        return MISFIT(b, lj_fail_to_fit, shape, value);
    if (is_null && m->null) {
        note_null(m, f->base);
        return LIBJSON_OK;
    }
    if (type_of(value) == TYPE_UNDEFINED ||
        (is_null && (m->takes_null || !may_take(shape, LIBJSON_NULL)))) {
        if (is_undefined(m->fallback))
            return m->optional ? LIBJSON_OK
                               : MISFIT(b, lj_fail_to_find, f->shape, m, f->container, value);
        value = libjson_copy(b->doc, m->fallback); /* so that the struct can outlive the binding */
    } else if (m->present) {
        note_presence(m, f->base);
    }
    uint8_t *to = f->base + m->part.offset;
    return store_plainly(shape, value, to) ? LIBJSON_OK : lj_begin_binding(b, shape, value, to);
}

static libjson_status bind_item(lj_binder *b, frame *f) {
    const lj_shape *shape = f->shape;
    uint8_t *item = memset(f->base + f->begun++ * shape->stride, 0, shape->stride);
    libjson_value value = UNDEFINED;
    next_child(f->container, &f->position, &f->key, &value);
    b->progress++;
    libjson_status status = shape->form == FORM_MAP ? store_leaf(b, shape->entry_key.shape, f->key,
                                                                 item + shape->entry_key.offset)
                                                    : LIBJSON_OK;
    uint8_t *to = item + shape->item.offset;
    return status || store_plainly(shape->item.shape, value, to)
               ? status
               : lj_begin_binding(b, shape->item.shape, value, to);
}

static NOINLINE libjson_status go_on(lj_binder *b) {
    frame *f = &b->frames[b->depth - 1];
    if (unlikely(f->shape->form == FORM_CHOICE))
        return lj_go_on_choosing(b, f);
    const size_t depth = b->depth;
    for (; f->begun < f->count; f = &b->frames[depth - 1]) {
        const libjson_status status = has_members(f->shape) ? bind_member(b, f) : bind_item(b, f);
        if (status || b->depth != depth || b->waiting)
            return status;
    }
    b->found = f->found;
    b->depth--;
    return LIBJSON_OK;
}

/* ---- The path of an error ---- */

/* Of a member that has two keys, the one that came last. */
static libjson_value key_in(libjson_value object, const lj_member *m) {
    libjson_value used = key_of(m), key, value;
    for (size_t position = 0; m->alias && next_child(object, &position, &key, &value);)
        if (has_text(key, m->key.text, m->key.length) ||
            has_text(key, m->alias->key.text, m->alias->key.length))
            used = key;
    return used;
}

static void add_step(lj_trail *trail, const frame *f) {
    const uint8_t form = f->shape->form;
    if (form == FORM_STRUCT ? f->member->key.text != NULL : form != FORM_CHOICE)
        lj_trail_add(trail, form == FORM_STRUCT ? key_in(f->container, f->member)
                            : form == FORM_MAP  ? f->key
                                                : index_step(f->begun - 1));
}

/* Adds the steps from a codec's value to the one that it has failed to convert. Returns false if
 * that is not the value itself, one of its children, or a parsed container within it. */
static bool add_way_to_unfit(lj_trail *trail, libjson_value given, libjson_value unfit) {
    if (is_identical(given, unfit))
        return true;
    if (is_on_tape(given) && is_on_tape(unfit) && tape_of(given) == tape_of(unfit) &&
        index_of(unfit) - index_of(given) <
            tape_skip(tape_of(given), index_of(given)) - index_of(given)) {
        lj_trail_add_entries(trail, tape_of(given), index_of(given), index_of(unfit));
        return true;
    }
    size_t matches = 0, index = 0;
    libjson_value key, child, step = UNDEFINED;
    for (size_t at = 0; is_container(given) && next_child(given, &at, &key, &child); index++)
        if (is_identical(child, unfit) && !matches++)
            step = is_object(given) ? key : index_step(index);
    if (matches == 1)
        lj_trail_add(trail, step);
    return matches == 1;
}

static COLD libjson_status name_the_member(const lj_binder *b) {
    lj_trail trail;
    const libjson_value inner = lj_trail_start_before(&trail, b->doc);
    for (size_t i = 0; i < b->depth; i++)
        add_step(&trail, &b->frames[i]);
    if (!is_undefined(b->last_step))
        lj_trail_add(&trail, b->last_step);
    else if (!is_undefined(b->unfit) && add_way_to_unfit(&trail, b->given, b->unfit))
        lj_trail_add(&trail, inner);
    return trail.out_of_memory ? binder_out_of_memory(b) : lj_trail_finish(&trail);
}

libjson_status lj_bind(libjson_doc *doc, const lj_shape *shape, libjson_value value, void *to,
                       bool skimmed) {
    const lj_tape *tape = is_on_tape(value) ? tape_of(value) : &doc->tape;
    static const lj_call no_call;
    const lj_call *outer = doc->call ? doc->call : &no_call;
    lj_binder b = {doc,
                   skimmed,
                   EXTRA_DEPTH + tape->count,
                   .first_frame = outer->frames,
                   .found = outer->members,
                   .verdicts = {doc, SCRATCH_CHOICES, .first = outer->choices}};
    libjson_status status = lj_begin_binding(&b, shape, value, to);
    while (status ? status == LIBJSON_ERROR_SHAPE && b.trials : b.depth || b.waiting) {
        if (status)
            lj_end_trial(&b);
        status = b.waiting ? call_codec(&b) : go_on(&b);
    }
    return !status || status == LIBJSON_ERROR_MEMORY ? status : name_the_member(&b);
}

/* ---- From text ---- */

libjson_status libjson_parse_struct(libjson_doc *doc, const char *text, size_t length,
                                    const libjson_binding *binding, void *result,
                                    const libjson_parse_options *options) {
    if (likely(is_made(binding) && result))
        return lj_parse_into(doc, text, length, &binding->program, result, options);
    const libjson_status status = lj_check_call(doc, text, length, options);
    return status ? status : lj_fail_unbound(&doc->error);
}

void *libjson_allocate(libjson_doc *doc, size_t size) {
    return doc && size < SIZE_MAX / 2 ? take_items(doc, size, _Alignof(max_align_t)) : NULL;
}
