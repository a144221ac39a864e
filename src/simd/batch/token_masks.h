/* The mask arithmetic of find_tokens.h, for WIDTH blocks at a time. The includer defines:
 *
 *   masks        a type that holds a 64-bit mask for each of those blocks
 *   WIDTH        how many that is
 *   NAMED(name)  a name for this width's version of a thing
 *
 * and has these under their NAMED names: signs, from_bits, before and parity. */

/* What one step hands to the next. */
typedef struct {
    masks last_leaf;
    masks faults;
    unsigned in_string; /* 1 or 0 */
} NAMED(scanner);

/* From each opening quote up to, but not including, its closing one: a running parity, first within
 * each block and then across them. */
INLINE masks NAMED(find_strings)(NAMED(scanner) * s, masks quote) {
    masks string = NAMED(parity)(quote);
    unsigned flips = NAMED(signs)(string);
#pragma GCC unroll 3
    for (unsigned distance = 1; distance < WIDTH; distance *= 2)
        flips ^= flips << distance;
    string ^= NAMED(from_bits)((WIDTH > 1 ? flips << 1 : 0) ^ -s->in_string);
    s->in_string ^= flips >> (WIDTH - 1) & 1;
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
INLINE masks NAMED(scan)(NAMED(scanner) * s, masks delimiter, masks special, masks visible,
                         masks *edges) {
    masks quote = special & visible & delimiter;
    masks string = NAMED(find_strings)(s, quote), leaf = string | ~delimiter;
    *edges = leaf ^ (leaf << 1 | NAMED(before)(leaf, s->last_leaf) >> 63);
    s->last_leaf = leaf;
    s->faults |= (special & ((string & ~visible) | ~(string | delimiter))) | (quote & ~*edges);
    return (*edges & leaf) | (visible & ~special & ~string);
}

#undef masks
#undef WIDTH
#undef NAMED
