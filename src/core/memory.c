#include "core/memory.h"

#include "core/system.h"

#include <stdlib.h>

static void *advised(void *block, size_t size) {
    if (unlikely(size >= HUGE_BLOCK) && block)
        lj_advise_huge_pages(block, size);
    return block;
}

static void *default_allocate(void *user, size_t size) {
    (void)user;
    return likely(size < HUGE_BLOCK) ? malloc(size) : advised(malloc(size), size);
}

static void *default_reallocate(void *user, void *block, size_t old_size, size_t new_size) {
    (void)user, (void)old_size;
    return advised(realloc(block, new_size), new_size);
}

static void default_release(void *user, void *block, size_t size) {
    (void)user, (void)size;
    free(block);
}

const libjson_allocator lj_default_allocator = {default_allocate, default_reallocate,
                                                default_release, NULL};

/* From 1 to CACHE_LINE bytes. */
static size_t to_next_line(const void *address) {
    return CACHE_LINE - (uintptr_t)address % CACHE_LINE;
}

bool lj_buffer_resize(const libjson_allocator *allocator, lj_buffer *buffer, uint64_t wanted) {
    if (is_beyond_reach(wanted))
        return false;
    const size_t capacity = (size_t)wanted,
                 size = capacity + (capacity < LARGE_BLOCK ? 0 : CACHE_LINE);
    const lj_buffer old = block_of(*buffer);
    const size_t old_lead = (uintptr_t)buffer->data - (uintptr_t)old.data;
    const size_t kept = min_size(buffer->capacity, capacity);
    const bool in_place = old.data && allocator->reallocate && old_lead + kept <= size;
    uint8_t *block = in_place ? allocator->reallocate(allocator->user, old.data, old.capacity, size)
                              : allocator->allocate(allocator->user, size);
    if (!block)
        return false;
    const size_t lead = capacity < LARGE_BLOCK ? 0 : to_next_line(block);
    if (in_place && lead != old_lead) {
        memmove(block + lead, block + old_lead, kept);
    } else if (!in_place && old.data) {
        memcpy(block + lead, buffer->data, kept);
        lj_buffer_free(allocator, buffer);
    }
    if (lead)
        block[lead - 1] = (uint8_t)lead;
    *buffer = (lj_buffer){block + lead, capacity};
    return true;
}

enum {
    BLOCK_OVERHEAD = sizeof(lj_arena_block) + CACHE_LINE + LJ_PADDING,
    LARGEST_STEP = 16 << 20,
};

static lj_arena_mark start_of(lj_arena_block *block) {
    uint8_t *start = (uint8_t *)block;
    const size_t lead = block->size < LARGE_BLOCK ? 0 : to_next_line(block + 1) % CACHE_LINE;
    return (lj_arena_mark){block, start + sizeof *block + lead, start + block->size - LJ_PADDING};
}

/* Takes the first of the spare blocks that has room out of their list, or returns NULL. */
static lj_arena_block *take_spare(lj_arena_block **spares, size_t size) {
    while (*spares && (*spares)->size - BLOCK_OVERHEAD < size)
        spares = &(*spares)->next;
    lj_arena_block *block = *spares;
    if (block)
        *spares = block->next;
    return block;
}

/* Returns how large they were together. */
static size_t release_blocks(const libjson_allocator *allocator, lj_arena_block *block) {
    size_t total = 0;
    for (lj_arena_block *next; block; block = next) {
        next = block->next;
        total += block->size;
        allocator->release(allocator->user, block, block->size);
    }
    return total;
}

/* If no spare block has room, one new block replaces them all. It is no smaller than they were, so
 * the same work soon allocates nothing; and no larger than they or the need were, so the arena
 * follows its largest load, and not their sum. */
bool lj_arena_advance(const libjson_allocator *allocator, lj_arena *arena, size_t size) {
    lj_arena_block *last = arena->top.block, **spares = last ? &last->next : &arena->start.block;
    lj_arena_block *block = take_spare(spares, size);
    if (!block) {
        size_t released = release_blocks(allocator, *spares), needed = size + BLOCK_OVERHEAD;
        size_t step = last ? last->step : SMALL_BLOCK;
        size_t block_size = max_size(max_size(step, released), needed + (released ? size / 16 : 0));
        block_size = is_beyond_reach(block_size) ? needed : block_size;
        *spares = NULL;
        block = allocator->allocate(allocator->user, block_size);
        if (!block) {
            arena->start = last ? arena->start : (lj_arena_mark){0};
            return false;
        }
        block->size = block_size;
        block->step = min_size(step + step / 2, LARGEST_STEP); /* slower than a list grows */
    }
    block->next = *spares;
    *spares = block;
    arena->top = start_of(block);
    arena->start = last ? arena->start : arena->top;
    return true;
}

void lj_arena_free(const libjson_allocator *allocator, lj_arena *arena) {
    release_blocks(allocator, arena->start.block);
    *arena = (lj_arena){0};
}
