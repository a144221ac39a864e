/* The plain parser within the follower. It reads glue, from the end of one leaf to the start of the
 * next, and makes a step of it. Its result depends only on the state and on those bytes. */
#include "core/utf8.h"
#include "simd/follow/cursor.h"

enum {
    MOST_ACTIONS = 48,
    MOST_POSITIONS = 12, /* in an array, so that a tuple's leaves each have their own step */

    /* After this much, a step ends where it can. */
    ENOUGH_GLUE = MOST_GLUE - 160,
    ENOUGH_ACTIONS = MOST_ACTIONS / 2,
};

typedef struct learner {
    lj_follower *f;
    const uint8_t *text;
    size_t start, at;
    /* Its `to` is the state so far, and its target and shape are the next value's. */
    lj_draft draft;

    const lj_member *member; /* that the next value is, or NULL */
    uint64_t name;           /* of the scope that it would have */
    bool failed;
} learner;

/* What is to be read next. */
enum expect { A_VALUE, A_KEY, A_COLON, AFTER_A_VALUE, NOTHING_MORE };

static enum expect fail(learner *l) {
    l->failed = true;
    return NOTHING_MORE;
}

static enum expect end_with(learner *l, enum lj_leaf leaf, enum lj_after after) {
    l->draft.leaf = (uint8_t)leaf;
    l->draft.to.after = after;
    return NOTHING_MORE;
}

/* The next byte that is no space; NUL once the glue is too long. */
static uint8_t peek(learner *l) {
    for (const size_t first = l->at; l->at - l->start < MOST_GLUE; l->at++) {
        if (!is_space(l->text[l->at]) || (l->text[l->at] == '\n' && l->f->in_lines)) {
            l->draft.gain += l->at - first > 1 ? GAIN_OF_INDENT : 0;
            return l->text[l->at];
        }
    }
    return '\0';
}

/* ---- Actions ---- */

static lj_target unmarked(const learner *l, uint8_t *const *base, size_t offset) {
    return (lj_target){base, offset, &l->f->nothing_seen, 0};
}

static lj_action *add_action(learner *l, enum lj_operation operation) {
    l->failed |= l->draft.action_count == MOST_ACTIONS - 1;
    lj_action *action = &l->draft.actions[l->draft.action_count];
    l->draft.action_count += !l->failed;
    *action = (lj_action){(uint8_t)operation, .at = (uint32_t)(l->at - l->start), l->draft.target};
    return action;
}

/* Between two structs of a list there is always the same to do. */
static void fuse_actions(lj_draft *d) {
    lj_action *last = d->actions + d->action_count - 1;
    if (d->action_count >= 3 && last[-2].operation == CLOSE_STRUCT &&
        last[-1].operation == APPEND_ZEROS && last[-2].of.scope == last->of.scope &&
        last->target.base == &last->of.scope->parent->base && !last->target.offset) {
        last[-2].operation = NEXT_STRUCT;
        d->action_count -= 2;
    }
}

/* ---- Entries, if it is for a tape ---- */

static uint64_t *word_of(lj_glue_entries *e, size_t index) {
    return &e->groups[index / ENTRIES_AT_ONCE].words[index % ENTRIES_AT_ONCE];
}

static void add_entry(learner *l, uint8_t kind, uint64_t word) {
    lj_glue_entries *e = l->draft.entries;
    if (!e || (l->failed |= e->count == MOST_ENTRIES))
        return;
    e->kinds[e->count] = kind;
    *word_of(e, e->count) = word;
    e->groups[e->count / ENTRIES_AT_ONCE].are_spans[e->count % ENTRIES_AT_ONCE] =
        tape_unmarked(kind) == TAPE_STRING ? UINT64_MAX : 0;
    e->opens |= (uint32_t)tape_opens(kind) << e->count;
    e->closes |= (uint32_t)tape_closes(kind) << e->count;
    e->count++;
}

/* A container that begins and ends in the glue has its words made here, once. */
static void pair_last_bracket(lj_glue_entries *e) {
    const size_t close = e->count - 1, open = 63 - leading_zeros(e->opens);
    size_t children = 0;
    for (size_t i = open + 1; i < close; children++)
        i += 1 + (tape_opens(e->kinds[i]) ? low_half(*word_of(e, i)) : 0);
    e->hidden = (uint32_t)(*word_of(e, open) + close - open);
    *word_of(e, open) = halves(close - open, children);
    *word_of(e, close) = close - open;
    e->opens &= ~(UINT32_C(1) << open);
    e->closes &= ~(UINT32_C(1) << close);
}

/* The one at which the learner stands. */
static void add_bracket(learner *l, const lj_scope *scope) {
    const uint8_t bracket = l->text[l->at];
    lj_glue_entries *e = l->draft.entries;
    l->draft.gain += GAIN_OF_TOKEN;
    if (!e)
        return;
    add_entry(l, scope->parent->is_object ? bracket | TAPE_MARK : bracket, e->hidden);
    e->hidden = 0;
    if (!l->failed && tape_closes(bracket) && e->opens)
        pair_last_bracket(e);
}

/* ---- What the next value is for ---- */

/* Whether the follower itself goes into a container of this shape. */
static bool is_entered(const lj_shape *shape) {
    return shape && shape->form >= FORM_STRUCT && shape->form != FORM_MAP;
}

static bool has_form(const lj_shape *shape, enum lj_form form) {
    return shape && shape->form == form;
}

static void aim_at_member(learner *l, const lj_member *m) {
    lj_scope *scope = l->draft.to.scope;
    l->member = m;
    l->draft.shape = m ? m->part.shape : NULL;
    if (!m)
        return;
    l->draft.target =
        unmarked(l, scope->shape->form == FORM_PICK ? &l->f->result : &scope->base, m->part.offset);
    if (scope->is_object || scope->shape->form == FORM_TUPLE) {
        l->draft.target.seen = &scope->seen[m->number / 64];
        l->draft.target.bit = UINT64_C(1) << m->number % 64;
    }
}

static void aim_at_element(learner *l) {
    lj_state *state = &l->draft.to;
    const lj_shape *list = state->scope->shape;
    l->name = 0;
    if (has_form(list, FORM_TUPLE)) {
        l->failed |= state->position == list->member_count;
        aim_at_member(l, l->failed ? NULL : &list->members[state->position++]);
        return;
    }
    const bool is_picked_from = has_form(list, FORM_PICK) && state->position < list->last_position;
    aim_at_member(l, is_picked_from ? member_at(list, state->position) : NULL);
    state->position +=
        is_picked_from || (state->position < MOST_POSITIONS && (peek(l) | 0x20) != '{');
    if (!has_form(list, FORM_LIST) && !has_form(list, FORM_FIXED_LIST))
        return;
    const lj_shape *item = l->draft.shape = list->item.shape;
    const bool is_overwritten = item->form <= FORM_DOUBLE && item->size == list->stride;
    add_action(l, list->form == FORM_FIXED_LIST || is_overwritten ? APPEND : APPEND_ZEROS)
        ->of.scope = state->scope;
    l->draft.target = unmarked(l, &state->scope->base, list->item.offset);
}

static void note_presence_of(learner *l, const lj_member *m, size_t offset) {
    lj_action *action = add_action(l, NOTE_PRESENCE);
    action->target = unmarked(l, l->draft.target.base, offset);
    action->of.member = m;
}

/* Sees to the flag of a value that is there, and to the pointers and unions on the way to it. */
static void make_way(learner *l, uint8_t first) {
    lj_draft *d = &l->draft;
    if (l->member && l->member->present)
        note_presence_of(l, l->member, 0);
    for (const lj_member *m; d->shape;) {
        if (d->shape->form == FORM_POINTER) {
            add_action(l, ALLOCATE)->of.shape = d->shape;
            d->target = unmarked(l, &l->f->pointee, d->shape->item.offset);
            d->shape = d->shape->item.shape;
            continue;
        }
        m = d->shape->form == FORM_CHOICE ? lj_only_case_for(d->shape, kind_by_first_byte(first))
            : d->shape->form == FORM_UNION && first == '{'
                ? lj_guess_case(&l->f->view, l->at, d->shape)
                : NULL;
        if (!m)
            return;
        note_presence_of(l, m, d->target.offset);
        d->target.offset += m->part.offset;
        d->shape = m->part.shape;
    }
}

/* A picker's path that meets a value with nothing in it leads nowhere. */
static void skip_if_pick(learner *l) {
    if (has_form(l->draft.shape, FORM_PICK)) {
        add_action(l, MARK);
        l->draft.shape = NULL;
    }
}

/* ---- Values ---- */

static enum expect read_null(learner *l) {
    const lj_member *m = l->member;
    if (memcmp(l->text + l->at, "null", 4) != 0)
        return fail(l);
    skip_if_pick(l);
    const lj_shape *shape = l->draft.shape;
    if (shape && m && m->takes_null) {
        const bool is_plain =
            is_undefined(m->fallback) && !m->null && !m->is_case && !m->refuses_null;
        add_action(l, is_plain ? MARK : TAKE_MEMBER_NULL)->of.member = m;
    } else if (shape && may_take(shape, LIBJSON_NULL)) {
        make_way(l, 'n');
        add_action(l, TAKE_NULL)->of.shape = l->draft.shape;
    } else if (shape && shape->form != FORM_POINTER) {
        return fail(l);
    }
    add_entry(l, TAPE_NULL, 0);
    l->draft.gain += GAIN_OF_TOKEN;
    l->at += 4;
    return AFTER_A_VALUE;
}

/* The length of the string whose text starts at `at`, if that is short and plain; or else 0. */
static size_t plain_length(const learner *l, size_t at) {
    const uint64_t stops = bits_from(l->f->view.stops, at);
    const size_t length = stops ? lowest_bit(stops) : 0;
    return l->text[at + length] == '"' && !memchr(l->text + at, '\\', length) ? length : 0;
}

/* A tag becomes glue, so that each case has steps of its own. */
static enum expect read_tag(learner *l, size_t length) {
    const lj_shape *tag = l->draft.shape;
    if (!is_tag_of(tag->case_for, pointer_value(TYPE_STRING, l->text + l->at, length)))
        return fail(l);
    lj_action *action = add_action(l, tag->item.shape ? TAKE_TAG : MARK);
    action->length = (uint16_t)length;
    action->of.shape = tag;
    l->draft.gain += GAIN_OF_KEY;
    l->at += length + 1;
    return AFTER_A_VALUE;
}

static enum expect read_leaf(learner *l, uint8_t first) {
    skip_if_pick(l);
    const lj_shape *shape = l->draft.shape;
    if (shape && shape->form > FORM_CHOICE)
        return fail(l);
    if (first == '"') {
        l->at++;
        if (has_form(shape, FORM_TAG) && plain_length(l, l->at))
            return read_tag(l, plain_length(l, l->at));
        return end_with(l, shape ? TAKE_STRING : SKIP_STRING, AFTER_STRING);
    }
    if (lj_leaf_bytes[first] == STARTS_BOOL)
        return end_with(l, shape ? TAKE_BOOL : SKIP_BOOL, AFTER_VALUE);
    if (lj_leaf_bytes[first] != STARTS_NUMBER)
        return fail(l);
    return end_with(l,
                    !shape                        ? SKIP_NUMBER
                    : shape->form == FORM_INTEGER ? TAKE_INTEGER
                    : shape->form == FORM_DOUBLE  ? TAKE_DOUBLE
                                                  : TAKE_NUMBER,
                    AFTER_VALUE);
}

static bool is_large(const lj_shape *shape) {
    return seen_words(shape) > 1 || shape->rest;
}

static enum expect close_container(learner *l) {
    lj_scope *scope = l->draft.to.scope;
    const lj_shape *shape = scope->shape;
    add_bracket(l, scope);
    l->at++;
    if (shape && has_members(shape))
        add_action(l, is_large(shape) ? CLOSE_LARGE_STRUCT : CLOSE_STRUCT)->of.scope = scope;
    else if (shape && shape->form != FORM_PICK)
        add_action(l, is_entered(shape) ? CLOSE_LIST : END_SPAN)->of.scope = scope;
    l->draft.to = (lj_state){scope->parent, scope->position, AFTER_VALUE};
    return AFTER_A_VALUE;
}

static enum expect begin_child(learner *l) {
    if (l->draft.to.scope->is_object)
        return A_KEY;
    aim_at_element(l);
    return A_VALUE;
}

static void add_opening(learner *l, lj_scope *scope) {
    const lj_shape *shape = scope->shape;
    if (!is_entered(shape)) {
        add_action(l, BEGIN_SPAN)->of.shape = shape;
    } else if (shape->form == FORM_LIST || shape->form == FORM_FIXED_LIST) {
        add_action(l, OPEN_LIST)->of.scope = scope;
    } else if (is_large(shape)) {
        add_action(l, OPEN_LARGE_STRUCT)->of.scope = scope;
    } else if (scope->is_object || shape->form == FORM_TUPLE ||
               l->draft.target.bit) { /* no element of a pick can come twice */
        add_action(l, OPEN_STRUCT)->of.scope = scope;
        fuse_actions(&l->draft);
    }
}

static enum expect open_container(learner *l, bool is_object) {
    lj_draft *d = &l->draft;
    const lj_shape *shape = d->shape;
    if (d->to.scope->depth == l->f->max_depth ||
        (shape && !may_take(shape, is_object ? LIBJSON_OBJECT : LIBJSON_ARRAY)))
        return fail(l);
    lj_scope *scope = lj_find_scope(&l->f->model, &(lj_scope){.parent = d->to.scope,
                                                              .shape = shape,
                                                              .name = l->name,
                                                              .depth = d->to.scope->depth + 1,
                                                              .position = d->to.position,
                                                              .is_object = is_object,
                                                              .is_entered = is_entered(shape)});
    if (!scope)
        return fail(l);
    if (shape)
        add_opening(l, scope);
    d->to = (lj_state){scope, 0, AFTER_VALUE};
    add_bracket(l, scope);
    l->at++;
    return peek(l) == (is_object ? '}' : ']') ? close_container(l) : begin_child(l);
}

static enum expect read_value(learner *l) {
    const uint8_t first = peek(l);
    const bool is_container = first == '{' || first == '[';
    if (!is_container && !l->draft.to.scope->depth)
        return fail(l);
    if (first == 'n')
        return read_null(l);
    make_way(l, first);
    return is_container ? open_container(l, first == '{') : read_leaf(l, first);
}

/* ---- Keys ---- */

/* The view has checked the escapes. */
static const lj_member *member_for(const lj_shape *shape, const uint8_t *key, size_t length) {
    if (!memchr(key, '\\', length))
        return member_named(shape, key, length);
    uint8_t decoded[MOST_GLUE + 8] = {0}, *to = decoded;
    for (const uint8_t *end = key + length; key < end;) {
        if (*key == '\\') {
            const lj_character c = read_strict_escape(key, end);
            to = utf8_encode(to, c.code);
            key += c.size;
        } else {
            *to++ = *key++;
        }
    }
    return member_named(shape, decoded, (size_t)(to - decoded));
}

static enum expect keep_member(learner *l, size_t first, size_t length) {
    lj_scope *scope = l->draft.to.scope;
    lj_action *action = add_action(l, KEEP_MEMBER);
    action->at = (uint32_t)(first - l->start);
    action->length = (uint16_t)length;
    action->of.scope = scope;
    l->draft.target = unmarked(l, &l->f->pointee, 0);
    l->draft.shape = scope->shape->rest->part.shape->item.shape;
    return memchr(l->text + first, '\\', length) ? fail(l) : A_COLON;
}

static enum expect read_key(learner *l) {
    lj_scope *scope = l->draft.to.scope;
    if (peek(l) != '"')
        return fail(l);
    const size_t first = ++l->at;
    if (is_map(scope))
        return end_with(l, SKIP_STRING, AFTER_KEY);
    uint64_t stops;
    while (!(stops = bits_from(l->f->view.stops, l->at)) && l->at - l->start < MOST_GLUE)
        l->at += 56;
    l->at += stops ? lowest_bit(stops) : 0;
    if (l->draft.entries && l->text[l->at] == '\\') { /* for a tape, only a leaf can be decoded */
        scope->variety = VARIETY_OF_MAP;
        l->at = first;
        return end_with(l, SKIP_STRING, AFTER_KEY);
    }
    if (l->at - l->start >= MOST_GLUE || l->text[l->at] != '"')
        return fail(l);

    add_entry(l, TAPE_STRING | TAPE_MARK, halves(first - 1 - l->start, l->at - l->start));
    const size_t length = l->at++ - first;
    l->draft.gain += GAIN_OF_KEY;
    aim_at_member(l, is_entered(scope->shape) ? member_for(scope->shape, l->text + first, length)
                                              : NULL);
    l->name = quick_hash(l->text + first, length, 0);
    if (l->member || !is_entered(scope->shape))
        return A_COLON;
    return scope->shape->refuses_unknown ? fail(l)
           : scope->shape->rest          ? keep_member(l, first, length)
                                         : A_COLON;
}

static enum expect read_colon(learner *l) {
    if (peek(l) != ':')
        return fail(l);
    l->at++;
    return A_VALUE;
}

/* ---- After a value ---- */

static enum expect end_root(learner *l) {
    if (l->f->in_lines && peek(l) != '\n')
        return fail(l);
    l->at += l->f->in_lines;
    return end_with(l, END_OF_ROOT, AFTER_VALUE);
}

static enum expect read_after_value(learner *l) {
    const lj_scope *scope = l->draft.to.scope;
    if (!scope->depth)
        return end_root(l);
    if (l->at - l->start >= ENOUGH_GLUE || l->draft.action_count >= ENOUGH_ACTIONS ||
        (l->draft.entries && l->draft.entries->count >= MOST_ENTRIES / 2))
        return end_with(l, NO_LEAF, AFTER_VALUE);
    const uint8_t next = peek(l);
    if (next == (scope->is_object ? '}' : ']'))
        return close_container(l);
    if (next != ',')
        return fail(l);
    l->at++;
    return begin_child(l);
}

static enum expect begin_glue(learner *l) {
    const enum lj_after after = l->draft.from.after;
    if (after == AFTER_NOTHING) {
        l->draft.shape = l->f->program->root.shape;
        l->draft.target = unmarked(l, &l->f->result, l->f->program->root.offset);
        return A_VALUE;
    }
    if (after != AFTER_VALUE && l->text[l->at++] != '"')
        return fail(l);
    return after == AFTER_KEY ? A_COLON : AFTER_A_VALUE;
}

lj_step *lj_learn(lj_follower *f, lj_step *last, size_t at) {
    static enum expect (*const readers[])(learner *) = {[A_VALUE] = read_value,
                                                        [A_KEY] = read_key,
                                                        [A_COLON] = read_colon,
                                                        [AFTER_A_VALUE] = read_after_value};
    lj_action actions[MOST_ACTIONS];
    lj_glue_entries entries;
    entries.count = entries.hidden = entries.opens = entries.closes = 0;
    learner l = {f, f->view.text, at, at,
                 .draft = {last->details->to, last->details->to, f->view.text + at,
                           .gain = -COST_OF_STEP, .actions = actions,
                           .entries = f->tape ? &entries : NULL}};
    for (enum expect next = begin_glue(&l); next != NOTHING_MORE && !l.failed;)
        next = readers[next](&l);
    l.draft.length = l.at - l.start;
    f->credit -= (int64_t)l.draft.length * COST_OF_PLAIN_BYTE;
    return l.failed || l.draft.length > MOST_GLUE ? NULL : lj_find_step(&f->model, last, &l.draft);
}
