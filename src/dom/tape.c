#include "dom/tape.h"

bool lj_tape_renew(lj_tape *tape, uint64_t size) {
    lj_buffer_free(tape->allocator, &tape->block);
    return lj_buffer_resize(tape->allocator, &tape->block,
                            size <= SMALL_BLOCK ? SMALL_BLOCK : size + size / 16);
}

bool lj_tape_grow(lj_tape *tape, size_t needed, size_t done, size_t length) {
    /* Expect the rest of the input to be as dense as what came before, so that one step is usually
     * enough; but never stake more than 16 times the evidence on that. */
    const uint64_t expected = (uint64_t)needed * length / max_size(done, 1);
    const uint64_t guess = expected + expected / 16, most = size_of_many(needed, 16);
    const uint64_t least = needed + needed / 4;
    const uint64_t entries = guess > most ? most : guess > least ? guess : least;

    const size_t slack = (size_t)(tape->kinds - (uint8_t *)tape->words) / 8 - tape->capacity;
    size_t text_size = (size_t)((uint8_t *)tape->words - tape->text);
    size_t text_at = (size_t)(tape->text - (uint8_t *)tape->block.data);
    size_t kinds_at = (size_t)(tape->kinds - (uint8_t *)tape->block.data);
    /* A guess must not be the reason that a document does not fit. */
    if (!lj_buffer_resize(tape->allocator, &tape->block,
                          tape_block_size(text_size, entries + slack)) &&
        (entries == least || !lj_buffer_resize(tape->allocator, &tape->block,
                                               tape_block_size(text_size, least + slack))))
        return false;

    uint8_t *block = tape->block.data;
    tape_lay_out(tape, text_size, slack);
    memmove(tape->kinds, block + kinds_at, tape->count);
    if (tape->text != block + text_at) /* the new block is aligned differently */
        memmove(tape->text, block + text_at, text_size + 8 * tape->count);
    return true;
}
