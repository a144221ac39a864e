/* The follower's strings and booleans. */

/* ---- Strings. They start after the opening quote, and end at the closing one. ---- */

/* The last place up to `at` from which a string can be scanned anew. */
INLINE size_t place_to_resume(const uint8_t *text, size_t at) {
    for (size_t i = 0; i < 3 && is_continuation(text[at]); i++)
        at--;
    for (size_t back = 1; back < 6; back++) {
        if (text[at - back] == '\\') {
            for (at -= back; at && text[at - 1] == '\\';)
                at--;
            break;
        }
    }
    return at;
}

/* For one that goes on past the view, which it moves. */
static NOINLINE size_t skip_endless_string(lj_follower *f, size_t at) {
    lj_view *view = &f->view;
    for (;;) {
        for (; at <= view->horizon; at = (at | 63) + 1) {
            uint64_t stops = view->stops[at / 64] >> at % 64;
            if (stops)
                return at + lowest_bit(stops);
        }
        const size_t resumed = place_to_resume(view->text, at);
        if (!resumed)
            return NOT_A_LEAF;
        move_view(f, view->origin + resumed);
        at = 0;
    }
}

/* However far that is, this takes no branch that could be guessed wrongly. */
INLINE size_t next_stop(const lj_view *view, size_t at) {
    const size_t index = at / 64;
    const uint64_t here = view->stops[index] >> at % 64;
    const size_t later =
        index + 1 + lowest_bit(view->blocks_with_stops >> index >> 1 | UINT64_C(1) << (63 - index));
    const size_t near = at + lowest_bit(here | UINT64_C(1) << 63),
                 far = 64 * later + lowest_bit(view->stops[later] | UINT64_C(1) << 63);
    return either(here != 0, near, far);
}

/* This gives it sooner, but may return false if it is further away than this. */
enum { NEAR_STOP = 56 };

INLINE bool find_near_stop(const lj_view *view, size_t at, size_t *stop) {
    const uint64_t stops = bits_from(view->stops, at);
    if (unlikely(!stops))
        return false;
    *stop = at + lowest_bit(stops);
    return true;
}

INLINE size_t skip_string(lj_follower *f, size_t at) {
    const size_t end = next_stop(&f->view, at);
    return likely(end <= f->view.horizon) ? end : skip_endless_string(f, at);
}

/* Copies up to the next backslash or quote, and returns how far that is. */
INLINE size_t copy_plain_text(uint8_t *to, const uint8_t *from) {
    for (size_t at = 0;; at += BLOCK_SIZE) {
        const block text = block_load(from + at);
        const uint64_t special = block_special(text);
        block_store(to + at, text);
        if (special)
            return at + lowest_bit(special);
    }
}

/* Goes on from an escape, in a string that began at `start`. */
static NOINLINE libjson_value decode_string(uint8_t *start, uint8_t *to, const uint8_t *from,
                                            const uint8_t *end) {
    uint8_t type = TYPE_ESCAPED;
    while (from < end) {
        do {
            const lj_character c = read_strict_escape(from, end);
            type = unlikely(is_surrogate(c.code)) ? TYPE_SURROGATES : type;
            to = utf8_encode(to, c.code);
            from += c.size;
        } while (*from == '\\');
        const size_t plain = copy_plain_text(to, from);
        to += plain;
        from += plain;
    }
    *to = '\0';
    return pointer_value(type, start, (size_t)(to - start));
}

/* A string that the view has moved past the start of, with its closing quote, in padded memory. */
static NOINLINE const uint8_t *copy_from_input(lj_follower *f, size_t start, size_t length) {
    uint8_t *copy = lj_doc_take(f->doc, length + 1);
    return copy ? memcpy(copy, f->input + start, length + 1) : NULL;
}

/* `from` is its text in padded memory, with the closing quote. */
INLINE bool take_text(lj_follower *f, const uint8_t *from, size_t length, const lj_shape *shape,
                      uint8_t *to) {
    uint8_t *text = lj_doc_take(f->doc, length + 1);
    if (unlikely(!text))
        return false;
    const size_t plain = copy_plain_text(text, from);
    if (unlikely(plain != length))
        return store_string(f->doc, shape,
                            decode_string(text, text + plain, from + plain, from + length), to);
    text[length] = '\0';
    return store_string(f->doc, shape, pointer_value(TYPE_STRING, text, length), to);
}

INLINE size_t take_string(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    const size_t start = f->view.origin + at, end = skip_string(f, at);
    if (unlikely(end == NOT_A_LEAF || f->view.text[end] != '"'))
        return NOT_A_LEAF;
    const size_t length = f->view.origin + end - start;
    const uint8_t *from =
        likely(length == end - at) ? f->view.text + at : copy_from_input(f, start, length);
    return from && take_text(f, from, length, shape, to) ? found_at(end) : NOT_A_LEAF;
}

/* ---- Booleans ---- */

INLINE size_t skip_bool(const lj_follower *f, size_t at) {
    const uint8_t *text = f->view.text + at;
    const size_t is_false = *text == 'f';
    return likely(load32(text + is_false) == load32(&"truealse"[4 * is_false]))
               ? found_at(at + 4 + is_false)
               : NOT_A_LEAF;
}

INLINE size_t take_bool(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    const size_t end = skip_bool(f, at);
    return likely(end != NOT_A_LEAF && store_bool(f->doc, shape, end == at + 4, to)) ? end
                                                                                     : NOT_A_LEAF;
}
