/* Hashing keys that an attacker may have chosen. */
#ifndef LJ_HASH_H
#define LJ_HASH_H

#include "core/base.h"

/* SipHash-1-3, under a key from lj_make_hash_key, which is never all zeros. */
uint64_t lj_hash(const uint64_t key[2], const uint8_t *text, size_t length);
void lj_make_hash_key(uint64_t key[2]);

#endif
