/* Characters that must not reach a terminal as they are. */
#ifndef LJSON_CHARACTERS_H
#define LJSON_CHARACTERS_H

#include <stdbool.h>
#include <stddef.h>

/* How many bytes the character at `at` has, where one that starts none is a character by itself. */
static inline size_t character_size(const unsigned char *at) {
    size_t size = 1U + (*at >= 0xC2) + (*at >= 0xE0) + (*at >= 0xF0);
    for (size_t i = 1; i < size; i++)
        if ((at[i] & 0xC0) != 0x80)
            return 1;
    return size;
}

static inline unsigned character_code(const unsigned char *at, size_t size) {
    unsigned code = size == 1 ? *at : *at & 0x7FU >> size;
    for (size_t i = 1; i < size; i++)
        code = code << 6 | (at[i] & 0x3FU);
    return code;
}

/* Whether it is a control character, or one of those that Unicode has for the direction of text. */
static inline bool is_control(const unsigned char *at, size_t size) {
    const unsigned c = character_code(at, size);
    return c < ' ' || (c >= 0x7F && c <= 0x9F) || c == 0x61C || c == 0x200E || c == 0x200F ||
           (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

#endif
