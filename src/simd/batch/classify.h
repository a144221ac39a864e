/* Stage 1, first loop: sort the bytes of a chunk into classes, and copy them to the tape's text. */

/* Three masks for each block tell seven classes apart:
 *
 *                other  space  \t\n\r  control  , : [ ] { }  backslash  quote
 *   delimiter      .      1       1       .          1           .        1
 *   special        .      .       1       1          .           1        1
 *   visible        .      .       .       .          1           1        1
 */
typedef struct classes {
    uint64_t delimiter, special, visible;
} classes;

/* The same for a whole chunk. */
typedef struct planes {
    ALIGNED uint64_t delimiter[CHUNK_BLOCKS + LANES];
    ALIGNED uint64_t special[CHUNK_BLOCKS + LANES];
    ALIGNED uint64_t visible[CHUNK_BLOCKS + LANES];
    ALIGNED uint64_t newline[CHUNK_BLOCKS + LANES]; /* only for LINES */
} planes;

/* Each of these sets is a rectangle in the ASCII chart, so a byte is in it if both nibbles are. */
enum {
    IS_CONTROL = 1,
    IS_BACKSLASH = 2,
    IS_TAB_OR_NEWLINE = 4,
    IS_SPACE = 8,
    IS_QUOTE = 16,
    IS_COMMA = 32,
    IS_COLON = 64,
    IS_BRACKET = 128,
    IS_OPERATOR = IS_COMMA | IS_COLON | IS_BRACKET,

    DELIMITERS = IS_SPACE | IS_TAB_OR_NEWLINE | IS_OPERATOR | IS_QUOTE,
    SPECIALS = IS_CONTROL | IS_BACKSLASH | IS_QUOTE,
    VISIBLES = IS_OPERATOR | IS_BACKSLASH | IS_QUOTE,
};

INLINE bytes sets_of(bytes text) {
    enum { C = IS_CONTROL, T = IS_TAB_OR_NEWLINE, B = IS_BRACKET };
    const bytes by_low =
        REPEATED(C | IS_SPACE, C, C | IS_QUOTE, C, C, C, C, C, C, C | T, C | T | IS_COLON, C | B,
                 C | IS_COMMA | IS_BACKSLASH, C | T | B, C, C);
    const bytes by_high = REPEATED(C | T, C, IS_SPACE | IS_QUOTE | IS_COMMA, IS_COLON, 0,
                                   B | IS_BACKSLASH, 0, B, 0, 0, 0, 0, 0, 0, 0, 0);
    return by_low_nibble(by_low, text) & by_high_nibble(by_high, text);
}

/* What a chunk has anywhere in it. */
typedef struct seen {
    bytes bits, sets;
} seen;

/* Returns the sets of a block, and copies it unless `copy` is NULL. Every quote is copied as a NUL,
 * which finishes each string that has no escapes. */
INLINE block take_block(block text, uint8_t *copy, size_t index, seen *any) {
    if (copy)
        block_store(copy + index * BLOCK_SIZE, block_erase(text, '"'));
    block sets;
    FOR_EACH_VECTOR (i) {
        sets.v[i] = sets_of(text.v[i]);
        any->bits |= text.v[i];
        any->sets |= sets.v[i];
    }
    return sets;
}

INLINE void classify_block(planes *p, size_t index, block text, uint8_t *copy, seen *any,
                           enum job job) {
    block sets = take_block(text, copy, index, any);
    block_store_having(&p->delimiter[index], sets, DELIMITERS);
    block_store_having(&p->special[index], sets, SPECIALS);
    block_store_having(&p->visible[index], sets, VISIBLES);
    if (job == LINES)
        p->newline[index] = block_equal(text, '\n');
}

/* `copy` is NULL for no copy. */
INLINE seen classify(planes *p, const chunk *c, uint8_t *copy, enum job job) {
    const uint8_t *text = c->text;
    const size_t whole_blocks = c->size / BLOCK_SIZE;
    seen any = {0};
#pragma GCC unroll 2
    for (size_t index = 0; index < whole_blocks; index++)
        classify_block(p, index, block_load(text + index * BLOCK_SIZE), copy, &any, job);
    if (c->is_last)
        classify_block(p, whole_blocks, c->tail, copy, &any, job);
    return any;
}
