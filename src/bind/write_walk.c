/* From a struct to text, without recursion. This walk can write all of it, value by value. When the
 * text is compact, a kernel goes on for as long as it can, and the walk sees to what stops it. */
#include "bind/binding.h"
#include "dom/build.h"
#include "dom/node.h"
#include "dom/presence.h"
#include "dom/wire.h"
#include "number/float.h"
#include "number/time.h"
#include "simd/write/strokes.h"
#include "write/writer.h"

#include <inttypes.h>

typedef struct walk {
    libjson_writer *w;
    lj_open_shape *frames;
    size_t depth;
    bool by_kernel;

    /* A codec that is to be called next. It may write a struct itself, so that is done where the
     * least stack is in use. */
    const lj_shape *waiting; /* a FORM_CODEC, or a FORM_REST that has one; or NULL */
    const uint8_t *from;

    libjson_value key; /* for that; or for the path of an error, that of a member of a rest */
    bool is_in_rest;
} walk;

static libjson_status unfit(const walk *k, const char *message) {
    return lj_fail(writer_error(k->w), LIBJSON_ERROR_SHAPE, "%s", message);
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
    const uint64_t number = load_integer(shape, from);
    if (name)
        return write_value(k, key, key_of(name));
    lj_fail(writer_error(k->w), LIBJSON_ERROR_SHAPE, "the number %" PRId64 " has no name",
            (int64_t)number);
    return lj_hint(writer_error(k->w),
                   shape->other && shape->other->number == number
                       ? "it stands for any other string; to write it, give it a name beside NULL"
                       : "");
}

static NOINLINE libjson_status write_time(const walk *k, libjson_value key, libjson_time time) {
    uint8_t text[TIME_ROOM];
    const uint8_t *end = lj_write_time(text, time);
    return end ? write_string(k, key, (libjson_text){(const char *)text, (size_t)(end - text)})
               : unfit(k,
                       "a time must be in the years 0 to 9999, with valid nanoseconds and offset");
}

static libjson_status write_wire_number(const walk *k, libjson_value key, const lj_shape *shape,
                                        const uint8_t *from) {
    lj_output *out = &k->w->out;
    if (lj_write_child_start(k->w, key) || !(out->at = output_room(out, out->at, 0)))
        return writer_output_status(k->w);
    uint8_t *end = lj_write_wire_number(out->at, shape, from);
    if (!end)
        return unfit(k, "a time must have from 0 to 999,999,999 nanoseconds");
    *end = ',';
    out->at = end + 1;
    return LIBJSON_OK;
}

static libjson_status write_bytes(const walk *k, libjson_value key, const lj_shape *shape,
                                  libjson_bytes left) {
    lj_output *out = &k->w->out;
    if (!left.data)
        return write_string(k, key, (libjson_text){NULL, left.length});
    if (lj_write_child_start(k->w, key))
        return writer_output_status(k->w);
    *out->at++ = '"';
    while ((out->at = output_room(out, out->at, OUTPUT_PIECE)) && left.length) {
        const size_t size = min_size(left.length, (size_t)OUTPUT_PIECE / 8 * 3);
        out->at = lj_encode(out->at, shape, (libjson_bytes){left.data, size});
        left = (libjson_bytes){left.data + size, left.length - size};
    }
    if (out->at) {
        store16(out->at, '"' | ',' << 8);
        out->at += 2;
    }
    return writer_output_status(k->w);
}

/* A failure of the codec's own is left in `*value`. */
INLINE libjson_status call_codec(const walk *k, const libjson_codec *codec, const uint8_t *from,
                                 libjson_value *value) {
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
    *value = codec->write(codec->user, lent, from);
    lent->call = outer;
    if (!call.has_failed || !is_failure(*value) || status_of(*value) != lent->error.shown.code)
        return LIBJSON_OK;
    lj_error_copy(error, &lent->error);
    return error->shown.code;
}

static libjson_status put_off(walk *k, libjson_value key, const lj_shape *shape,
                              const uint8_t *from) {
    k->waiting = shape;
    k->from = from;
    k->key = key;
    return LIBJSON_OK;
}

static libjson_value value_of_leaf(const lj_shape *shape, const uint8_t *from) {
    switch (shape->form) {
    case FORM_NULL: return libjson_null();
    case FORM_BOOL: return libjson_bool(*from != 0);
    case FORM_FLOAT: return word_value(TYPE_DOUBLE, lj_double_like_float(load32(from)));
    case FORM_DOUBLE: return word_value(TYPE_DOUBLE, load64(from));
    case FORM_VALUE: return *(const libjson_value *)(const void *)from;
    default:
        return shape->is_signed ? word_value(TYPE_INT64, load_integer(shape, from))
                                : libjson_uint64(load_integer(shape, from));
    }
}

static libjson_status write_leaf(const walk *k, libjson_value key, const lj_shape *shape,
                                 const uint8_t *from) {
    if (is_wire_number(shape))
        return write_wire_number(k, key, shape, from);
    switch (shape->form) {
    case FORM_C_STRING:
    case FORM_TEXT:
    case FORM_CHARS: return write_string(k, key, load_text(shape, from));
    case FORM_BYTES:
    case FORM_FIXED_BYTES: return write_bytes(k, key, shape, load_bytes(shape, from));
    case FORM_ENUM: return write_enum(k, key, shape, from);
    case FORM_TIME: return write_time(k, key, *(const libjson_time *)(const void *)from);
    default: return write_value(k, key, value_of_leaf(shape, from));
    }
}

/* ---- Containers ---- */

static bool reserve_frames(walk *k, size_t more) {
    lj_buffer *storage = &k->w->work.scratch[SCRATCH_BINDER];
    if (!lj_buffer_reserve(k->w->out.allocator, storage,
                           size_of_many(k->depth + more, sizeof *k->frames)))
        return false;
    k->frames = storage->data;
    return true;
}

static libjson_status begin_container(walk *k, libjson_value key, const lj_shape *shape,
                                      const uint8_t *from) {
    libjson_writer *w = k->w;
    lj_open_shape f;
    if (!open_shape(&f, shape, from))
        return lj_fail(writer_error(w), LIBJSON_ERROR_MISUSE,
                       "a list or a map has a count that is negative, or is NULL and not empty");
    if (k->depth == w->max_depth) {
        lj_fail(writer_error(w), LIBJSON_ERROR_DEPTH, "structs nest deeper than %u levels",
                w->max_depth);
        return lj_hint(writer_error(w), "look for a cycle, or raise the limit with max_depth");
    }
    if (!reserve_frames(k, 1))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    libjson_status status = lj_write_child_start(w, key);
    if (status)
        return status;
    lj_write_open(w, is_keyed(shape));
    k->frames[k->depth++] = f;
    return LIBJSON_OK;
}

/* Returns NULL with the error set, if the union cannot be written. */
static const lj_member *find_case(const walk *k, const lj_shape *shape, const uint8_t *base) {
    const lj_member *m = case_of(shape, kind_in(shape, base));
    if (m && !lj_has_no_value(m->part.shape, base + m->part.offset))
        return m;
    lj_fail(writer_error(k->w), LIBJSON_ERROR_SHAPE,
            m ? "the case of the kind %" PRIu64 " is NULL or undefined"
              : "a union has no case for the kind %" PRIu64,
            kind_in(shape, base));
    return NULL;
}

/* Writes a leaf, or opens a container and makes its frame. */
static libjson_status begin_value(walk *k, libjson_value key, lj_part part, const uint8_t *base) {
    for (;;) {
        const lj_shape *shape = part.shape;
        const lj_member *m = NULL;
        base += part.offset;
        if (shape->form < FORM_POINTER)
            return shape->form == FORM_CODEC ? put_off(k, key, shape, base)
                                             : write_leaf(k, key, shape, base);
        if (shape->form >= FORM_STRUCT)
            return begin_container(k, key, shape, base);
        if (shape->form == FORM_POINTER && !(base = load_pointer(base)))
            return write_value(k, key, UNDEFINED);
        if (shape->form != FORM_POINTER && !(m = find_case(k, shape, base)))
            return LIBJSON_ERROR_SHAPE;
        part = m ? m->part : shape->item;
    }
}

/* ---- The members of a struct ---- */

/* For the tag that a case has kept, as it has none of its own. */
static libjson_status check_kept_tag(const walk *k, const lj_shape *tag, libjson_text kept) {
    if (!kept.data)
        return unfit(k, "the case has no tag of its own, and the object that it keeps has none");
    const libjson_value text =
        pointer_value(TYPE_STRING, kept.data, kept.length); /* with no padding */
    const lj_shape *all = tag->its_union;
    for (const lj_member *m = all->members; m < all->members + all->member_count; m++)
        if (m->key.text && (has_text(text, m->key.text, m->key.length) ||
                            (m->alias && has_text(text, m->alias->key.text, m->alias->key.length))))
            return unfit(k, "the case is for any other tag, but has that of another case");
    return LIBJSON_OK;
}

static libjson_status write_members_of(walk *k, const lj_shape *owner, libjson_value object) {
    if (is_failure(object = unless_dead(object)))
        return lj_fail_with(writer_error(k->w), object);
    if (libjson_kind_of(object) > LIBJSON_NULL && !is_object(object))
        return unfit(k, "what holds the members of an object must be an object itself");
    libjson_status status = LIBJSON_OK;
    for (const lj_member *m = owner->members; !status && m->part.shape->form == FORM_TAG; m++) {
        k->key = key_of(m);
        libjson_text kept = {0};
        libjson_as_string(libjson_get_n(object, m->key.text, m->key.length), &kept.data,
                          &kept.length);
        status = is_for_rest(m) ? check_kept_tag(k, m->part.shape, kept) : LIBJSON_OK;
    }
    libjson_value value;
    for (size_t at = 0; !status && is_object(object) && next_child(object, &at, &k->key, &value);) {
        const lj_member *m = member_named(owner, text_of(k->key), length_of(k->key));
        status = is_for_rest(m) ? write_value(k, k->key, value)
                 : m->part.shape->form == FORM_TAG
                     ? LIBJSON_OK
                     : unfit(k, "the rest has a key that is a member's");
    }
    k->is_in_rest = status != LIBJSON_OK;
    return status;
}

static libjson_status write_rest(walk *k, const lj_member *m, const uint8_t *base) {
    const lj_shape *shape = m->part.shape, *holder = shape->item.shape;
    return holder->form == FORM_CODEC
               ? put_off(k, UNDEFINED, shape, base + m->part.offset)
               : write_members_of(k, shape->remainder.of,
                                  value_of_leaf(holder, base + m->part.offset));
}

static NOINLINE libjson_status write_result(walk *k, const lj_shape *shape,
                                            const libjson_value *value) {
    return shape->form == FORM_REST ? write_members_of(k, shape->remainder.of, *value)
                                    : write_value(k, k->key, *value);
}

INLINE libjson_status write_by_codec(walk *k) {
    const lj_shape *shape = k->waiting;
    libjson_value value = UNDEFINED;
    k->waiting = NULL;
    const libjson_status status = call_codec(
        k, &(shape->form == FORM_REST ? shape->item.shape : shape)->codec, k->from, &value);
    return status ? status : write_result(k, shape, &value);
}

static libjson_status write_tag(walk *k, const lj_open_shape *f, const lj_member *m) {
    const lj_shape *tag = m->part.shape;
    const uint8_t *from = f->base + m->part.offset;
    if (tag->case_for->key.text)
        return write_value(k, key_of(m), key_of(tag->case_for));
    const lj_shape *holder = tag->item.shape;
    if (holder && !lj_has_no_value(holder, from)) {
        const lj_member *name = holder->form == FORM_ENUM ? lj_name_of(holder, from) : NULL;
        const libjson_text kept = name ? (libjson_text){name->key.text, name->key.length}
                                  : holder->form == FORM_ENUM ? (libjson_text){0}
                                                              : load_text(holder, from);
        const libjson_status status = kept.data ? check_kept_tag(k, tag, kept) : LIBJSON_OK;
        return status ? status : write_leaf(k, key_of(m), holder, from);
    }
    if (!holder && f->shape->rest && !f->shape->rest->is_case)
        return LIBJSON_OK;
    unfit(k, "the case has no tag of its own, and has kept none");
    return lj_hint(writer_error(k->w), "it is kept by a member with that key, by a LIBJSON_REST, "
                                       "or by a case that is a libjson_value");
}

static libjson_status write_one_of(walk *k, const lj_shape *shape, const uint8_t *base) {
    const lj_member *m = find_case(k, shape, base);
    if (!m)
        return LIBJSON_ERROR_SHAPE;
    if (m->key.text)
        return begin_value(k, key_of(m), m->part, base);
    return m->part.shape->form == FORM_REST ? write_rest(k, m, base) : LIBJSON_OK;
}

/* Whether a struct of zeros needs a member whose codec has no value for zeros. */
static bool codec_lacks_zeros(const walk *k, const lj_shape *shape, const uint8_t *from,
                              size_t levels) {
    libjson_value value = UNDEFINED;
    if (shape->form == FORM_CODEC)
        return shape->codec.write &&
               (call_codec(k, &shape->codec, from, &value) || is_undefined(value));
    if (levels && shape->form == FORM_FIXED_LIST)
        return codec_lacks_zeros(k, shape->item.shape, from + shape->item.offset, levels - 1);
    for (size_t i = 0;
         levels && (has_members(shape) || has_cases(shape)) && i < shape->member_count; i++) {
        const lj_member *m = &shape->members[i];
        if ((m->is_case ? !m->present_value : !m->optional) &&
            codec_lacks_zeros(k, m->part.shape, from + m->part.offset, levels - 1))
            return true;
    }
    return false;
}

static enum lj_presence presence_of(const walk *k, const lj_member *m, const uint8_t *base) {
    const enum lj_presence presence = lj_presence_of(m, base);
    const uint8_t *from = base + m->part.offset;
    if (presence != IS_THERE || !m->asks_codecs || !lj_is_all_zeros(m->part.shape, from) ||
        !codec_lacks_zeros(k, m->part.shape, from, MOST_OPEN_SHAPES))
        return presence;
    lj_error_clear(writer_error(k->w));
    return IS_ABSENT;
}

static libjson_status write_member(walk *k, lj_open_shape *f) {
    const lj_member *m = &f->shape->members[f->begun++];
    const libjson_value key = f->shape->form == FORM_TUPLE ? index_step(f->begun - 1) : key_of(m);
    switch (m->part.shape->form) {
    case FORM_TAG: return write_tag(k, f, m);
    case FORM_ONE_OF: return write_one_of(k, m->part.shape, f->base);
    case FORM_REST: return write_rest(k, m, f->base);
    default: break;
    }
    const enum lj_presence presence = presence_of(k, m, f->base);
    return presence == IS_THERE
               ? begin_value(k, key, m->part, f->base)
               : write_value(k, key, presence == IS_NULL ? libjson_null() : UNDEFINED);
}

/* ---- The items of a list or a map ---- */

static libjson_value key_of_entry(libjson_writer *w, const lj_shape *map, const uint8_t *entry) {
    const lj_shape *shape = map->entry_key.shape;
    const uint8_t *from = entry + map->entry_key.offset;
    if (shape->form == FORM_INTEGER) {
        uint8_t quoted[WIRE_NUMBER_ROOM];
        const uint8_t *end = lj_write_wire_number(quoted, shape, from);
        return lj_copy_text(&w->lent, TYPE_STRING, quoted + 1, (size_t)(end - quoted) - 2);
    }
    const libjson_text key = load_text(shape, from);
    if (!key.data)
        return failure(LIBJSON_ERROR_MISUSE, "an entry of a map has a NULL key");
    const bool mends = w->out.flags & LIBJSON_REPLACE_INVALID;
    return (mends ? libjson_mended_string_n : libjson_string_n)(&w->lent, key.data, key.length);
}

static libjson_status write_item(walk *k, lj_open_shape *f) {
    const lj_shape *shape = f->shape;
    const uint8_t *item = f->base + f->begun * shape->stride;
    const libjson_value key =
        shape->form == FORM_MAP ? key_of_entry(k->w, shape, item) : index_step(f->begun);
    f->begun++;
    if (!is_failure(key))
        return shape->item.shape->form == FORM_POINTER && !load_pointer(item + shape->item.offset)
                   ? write_value(k, key, libjson_null())
                   : begin_value(k, key, shape->item, item);
    k->depth--; /* the fault is the map's */
    return status_of(key) == LIBJSON_ERROR_ENCODING ? lj_fail_to_encode(k->w, "key")
                                                    : lj_fail_with(writer_error(k->w), key);
}

/* ---- The walk ---- */

/* Undefined if the frame's latest child has no key of its own. */
static libjson_value step_of(const walk *k, const lj_open_shape *f) {
    const lj_shape *shape = f->shape;
    if (shape->form == FORM_MAP)
        return key_of_entry(k->w, shape, f->base + (f->begun - 1) * shape->stride);
    if (shape->form != FORM_STRUCT)
        return index_step(f->begun - 1);
    const lj_member *m = &shape->members[f->begun - 1];
    if (m->part.shape->form == FORM_ONE_OF)
        m = case_of(m->part.shape, kind_in(m->part.shape, f->base));
    return m && m->key.text ? key_of(m) : UNDEFINED;
}

/* Puts the steps of the frames before the path that the error has within a value. */
static COLD libjson_status name_the_member(const walk *k) {
    lj_trail trail;
    const libjson_value inner = lj_trail_start_before(&trail, &k->w->work);
    for (size_t i = 0; i <= k->depth; i++) {
        const libjson_value step = i < k->depth    ? step_of(k, &k->frames[i])
                                   : k->is_in_rest ? k->key
                                                   : UNDEFINED;
        trail.out_of_memory |= is_failure(step);
        if (!is_undefined(step))
            lj_trail_add(&trail, step);
    }
    lj_trail_add(&trail, inner);
    return trail.out_of_memory ? lj_fail_plainly(writer_error(k->w), LIBJSON_ERROR_MEMORY)
                               : lj_trail_finish(&trail);
}

/* Has the kernel go on with a frame, and makes frames for the containers that it leaves open. */
static NOINLINE libjson_status run_kernel(walk *k, lj_open_shape *f) {
    libjson_writer *w = k->w;
    lj_open_shape open[1 + MOST_OPEN_SHAPES];
    open[0] = *f;
    const size_t opened =
        w->kernel->write_shapes(&w->out, open, min_size(w->max_depth - k->depth, MOST_OPEN_SHAPES));
    f->begun = open->begun;
    if (likely(!opened))
        return writer_output_status(w);
    if (!reserve_frames(k, opened))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    memcpy(k->frames + k->depth, open + 1, opened * sizeof *open);
    k->depth += opened;
    w->out.depth += opened;
    return writer_output_status(w);
}

static NOINLINE libjson_status go_on(walk *k) {
    libjson_status status = k->by_kernel ? run_kernel(k, &k->frames[k->depth - 1]) : LIBJSON_OK;
    lj_open_shape *f = &k->frames[k->depth - 1];
    if (status)
        return status;
    if (f->begun < f->count)
        return has_members(f->shape) ? write_member(k, f) : write_item(k, f);
    k->depth--;
    return lj_write_close(k->w, is_keyed(f->shape));
}

static NOINLINE libjson_status begin_root(walk *k, const libjson_value *key,
                                          const libjson_binding *binding, const void *object) {
    lj_open_shape holder = {binding->holder, object, 0, 1};
    const libjson_status status =
        k->by_kernel && is_undefined(*key) ? run_kernel(k, &holder) : LIBJSON_OK;
    return status || holder.begun ? status : begin_value(k, *key, binding->program.root, object);
}

libjson_status lj_write_struct(libjson_writer *w, libjson_value key, const libjson_binding *binding,
                               const void *object) {
    walk k = {w, .by_kernel =
                     w->kernel->write_shapes && !w->out.indent_size &&
                     !(w->out.flags & (CAREFUL_FLAGS | NAN_AS_OVERFLOW | LIBJSON_REJECT_ROUNDING))};
    const lj_arena_mark mark = w->lent.arena.top;
    libjson_status status = begin_root(&k, &key, binding, object);
    while (!status && (k.depth || k.waiting)) {
        if (k.waiting) {
            status = write_by_codec(&k);
            continue;
        }
        w->lent.arena.top = mark; /* what was built for the last child is given back */
        status = go_on(&k);
    }
    return status <= LIBJSON_NO_TEXT || is_the_systems(status) ? status : name_the_member(&k);
}
