/* Makes lines of values that follow one another in some other way, so that parse_lines can take
 * many at once. Every byte keeps its place:
 *
 *   elements   {  LF "a" : 1 }  ,   [2,3]  ,   4 ]
 *   lines      {  SP "a" : 1 }  LF  [2,3]  LF
 *
 *   a log      1  0  :  0  0  SP {"a":1} LF o  k  LF
 *   lines      SP SP SP SP SP SP {"a":1} LF SP SP LF
 *
 *   glued      {  "a" : 1 }   {  }  {
 *   marked     {  "a" : 1 LF  {  LF
 *
 * The last are no lines yet, as they have no room for an LF beside the closing bracket.
 *
 * It judges nothing. Where the text is not strict JSON, the lines from there on are invalid or
 * missing. */

typedef struct separator {
    uint64_t escaped, in_string; /* from the block before: its last bit, and all ones */
    size_t depth;
    lj_separated made;
} separator;

/* The bytes of a block that are within strings. */
INLINE uint64_t find_strings(separator *s, block text) {
    uint64_t quotes = block_equal(text, '"');
    const uint64_t backslashes = block_equal(text, '\\');
    if (unlikely(backslashes | s->escaped)) {
        const uint64_t escapes = escapes_of(backslashes & ~s->escaped);
        quotes &= ~(escapes << 1 | s->escaped);
        s->escaped = escapes >> 63;
    }
    const uint64_t inside = prefix_xor(quotes) ^ s->in_string;
    s->in_string = -(inside >> 63);
    return inside;
}

/* From bracket to bracket: returns the bytes that lie outside all containers. It stops at a bracket
 * that closes none, and leaves the depth at SIZE_MAX. */
INLINE uint64_t find_outside(separator *s, uint64_t opens, uint64_t closes) {
    uint64_t outside = s->depth ? 0 : UINT64_MAX;
    FOR_EACH_BIT (rest, opens | closes) {
        const uint64_t bracket = rest & -rest;
        s->depth += bracket & opens ? 1 : SIZE_MAX;
        outside = (outside & (bracket - 1)) | (s->depth ? 0 : -bracket);
        if (unlikely(s->depth == SIZE_MAX))
            break;
    }
    return outside;
}

/* Returns false if no more lines can follow. */
INLINE bool separate_block(separator *s, uint8_t *to, size_t at, block text,
                           enum lj_spacing spacing) {
    const uint64_t inside = find_strings(s, text);
    const block folded = block_and(text, 0xDF);
    const uint64_t opens = block_equal(folded, '[') & ~inside,
                   closes = block_equal(folded, ']') & ~inside;
    const uint64_t odd = block_below(text, ' '); /* controls, and what is not ASCII */
    const bool stays_within = s->depth > count_bits(closes);
    if (stays_within & !odd) {
        s->depth += count_bits(opens) - count_bits(closes);
        block_store(to + at, text);
        return true;
    }
    if (unlikely(block_equal(text, '\n') & inside))
        return false;
    FOR_EACH_VECTOR (i)
        text.v[i] ^= bytes_if_equal(bytes_of('\n' ^ ' '), text.v[i], '\n');
    block_store(to + at, text);

    uint64_t outside = 0;
    if (stays_within)
        s->depth += count_bits(opens) - count_bits(closes);
    else
        outside = find_outside(s, opens, closes) & ~inside;
    s->made.uneven |= (uint64_t)((odd & ~outside) != 0) << at / UNEVEN_STRETCH;
    const uint64_t marks =
        spacing == GLUED ? closes : block_equal(text, spacing == BY_COMMAS ? ',' : ' ');
    FOR_EACH_BIT (ends, marks & outside) {
        s->made.length = at + lowest_bit(ends) + 1;
        to[s->made.length - 1] = '\n';
    }
    return s->depth != SIZE_MAX;
}

/* A prefix runs from the start of a line to a brace or an LF. Subtracting its first bit from those
 * sets all the bits between. */
INLINE size_t blank_prefixes(uint8_t *to, const uint8_t *text, size_t length) {
    size_t lines_length = 0;
    for (uint64_t at = 0, in_prefix = 1; at + BLOCK_SIZE <= length; at += BLOCK_SIZE) {
        __builtin_prefetch(text + at + length, 0, 2);
        block b = block_load(text + at);
        const uint64_t line_feeds = block_equal(b, '\n'), stops = line_feeds | block_equal(b, '{');
        uint64_t difference;
        in_prefix = __builtin_sub_overflow(stops, line_feeds << 1 | in_prefix, &difference) |
                    line_feeds >> 63;
        const block marks = block_mark((block){0}, difference & ~stops);
        FOR_EACH_VECTOR (i)
            b.v[i] = bytes_select_greater((signed_bytes){0}, (signed_bytes)marks.v[i],
                                          bytes_of(' '), b.v[i]);
        block_store(to + at, b);
        lines_length = line_feeds ? at + BLOCK_SIZE - leading_zeros(line_feeds) : lines_length;
    }
    return lines_length;
}

static lj_separated separate(uint8_t *to, const uint8_t *text, size_t length,
                             enum lj_spacing spacing) {
    if (spacing == AFTER_PREFIXES)
        return (lj_separated){blank_prefixes(to, text, length), 0};
    separator s = {0};
    for (size_t at = 0; at + BLOCK_SIZE <= length; at += BLOCK_SIZE) {
        __builtin_prefetch(text + at + length, 0, 2);
        if (!separate_block(&s, to, at, block_load(text + at), spacing))
            break;
    }
    return s.made;
}
