/* How the direct reader finds the case of a union that has a tag. It looks ahead, changing nothing,
 * and then fills the case as any struct. That checks the tag again, so a repeated one is noticed.
 */

/* The case that the string at the cursor names, if it has no escapes; or NULL. */
INLINE const lj_member *case_named(const uint8_t *text, cursor c, const lj_shape *shape) {
    const size_t end = c.stop[1], length = end - c.at - 1;
    if (unlikely(text[c.at] != '"' || text[end] != '"'))
        return NULL;
    const lj_key_slot key = slot_for_key(text + c.at + 1, length),
                      *slot = find_slot(&shape->index, key);
    return likely(is_key_of(slot, key)) ? slot->member
                                        : member_named(shape, text + c.at + 1, length);
}

/* From a brace or a comma, passes a key and its colon. Returns 1 if that is the tag, 0 if not, and
 * -1 if there is none. */
INLINE int pass_key(direct *d, const uint8_t *text, cursor *c, lj_key tag) {
    pass_separator(text, c);
    const size_t start = is_at_key(d, text, c) ? c->at + 1 : 0;
    if (unlikely(!start || !pass_string(d, text, c)))
        return -1;
    const bool is_tag = key_is(tag, text + start, c->at - start - 1);
    if (unlikely(!is_at(d, text, c, ':')))
        return -1;
    pass_separator(text, c);
    return is_tag;
}

static NOINLINE cursor fill_any_union(direct *d, cursor start, const lj_shape *shape,
                                      uint8_t *base) {
    const uint8_t *text = d->text;
    const lj_member *m = NULL;
    const size_t copied = d->copied;
    cursor c = start;
    int found;
    while (!(found = pass_key(d, text, &c, shape->tag->key)) && skip_value(d, text, &c) &&
           is_at(d, text, &c, ','))
        ;
    if (found == 1 && peek_token(d, text, &c) == '"') {
        c.stop = listed(d, c.stop);
        m = case_named(text, c, shape);
    }
    start = go_back(d, start, copied);
    return m && checks_tag(m) ? fill_case(d, start, m, base)
                              : fill_from_tape(d, start, shape, base);
}

/* Mostly the tag comes first, and then need not be read twice. */
static NOINLINE cursor fill_union(direct *d, cursor start, const lj_shape *shape, uint8_t *base) {
    const uint8_t *text = d->text;
    const size_t key_end = start.stop[1];
    if (likely(text[start.at + 1] == '"' && load16(text + key_end) == ('"' | ':' << 8) &&
               key_is(shape->tag->key, text + start.at + 2, key_end - start.at - 2))) {
        cursor c = {key_end + 1, start.stop + 2};
        pass_separator(text, &c);
        const lj_member *m = case_named(text, c, shape);
        if (likely(m && m->skips_tag)) {
            c = (cursor){c.stop[1] + 1U, c.stop + 2};
            const size_t next = c.at + 1 + (text[c.at + 1] == ' ');
            if (likely(text[c.at] == ',' && text[next] == '"')) {
                note_presence(m, base);
                return fill_object(d, (cursor){next - 1, c.stop}, m->part.shape, base, 1);
            }
        }
    }
    return fill_any_union(d, start, shape, base);
}
