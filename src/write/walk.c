/* ECMA-262, SerializeJSONProperty, without recursion. Without a replacer it hands the kernel all
 * that that can take, and sees to the rest. */
#include "core/utf8.h"
#include "dom/build.h"
#include "dom/order.h"
#include "dom/sort.h"
#include "number/write.h"
#include "write/writer.h"

/* ---- Punctuation ---- */

/* Makes room, starts a line if the text is indented, and returns the position. */
static uint8_t *start_line(lj_output *out, uint8_t *at) {
    at = output_room(out, at, 0);
    return at && out->indent_size ? output_new_line(out, at, out->depth) : at;
}

libjson_status lj_write_child_start(libjson_writer *w, libjson_value key) {
    lj_output *out = &w->out;
    if (out->depth)
        out->at = start_line(out, out->at);
    if (out->at && libjson_kind_of(key) == LIBJSON_STRING) {
        w->kernel->write_leaf(out, key);
        if (out->at) {
            store16(out->at - 1, ':' | ' ' << 8); /* over the comma */
            out->at += out->indent_size != 0;
        }
    }
    return writer_output_status(w);
}

void lj_write_open(libjson_writer *w, bool is_object) {
    *w->out.at++ = is_object ? '{' : '[';
    w->out.depth++;
}

libjson_status lj_write_close(libjson_writer *w, bool is_object) {
    lj_output *out = &w->out;
    out->depth--;
    out->at = output_room(out, out->at, 0);
    if (out->at && out->at[-1] == ',') {
        out->at--;
        if (out->indent_size)
            out->at = output_new_line(out, out->at, out->depth);
    }
    if (out->at) {
        store16(out->at, (is_object ? '}' : ']') | ',' << 8);
        out->at += 2;
    }
    return writer_output_status(w);
}

/* ---- Callbacks ---- */

INLINE libjson_value call(libjson_writer *w, libjson_callback callback, void *user, lj_slot slot,
                          libjson_value value) {
    w->has_called = true;
    libjson_visit visit = {user, &w->lent, slot.holder, slot.key, value, NULL, 0};
    if (is_undefined(slot.key)) {
        visit.key = lj_empty_key();
        visit.holder = lj_root_holder(&w->lent, slot.holder);
    } else if (type_of(slot.key) == TYPE_INT64) {
        visit.key = lj_index_key(&w->lent, (size_t)slot.key.as_.bits_);
    }
    return is_failure(visit.key) || is_failure(visit.holder) ? OUT_OF_MEMORY : callback(&visit);
}

static libjson_value call_to_json(libjson_writer *w, lj_slot slot, libjson_value value) {
    const lj_custom *custom = value.as_.pointer_;
    return call(w, custom->to_json, custom->user, slot, value);
}

static NOINLINE libjson_value apply_to_json(libjson_writer *w, lj_slot slot, libjson_value value) {
    if (type_of(value) != TYPE_DATE)
        return type_of(value) == TYPE_CUSTOM ? call_to_json(w, slot, value) : value;
    const lj_arena_mark mark = w->lent.arena.top;
    value = lj_date_to_json(&w->lent, value.as_.real_);
    if (!w->replacer) /* then it is written before anything else is built */
        w->lent.arena.top = mark;
    return value;
}

/* For what a callback has returned, JavaScript writes an object's own properties. Only its callback
 * knows those of a custom value, and a date has none. */
static NOINLINE libjson_value own_properties(libjson_writer *w, lj_slot slot, libjson_value value) {
    for (size_t calls = 0; type_of(value) == TYPE_CUSTOM; calls++)
        value = calls < w->max_depth
                    ? call_to_json(w, slot, value)
                    : failure(LIBJSON_ERROR_DEPTH, "toJSON keeps returning custom values");
    return type_of(value) == TYPE_DATE ? libjson_object(&w->lent) : value;
}

/* ---- Leaves ---- */

/* How much of a raw text can be escaped as a string's would be. */
static size_t size_of_run(const uint8_t *text, const uint8_t *end) {
    const uint8_t *at = text;
    while (at < end && !needs_escape(*at))
        at++;
    return (size_t)(at - text);
}

/* Its escapes stay as they are, but what the flags forbid must not get through. */
static void write_raw(lj_output *out, libjson_value raw) {
    const uint8_t *text = text_of(raw), *end = text + length_of(raw);
    while (out->at && text < end) {
        size_t run = out->flags & CAREFUL_FLAGS ? size_of_run(text, end) : 0;
        out->at = lj_output_carefully(out, out->at, text, run);
        size_t verbatim = out->flags & CAREFUL_FLAGS ? text + run < end : (size_t)(end - text);
        if (out->at)
            out->at = lj_output_text(out, out->at, text + run, verbatim);
        text += run + verbatim;
    }
    if (out->at)
        *out->at++ = ',';
}

static libjson_status write_leaf(libjson_writer *w, const lj_path *path, libjson_value value) {
    if (unlikely(w->out.flags & LIBJSON_CANONICAL)) {
        const libjson_status status = lj_check_canonical_leaf(w, value);
        if (status)
            return status;
    } else if (w->out.flags & LIBJSON_ECMASCRIPT && type_of(value) == TYPE_BIGINT) {
        lj_fail(writer_error(w), LIBJSON_ERROR_BIGINT,
                "JavaScript cannot write the big integer at %s",
                lj_path_spell(path, path->depth).text);
        return lj_hint(writer_error(w), "have a replacer turn it into something else");
    }
    if (unlikely(w->out.flags & LIBJSON_REJECT_ROUNDING) &&
        libjson_kind_of(value) == LIBJSON_NUMBER &&
        (is_double(value) || w->out.flags & LIBJSON_ECMASCRIPT) && !lj_survives_as_double(value))
        return lj_fail_to_round(writer_error(w), value, lj_double_bits(value));
    if (type_of(value) == TYPE_RAW)
        write_raw(&w->out, value);
    else
        w->kernel->write_leaf(&w->out, value);
    return writer_output_status(w);
}

/* ---- Containers ---- */

/* A list of keys this short is gone through for each object. A longer one is looked up in. */
enum { SHORT_LIST = 16 };

static void follow_whole_list(const libjson_writer *w, lj_frame *frame) {
    frame->members = w->keys->slots;
    frame->count = w->keys->size;
    frame->shortlisted = false;
}

/* Only JavaScript's own mode lets repeats collapse. The canonical form must see them. */
static bool list_sorted_members(libjson_writer *w, lj_frame *frame) {
    libjson_value object = frame->container;
    if ((w->out.flags & (LIBJSON_ECMASCRIPT | LIBJSON_CANONICAL)) == LIBJSON_ECMASCRIPT)
        object = node_value(lj_node_from(&w->work, object, true));
    frame->count = libjson_size(object);
    libjson_value *members = lj_doc_take(&w->work, size_of_many(frame->count, 2 * sizeof *members));
    if (!members || is_failure(object))
        return false;
    for (size_t position = 0, i = 0; i < frame->count; i++)
        next_child(object, &position, &members[2 * i], &members[2 * i + 1]);
    frame->members = members;
    return lj_sort_members(&w->work, members, frame->count);
}

/* JavaScript settles on an object's keys before it writes the first. If that can make a difference,
 * the frame gets them in `members`, with the values that they had at that `version`. */
static bool list_members(libjson_writer *w, lj_frame *frame) {
    const libjson_value object = frame->container;
    const lj_node *node = is_node(object) ? node_of(object) : NULL;
    frame->version = node ? node->version : 0;
    if (w->keys) {
        follow_whole_list(w, frame);
        frame->shortlisted = w->keys->size > SHORT_LIST && (!node || node->size < w->keys->size);
        if (frame->shortlisted)
            frame->members = lj_listed_members(&w->work, object, w->keys, &frame->count);
        return frame->members != NULL || !w->keys->size;
    }
    if (w->out.flags & LIBJSON_SORT_KEYS)
        return list_sorted_members(w, frame);
    bool reorder = w->out.flags & LIBJSON_ECMASCRIPT &&
                   !lj_is_as_in_javascript(&w->work, object, w->out.sink != NULL);
    if (reorder && !(node = lj_node_from(&w->work, object, true)))
        return false;
    if (!node)
        return true;
    frame->count = node->size;
    return (frame->members = lj_node_members(&w->work, node, reorder)) != NULL;
}

INLINE bool sees_every_member(const libjson_writer *w) {
    return w->replacer || w->keys || w->out.flags & (LIBJSON_SORT_KEYS | LIBJSON_REJECT_ROUNDING);
}

/* Whether a container can be written as it stands, unless a toJSON comes along. */
INLINE bool can_write_in_place(libjson_writer *w, libjson_value container) {
    return w->is_plain ||
           (!sees_every_member(w) &&
            (is_array(container) ||
             (is_node(container) && lj_is_as_in_javascript(&w->work, container, true))));
}

INLINE libjson_status enter(libjson_writer *w, lj_path *path, libjson_value container,
                            bool by_callback) {
    uint32_t made = (path->depth ? path_top(path)->made : 0) + by_callback;
    if (made > w->max_depth)
        return lj_fail(writer_error(w), LIBJSON_ERROR_DEPTH,
                       "callbacks have nested more than %u new containers, at %s", w->max_depth,
                       lj_path_spell(path, path->depth).text);
    libjson_status status = path_enter(path, container);
    if (status)
        return status == LIBJSON_ERROR_CYCLE ? lj_fail_cycle(writer_error(w), path, container)
                                             : lj_fail_plainly(writer_error(w), status);
    lj_frame *frame = path_top(path);
    frame->made = made;
    frame->mark = w->work.arena.top;
    frame->members = NULL;
    frame->shortlisted = frame->is_guarded = false;
    frame->in_place = can_write_in_place(w, container);
    frame->count = w->is_plain ? node_of(container)->size : libjson_size(container);
    if (!frame->in_place && is_object(container) && !list_members(w, frame))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    return LIBJSON_OK;
}

/* Whether the kernel can write the whole of a parsed container. For JavaScript, its objects are
 * looked through, and what is found there holds for the containers within it too. */
static bool is_for_the_kernel(libjson_writer *w, libjson_value container) {
    if (w->is_plain || sees_every_member(w))
        return w->is_plain;
    const lj_tape *tape = tape_of(container);
    const size_t start = index_of(container), end = tape_skip(tape, start);
    struct lj_regular_entries *known = &w->regular;
    if (known->tape != tape || w->has_called || start < known->start || start > known->irregular ||
        end > known->end) {
        /* Reordered objects, one within another, could have the same entries looked through again
         * and again. */
        if (known->wasted > 2 * tape->count)
            return false;
        *known = (struct lj_regular_entries){
            tape, start, lj_first_irregular(&w->work, tape, start, end, w->out.sink != NULL), end,
            known->wasted};
        known->wasted += known->irregular < end ? known->irregular - start : 0;
    }
    return end <= known->irregular;
}

/* A toJSON is about to run, and may change any open container. So those that are being written in
 * place go over to a list of their members, as they still are. Each frame's mark moves past the
 * lists of those around it, which must outlast it. */
static NOINLINE bool list_open_objects(libjson_writer *w, lj_path *path) {
    size_t level = path->depth;
    while (level && !path->frames[level - 1].is_guarded)
        level--;
    for (bool has_listed = false; level < path->depth; level++) {
        lj_frame *frame = &path->frames[level];
        const bool needs_list = frame->in_place && is_object(frame->container);
        frame->is_guarded = true;
        frame->in_place = false;
        if (has_listed)
            frame->mark = w->work.arena.top;
        if (!needs_list)
            continue;
        has_listed = true;
        frame->visited = 0;
        for (size_t slot = 0; slot < frame->position; slot += 2)
            frame->visited += !is_undefined(node_of(frame->container)->slots[slot]);
        if (!list_members(w, frame))
            return false;
    }
    return true;
}

/* Writes a leaf, or opens a container and makes its frame. */
INLINE libjson_status begin_value(libjson_writer *w, lj_path *path, lj_slot slot,
                                  libjson_value original) {
    libjson_value value = original;
    if (type_of(value) == TYPE_CUSTOM && !list_open_objects(w, path))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    if (is_undefined(slot.key))
        slot.holder = value; /* for `call` to wrap */
    if (unlikely(libjson_kind_of(value) >= LIBJSON_CUSTOM))
        value = apply_to_json(w, slot, value);
    if (w->replacer && !is_failure(value))
        value = call(w, w->replacer, w->user, slot, value);
    if (unlikely(libjson_kind_of(value) >= LIBJSON_CUSTOM))
        value = own_properties(w, slot, value);
    value = unless_dead(value);
    if (is_undefined(value)) {
        if (is_failure(value))
            return lj_fail_with(writer_error(w), value);
        if (type_of(slot.key) != TYPE_INT64)
            return LIBJSON_NO_TEXT;
        value = word_value(TYPE_NULL, 0);
    }
    libjson_status status = lj_write_child_start(w, slot.key);
    if (status)
        return status;
    if (!is_container(value))
        return write_leaf(w, path, value);
    if (is_node(value) || !is_for_the_kernel(w, value)) {
        if (!(status = enter(w, path, value, !is_identical(value, original))))
            lj_write_open(w, is_object(value));
        return status;
    }
    w->kernel->write_tape(&w->out, tape_of(value), index_of(value));
    return writer_output_status(w);
}

/* Moves a frame that the kernel has been at on to the child in the slot `position`, if there is
 * one. */
static bool take_child_at(lj_frame *frame, size_t position, libjson_value *value) {
    frame->position = position;
    const bool found = next_child(frame->container, &frame->position, &frame->key, value);
    frame->visited = is_object(frame->container) ? 0 : frame->position;
    return found;
}

/* Has the kernel go on with the top frame, and makes frames for the nodes that it leaves open. */
static libjson_status find_child_by_kernel(libjson_writer *w, lj_path *path, libjson_value *value,
                                           bool *found) {
    lj_open_node open[MOST_OPEN_NODES];
    open[0] = (lj_open_node){node_of(path_top(path)->container), path_top(path)->position};
    const size_t depth =
        open->position < open->node->used ? w->kernel->write_nodes(&w->out, open, path) : 0;
    libjson_status status = writer_output_status(w);
    for (size_t level = 0; !status && level < depth; level++) {
        take_child_at(path_top(path), open[level].position, value);
        status = enter(w, path, *value, false);
        w->out.depth++;
    }
    *found = !status && take_child_at(path_top(path), open[depth].position, value);
    return status;
}

static bool has_changed(const lj_frame *frame) {
    return is_node(frame->container) && node_of(frame->container)->version != frame->version;
}

static bool find_child(const libjson_writer *w, lj_frame *frame, libjson_value *value) {
    const libjson_value container = frame->container;
    if (frame->shortlisted && has_changed(frame)) { /* it may have gained a key that comes later */
        frame->visited = lj_rank_in(w->keys, frame->key);
        follow_whole_list(w, frame);
    }
    if (frame->visited == frame->count)
        return false;
    size_t index = frame->visited++;
    if (is_dead(container)) { /* by a callback's doing */
        *value = unless_dead(container);
        frame->key = lj_empty_key();
    } else if (frame->members) {
        frame->key = frame->members[2 * index];
        bool stale = (w->keys && !frame->shortlisted) || has_changed(frame);
        *value = stale ? libjson_get_n(container, frame->key.as_.text_, length_of(frame->key))
                       : frame->members[2 * index + 1];
    } else if (type_of(container) == TYPE_NODE_ARRAY) {
        *value = libjson_get_at(container, index); /* a callback may have changed its size */
    } else {
        next_child(container, &frame->position, &frame->key, value);
    }
    return true;
}

/* Gives the error the path of the value that is being written, unless the system is at fault. */
static COLD libjson_status name_the_value(libjson_writer *w, const lj_path *path,
                                          libjson_status status) {
    if (is_the_systems(status))
        return status;
    lj_trail trail = lj_writer_trail(w);
    lj_trail_add_frames(&trail, path, 0);
    return lj_trail_finish(&trail);
}

libjson_status lj_write_tree(libjson_writer *w, lj_slot slot, libjson_value value) {
    lj_path path = path_in(&w->work, SCRATCH_PATH);
    w->has_called = false;
    w->regular.tape = NULL;
    w->regular.wasted = 0;
    libjson_status status = begin_value(w, &path, slot, value);
    while (path.depth && (!status || status == LIBJSON_NO_TEXT)) {
        bool found;
        if (!path_top(&path)->in_place || !is_node(path_top(&path)->container))
            found = find_child(w, path_top(&path), &value);
        else if ((status = find_child_by_kernel(w, &path, &value, &found)))
            break;
        const lj_frame *frame = path_top(&path);
        const bool keyed = is_object(frame->container);
        if (found) {
            slot.holder = frame->container;
            slot.key = keyed ? frame->key : word_value(TYPE_INT64, frame->visited - 1);
            status = unlikely(w->out.flags & LIBJSON_CANONICAL) && keyed
                         ? lj_check_canonical_key(w, frame)
                         : LIBJSON_OK;
            status = status ? status : begin_value(w, &path, slot, value);
        } else {
            w->work.arena.top = frame->mark;
            path_leave(&path);
            status = lj_write_close(w, keyed);
        }
    }
    return likely(status <= LIBJSON_NO_TEXT) ? status : name_the_value(w, &path, status);
}
