/* From a parsed value to a struct, without recursion. */
#include "bind/binding.h"
#include "dom/node.h"
#include "dom/trail.h"
#include "number/float.h"

/* A value may be deeper than its text, by a reviver's doing or by its defaults. Those that never
 * end are stopped this far below the deepest that the text could be. */
enum { EXTRA_DEPTH = 4096 };

typedef struct frame {
    const lj_shape *shape;
    libjson_value container;
    uint8_t *base;       /* of the struct, or of the first item */
    size_t begun, count; /* members or items */
    size_t position;     /* for next_child; for a struct, where its values start in `found` */
    libjson_value key;   /* of the latest entry of a map */
} frame;

typedef struct binder {
    libjson_doc *doc;
    bool skimmed;
    size_t deepest;
    size_t first_frame; /* those before it are an outer walk's, whose codec has begun this one */
    frame *frames;
    size_t depth;
    size_t found; /* how many values of SCRATCH_MEMBERS are in use */

    /* For the path of an error: a key that is refused; or else the value of a codec, and the one
     * that the error's own path starts from. */
    libjson_value unknown_key, given, unfit;
} binder;

static void find_frames(binder *b) {
    frame *all = b->doc->scratch[SCRATCH_BINDER].data;
    b->frames = all ? all + b->first_frame : NULL;
}

static libjson_status run_out_of_memory(const binder *b) {
    return lj_fail_plainly(&b->doc->error, LIBJSON_ERROR_MEMORY);
}

static frame *push(binder *b, const lj_shape *shape, libjson_value container, uint8_t *base,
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
    return f;
}

static libjson_value *found_values(const binder *b, const frame *f) {
    return (libjson_value *)b->doc->scratch[SCRATCH_MEMBERS].data + f->position;
}

/* ---- Beginning a value ---- */

/* Keys tend to come in the order of the members, so the one after the last is tried first. */
INLINE const lj_member *find_member(const lj_shape *shape, const lj_member *likeliest,
                                    const uint8_t *key, size_t length) {
    if (!(shape->key_lengths >> (length & 63) & 1))
        return NULL;
    if (likeliest < shape->members + shape->member_count && key_is(likeliest->key, key, length))
        return likeliest;
    return member_named(shape, key, length);
}

/* Finds the value of each member first, as only the last of a repeated key counts. Returns false at
 * a key that is refused. */
static bool find_members(binder *b, const lj_shape *shape, libjson_value object,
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
                next = m + 1;
            }
        }
        return true;
    }
    libjson_value key, value;
    for (size_t position = 0; next_child(object, &position, &key, &value);) {
        if ((m = find_member(shape, next, text_of(key), length_of(key)))) {
            found[m->number] = value;
            next = m + 1;
        } else if (shape->refuses_unknown && !is_undefined(value)) {
            b->unknown_key = key;
            return false;
        }
    }
    return true;
}

static libjson_status begin_struct(binder *b, const lj_shape *shape, libjson_value object,
                                   uint8_t *to) {
    const size_t first = b->found, size = shape->member_count * sizeof(libjson_value);
    lj_buffer *storage = &b->doc->scratch[SCRATCH_MEMBERS];
    if (!lj_buffer_reserve(&b->doc->allocator, storage,
                           size_of_many(first + 1, sizeof object) + size))
        return run_out_of_memory(b);
    if (!find_members(b, shape, object, memset((libjson_value *)storage->data + first, 0, size)))
        return lj_fail_unknown_key(&b->doc->error, shape, b->unknown_key);
    frame *f = push(b, shape, object, to, shape->member_count);
    if (!f)
        return run_out_of_memory(b);
    f->position = first;
    b->found += shape->member_count;
    return LIBJSON_OK;
}

static libjson_status begin_items(binder *b, const lj_shape *shape, libjson_value container,
                                  uint8_t *to) {
    if (shape->form == FORM_MAP && libjson_size(container) > 1) /* one entry for each key */
        container = node_value(lj_node_from(b->doc, container, true));
    if (is_failure(container))
        return run_out_of_memory(b);
    const size_t count = libjson_size(container);
    if (shape->form == FORM_FIXED_LIST ? count != shape->size / shape->stride
                                       : count > shape->counter.shape->most)
        return lj_fail_to_fit(&b->doc->error, shape, container);
    uint8_t *items = to;
    if (count && shape->form != FORM_FIXED_LIST) {
        items = take_items(b->doc, size_of_many(count, shape->stride), shape->stride);
        if (!items)
            return run_out_of_memory(b);
        store_pointer(to, items);
        store_integer(counter_of(shape, to), shape->counter.shape->size, count);
    }
    return push(b, shape, container, items, count) ? LIBJSON_OK : run_out_of_memory(b);
}

static libjson_status call_codec(binder *b, const lj_shape *shape, libjson_value value, void *to) {
    libjson_doc *doc = b->doc;
    if (!shape->codec.read)
        return lj_fail(&doc->error, LIBJSON_ERROR_MISUSE, "a member's codec cannot read");
    value = b->skimmed ? lj_unskim(doc, value) : value;
    if (is_failure(value))
        return run_out_of_memory(b);
    lj_call call, *outer = doc->call;
    if (lj_begin_call(&call, outer, &shape->codec, &doc->error))
        return doc->error.shown.code;
    call.frames = b->first_frame + b->depth;
    call.members = b->found;
    const bool was_lent = doc->lent;
    doc->lent = true;
    doc->call = &call;
    const libjson_status status = shape->codec.read(shape->codec.user, doc, value, to);
    doc->lent = was_lent;
    doc->call = outer;
    find_frames(b);
    if (unlikely(status) && call.has_failed && status == doc->error.shown.code) {
        b->given = value;
        b->unfit = call.unfit;
        if (status != LIBJSON_ERROR_SHAPE && status != LIBJSON_ERROR_DEPTH &&
            status != LIBJSON_ERROR_ROUNDING && status != LIBJSON_ERROR_MEMORY)
            doc->error.shown.code = LIBJSON_ERROR_CALLBACK;
        return doc->error.shown.code;
    }
    lj_error_clear(&doc->error); /* which a wrong call of the codec's may have set */
    if (status == LIBJSON_OK || status == LIBJSON_ERROR_MEMORY)
        return status ? run_out_of_memory(b) : LIBJSON_OK;
    return status == LIBJSON_ERROR_SHAPE
               ? lj_fail_to_fit(&doc->error, shape, value)
               : lj_fail(&doc->error, LIBJSON_ERROR_CALLBACK, "a member's codec failed: %s",
                         libjson_status_text(status));
}

static COLD libjson_status reject_rounding(const binder *b, const lj_shape *shape,
                                           libjson_value number, const void *stored) {
    if (shape->form != FORM_FLOAT && shape->form != FORM_DOUBLE)
        return LIBJSON_OK;
    const uint64_t bits =
        shape->form == FORM_FLOAT ? lj_double_like_float(load32(stored)) : load64(stored);
    return lj_is_written_as(number, bits) ? LIBJSON_OK
                                          : lj_fail_to_round(&b->doc->error, number, bits);
}

INLINE libjson_status store_leaf(binder *b, const lj_shape *shape, libjson_value value, void *to) {
    libjson_status status = lj_store(b->doc, shape, value, to, b->skimmed);
    if (!status && b->doc->call && unlikely(b->doc->call->flags & LIBJSON_REJECT_ROUNDING))
        return reject_rounding(b, shape, value, to);
    return likely(!status)                 ? LIBJSON_OK
           : status == LIBJSON_ERROR_SHAPE ? lj_fail_to_fit(&b->doc->error, shape, value)
                                           : lj_fail_plainly(&b->doc->error, status);
}

/* Stores a leaf, or makes a frame for a container. */
static libjson_status begin_value(binder *b, const lj_shape *shape, libjson_value value,
                                  uint8_t *to) {
    if (unlikely(is_failure(value = unless_dead(value))))
        return lj_fail_with(&b->doc->error, value);
    if (shape->form == FORM_POINTER) {
        if (libjson_kind_of(value) <= LIBJSON_NULL)
            return LIBJSON_OK;
        uint8_t *pointee = take_items(b->doc, shape->stride, shape->stride);
        if (!pointee)
            return run_out_of_memory(b);
        store_pointer(to, memset(pointee, 0, shape->stride));
        to = pointee + shape->item.offset;
        shape = shape->item.shape;
    }
    if (shape->form <= FORM_CODEC)
        return shape->form == FORM_CODEC ? call_codec(b, shape, value, to)
                                         : store_leaf(b, shape, value, to);
    if (!(shape->form == FORM_STRUCT || shape->form == FORM_MAP ? is_object(value)
                                                                : is_array(value)))
        return lj_fail_to_fit(&b->doc->error, shape, value);
    if (unlikely(b->depth > b->deepest))
        return lj_fail(&b->doc->error, LIBJSON_ERROR_DEPTH, "values nest without end");
    return (shape->form == FORM_STRUCT ? begin_struct : begin_items)(b, shape, value, to);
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

static libjson_status bind_member(binder *b, frame *f) {
    const lj_member *m = &f->shape->members[f->begun];
    libjson_value value = found_values(b, f)[f->begun++];
    if (type_of(value) == TYPE_UNDEFINED || (type_of(value) == TYPE_NULL && null_is_absent(m))) {
        if (is_undefined(m->fallback))
            return m->optional ? LIBJSON_OK : lj_fail_to_fit(&b->doc->error, m->part.shape, value);
        value = libjson_copy(b->doc, m->fallback); /* so that the struct can outlive the binding */
    } else if (m->present) {
        f->base[m->present - 1] = true;
    }
    uint8_t *to = f->base + m->part.offset;
    return store_plainly(m->part.shape, value, to) ? LIBJSON_OK
                                                   : begin_value(b, m->part.shape, value, to);
}

static libjson_status bind_item(binder *b, frame *f) {
    const lj_shape *shape = f->shape;
    uint8_t *item = memset(f->base + f->begun++ * shape->stride, 0, shape->stride);
    libjson_value value = UNDEFINED;
    next_child(f->container, &f->position, &f->key, &value);
    libjson_status status = shape->form == FORM_MAP ? store_leaf(b, shape->entry_key.shape, f->key,
                                                                 item + shape->entry_key.offset)
                                                    : LIBJSON_OK;
    uint8_t *to = item + shape->item.offset;
    return status || store_plainly(shape->item.shape, value, to)
               ? status
               : begin_value(b, shape->item.shape, value, to);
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

static COLD libjson_status name_the_member(const binder *b) {
    lj_trail trail;
    const libjson_value inner = lj_trail_start_before(&trail, b->doc);
    for (size_t i = 0; i < b->depth; i++)
        lj_trail_add(&trail, step_in(b->frames[i].shape, b->frames[i].begun - 1, b->frames[i].key));
    if (!is_undefined(b->unknown_key))
        lj_trail_add(&trail, b->unknown_key);
    else if (!is_undefined(b->unfit) && add_way_to_unfit(&trail, b->given, b->unfit))
        lj_trail_add(&trail, inner);
    return trail.out_of_memory ? run_out_of_memory(b) : lj_trail_finish(&trail);
}

libjson_status lj_bind(libjson_doc *doc, const lj_shape *shape, libjson_value value, void *to,
                       bool skimmed) {
    const lj_tape *tape = is_on_tape(value) ? tape_of(value) : &doc->tape;
    binder b = {doc, skimmed, EXTRA_DEPTH + tape->count,
                .first_frame = doc->call ? doc->call->frames : 0,
                .found = doc->call ? doc->call->members : 0};
    libjson_status status = begin_value(&b, shape, value, to);
    while (!status && b.depth) {
        frame *f = &b.frames[b.depth - 1];
        const bool is_struct = f->shape->form == FORM_STRUCT;
        if (f->begun < f->count) {
            status = is_struct ? bind_member(&b, f) : bind_item(&b, f);
        } else {
            b.found -= is_struct ? f->count : 0;
            b.depth--;
        }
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
