/* The direct reader's stage 2: a plain parser, with a branch for each kind of value. One walk of
 * the grammar either checks a value and stores nothing, or adds it to a tape. */

typedef struct walker {
    direct *d;
    uint8_t *text;
    cursor c;
    bool to_tape; /* a constant, so that each use gets code of its own */
    size_t depth;

    /* For a check: a bit for each open container, the innermost lowest, that is set if it has a
     * key. */
    uint64_t keyed;

    /* For a tape. While a container is open, its word holds its parent and what was `hidden` in
     * that. So there is no stack. */
    uint8_t *kinds;
    uint64_t *words;
    size_t count, capacity, open;
    size_t hidden; /* entries of the open container that are not its children */
} walker;

enum { DEEPEST_CHECKED = 64 };

/* ---- Entries ---- */

/* The copy moves with the tape, unless it is in the arena. */
static COLD bool grow_direct_tape(direct *d, size_t count, size_t at) {
    lj_tape *tape = d->tape;
    const bool owns_text = lj_buffer_holds(&tape->block, d->text);
    if (!owns_text)
        tape->text = tape_own_text(tape);
    tape->count = count;
    const bool has_grown = lj_tape_grow(tape, count + 1, at, owns_text ? d->length : 0);
    tape->text = d->text = owns_text ? tape->text : d->text;
    return has_grown;
}

/* It starts small, since many documents are made for one message. */
INLINE bool start_direct_tape(lj_tape *tape, size_t length) {
    return tape_start_with(tape, round_up(length + 1 + LJ_PADDING, 64), length / 8 + 16, 1);
}

/* For a key and its value. The slack has room for the second. */
INLINE bool has_tape_room(walker *w) {
    if (!w->to_tape || likely(w->count < w->capacity))
        return true;
    if (!grow_direct_tape(w->d, w->count, w->c.at))
        return false;
    w->text = w->d->text;
    w->kinds = w->d->tape->kinds;
    w->words = w->d->tape->words;
    w->capacity = w->d->tape->capacity;
    return true;
}

INLINE void add_entry(walker *w, uint8_t kind, uint64_t word) {
    w->kinds[w->count] = kind;
    w->words[w->count++] = word;
}

/* ---- Leaves ---- */

INLINE bool walk_string(walker *w, uint8_t mark) {
    if (!w->to_tape)
        return pass_string(w->d, w->text, &w->c);
    string_found string;
    if (unlikely(!read_string(w->d, w->text, &w->c, &string)))
        return false;
    w->text[string.end] = '\0';
    add_entry(w, string.kind | mark, string.span);
    return true;
}

INLINE bool walk_literal(walker *w, uint8_t first) {
    const size_t length = literal_length(w->text + w->c.at);
    if (w->to_tape)
        add_entry(w, first, halves(w->c.at, w->c.at + length)); /* which a reviver is told */
    w->c.at += length;
    return length != 0;
}

/* One that must stay text is only skimmed for now, as its NUL would cover the next token. */
static NOINLINE size_t add_any_direct_number(direct *d, size_t at, size_t entry) {
    lj_number number = {0, NUMBER_TEXT};
    size_t length;
    if (unlikely(d->flags & (SKIM | LIBJSON_KEEP_NUMBERS)))
        length = check_number(d, at);
    else if (unlikely(!(length = read_number_if_short(d, at, &number))))
        length = lj_read_leading_number(d->input + at, d->input + d->length, &number);
    if (unlikely(number.kind == NUMBER_TEXT)) {
        number = (lj_number){halves(at, at + length), d->text[at]};
        d->has_skimmed = true;
    }
    d->tape->kinds[entry] = number.kind;
    d->tape->words[entry] = number.word;
    return length;
}

INLINE bool walk_number(walker *w) {
    const size_t at = w->c.at;
    size_t length = small_integer_length(w->text + at);
    if (!w->to_tape)
        length = likely(length) ? length : check_number(w->d, at);
    else if (likely(length && !(w->d->flags & (SKIM | LIBJSON_KEEP_NUMBERS))))
        add_entry(w, TAPE_INT64, value_of_small_integer(w->text + at, length));
    else
        length = add_any_direct_number(w->d, at, w->count++);
    w->c.at += length;
    return length != 0;
}

enum walked { A_LEAF, AN_OBJECT, AN_ARRAY, A_FAULT };

/* Passes a leaf, or stops at the bracket of a container. */
INLINE enum walked walk_value(walker *w) {
    uint8_t first = w->text[w->c.at];
    if (first != '"' && unlikely(first <= ' '))
        first = peek_token(w->d, w->text, &w->c);
    if (first == '"')
        return likely(walk_string(w, 0)) ? A_LEAF : A_FAULT;
    if (first == '{')
        return AN_OBJECT;
    if (first == '[')
        return AN_ARRAY;
    return likely(first > '9' ? walk_literal(w, first) : walk_number(w)) ? A_LEAF : A_FAULT;
}

/* ---- Containers ---- */

/* `mark` is TAPE_MARK for one that has a key. */
INLINE bool enter(walker *w, uint8_t bracket, uint8_t mark) {
    if (unlikely(w->depth == w->d->depth_left || (!w->to_tape && w->depth == DEEPEST_CHECKED)))
        return false;
    w->depth++;
    w->c.at++;
    w->keyed = 2 * w->keyed + (mark != 0);
    if (w->to_tape) {
        add_entry(w, bracket | mark, halves(w->open, w->hidden));
        w->open = w->count - 1;
        w->hidden = 0;
    }
    return true;
}

/* Returns whether the container had a key. */
INLINE bool leave(walker *w) {
    w->depth--;
    w->c.at++;
    if (!w->to_tape) {
        const bool had_key = w->keyed & 1;
        w->keyed >>= 1;
        return had_key;
    }
    const uint8_t kind = w->kinds[w->open];
    const uint64_t parent = w->words[w->open];
    const size_t distance = w->count - w->open;
    w->words[w->open] = halves(distance, distance - 1 - w->hidden);
    add_entry(w, kind + (']' - '['), distance);
    w->open = low_half(parent);
    w->hidden = high_half(parent) + distance;
    return kind & TAPE_MARK;
}

#define WALK_VALUE()                                                                               \
    switch (walk_value(w)) {                                                                       \
    case A_LEAF: break;                                                                            \
    case AN_OBJECT: goto object;                                                                   \
    case AN_ARRAY: goto array;                                                                     \
    default: return false;                                                                         \
    }

/* Walks one value. Objects and arrays each have their own copy of the branches, which tells the CPU
 * where it is. */
INLINE bool walk(walker *w) {
    direct *d = w->d;
    uint8_t mark = 0;
    if (unlikely(!has_tape_room(w)))
        return false;
    WALK_VALUE();
    return true;

object:
    if (unlikely(!enter(w, '{', mark)))
        return false;
    if (unlikely(!is_at_key(d, w->text, &w->c)))
        goto object_end;
member:
    if (unlikely(!has_tape_room(w) || !walk_string(w, TAPE_MARK) || !is_at(d, w->text, &w->c, ':')))
        return false;
    pass_separator(w->text, &w->c);
    mark = TAPE_MARK;
    WALK_VALUE();
after_member:
    if (has_more(d, w->text, &w->c)) {
        if (likely(is_at_key(d, w->text, &w->c)))
            goto member;
        return false;
    }
object_end:
    if (unlikely(w->text[w->c.at] != '}'))
        return false;
    goto close;

array:
    if (unlikely(!enter(w, '[', mark)))
        return false;
    if (peek_token(d, w->text, &w->c) == ']')
        goto close;
element:
    if (unlikely(!has_tape_room(w)))
        return false;
    mark = 0;
    WALK_VALUE();
after_element:
    if (has_more(d, w->text, &w->c))
        goto element;
    if (unlikely(w->text[w->c.at] != ']'))
        return false;

close:
    if (unlikely(!has_tape_room(w)))
        return false;
    if (leave(w))
        goto after_member;
    if (w->depth)
        goto after_element;
    return true;
}

/* ---- The two uses ---- */

INLINE cursor check_value(direct *d, cursor c) {
    walker w = {d, d->text, c, .to_tape = false};
    return walk(&w) ? w.c : GIVEN_UP;
}

/* Gives the numbers from `first` on that must stay text their NULs. */
static COLD void finish_skimmed(direct *d, size_t first) {
    lj_tape *tape = d->tape;
    d->has_skimmed = false;
    if (!(d->flags & (SKIM | LIBJSON_KEEP_NUMBERS)))
        tape_finish_numbers(tape, first, tape->count);
    for (size_t i = first; d->flags & LIBJSON_KEEP_NUMBERS && i < tape->count; i++)
        if (tape_is_skimmed(tape->kinds[i]))
            tape_set_number(tape, i, TAPE_NUMBER_TEXT, 0, tape->words[i]);
}

/* Adds to the entries that the tape has. */
INLINE cursor add_value(direct *d, cursor c) {
    lj_tape *tape = d->tape;
    walker w = {d,           d->text,       c, .to_tape = true, .kinds = tape->kinds, tape->words,
                tape->count, tape->capacity};
    if (unlikely(!walk(&w)))
        return GIVEN_UP;
    tape->count = w.count;
    return w.c;
}

/* Whether the root, which ends here, was all of a valid text. */
INLINE bool is_whole_text(direct *d, cursor c) {
    return likely(c.stop && (likely(c.at == d->length) || pass_spaces(d, c).at == d->length) &&
                  d->is_utf8);
}

/* See lj_kernel. */
static bool direct_to_tape(lj_tape *tape, const lj_input *input) {
    direct d;
    d.tape = tape;
    if (unlikely(!start_direct_tape(tape, input->length)) ||
        !is_whole_text(&d, add_value(&d, start_direct(&d, input, tape->text))))
        return false;
    if (unlikely(d.has_skimmed))
        finish_skimmed(&d, 0);
    return true;
}

static bool direct_validate(const lj_input *input) {
    ALIGNED uint8_t text[LONGEST_SHORT_TEXT + 2 * LJ_PADDING];
    direct d;
    return input->length <= LONGEST_SHORT_TEXT &&
           is_whole_text(&d, check_value(&d, start_direct(&d, input, text)));
}
