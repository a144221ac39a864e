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

/* Whether it is a control character, or one that turns the text around. */
static inline bool is_control(const unsigned char *at, size_t size) {
    if (size == 3)
        return at[0] == 0xE2 && ((at[1] == 0x80 && at[2] >= 0xA8 && at[2] <= 0xAE) ||
                                 (at[1] == 0x81 && at[2] >= 0xA6 && at[2] <= 0xA9));
    return size == 1 ? *at < ' ' || (*at >= 0x7F && *at <= 0x9F) : *at == 0xC2 && at[1] <= 0x9F;
}

#endif
