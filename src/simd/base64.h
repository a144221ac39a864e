/* Base64, a vector at a time, after Muła and Lemire, "Faster Base64 Encoding and Decoding Using
 * AVX2 Instructions" (2018). Four characters are the three bytes of one int:
 *
 *     00aaaaaa 00bbbbbb 00cccccc 00dddddd   <->   aaaaaabb bbbbcccc ccdddddd */

enum { DECODED_SIZE = VECTOR_SIZE / 4 * 3 };

/* A vector is shuffled sixteen bytes at a time, and twelve of each are in use. These two close and
 * open the gaps between those. */
#if VECTOR_SIZE == 16
#define close_gaps(v) (v)
#define open_gaps(v) (v)
#else
INLINE bytes close_gaps(bytes v) {
    static const uint32_t order[16] = {0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14};
    return (bytes)ints_lookup((ints)v, (ints)bytes_load(order));
}

INLINE bytes open_gaps(bytes v) {
    static const uint32_t order[16] = {0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0};
    return (bytes)ints_lookup((ints)v, (ints)bytes_load(order));
}
#endif

/* Each high nibble has a bit, and each low nibble has those with which it makes no character. */
INLINE bool is_all_base64(bytes text) {
    const bytes rows = REPEATED(32, 32, 1, 2, 4, 8, 4, 16, 32, 32, 32, 32, 32, 32, 32, 32);
    const bytes gaps = REPEATED(37, 33, 33, 33, 33, 33, 33, 33, 33, 33, 35, 58, 59, 58, 59, 50);
    return !bytes_any(by_high_nibble(rows, text) & by_low_nibble(gaps, text));
}

/* The high nibble says what to add to a character. Those that end in D or F are moved to rows that
 * are free, which sets - / and _ apart. */
INLINE bytes values_of_base64(bytes text) {
    enum { UPPER = 256 - 'A', LOWER = 256 + 26 - 'a' };
    const bytes moves = REPEATED(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 6, 0, 9);
    const bytes addends = REPEATED(0, 0, 62 - '+', 52 - '0', UPPER, UPPER, LOWER, LOWER, 62 - '-',
                                   0, UPPER, 63 - '/', LOWER, UPPER, 256 + 63 - '_', LOWER);
    return text + by_low_nibble(addends, (bytes)((shorts)text >> 4) + by_low_nibble(moves, text));
}

/* See lj_base64_decoder. */
static size_t decode_base64(uint8_t *to, const uint8_t *text, size_t length) {
    size_t at = 0;
    for (; length - at >= VECTOR_SIZE; at += VECTOR_SIZE, to += DECODED_SIZE) {
        const bytes part = bytes_load(text + at);
        if (unlikely(!is_all_base64(part)))
            break;
        const shorts values = (shorts)values_of_base64(part);
        const ints pairs = (ints)(values << 8 >> 2 | values >> 8);
        const bytes order = REPEATED(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0);
        bytes_store(to, close_gaps(bytes_lookup((bytes)(pairs << 12 | pairs >> 16), order)));
    }
    return at;
}

static size_t encode_base64(uint8_t *to, const uint8_t *data, size_t length, bool for_url) {
    /* What to add to a value: to those from 26 to 51, to each from 52 on, and to those below 26. */
#define ADDENDS(last_but_one, last)                                                                \
    REPEATED('a' - 26, 252, 252, 252, 252, 252, 252, 252, 252, 252, 252,                           \
             (uint8_t)((last_but_one)-62), (uint8_t)((last)-63), 'A', 0, 0)
    const bytes addends = for_url ? ADDENDS('-', '_') : ADDENDS('+', '/');
    size_t at = 0;
    for (; length - at >= VECTOR_SIZE; at += DECODED_SIZE, to += VECTOR_SIZE) {
        const bytes order = REPEATED(2, 1, 0, 0, 5, 4, 3, 3, 8, 7, 6, 6, 11, 10, 9, 9);
        const ints bits = (ints)bytes_lookup(open_gaps(bytes_load(data + at)), order);
        const bytes values = (bytes)((bits >> 18 & 0x3F) | (bits >> 4 & 0x3F00) |
                                     (bits << 10 & 0x3F0000) | (bits << 24 & 0x3F000000));
        const bytes row =
            bytes_minus(values, bytes_of(51)) |
            bytes_unless_greater(bytes_of(13), (signed_bytes)values, (signed_bytes)bytes_of(25));
        bytes_store(to, values + bytes_lookup(addends, row));
    }
    return at;
}
