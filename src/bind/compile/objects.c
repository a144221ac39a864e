/* One JSON object may be described in pieces: a struct, those that are flattened into it, and the
 * case of each union among them. Here the pieces become one flat FORM_STRUCT, so that no reader or
 * writer need know of them.
 *
 * A union with a tag makes that a different struct for each case, a *variant*. So the pieces are
 * gathered under a list of decisions, one for each such union in turn. If the list runs out, the
 * shape is a FORM_UNION, whose cases are the same object with one decision more:
 *
 *     event {id, flatten: union by "type"}     FORM_UNION "type"
 *                                                 "a" -> FORM_STRUCT {type, id, members of a}
 *                                                 "b" -> FORM_STRUCT {type, id, members of b} */
#include "bind/compile/compiler.h"

enum { MOST_TAGS = 8, MOST_VARIANTS = 1 << 14 };

typedef struct lj_decision {
    const struct lj_decision *before;
    size_t count; /* of these, up to here */
    lj_origin origin;
    const lj_shape *its_union;
    const lj_member *member; /* of that */
} lj_decision;

/* A field, or with none a union by key. */
typedef struct piece {
    struct piece *next;
    lj_origin origin;
    size_t offset; /* of its struct */
    bool is_alone; /* nothing but unions with tags lies between it and the object */
} piece;

typedef struct object {
    const lj_decision *decisions[MOST_TAGS];
    size_t decision_count, decisions_used;
    piece *first, **last;
    piece rest, undecided; /* each has a type if there is one */
    size_t piece_count, key_count;
    bool refuses_unknown;
} object;

/* What a case with a key holds, if it is empty. */
static const libjson_struct nothing = {.name = "an empty case", .size = 1};

/* ---- Gathering the pieces ---- */

static bool gather(lj_compiler *c, object *o, piece at, size_t depth);

static bool add_piece(const lj_compiler *c, object *o, piece p, size_t key_count) {
    if (!(*o->last = lj_take_zeros(c, sizeof p)))
        return false;
    **o->last = p;
    o->last = &(*o->last)->next;
    o->piece_count++;
    o->key_count += key_count;
    return true;
}

static bool add_rest(const lj_compiler *c, object *o, piece p) {
    if (o->rest.origin.type)
        return lj_refuse(c, "another member of its object keeps the rest already");
    o->rest = p;
    return true;
}

static bool gather_within(lj_compiler *c, object *o, piece p, size_t depth) {
    const libjson_field *f = p.origin.field;
    return lj_check_of(c, f, f->size) &&
           gather(c, o, (piece){NULL, {f->of, NULL}, p.offset + f->offset, p.is_alone}, depth + 1);
}

static bool is_value(const libjson_field *f) {
    return f->value.type == LIBJSON_TYPE_VALUE && !f->pointee_size && !f->codec;
}

static bool gather_case(lj_compiler *c, object *o, piece p, size_t depth) {
    if (o->decisions_used == o->decision_count) {
        o->undecided = o->undecided.origin.type ? o->undecided : p;
        return true;
    }
    const libjson_field *f = (c->at = p.origin = o->decisions[o->decisions_used++]->origin).field;
    if (is_empty_case(f))
        return true;
    if (holds_struct(f) && has_own_members(f->of))
        return gather_within(c, o, p, depth);
    if (is_value(f) || (f->codec && p.is_alone))
        return add_rest(c, o, p);
    return lj_refuse(c, p.is_alone
                            ? "a case that has a tag is an object: a struct, a pointer to one, a "
                              "libjson_value or a codec's"
                            : "a case of a union that is flattened is a struct or a libjson_value");
}

static bool gather_one_of(lj_compiler *c, object *o, piece p) {
    const libjson_struct *type = p.origin.type;
    for (size_t i = 0; i < type->field_count; i++) {
        const libjson_field *f = c->at.field = &type->fields[i];
        if (f->key || is_empty_case(f))
            continue;
        if (!is_value(f))
            return lj_refuse(c, "under `by_key`, a case with no `key` is empty or a libjson_value");
        if (!add_rest(c, o, (piece){NULL, c->at, p.offset, false}))
            return false;
    }
    return add_piece(c, o, p, 2 * type->field_count);
}

static bool gather(lj_compiler *c, object *o, piece at, size_t depth) {
    const libjson_struct *type = at.origin.type;
    if (!lj_check_struct(c, type))
        return false;
    if (depth > MOST_WRAPPINGS)
        return lj_refuse(c, "it holds itself");
    o->refuses_unknown |= type->refuse_unknown;
    if (type->kind_size)
        return type->tag ? gather_case(c, o, at, depth) : gather_one_of(c, o, at);
    for (size_t i = 0; i < type->field_count; i++) {
        const libjson_field *f = &type->fields[i];
        const piece p = {NULL, c->at = (lj_origin){type, f}, at.offset, false};
        if (!(f->flatten                         ? gather_within(c, o, p, depth)
              : f->layout == LIBJSON_LAYOUT_REST ? add_rest(c, o, p)
                                                 : add_piece(c, o, p, f->alias ? 2 : 1)))
            return false;
    }
    return true;
}

/* ---- Members and cases ---- */

/* The rest of an alias is copied when the member is finished. */
static bool name_with_alias(const lj_compiler *c, lj_shape *owner, lj_member *m, const char *key) {
    if (!lj_name_member(c, owner, m, key))
        return false;
    if (!c->at.field->alias)
        return true;
    lj_member *alias = lj_take_zeros(c, sizeof *alias);
    m->alias = alias;
    return alias && lj_name_member(c, owner, alias, c->at.field->alias);
}

static lj_member *make_members(const lj_compiler *c, lj_task *task, size_t count,
                               size_t key_count) {
    task->key_count = key_count;
    task->origins = lj_take_zeros(c, size_of_many(count, sizeof *task->origins));
    return task->origins ? lj_make_members(c, task->shape, count, key_count) : NULL;
}

/* Gives the task's shape the cases of the union `p`, with all but their parts. Their keys go in the
 * table of `owner`. */
static lj_member *make_cases(lj_compiler *c, lj_task *task, piece p, lj_shape *owner) {
    const libjson_struct *type = p.origin.type;
    const size_t count = type->field_count;
    lj_member *cases = make_members(c, task, count, owner == task->shape ? 2 * count : 0);
    for (size_t i = 0; cases && i < count; i++) {
        const libjson_field *f = &type->fields[i];
        task->origins[i] = c->at = (lj_origin){type, f};
        cases[i] =
            (lj_member){.part.offset = p.offset + f->offset,
                        .is_case = true,
                        .present_size = type->kind_size,
                        .present = p.offset + (size_t)type->kind_offset + 1,
                        .present_value = (uint64_t)f->number & first_bits(8U * type->kind_size)};
        if (f->key && !name_with_alias(c, owner, &cases[i], f->key))
            return NULL;
        task->shape->other = owner && !f->key ? &cases[i] : task->shape->other;
    }
    return cases;
}

/* For the case that the compiler is at, which stands for a value of its own. */
static bool find_part_of_case(lj_compiler *c, lj_member *m) {
    if (!is_empty_case(c->at.field))
        return lj_find_part(c, c->at, &m->part);
    if (m->key.text)
        return lj_find_part(c, (lj_origin){&nothing, NULL}, &m->part);
    return (m->part.shape = lj_new_shape(c, FORM_NULL, 0)) != NULL;
}

static bool fill_choice(lj_compiler *c, lj_task *task) {
    task->shape->form = FORM_CHOICE;
    lj_member *cases = make_cases(c, task, (piece){.origin = task->origin}, NULL);
    for (size_t i = 0; cases && i < task->shape->member_count; i++) {
        c->at = task->origins[i];
        if (!find_part_of_case(c, &cases[i]))
            return false;
    }
    return cases != NULL;
}

/* ---- Unions with a tag ---- */

/* With a pointer between them, the object is the pointee's, and only has the tags of the unions
 * before it. */
static bool make_variant(lj_compiler *c, const lj_task *task, lj_member *m, bool is_alone) {
    const libjson_field *f = c->at.field;
    const bool points = is_alone && f->of && f->pointee_size && has_own_members(f->of);
    lj_decision *decision = lj_take_zeros(c, sizeof *decision);
    if (!decision)
        return false;
    *decision = (lj_decision){task->decided, task->decided ? task->decided->count + 1 : 1, c->at,
                              task->shape, m};
    if (decision->count > MOST_TAGS || ++c->variant_count > MOST_VARIANTS)
        return lj_refuse(c, "an object may have %d tags, and a binding %d combinations of them",
                         MOST_TAGS, MOST_VARIANTS);
    lj_part *part = &m->part;
    if (points) {
        lj_shape *pointer =
            lj_check_of(c, f, f->pointee_size) ? lj_new_shape(c, FORM_POINTER, f->size) : NULL;
        if (!(part->shape = pointer))
            return false;
        pointer->stride = f->pointee_size;
        part = &pointer->item;
    }
    c->at = points ? (lj_origin){f->of, NULL} : task->origin;
    if (!(*part = (lj_part){lj_new_shape(c, FORM_STRUCT, c->at.type->size), 0}).shape)
        return false;
    c->last->fill = lj_fill_struct;
    c->last->decided = decision;
    c->last->inherited = points ? decision->count : task->inherited;
    return true;
}

static bool fill_union(lj_compiler *c, lj_task *task, piece p) {
    lj_shape *shape = task->shape;
    lj_member *tag = lj_take_zeros(c, sizeof *tag);
    c->at = p.origin;
    shape->form = FORM_UNION;
    shape->tag = tag;
    lj_member *cases = tag && lj_name_member(c, NULL, tag, p.origin.type->tag)
                           ? make_cases(c, task, p, shape)
                           : NULL;
    for (size_t i = 0; cases && i < shape->member_count; i++) {
        c->at = task->origins[i];
        if (!make_variant(c, task, &cases[i], p.is_alone))
            return false;
    }
    return cases != NULL;
}

/* ---- Structs. Their members are the tags, then the fields, and then the rest. ---- */

static lj_member *next_member(lj_task *task, lj_origin origin) {
    lj_shape *shape = task->shape;
    lj_member *m = (lj_member *)&shape->members[shape->member_count];
    task->origins[m->number = shape->member_count++] = origin;
    return m;
}

static bool add_tag(lj_compiler *c, lj_task *task, const lj_decision *decision) {
    lj_member *m = next_member(task, c->at = (lj_origin){decision->origin.type, NULL});
    lj_shape *tag = lj_new_shape(c, FORM_TAG, 0);
    if (!(m->part.shape = tag))
        return false;
    tag->case_for = decision->member;
    tag->its_union = decision->its_union;
    return lj_name_member(c, task->shape, m, c->at.type->tag);
}

/* The tag that has this key, unless a field holds it already; or NULL. */
static lj_member *free_tag(const lj_shape *shape, const char *key) {
    for (const lj_member *m = shape->members; key && m < shape->members + shape->member_count;
         m++) {
        if (m->part.shape->form != FORM_TAG)
            break;
        if (!m->part.shape->item.shape && !strcmp(m->key.text, key))
            return (lj_member *)m;
    }
    return NULL;
}

static bool hold_tag(lj_compiler *c, lj_member *m, piece p) {
    const libjson_field *f = p.origin.field;
    lj_shape *tag = (lj_shape *)m->part.shape;
    if (f->present || f->null || f->alias)
        return lj_refuse(c, "it holds the tag of a union, so it has no flags and no alias");
    m->part.offset = p.offset + f->offset;
    tag->size = f->size;
    return lj_find_part(c, p.origin, &tag->item);
}

static bool add_field(lj_compiler *c, lj_task *task, piece p) {
    const libjson_field *f = p.origin.field;
    const char *key = f->key ? f->key : f->name;
    lj_member *m = free_tag(task->shape, key);
    if (m)
        return hold_tag(c, m, p);
    m = next_member(task, p.origin);
    *m = (lj_member){.part.offset = p.offset + f->offset,
                     .number = m->number,
                     .optional = f->optional || f->omit_empty || f->present || f->default_json,
                     .omit_empty = f->omit_empty,
                     .present_size = sizeof(bool),
                     .present = f->present ? p.offset + f->present : 0,
                     .present_value = true,
                     .null = f->null ? p.offset + f->null : 0};
    return (task->shape->form == FORM_TUPLE || name_with_alias(c, task->shape, m, key)) &&
           lj_find_part(c, p.origin, &m->part);
}

static bool keep_rest_in(lj_compiler *c, lj_shape *shape, lj_member *m, piece p) {
    lj_shape *rest = lj_new_shape(c, FORM_REST, p.origin.field->size);
    m->part = (lj_part){rest, p.offset + p.origin.field->offset};
    m->optional = true;
    shape->rest = m;
    if (!rest)
        return false;
    rest->remainder.of = shape;
    rest->remainder.is_whole = p.is_alone;
    return lj_find_part(c, p.origin, &rest->item);
}

static bool add_one_of(lj_compiler *c, lj_task *task, piece p) {
    lj_member *m = next_member(task, p.origin), *cases = NULL;
    if (!(m->part.shape = lj_new_shape(c, FORM_ONE_OF, task->shape->size)) ||
        !(cases = make_cases(c, c->last, p, task->shape)))
        return false;
    for (size_t i = 0; i < p.origin.type->field_count; i++) {
        const libjson_field *f = c->at.field = &p.origin.type->fields[i];
        cases[i].number = m->number;
        if (!(f->key || is_empty_case(f)
                  ? find_part_of_case(c, &cases[i])
                  : keep_rest_in(c, task->shape, &cases[i], (piece){NULL, c->at, p.offset, false})))
            return false;
    }
    return true;
}

static bool fill_members(lj_compiler *c, lj_task *task, const object *o) {
    lj_shape *shape = task->shape;
    if (!make_members(c, task, o->decision_count + o->piece_count + 1,
                      o->decision_count + o->key_count))
        return false;
    shape->member_count = 0;
    shape->refuses_unknown = o->refuses_unknown && !o->rest.is_alone;
    for (size_t i = 0; i < o->decision_count; i++)
        if (!add_tag(c, task, o->decisions[i]))
            return false;
    for (const piece *p = o->first; p; p = p->next)
        if (!((c->at = p->origin).field ? add_field : add_one_of)(c, task, *p))
            return false;
    if (!(c->at = o->rest.origin).type)
        return true;
    if (shape->refuses_unknown)
        return lj_refuse(c, "it would keep the members that `refuse_unknown` refuses");
    return shape->rest ||
           keep_rest_in(c, shape, next_member(task, (lj_origin){c->at.type, NULL}), o->rest);
}

bool lj_fill_struct(lj_compiler *c, lj_task *task) {
    const libjson_struct *type = task->origin.type;
    if (!lj_check_struct(c, type))
        return false;
    if (type->kind_size && !has_own_members(type))
        return fill_choice(c, task);
    object o = {.decisions_used = task->inherited, .last = &o.first};
    for (const lj_decision *d = task->decided; d; d = d->before) {
        o.decisions[d->count - 1] = d;
        o.decision_count++;
        o.refuses_unknown |= d->origin.type->refuse_unknown;
    }
    if (!gather(c, &o, (piece){NULL, task->origin, 0, true}, 0))
        return false;
    task->shape->form = type->tuple ? FORM_TUPLE : FORM_STRUCT;
    return o.undecided.origin.type ? fill_union(c, task, o.undecided) : fill_members(c, task, &o);
}
