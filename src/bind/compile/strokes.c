#include "simd/write/strokes.h"

#include "bind/compile/compiler.h"
#include "dom/wire.h"

static uint8_t kind_of_stroke(const lj_shape *shape) {
    if (is_wire_number(shape))
        return STROKE_RARE;
    switch (shape->form) {
    case FORM_TEXT: return STROKE_TEXT;
    case FORM_C_STRING:
    case FORM_CHARS: return STROKE_STRING;
    case FORM_INTEGER:
        return shape->is_signed || shape->size < 4 ? STROKE_INTEGER
               : shape->size == 4                  ? STROKE_UINT32
                                                   : STROKE_UINT64;
    case FORM_BOOL: return STROKE_BOOL;
    case FORM_DOUBLE: return STROKE_DOUBLE;
    case FORM_STRUCT: return STROKE_STRUCT;
    case FORM_POINTER: return STROKE_POINTER;
    case FORM_CHOICE:
    case FORM_UNION:
    case FORM_ONE_OF: return STROKE_UNION;
    case FORM_TAG: return shape->case_for->key.text ? STROKE_RARE : STROKE_NONE;
    case FORM_VALUE:
    case FORM_CODEC:
    case FORM_REST: return STROKE_NONE;
    default: return shape->form > FORM_STRUCT ? STROKE_LIST : STROKE_RARE;
    }
}

/* Adds the member's key in quotes, and returns whether there was room for it and a colon. */
static bool add_key(lj_stroke *s, const lj_member *m) {
    uint8_t *to = s->glue + s->glue_size;
    if (m->key_type != TYPE_STRING || s->glue_size + m->key.length + 3 > MOST_STROKE_GLUE)
        return false;
    to[0] = to[m->key.length + 1] = '"';
    memcpy(to + 1, m->key.text, m->key.length);
    s->glue_size += (uint8_t)(m->key.length + 2);
    return true;
}

static lj_stroke stroke_for(lj_part part) {
    return (lj_stroke){
        .kind = kind_of_stroke(part.shape), .offset = (uint32_t)part.offset, .shape = part.shape};
}

static lj_stroke stroke_for_member(const lj_shape *owner, const lj_member *m) {
    const lj_shape *shape = m->part.shape;
    lj_stroke s = stroke_for(m->part);
    s.member = m;
    s.may_vanish = owner->form == FORM_STRUCT;
    if (!m->is_case)
        s.condition = m->null || m->omit_empty || m->omits_zeros ? IF_PRESENT
                      : m->present                               ? IF_FLAG
                                                                 : ALWAYS;
    if (owner->form == FORM_ONE_OF && !m->key.text)
        s.kind = STROKE_NONE;
    if (owner->form == FORM_UNION || !m->key.text)
        return s;
    if (m->asks_codecs || !add_key(&s, m)) {
        s.kind = STROKE_NONE;
        s.condition = ALWAYS;
        s.may_vanish = false;
        return s;
    }
    s.glue[s.glue_size++] = ':';
    if (shape->form == FORM_TAG && shape->case_for->key.text && add_key(&s, shape->case_for))
        s.kind = STROKE_GLUE;
    return s;
}

bool lj_make_strokes(const lj_compiler *c, lj_shape *shape) {
    if (shape->form < FORM_POINTER || shape->form == FORM_REST)
        return true;
    const size_t count = shape->item.shape ? 1 : shape->member_count;
    lj_stroke *strokes =
        (void *)take_items(c->doc, size_of_many(count, sizeof *strokes), sizeof *strokes);
    for (size_t i = 0; strokes && i < count; i++)
        strokes[i] = shape->item.shape ? stroke_for(shape->item)
                                       : stroke_for_member(shape, &shape->members[i]);
    shape->strokes = strokes;
    return strokes || lj_run_out_of_memory(c);
}
