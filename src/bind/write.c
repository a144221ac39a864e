/* From a struct to text, without recursion. This walk can write all of it, value by value. When the
 * text is compact, it hands the kernel whatever is flat, and sees to the rest and to what fails. */
#include "bind/binding.h"
#include "bind/script.h"
#include "bind/zeros.h"
#include "dom/build.h"
#include "number/float.h"
#include "number/time.h"
#include "write/writer.h"

#include <inttypes.h>

typedef struct frame {
    const lj_shape *shape;
    const uint8_t *base; /* of the struct, or of the first item */
    size_t begun, count; /* members or items */
    libjson_value key;   /* of the latest entry of a map */
    lj_arena_mark mark;  /* what is built for a child is given back to here */
} frame;

typedef struct walk {
    libjson_writer *w;
    frame *frames;
    size_t depth;
    bool by_kernel;
} walk;

static libjson_status unfit(const walk *k, const char *message) {
    return lj_fail(writer_error(k->w), LIBJSON_ERROR_SHAPE, "%s", message);
}

/* Has the kernel write as many items as it can, and returns how many that is. */
static size_t write_flat(const walk *k, const lj_plan *plan, const uint8_t *first, size_t count,
                         size_t stride) {
    return k->by_kernel && plan->count
               ? k->w->kernel->write_items(&k->w->out, plan, first, count, stride)
               : 0;
}

/* ---- Leaves. `key` is as in an lj_slot. ---- */

static libjson_status write_value(const walk *k, libjson_value key, libjson_value value) {
    libjson_status status = lj_write_tree(k->w, (lj_slot){UNDEFINED, key}, value);
    return status == LIBJSON_NO_TEXT && k->depth ? LIBJSON_OK : status;
}

static libjson_status write_string(const walk *k, libjson_value key, libjson_text text) {
    if (!text.data)
        return text.length ? lj_fail(writer_error(k->w), LIBJSON_ERROR_MISUSE,
                                     "a text has a length, but its data is NULL")
                           : write_value(k, key, UNDEFINED);
    const uint8_t type = lj_string_type((const uint8_t *)text.data, text.length);
    if (!type && !(k->w->out.flags & LIBJSON_REPLACE_INVALID))
        return lj_fail_to_encode(k->w, "string");
    libjson_status status = lj_write_child_start(k->w, key);
    return status ? status : lj_write_text(k->w, text.data, text.length, type);
}

static libjson_status write_enum(const walk *k, libjson_value key, const lj_shape *shape,
                                 const uint8_t *from) {
    const lj_member *name = lj_name_of(shape, from);
    return name ? write_value(k, key, key_of(name))
                : lj_fail(writer_error(k->w), LIBJSON_ERROR_SHAPE,
                          "the number %" PRId64 " has no name", (int64_t)load_integer(shape, from));
}

static NOINLINE libjson_status write_time(const walk *k, libjson_value key, libjson_time time) {
    uint8_t text[TIME_ROOM];
    const uint8_t *end = lj_write_time(text, time);
    return end ? write_string(k, key, (libjson_text){(const char *)text, (size_t)(end - text)})
               : unfit(k,
                       "a time must be in the years 0 to 9999, with valid nanoseconds and offset");
}

static libjson_status write_by_codec(const walk *k, libjson_value key, const libjson_codec *codec,
                                     const uint8_t *from) {
    libjson_doc *lent = &k->w->lent;
    lj_error *error = writer_error(k->w);
    lj_call call, *outer = lent->call;
    if (!codec->write)
        return lj_fail(error, LIBJSON_ERROR_MISUSE, "a member's codec cannot write");
    if (lj_begin_call(&call, outer, codec, error))
        return error->shown.code;
    call.flags = k->w->out.flags;
    call.max_depth = k->w->max_depth;
    lent->call = &call;
    const libjson_value value = codec->write(codec->user, lent, from);
    lent->call = outer;
    if (!call.has_failed || !is_failure(value) || status_of(value) != lent->error.shown.code)
        return write_value(k, key, value);
    lj_error_copy(error, &lent->error);
    return error->shown.code;
}

static libjson_value value_of_leaf(const lj_shape *shape, const uint8_t *from) {
    switch (shape->form) {
    case FORM_BOOL: return libjson_bool(*from != 0);
    case FORM_FLOAT: return word_value(TYPE_DOUBLE, lj_double_like_float(load32(from)));
    case FORM_DOUBLE: return word_value(TYPE_DOUBLE, load64(from));
    case FORM_VALUE: return *(const libjson_value *)(const void *)from;
    default:
        return shape->is_signed ? word_value(TYPE_INT64, load_integer(shape, from))
                                : libjson_uint64(load_integer(shape, from));
    }
}

/* ---- Containers ---- */

static libjson_status begin_container(walk *k, libjson_value key, const lj_shape *shape,
                                      const uint8_t *from) {
    libjson_writer *w = k->w;
    frame f = {shape, from, 0, shape->member_count, UNDEFINED, w->lent.arena.top};
    if (shape->form == FORM_FIXED_LIST) {
        f.count = shape->size / shape->stride;
    } else if (shape->form != FORM_STRUCT) {
        f.base = load_pointer(from);
        const uint64_t count = load_integer(shape->counter.shape, counter_of(shape, from));
        f.count = (size_t)count;
        if (count > shape->counter.shape->most || count != f.count || (f.count && !f.base))
            return lj_fail(
                writer_error(w), LIBJSON_ERROR_MISUSE,
                "a list or a map has a count that is negative, or is NULL and not empty");
    }
    if (k->depth == w->max_depth) {
        lj_fail(writer_error(w), LIBJSON_ERROR_DEPTH, "structs nest deeper than %u levels",
                w->max_depth);
        return lj_hint(writer_error(w), "look for a cycle, or raise the limit with max_depth");
    }
    lj_buffer *storage = &w->work.scratch[SCRATCH_BINDER];
    if (!lj_buffer_reserve(w->out.allocator, storage, size_of_many(k->depth + 1, sizeof f)))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    k->frames = storage->data;
    libjson_status status = lj_write_child_start(w, key);
    if (status)
        return status;
    lj_write_open(w, is_keyed(shape));
    k->frames[k->depth++] = f;
    return LIBJSON_OK;
}

/* Writes a leaf, or opens a container and makes its frame. */
static libjson_status begin_value(walk *k, libjson_value key, lj_part part, const uint8_t *base) {
    const uint8_t *from = base + part.offset;
    const lj_shape *shape = part.shape;
    if (shape->form == FORM_POINTER) {
        if (!load_pointer(from))
            return write_value(k, key, UNDEFINED);
        from = load_pointer(from) + shape->item.offset;
        shape = shape->item.shape;
    }
    switch (shape->form) {
    case FORM_C_STRING:
    case FORM_TEXT:
    case FORM_CHARS: return write_string(k, key, load_text(shape, from));
    case FORM_ENUM: return write_enum(k, key, shape, from);
    case FORM_TIME: return write_time(k, key, *(const libjson_time *)(const void *)from);
    case FORM_CODEC: return write_by_codec(k, key, &shape->codec, from);
    default:
        return shape->form < FORM_CODEC ? write_value(k, key, value_of_leaf(shape, from))
                                        : begin_container(k, key, shape, from);
    }
}

static bool is_left_out(const lj_member *m, const uint8_t *base) {
    const lj_shape *shape = m->part.shape;
    const uint8_t *from = base + m->part.offset;
    if (m->present && !base[m->present - 1])
        return true;
    /* An enum that was absent is 0, which need not have a name. */
    const bool never_read =
        m->optional && !m->present && shape->form == FORM_ENUM && !lj_name_of(shape, from);
    return lj_omits_zeros(m) ? lj_is_all_zeros(shape, from)
                             : (m->omit_empty || never_read) && lj_is_empty(shape, from);
}

static libjson_status write_member(walk *k, frame *f) {
    const lj_member_run *run = &f->shape->script->runs[f->begun];
    if (write_flat(k, &run->plan, f->base, 1, 0)) {
        f->begun += run->member_count;
        return LIBJSON_OK;
    }
    const lj_member *m = &f->shape->members[f->begun++];
    if (!k->w->out.at)
        return writer_output_status(k->w);
    return is_left_out(m, f->base) ? LIBJSON_OK : begin_value(k, key_of(m), m->part, f->base);
}

static libjson_status write_element(walk *k, frame *f) {
    const lj_shape *list = f->shape;
    const uint8_t *first = f->base + f->begun * list->stride + list->item.offset;
    f->begun +=
        write_flat(k, &list->item.shape->script->whole, first, f->count - f->begun, list->stride);
    if (f->begun == f->count || !k->w->out.at)
        return writer_output_status(k->w);
    const size_t index = f->begun++;
    return begin_value(k, index_step(index), list->item, f->base + index * list->stride);
}

static libjson_status write_entry(walk *k, frame *f) {
    const lj_shape *map = f->shape;
    const uint8_t *entry = f->base + f->begun++ * map->stride;
    const libjson_text key = load_text(map->entry_key.shape, entry + map->entry_key.offset);
    const bool mends = k->w->out.flags & LIBJSON_REPLACE_INVALID;
    f->key = (mends ? libjson_mended_string_n : libjson_string_n)(&k->w->lent, key.data,
                                                                  key.data ? key.length : SIZE_MAX);
    if (!is_failure(f->key))
        return map->item.shape->form == FORM_POINTER && !load_pointer(entry + map->item.offset)
                   ? write_value(k, f->key, libjson_null())
                   : begin_value(k, f->key, map->item, entry);
    k->depth--; /* the fault is the map's */
    if (!key.data)
        return lj_fail(writer_error(k->w), LIBJSON_ERROR_MISUSE,
                       "an entry of a map has a NULL key");
    return status_of(f->key) == LIBJSON_ERROR_ENCODING ? lj_fail_to_encode(k->w, "key")
                                                       : lj_fail_with(writer_error(k->w), f->key);
}

/* Puts the steps of the frames before the path that the error has within a value. */
static COLD libjson_status name_the_member(const walk *k) {
    lj_trail trail;
    const libjson_value inner = lj_trail_start_before(&trail, &k->w->work);
    for (size_t i = 0; i < k->depth; i++)
        lj_trail_add(&trail, step_in(k->frames[i].shape, k->frames[i].begun - 1, k->frames[i].key));
    lj_trail_add(&trail, inner);
    return trail.out_of_memory ? lj_fail_plainly(writer_error(k->w), LIBJSON_ERROR_MEMORY)
                               : lj_trail_finish(&trail);
}

static libjson_status write_struct(libjson_writer *w, libjson_value key, lj_part root,
                                   const uint8_t *object) {
    walk k = {w, .by_kernel = w->kernel->write_items && !w->out.indent_size &&
                              !(w->out.flags &
                                (CAREFUL_FLAGS | NAN_AS_OVERFLOW | LIBJSON_REJECT_ROUNDING)) &&
                              w->max_depth >= LJ_DEFAULT_DEPTH};
    if (is_undefined(key) &&
        (write_flat(&k, &root.shape->script->whole, object + root.offset, 1, 0) || !w->out.at))
        return writer_output_status(w);
    libjson_status status = begin_value(&k, key, root, object);
    while (!status && k.depth) {
        frame *f = &k.frames[k.depth - 1];
        w->lent.arena.top = f->mark;
        if (f->begun == f->count) {
            k.depth--;
            status = lj_write_close(w, is_keyed(f->shape));
        } else {
            const uint8_t form = f->shape->form;
            status = form == FORM_STRUCT ? write_member(&k, f)
                     : form == FORM_MAP  ? write_entry(&k, f)
                                         : write_element(&k, f);
        }
    }
    return status <= LIBJSON_NO_TEXT || is_the_systems(status) ? status : name_the_member(&k);
}

static NOINLINE libjson_status start_plainly(libjson_writer *writer, uint32_t flags,
                                             uint32_t max_depth) {
    const libjson_write_options plain = {
        flags & (LIBJSON_REPLACE_INVALID | LIBJSON_KEEP_REALS | LIBJSON_REJECT_ROUNDING),
        .max_depth = max_depth};
    const libjson_status status = lj_writer_start(writer, &plain);
    writer->out.flags |= flags & (LIBJSON_CANONICAL | NAN_AS_OVERFLOW) ? NAN_AS_OVERFLOW : 0;
    return status;
}

libjson_status lj_struct_as_value(libjson_writer *writer, uint32_t flags, uint32_t max_depth,
                                  const libjson_binding *binding, const void *object,
                                  bool keeps_numbers, libjson_value *value) {
    if (!is_made(binding) || !object)
        return lj_fail_unbound(writer_error(writer));
    libjson_status status =
        start_plainly(writer, flags | (keeps_numbers ? 0U : LIBJSON_KEEP_REALS), max_depth);
    if (!status)
        status =
            lj_writer_end(writer, write_struct(writer, UNDEFINED, binding->program.root, object));
    size_t size = 0;
    const char *text = libjson_writer_text(writer, &size);
    if (!status)
        status =
            lj_parse_own_text(&writer->work, text, size, keeps_numbers ? LIBJSON_KEEP_NUMBERS : 0U,
                              writer->lent.call != NULL);
    *value = status ? UNDEFINED : writer->work.root;
    return status == LIBJSON_NO_TEXT ? LIBJSON_OK : status;
}

/* For the options that need values to look at. */
static libjson_status write_through_values(libjson_writer *w, libjson_value key,
                                           const libjson_binding *binding, const void *object) {
    if (!w->inner && !(w->inner = libjson_writer_new(w->out.allocator)))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    const bool only_arranges =
        !w->replacer && !(w->out.flags & (LIBJSON_ECMASCRIPT | LIBJSON_CANONICAL));
    libjson_value value = UNDEFINED;
    const libjson_status status = lj_struct_as_value(w->inner, w->out.flags, w->max_depth, binding,
                                                     object, only_arranges, &value);
    if (!status)
        return lj_write_tree(w, (lj_slot){UNDEFINED, key}, value);
    lj_error_copy(writer_error(w), writer_error(w->inner));
    return status;
}

INLINE libjson_status write_any_way(libjson_writer *w, libjson_value key,
                                    const libjson_binding *binding, const void *object) {
    if (!is_made(binding) || !object)
        return lj_fail_unbound(writer_error(w));
    return w->is_plain ? write_struct(w, key, binding->program.root, object)
                       : write_through_values(w, key, binding, object);
}

libjson_status libjson_stringify_struct(libjson_writer *writer, const libjson_binding *binding,
                                        const void *object, const libjson_write_options *options) {
    const libjson_status status = lj_writer_start(writer, options);
    return status ? status
                  : lj_writer_end(writer, write_any_way(writer, UNDEFINED, binding, object));
}

libjson_status libjson_write_struct(libjson_writer *writer, const libjson_binding *binding,
                                    const void *object) {
    lj_inner_value inner;
    const libjson_status status = lj_begin_inner_value(writer, &inner);
    return status ? status
                  : lj_end_inner_value(writer, inner,
                                       write_any_way(writer, inner.key, binding, object));
}
