/* For the files that say what a struct must hold. Throughout, `at` may be NULL. */
#ifndef TESTS_HOLDS_H
#define TESTS_HOLDS_H

#include "schema.h"

#include <string.h>

static inline const uint8_t *past(const void *at, size_t offset) {
    return at ? (const uint8_t *)at + offset : NULL;
}

static inline const void *pointer_at(const void *at) {
    return at ? *(const void *const *)at : NULL;
}

static inline bool has_bytes(const void *at, const void *expected, size_t size) {
    return !at || !memcmp(at, expected, size);
}

static inline bool has_zeros(const uint8_t *at, size_t size) {
    return !at || (!*at && !memcmp(at, at + 1, size - 1));
}

static inline bool text_holds(libjson_text string, const libjson_text *at) {
    return !at ||
           (at->length == string.length && !memcmp(at->data, string.data, string.length + 1));
}

#endif
