/* The mask arithmetic of find_tokens.h, for WIDTH blocks at a time. The includer defines:
 *
 *   masks        a type that holds a 64-bit mask for each of those blocks
 *   WIDTH        how many that is
 *   NAMED(name)  a name for this width's version of a function
 *
 * and has these under their NAMED names: load_masks, store_masks, top_bits, from_bits, nonzero,
 * before and parity. */

INLINE uint64_t NAMED(blocks_with_backslash)(const planes *p, size_t blocks) {
    uint64_t found = 0;
    for (size_t at = 0; at < blocks; at += WIDTH)
        found |= (uint64_t)NAMED(nonzero)(NAMED(load_masks)(p->special + at) &
                                          ~NAMED(load_masks)(p->delimiter + at))
                 << at;
    return found;
}

/* From each opening quote up to, but not including, its closing one: a running parity, first within
 * each block and then across them. */
INLINE masks NAMED(find_strings)(masks quote, carry *c) {
    masks string = NAMED(parity)(quote);
    unsigned flips = NAMED(top_bits)(string);
#pragma GCC unroll 3
    for (unsigned distance = 1; distance < WIDTH; distance *= 2)
        flips ^= flips << distance;
    flips = flips << 1 ^ -c->in_string;
    c->in_string = flips >> WIDTH & 1;
    return string ^ NAMED(from_bits)(flips);
}

/* A leaf is a string or a scalar. Its edges are its first byte and the byte after it:
 *
 *   text    { " i d " : 4 2 }
 *   leaf    . 1 1 1 . . 1 1 .
 *   edges   . 1 . . 1 . 1 . 1
 *   tokens  1 1 . . . 1 1 . 1
 *
 * Returns false for a control in a string, a backslash outside of one, or a scalar that runs into
 * one. Any other stray byte becomes part of a scalar, and fails as that. */
INLINE bool NAMED(find_tokens)(token_masks *found, const planes *p, size_t blocks, carry *state) {
    carry c = *state;
    masks faults = {0}, last_leaf = NAMED(from_bits)(-c.in_leaf);
    for (size_t at = 0; at < blocks; at += WIDTH) {
        masks delimiter = NAMED(load_masks)(p->delimiter + at);
        masks special = NAMED(load_masks)(p->special + at),
              visible = NAMED(load_masks)(p->visible + at);
        masks quote = special & visible & delimiter;
        masks string = NAMED(find_strings)(quote, &c), leaf = string | ~delimiter;
        masks edges = leaf ^ (leaf << 1 | NAMED(before)(leaf, last_leaf) >> 63);
        last_leaf = leaf;
        faults |= (special & ((string & ~visible) | ~(string | delimiter))) | (quote & ~edges);
        NAMED(store_masks)(found->edges + at, edges);
        NAMED(store_masks)(found->tokens + at, (edges & leaf) | (visible & ~special & ~string));
    }
    c.in_leaf = NAMED(top_bits)(last_leaf) >> (WIDTH - 1);
    *state = c;
    return !NAMED(nonzero)(faults);
}

#undef masks
#undef WIDTH
#undef NAMED
