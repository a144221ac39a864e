#include "bind/compile/compiler.h"
#include "dom/presence.h"

/* ---- What each shape may take ---- */

#define KIND(name) (1U << LIBJSON_##name)

static unsigned own_kinds(const lj_shape *shape) {
    switch (shape->form) {
    case FORM_BOOL: return KIND(BOOL);
    case FORM_INTEGER:
    case FORM_FLOAT:
    case FORM_DOUBLE:
    case FORM_DECIMAL:
    case FORM_EPOCH:
        return !shape->wire.is_quoted ? KIND(NUMBER)
                                      : KIND(STRING) | (shape->wire.is_exact ? 0 : KIND(NUMBER));
    case FORM_NULL: return KIND(NULL);
    case FORM_VALUE: return shape->wire.only ? 1U << shape->wire.only : UINT8_MAX;
    case FORM_CODEC: return UINT8_MAX;
    case FORM_TUPLE:
    case FORM_LIST:
    case FORM_FIXED_LIST: return KIND(ARRAY);
    default: return shape->form < FORM_VALUE ? KIND(STRING) : KIND(OBJECT);
    }
}

/* Returns 0 if pointers and choices lead on without end, and no text is read on the way. */
static unsigned find_kinds(const lj_shape *shape, size_t depth) {
    if (shape->kinds || depth > MOST_WRAPPINGS)
        return shape->kinds;
    const bool is_choice = shape->form == FORM_CHOICE;
    unsigned kinds = shape->form == FORM_POINTER ? find_kinds(shape->item.shape, depth + 1)
                     : is_choice                 ? 0
                                                 : own_kinds(shape);
    for (size_t i = 0; is_choice && i < shape->member_count; i++) {
        const unsigned more = find_kinds(shape->members[i].part.shape, depth + 1);
        if (!more)
            return 0;
        kinds |= more;
    }
    /* Null makes a pointer NULL, which is no value for a case. */
    return ((lj_shape *)shape)->kinds =
               (uint8_t)(shape->form == FORM_POINTER ? kinds & ~KIND(NULL) : kinds);
}

/* Whether null is a value of its own to it. A codec is not asked. */
static bool holds_null(const lj_shape *shape) {
    for (size_t i = 0; shape->form == FORM_CHOICE && i < shape->member_count; i++)
        if (holds_null(shape->members[i].part.shape))
            return true;
    return (shape->form == FORM_VALUE || shape->form == FORM_NULL) && may_take(shape, LIBJSON_NULL);
}

static bool settle_kinds(lj_compiler *c, const lj_task *task) {
    const lj_shape *shape = task->shape, *item = shape->item.shape;
    if (shape->form == FORM_POINTER && item->form == FORM_POINTER)
        return lj_refuse(c, "null could not tell a pointer to a pointer from that pointer");
    if (!find_kinds(shape, 0))
        return lj_refuse(
            c, "it leads back to itself with no array or object between, or can only be null");
    if (shape->form == FORM_TAG && item &&
        (item->form >= FORM_CODEC || !(own_kinds(item) & KIND(STRING))))
        return lj_refuse(c, "the member that has the key of its tag must be a string or an enum");
    c->program->needs_digits |= needs_digits(shape) && shape->form != FORM_CHOICE;
    return true;
}

/* ---- Members ---- */

static bool parse_default(const lj_compiler *c, libjson_doc *spare, lj_member *m,
                          const char *json) {
    const lj_shape *shape = m->part.shape;
    const uint8_t form = shape->form == FORM_POINTER ? shape->item.shape->form : shape->form;
    const bool keeps_digits = c->program->needs_digits && form != FORM_VALUE && form != FORM_CODEC;
    const libjson_parse_options options = {.flags = keeps_digits ? LIBJSON_KEEP_NUMBERS : 0};
    const libjson_status status = libjson_parse(spare, json, strlen(json), &options);
    if (status)
        return status == LIBJSON_ERROR_MEMORY
                   ? lj_run_out_of_memory(c)
                   : lj_refuse(c, "its default: %.120s", spare->error.message);
    m->fallback = libjson_copy(c->doc, spare->root);
    return !is_failure(m->fallback) || lj_run_out_of_memory(c);
}

static bool can_be_empty(const lj_shape *shape) {
    return shape->form < FORM_CODEC || shape->form == FORM_POINTER || shape->form == FORM_LIST ||
           shape->form == FORM_MAP;
}

/* A gap in a tuple is written as null. So if null is not absence to an element, it must be known
 * whether those after it were there. */
static bool may_make_gap(const lj_shape *tuple, const lj_member *m) {
    if (!m->optional || m->present ||
        (m->part.shape->form == FORM_POINTER && is_undefined(m->fallback)))
        return false;
    for (; m > tuple->members && m[-1].optional; m--)
        if (tells_null_from_absence(m - 1))
            return true;
    return false;
}

static bool finish_member(const lj_compiler *c, libjson_doc *spare, lj_shape *shape, lj_member *m) {
    const char *json = c->at.field ? c->at.field->default_json : NULL;
    if (m->omit_empty && !can_be_empty(m->part.shape))
        return lj_refuse(c, "it is never empty, so use `present` and not `omit_empty`");
    m->optional |= m->part.shape->form == FORM_POINTER && !m->is_case;
    m->takes_null =
        m->null || ((m->optional || shape->form == FORM_ONE_OF) && !holds_null(m->part.shape));
    m->refuses_null = m->takes_null && !m->null && m->key.text && c->at.field && c->at.field->exact;
    m->skips_tag = shape->form == FORM_UNION && checks_tag(m) &&
                   m->part.shape->form == FORM_STRUCT &&
                   m->part.shape->members->part.shape->case_for == m &&
                   !m->part.shape->members->part.shape->item.shape;
    if (!m->is_case && m->number < 64 && (!m->optional || json))
        shape->watched |= UINT64_C(1) << m->number;
    if (json && !parse_default(c, spare, m, json))
        return false;
    if (shape->form == FORM_TUPLE && may_make_gap(shape, m))
        return lj_refuse(
            c, "it needs `present`, as an element before it may be either absent or null");
    if (m->alias) {
        lj_member *alias = (lj_member *)m->alias;
        const lj_member named = *alias;
        *alias = *m;
        alias->key = named.key;
        alias->key_type = named.key_type;
    }
    return true;
}

static bool try_default(const lj_compiler *c, libjson_doc *spare, lj_shape *shape, lj_member *m) {
    if (is_undefined(m->fallback))
        return true;
    lj_doc_reset(spare);
    uint8_t *trial = take_items(spare, shape->size, shape->size);
    const libjson_status status =
        trial ? lj_bind(spare, m->part.shape, libjson_copy(spare, m->fallback),
                        (uint8_t *)memset(trial, 0, shape->size) + m->part.offset, false)
              : LIBJSON_ERROR_MEMORY;
    return !status || (status == LIBJSON_ERROR_MEMORY
                           ? lj_run_out_of_memory(c)
                           : lj_refuse(c, "its default: %.120s", spare->error.shown.message));
}

static bool for_each_member(lj_compiler *c, bool (*visit)(const lj_compiler *, libjson_doc *,
                                                          lj_shape *, lj_member *)) {
    libjson_doc spare;
    lj_doc_init(&spare, &c->doc->allocator);
    bool fine = true;
    for (const lj_task *task = c->first; task; task = task->next) {
        for (size_t i = 0; fine && task->origins && i < task->shape->member_count; i++) {
            c->at = task->origins[i];
            fine = visit(c, &spare, task->shape, (lj_member *)&task->shape->members[i]);
        }
    }
    lj_doc_destroy(&spare);
    return fine;
}

/* ---- Zeros, which must be settled from the inside out ---- */

static bool is_ready(const lj_shape *shape, const bool *is_settled) {
    for (size_t i = 0; (has_members(shape) || has_cases(shape)) && i < shape->member_count; i++)
        if (!is_settled[shape->members[i].part.shape->id])
            return false;
    return shape->form != FORM_FIXED_LIST || is_settled[shape->item.shape->id];
}

/* A string that is zeros is NULL, and needs no rule to be left out. An enum with a default may
 * still be an unnamed 0 in a struct that the program has made. */
static void settle_zeros_of(const lj_compiler *c, lj_member *m) {
    const lj_shape *shape = m->part.shape;
    const bool holds_others =
        shape->form > FORM_POINTER && shape->form < FORM_ONE_OF && !can_be_empty(shape);
    const bool needs_rule = holds_others || shape->form == FORM_TIME || shape->form == FORM_EPOCH;
    m->omits_zeros =
        shape->lacks_zeros &&
        (shape->form == FORM_ENUM ? m->optional && !m->present : needs_rule && may_be_unset(m));
    m->asks_codecs = c->program->has_codec && holds_others && may_be_unset(m);
}

/* The latest shapes are the innermost, so few rounds are needed. */
static bool settle_zeros(lj_compiler *c) {
    bool *is_settled = lj_take_zeros(c, c->shape_count);
    for (size_t left = c->shape_count, before = 0; is_settled && left;) {
        if (left == before)
            return lj_refuse(c, "it holds itself");
        before = left;
        for (const lj_task *task = c->last; task; task = task->before) {
            lj_shape *shape = task->shape;
            if (is_settled[shape->id])
                continue;
            if (!is_ready(shape, is_settled)) {
                c->at = task->origin.type ? task->origin : c->at;
                continue;
            }
            shape->lacks_zeros = lj_lacks_zeros(shape);
            for (size_t i = 0; has_members(shape) && i < shape->member_count; i++)
                settle_zeros_of(c, (lj_member *)&shape->members[i]);
            is_settled[shape->id] = true;
            left--;
        }
    }
    return is_settled != NULL;
}

/* ---- The whole ---- */

static bool prepare_for_kernels(lj_compiler *c, const lj_task *task) {
    lj_shape *shape = task->shape;
    if (shape->form == FORM_STRUCT || shape->form == FORM_UNION) {
        lj_key_slot *slots =
            lj_take_zeros(c, size_of_many(slots_for(task->key_count), sizeof *slots));
        if (!slots)
            return false;
        shape->keeps_order = c->program->has_codec;
        lj_index_members(shape, slots, task->key_count);
    }
    return lj_make_strokes(c, shape);
}

static bool for_each_task(lj_compiler *c, bool (*visit)(lj_compiler *, const lj_task *)) {
    for (const lj_task *task = c->first; task; task = task->next) {
        c->at = task->origin;
        if (!visit(c, task))
            return false;
    }
    return true;
}

bool lj_finish_shapes(lj_compiler *c) {
    return for_each_task(c, settle_kinds) && for_each_member(c, finish_member) && settle_zeros(c) &&
           for_each_member(c, try_default) && for_each_task(c, prepare_for_kernels);
}
