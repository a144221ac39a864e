/* The direct reader's stage 2, for a struct or a picker. It goes down the shapes with the text, and
 * leaves what nobody wants to the walk that stores nothing. Strings stay in the copy, which is in
 * the document's arena.
 *
 * It gives up on a wanted key that comes twice, on very deep shapes, and on codecs out of order. */

enum {
    DEEPEST_FILLED = 64, /* which bounds the stack */
    FIRST_LISTS = 320,   /* room that is asked for with the copy, so that one block holds both */
};

static cursor fill_object(direct *d, cursor c, const lj_shape *shape, uint8_t *base, uint64_t seen);
static cursor fill_union(direct *d, cursor c, const lj_shape *shape, uint8_t *base);
static cursor fill_other(direct *d, cursor c, const lj_shape *shape, uint8_t *to);

/* ---- What is not wanted ---- */

static NOINLINE cursor skip_any_value(direct *d, cursor c) {
    return check_value(d, c);
}

INLINE bool skip_value(direct *d, const uint8_t *text, cursor *c) {
    walker w = {d, (uint8_t *)text, *c, .to_tape = false};
    const enum walked found = walk_value(&w);
    *c = w.c;
    return found == A_LEAF || (found != A_FAULT && (*c = skip_any_value(d, *c)).stop);
}

/* ---- Leaves ---- */

static NOINLINE size_t fill_number(direct *d, size_t at, const lj_shape *shape, uint8_t *to) {
    lj_number number;
    const size_t length = read_number_if_short(d, at, &number);
    return likely(length && store_short_number(shape, number, to))
               ? length
               : lj_take_number(d->doc, shape, d->input + at, d->input + d->length, to);
}

/* Any value but the null of a member, which has rules of its own. */
INLINE bool fill_value(direct *d, uint8_t *text, cursor *c, const lj_shape *shape, uint8_t *to) {
    const uint8_t first = text[c->at];
    if (first == '"') {
        const size_t end = c->stop[1];
        if (likely(text[end] == '"' && shape->form <= FORM_CODEC)) {
            const uint8_t *start = text + c->at + 1;
            const size_t length = end - c->at - 1;
            *c = (cursor){end + 1, c->stop + 2};
            text[end] = '\0';
            if (likely(shape->form == FORM_TEXT))
                return store_text(to, start, length), true;
            return store_string(d->doc, shape, pointer_value(TYPE_STRING, start, length), to);
        }
    } else if (shape->form == FORM_STRUCT && likely(first == '{')) {
        return (*c = fill_object(d, *c, shape, to, 0)).stop != NULL;
    } else if (shape->form == FORM_INTEGER) {
        const size_t length = small_integer_length(text + c->at);
        const uint64_t value = likely(length) ? value_of_small_integer(text + c->at, length) : 0;
        if (likely(length && value <= shape->most)) {
            store_integer(to, shape->size, value);
            c->at += length;
            return true;
        }
    } else if (shape->form == FORM_BOOL) {
        const size_t length = literal_length(text + c->at);
        *to = first == 't';
        c->at += length;
        return length && first != 'n';
    }
    return (*c = fill_other(d, *c, shape, to)).stop != NULL;
}

/* ---- Containers. ---- */

INLINE bool go_into(direct *d, cursor *c) {
    c->at++;
    return likely(d->depth_left-- != d->fill_floor);
}

INLINE cursor come_out(direct *d, const uint8_t *text, cursor c, uint8_t bracket) {
    d->depth_left++;
    return likely(text[c.at] == bracket) ? (cursor){c.at + 1, c.stop} : GIVEN_UP;
}

/* `seen` is the word that has its bit. */
INLINE bool fill_member(direct *d, uint8_t *text, cursor *c, const lj_member *m, uint8_t *base,
                        uint64_t *seen) {
    if (text[c->at] != '"' && unlikely(peek_token(d, text, c) == 'n') && m->takes_null) {
        const size_t length = literal_length(text + c->at);
        uint64_t word = *seen; /* so that that can stay in a register */
        c->at += length;
        const bool is_fine = length && lj_take_null(d->doc, m, base, &word);
        *seen = word;
        return is_fine;
    }
    if (unlikely(*seen >> m->number % 64 & 1))
        return false;
    *seen |= UINT64_C(1) << m->number % 64;
    if (unlikely(m->present))
        note_presence(m, base);
    return fill_value(d, text, c, m->part.shape, base + m->part.offset);
}

/* What only a struct that is not plain needs. */
typedef struct extras {
    lj_order order;
    const lj_spare_member *last_spare;
} extras;

static cursor keep_member(direct *d, cursor c, const lj_shape *shape, extras *more,
                          string_found key) {
    d->text[key.end] = '\0';
    uint8_t *to = lj_add_spare(d->doc, &more->last_spare,
                               tape_string(d->text, lj_type_of_kind[key.kind], key.span));
    peek_token(d, d->text, &c);
    return to ? fill_other(d, c, shape->rest->part.shape->item.shape, to) : GIVEN_UP;
}

INLINE cursor fill_plain_string(uint8_t *text, cursor c, uint8_t *to, size_t length_at) {
    const size_t end = c.stop[1], length = end - c.at - 1;
    memcpy(to + length_at, &length, sizeof length);
    store_pointer(to, text + c.at + 1);
    text[end] = '\0';
    return (cursor){end + 1, c.stop + 2};
}

/* `seen` gets a bit for each member that comes. Most values are plain strings, and whether the
 * next is wanted cannot be predicted, so those that are not wanted are stored too. */
INLINE cursor fill_members(direct *d, cursor c, const lj_shape *shape, uint8_t *base,
                           uint64_t *seen, extras *more) {
    uint8_t *text = d->text;
    if (!go_into(d, &c))
        return GIVEN_UP;
    if (unlikely(!is_at_key(d, text, &c)))
        return come_out(d, text, c, '}');
    do {
        string_found found;
        if (unlikely(!is_at_key(d, text, &c) || !read_string(d, text, &c, &found) ||
                     !is_at(d, text, &c, ':')))
            return GIVEN_UP;
        pass_separator(text, &c);
        const size_t start = low_half(found.span) + 1, length = found.end - start;
        const lj_key_slot key = slot_for_key(text + start, length),
                          *slot = find_slot(&shape->index, key);
        const bool is_wanted = is_key_of(slot, key);
        if (text[c.at] == '"' && likely(text[c.stop[1]] == '"' && !(slot->care >> is_wanted & 1))) {
            const uint64_t bit = (uint64_t)is_wanted << slot->number;
            if (unlikely(*seen & bit))
                return GIVEN_UP;
            *seen |= bit;
            const uintptr_t to =
                either(is_wanted, (uintptr_t)base + slot->offset, (uintptr_t)&d->nowhere);
            /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
            c = fill_plain_string(text, c, (uint8_t *)to, slot->length_at);
            continue;
        }
        const lj_member *m = is_wanted ? slot->member
                             : unlikely(slot->care & CARE_FOR_OTHERS)
                                 ? member_named(shape, text + start, length)
                                 : NULL;
        if (!m) {
            if (more && shape->rest ? !(c = keep_member(d, c, shape, more, found)).stop
                                    : unlikely(shape->refuses_unknown || !skip_value(d, text, &c)))
                return GIVEN_UP;
            continue;
        }
        if (unlikely(!fill_member(d, text, &c, m, base, seen + (more ? m->number / 64 : 0))) ||
            (more && shape->keeps_order && !lj_stays_in_order(d->doc, &more->order, m->number)))
            return GIVEN_UP;
    } while (has_more(d, text, &c));
    return come_out(d, text, c, '}');
}

/* A bit for each member, all clear. */
INLINE uint64_t *start_seen(direct *d, const lj_shape *shape, uint64_t *few) {
    const size_t size = seen_words(shape) * sizeof *few;
    uint64_t *seen = size == sizeof *few ? few : lj_doc_take(d->doc, size);
    return seen ? memset(seen, 0, size) : NULL;
}

static NOINLINE cursor fill_any_object(direct *d, cursor c, const lj_shape *shape, uint8_t *base,
                                       uint64_t first_seen) {
    uint64_t few, *seen = start_seen(d, shape, &few);
    extras more = {.order = {d->doc->deferred_count, 0}};
    if (!seen)
        return GIVEN_UP;
    *seen = first_seen;
    if (!(c = fill_members(d, c, shape, base, seen, &more)).stop ||
        (shape->form != FORM_PICK && !lj_complete_struct(d->doc, shape, base, seen)) ||
        (shape->rest && !lj_complete_rest(d->doc, shape, base, seen, more.last_spare)))
        return GIVEN_UP;
    return !shape->keeps_order || lj_stays_in_order(d->doc, &more.order, 0) ? c : GIVEN_UP;
}

/* The cursor is at its brace, or at the comma after the members that have been `seen`. */
static NOINLINE cursor fill_object(direct *d, cursor c, const lj_shape *shape, uint8_t *base,
                                   uint64_t seen) {
    if (unlikely(!shape->is_plain))
        return fill_any_object(d, c, shape, base, seen);
    c = fill_members(d, c, shape, base, &seen, NULL);
    if (unlikely(shape->watched & ~seen) && c.stop &&
        !lj_complete_struct(d->doc, shape, base, &(uint64_t){seen}))
        return GIVEN_UP;
    return c;
}

INLINE bool fill_entry_key(direct *d, uint8_t *text, cursor *c, lj_part key, uint8_t *entry) {
    if (unlikely(!is_at_key(d, text, c) || !fill_value(d, text, c, key.shape, entry + key.offset) ||
                 !is_at(d, text, c, ':')))
        return false;
    pass_separator(text, c);
    return true;
}

INLINE cursor fill_items(direct *d, cursor c, const lj_shape *shape, uint8_t *to, bool is_map) {
    uint8_t *text = d->text;
    const uint8_t bracket = is_map ? '}' : ']';
    const size_t stride = shape->stride;
    lj_list list = open_list(d->doc, shape, to);
    size_t count = 0;
    if (!go_into(d, &c))
        return GIVEN_UP;
    if (peek_token(d, text, &c) != bracket) {
        if (!list.first && unlikely(!reserve_list(d->doc, shape, &list, first_guess(stride))))
            return GIVEN_UP;
        do {
            if (unlikely(list.next == list.end) &&
                !lj_grow_list(d->doc, shape, &list, d->length - c.at))
                return GIVEN_UP;
            uint8_t *item = list.next;
            list.next += stride;
            count++;
            if (shape->form != FORM_FIXED_LIST)
                clear_item(item, stride);
            if (is_map && !fill_entry_key(d, text, &c, shape->entry_key, item))
                return GIVEN_UP;
            peek_token(d, text, &c);
            if (unlikely(!fill_value(d, text, &c, shape->item.shape, item + shape->item.offset)))
                return GIVEN_UP;
        } while (has_more(d, text, &c));
    }
    if (is_map && count > 1 && lj_repeats_a_key(d->doc, shape, list.first, count))
        return GIVEN_UP;
    return close_list(d->doc, shape, &list, count) ? come_out(d, text, c, bracket) : GIVEN_UP;
}

static NOINLINE cursor fill_list(direct *d, cursor c, const lj_shape *shape, uint8_t *to) {
    return fill_items(d, c, shape, to, false);
}

static NOINLINE cursor fill_map(direct *d, cursor c, const lj_shape *shape, uint8_t *to) {
    return fill_items(d, c, shape, to, true);
}

static NOINLINE cursor fill_tuple(direct *d, cursor c, const lj_shape *shape, uint8_t *base) {
    uint8_t *text = d->text;
    uint64_t few, *seen = start_seen(d, shape, &few);
    const lj_member *m = shape->members, *end = m + shape->member_count;
    if (!seen || !go_into(d, &c))
        return GIVEN_UP;
    if (peek_token(d, text, &c) != ']') {
        do {
            if (unlikely(m == end || !fill_member(d, text, &c, m, base, seen + m->number / 64)))
                return GIVEN_UP;
            m++;
        } while (has_more(d, text, &c));
    }
    return m == end || lj_complete_struct(d->doc, shape, base, seen) ? come_out(d, text, c, ']')
                                                                     : GIVEN_UP;
}

static NOINLINE cursor pick_elements(direct *d, cursor c, const lj_shape *shape) {
    uint8_t *text = d->text;
    size_t position = 0;
    if (!go_into(d, &c))
        return GIVEN_UP;
    if (peek_token(d, text, &c) != ']') {
        do {
            const lj_member *m = member_at(shape, position++);
            if (unlikely(m ? !fill_member(d, text, &c, m, d->result, &(uint64_t){0})
                           : !skip_value(d, text, &c)))
                return GIVEN_UP;
        } while (has_more(d, text, &c));
    }
    return come_out(d, text, c, ']');
}

/* A container that is kept as a value, or that `bind` must see whole, goes onto the tape. That then
 * has its strings in the copy too. */
static NOINLINE cursor fill_from_tape(direct *d, cursor c, const lj_shape *shape, uint8_t *to) {
    if (!d->tape) {
        if (!start_direct_tape(&d->doc->tape, 0))
            return GIVEN_UP;
        d->tape = &d->doc->tape;
        d->tape->text = d->text;
    }
    const size_t first = d->tape->count;
    d->flags = (d->flags & ~SKIM) | (shape->form > FORM_CODEC && d->skims ? SKIM : 0);
    if (!(c = add_value(d, c)).stop)
        return GIVEN_UP;
    if (d->has_skimmed)
        finish_skimmed(d, first);
    const libjson_value value = tape_value(d->tape, first);
    if (shape->form != FORM_VALUE)
        return lj_defer_value(d->doc, (lj_deferred){to, shape, .value = value}) ? c : GIVEN_UP;
    store_value(to, value);
    return c;
}

/* ---- Values ---- */

INLINE cursor fill_container(direct *d, cursor c, const lj_shape *shape, uint8_t *to) {
    const bool is_object = d->text[c.at] == '{';
    if (shape->form == FORM_PICK)
        return is_object ? fill_object(d, c, shape, d->result, 0) : pick_elements(d, c, shape);
    if (unlikely(!may_take(shape, is_object ? LIBJSON_OBJECT : LIBJSON_ARRAY)))
        return GIVEN_UP;
    if (shape->form < FORM_STRUCT)
        return (shape->form == FORM_UNION ? fill_union : fill_from_tape)(d, c, shape, to);
    return (is_object                   ? fill_map
            : shape->form == FORM_TUPLE ? fill_tuple
                                        : fill_list)(d, c, shape, to);
}

static NOINLINE cursor fill_pointer(direct *d, cursor c, const lj_shape *shape, uint8_t *to) {
    if (d->text[c.at] == 'n')
        return skip_any_value(d, c);
    uint8_t *pointee = lj_allocate_pointee(d->doc, shape, to);
    return pointee && fill_value(d, d->text, &c, shape->item.shape, pointee + shape->item.offset)
               ? c
               : GIVEN_UP;
}

static NOINLINE cursor fill_scalar(direct *d, cursor c, const lj_shape *shape, uint8_t *to) {
    const uint8_t first = d->text[c.at];
    if (shape->form > FORM_CHOICE) /* a picker's path that meets a leaf leads nowhere */
        return shape->form == FORM_PICK ? skip_any_value(d, c) : GIVEN_UP;
    if (first == '"') {
        string_found string;
        if (!read_string(d, d->text, &c, &string))
            return GIVEN_UP;
        d->text[string.end] = '\0';
        const libjson_value value = tape_string(d->text, lj_type_of_kind[string.kind], string.span);
        return store_string(d->doc, shape, value, to) ? c : GIVEN_UP;
    }
    const size_t length =
        first <= '9' ? fill_number(d, c.at, shape, to) : literal_length(d->text + c.at);
    if (!length ||
        (first > '9' && !lj_take_leaf(d->doc, shape, word_value(lj_type_of_kind[first], 0), to)))
        return GIVEN_UP;
    return (cursor){c.at + length, c.stop};
}

static NOINLINE cursor fill_case(direct *d, cursor c, const lj_member *m, uint8_t *base) {
    note_presence(m, base);
    return fill_value(d, d->text, &c, m->part.shape, base + m->part.offset) ? c : GIVEN_UP;
}

static cursor fill_other(direct *d, cursor c, const lj_shape *shape, uint8_t *to) {
    const lj_member *only;
    if (unlikely(shape->form == FORM_POINTER))
        return fill_pointer(d, c, shape, to);
    if (unlikely(shape->form == FORM_CHOICE) &&
        (only = lj_only_case_for(shape, kind_by_first_byte(d->text[c.at]))))
        return fill_case(d, c, only, to);
    return (d->text[c.at] | 0x20) == '{' ? fill_container(d, c, shape, to)
                                         : fill_scalar(d, c, shape, to);
}

/* See lj_kernel. */
static bool direct_to_shapes(libjson_doc *doc, const lj_input *input, const lj_program *program,
                             uint8_t *result) {
    uint8_t *text = lj_doc_take(doc, (uint64_t)input->length + 1 + LJ_PADDING + FIRST_LISTS);
    if (unlikely(!text))
        return false;
    doc->arena.top.next -= FIRST_LISTS;
    direct d;
    d.doc = doc;
    d.tape = NULL;
    d.result = result;
    d.skims = program->needs_digits;
    d.fill_floor = input->max_depth > DEEPEST_FILLED ? input->max_depth - DEEPEST_FILLED : 0;
    cursor c = start_direct(&d, input, text);
    peek_token(&d, text, &c);
    return fill_value(&d, text, &c, program->root.shape, result + program->root.offset) &&
           is_whole_text(&d, c);
}
