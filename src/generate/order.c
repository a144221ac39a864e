/* A type is defined after those that it holds. The items of a list or a map need only be declared,
 * and so does what a pointer points to. */
#include "generate/generator.h"

enum { UNSEEN, BEING_VISITED, DEFINED };

enum {
    LARGEST_MEMBER = 1 << 10,  /* in bytes. A larger one is behind a pointer */
    LARGEST_ELEMENT = 1 << 16, /* of a tuple, which has no pointers. A larger one is a value */
    USUAL_SIZE = 16,
    DEEPEST_SPELLED = 16
};

/* ---- Contests ---- */

static void contest(lj_outline **waiting, lj_outline *o) {
    if (o->is_contested || o->is.form <= AS_ENUM)
        return;
    o->is_contested = true;
    o->next_to_visit = *waiting;
    *waiting = o;
}

/* A case is tried on the values of later cases of its kind. It must then refuse them, or keep them
 * whole; and so must all that lies within it. */
static void find_contests(const lj_generator *g) {
    lj_outline *waiting = NULL;
    for (const lj_outline *o = g->root; o; o = o->next) {
        uint8_t later = 0;
        for (size_t i = o->is.form == AS_CHOICE ? o->count : 0; i-- > 0;) {
            if (o->slots[i].type->is.classes & later)
                contest(&waiting, o->slots[i].type);
            later |= o->slots[i].type->is.classes;
        }
    }
    while (waiting) {
        const lj_outline *o = waiting;
        waiting = o->next_to_visit;
        FOR_EACH_SLOT (s, o) {
            /* `exact` does not keep null from a tuple. */
            s->has_null_flag |=
                o->is.form == AS_TUPLE && s->is_optional && !(s->type->is.classes & IS_NULL_VALUE);
            contest(&waiting, s->type);
        }
    }
}

/* ---- Definitions ---- */

typedef struct ordering {
    lj_generator *g;
    lj_outline *top; /* of those that are being visited, each from the one before */
    lj_outline **last;
} ordering;

static bool only_mentions(const lj_outline *o, const lj_outline_slot *s) {
    return s->is_pointer || o->is.form == AS_LIST || o->is.form == AS_MAP;
}

static bool may_be_pointer(const lj_outline *o, const lj_outline_slot *s) {
    return (o->is.form == AS_STRUCT || o->is.form == AS_KEYED) && !s->is_flattened;
}

static void make_pointer(lj_outline_slot *s) {
    s->is_pointer = true;
    s->has_null_flag |= s->type->is.classes & IS_NULL_VALUE;
}

static void make_untyped(lj_generator *g, lj_outline_slot *s) {
    s->type = &g->anything;
    s->has_null_flag = false;
}

/* 2 if the slot that it is at leads on only by a mention, and 1 if it could. */
static int ease_of_breaking(const lj_outline *o) {
    const lj_outline_slot *s = &o->slots[o->visited - 1];
    return only_mentions(o, s) ? 2 : may_be_pointer(o, s) ? 1 : o->is.form == AS_TUPLE ? 0 : -1;
}

/* The top holds `held`, which is being visited. Goes back to where that cycle is best broken. */
static void break_cycle(ordering *r, const lj_outline *held) {
    lj_outline *best = r->top;
    for (lj_outline *o = r->top; o && o != held->visitor; o = o->visitor)
        best = ease_of_breaking(o) > ease_of_breaking(best) ? o : best;
    for (; r->top != best; r->top = r->top->visitor)
        r->top->state = UNSEEN;
    lj_outline_slot *s = &best->slots[best->visited - 1];
    if (best->is.form == AS_TUPLE)
        make_untyped(r->g, s);
    else if (may_be_pointer(best, s))
        make_pointer(s);
}

static void define_outline(ordering *r, lj_outline *o) {
    o->size = USUAL_SIZE;
    FOR_EACH_SLOT (s, o) {
        if (o->is.form == AS_ENUM)
            break;
        if (s->type->size > LARGEST_MEMBER && may_be_pointer(o, s))
            make_pointer(s);
        if (s->type->size > LARGEST_ELEMENT && o->is.form == AS_TUPLE)
            make_untyped(r->g, s);
        const uint64_t own =
            only_mentions(o, s) || is_leaf_outline(s->type) ? USUAL_SIZE : s->type->size;
        o->size = !is_union_outline(o) ? o->size + own : own > o->size ? own : o->size;
        s->type->stands_alone |= !is_record_outline(o) || s->is_pointer;
        s->type->is_early |= s->type->state != DEFINED && !is_leaf_outline(s->type);
    }
    if (r->g->is_cpp && (is_collection(o) || o->is.form == AS_ENTRY || apart_from_null(o))) {
        o->nesting = (uint8_t)(o->slots[o->count - 1].type->nesting + 1);
        if (o->nesting >= DEEPEST_SPELLED && is_collection(o))
            o->is_early = true, o->nesting = 0; /* which gives it a name */
    }
    o->state = DEFINED;
    *r->last = o;
    r->last = &o->next_in_order;
}

static void begin_visit(ordering *r, lj_outline *o) {
    o->state = BEING_VISITED;
    o->visited = 0;
    o->visitor = r->top;
    r->top = o;
}

static void visit_from(ordering *r, lj_outline *start) {
    for (begin_visit(r, start); r->top;) {
        lj_outline *o = r->top;
        if (o->visited == o->count || o->is.form == AS_ENUM) {
            r->top = o->visitor;
            define_outline(r, o);
            continue;
        }
        const lj_outline_slot *s = &o->slots[o->visited++];
        /* What is only mentioned comes first too, as that reads best; unless it takes too long. */
        const bool can_wait =
            only_mentions(o, s) && r->g->work_left-- < 0 && s->type->is.form != AS_ENUM;
        if (s->type->state == BEING_VISITED && !only_mentions(o, s))
            break_cycle(r, s->type);
        else if (s->type->state == UNSEEN && !is_leaf_outline(s->type) && !can_wait)
            begin_visit(r, s->type);
    }
}

void lj_order_outlines(lj_generator *g) {
    find_contests(g);
    ordering r = {g, NULL, &g->first_in_order};
    g->root->stands_alone = true;
    visit_from(&r, g->root);
    for (const lj_outline *o = g->first_in_order; o; o = o->next_in_order)
        for (size_t i = 0; o->is.form != AS_ENUM && i < o->count; i++)
            if (o->slots[i].type->state == UNSEEN && !is_leaf_outline(o->slots[i].type))
                visit_from(&r, o->slots[i].type);
    /* The table of a map, and its type in C++, mention the value in place of the entry. */
    for (const lj_outline *o = g->first_in_order; o; o = o->next_in_order)
        if (o->is.form == AS_ENTRY && o->is_early && o->slots)
            o->slots->type->is_early = o->slots->type->is.form > AS_ENUM;
}
