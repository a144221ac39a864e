/* The two shapes that memory takes: a buffer that grows, and an arena that is emptied at once. */
#ifndef LJ_MEMORY_H
#define LJ_MEMORY_H

#include "core/base.h"

/* malloc, realloc and free. */
extern const libjson_allocator lj_default_allocator;

/* From this size on, the default allocator asks for huge pages. Smaller blocks tend to be reused by
 * malloc, and would lose too much to a last page that is partly used. */
enum { HUGE_BLOCK = 32 << 20 };

/* The allocator that a _new function was given, or NULL if it cannot be used. */
INLINE const libjson_allocator *lj_choose_allocator(const libjson_allocator *allocator) {
    if (!allocator)
        return &lj_default_allocator;
    return allocator->allocate && allocator->release ? allocator : NULL;
}

/* A size that is asked for has 64 bits on every system, so that none wraps round before it has been
 * refused. Use this for any product that could overflow a size_t. */
INLINE uint64_t size_of_many(uint64_t count, size_t each) {
    return count * each;
}

/* With 32 bits, a block and its padding must stay within the reach of a ptrdiff_t. */
INLINE bool is_beyond_reach(uint64_t size) {
    return SIZE_MAX <= UINT32_MAX && size > PTRDIFF_MAX - (64 << 10);
}

/* Allocators are far quicker up to this size, which is what a document for one message asks for. */
enum { SMALL_BLOCK = 1024 };

/* The system and the C library copy long runs with one instruction, which on AMD's Zen 3 is five
 * times slower if the target lies 1 to 31 bytes past the source within a page. A large malloc
 * starts 16 bytes past one. So from this size on, a buffer or a block of an arena starts on a line
 * of the cache, and a read puts each byte where it stands in its line of the file: see skew_of. */
enum { LARGE_BLOCK = 32 << 10, CACHE_LINE = 64 };

INLINE size_t skew_of(uint64_t position) {
    return position % CACHE_LINE;
}

typedef struct lj_buffer {
    void *data;
    size_t capacity;
} lj_buffer;

/* Sets the capacity and keeps the contents. On failure the buffer is as it was. */
bool lj_buffer_resize(const libjson_allocator *allocator, lj_buffer *buffer, uint64_t capacity);

/* Makes room for `size` bytes, by steps that keep repeated growth linear. */
INLINE bool lj_buffer_reserve(const libjson_allocator *allocator, lj_buffer *buffer,
                              uint64_t size) {
    if (likely(size <= buffer->capacity))
        return true;
    const uint64_t step = size_of_many(buffer->capacity / 2, 3) + 256;
    return lj_buffer_resize(allocator, buffer, size > step || is_beyond_reach(step) ? size : step);
}

/* What the allocator gave. The byte before a large buffer says how far into that it starts. */
INLINE lj_buffer block_of(lj_buffer buffer) {
    uint8_t *data = buffer.data;
    return buffer.capacity < LARGE_BLOCK
               ? buffer
               : (lj_buffer){data - data[-1], buffer.capacity + CACHE_LINE};
}

INLINE void lj_buffer_free(const libjson_allocator *allocator, lj_buffer *buffer) {
    if (buffer->data)
        allocator->release(allocator->user, block_of(*buffer).data, block_of(*buffer).capacity);
    *buffer = (lj_buffer){0};
}

INLINE bool lj_buffer_holds(const lj_buffer *buffer, const void *address) {
    return (uintptr_t)address - (uintptr_t)buffer->data < buffer->capacity;
}

typedef struct lj_arena_block {
    _Alignas(8) struct lj_arena_block *next; /* as is all that follows the header */
    size_t size;                             /* with this header and the padding */
    size_t step;                             /* the least that the next block will have */
} lj_arena_block;

/* A place in an arena. All zeros is as good as its start. */
typedef struct lj_arena_mark {
    lj_arena_block *block;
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
INLINE void *lj_arena_take(const libjson_allocator *allocator, lj_arena *arena, uint64_t wanted) {
    if (is_beyond_reach(wanted))
        return NULL;
    const size_t size = round_up((size_t)wanted, 8);
    if (unlikely(size >= (uintptr_t)arena->top.end - (uintptr_t)arena->top.next) &&
        !lj_arena_advance(allocator, arena, size))
        return NULL;
    void *taken = arena->top.next;
    arena->top.next += size;
    return taken;
}

INLINE bool lj_arena_holds(const lj_arena *arena, const void *address) {
    for (const lj_arena_block *block = arena->start.block; block; block = block->next)
        if ((uintptr_t)address - (uintptr_t)block < block->size)
            return true;
    return false;
}

void lj_arena_free(const libjson_allocator *allocator, lj_arena *arena);

#endif
