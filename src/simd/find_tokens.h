/* Stage 1, second and third loops: from the classes of a chunk to a list of its tokens. The second
 * loop holds the masks of one block in each lane of a vector. */
#include "simd/vector.h"

/* What the next group of blocks must know. */
typedef struct carry {
    lanes leaf;         /* the top bit of the last lane: whether a leaf is under way */
    unsigned escaped;   /* 1 if the next byte follows a backslash that escapes it */
    unsigned in_string; /* 1 or 0 */
} carry;

typedef struct token_masks {
    ALIGNED uint64_t tokens[CHUNK_BLOCKS]; /* the first byte of each */
    ALIGNED uint64_t edges[CHUNK_BLOCKS];
    ALIGNED uint64_t escapes[CHUNK_BLOCKS]; /* set only for the blocks in `with_escapes` */
    uint64_t with_escapes;
} token_masks;

/* The backslashes that begin an escape: the first of each run, the third, and so on. Adding a run's
 * first bit to it clears the run, which singles out the runs that start at odd places.
 *
 *   text        a \ \ \ " . \ \ n
 *   odd runs    . 1 1 1 . . . . .
 *   escapes     . 1 . 1 . . 1 . .
 */
INLINE lanes escapes_of(lanes backslash) {
    const uint64_t even = 0x5555555555555555;
    lanes odd_starts = backslash & ~(backslash << 1) & ~even;
    lanes odd_runs = backslash & ~(backslash + odd_starts);
    return backslash & (odd_runs ^ even);
}

/* The bytes that are escaped. An escape that ends one block takes the first byte of the next, and a
 * block of nothing but backslashes passes that on, just as an adder passes on a carry. */
INLINE lanes find_escaped(lanes backslash, carry *c, lanes *escapes) {
    unsigned starts = lanes_signs(escapes_of(backslash)) << 1 | c->escaped;
    unsigned passes = lanes_signs((lanes)(backslash == UINT64_MAX));
    unsigned carries = (starts + passes) ^ passes;
    c->escaped = carries >> LANES;

    lanes first = lanes_from_bits(carries) & 1;
    *escapes = escapes_of(backslash & ~first);
    return *escapes << 1 | first;
}

/* From each opening quote up to, but not including, its closing quote: a prefix XOR, first within
 * each lane and then across them. */
INLINE lanes find_strings(lanes quote, carry *c) {
#pragma GCC unroll 6
    for (unsigned distance = 1; distance < 64; distance *= 2)
        quote ^= quote << distance;
    unsigned flips = lanes_signs(quote);
#pragma GCC unroll 3
    for (unsigned distance = 1; distance < LANES; distance *= 2)
        flips ^= flips << distance;
    flips = flips << 1 ^ -c->in_string;
    c->in_string = flips >> LANES & 1;
    return quote ^ lanes_from_bits(flips);
}

/* A leaf is a string or a scalar. Its edges are its first byte and the byte after it:
 *
 *   text    { " i d " : 4 2 }
 *   leaf    . 1 1 1 . . 1 1 .
 *   edges   . 1 . . 1 . 1 . 1
 *   tokens  1 1 . . . 1 1 . 1
 */
INLINE lanes find_edges(lanes leaf, carry *c) {
    lanes edges = leaf ^ (leaf << 1 | lanes_before(leaf, c->leaf) >> 63);
    c->leaf = leaf;
    return edges;
}

/* Returns false for a control character in a string, a backslash outside of one, or a scalar that
 * runs into one. Any other byte that has no business outside a string becomes part of a scalar, and
 * fails as that. */
INLINE bool find_tokens(token_masks *found, const planes *p, size_t blocks, carry *c) {
    lanes faults = {0};
    found->with_escapes = 0;
    for (size_t at = 0; at < blocks; at += LANES) {
        lanes delimiter = lanes_load(p->delimiter + at), special = lanes_load(p->special + at),
              visible = lanes_load(p->visible + at);
        lanes quote = special & visible & delimiter, backslash = special & visible & ~delimiter;
        if (lanes_any(backslash) || c->escaped) {
            lanes escapes;
            quote &= ~find_escaped(backslash, c, &escapes);
            lanes_store(found->escapes + at, escapes);
            found->with_escapes |= (uint64_t)lanes_signs((lanes)(escapes != 0)) << at;
        }
        lanes string = find_strings(quote, c);
        lanes leaf = string | ~delimiter, edges = find_edges(leaf, c);
        faults |= lanes_select(string, special & ~visible, backslash) | (quote & ~edges);
        lanes_store(found->edges + at, edges);
        lanes_store(found->tokens + at, (edges & leaf) | (visible & ~special & ~string));
    }
    return !lanes_any(faults);
}

/* Stage 2 needs to see this far around a token to judge it. */
enum { TOKENS_BEHIND = 1, TOKENS_AHEAD = 3 };

/* The tokens that stage 2 has yet to take, after one that it has. */
typedef struct token_list {
    size_t byte_count, edge_count;
    ALIGNED uint8_t first_bytes[CHUNK_SIZE + 2 * BLOCK_SIZE];
    ALIGNED uint32_t edges[CHUNK_SIZE + 3 * BLOCK_SIZE]; /* in pairs, a pair for each leaf */
    uint16_t before_block[CHUNK_BLOCKS];                 /* byte_count as each block began */
} token_list;

INLINE void list_tokens(token_list *list, const token_masks *found, const chunk *c, bool dense) {
    size_t byte_count = list->byte_count, edge_count = list->edge_count;
    for (size_t index = 0; index < chunk_blocks(c); index++) {
        uint64_t tokens = found->tokens[index], edges = found->edges[index];
        list->before_block[index] = (uint16_t)byte_count;
        pack_bytes(list->first_bytes + byte_count, chunk_block(c, index), tokens, dense);
        list_places(list->edges + edge_count, (uint32_t)(c->offset + index * BLOCK_SIZE), edges,
                    dense);
        byte_count += count_bits(tokens);
        edge_count += count_bits(edges);
    }
    list->byte_count = byte_count;
    list->edge_count = edge_count;
}

/* The last token before an escape is the quote that opened its string. Turns that into
 * TAPE_ESCAPED. */
INLINE void mark_escaped_strings(token_list *list, const token_masks *found) {
    FOR_EACH_BIT (rest, found->with_escapes) {
        size_t index = lowest_bit(rest);
        uint64_t tokens = found->tokens[index], escapes = found->escapes[index];
        do {
            uint64_t earlier = tokens & (escapes ^ (escapes - 1)), later = tokens ^ earlier;
            list->first_bytes[list->before_block[index] + count_bits(earlier) - 1] = TAPE_ESCAPED;
            escapes &= later | -later; /* on to the next token, if there is one */
        } while (escapes);
    }
}
