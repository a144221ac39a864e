/* Stage 2, first loop: check the grammar on 60 tokens at a time, and drop the commas and colons.
 *
 * No rule here needs to know which container a token is in. A value that comes after a colon is a
 * member, and what follows a value must agree with that: '}' or ',"key":' after a member, and
 * anything else after an element. For a container those two facts lie at its two ends, so each
 * bracket is marked with the one that it sees, and the marks are compared when brackets are paired.
 * That '[' is closed by ']' then follows. */

enum { TOKENS_AT_ONCE = BLOCK_SIZE - TOKENS_BEHIND - TOKENS_AHEAD };

/* For each token, whether the one after it, or the one before it, is in the mask. */
INLINE uint64_t followed_by(uint64_t mask) {
    return mask >> 1;
}

INLINE uint64_t preceded_by(uint64_t mask) {
    return mask << 1;
}

/* Appends the kinds of `count` tokens to the tape. Returns false if they break the grammar. */
INLINE bool check_grammar(lj_tape *tape, const uint8_t *first_bytes, size_t count, enum job job) {
    uint8_t *kinds = tape->kinds + tape->count;
    uint64_t faults = 0;
    for (size_t at = 0; at < count; at += TOKENS_AT_ONCE) {
        block tokens = block_load(first_bytes + at), folded = block_and(tokens, (uint8_t)~0x20);
        uint64_t live = first_bits(min_size(count - at, TOKENS_AT_ONCE)) << TOKENS_BEHIND;

        uint64_t comma = block_equal(tokens, ','), colon = block_equal(tokens, ':');
        uint64_t string = block_equal(folded, TAPE_ESCAPED);
        uint64_t open = block_equal(folded, '['), close = block_equal(folded, ']');
        uint64_t curly = block_having(tokens, 0x20); /* tells '{' from '[' */
        uint64_t line_end = job == LINES ? block_equal(tokens, TAPE_LINE_END) : 0;
        uint64_t separator = comma | colon, leaf = ~(separator | line_end | open | close);

        /* Between two values stands one separator or line end, and there are no others. */
        uint64_t ends = leaf | close, starts = leaf | open;
        uint64_t empty = (open & followed_by(close)) | (line_end & followed_by(line_end));
        uint64_t wrong = ~(ends ^ followed_by(starts)) & ~empty;
        faults |= wrong & (live | 1);

        /* A key is a string, at the start of an object or after a comma. */
        uint64_t key = followed_by(colon);
        wrong = key & ~(string & preceded_by((open & curly) | comma));

        /* '{' leads to a key or '}', and '[' to neither. */
        wrong |= open & (curly ^ followed_by(key | (close & curly)));

        uint64_t begins_member = preceded_by(colon);
        uint64_t ends_member = followed_by((close & curly) | (comma & followed_by(key)));
        wrong |= leaf & ~key & (begins_member ^ ends_member);

        /* A byte past ASCII would pass for a marked kind. */
        faults |= (wrong | block_signs(tokens)) & live;

        uint64_t marked = key | (open & begins_member) | (close & ends_member);
        pack_bytes(kinds, block_mark(tokens, marked), live & ~separator);
        kinds += count_bits(live & ~separator);
    }
    tape->count = (size_t)(kinds - tape->kinds);
    return faults == 0;
}
