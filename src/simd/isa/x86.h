/* What the x86 kernels have in common. */

/* Multiplying by all ones, without carries. */
INLINE uint64_t prefix_xor(uint64_t mask) {
    __m128i product = _mm_clmulepi64_si128(_mm_cvtsi64_si128((int64_t)mask), _mm_set1_epi8(-1), 0);
    return (uint64_t)_mm_cvtsi128_si64(product);
}

/* There is no shift of bytes, but the look-up ignores what comes in from the neighbour. */
INLINE bytes by_high_nibble(bytes table, bytes v) {
    return by_low_nibble(table, (bytes)((shorts)v >> 4));
}

/* See lanes_gather_pairs. */
INLINE __m128i pair_at(const uint8_t *base, const uint32_t *offsets, size_t lane) {
    return _mm_loadu_si128((const void *)(base + load32(offsets + 2 * lane)));
}

INLINE __m128i load_sixteen(const void *from) {
    return _mm_loadu_si128(from);
}

INLINE uint64_t join_sixteen_digits(const uint8_t *text, const uint8_t *keep,
                                    const uint8_t *order) {
    const __m128i digits =
        _mm_shuffle_epi8(load_sixteen(text) & load_sixteen(keep), load_sixteen(order));
    const __m128i twos = _mm_maddubs_epi16(
        digits, _mm_setr_epi8(10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1));
    const __m128i fours = _mm_madd_epi16(twos, _mm_setr_epi16(100, 1, 100, 1, 100, 1, 100, 1));
    const uint64_t eights = (uint64_t)_mm_cvtsi128_si64(_mm_madd_epi16(
        _mm_packus_epi32(fours, fours), _mm_setr_epi16(10000, 1, 10000, 1, 0, 0, 0, 0)));
    return (uint64_t)low_half(eights) * 100000000 + high_half(eights);
}

#if VECTOR_SIZE < 64

/* The includer supplies these: the top bit of each byte; and a + b, or 255 if that is more. */
INLINE uint64_t bytes_signs(bytes v);
INLINE bytes bytes_plus(bytes a, bytes b);

/* Sets the top bit of each byte that has one of `bits`. If those are the highest ones, it is enough
 * to be large. */
INLINE bytes bytes_having(bytes v, uint8_t bits) {
    uint8_t lowest = bits & -bits;
    return bytes_plus((uint8_t)(bits + lowest) ? v & bits : v, bytes_of((uint8_t)(0x80 - lowest)));
}

INLINE uint64_t block_signs(block b) {
    uint64_t signs = 0;
    FOR_EACH_VECTOR (i)
        signs |= bytes_signs(b.v[i]) << i * VECTOR_SIZE;
    return signs;
}

/* A shuffle goes by the low nibble, and gives 0 for a byte with its top bit set. */
INLINE bytes bytes_among(bytes v, bytes set) {
    return (bytes)(bytes_lookup(set, v) == v);
}

INLINE uint64_t block_truths(block b) {
    return block_signs(b);
}

INLINE void block_store_having(uint64_t *to, block b, uint8_t bits) {
    FOR_EACH_VECTOR (i) {
        uint64_t part = bytes_signs(bytes_having(b.v[i], bits));
        memcpy((char *)to + i * LANES, &part, LANES);
        __asm__("" : "+m"(*to)); /* or the compiler would join the parts first */
    }
}

INLINE bool bytes_are_ascii(bytes v) {
    return !bytes_signs(v);
}

INLINE uint64_t bytes_special(bytes v) {
    return bytes_signs(special_bytes(v));
}

INLINE size_t count_eight(size_t mask) {
    return count_bits(mask);
}

#endif
