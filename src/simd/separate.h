/* Makes lines of values that follow one another in some other way, so that parse_lines can take
 * many at once. Every byte keeps its place:
 *
 *   elements   {  LF "a" : 1 }  ,   [2,3]  ,   4 ]
 *   lines      {  SP "a" : 1 }  LF  [2,3]  LF
 *
 * It judges nothing. Where the text is not strict JSON, the lines from there on are invalid or
 * missing. */
#include "core/utf8.h"
#include "simd/isa/vector.h"

typedef struct separator {
    uint64_t escaped, in_string; /* from the block before: its last bit, and all ones */
    size_t depth;
    lj_separated made;
} separator;

INLINE void note_uneven(separator *s, size_t at, uint64_t bytes_found) {
    s->made.uneven |= (uint64_t)(bytes_found != 0) << at / UNEVEN_STRETCH;
}

/* Returns false if no more lines can follow. */
INLINE bool separate_block(separator *s, uint8_t *to, size_t at, block text, bool by_commas) {
    uint64_t quotes = block_equal(text, '"');
    const uint64_t backslashes = block_equal(text, '\\'), line_feeds = block_equal(text, '\n');
    if (unlikely(backslashes | s->escaped)) {
        const uint64_t escapes = escapes_of(backslashes & ~s->escaped);
        quotes &= ~(escapes << 1 | s->escaped);
        s->escaped = escapes >> 63;
    }
    const uint64_t inside = prefix_xor(quotes) ^ s->in_string;
    s->in_string = -(inside >> 63);
    if (unlikely(line_feeds & inside))
        return false;

    const block folded = block_and(text, 0xDF);
    const uint64_t opens = block_equal(folded, '[') & ~inside,
                   closes = block_equal(folded, ']') & ~inside;
    FOR_EACH_VECTOR (i)
        text.v[i] ^= bytes_if_equal(bytes_of('\n' ^ ' '), text.v[i], '\n');
    block_store(to + at, text);
    uint64_t uneven = line_feeds | block_signs(text);
    if (s->depth > count_bits(closes)) {
        s->depth += count_bits(opens) - count_bits(closes);
        note_uneven(s, at, uneven);
        return true;
    }

    /* From bracket to bracket. What lies between two is outside all containers if the depth is
     * 0. */
    const uint64_t ends = (by_commas ? block_equal(text, ',') : block_equal(text, ' ')) & ~inside;
    for (uint64_t rest = opens | closes, ahead = UINT64_MAX;; rest &= rest - 1) {
        const uint64_t bracket = rest & -rest;
        const uint64_t outside = s->depth ? 0 : ahead & (bracket - 1);
        FOR_EACH_BIT (found, ends & outside) {
            s->made.length = at + lowest_bit(found) + 1;
            to[s->made.length - 1] = '\n';
        }
        uneven &= ~(line_feeds & outside);
        ahead = -bracket;
        if (!bracket || (bracket & closes && !s->depth)) {
            note_uneven(s, at, uneven);
            return !bracket;
        }
        s->depth += bracket & opens ? 1 : SIZE_MAX;
    }
}

/* See lj_kernel. */
static lj_separated separate(uint8_t *to, const uint8_t *text, size_t length, bool by_commas) {
    separator s = {0};
    for (size_t at = 0; at + BLOCK_SIZE <= length; at += BLOCK_SIZE) {
        __builtin_prefetch(text + at + length, 0, 2);
        if (!separate_block(&s, to, at, block_load(text + at), by_commas))
            break;
    }
    return s.made;
}
