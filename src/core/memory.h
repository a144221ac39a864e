/* The two shapes that memory takes: a buffer that grows, and an arena that is emptied at once. */
#ifndef LJ_MEMORY_H
#define LJ_MEMORY_H

#include "core/base.h"

/* malloc, realloc and free. */
extern const libjson_allocator lj_default_allocator;

/* The allocator that a _new function was given, or NULL if it cannot be used. */
INLINE const libjson_allocator *lj_choose_allocator(const libjson_allocator *allocator) {
    if (!allocator)
        return &lj_default_allocator;
    return allocator->allocate && allocator->release ? allocator : NULL;
}

typedef struct lj_buffer {
    void *data;
    size_t capacity;
} lj_buffer;

/* Sets the capacity and keeps the contents. On failure the buffer is as it was. */
bool lj_buffer_resize(const libjson_allocator *allocator, lj_buffer *buffer, size_t capacity);

/* Makes room for `size` bytes, by steps that keep repeated growth linear. */
INLINE bool lj_buffer_reserve(const libjson_allocator *allocator, lj_buffer *buffer, size_t size) {
    return likely(size <= buffer->capacity) ||
           lj_buffer_resize(allocator, buffer, max_size(size, buffer->capacity / 2 * 3 + 256));
}

INLINE void lj_buffer_free(const libjson_allocator *allocator, lj_buffer *buffer) {
    if (buffer->data)
        allocator->release(allocator->user, buffer->data, buffer->capacity);
    *buffer = (lj_buffer){0};
}

INLINE bool lj_buffer_holds(const lj_buffer *buffer, const void *address) {
    return (uintptr_t)address - (uintptr_t)buffer->data < buffer->capacity;
}

/* A place in an arena. All zeros is as good as its start. */
typedef struct lj_arena_mark {
    struct lj_arena_block *block;
    uint8_t *next, *end;
} lj_arena_mark;

/* To give back all that was taken since some moment, set `top` to what it was then. The blocks
 * after it become spares, whose contents last until more is taken. */
typedef struct lj_arena {
    lj_arena_mark start, top;
} lj_arena;

/* Moves on to a block with room for `size` bytes. */
bool lj_arena_advance(const libjson_allocator *allocator, lj_arena *arena, size_t size);

/* `size` bytes aligned to 8, with LJ_PADDING bytes after them that are not yet taken; or NULL. */
INLINE void *lj_arena_take(const libjson_allocator *allocator, lj_arena *arena, size_t size) {
    size = round_up(size, 8);
    if (unlikely(size >= (uintptr_t)arena->top.end - (uintptr_t)arena->top.next) &&
        !lj_arena_advance(allocator, arena, size))
        return NULL;
    void *taken = arena->top.next;
    arena->top.next += size;
    return taken;
}

/* How large its blocks are together. */
size_t lj_arena_size(const lj_arena *arena);

bool lj_arena_holds(const lj_arena *arena, const void *address);
void lj_arena_free(const libjson_allocator *allocator, lj_arena *arena);

#endif
