/* Hashing: safely, for keys that an attacker may have chosen; and quickly. */
#ifndef LJ_HASH_H
#define LJ_HASH_H

#include "core/base.h"

/* SipHash-1-3, under a key from lj_make_hash_key, which is never all zeros. */
uint64_t lj_hash(const uint64_t key[2], const uint8_t *text, size_t length);
void lj_make_hash_key(uint64_t key[2]);

/* Spreads each bit of a word over all of them. */
INLINE uint64_t stir(uint64_t word) {
    const uint128 product = multiply_add(word, 0x9E3779B97F4A7C15, 0);
    return product.low ^ product.high;
}

/* For where collisions can do no harm. It reads up to eight bytes past the text. */
INLINE uint64_t quick_hash(const void *text, size_t length, uint64_t seed) {
    const uint8_t *at = text;
    uint64_t hash = stir(seed + ((uint64_t)length << 32));
    for (; length > 8; at += 8, length -= 8)
        hash = stir(hash ^ load64(at));
    return stir(stir(hash ^ (load64(at) & first_bits(8 * length))));
}

#endif
