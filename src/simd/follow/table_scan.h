/* Stage 1 for a table. It finds the same stops as scan.h does, in a longer stretch, and lists
 * them. */
#include "simd/follow/follow.h"

enum { TABLE_BLOCKS = TABLE_SIZE / BLOCK_SIZE, BLOCKS_CHECKED_AT_ONCE = 16 };

typedef struct table_masks {
    ALIGNED uint64_t backslashes[TABLE_BLOCKS], stops[TABLE_BLOCKS + BLOCKS_LISTED_AT_ONCE];
} table_masks;

/* Returns whether they are all ASCII. */
INLINE bool copy_blocks(uint8_t *text, const uint8_t *input, size_t first, size_t end,
                        table_masks *masks) {
    bytes all = {0};
#pragma GCC unroll 4
    for (size_t index = first; index < end; index++) {
        const block b = block_load(input + index * BLOCK_SIZE);
        block_store(text + index * BLOCK_SIZE, b);
        masks->stops[index] = quotes_and_controls(b);
        masks->backslashes[index] = block_equal(b, '\\');
        FOR_EACH_VECTOR (i)
            all |= b.v[i];
    }
    return bytes_are_ascii(all);
}

/* Returns how many blocks it has copied. They are UTF-8, but for a character that is cut off at
 * their end. */
INLINE size_t copy_utf8(uint8_t *text, const uint8_t *input, size_t blocks, table_masks *masks) {
    bool is_finished = true;
    for (size_t first = 0; first < blocks; first += BLOCKS_CHECKED_AT_ONCE) {
        const size_t count = min_size(blocks - first, BLOCKS_CHECKED_AT_ONCE);
        const uint8_t *at = text + first * BLOCK_SIZE;
        const bool is_plain = copy_blocks(text, input, first, first + count, masks) && is_finished;
        if (!is_plain && !check_utf8(at, count * BLOCK_SIZE, !first, false, (block){0}))
            return first;
        is_finished = is_plain || !ends_unfinished(at + count * BLOCK_SIZE);
    }
    return blocks;
}

INLINE void list_stops(uint32_t *to, uint32_t base, uint64_t stops) {
#if VECTOR_SIZE == 64
    list_few_places(to, base, stops);
#else
    /* How many there are is hard to foresee, but not how many fours. */
    do {
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++, stops &= stops - 1)
            *to++ = base + (uint32_t)lowest_bit(stops | UINT64_C(1) << 63);
    } while (stops);
#endif
}

/* Copies whole blocks of the input to the table, and lists their stops, after one that stands for
 * an LF before them. Returns how many it has found. */
static NOINLINE size_t scan_table(lj_follower *f, const uint8_t *input, size_t length) {
    lj_table *table = &f->table;
    uint8_t *text = table->text + TABLE_MARGIN;
    table_masks masks;
    const size_t blocks = copy_utf8(text, input, length / BLOCK_SIZE, &masks);
    memset(masks.stops + blocks, 0, BLOCKS_LISTED_AT_ONCE * sizeof *masks.stops);
    bool is_escaped = false;
    for (size_t first = 0; first < blocks; first += 64) {
        const uint64_t escaped =
            blocks_with(masks.backslashes + first, min_size(blocks - first, 64));
        is_escaped = scan_escapes(text + first * BLOCK_SIZE, masks.stops + first, escaped,
                                  is_escaped, f->no_surrogates);
    }

    uint32_t *to = table->stops;
    *to++ = TABLE_MARGIN - 1;
    for (size_t first = 0; first < blocks && to <= table->stops + MOST_TABLE_STOPS;
         first += BLOCKS_LISTED_AT_ONCE) {
#pragma GCC unroll 4
        for (size_t i = 0; i < BLOCKS_LISTED_AT_ONCE; i++) {
            const size_t at = (first + i) * BLOCK_SIZE;
            const uint64_t stops = masks.stops[first + i];
            fetch_far((uintptr_t)input + length + at);
            list_stops(to, (uint32_t)(TABLE_MARGIN + at), stops);
            to += count_bits(stops);
        }
    }
    return (size_t)(to - table->stops) - 1;
}
