/* The follower's stage 2, for a tape. It makes the same one as the batch parser does. */

/* Where the next entry goes. */
typedef struct tape_cursor {
    uint8_t *kind;
    uint64_t *word;
} tape_cursor;

INLINE tape_cursor cursor_at(const lj_tape *tape, size_t index) {
    return (tape_cursor){tape->kinds + index, tape->words + index};
}

INLINE tape_cursor cursor_after(tape_cursor t, size_t count) {
    return (tape_cursor){t.kind + count, t.word + count};
}

INLINE size_t index_at(const lj_follower *f, const uint64_t *word) {
    return (size_t)(word - f->tape->words);
}

/* A place in the view, as one in the input, in both halves of a word. */
INLINE uint64_t span_from(const lj_view *view, size_t at) {
    return (view->origin + at) * halves(1, 1);
}

/* A large text's copy is not in the cache. Fetching it only at brackets and long strings costs
 * short texts next to nothing. */
INLINE void fetch_for_copy(const lj_follower *f, size_t at) {
    fetch((uintptr_t)f->tape->text + f->view.origin + at + FOLLOWER_WINDOW_SIZE);
}

/* ---- Glue ---- */

typedef uint64_t entry_words
    __attribute__((vector_size(8 * ENTRIES_AT_ONCE), aligned(8), may_alias));

/* `origin` is the span from where the glue starts. Brackets are paired as in batch/brackets.h. */
INLINE tape_cursor add_glue_entries(lj_follower *f, tape_cursor t, const lj_glue_entries *e,
                                    uint64_t origin) {
    memcpy(t.kind, e->kinds, sizeof e->kinds);
    const lj_entry_group *group = e->groups;
    const tape_cursor after = cursor_after(t, e->count);
    uint64_t *word = t.word;
    do {
        *(entry_words *)word =
            *(const entry_words *)group->words + (*(const entry_words *)group->are_spans & origin);
        group++;
    } while ((word += ENTRIES_AT_ONCE) < after.word);

    FOR_EACH_BIT (rest, e->opens | e->closes) {
        word = t.word + lowest_bit(rest);
        const size_t hidden = f->hidden + *word, index = index_at(f, word),
                     distance = index - f->open;
        if (e->opens & rest & -rest) {
            *word = halves(f->open, hidden);
            f->open = index;
            f->hidden = hidden;
            continue;
        }
        const uint64_t before = *(word - distance);
        *(word - distance) = halves(distance, distance - 1 - (hidden - high_half(before)));
        *word = distance;
        f->open = low_half(before);
        f->hidden = high_half(before) + distance;
    }
    f->hidden += e->hidden;
    return after;
}

/* ---- Leaves. Each is given its `entry` on the tape, or the `word` of that. ---- */

/* Decodes the escapes from `*at` on, up to something else. Returns NULL if one is invalid. */
INLINE uint8_t *decode_run(lj_follower *f, size_t *at, uint8_t *to, uint8_t *kind) {
    const lj_view *view = &f->view;
    for (;;) {
        if (unlikely(*at > view->horizon)) {
            move_view(f, view->origin + *at);
            *at = 0;
        }
        const uint8_t *text = view->text + *at;
        if (*text != '\\')
            return to;
        const lj_character c = read_strict_escape(text, text + LONGEST_ESCAPE);
        if (unlikely(c.code >= 0xD800)) {
            if (c.code == NOT_A_CHARACTER || (is_surrogate(c.code) && f->no_surrogates))
                return NULL;
            *kind = is_surrogate(c.code) ? TAPE_SURROGATES : *kind;
        }
        to = utf8_encode(to, c.code);
        *at += c.size;
    }
}

/* A string that began at `start` in the input, from its first stop on. Its copy closes up as the
 * escapes shrink, by whole vectors, so what follows it is copied again at the end. */
static NOINLINE size_t add_escaped_string(lj_follower *f, size_t start, size_t at, size_t entry) {
    const lj_view *view = &f->view;
    lj_tape *tape = f->tape;
    uint8_t *to = tape->text + view->origin + at, kind = TAPE_ESCAPED;
    while (view->text[at] == '\\') {
        f->credit -= COST_OF_ESCAPES;
        if (unlikely(!(to = decode_run(f, &at, to, &kind))))
            return NOT_A_LEAF;
        const size_t from = view->origin + at;
        const uint64_t stops = bits_from(view->stops, at);
        if (likely(stops)) {
            block_store(to, block_load(view->text + at));
            at += lowest_bit(stops);
        } else if ((at = skip_string(f, at)) != NOT_A_LEAF) {
            memcpy(to, f->input + from, view->origin + at - from);
        } else {
            return NOT_A_LEAF;
        }
        to += view->origin + at - from;
    }
    if (unlikely(view->text[at] != '"'))
        return NOT_A_LEAF;
    block_store(tape->text + view->origin + at, block_erase(block_load(view->text + at), '"'));
    *to = '\0';
    tape->kinds[entry] = (tape->kinds[entry] & TAPE_MARK) | kind;
    tape->words[entry] = halves(start - 1, (size_t)(to - tape->text));
    return at;
}

/* One that must stay text would need a NUL in the copy, and is left to the other readers. */
static NOINLINE size_t add_any_number(lj_follower *f, size_t at, size_t entry) {
    lj_number number;
    const size_t length = read_short_number(f->view.text + at, &number);
    const size_t end = likely(length) ? at + length : read_any_number(f, at, &number);
    if (unlikely(end == NOT_A_LEAF))
        return end;
    f->tape->kinds[entry] = number.kind;
    f->tape->words[entry] = number.word;
    f->credit -= COST_OF_HARD_NUMBER;
    return likely(number.kind != NUMBER_TEXT) ? end : REFUSED;
}

INLINE size_t add_number(lj_follower *f, size_t at, uint64_t *word) {
    const uint8_t *text = f->view.text + at;
    const size_t length = short_integer_length(text, bytes_not_among(text, DIGITS));
    if (unlikely(!length))
        return add_any_number(f, at, index_at(f, word));
    *word = value_of_digits_at(text, length);
    return found_at(at + length);
}

/* Its first stop is at `stop`. */
INLINE size_t add_string(lj_follower *f, size_t start, size_t stop, uint64_t *word) {
    if (unlikely(stop == NOT_A_LEAF))
        return stop;
    *word = halves(start - 1, f->view.origin + stop);
    return likely(f->view.text[stop] == '"')
               ? found_at(stop)
               : add_escaped_string(f, start, stop, index_at(f, word));
}

INLINE size_t add_long_string(lj_follower *f, size_t at, uint64_t *word) {
    const size_t start = f->view.origin + at;
    fetch_for_copy(f, at);
    return add_string(f, start, skip_string(f, at), word);
}

INLINE size_t add_bool(lj_follower *f, size_t at, uint8_t *kind) {
    *kind = f->view.text[at];
    return skip_bool(f, at);
}

static NOINLINE size_t add_and_adapt(lj_follower *f, lj_step *step, size_t at, uint64_t *word) {
    const size_t start = f->view.origin + at;
    return adapt(f, step, start,
                 step->details->leaf == SKIP_STRING ? add_long_string(f, at, word)
                                                    : add_number(f, at, word));
}

/* As skip_fixed. */
INLINE bool add_fixed(const lj_view *view, lj_step *step, size_t at, enum lj_leaf handler,
                      uint64_t *word, size_t *end) {
    if (unlikely(!skip_fixed(view, step, at, handler, end)))
        return false;
    *word = handler == FIXED_STRING ? halves(view->origin + at - 1, view->origin + *end)
            : *end == at + 1        ? view->text[at] & 15U
                                    : value_of_digits_at(view->text + at, *end - at);
    return handler != FIXED_STRING || likely(view->text[*end] == '"');
}

/* ---- The loop ---- */

/* Writes the kind of the step's leaf and its key, and moves past them. */
INLINE tape_cursor begin_leaf(const lj_view *view, tape_cursor t, const lj_step *step, size_t at) {
    const lj_leaf_entries *own = entries_of(step);
    store16(t.kind, (uint16_t)own->kinds);
    *t.word = own->key + span_from(view, at);
    return cursor_after(t, own->count);
}

INLINE tape_cursor undo_leaf(tape_cursor t, const lj_step *step) {
    return (tape_cursor){t.kind - entries_of(step)->count, t.word - entries_of(step)->count};
}

static NOINLINE bool grow_tape(lj_follower *f, size_t count, size_t at) {
    f->tape->count = count;
    if (!lj_tape_grow(f->tape, count, f->view.origin + at, f->length))
        return false;
    f->last_kind = f->tape->kinds + f->tape->capacity;
    return true;
}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpedantic"

#undef TRY_STEP
#define TRY_STEP()                                                                                 \
    do {                                                                                           \
        if (unlikely(t.kind > f->last_kind))                                                       \
            goto full;                                                                             \
        fetch(ahead + at);                                                                         \
        leaf = at + step->length;                                                                  \
        if (!is_next(view, step, at))                                                              \
            goto missed;                                                                           \
        gain += step->gain;                                                                        \
        t = begin_leaf(view, t, step, at);                                                         \
        goto *handlers[step->handler];                                                             \
    } while (0)

/* As follow_to_shapes. A leaf's entries are begun before it is known to be there. */
static size_t follow_to_tape(lj_follower *f, size_t start) {
    /* clang-format off */
    static const void *const handlers[] = {
        [FIXED_STRING] = &&fixed_string, [FIXED_INTEGER] = &&fixed_integer,
        [SKIP_STRING] = &&string,          [SKIP_LONG_STRING] = &&long_string,
        [SKIP_NUMBER] = &&number,          [SKIP_BOOL] = &&boolean,
        [NO_LEAF] = &&no_leaf,             [END_OF_ROOT] = &&end_of_root,
        [ADAPT] = &&adapt,                 [ACT] = &&act,
        [NEVER] = &&missed};
    lj_view *view = &f->view;
    lj_step *last = start_step(f), *step = last->next;
    size_t at = look_at(f, start), leaf, end;
    uintptr_t ahead = view->ahead;
    int64_t gain = 0;
    tape_cursor t = cursor_at(f->tape, 0);
    f->last_kind = t.kind + f->tape->capacity;
    f->open = f->hidden = 0;
    TRY_STEP();

fixed_string:  GO_ON_IF(add_fixed(view, step, leaf, FIXED_STRING, t.word - 1, &end));
fixed_integer: GO_ON_IF(add_fixed(view, step, leaf, FIXED_INTEGER, t.word - 1, &end));
adapt:          GO_ON_AFTER(add_and_adapt(f, step, leaf, t.word - 1));
string:         if (unlikely(!find_near_stop(view, leaf, &end)))
                    goto adapt;
                GO_ON_AFTER(add_string(f, view->origin + leaf, found_at(end), t.word - 1));
long_string:    gain -= COST_OF_LONG_STRING;
                GO_ON_AFTER(add_long_string(f, leaf, t.word - 1));
number:         GO_ON_AFTER(add_number(f, leaf, t.word - 1));
boolean:        GO_ON_AFTER(add_bool(f, leaf, t.kind - 1));
no_leaf:        GO_ON_AFTER(found_at(leaf));
    /* clang-format on */
end_of_root:
    f->gain = gain;
    f->tape->count = index_at(f, t.word);
    return f->reached = view->origin + leaf;
act:
    fetch_for_copy(f, at);
    t = undo_leaf(t, step);
    if (unlikely(!leaf_can_start(step, view->text[leaf])))
        goto missed;
    t = begin_leaf(view, add_glue_entries(f, t, entries_of(step)->of_glue, span_from(view, at)),
                   step, at);
    goto *handlers[step->handler_after_actions];
full:
    end = index_at(f, t.word);
    if (!grow_tape(f, end, at))
        goto refused;
    t = cursor_at(f->tape, end);
    TRY_STEP();
failed:
    if (end == REFUSED || step->handler == ACT || leaf_can_start(step, view->text[leaf]))
        goto refused;
    t = undo_leaf(t, step);
missed:
    f->gain = gain;
    if ((step = recover(f, last, step, &at))) {
        ahead = view->ahead;
        TRY_STEP();
    }
refused:
    f->reached = view->origin + at;
    return 0;
}

#pragma GCC diagnostic pop
