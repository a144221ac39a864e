/* Stage 1, first loop: sort the bytes of a chunk into classes, and copy them to the tape's text. */
#include "simd/vector.h"

enum { CHUNK_BLOCKS = 64, CHUNK_SIZE = CHUNK_BLOCKS * BLOCK_SIZE };

/* Three masks for each block tell seven classes apart:
 *
 *                other  space  \t\n\r  control  , : [ ] { }  backslash  quote
 *   delimiter      .      1       1       .          1           .        1
 *   special        .      .       1       1          .           1        1
 *   visible        .      .       .       .          1           1        1
 */
typedef struct planes {
    ALIGNED uint64_t delimiter[CHUNK_BLOCKS];
    ALIGNED uint64_t special[CHUNK_BLOCKS];
    ALIGNED uint64_t visible[CHUNK_BLOCKS];
} planes;

/* Each of these sets is a rectangle in the ASCII chart, so a byte is in it if both nibbles are. */
enum {
    IS_CONTROL = 1,
    IS_TAB_OR_NEWLINE = 2,
    IS_SPACE = 4,
    IS_QUOTE = 8,
    IS_BACKSLASH = 16,
    IS_COMMA = 32,
    IS_COLON = 64,
    IS_BRACKET = 128,
    IS_OPERATOR = IS_COMMA | IS_COLON | IS_BRACKET,
};

INLINE bytes sets_of(bytes text) {
    enum { C = IS_CONTROL, T = IS_TAB_OR_NEWLINE, B = IS_BRACKET };
    const bytes by_low =
        REPEATED(C | IS_SPACE, C, C | IS_QUOTE, C, C, C, C, C, C, C | T, C | T | IS_COLON, C | B,
                 C | IS_COMMA | IS_BACKSLASH, C | T | B, C, C);
    const bytes by_high = REPEATED(C | T, C, IS_SPACE | IS_QUOTE | IS_COMMA, IS_COLON, 0,
                                   B | IS_BACKSLASH, 0, B, 0, 0, 0, 0, 0, 0, 0, 0);
    return bytes_lookup(by_low, text & 0x0F) & bytes_lookup(by_high, high_nibbles(text));
}

/* Every quote is copied as a NUL, which finishes each string that has no escapes. */
INLINE void classify_block(planes *p, size_t index, block text, uint8_t *copy) {
    block sets;
    FOR_EACH_VECTOR (i) {
        sets.v[i] = sets_of(text.v[i]);
        if (copy)
            bytes_store(copy + index * BLOCK_SIZE + i * VECTOR_SIZE,
                        text.v[i] & ~(bytes)(text.v[i] == '"'));
    }
    p->delimiter[index] = block_having(sets, IS_SPACE | IS_TAB_OR_NEWLINE | IS_OPERATOR | IS_QUOTE);
    p->special[index] = block_having(sets, IS_CONTROL | IS_BACKSLASH | IS_QUOTE);
    p->visible[index] = block_having(sets, IS_OPERATOR | IS_BACKSLASH | IS_QUOTE);
}

/* A chunk is up to CHUNK_BLOCKS whole blocks. The last chunk ends in one more, which holds the
 * remaining 0 to 63 bytes and then spaces: so every leaf has a byte after it. */
typedef struct chunk {
    const uint8_t *text;
    size_t offset; /* of `text` in the input */
    size_t whole_blocks;
    bool is_last;
    block tail;
} chunk;

INLINE size_t chunk_blocks(const chunk *c) {
    return c->whole_blocks + c->is_last;
}

INLINE block chunk_block(const chunk *c, size_t index) {
    return index < c->whole_blocks ? block_load(c->text + index * BLOCK_SIZE) : c->tail;
}

/* Returns whether the chunk is all ASCII. `copy` is NULL for no copy. */
INLINE bool classify(planes *p, const chunk *c, uint8_t *copy) {
    if (c->is_last) { /* fill up the last group of lanes */
        size_t group = c->whole_blocks / LANES * LANES;
        lanes_store(p->delimiter + group, lanes_of(0));
        lanes_store(p->special + group, lanes_of(0));
        lanes_store(p->visible + group, lanes_of(0));
    }
    block seen = {0};
    for (size_t index = 0; index < c->whole_blocks; index++) {
        block text = block_load(c->text + index * BLOCK_SIZE);
        classify_block(p, index, text, copy);
        FOR_EACH_VECTOR (i)
            seen.v[0] |= text.v[i];
    }
    if (c->is_last) {
        classify_block(p, c->whole_blocks, c->tail, copy);
        FOR_EACH_VECTOR (i)
            seen.v[0] |= c->tail.v[i];
    }
    return !bytes_any(seen.v[0] & 0x80);
}
