/* Bytes in a block that grows. */
#ifndef LJSON_BUFFER_H
#define LJSON_BUFFER_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Its data starts on a line of the cache, since some CPUs are slow to read to just past one. */
typedef struct buffer {
    char *data;
    size_t size, capacity;
    void *block; /* to be freed */
} buffer;

/* Makes room for so many bytes after the buffer's `size`. */
static inline bool reserve(buffer *b, size_t room) {
    if (b->size + room <= b->capacity)
        return true;
    char *block = malloc(b->size + room + 64);
    if (!block)
        return false;
    char *data = block + (64 - (uintptr_t)block % 64);
    if (b->size)
        memcpy(data, b->data, b->size);
    free(b->block);
    b->block = block;
    b->data = data;
    b->capacity = b->size + room;
    return true;
}

#endif
