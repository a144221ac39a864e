/* Bytes in a block that grows. */
#ifndef LJSON_BUFFER_H
#define LJSON_BUFFER_H

#include <stdbool.h>
#include <stdlib.h>

typedef struct buffer {
    char *data;
    size_t size, capacity;
} buffer;

/* Makes room for so many bytes after the buffer's `size`. */
static inline bool reserve(buffer *b, size_t room) {
    char *larger = b->size + room > b->capacity ? realloc(b->data, b->size + room) : b->data;
    if (larger && b->size + room > b->capacity)
        *b = (buffer){larger, b->size, b->size + room};
    return larger != NULL;
}

#endif
