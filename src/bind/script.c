#include "bind/script.h"

#include "bind/zeros.h"

/* A plan's room must fit the buffer that a writer has when there is a sink. */
enum { MOST_STROKES = 256 };

static bool is_flat_leaf(const lj_shape *shape) {
    return shape->form < FORM_VALUE;
}

/* The shape of an item may be one that only its list knows of, and then it holds nothing. */
static bool is_ready(const lj_shape *shape) {
    return shape->script || (shape->form != FORM_STRUCT && shape->form != FORM_FIXED_LIST);
}

bool lj_can_write_script(const lj_shape *shape) {
    for (size_t i = 0; shape->form == FORM_STRUCT && i < shape->member_count; i++)
        if (!shape->members[i].part.shape->script)
            return false;
    return shape->form != FORM_FIXED_LIST || is_ready(shape->item.shape);
}

static uint8_t kind_of_stroke(const lj_shape *leaf) {
    static const uint8_t kinds[] = {
        [FORM_BOOL] = STROKE_BOOL,     [FORM_INTEGER] = STROKE_INTEGER, [FORM_FLOAT] = STROKE_FLOAT,
        [FORM_DOUBLE] = STROKE_DOUBLE, [FORM_C_STRING] = STROKE_STRING, [FORM_TEXT] = STROKE_TEXT,
        [FORM_CHARS] = STROKE_STRING,  [FORM_ENUM] = STROKE_ENUM,       [FORM_TIME] = STROKE_TIME};
    if (leaf->form == FORM_INTEGER && !leaf->is_signed && leaf->size >= 4)
        return leaf->size == 4 ? STROKE_UINT32 : STROKE_UINT64;
    return kinds[leaf->form];
}

/* How many strokes a member takes, or 0 if it is not flat. */
static size_t strokes_for(const lj_member *m) {
    const bool fits =
        m->key_type == TYPE_STRING && m->key.length + sizeof "\"\":{" - 1 <= MOST_STROKE_GLUE;
    return fits && (is_flat_leaf(m->part.shape) || !(m->present || lj_omits_zeros(m)))
               ? m->part.shape->script->whole.count
               : 0;
}

static lj_stroke *add_member(lj_stroke *to, const lj_member *m) {
    const lj_plan own = m->part.shape->script->whole;
    for (size_t i = 0; i < own.count; i++) {
        to[i] = own.strokes[i];
        to[i].offset += (uint32_t)m->part.offset;
        to[i].present += to[i].present ? (uint32_t)m->part.offset : 0;
    }
    to->glue[0] = '"';
    memcpy(to->glue + 1, m->key.text, m->key.length);
    memcpy(to->glue + 1 + m->key.length, "\":{", 3);
    to->glue_size = (uint8_t)(m->key.length + 3 + (to->kind == STROKE_OPEN));
    to->present = (uint32_t)m->present;
    to->omit_empty = m->omit_empty || lj_omits_zeros(m);
    to->is_conditional = m->present || to->omit_empty;
    return to + own.count;
}

/* All the strokes lie in one array, between those for the struct's braces. */
static bool plan_struct(libjson_doc *doc, const lj_shape *shape, lj_script *script) {
    size_t total = 2;
    for (size_t i = 0; i < shape->member_count; i++)
        total += strokes_for(&shape->members[i]);
    lj_stroke *first = (void *)take_items(doc, size_of_many(total, sizeof *first), sizeof *first),
              *next = first;
    if (!first)
        return false;
    *next++ = (lj_stroke){"{", 1, .kind = STROKE_OPEN};
    bool is_flat = total <= MOST_STROKES;
    lj_member_run *run = NULL;
    for (size_t i = 0; i < shape->member_count; i++) {
        const size_t count = strokes_for(&shape->members[i]);
        is_flat &= count != 0;
        if (!count || !run || run->plan.count + count > MOST_STROKES)
            run = count ? &script->runs[i] : NULL;
        if (!run)
            continue;
        run->plan =
            (lj_plan){run->member_count ? run->plan.strokes : next, run->plan.count + count};
        run->member_count++;
        next = add_member(next, &shape->members[i]);
    }
    *next = (lj_stroke){.kind = STROKE_CLOSE};
    script->whole = (lj_plan){first, is_flat ? total : 0};
    return true;
}

static bool write_own_script(libjson_doc *doc, lj_shape *shape) {
    const size_t runs = shape->form == FORM_STRUCT ? shape->member_count : 0;
    const size_t size = sizeof(lj_script) + runs * sizeof(lj_member_run);
    lj_script *script = lj_doc_take(doc, size);
    if (!script)
        return false;
    shape->script = memset(script, 0, size);
    script->lacks_zeros = lj_lacks_zeros(shape);
    if (!is_flat_leaf(shape))
        return shape->form != FORM_STRUCT || plan_struct(doc, shape, script);
    lj_stroke *stroke = lj_doc_take(doc, sizeof *stroke);
    if (stroke)
        *stroke = (lj_stroke){.kind = kind_of_stroke(shape), .shape = shape};
    script->whole = (lj_plan){stroke, 1};
    return stroke != NULL;
}

bool lj_write_script(libjson_doc *doc, lj_shape *shape) {
    while (shape && !shape->script) {
        if (!write_own_script(doc, shape))
            return false;
        shape = shape->item.shape && shape->item.shape->form <= FORM_POINTER
                    ? (lj_shape *)shape->item.shape
                    : NULL;
    }
    return true;
}
