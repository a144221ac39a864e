/* Stage 1, last loop: decode the escapes of a chunk. The copy of a string is right up to its first
 * escape; from there on it is made again from the input, closing up as the escapes shrink.
 *
 * The escapes are listed first, so no step has to wait for a search. */

enum { STRIDE = 2 * VECTOR_SIZE };

typedef struct unescaper {
    bool in_string;  /* one with escapes, which the last chunk left open */
    bool surrogates; /* a lone one has been met */
    size_t from, to; /* how far that string has been read and written */
    size_t waiting;  /* how many of `places` the last chunk left */
    uint32_t places[CHUNK_SIZE / 2 + 2 * BLOCK_SIZE];
} unescaper;

typedef struct vector_pair {
    bytes v[STRIDE / VECTOR_SIZE];
} vector_pair;

INLINE vector_pair pair_load(const uint8_t *from) {
    return (vector_pair){{bytes_load(from), bytes_load(from + VECTOR_SIZE)}};
}

INLINE void pair_store(uint8_t *to, vector_pair s) {
    bytes_store(to, s.v[0]);
    bytes_store(to + VECTOR_SIZE, s.v[1]);
}

/* Unless it must be `exact`, this reads and writes up to a stride too much. */
INLINE void move_text(uint8_t *to, const uint8_t *from, size_t length, bool exact) {
    if (unlikely(exact)) {
        memcpy(to, from, length);
        return;
    }
    size_t done = 0;
    do
        pair_store(to + done, pair_load(from + done));
    while ((done += STRIDE) < length);
}

/* Decodes the listed escapes that stand before `stop`, and returns the first that does not; or NULL
 * if one is invalid. With `copy` NULL it only checks them. */
INLINE const uint32_t *decode_until(unescaper *u, const lj_input *input, const uint32_t *place,
                                    size_t stop, uint8_t *copy) {
    const uint8_t *text = input->text, *end = text + input->length;
    const bool exact = stop + STRIDE > input->length;
    size_t from = u->from;
    uint8_t *to = copy ? copy + u->to : NULL;
    for (size_t at; (at = *place) < stop; place++) {
        if (copy) {
            move_text(to, text + from, at - from, exact);
            to += at - from;
        }
        if (text[at + 1] != 'u') {
            uint8_t byte = lj_unescaped[text[at + 1]];
            if (unlikely(!byte))
                return NULL;
            if (copy)
                *to++ = byte;
            from = at + 2;
            continue;
        }
        for (from = at;; place++) { /* these come in runs */
            lj_character c = read_unicode_escape(text + from, end);
            if (unlikely(c.code >= 0xD800)) {
                if (c.code == NOT_A_CHARACTER)
                    return NULL;
                u->surrogates |= is_surrogate(c.code);
                place += c.size == LONGEST_ESCAPE;
            }
            if (copy)
                to = utf8_encode(to, c.code);
            from += c.size;
            if (place[1] != from || from >= stop || text[from + 1] != 'u')
                break;
        }
    }
    u->from = from;
    u->to = copy ? (size_t)(to - copy) : 0;
    return place;
}

/* The same for a string that goes on. What has no escapes is taken too, so that the next chunk need
 * not look far back. */
INLINE const uint32_t *decode_part(unescaper *u, const lj_input *input, const uint32_t *place,
                                   size_t stop, uint8_t *copy) {
    place = decode_until(u, input, place, stop, copy);
    if (place && copy && u->from < stop) {
        memcpy(copy + u->to, input->text + u->from, stop - u->from);
        u->to += stop - u->from;
        u->from = stop;
    }
    return place;
}

/* How long the two lists were at the start of a block. */
typedef struct tally {
    size_t block, tokens, edges;
} tally;

/* Marks the string that has an escape at `place`, and returns the index that its closing edge has,
 * or will have. The last token before the escape is the quote that opened it. */
INLINE size_t begin_string(token_list *list, const token_masks *found, tally *before,
                           size_t place) {
    size_t index = place % CHUNK_SIZE / BLOCK_SIZE;
    for (; before->block < index; before->block++) {
        before->tokens += count_bits(found->tokens[before->block]);
        before->edges += count_bits(found->edges[before->block]);
    }
    uint64_t earlier = first_bits(place % BLOCK_SIZE);
    list->first_bytes[before->tokens + count_bits(found->tokens[index] & earlier) - 1] =
        TAPE_ESCAPED;
    return before->edges + count_bits(found->edges[index] & earlier);
}

/* Returns false if an escape is invalid. Moves each string's closing edge to its new end. */
INLINE bool unescape(unescaper *u, token_list *list, const token_masks *found, tally before,
                     size_t offset, bool is_last, const lj_input *input, uint8_t *copy) {
    uint32_t *last = u->places + u->waiting;
    FOR_EACH_BIT (rest, found->with_escapes) {
        size_t index = lowest_bit(rest);
        list_places(last, (uint32_t)(offset + index * BLOCK_SIZE), found->escapes[index], false);
        last += count_bits(found->escapes[index]);
    }
    last[0] = last[1] = UINT32_MAX;

    const uint32_t *place = u->places;
    for (; u->in_string || place < last; u->in_string = false) {
        size_t edge = before.edges;
        if (!u->in_string) {
            u->from = u->to = *place;
            edge = begin_string(list, found, &before, *place);
        }
        if (edge == list->edge_count) { /* escapes that may reach into the next chunk must wait */
            place = is_last
                        ? NULL
                        : decode_part(u, input, place, offset + CHUNK_SIZE - LONGEST_ESCAPE, copy);
            u->in_string = true;
            break;
        }
        size_t stop = list->edges[edge];
        vector_pair after = copy ? pair_load(copy + stop) : (vector_pair){0};
        if (!(place = decode_until(u, input, place, stop, copy)))
            break;
        if (copy) {
            move_text(copy + u->to, input->text + u->from, stop - u->from,
                      stop + STRIDE > input->length);
            pair_store(copy + stop, after);
            list->edges[edge] = (uint32_t)(u->to + stop - u->from);
            copy[list->edges[edge]] = '\0';
        }
    }
    for (u->waiting = 0; place && place < last; place++)
        u->places[u->waiting++] = *place;
    return place != NULL;
}

/* Lone surrogates are so rare that their strings are found afterwards, by their WTF-8. */
static COLD void mark_surrogates(lj_tape *tape) {
    for (size_t index = 0; index < tape->count; index++) {
        if (tape_unmarked(tape->kinds[index]) != TAPE_ESCAPED)
            continue;
        for (size_t at = low_half(tape->words[index]) + 1; at < high_half(tape->words[index]); at++)
            if (tape->text[at] == 0xED && tape->text[at + 1] >= 0xA0)
                tape->kinds[index] = (tape->kinds[index] & TAPE_MARK) | TAPE_SURROGATES;
    }
}
