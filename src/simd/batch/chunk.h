/* What the vector parser is asked to do, and the unit in which it takes its input. */

/* Always a constant, so each job gets its own code. See lj_kernel. */
enum job { VALIDATE, DOCUMENT, LINES };

enum { CHUNK_BLOCKS = 64, CHUNK_SIZE = CHUNK_BLOCKS * BLOCK_SIZE };

_Static_assert(CHUNK_SIZE + 4 * BLOCK_SIZE <= PARSER_REACH, "see lj_input");

/* Up to CHUNK_BLOCKS whole blocks. The last chunk ends in one more, which holds the remaining 0 to
 * 63 bytes and then spaces: so every leaf has a byte after it. */
typedef struct chunk {
    const uint8_t *text;
    size_t offset; /* of `text` in the input */
    size_t size;   /* of the whole blocks */
    bool is_last;
    block tail;
} chunk;

INLINE chunk chunk_at(const uint8_t *text, size_t length, size_t offset) {
    size_t left = length - offset;
    chunk c = {text + offset, offset, CHUNK_SIZE, .is_last = left < CHUNK_SIZE};
    if (c.is_last) {
        c.size = left - left % BLOCK_SIZE;
        c.tail = block_load_partial(c.text + c.size, left % BLOCK_SIZE);
    }
    return c;
}

INLINE size_t chunk_blocks(const chunk *c) {
    return c->size / BLOCK_SIZE + c->is_last;
}
