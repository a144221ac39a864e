/* The follower's stage 1. It copies a stretch of the input into the view, and marks the bytes that
 * stop a string, so that a string's end is a shift and a count of zeros.
 *
 * It checks escapes and UTF-8 too, without knowing where the strings are, since neither can pass
 * for glue or a number. A fault becomes a stop that is no quote, and no glue follows such a one:
 *
 *   text    " a \ " é " , " \ x "
 *   stops   1 . . . . 1 . 1 1 . 1
 *
 * For a tape, every string that has an escape must be decoded, which checks it. So there each
 * backslash is a stop. The tape gets a copy of the text too, in which each quote is a NUL. */

/* For each byte, the sets that it is in, by both of its nibbles. */
enum {
    LETTER_2X = 1, /* " / */
    LETTER_5X = 2, /* \ */
    LETTER_6X = 4, /* b f n */
    LETTER_7X = 8, /* r t */
    LETTER_U = 16,
    HEX_DIGIT = 32,
    HEX_LETTER = 64,
    ESCAPE_LETTERS = LETTER_2X | LETTER_5X | LETTER_6X | LETTER_7X,
};

INLINE block escape_sets(const uint8_t *text) {
    enum { D = HEX_DIGIT, H = HEX_DIGIT | HEX_LETTER };
    const bytes by_low =
        REPEATED(D, H, H | LETTER_2X | LETTER_6X | LETTER_7X, H, H | LETTER_7X, H | LETTER_U,
                 H | LETTER_6X, D, D, D, 0, 0, LETTER_5X, 0, LETTER_6X, LETTER_2X);
    const bytes by_high =
        REPEATED(0, 0, LETTER_2X, HEX_DIGIT, HEX_LETTER, LETTER_5X, HEX_LETTER | LETTER_6X,
                 LETTER_7X | LETTER_U, 0, 0, 0, 0, 0, 0, 0, 0);
    block b = block_load(text);
    FOR_EACH_VECTOR (i)
        b.v[i] = by_low_nibble(by_low, b.v[i]) & by_high_nibble(by_high, b.v[i]);
    return b;
}

/* The places in a block after which come two bytes, and then four hex digits. */
INLINE uint64_t before_four_hex_digits(const uint8_t *text, bool no_surrogates) {
    const uint64_t first = block_having(escape_sets(text + 2), HEX_DIGIT | HEX_LETTER);
    const uint64_t last = block_having(escape_sets(text + 5), HEX_DIGIT | HEX_LETTER);
    const uint64_t doubtful =
        no_surrogates ? block_equal(block_and(block_load(text + 2), 0xDF), 'D') : 0;
    return first & (first >> 1 | last << 2) & (first >> 2 | last << 1) & last & ~doubtful;
}

/* Corrects the stops of up to 64 blocks, of which `blocks` are those that have a backslash. */
INLINE void scan_escapes(const uint8_t *all_text, uint64_t *stops, uint64_t blocks,
                         bool no_surrogates) {
    size_t begins_escaped = SIZE_MAX;
    FOR_EACH_BIT (rest, blocks) {
        const size_t index = lowest_bit(rest);
        const uint8_t *text = all_text + index * BLOCK_SIZE;
        const uint64_t first_is_escaped = index == begins_escaped;
        const uint64_t escapes =
            escapes_of(block_equal(block_load(text), '\\') & ~first_is_escaped);
        const block letters = escape_sets(text + 1);
        uint64_t faults = escapes & ~block_having(letters, ESCAPE_LETTERS);
        if (faults)
            faults &=
                ~(block_having(letters, LETTER_U) & before_four_hex_digits(text, no_surrogates));
        stops[index] = (stops[index] & ~(escapes << 1)) | faults;
        if (unlikely(escapes >> 63)) {
            begins_escaped = index + 1;
            stops[begins_escaped] &= ~UINT64_C(1);
        }
    }
}

/* Which string has the fault is not worth finding out, so none that is not ASCII gets through. */
static COLD void stop_at_all_but_ascii(lj_view *view, uint64_t blocks) {
    FOR_EACH_BIT (rest, blocks)
        view->stops[lowest_bit(rest)] |=
            block_signs(block_load(view->text + lowest_bit(rest) * BLOCK_SIZE));
}

/* Which blocks have a backslash, and which a byte that is not ASCII. */
typedef struct oddities {
    uint64_t escaped, mixed;
} oddities;

INLINE uint64_t quotes_and_controls(block text) {
    /* Flipping one bit puts the quote right after the controls, and another makes them the
     * lowest. */
    return block_below(block_xor(text, 0x82), INT8_MIN + ' ' + 1);
}

/* Takes the block at `at`, and returns its stops. `copy` is where the view starts in the tape's
 * text, or NULL. */
INLINE uint64_t scan_block(lj_view *view, size_t at, block text, oddities *odd, uint8_t *copy) {
    block_store(view->text + at, text);
    odd->mixed = 2 * odd->mixed + !block_is_ascii(text);
    if (copy) {
        block_store(copy + at, block_erase(text, '"'));
        return block_special(text);
    }
    odd->escaped = 2 * odd->escaped + block_has(text, '\\');
    return quotes_and_controls(text);
}

/* The block in which the input ends, after which there are NULs. It is quickest to take the last 64
 * bytes, if there are so many. */
INLINE uint64_t scan_last_block(lj_view *view, const uint8_t *input, size_t size, oddities *odd,
                                uint8_t *copy) {
    const size_t rest = size % BLOCK_SIZE;
    uint64_t stops;
    if (VECTOR_SIZE < BLOCK_SIZE && size >= BLOCK_SIZE)
        stops =
            scan_block(view, size - BLOCK_SIZE, block_load(input + size - BLOCK_SIZE), odd, copy) >>
            1 >> (63 - rest);
    else
        stops =
            scan_block(view, size - rest, block_load_partial(input + size - rest, rest), odd, copy);
    block_store(view->text + size, (block){0});
    return stops | UINT64_C(1) << rest;
}

/* From the last block to the first, which gets the lowest bit. */
INLINE oddities scan_blocks(lj_view *view, const uint8_t *input, size_t size, uint8_t *copy) {
    oddities odd = {0};
    if (view->is_last)
        view->stops[size / BLOCK_SIZE] = scan_last_block(view, input, size, &odd, copy);
#pragma GCC unroll 2
    for (size_t index = size / BLOCK_SIZE; index-- > 0;)
        view->stops[index] = scan_block(view, index * BLOCK_SIZE,
                                        block_load(input + index * BLOCK_SIZE), &odd, copy);
    return odd;
}

/* A bit for each of up to 64 blocks whose mask is not 0. */
INLINE uint64_t blocks_with(const uint64_t *masks, size_t blocks) {
    uint64_t found = 0;
    for (size_t index = 0; index < blocks; index += LANES)
        found |= (uint64_t)lanes_nonzero(lanes_load(masks + index)) << index;
    return found & first_bits(blocks);
}

/* Makes the view start at `origin`, which is not within a character or an escape. */
static NOINLINE void move_view(lj_follower *f, size_t origin) {
    lj_view *view = &f->view;
    const uint8_t *input = f->input + origin;
    const size_t left = origin <= f->limit ? f->length - origin : 0,
                 size = min_size(left, FOLLOWER_WINDOW_SIZE);
    view->origin = origin;
    view->ahead = (uintptr_t)input + FOLLOWER_WINDOW_SIZE;
    view->is_last = left < FOLLOWER_WINDOW_SIZE;
    view->horizon = view->is_last ? size : size - BLOCK_SIZE - LONGEST_ESCAPE;

    const oddities odd = f->tape
                             ? scan_blocks(view, input, size, never_null(f->tape->text + origin))
                             : scan_blocks(view, input, size, NULL);
    const size_t blocks = size / BLOCK_SIZE + view->is_last;
    scan_escapes(view->text, view->stops, odd.escaped, f->no_surrogates);
    if (odd.mixed && unlikely(!are_blocks_utf8(view->text, odd.mixed, blocks, bytes_of(0))))
        stop_at_all_but_ascii(view, odd.mixed);
    view->blocks_with_stops = blocks_with(view->stops, blocks);
}
