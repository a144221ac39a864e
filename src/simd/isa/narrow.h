/* The block primitives of vector.h, for instruction sets that have no mask registers and cannot
 * compress. The includer supplies these instead: */

/* For each byte, whether it has one of `bits`, in whatever form block_truths takes. */
INLINE bytes bytes_having(bytes v, uint8_t bits);

/* A mask from the results of that, or of a comparison. */
INLINE uint64_t block_truths(block b);

/* All ones for each byte that is in the set: see bytes_not_among. */
INLINE bytes bytes_among(bytes v, bytes set);

/* count_bits, for a mask of eight. */
INLINE size_t count_eight(size_t mask);

/* Packs up to eight bytes: to[i] = from[places[i]]. */
INLINE void pack_eight(uint8_t *to, const uint8_t *from, const uint64_t *places);

/* to[i] = base + places[i], for eight bytes of places. */
INLINE void list_eight(uint32_t *to, ints base, const uint64_t *places);

/* Spreads pairs out to the lanes that the low bits of `mask` select. */
INLINE lanes spread_lanes(const uint32_t *pairs, unsigned mask);

INLINE bytes bytes_unless_greater(bytes v, signed_bytes a, signed_bytes b) {
    return v & ~(bytes)(a > b);
}

INLINE bytes bytes_if_equal(bytes v, bytes a, uint8_t b) {
    return v & (bytes)(a == b);
}

INLINE bytes bytes_select_greater(signed_bytes a, signed_bytes b, bytes yes, bytes no) {
    return (bytes)lanes_select((lanes)(a > b), (lanes)yes, (lanes)no);
}

INLINE bytes by_low_nibble(bytes table, bytes v) {
    return bytes_lookup(table, v & 0x0F);
}

INLINE unsigned lanes_nonzero(lanes v) {
    return lanes_signs(v | -v);
}

INLINE lanes lanes_from_bits(unsigned bits) {
    static const uint64_t each_bit[] = {1, 2, 4, 8};
    return (lanes)((lanes_of(bits) & lanes_load(each_bit)) == lanes_load(each_bit));
}

INLINE uint64_t block_equal(block b, uint8_t byte) {
    FOR_EACH_VECTOR (i)
        b.v[i] = (bytes)(b.v[i] == byte);
    return block_truths(b);
}

INLINE block block_erase(block b, uint8_t byte) {
    FOR_EACH_VECTOR (i)
        b.v[i] &= ~(bytes)(b.v[i] == byte);
    return b;
}

INLINE uint64_t block_having(block b, uint8_t bits) {
    FOR_EACH_VECTOR (i)
        b.v[i] = bytes_having(b.v[i], bits);
    return block_truths(b);
}

INLINE block block_mark(block b, uint64_t mask) {
    static const uint64_t which_byte[8] = {EACH_BYTE(0), EACH_BYTE(1), EACH_BYTE(2), EACH_BYTE(3),
                                           EACH_BYTE(4), EACH_BYTE(5), EACH_BYTE(6), EACH_BYTE(7)};
    const bytes which_bit = (bytes)lanes_of(0x8040201008040201);
    FOR_EACH_VECTOR (i) {
        bytes eights = bytes_lookup((bytes)lanes_of(mask), bytes_load(which_byte + i * LANES));
        b.v[i] |= (bytes)((eights & which_bit) == which_bit) & 0x80;
    }
    return b;
}

INLINE block block_load_partial(const uint8_t *from, size_t length) {
    uint8_t padded[BLOCK_SIZE];
    memset(padded, ' ', sizeof padded);
    memcpy(padded, from, length);
    return block_load(padded);
}

/* Each word comes from loads that overlap, and so stay within the text. Going through memory
 * instead would make the vector wait for the stores. */
INLINE bytes bytes_load_partial(const uint8_t *from, size_t length) {
    const size_t rest = length % 8;
    uint64_t last = 0;
    if (length >= 8)
        last = load64(from + length - 8) >> 1 >> (63 - 8 * rest);
    else if (length >= 4)
        last = load32(from) | (uint64_t)load32(from + length - 4) << 8 * (length - 4);
    else if (length)
        last = from[0] | (uint64_t)from[length / 2] << 8 * (length / 2) |
               (uint64_t)from[length - 1] << 8 * (length - 1);
    last |= EACH_BYTE(' ') << 8 * rest;
    lanes words = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < LANES; i++)
        words[i] = i < length / 8 ? load64(from + 8 * i) : i == length / 8 ? last : EACH_BYTE(' ');
    return (bytes)words;
}

INLINE uint32_t bytes_differ(const uint8_t *a, const uint8_t *b) {
    block same = {0};
    FOR_EACH_VECTOR (i)
        if (i * VECTOR_SIZE < 32)
            same.v[i] = (bytes)(bytes_load(a + i * VECTOR_SIZE) == bytes_load(b + i * VECTOR_SIZE));
    return (uint32_t)~block_truths(same);
}

INLINE uint32_t bytes_not_among(const uint8_t *text, bytes set) {
    block among = {0};
    FOR_EACH_VECTOR (i)
        if (i * VECTOR_SIZE < 32)
            among.v[i] = bytes_among(bytes_load(text + i * VECTOR_SIZE), set);
    return ~(uint32_t)block_truths(among);
}

INLINE uint64_t block_below(block b, int8_t limit) {
    FOR_EACH_VECTOR (i)
        b.v[i] = (bytes)((signed_bytes)b.v[i] < limit);
    return block_truths(b);
}

INLINE bool block_has(block b, uint8_t byte) {
    bytes any = {0};
    FOR_EACH_VECTOR (i)
        any |= (bytes)(b.v[i] == byte);
    return !bytes_are_ascii(any);
}

/* A mask is taken eight bits at a time, through a table. */

INLINE void pack_bytes(uint8_t *to, block b, uint64_t mask) {
    uint8_t from[BLOCK_SIZE];
    block_store(from, b);
#pragma GCC unroll 8
    for (size_t at = 0; at < BLOCK_SIZE; at += 8) {
        size_t eight = (uint8_t)(mask >> at);
        pack_eight(to, from + at, &lj_bit_places[eight]);
        to += count_eight(eight);
    }
}

INLINE void list_places(uint32_t *to, uint32_t base, uint64_t mask, bool dense) {
    (void)dense;
    ints bases = (ints){0} + base;
#pragma GCC unroll 8
    for (uint32_t at = 0; at < BLOCK_SIZE; at += 8, bases += 8) {
        size_t eight = (uint8_t)(mask >> at);
        list_eight(to, bases, &lj_bit_places[eight]);
        to += count_eight(eight);
    }
}

INLINE void list_few_places(uint32_t *to, uint32_t base, uint64_t mask) {
    FOR_EACH_BIT (rest, mask)
        *to++ = base + (uint32_t)lowest_bit(rest);
}

INLINE void spread_pairs(uint64_t *to, const uint32_t *pairs, uint64_t mask, size_t count) {
    for (size_t at = 0; at < count; at += 16) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 16; i += LANES, mask >>= LANES) {
            unsigned some = (unsigned)(mask & first_bits(LANES));
            lanes_store(to + at + i, spread_lanes(pairs, some));
            pairs += 2 * count_eight(some);
        }
    }
}

/* All ones for each quote, backslash and control. */
INLINE bytes special_bytes(bytes v) {
    /* One flip puts the quote right after the controls, and another makes them the lowest. */
    return (bytes)((signed_bytes)bytes_all(0x80 + ' ' + 1) > (signed_bytes)(v ^ bytes_all(0x82))) |
           (bytes)(v == bytes_all('\\'));
}

INLINE uint64_t block_special(block b) {
    FOR_EACH_VECTOR (i)
        b.v[i] = special_bytes(b.v[i]);
    return block_truths(b);
}
