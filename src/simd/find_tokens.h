/* Stage 1, second loop: from the classes of a chunk to its tokens. The arithmetic is in
 * token_masks.h, and is made twice: with a block in each lane of a vector, which gets through the
 * most; and with a block in a word, which has the answer soonest, and so suits short messages. */
#include "simd/vector.h"

/* What the next block must know. Each is 1 or 0. */
typedef struct carry {
    unsigned escaped, in_string, in_leaf;
} carry;

typedef struct token_masks {
    ALIGNED uint64_t tokens[CHUNK_BLOCKS]; /* the first byte of each */
    ALIGNED uint64_t edges[CHUNK_BLOCKS];
    ALIGNED uint64_t escapes[CHUNK_BLOCKS]; /* set only for the blocks in `with_escapes` */
    uint64_t with_escapes;
} token_masks;

INLINE uint64_t word_load_masks(const uint64_t *from) {
    return *from;
}

INLINE void word_store_masks(uint64_t *to, uint64_t mask) {
    *to = mask;
}

INLINE unsigned word_top_bits(uint64_t mask) {
    return (unsigned)(mask >> 63);
}

INLINE uint64_t word_from_bits(unsigned bits) {
    return -(uint64_t)(bits & 1);
}

INLINE unsigned word_nonzero(uint64_t mask) {
    return mask != 0;
}

INLINE uint64_t word_before(uint64_t mask, uint64_t previous) {
    (void)mask;
    return previous;
}

#define word_parity prefix_xor

#define masks uint64_t
#define WIDTH 1
#define NAMED(name) word_##name
#include "simd/token_masks.h"

#define lanes_load_masks lanes_load
#define lanes_store_masks lanes_store
#define lanes_top_bits lanes_signs

INLINE lanes lanes_parity(lanes v) {
#pragma GCC unroll 6
    for (unsigned distance = 1; distance < 64; distance *= 2)
        v ^= v << distance;
    return v;
}

#define masks lanes
#define WIDTH LANES
#define NAMED(name) lanes_##name
#include "simd/token_masks.h"

/* The backslashes that begin an escape: the first of each run, the third, and so on. Adding a run's
 * first bit to it clears the run, which singles out the runs that start at odd places.
 *
 *   text        a \ \ \ " . \ \ n
 *   odd runs    . 1 1 1 . . . . .
 *   escapes     . 1 . 1 . . 1 . .
 */
INLINE uint64_t escapes_of(uint64_t backslash) {
    const uint64_t even = 0x5555555555555555;
    uint64_t odd_starts = backslash & ~(backslash << 1) & ~even;
    uint64_t odd_runs = backslash & ~(backslash + odd_starts);
    return backslash & (odd_runs ^ even);
}

/* Notes the escapes in the blocks that `visit` selects, and takes the bytes that they escape out of
 * the delimiters, so that an escaped quote is no quote. */
INLINE void find_escapes(token_masks *found, planes *p, uint64_t visit, carry *c) {
    uint64_t first = c->escaped, with_escapes = 0;
    for (visit |= first; visit; visit &= visit - 1) {
        size_t index = lowest_bit(visit);
        uint64_t escapes =
            escapes_of(p->special[index] & p->visible[index] & ~p->delimiter[index] & ~first);
        p->delimiter[index] &= ~(escapes << 1 | first);
        found->escapes[index] = escapes;
        with_escapes |= (uint64_t)(escapes != 0) << index;
        first = escapes >> 63;
        if (unlikely(first))
            visit |= UINT64_C(2) << index;
    }
    found->with_escapes = with_escapes;
    c->escaped = (unsigned)first;
}

enum { FEW_BLOCKS = 12 };

INLINE bool find_tokens(token_masks *found, planes *p, const chunk *c, carry *state,
                        bool has_backslash) {
    size_t blocks = c->size / BLOCK_SIZE + c->is_last;
    bool wide = blocks > FEW_BLOCKS;
    if (wide && c->is_last) { /* fill up the last vector */
        lanes_store(p->delimiter + blocks, lanes_of(0));
        lanes_store(p->special + blocks, lanes_of(0));
        lanes_store(p->visible + blocks, lanes_of(0));
    }
    found->with_escapes = 0;
    if (has_backslash || state->escaped)
        find_escapes(found, p,
                     wide ? lanes_blocks_with_backslash(p, blocks)
                          : word_blocks_with_backslash(p, blocks),
                     state);
    return wide ? lanes_find_tokens(found, p, blocks, state)
                : word_find_tokens(found, p, blocks, state);
}
