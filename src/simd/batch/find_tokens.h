/* Stage 1, second loop: from the classes of a chunk to its tokens. The arithmetic has a block in
 * each lane of a vector. */

typedef struct token_masks {
    ALIGNED uint64_t tokens[CHUNK_BLOCKS]; /* the first byte of each */
    ALIGNED uint64_t edges[CHUNK_BLOCKS];
    ALIGNED uint64_t escapes[CHUNK_BLOCKS]; /* set only for the blocks in `with_escapes` */
    uint64_t with_escapes;
} token_masks;

INLINE lanes lanes_parity(lanes v) {
#pragma GCC unroll 6
    for (unsigned distance = 1; distance < 64; distance *= 2)
        v ^= v << distance;
    return v;
}

/* What one step hands to the next. */
typedef struct scanner {
    lanes last_leaf;
    lanes faults;
    unsigned in_string; /* 1 or 0 */
} scanner;

/* From each opening quote up to, but not including, its closing one: a running parity, first within
 * each block and then across them. */
INLINE lanes lanes_in_strings(scanner *s, lanes quote) {
    lanes string = lanes_parity(quote);
    unsigned flips = lanes_signs(string);
#pragma GCC unroll 3
    for (unsigned distance = 1; distance < LANES; distance *= 2)
        flips ^= flips << distance;
    string ^= lanes_from_bits(flips << 1 ^ -s->in_string);
    s->in_string ^= flips >> (LANES - 1) & 1;
    return string;
}

/* A leaf is a string or a scalar. Its edges are its first byte and the byte after it:
 *
 *   text    { " i d " : 4 2 }
 *   leaf    . 1 1 1 . . 1 1 .
 *   edges   . 1 . . 1 . 1 . 1
 *   tokens  1 1 . . . 1 1 . 1
 *
 * The faults are a control in a string, a backslash outside of one, and a scalar that runs into
 * one. Any other stray byte becomes part of a scalar, and fails as that. Returns the tokens. */
INLINE lanes scan_lanes(scanner *s, lanes delimiter, lanes special, lanes visible, lanes *edges) {
    lanes quote = special & visible & delimiter;
    lanes string = lanes_in_strings(s, quote), leaf = string | ~delimiter;
    *edges = leaf ^ (leaf << 1 | lanes_before(leaf, s->last_leaf) >> 63);
    s->last_leaf = leaf;
    s->faults |= (special & ((string & ~visible) | ~(string | delimiter))) | (quote & ~*edges);
    return (*edges & leaf) | (visible & ~special & ~string);
}

/* Notes the escapes of one block, and returns its delimiters without the bytes that are escaped, so
 * that an escaped quote is no quote. `*escaped` is 1 if a block starts with such a byte, or else
 * 0. */
INLINE uint64_t take_escapes(token_masks *found, size_t index, classes of, uint64_t *escaped) {
    uint64_t first = *escaped,
             escapes = escapes_of(of.special & of.visible & ~of.delimiter & ~first);
    found->escapes[index] = escapes;
    found->with_escapes |= (uint64_t)(escapes != 0) << index;
    *escaped = escapes >> 63;
    return of.delimiter & ~(escapes << 1 | first);
}

/* Most blocks have no backslash, so this finds those that do, and visits only them. */
INLINE void find_escapes(token_masks *found, planes *p, size_t blocks, uint64_t *carried) {
    uint64_t escaped = *carried, visit = escaped;
    for (size_t at = 0; at < blocks; at += LANES)
        visit |=
            (uint64_t)lanes_nonzero(lanes_load(p->special + at) & ~lanes_load(p->delimiter + at))
            << at;
    for (; visit; visit &= visit - 1) {
        size_t index = lowest_bit(visit);
        classes of = {p->delimiter[index], p->special[index], p->visible[index]};
        p->delimiter[index] = take_escapes(found, index, of, &escaped);
        if (unlikely(escaped))
            visit |= UINT64_C(2) << index;
    }
    *carried = escaped;
}

/* What one chunk hands to the next. */
typedef struct carry {
    scanner scanner;
    uint64_t escaped;
} carry;

/* Returns false for a fault, or for a string that the last chunk leaves open. */
INLINE bool find_tokens(token_masks *found, planes *p, const chunk *c, carry *state,
                        bool has_backslash) {
    const size_t blocks = chunk_blocks(c);
    if (c->is_last) { /* fill up the last vector */
        lanes_store(p->delimiter + blocks, lanes_of(0));
        lanes_store(p->special + blocks, lanes_of(0));
        lanes_store(p->visible + blocks, lanes_of(0));
    }
    found->with_escapes = 0;
    if (has_backslash || state->escaped)
        find_escapes(found, p, blocks, &state->escaped);

    scanner s = state->scanner;
    for (size_t at = 0; at < blocks; at += LANES) {
        lanes edges,
            tokens = scan_lanes(&s, lanes_load(p->delimiter + at), lanes_load(p->special + at),
                                lanes_load(p->visible + at), &edges);
        lanes_store(found->tokens + at, tokens);
        lanes_store(found->edges + at, edges);
    }
    state->scanner = s;
    return !lanes_any(s.faults) && !(c->is_last && s.in_string);
}

/* Makes each newline a token, and lists where they are. Returns the end of that list. */
INLINE uint16_t *take_line_ends(token_masks *found, planes *p, const chunk *c, uint16_t *ends) {
    const size_t blocks = chunk_blocks(c);
    uint64_t with_newline = 0;
    if (c->is_last)
        lanes_store(p->newline + blocks, lanes_of(0));
    for (size_t at = 0; at < blocks; at += LANES)
        with_newline |= (uint64_t)lanes_nonzero(lanes_load(p->newline + at)) << at;
    FOR_EACH_BIT (blocks_left, with_newline) {
        size_t index = lowest_bit(blocks_left);
        found->tokens[index] |= p->newline[index];
        FOR_EACH_BIT (rest, p->newline[index])
            *ends++ = (uint16_t)(c->offset + index * BLOCK_SIZE + lowest_bit(rest));
    }
    return ends;
}
