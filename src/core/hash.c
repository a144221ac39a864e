/* SipHash-1-3 (Jean-Philippe Aumasson and Daniel J. Bernstein, 2012) under a random key for each
 * document, so that nobody can choose keys that collide. */
#include "core/hash.h"

#include "core/system.h"

INLINE uint64_t rotate(uint64_t word, unsigned bits) {
    return word << bits | word >> (64 - bits);
}

INLINE void add_rotate_xor(uint64_t *a, uint64_t *b, unsigned bits) {
    *a += *b;
    *b = rotate(*b, bits) ^ *a;
}

INLINE void mix(uint64_t v[4], uint64_t word) {
    v[3] ^= word;
    add_rotate_xor(&v[0], &v[1], 13);
    add_rotate_xor(&v[2], &v[3], 16);
    v[0] = rotate(v[0], 32);
    add_rotate_xor(&v[2], &v[1], 17);
    add_rotate_xor(&v[0], &v[3], 21);
    v[2] = rotate(v[2], 32);
    v[0] ^= word;
}

uint64_t lj_hash(const uint64_t key[2], const uint8_t *text, size_t length) {
    uint64_t v[4] = {key[0] ^ 0x736F6D6570736575, key[1] ^ 0x646F72616E646F6D,
                     key[0] ^ 0x6C7967656E657261, key[1] ^ 0x7465646279746573};
    uint64_t last = (uint64_t)length << 56;
    for (; length >= 8; text += 8, length -= 8)
        mix(v, load64(text));
    for (size_t i = 0; i < length; i++)
        last |= (uint64_t)text[i] << 8 * i;
    mix(v, last);
    v[2] ^= 0xFF;
    for (size_t i = 0; i < 3; i++)
        mix(v, 0);
    return v[0] ^ v[1] ^ v[2] ^ v[3];
}

void lj_make_hash_key(uint64_t key[2]) {
    lj_random_key(key);
    key[0] |= 1;
}
