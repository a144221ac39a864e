/* The unit in which the vector parser takes its input. */
#include "simd/vector.h"

enum { CHUNK_BLOCKS = 64, CHUNK_SIZE = CHUNK_BLOCKS * BLOCK_SIZE };

/* Up to CHUNK_BLOCKS whole blocks. The last chunk ends in one more, which holds the remaining 0 to
 * 63 bytes and then spaces: so every leaf has a byte after it. */
typedef struct chunk {
    const uint8_t *text;
    size_t offset; /* of `text` in the input */
    size_t size;   /* of the whole blocks */
    bool is_last;
    block tail;
} chunk;

INLINE block chunk_block(const chunk *c, size_t at) {
    return at < c->size ? block_load(c->text + at) : c->tail;
}
