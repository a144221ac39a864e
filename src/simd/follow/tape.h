/* The follower's stage 2, for a tape. It makes the same one as the batch parser does. */
#include "simd/follow/follow.h"

/* ---- Brackets ---- */

/* Brackets are paired as in batch/brackets.h. */
typedef struct tape_cursor {
    uint8_t *kinds;
    uint64_t *words;
    size_t count;
    size_t open, hidden;
} tape_cursor;

typedef uint64_t entry_words
    __attribute__((vector_size(8 * ENTRIES_AT_ONCE), aligned(8), may_alias));

/* `origin` is where the glue starts, in both halves. */
INLINE void add_glue_entries(tape_cursor *t, const lj_glue_entries *e, uint64_t origin) {
    memcpy(t->kinds + t->count, e->kinds, sizeof e->kinds);
    size_t done = 0;
    do {
        const lj_entry_group *group = &e->groups[done / ENTRIES_AT_ONCE];
        *(entry_words *)(t->words + t->count + done) =
            *(const entry_words *)group->words + (*(const entry_words *)group->are_spans & origin);
    } while ((done += ENTRIES_AT_ONCE) < e->count);

    FOR_EACH_BIT (rest, e->opens | e->closes) {
        const size_t own = lowest_bit(rest), index = t->count + own;
        t->hidden += e->groups[own / ENTRIES_AT_ONCE].words[own % ENTRIES_AT_ONCE];
        if (e->opens & rest & -rest) {
            t->words[index] = halves(t->open, t->hidden);
            t->open = index;
            continue;
        }
        const uint64_t before = t->words[t->open];
        const size_t distance = index - t->open;
        t->words[t->open] = halves(distance, distance - 1 - (t->hidden - high_half(before)));
        t->words[index] = distance;
        t->open = low_half(before);
        t->hidden = high_half(before) + distance;
    }
    t->count += e->count;
    t->hidden += e->hidden;
}

/* ---- Leaves. `entry` is the index of the leaf's. ---- */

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
        if (text[1] != 'u') {
            if (unlikely(!(*to++ = lj_unescaped[text[1]])))
                return NULL;
            *at += 2;
            continue;
        }
        const lj_character c = read_unicode_escape(text, text + LONGEST_ESCAPE);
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

/* The batch parser is so much quicker at numbers that are not plain integers that it gets a text
 * where they go on for long with fewer bytes than this for each. */
enum { BYTES_FOR_A_NUMBER = 48, NUMBERS_IN_A_ROW = 100 };

static NOINLINE size_t add_any_number(lj_follower *f, size_t at, size_t entry) {
    plain_number n;
    lj_number number = {0, 0};
    const size_t start = f->view.origin + at;
    size_t end;
    if (likely(scan_plain_number(&f->view, at, &n)))
        number = convert_plain_number(f->view.text, n);
    if (likely(number.kind)) {
        end = n.end;
    } else {
        if ((end = take_any_number(f, at, NULL, NULL)) == NOT_A_LEAF)
            return end;
        number = lj_read_number(f->input + start, f->input + f->view.origin + end);
    }
    if (unlikely(number.kind ==
                 NUMBER_TEXT)) { /* no later move of the view may copy over its NUL */
        memcpy(f->tape->text + start, f->input + start, f->view.origin + end - start);
        move_view(f, f->view.origin + end);
        end = 0;
        f->doc->follower.credit -= COST_OF_LEARNING;
    }
    tape_set_number(f->tape, entry, number.kind, number.word, halves(start, f->view.origin + end));
    f->numbers_paid_until = max_size(f->numbers_paid_until, start) + BYTES_FOR_A_NUMBER;
    return likely(f->numbers_paid_until <= start + NUMBERS_IN_A_ROW * BYTES_FOR_A_NUMBER) ? end
                                                                                          : REFUSED;
}

INLINE size_t add_number(lj_follower *f, size_t at, size_t entry, uint64_t *word) {
    const uint8_t *text = f->view.text + at;
    const size_t length = lowest_bit(bytes_not_among(text, DIGITS) | UINT32_C(1) << 31);
    if (unlikely(length - 1 >= LONGEST_STEADY_INTEGER || !can_end_number(text[length]) ||
                 ((*text == '0') & (length > 1))))
        return add_any_number(f, at, entry);
    *word = value_of_digits_at(text, length);
    return at + length;
}

/* Its first stop is at `stop`. */
INLINE size_t add_string(lj_follower *f, size_t start, size_t stop, size_t entry, uint64_t *word) {
    if (unlikely(stop == NOT_A_LEAF))
        return stop;
    *word = halves(start - 1, f->view.origin + stop);
    return likely(f->view.text[stop] == '"') ? stop : add_escaped_string(f, start, stop, entry);
}

static NOINLINE size_t add_and_adapt(lj_follower *f, lj_step *step, size_t at, size_t entry) {
    const enum lj_leaf leaf = step->details->leaf;
    const size_t start = f->view.origin + at;
    uint64_t *word = &f->tape->words[entry];
    if (leaf == SKIP_BOOL)
        f->tape->kinds[entry] = f->view.text[at];
    const size_t end = leaf == SKIP_STRING   ? add_string(f, start, skip_string(f, at), entry, word)
                       : leaf == SKIP_NUMBER ? add_number(f, at, entry, word)
                                             : skip_bool(f, at);
    if (end < REFUSED)
        adapt(&f->view, step, f->view.origin + end - start, end);
    return end;
}

/* ---- The loop ---- */

static NOINLINE bool grow_tape(lj_follower *f, size_t count, size_t at) {
    f->tape->count = count;
    return lj_tape_grow(f->tape, count, f->view.origin + at, f->length);
}

/* As follow_to_shapes. The entries of a leaf are written before it is known to be there, and are
 * counted after. */
static NOINLINE size_t follow_to_tape(lj_follower *f, lj_step *last, size_t root) {
    lj_view *view = &f->view;
    lj_tape *tape = f->tape;
    tape_cursor t = {tape->kinds, tape->words, 0, 0, 0};
    size_t at = look_at(f, root);
    f->numbers_paid_until = 0;
    for (lj_step *step = last->next;;) {
        const lj_leaf_entries *own = entries_of(step);
        const size_t leaf = at + step->length, start = view->origin + leaf;
        const uint64_t origin = (view->origin + at) * halves(1, 1);
        __builtin_prefetch(tape->text + view->origin + at + FOLLOWER_WINDOW_SIZE, 1);
        size_t end, entry;
        uint64_t stops;
        if (!is_next(view, step, at))
            goto missed;
        if (step->way == ACT) {
            if (unlikely(!leaf_can_start(step->details->leaf, view->text[leaf])))
                goto missed;
            add_glue_entries(&t, own->of_glue, origin);
        }
        store64(t.kinds + t.count, own->kinds);
        t.words[t.count] = own->key + origin;
        entry = t.count + own->count - 1;

        switch (step->way_after_actions) {
        case STEADY_STRING:
            if (likely(is_as_guessed(view, step, leaf, STEADY_STRING)))
                goto guessed_string;
            goto adapt;
        case STEADY_LONG_STRING:
            if (unlikely(!is_as_guessed(view, step, leaf, STEADY_LONG_STRING)))
                goto adapt;
        guessed_string:
            t.words[entry] =
                origin + halves(step->length - 1U, (size_t)step->length + step->leaf_length);
            if (likely(view->text[leaf + step->leaf_length] == '"'))
                goto guessed;
            goto adapt;
        case STEADY_INTEGER:
            t.words[entry] = value_of_digits_at(view->text + leaf, step->leaf_length);
            if (likely(is_as_guessed(view, step, leaf, STEADY_INTEGER)))
                goto guessed;
            goto adapt;
        case STEADY_TRUE:
            t.kinds[entry] = TAPE_TRUE;
            if (likely(is_as_guessed(view, step, leaf, STEADY_TRUE)))
                goto guessed;
            goto adapt;
        case STEADY_FALSE:
            t.kinds[entry] = TAPE_FALSE;
            if (unlikely(!is_as_guessed(view, step, leaf, STEADY_FALSE)))
                goto adapt;
        guessed:
            step->steadiness++;
            end = leaf + step->leaf_length;
            goto advance;
        case SKIP_STRING:
            if (unlikely(!(stops = bits_from(view->stops, leaf))))
                goto adapt;
            end = add_string(f, start, leaf + lowest_bit(stops), entry, &t.words[entry]);
            break;
        adapt:
        case ADAPT: end = add_and_adapt(f, step, leaf, entry); break;
        case SKIP_LONG_STRING:
            end = add_string(f, start, skip_string(f, leaf), entry, &t.words[entry]);
            break;
        case SKIP_NUMBER: end = add_number(f, leaf, entry, &t.words[entry]); break;
        case SKIP_BOOL:
            t.kinds[entry] = view->text[leaf];
            end = skip_bool(f, leaf);
            break;
        case NO_LEAF: end = leaf; break;
        case END_OF_ROOT: tape->count = t.count; return view->origin + leaf;
        case NEVER: goto missed;
        default: __builtin_unreachable();
        }
        if (likely(end < REFUSED)) {
        advance:
            at = end;
            last = step;
            step = step->next;
            if (likely((t.count = entry + 1) <= tape->capacity))
                continue;
            if (!grow_tape(f, t.count, at))
                goto refused;
            t.kinds = tape->kinds;
            t.words = tape->words;
            continue;
        }
        if (end == REFUSED || step->way == ACT ||
            leaf_can_start(step->details->leaf, view->text[leaf]))
            goto refused;
    missed:
        if (!(step = recover(f, last, step, &at)))
            goto refused;
    }
refused:
    f->reached = view->origin + at;
    return 0;
}

static size_t follow(lj_follower *f, lj_step *last, size_t start) {
    return f->tape ? follow_to_tape(f, last, start) : follow_to_shapes(f, last, start);
}
