/* The direct reader's white space, strings and numbers. Each function is given the cursor at the
 * first byte of one, and moves it past the last. What follows is for the caller to check. */

/* ---- White space ---- */

/* A bit for each of 32 bytes that is no space. */
INLINE uint32_t non_spaces(const uint8_t *text) {
    return bytes_differ(text, (const uint8_t *)"                                ");
}

static NOINLINE cursor pass_spaces(direct *d, cursor c) {
    for (const uint8_t *text = d->text;;) {
        for (; text[c.at] != ' '; c.at++) {
            if (!is_space(text[c.at]))
                return c;
            c.stop = listed(d, c.stop) + 1;
        }
        c.at += lowest_bit(non_spaces(text + c.at) | UINT64_C(1) << 32);
    }
}

/* Returns the next byte that is no white space, and moves to it. */
INLINE uint8_t peek_token(direct *d, const uint8_t *text, cursor *c) {
    if (unlikely(text[c->at] <= ' '))
        *c = pass_spaces(d, *c);
    return text[c->at];
}

/* Whether the next token is this byte, which it moves to. */
INLINE bool is_at(direct *d, const uint8_t *text, cursor *c, uint8_t byte) {
    return likely(text[c->at] == byte) || peek_token(d, text, c) == byte;
}

/* The same for the quote of a key. In indented text that is the stop after the LF, so the spaces
 * between them need only be checked, which nothing has to wait for. */
INLINE bool is_at_key(direct *d, const uint8_t *text, cursor *c) {
    if (likely(text[c->at] == '"'))
        return true;
    const size_t next = c->stop[1];
    if (text[c->at] != '\n' || text[next] != '"' ||
        lowest_bit(non_spaces(text + c->at + 1) | UINT64_C(1) << 32) != next - c->at - 1)
        return peek_token(d, text, c) == '"';
    *c = (cursor){next, c->stop + 1};
    return true;
}

/* Passes a comma or a colon, and the one space that many programs write after it. */
INLINE void pass_separator(const uint8_t *text, cursor *c) {
    c->at += 1U + (text[c->at + 1] == ' ');
}

/* After a child: passes a comma and returns true, or stops at what should close the container. */
INLINE bool has_more(direct *d, const uint8_t *text, cursor *c) {
    if (text[c->at] != ',' && peek_token(d, text, c) != ',')
        return false;
    pass_separator(text, c);
    return true;
}

/* ---- Strings ---- */

typedef struct string_found {
    uint64_t span; /* as on a tape */
    size_t end;    /* which is its high half */
    uint8_t kind;
} string_found;

/* Moves text back by whole vectors, and then mends the one that comes after it. */
INLINE void close_up(uint8_t *to, uint8_t *from, size_t length) {
    const bytes after = bytes_load(from + length);
    for (size_t at = 0; at < length; at += VECTOR_SIZE)
        bytes_store(to + at, bytes_load(from + at));
    bytes_store(from + length, after);
}

/* A string that has escapes, or whose end is not listed yet. Unless `found` is NULL, it is decoded
 * where it stands. */
INLINE cursor pass_any_string(direct *d, cursor c, string_found *found) {
    uint8_t *text = d->text, *to = NULL, kind = TAPE_STRING;
    size_t from = c.at, at;
    for (c.stop = listed(d, c.stop) + 1;;) {
        c.stop = listed(d, c.stop);
        at = *c.stop++;
        if (unlikely(at < from)) /* it is a part of the last escape */
            continue;
        if (found && to && at > from)
            close_up(to, text + from, at - from);
        to = to ? to + (at - from) : text + at;
        if (text[at] != '\\')
            break;
        const lj_character escape = read_strict_escape(d->input + at, d->input + d->length);
        kind = kind == TAPE_STRING ? TAPE_ESCAPED : kind;
        if (unlikely(escape.code >= 0xD800)) {
            if (escape.code == NOT_A_CHARACTER ||
                (is_surrogate(escape.code) && d->flags & NO_SURROGATES))
                return GIVEN_UP;
            kind = is_surrogate(escape.code) ? TAPE_SURROGATES : kind;
        }
        to = found ? utf8_encode(to, escape.code) : to;
        from = at + escape.size;
    }
    if (found)
        *found = (string_found){halves(c.at, (size_t)(to - text)), (size_t)(to - text), kind};
    return text[at] == '"' ? (cursor){at + 1, c.stop} : GIVEN_UP;
}

static NOINLINE cursor check_string(direct *d, cursor c) {
    return pass_any_string(d, c, NULL);
}

static NOINLINE cursor decode_in_place(direct *d, cursor c, string_found *found) {
    return pass_any_string(d, c, found);
}

INLINE bool pass_string(direct *d, const uint8_t *text, cursor *c) {
    const size_t end = c->stop[1];
    if (unlikely(text[end] != '"'))
        return (*c = check_string(d, *c)).stop != NULL;
    *c = (cursor){end + 1, c->stop + 2};
    return true;
}

/* The string is not yet given its NUL. */
INLINE bool read_string(direct *d, const uint8_t *text, cursor *c, string_found *found) {
    const size_t end = c->stop[1];
    if (unlikely(text[end] != '"')) {
        string_found decoded = {0};
        *c = decode_in_place(d, *c, &decoded);
        *found = decoded;
        return c->stop != NULL;
    }
    *found = (string_found){load64(c->stop), end, TAPE_STRING};
    *c = (cursor){end + 1, c->stop + 2};
    return true;
}

/* ---- Numbers. These return the length of one, or 0 if there is none. ---- */

static NOINLINE size_t check_number(const direct *d, size_t at) {
    const size_t length = plain_number_length(d->text + at);
    return likely(length) ? length
                          : lj_read_leading_number(d->input + at, d->input + d->length, NULL);
}

INLINE size_t read_number_if_short(const direct *d, size_t at, lj_number *number) {
    return likely(rounds_to_nearest()) ? read_short_number(d->text + at, number) : 0;
}
