/* For JSON that is held in a string, whose escapes are nearly all \" and \\. */

static uint8_t *unquote(uint8_t *to, lj_bytes *text) {
    const uint8_t *at = text->at;
    for (uint64_t stops = 0; !stops && text->end - at >= BLOCK_SIZE;) {
        const block b = block_load(at);
        const uint64_t backslashes = block_equal(b, '\\'), escapes = escapes_of(backslashes);
        const uint64_t dropped =
            escapes & ((backslashes | block_equal(b, '"')) >> 1 | UINT64_C(1) << 63);
        stops = block_special(b) & ~(dropped | dropped << 1);

        /* An escape that starts at the last byte is left for the next block. */
        const size_t count = stops ? lowest_bit(stops) : BLOCK_SIZE - (size_t)(escapes >> 63);
        const uint64_t kept = ~dropped & ((stops & -stops) - 1);
        pack_bytes(to, b, kept);
        to += count_bits(kept);
        at += count;
    }
    text->at = at;
    return to;
}
