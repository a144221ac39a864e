/* Finds the case of a union, and the rest of an object. */
#include "bind/binder.h"
#include "dom/node.h"
#include "dom/presence.h"

static libjson_status begin_case(lj_binder *b, const lj_member *m, libjson_value value,
                                 uint8_t *base) {
    note_presence(m, base);
    return lj_begin_binding(b, m->part.shape, value, base + m->part.offset);
}

/* ---- By a tag ---- */

libjson_status lj_begin_union(lj_binder *b, const lj_shape *shape, libjson_value object,
                              uint8_t *to) {
    const libjson_value tag = libjson_get_n(object, shape->tag->key.text, shape->tag->key.length);
    const bool is_string = libjson_kind_of(tag) == LIBJSON_STRING;
    const lj_member *m = is_string ? member_named(shape, text_of(tag), length_of(tag)) : NULL;
    if (m || (is_string && (m = shape->other)))
        return begin_case(b, m, object, to);
    b->last_step = key_of(shape->tag);
    return MISFIT(b, lj_fail_unknown_tag, shape, tag);
}

/* ---- By a key ---- */

libjson_status lj_bind_one_of(lj_binder *b, lj_bind_frame *f) {
    const lj_shape *shape = f->member->part.shape;
    libjson_value *values = lj_spare_values(b, shape->member_count), key, value;
    if (!values)
        return binder_out_of_memory(b);
    for (size_t position = 0; next_child(f->container, &position, &key, &value);) {
        const lj_member *m = member_named(f->shape, text_of(key), length_of(key));
        if (m && m->number == f->member->number)
            values[case_of(shape, m->present_value) - shape->members] =
                type_of(value) == TYPE_NULL && m->takes_null && !m->refuses_null ? UNDEFINED
                                                                                 : value;
    }
    const lj_member *chosen = NULL;
    for (size_t i = 0; i < shape->member_count; i++) {
        if (type_of(values[i]) == TYPE_UNDEFINED)
            continue;
        if (chosen)
            return MISFIT(b, lj_fail_one_of, shape, chosen, &shape->members[i]);
        chosen = &shape->members[i];
    }
    if (chosen) {
        value = values[(f->member = chosen) - shape->members];
        return type_of(value) == TYPE_NULL && chosen->refuses_null
                   ? MISFIT(b, lj_fail_to_fit, chosen->part.shape, value)
                   : begin_case(b, chosen, value, f->base);
    }
    if (!shape->other)
        return MISFIT(b, lj_fail_one_of, shape, NULL, NULL);
    note_presence(f->member = shape->other, f->base);
    return shape->other == f->shape->rest ? lj_bind_rest(b, f) : LIBJSON_OK;
}

libjson_status lj_bind_rest(lj_binder *b, lj_bind_frame *f) {
    const lj_shape *shape = f->member->part.shape;
    uint8_t *to = f->base + f->member->part.offset;
    if (shape->remainder.is_whole)
        return lj_begin_binding(b, shape->item.shape, f->container, to);
    lj_node *rest = lj_node_new(b->doc, true, 0);
    libjson_value key, value;
    for (size_t position = 0; rest && next_child(f->container, &position, &key, &value);) {
        if (!is_for_rest(member_named(f->shape, text_of(key), length_of(key))))
            continue;
        value = b->skimmed ? lj_unskim(b->doc, value) : value;
        if (is_failure(value) || !lj_node_add(rest, key, value))
            rest = NULL;
    }
    store_value(to, node_value(rest));
    return rest ? LIBJSON_OK : binder_out_of_memory(b);
}

/* ---- By the first case that fits ----
 *
 * Mostly the kind of the value leaves one case. If not, each is tried in turn, with no error put in
 * words. If none fits, the one that came furthest is bound again, for its error.
 *
 * Choices within choices could take exponential time. So the verdict on each inner container is
 * remembered, and a trial that meets it again skips it. If any was skipped, the outermost choice is
 * bound once more, and then follows the verdicts. */

static libjson_value name_of(const lj_shape *shape) {
    return pointer_value(TYPE_RAW, shape, 0);
}

static libjson_value make_verdict(bool fits, size_t index, uint64_t progress) {
    return (libjson_value){halves(fits ? TYPE_TRUE : TYPE_FALSE, index), {.bits_ = progress}};
}

static void take_back(lj_binder *b, const lj_shape *shape, uint8_t *base) {
    memset(base, 0, shape->size);
    b->last_step = b->given = b->unfit = UNDEFINED;
    lj_error_clear(&b->doc->error);
}

static libjson_status choose_for_leaf(lj_binder *b, const lj_shape *shape, libjson_value value,
                                      uint8_t *to) {
    libjson_status status = LIBJSON_ERROR_SHAPE;
    b->trials++;
    for (size_t i = 0; i < shape->member_count && status == LIBJSON_ERROR_SHAPE; i++) {
        const lj_member *m = &shape->members[i];
        if (may_take(m->part.shape, libjson_kind_of(value)) &&
            (status = begin_case(b, m, value, to)) == LIBJSON_ERROR_SHAPE)
            take_back(b, shape, to);
    }
    b->trials--;
    return status == LIBJSON_ERROR_SHAPE ? MISFIT(b, lj_fail_to_fit, shape, value) : status;
}

static libjson_status follow_verdict(lj_binder *b, const lj_shape *shape, libjson_value verdict,
                                     libjson_value value, uint8_t *to) {
    if (!b->trials)
        return begin_case(b, &shape->members[high_half(verdict.tag_)], value, to);
    b->progress += verdict.as_.bits_;
    b->has_skipped = true;
    return type_of(verdict) == TYPE_TRUE ? LIBJSON_OK : LIBJSON_ERROR_SHAPE;
}

libjson_status lj_begin_choice(lj_binder *b, const lj_shape *shape, libjson_value value,
                               uint8_t *to) {
    const lj_member *only = lj_only_case_for(shape, libjson_kind_of(value));
    if (only) {
        const libjson_status status = begin_case(b, only, value, to);
        if (status == LIBJSON_ERROR_SHAPE && !b->trials && !is_container(value))
            lj_hint_at_any_case(&b->doc->error, shape, value);
        return status;
    }
    if (!is_container(value) || !may_take(shape, libjson_kind_of(value)))
        return choose_for_leaf(b, shape, value, to);
    const libjson_value verdict = lj_memo_find(&b->verdicts, value, name_of(shape));
    if (!is_undefined(verdict))
        return follow_verdict(b, shape, verdict, value, to);
    lj_bind_frame *f = lj_push_frame(b, shape, value, to, shape->member_count);
    if (!f)
        return binder_out_of_memory(b);
    f->trial.is_under_way = false;
    f->trial.best = UINT32_MAX;
    f->trial.start = b->progress;
    b->trials++;
    return LIBJSON_OK;
}

static void keep_as_best(const lj_binder *b, lj_bind_frame *f) {
    f->trial.best = (uint32_t)f->begun - 1;
    f->trial.furthest = b->progress - f->trial.start;
}

void lj_end_trial(lj_binder *b) {
    while (b->frames[b->depth - 1].shape->form != FORM_CHOICE)
        b->depth--;
    lj_bind_frame *f = &b->frames[b->depth - 1];
    if (f->trial.best == UINT32_MAX || b->progress - f->trial.start > f->trial.furthest)
        keep_as_best(b, f);
    f->trial.is_under_way = false;
    b->found = f->found;
    b->progress = f->trial.start;
    take_back(b, f->shape, f->base);
}

static libjson_status conclude(lj_binder *b, const lj_bind_frame *f, bool fits) {
    b->depth--;
    b->progress = f->trial.start + f->trial.furthest;
    if (--b->trials) {
        const libjson_value verdict = make_verdict(fits, f->trial.best, f->trial.furthest);
        return !lj_memo_add(&b->verdicts, f->container, name_of(f->shape), verdict)
                   ? binder_out_of_memory(b)
               : fits ? LIBJSON_OK
                      : LIBJSON_ERROR_SHAPE;
    }
    if (fits && !b->has_skipped)
        return LIBJSON_OK;
    b->has_skipped = false;
    take_back(b, f->shape, f->base);
    return begin_case(b, &f->shape->members[f->trial.best], f->container, f->base);
}

libjson_status lj_go_on_choosing(lj_binder *b, lj_bind_frame *f) {
    if (f->trial.is_under_way) { /* and has ended well */
        keep_as_best(b, f);
        return conclude(b, f, true);
    }
    while (f->begun < f->count) {
        const lj_member *m = &f->shape->members[f->begun++];
        if ((f->trial.is_under_way = may_take(m->part.shape, libjson_kind_of(f->container))))
            return begin_case(b, m, f->container, f->base);
    }
    return conclude(b, f, false);
}
